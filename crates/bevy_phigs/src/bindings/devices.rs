//! From keys, mouse and gamepads to intent.

use bevy::{
    camera::RenderTarget,
    input::mouse::{AccumulatedMouseMotion, AccumulatedMouseScroll, MouseScrollUnit},
    prelude::*,
};

use super::{
    RigBindings, RigInputPause,
    cursor::{Grab, Windows},
};
use crate::{FirstPerson, RigIntent};

/// Radians a second.
const ROLL_SPEED: f32 = 1.5;
/// Doublings a second.
const TRIGGER_ZOOM: f32 = 1.5;

/// The mouse drag in progress on a camera, and where the cursor last was.
#[derive(Component, Default)]
pub(super) struct Gesture {
    dragging: bool,
    orbiting: bool,
    cursor: Option<Vec2>,
}

pub(super) fn read(
    time: Res<Time<Real>>,
    pause: Res<RigInputPause>,
    grab: Res<Grab>,
    keys: Res<ButtonInput<KeyCode>>,
    buttons: Res<ButtonInput<MouseButton>>,
    motion: Res<AccumulatedMouseMotion>,
    scroll: Res<AccumulatedMouseScroll>,
    gamepads: Query<&Gamepad>,
    windows: Windows,
    mut cameras: Query<(
        &RigBindings,
        &mut RigIntent,
        &mut Gesture,
        &Camera,
        &RenderTarget,
        Has<FirstPerson>,
    )>,
) {
    for (bindings, mut stored, mut gesture, camera, target, first_person) in &mut cameras {
        if !camera.is_active {
            continue;
        }
        let mut intent = *stored;
        if !pause.keyboard {
            keyboard(bindings, &keys, &mut intent);
        }
        for gamepad in gamepads.iter().filter(|_| bindings.gamepads && !pause.gamepad) {
            pad(bindings, gamepad, time.delta_secs(), &mut intent);
        }
        match windows.of(target) {
            Some((window, _)) if first_person && grab.held == Some(window) => {
                intent.look += motion.delta * vec2(1.0, -1.0) * bindings.mouse_sensitivity;
            }
            Some((_, window)) if !first_person => {
                let cursor = window.cursor_position();
                let area = camera.logical_viewport_rect();
                let ours =
                    !pause.pointer && cursor.zip(area).is_some_and(|(at, area)| area.contains(at));
                gesture.read(bindings, &buttons, cursor, ours, &mut intent);
                if ours {
                    intent.zoom += notches(&scroll) * bindings.wheel_sensitivity;
                }
            }
            _ => {}
        }
        stored.set_if_neq(intent);
    }
}

fn keyboard(bindings: &RigBindings, keys: &ButtonInput<KeyCode>, intent: &mut RigIntent) {
    let held = |codes: &[KeyCode]| f32::from(keys.any_pressed(codes.iter().copied()));
    let tapped = |codes: &[KeyCode]| i32::from(keys.any_just_pressed(codes.iter().copied()));
    intent.movement += vec3(
        held(&bindings.right) - held(&bindings.left),
        held(&bindings.up) - held(&bindings.down),
        held(&bindings.back) - held(&bindings.forward),
    );
    intent.roll += (held(&bindings.turn_right) - held(&bindings.turn_left)) * ROLL_SPEED;
    intent.quarter_turns += tapped(&bindings.turn_right) - tapped(&bindings.turn_left);
    intent.sprint |= held(&bindings.sprint) > 0.0;
}

fn pad(bindings: &RigBindings, gamepad: &Gamepad, dt: f32, intent: &mut RigIntent) {
    use GamepadButton::{LeftThumb, LeftTrigger, LeftTrigger2, RightTrigger, RightTrigger2};
    let pulled = |button| gamepad.get(button).unwrap_or(0.0);
    let (stick, triggers) = (gamepad.left_stick(), pulled(RightTrigger2) - pulled(LeftTrigger2));
    intent.movement += vec3(stick.x, triggers, -stick.y);
    intent.look += gamepad.right_stick() * bindings.stick_sensitivity * dt;
    intent.zoom += triggers * TRIGGER_ZOOM * dt;
    intent.roll += (f32::from(gamepad.pressed(RightTrigger))
        - f32::from(gamepad.pressed(LeftTrigger)))
        * ROLL_SPEED;
    intent.quarter_turns += i32::from(gamepad.just_pressed(RightTrigger))
        - i32::from(gamepad.just_pressed(LeftTrigger));
    intent.sprint |= gamepad.pressed(LeftThumb);
}

fn notches(scroll: &AccumulatedMouseScroll) -> f32 {
    match scroll.unit {
        MouseScrollUnit::Line => scroll.delta.y,
        MouseScrollUnit::Pixel => scroll.delta.y / MouseScrollUnit::SCROLL_UNIT_CONVERSION_FACTOR,
    }
}

impl Gesture {
    /// A drag begins only where the pointer is `ours`, and then lasts until its button is let go.
    fn read(
        &mut self,
        bindings: &RigBindings,
        buttons: &ButtonInput<MouseButton>,
        cursor: Option<Vec2>,
        ours: bool,
        intent: &mut RigIntent,
    ) {
        let moved = cursor.zip(self.cursor).map_or(Vec2::ZERO, |(now, before)| now - before);
        if self.dragging {
            intent.drag += moved;
        }
        if self.orbiting {
            intent.look += moved * vec2(2.0, -2.0) * bindings.mouse_sensitivity;
        }
        if ours || self.dragging {
            intent.pointer = cursor;
        }
        let lasts = |going: bool, codes: &[MouseButton]| {
            let begun = ours && buttons.any_just_pressed(codes.iter().copied());
            (going || begun) && buttons.any_pressed(codes.iter().copied())
        };
        *self = Self {
            dragging: lasts(self.dragging, &bindings.drag),
            orbiting: lasts(self.orbiting, &bindings.orbit),
            cursor: cursor.or(self.cursor),
        };
    }
}
