//! Holding the cursor, for a first-person camera or an orbiting drag.

use bevy::{
    prelude::*,
    window::{CursorGrabMode, CursorOptions},
};

use super::{RigBindings, RigInputPause, browser, mouse::Drag, seats::Seats, surfaces::Surfaces};

/// A refused grab is tried again in each of this many frames, and then ever less often.
const EAGER: u32 = 4;
/// After this many frames it waits for a click. Bevy logs an error for each try.
const PATIENCE: u32 = 256;
/// A browser that has not locked the pointer after this many frames has refused.
const BROWSER_PATIENCE: u32 = 60;

#[derive(Resource, Default)]
pub(super) struct Grab {
    /// The window whose cursor is held, and the camera that it is held for.
    pub held: Option<(Entity, Entity)>,
    /// Whether the player has asked for the cursor.
    released: bool,
    /// For how many frames the grab has been refused.
    refused: u32,
    /// For how many more frames a browser may take to lock the pointer.
    awaited: u32,
}

impl Grab {
    /// Whether the cursor can be had, or kept. In a browser that takes a click or a key, and the
    /// player's Esc goes to the browser and not to the game.
    fn is_allowed(&mut self, clicked: bool) -> bool {
        let Some(lock) = browser::pointer_lock() else { return true };
        self.awaited = match self.held {
            _ if lock.is_held => 0,
            Some(_) if !clicked => self.awaited.saturating_sub(1),
            _ if lock.may_ask => BROWSER_PATIENCE,
            _ => 0,
        };
        lock.is_held || self.awaited > 0
    }
}

pub(super) fn grab(
    mut grab: ResMut<Grab>,
    seats: Res<Seats>,
    drag: Res<Drag>,
    pause: Res<RigInputPause>,
    keys: Res<ButtonInput<KeyCode>>,
    buttons: Res<ButtonInput<MouseButton>>,
    bindings: Query<&RigBindings>,
    surfaces: Surfaces,
    mut cursors: Query<&mut CursorOptions>,
) {
    let clicked = buttons.just_pressed(MouseButton::Left) && !pause.pointer;
    let mut riders = seats.all.iter().filter(|seat| seat.first_person && seat.bindings.is_some());
    let any_rider = riders.clone().next().is_some();
    let asking = riders.find_map(|seat| {
        let (window, pane) = surfaces.windows.get(seat.window?).ok()?;
        pane.focused.then_some((window, seat.camera, bindings.get(seat.bindings?).ok()?, pane))
    });
    grab.released = match asking {
        _ if !any_rider => false,
        Some((.., own, _)) if keys.any_just_pressed(own.release.iter().copied()) => true,
        // A click on a menu, or on another camera, is meant for that.
        Some((_, camera, _, pane)) if clicked && grab.released => {
            let under = surfaces.under_cursor(&seats).map(|(surface, _)| surface.camera);
            pane.cursor_position().is_some() && under != Some(camera)
        }
        _ => grab.released,
    };
    let rider = asking.map(|(window, camera, ..)| (window, camera));
    let wanted = rider.filter(|_| !(grab.released || pause.pointer)).or(drag.wants_grab());
    let wanted = wanted.filter(|_| {
        let is_allowed = grab.is_allowed(clicked);
        grab.released |= !is_allowed;
        is_allowed
    });

    let old = std::mem::replace(&mut grab.held, wanted);
    let [old, wanted] = [old, wanted].map(|held| held.map(|(window, _)| window));
    if old != wanted || clicked {
        grab.refused = 0;
    }
    if let Some(mut cursor) =
        old.filter(|_| old != wanted).and_then(|old| cursors.get_mut(old).ok())
    {
        (cursor.grab_mode, cursor.visible) = (CursorGrabMode::None, true);
    }
    let Some(mut cursor) = wanted.and_then(|window| cursors.get_mut(window).ok()) else { return };
    if cursor.grab_mode == CursorGrabMode::None {
        // X11 refuses a grab until the window is on screen, and Bevy then resets the mode.
        let frames = grab.refused;
        if frames < EAGER || frames.is_power_of_two() && frames <= PATIENCE {
            (cursor.grab_mode, cursor.visible) = (CursorGrabMode::Locked, false);
        }
        grab.refused = frames.saturating_add(1);
    } else if clicked {
        // The system may have let go unseen. Bevy asks again whenever this is changed.
        cursor.set_changed();
    }
}
