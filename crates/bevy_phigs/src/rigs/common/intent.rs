//! The input of the rigs, which is independent of any device.

use bevy::prelude::*;

/// What the player wants of a camera in this frame. [`Orbit`](crate::Orbit) and
/// [`FirstPerson`](crate::FirstPerson) act on it, and then it is cleared.
///
/// [`RigBindings`](crate::RigBindings) fills it in before `Update`. A game with its own input
/// writes it there instead, or reads it to move its hero. While a [`Shot`](crate::Shot) is live,
/// that shot's rigs act on the camera's intent in place of the camera's own.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::prelude::*;
/// fn turn_on_tab(keys: Res<ButtonInput<KeyCode>>, mut intent: Single<&mut RigIntent>) {
///     if keys.just_pressed(KeyCode::Tab) {
///         intent.quarter_turns += 1;
///     }
/// }
/// ```
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Reflect)]
#[reflect(Component, Default, Debug, Clone, PartialEq)]
#[non_exhaustive]
#[type_path = "bevy_phigs::rigs::intent"]
pub struct RigIntent {
    /// Radians to turn the gaze by: x to the right, y up.
    pub look: Vec2,
    /// Where to go, as a share of full speed: x right, y up and −z forward, as Bevy's cameras face.
    pub movement: Vec3,
    /// How fast to roll clockwise, in radians a second.
    pub roll: f32,
    /// Whether to go faster.
    pub sprint: bool,
    /// How many times to double the size of things. Negative zooms out.
    pub zoom: f32,
    /// The cursor, in logical pixels of the render target. Zooming and dragging keep the ground
    /// under it. Without it they use the middle of the picture.
    pub pointer: Option<Vec2>,
    /// How far the pointer has dragged the ground since the last frame, in logical pixels.
    pub drag: Vec2,
    /// Quarter turns to start round the vertical. Positive moves the viewer to the right.
    pub quarter_turns: i32,
    /// Whether a button or a finger is down for a drag of any kind. The view does not pan at the
    /// edge meanwhile, and it glides when a drag is let go.
    pub holding: bool,
    /// A second finger, like `pointer`. The view zooms and turns to keep the ground under both.
    pub second_pointer: Option<Vec2>,
    /// How far the second finger has moved since the last frame, like `drag`.
    pub second_drag: Vec2,
    /// The box that the player is dragging out with a
    /// [`select`](crate::RigBindings::select) button, up to the frame in which it is let go. No rig
    /// acts on it: give it to [`PhigsView::screen_box`](crate::PhigsView::screen_box).
    pub selection: Option<Rect>,
}

impl RigIntent {
    /// Returns `false` if any field is NaN or infinite. Such a value would never leave a rig's
    /// velocity.
    pub(crate) fn is_finite(&self) -> bool {
        let pointers = [self.pointer, self.second_pointer].map(Option::unwrap_or_default);
        let sum = self.look + self.drag + self.second_drag + pointers[0] + pointers[1];
        sum.is_finite() && self.movement.is_finite() && (self.roll + self.zoom).is_finite()
    }
}

/// Resets each intent once the rigs have acted on it.
pub(crate) fn clear(mut intents: Query<&mut RigIntent>) {
    for mut intent in &mut intents {
        intent.set_if_neq(RigIntent::default());
    }
}
