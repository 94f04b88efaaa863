//! Turning touches into a `RigIntent`.

use bevy::{input::touch::TouchPhase, prelude::*};

use super::{
    RigBindings, RigClick, cameras::InputCameras, mouse::turn, pointer::PointerTargets,
    pointer_target::PointerTarget,
};
use crate::rigs::common::intent::RigIntent;

/// A finger that strays no further than this many logical pixels has tapped.
const TAP_SLOP: f32 = 12.0;

/// A finger that came down on a camera. Positions are in logical pixels of the window.
pub(super) struct Finger {
    id: u64,
    target: PointerTarget,
    start: Vec2,
    before: Vec2,
    now: Vec2,
    may_tap: bool,
    /// Whether the finger was lifted in this frame. Its last move still counts.
    is_up: bool,
}

/// Adds each finger to the intent of the camera that it came down on, and sends taps as clicks.
///
/// Bevy's `Touches` does not say which window a finger is on, so this reads the messages.
pub(super) fn read(
    mut fingers: Local<Vec<Finger>>,
    mut touches: MessageReader<TouchInput>,
    mut inputs: ResMut<InputCameras>,
    targets: PointerTargets,
    all_bindings: Query<&RigBindings>,
    mut intents: Query<&mut RigIntent>,
    mut clicks: MessageWriter<RigClick>,
) {
    let bindings_of = |inputs: &InputCameras, camera| {
        all_bindings.get(inputs.of(camera)?.bindings?).ok().filter(|bindings| bindings.touch)
    };
    fingers.retain(|finger| !finger.is_up && bindings_of(&inputs, finger.target.camera).is_some());
    for &TouchInput { id, window, phase, position, .. } in touches.read() {
        if phase == TouchPhase::Started {
            fingers.retain(|finger| finger.id != id || finger.is_up);
            let Some(target) = targets.under_finger(&inputs, window, position) else { continue };
            let Some(bindings) = bindings_of(&inputs, target.camera) else { continue };
            if bindings.keyboard || bindings.gamepads {
                inputs.chosen = Some(target.camera);
            }
            // Fingers that share a camera are a pinch, however little they move.
            let mut may_tap = true;
            for other in fingers.iter_mut().filter(|f| f.target.camera == target.camera && !f.is_up)
            {
                (other.may_tap, may_tap) = (false, false);
            }
            let [start, before, now] = [position; 3];
            fingers.push(Finger { id, target, start, before, now, may_tap, is_up: false });
        } else if let Some(finger) = fingers.iter_mut().find(|f| f.id == id && !f.is_up) {
            (finger.now, finger.is_up) = (position, phase != TouchPhase::Moved);
            finger.may_tap &= finger.start.distance(position) <= TAP_SLOP;
            if finger.may_tap && phase == TouchPhase::Ended {
                let (camera, position) = (finger.target.camera, finger.target.to_target(position));
                clicks.write(RigClick { camera, button: MouseButton::Left, position });
            }
        }
    }

    for input in &inputs.all {
        let mut own = fingers.iter().filter(|finger| finger.target.camera == input.camera);
        let (Some(first), second) = (own.next(), own.next()) else { continue };
        let (Some(bindings), Ok(mut intent)) =
            (bindings_of(&inputs, input.camera), intents.get_mut(input.camera))
        else {
            continue;
        };
        intent.holding |= !first.is_up || second.is_some_and(|second| !second.is_up);
        if input.first_person || bindings.touch_orbits && second.is_none() {
            intent.look += turn(bindings, first.now - first.before);
            continue;
        }
        let moved = |f: &Finger| (f.target.to_target(f.now), f.target.to_target(f.before));
        let (now, before) = moved(first);
        (intent.pointer, intent.drag) = (Some(now), now - before);
        if let Some((now, before)) = second.map(moved) {
            (intent.second_pointer, intent.second_drag) = (Some(now), now - before);
        }
    }
    for finger in &mut fingers {
        finger.before = finger.now;
    }
}
