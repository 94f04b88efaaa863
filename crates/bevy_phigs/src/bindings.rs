//! The default controls. They only fill in a [`RigIntent`], so a game can do without them.

mod cursor;
mod devices;

use bevy::{input::InputSystems, prelude::*};

use crate::{PhigsSystems, RigIntent};

/// Steers this camera's [`Orbit`](crate::Orbit) or [`FirstPerson`](crate::FirstPerson) with the
/// keyboard, the mouse and any gamepad.
///
/// | | orbit | first person | gamepad |
/// | --- | --- | --- | --- |
/// | look | right drag | mouse | right stick |
/// | move | W A S D, arrows, left or middle drag | W A S D, arrows | left stick |
/// | up, down | | Space, C | right and left trigger |
/// | zoom | wheel | | right and left trigger |
/// | turn | Q, E: a quarter turn | Q, E: roll | bumpers |
/// | sprint | Shift | Shift | left stick's button |
///
/// In first person the cursor is grabbed while the window has the focus. The `release` key frees
/// it and a click grabs it again.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::prelude::*;
/// let mut bindings = RigBindings::default();
/// bindings.drag = vec![MouseButton::Middle];
/// ```
#[derive(Component, Clone, Debug, PartialEq, Reflect)]
#[reflect(Component, Default, Debug, Clone, PartialEq)]
#[require(RigIntent, devices::Gesture)]
#[non_exhaustive]
pub struct RigBindings {
    /// Default: W and the up arrow.
    pub forward: Vec<KeyCode>,
    /// Default: S and the down arrow.
    pub back: Vec<KeyCode>,
    /// Default: A and the left arrow.
    pub left: Vec<KeyCode>,
    /// Default: D and the right arrow.
    pub right: Vec<KeyCode>,
    /// Default: Space.
    pub up: Vec<KeyCode>,
    /// Default: C.
    pub down: Vec<KeyCode>,
    /// Default: Q.
    pub turn_left: Vec<KeyCode>,
    /// Default: E.
    pub turn_right: Vec<KeyCode>,
    /// Default: either Shift.
    pub sprint: Vec<KeyCode>,
    /// Frees the cursor. Default: Esc.
    pub release: Vec<KeyCode>,
    /// Drags the ground. Default: the left and middle buttons.
    pub drag: Vec<MouseButton>,
    /// Orbits. Default: the right button.
    pub orbit: Vec<MouseButton>,
    /// Radians for a pixel of mouse motion. Negate y to invert it. Default: 0.003.
    pub mouse_sensitivity: Vec2,
    /// Radians a second at a stick's full tilt. Default: 2.5.
    pub stick_sensitivity: Vec2,
    /// Doublings for a notch of the wheel. Default: 0.2.
    pub wheel_sensitivity: f32,
    /// Whether gamepads count. Default: true.
    pub gamepads: bool,
}

impl Default for RigBindings {
    fn default() -> Self {
        Self {
            forward: vec![KeyCode::KeyW, KeyCode::ArrowUp],
            back: vec![KeyCode::KeyS, KeyCode::ArrowDown],
            left: vec![KeyCode::KeyA, KeyCode::ArrowLeft],
            right: vec![KeyCode::KeyD, KeyCode::ArrowRight],
            up: vec![KeyCode::Space],
            down: vec![KeyCode::KeyC],
            turn_left: vec![KeyCode::KeyQ],
            turn_right: vec![KeyCode::KeyE],
            sprint: vec![KeyCode::ShiftLeft, KeyCode::ShiftRight],
            release: vec![KeyCode::Escape],
            drag: vec![MouseButton::Left, MouseButton::Middle],
            orbit: vec![MouseButton::Right],
            mouse_sensitivity: Vec2::splat(0.003),
            stick_sensitivity: Vec2::splat(2.5),
            wheel_sensitivity: 0.2,
            gamepads: true,
        }
    }
}

/// Makes every [`RigBindings`] ignore a device while a UI has it. `bevy_phigs_egui` sets this for
/// egui.
#[derive(Resource, Clone, Copy, Debug, Default, PartialEq, Eq, Reflect)]
#[reflect(Resource, Default, Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct RigInputPause {
    /// Ignores the mouse and frees the cursor. A drag that has already begun goes on.
    pub pointer: bool,
    /// Ignores the keyboard.
    pub keyboard: bool,
    /// Ignores gamepads.
    pub gamepad: bool,
}

pub(crate) fn plugin(app: &mut App) {
    let has_input = resource_exists::<ButtonInput<KeyCode>>;
    app.register_type::<RigBindings>()
        .init_resource::<RigInputPause>()
        .init_resource::<cursor::Grab>()
        .configure_sets(PreUpdate, PhigsSystems::Input.after(InputSystems))
        .add_systems(
            PreUpdate,
            (
                cursor::grab.run_if(cursor::needed),
                devices::read.run_if(any_with_component::<RigBindings>),
            )
                .chain()
                .run_if(has_input)
                .in_set(PhigsSystems::Input),
        );
}
