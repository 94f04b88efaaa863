//! Turning the mouse and the trackpad into a `RigIntent`.

use bevy::{
    input::{
        gestures::PinchGesture,
        mouse::{AccumulatedMouseMotion, AccumulatedMouseScroll, MouseScrollUnit},
    },
    prelude::*,
};

use super::{
    RigBindings, RigClick,
    cameras::InputCameras,
    cursor::Grab,
    drag::{Action, Drag, Press},
    pointer::PointerTargets,
};
use crate::{rigs::common::intent::RigIntent, version::ScrollUnit};

/// A press that strays no further than this many logical pixels is a click.
const CLICK_SLOP: f32 = 5.0;
/// How much a zooming drag zooms, in doublings for each logical pixel.
const DRAG_ZOOM: f32 = 0.005;

/// Adds the mouse to the intent of the camera that it is over or is dragging, and sends clicks.
pub(super) fn read(
    mut drag: ResMut<Drag>,
    mut inputs: ResMut<InputCameras>,
    grab: Res<Grab>,
    keys: Res<ButtonInput<KeyCode>>,
    buttons: Res<ButtonInput<MouseButton>>,
    motion: Res<AccumulatedMouseMotion>,
    scroll: Res<AccumulatedMouseScroll>,
    unit: ScrollUnit,
    mut pinches: MessageReader<PinchGesture>,
    targets: PointerTargets,
    all_bindings: Query<&RigBindings>,
    mut intents: Query<&mut RigIntent>,
    mut clicks: MessageWriter<RigClick>,
) {
    let pinch: f32 = pinches.read().map(|pinch| pinch.0).sum();
    let grabbed = grab.held.and_then(|(_, camera)| inputs.of(camera).copied());
    let hovered = targets.under_cursor(&inputs).filter(|_| grabbed.is_none());
    let pointed_at = drag.on.or(hovered).and_then(|(target, _)| inputs.of(target.camera).copied());
    let found = grabbed.or(pointed_at).and_then(|input| {
        Some((input, all_bindings.get(input.bindings?).ok()?, intents.get_mut(input.camera).ok()?))
    });
    let Some((input, bindings, mut stored)) = found else { return drag.end() };
    let mut intent = *stored;
    if input.first_person && grabbed.is_some() {
        intent.look += motion.delta * vec2(1.0, -1.0) * bindings.mouse_sensitivity;
        stored.set_if_neq(intent);
        return drag.end();
    }
    let Some((target, before)) = drag.on.or(hovered) else { return };
    let window_state =
        targets.windows.get(target.window).ok().map(|(_, window_state)| window_state);
    let cursor = match grabbed {
        Some(_) => before + motion.delta,
        None => window_state.and_then(Window::cursor_position).unwrap_or(before),
    };
    let is_hovered = hovered.is_some_and(|(under, _)| under.camera == input.camera);

    // A drag begins only on the camera itself, and then lasts until its button is let go.
    let moved = target.target_from_window.transform_vector2(cursor - before);
    for press in &mut drag.presses {
        press.has_strayed |= press.start.distance(cursor) > CLICK_SLOP;
        match press.action {
            Action::Drag => intent.drag = stored.drag + moved,
            Action::Orbit => intent.look = stored.look + turn(bindings, cursor - before),
            Action::Zoom => intent.zoom = stored.zoom - (cursor - before).y * DRAG_ZOOM,
            Action::Select if press.has_strayed => {
                let corners = [press.start, cursor].map(|corner| target.to_target(corner));
                intent.selection = Some(Rect::from_corners(corners[0], corners[1]));
            }
            Action::Select | Action::None => {}
        }
    }
    let mut lift = |drag: &mut Drag, is_up: &dyn Fn(MouseButton) -> bool| {
        for Press { button, has_strayed, .. } in drag.presses.extract_if(.., |p| is_up(p.button)) {
            if !has_strayed {
                let position = target.to_target(cursor);
                clicks.write(RigClick { camera: input.camera, button, position });
            }
        }
    };
    // In a slow frame a button can go up and down again, or down and up.
    let was_held = !drag.presses.is_empty();
    lift(&mut drag, &|button| buttons.just_released(button) || !buttons.pressed(button));
    for &button in buttons.get_just_pressed().filter(|_| is_hovered) {
        if drag.presses.iter().all(|press| press.button != button) {
            let action =
                if input.first_person { Action::None } else { action(bindings, &keys, button) };
            drag.presses.push(Press { button, action, start: cursor, has_strayed: false });
        }
        if bindings.keyboard || bindings.gamepads {
            inputs.chosen = Some(input.camera);
        }
    }
    lift(&mut drag, &|button| !buttons.pressed(button));
    drag.on = (!drag.presses.is_empty()).then_some((target, cursor));
    let orbits = |press: &Press| press.action == Action::Orbit && press.has_strayed;
    drag.grabs = bindings.grab_to_orbit && drag.presses.iter().any(orbits);

    if !input.first_person {
        intent.holding |= drag.on.is_some();
        if is_hovered {
            wheel(bindings, &keys, &scroll, &unit, &mut intent);
            intent.zoom += pinch.max(-0.9).ln_1p() / std::f32::consts::LN_2;
        }
        // A cursor that only rests on a window in the background must not pan it at the edge.
        if was_held
            || intent != *stored
            || window_state.is_some_and(|window_state| window_state.focused)
        {
            intent.pointer = Some(target.to_target(cursor));
        }
    }
    stored.set_if_neq(intent);
}

/// Converts a drag in logical pixels to the radians of `RigIntent::look`.
pub(super) fn turn(bindings: &RigBindings, moved: Vec2) -> Vec2 {
    moved * vec2(2.0, -2.0) * bindings.mouse_sensitivity
}

/// What a drag with `button` does. A binding whose modifier is held comes before one that has no
/// modifier.
fn action(bindings: &RigBindings, keys: &ButtonInput<KeyCode>, button: MouseButton) -> Action {
    let uses = [
        (Action::Select, &bindings.select, &[][..]),
        (Action::Drag, &bindings.drag, &bindings.drag_modifier),
        (Action::Orbit, &bindings.orbit, &bindings.orbit_modifier),
        (Action::Zoom, &bindings.zoom, &[]),
    ];
    let mut bound = uses.into_iter().filter(|(_, buttons, _)| buttons.contains(&button));
    let modified =
        bound.clone().find(|(.., modifiers)| keys.any_pressed(modifiers.iter().copied()));
    let found = modified.or_else(|| bound.find(|(.., modifiers)| modifiers.is_empty()));
    found.map_or(Action::None, |(action, ..)| action)
}

fn wheel(
    bindings: &RigBindings,
    keys: &ButtonInput<KeyCode>,
    scroll: &AccumulatedMouseScroll,
    unit: &ScrollUnit,
    intent: &mut RigIntent,
) {
    let zooms =
        !bindings.trackpad_pans || keys.any_pressed([KeyCode::ControlLeft, KeyCode::ControlRight]);
    let notches = match scroll.unit {
        MouseScrollUnit::Line => scroll.delta.y,
        MouseScrollUnit::Pixel if zooms => unit.lines(scroll.delta.y),
        MouseScrollUnit::Pixel => {
            if keys.any_pressed(bindings.orbit_modifier.iter().copied()) {
                intent.look += turn(bindings, scroll.delta);
            } else {
                intent.drag += scroll.delta;
            }
            0.0
        }
    };
    intent.zoom += notches * bindings.wheel_sensitivity;
}
