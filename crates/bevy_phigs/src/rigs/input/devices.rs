//! Turning keys and gamepads into a `RigIntent`.

use bevy::prelude::*;

use super::{RigBindings, RigInputPause, cameras::InputCameras};
use crate::rigs::common::intent::RigIntent;

/// How fast a key or a bumper rolls the view, in radians a second.
const ROLL_SPEED: f32 = 1.5;
/// How fast a trigger or a key zooms, in doublings a second.
const ZOOM_SPEED: f32 = 1.5;
/// A frame that took longer than this many seconds, as one that loads a level may, counts as this.
const LONGEST_STEP: f32 = 0.25;

/// Adds the keyboard and the gamepads to the intent of each camera that gets them.
pub(super) fn read(
    time: Res<Time<Real>>,
    pause: Res<RigInputPause>,
    inputs: Res<InputCameras>,
    keys: Res<ButtonInput<KeyCode>>,
    gamepads: Query<(Entity, &Gamepad, &GamepadSettings)>,
    all_bindings: Query<&RigBindings>,
    mut intents: Query<&mut RigIntent>,
    mut taken: Local<Vec<KeyCode>>,
) {
    let dt = time.delta_secs().min(LONGEST_STEP);
    let bound = inputs
        .all
        .iter()
        .filter_map(|input| Some((input, all_bindings.get(input.bindings?).ok()?)));
    let open =
        bound.clone().filter(|(_, bindings)| bindings.gamepads && bindings.gamepad.is_none());
    let takes_spare_pads =
        open.min_by_key(|(input, _)| input.in_background).map(|(input, _)| input.camera);
    taken.clear();
    for (input, bindings) in bound {
        let Ok(mut stored) = intents.get_mut(input.camera) else { continue };
        let mut intent = *stored;
        if bindings.keyboard && !pause.keyboard && !input.in_background {
            keyboard(bindings, &keys, &mut taken, dt, &mut intent);
        }
        for (entity, gamepad, settings) in gamepads.iter().filter(|_| !pause.gamepad) {
            let is_spare = || all_bindings.iter().all(|other| other.gamepad != Some(entity));
            let is_own = bindings.gamepads && bindings.gamepad == Some(entity);
            if is_own || takes_spare_pads == Some(input.camera) && is_spare() {
                pad(bindings, gamepad, settings, dt, &mut intent);
            }
        }
        stored.set_if_neq(intent);
    }
}

/// Adds the keys to `intent`. The keys in `taken` have gone to an earlier camera and are skipped,
/// and the keys that this camera uses are added to it.
fn keyboard(
    bindings: &RigBindings,
    keys: &ButtonInput<KeyCode>,
    taken: &mut Vec<KeyCode>,
    dt: f32,
    intent: &mut RigIntent,
) {
    let by_others = taken.len();
    // Whether any of the keys is down, and whether any has just gone down.
    let mut ask = |codes: &[KeyCode]| {
        let mut answer = (0.0, 0);
        for &code in codes {
            if (keys.pressed(code) || keys.just_pressed(code))
                && !taken[..by_others].contains(&code)
            {
                answer.0 = f32::from(keys.pressed(code)).max(answer.0);
                answer.1 |= i32::from(keys.just_pressed(code));
                taken.push(code);
            }
        }
        answer
    };
    let mut axis = |more: &[KeyCode], less: &[KeyCode]| {
        let (more, less) = (ask(more), ask(less));
        (more.0 - less.0, more.1 - less.1)
    };
    intent.movement += vec3(
        axis(&bindings.right, &bindings.left).0,
        axis(&bindings.up, &bindings.down).0,
        axis(&bindings.back, &bindings.forward).0,
    );
    let (held, tapped) = axis(&bindings.turn_right, &bindings.turn_left);
    intent.roll += held * ROLL_SPEED;
    intent.quarter_turns += tapped;
    intent.zoom += axis(&bindings.zoom_in, &bindings.zoom_out).0 * ZOOM_SPEED * dt;
    // Sprinting moves nothing by itself, so two players at one keyboard can share the key.
    intent.sprint |= keys.any_pressed(bindings.sprint.iter().copied());
}

fn pad(
    bindings: &RigBindings,
    gamepad: &Gamepad,
    settings: &GamepadSettings,
    dt: f32,
    intent: &mut RigIntent,
) {
    use GamepadAxis::{LeftStickX, LeftStickY, RightStickX, RightStickY};
    use GamepadButton::{LeftThumb, LeftTrigger, LeftTrigger2, RightTrigger, RightTrigger2};
    // `Gamepad` holds raw values, and Bevy drops changes below a threshold. So a stick that has come
    // to rest in its dead zone may still read as up to that much outside it.
    let tilted = |axis| {
        let (raw, zone) = (gamepad.get(axis).unwrap_or(0.0), settings.get_axis_settings(axis));
        let dead = zone.deadzone_lowerbound() - zone.threshold()
            ..=zone.deadzone_upperbound() + zone.threshold();
        if dead.contains(&raw) { 0.0 } else { raw }
    };
    let pulled = |button| {
        let (raw, zone) =
            (gamepad.get(button).unwrap_or(0.0), settings.get_button_axis_settings(button));
        if raw <= zone.low + zone.threshold { 0.0 } else { raw }
    };
    let triggers = pulled(RightTrigger2) - pulled(LeftTrigger2);
    intent.movement += vec3(tilted(LeftStickX), triggers, -tilted(LeftStickY));
    intent.look += vec2(tilted(RightStickX), tilted(RightStickY)) * bindings.stick_sensitivity * dt;
    intent.zoom += triggers * ZOOM_SPEED * dt;
    intent.roll += (f32::from(gamepad.pressed(RightTrigger))
        - f32::from(gamepad.pressed(LeftTrigger)))
        * ROLL_SPEED;
    intent.quarter_turns += i32::from(gamepad.just_pressed(RightTrigger))
        - i32::from(gamepad.just_pressed(LeftTrigger));
    intent.sprint |= gamepad.pressed(LeftThumb);
}
