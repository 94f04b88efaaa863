use bevy::prelude::*;

/// What the player wants of a camera in this frame. [`Orbit`](crate::Orbit) and
/// [`FirstPerson`](crate::FirstPerson) act on it, and then it is cleared.
///
/// [`RigBindings`](crate::RigBindings) fills it in before `Update`. A game with its own input
/// writes it there instead, or reads it to move its hero.
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Reflect)]
#[reflect(Component, Default, Debug, Clone, PartialEq)]
#[non_exhaustive]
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
}

pub(super) fn clear(mut intents: Query<&mut RigIntent>) {
    for mut intent in &mut intents {
        intent.set_if_neq(RigIntent::default());
    }
}
