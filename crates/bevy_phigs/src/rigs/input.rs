//! The default controls. They only fill in a [`RigIntent`], so a game can do without them.

mod browser;
mod cameras;
mod cursor;
mod devices;
mod drag;
mod mouse;
mod pointer;
mod pointer_target;
mod touch;
#[cfg(feature = "ui")]
mod ui;
pub(crate) mod under_cursor;

use bevy::{
    input::{
        InputSystems,
        gestures::PinchGesture,
        mouse::{AccumulatedMouseMotion, AccumulatedMouseScroll},
    },
    prelude::*,
};

use crate::{camera::sets::PhigsSystems, rigs::common::intent::RigIntent};

/// Steers this camera's [`Orbit`](crate::Orbit) or [`FirstPerson`](crate::FirstPerson) with the
/// keyboard, the mouse, touch and any gamepad.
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
/// In first person the cursor is grabbed while the window has the focus, and free while `Time<Virtual>` is
/// paused or the entity that the camera rode is gone. The `release` key frees it, and that key or a click
/// grabs it again. A game can free it too, by setting the window's `CursorOptions` to no grab and a visible
/// cursor, and take it again by setting a grab.
///
/// One finger drags the ground, or looks round in first person. Two pinch and twist.
///
/// # Who gets the input
/// - The pointer goes to the topmost camera under it, and a drag stays with the camera that it began
///   on. An inset without bindings keeps it from the cameras below.
/// - A `bevy_ui` node takes it first if it has a background, an image or an `Interaction`, scrolls,
///   or blocks the focus. `Pickable::IGNORE` lets it through. This needs the default `ui` feature.
/// - A camera that draws to an image gets it through a node that shows the image. With no such node,
///   the image is taken to fill the primary window.
/// - Each key goes to one camera in the focused window: of those that bind it, the one that was last
///   clicked or touched, or else the one with the lowest order. So does each gamepad that is not
///   [assigned](Self::gamepad).
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::prelude::*;
/// let bindings = RigBindings { drag: vec![MouseButton::Middle], ..default() };
/// ```
#[derive(Component, Clone, Debug, PartialEq, Reflect)]
#[reflect(Component, Default, Debug, Clone, PartialEq)]
#[require(RigIntent)]
#[type_path = "bevy_phigs::bindings"]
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
    /// Frees the cursor, and grabs it again. Default: Esc.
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
    /// Whether gamepads count. Their dead zones are those of Bevy's `GamepadSettings`. Default: true.
    pub gamepads: bool,
    /// The one gamepad that steers this camera, and no camera without it, as in split-screen. A
    /// gamepad is another entity in each run of a game, so set it again after loading. Default: none.
    pub gamepad: Option<Entity>,
    /// Whether the keyboard counts. Turn it off for a minimap that only takes clicks. Default: true.
    pub keyboard: bool,
    /// Whether fingers count. Default: true.
    pub touch: bool,
    /// Whether one finger orbits, in place of dragging the ground. Default: false.
    pub touch_orbits: bool,
    /// Drags out [`RigIntent::selection`]. A button that is here does nothing else. Default: none.
    pub select: Vec<MouseButton>,
    /// Zooms in when dragged up. Default: none.
    pub zoom: Vec<MouseButton>,
    /// Zooms in while held. Default: none.
    pub zoom_in: Vec<KeyCode>,
    /// Zooms out while held. Default: none.
    pub zoom_out: Vec<KeyCode>,
    /// If there are any, `drag` needs one of them held, and then goes before any other use of its
    /// button. Default: none.
    pub drag_modifier: Vec<KeyCode>,
    /// The same for `orbit`. Default: none.
    pub orbit_modifier: Vec<KeyCode>,
    /// Whether the cursor is grabbed during an `orbit` drag, so that it never meets an edge. Default:
    /// false.
    pub grab_to_orbit: bool,
    /// Whether scrolling on a trackpad drags the ground, in place of zooming. With an
    /// `orbit_modifier` held it orbits, and with Ctrl it zooms. A pinch always zooms. Default: false.
    pub trackpad_pans: bool,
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
            gamepad: None,
            keyboard: true,
            touch: true,
            touch_orbits: false,
            select: Vec::new(),
            zoom: Vec::new(),
            zoom_in: Vec::new(),
            zoom_out: Vec::new(),
            drag_modifier: Vec::new(),
            orbit_modifier: Vec::new(),
            grab_to_orbit: false,
            trackpad_pans: false,
        }
    }
}

/// A button or a finger has gone down and up on a camera with [`RigBindings`], and has not dragged.
/// Read it in place of `just_pressed`, so that moving the view gives no orders. A click that a UI
/// has taken sends none, and nor does a grabbed cursor.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::prelude::*;
/// fn walk_there(mut clicks: MessageReader<RigClick>, views: Query<&PhigsView>) -> Result {
///     for click in clicks.read() {
///         let goal = views.get(click.camera)?.ground_point(click.position, 0.0);
///         info!("walking to {goal:?}");
///     }
///     Ok(())
/// }
/// ```
#[derive(Message, Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct RigClick {
    /// The camera that was under the pointer.
    pub camera: Entity,
    /// The button. A tap counts as the left one.
    pub button: MouseButton,
    /// Where it was let go, in logical pixels of the camera's render target.
    pub position: Vec2,
}

/// Makes every [`RigBindings`] ignore a device while a UI has it. `bevy_phigs_egui` sets this for
/// egui.
#[derive(Resource, Clone, Copy, Debug, Default, PartialEq, Eq, Reflect)]
#[reflect(Resource, Default, Debug, Clone, PartialEq)]
#[non_exhaustive]
#[type_path = "bevy_phigs::bindings"]
pub struct RigInputPause {
    /// Ignores the mouse and fingers, and frees the cursor. A drag that has already begun goes on.
    pub pointer: bool,
    /// Ignores the keyboard.
    pub keyboard: bool,
    /// Ignores gamepads.
    pub gamepad: bool,
}

pub(crate) fn plugin(app: &mut App) {
    // A game's own test may have the resource for keys and no `InputPlugin`.
    let has_input = resource_exists::<ButtonInput<KeyCode>>
        .and_then(resource_exists::<ButtonInput<MouseButton>>)
        .and_then(resource_exists::<AccumulatedMouseMotion>)
        .and_then(resource_exists::<AccumulatedMouseScroll>);
    let read = (cursor::grab, mouse::read, touch::read, devices::read).chain();
    let gather = cameras::gather.run_if(cameras::has_bindings.or_else(cameras::is_queried));
    app.register_type::<(RigBindings, RigInputPause)>()
        .add_message::<RigClick>()
        // Bevy's `InputPlugin` adds these too, but a test may have only its resources.
        .add_message::<TouchInput>()
        .add_message::<PinchGesture>()
        .init_resource::<RigInputPause>()
        .init_resource::<cameras::InputCameras>()
        .init_resource::<cursor::Grab>()
        .init_resource::<drag::Drag>()
        .configure_sets(PreUpdate, PhigsSystems::Input.after(InputSystems))
        .add_systems(
            PreUpdate,
            (gather, read.run_if(has_input).run_if(cameras::has_bindings))
                .chain()
                .in_set(PhigsSystems::Input),
        );
    #[cfg(feature = "ui")]
    app.configure_sets(PreUpdate, PhigsSystems::Input.after(bevy::ui::UiSystems::Focus));
}
