//! From the mouse and the trackpad to intent.

use bevy::{
    input::{
        gestures::PinchGesture,
        mouse::{AccumulatedMouseMotion, AccumulatedMouseScroll, MouseScrollUnit},
    },
    prelude::*,
};

use super::{
    RigBindings, RigClick,
    cursor::Grab,
    seats::Seats,
    surfaces::{Surface, Surfaces},
};
use crate::{RigIntent, version::ScrollUnit};

/// A press that strays no further than this many logical pixels is a click.
const CLICK_SLOP: f32 = 5.0;
/// Doublings for a logical pixel of a zooming drag.
const DRAG_ZOOM: f32 = 0.005;

#[derive(Clone, Copy, PartialEq)]
enum Action {
    Drag,
    Orbit,
    Zoom,
    Select,
    /// It can still be a click.
    None,
}

/// A button that went down on a camera. Places are in logical pixels of the window.
struct Press {
    button: MouseButton,
    action: Action,
    start: Vec2,
    has_strayed: bool,
}

/// The buttons that are down. They all belong to the camera that the first went down on.
#[derive(Resource, Default)]
pub(super) struct Drag {
    /// That camera, and where the cursor last was.
    on: Option<(Surface, Vec2)>,
    presses: Vec<Press>,
    grabs: bool,
}

impl Drag {
    /// The window and the camera of an orbiting drag that is to hold the cursor.
    pub fn wants_grab(&self) -> Option<(Entity, Entity)> {
        self.on.filter(|_| self.grabs).map(|(surface, _)| (surface.window, surface.camera))
    }
}

pub(super) fn read(
    mut drag: ResMut<Drag>,
    mut seats: ResMut<Seats>,
    grab: Res<Grab>,
    keys: Res<ButtonInput<KeyCode>>,
    buttons: Res<ButtonInput<MouseButton>>,
    motion: Res<AccumulatedMouseMotion>,
    scroll: Res<AccumulatedMouseScroll>,
    unit: ScrollUnit,
    mut pinches: MessageReader<PinchGesture>,
    surfaces: Surfaces,
    all_bindings: Query<&RigBindings>,
    mut intents: Query<&mut RigIntent>,
    mut clicks: MessageWriter<RigClick>,
) {
    let pinch: f32 = pinches.read().map(|pinch| pinch.0).sum();
    let grabbed = grab.held.and_then(|(_, camera)| seats.of(camera).copied());
    let hovered = surfaces.under_cursor(&seats).filter(|_| grabbed.is_none());
    let pointed_at = drag.on.or(hovered).and_then(|(surface, _)| seats.of(surface.camera).copied());
    let found = grabbed.or(pointed_at).and_then(|seat| {
        Some((seat, all_bindings.get(seat.bindings?).ok()?, intents.get_mut(seat.camera).ok()?))
    });
    let Some((seat, bindings, mut stored)) = found else { return drag.end() };
    let mut intent = *stored;
    if seat.first_person && grabbed.is_some() {
        intent.look += motion.delta * vec2(1.0, -1.0) * bindings.mouse_sensitivity;
        stored.set_if_neq(intent);
        return drag.end();
    }
    let Some((surface, before)) = drag.on.or(hovered) else { return };
    let pane = surfaces.windows.get(surface.window).ok().map(|(_, pane)| pane);
    let cursor = match grabbed {
        Some(_) => before + motion.delta,
        None => pane.and_then(Window::cursor_position).unwrap_or(before),
    };
    let is_hovered = hovered.is_some_and(|(under, _)| under.camera == seat.camera);

    // A drag begins only on the camera itself, and then lasts until its button is let go.
    let moved = surface.target_from_window.transform_vector2(cursor - before);
    for press in &mut drag.presses {
        press.has_strayed |= press.start.distance(cursor) > CLICK_SLOP;
        match press.action {
            Action::Drag => intent.drag = stored.drag + moved,
            Action::Orbit => intent.look = stored.look + turn(bindings, cursor - before),
            Action::Zoom => intent.zoom = stored.zoom - (cursor - before).y * DRAG_ZOOM,
            Action::Select if press.has_strayed => {
                let corners = [press.start, cursor].map(|corner| surface.to_target(corner));
                intent.selection = Some(Rect::from_corners(corners[0], corners[1]));
            }
            Action::Select | Action::None => {}
        }
    }
    let mut lift = |drag: &mut Drag, is_up: &dyn Fn(MouseButton) -> bool| {
        for Press { button, has_strayed, .. } in drag.presses.extract_if(.., |p| is_up(p.button)) {
            if !has_strayed {
                let position = surface.to_target(cursor);
                clicks.write(RigClick { camera: seat.camera, button, position });
            }
        }
    };
    // In a slow frame a button can go up and down again, or down and up.
    let was_held = !drag.presses.is_empty();
    lift(&mut drag, &|button| buttons.just_released(button) || !buttons.pressed(button));
    for &button in buttons.get_just_pressed().filter(|_| is_hovered) {
        if drag.presses.iter().all(|press| press.button != button) {
            let action =
                if seat.first_person { Action::None } else { action(bindings, &keys, button) };
            drag.presses.push(Press { button, action, start: cursor, has_strayed: false });
        }
        if bindings.keyboard || bindings.gamepads {
            seats.chosen = Some(seat.camera);
        }
    }
    lift(&mut drag, &|button| !buttons.pressed(button));
    drag.on = (!drag.presses.is_empty()).then_some((surface, cursor));
    let orbits = |press: &Press| press.action == Action::Orbit && press.has_strayed;
    drag.grabs = bindings.grab_to_orbit && drag.presses.iter().any(orbits);

    if !seat.first_person {
        intent.holding |= drag.on.is_some();
        if is_hovered {
            wheel(bindings, &keys, &scroll, &unit, &mut intent);
            intent.zoom += pinch.max(-0.9).ln_1p() / std::f32::consts::LN_2;
        }
        // A cursor that only rests on a window in the background must not pan it at the edge.
        if was_held || intent != *stored || pane.is_some_and(|pane| pane.focused) {
            intent.pointer = Some(surface.to_target(cursor));
        }
    }
    stored.set_if_neq(intent);
}

impl Drag {
    fn end(&mut self) {
        self.presses.clear();
        (self.on, self.grabs) = (None, false);
    }
}

/// The look that a drag of so many logical pixels asks for.
pub(super) fn turn(bindings: &RigBindings, moved: Vec2) -> Vec2 {
    moved * vec2(2.0, -2.0) * bindings.mouse_sensitivity
}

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
