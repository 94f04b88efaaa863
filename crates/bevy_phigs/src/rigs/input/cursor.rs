//! Grabbing the cursor, for a first-person camera or for a drag that orbits.

use bevy::{
    prelude::*,
    window::{CursorGrabMode, CursorOptions},
};

use super::{
    RigBindings, RigInputPause, browser, cameras::InputCameras, drag::Drag, pointer::PointerTargets,
};

/// A refused grab is tried again in each of this many frames, and then at doubling intervals.
const RETRY_EVERY_FRAME: u32 = 4;
/// After this many frames a refused grab is not tried again until a click, because Bevy logs an
/// error for each try.
const RETRY_FRAMES: u32 = 256;
/// A browser that has not locked the pointer after this many frames has refused.
const BROWSER_TIMEOUT: u32 = 60;

/// The state of the cursor grab.
#[derive(Resource, Default)]
pub(super) struct Grab {
    /// The window whose cursor is held, and the camera that it is held for.
    pub held: Option<(Entity, Entity)>,
    /// Whether the player has freed the cursor with the release key, or the game has through `CursorOptions`.
    released: bool,
    /// For how many frames the grab has been refused.
    refused: u32,
    /// For how many more frames a browser may take to lock the pointer.
    awaited: u32,
}

impl Grab {
    /// Whether the cursor may be grabbed, or stay grabbed. A browser grants that only after a click
    /// or a key, and takes it back on Esc without telling the game.
    fn is_allowed(&mut self, clicked: bool) -> bool {
        let Some(lock) = browser::pointer_lock() else { return true };
        self.awaited = match self.held {
            _ if lock.is_held => 0,
            Some(_) if !clicked => self.awaited.saturating_sub(1),
            _ if lock.may_ask => BROWSER_TIMEOUT,
            _ => 0,
        };
        lock.is_held || self.awaited > 0
    }
}

/// Returns whether the cursor is to be free, if the game has changed that since the last frame. When a grab is
/// refused, Bevy resets the mode too, but leaves the cursor invisible.
fn set_by_game(grab: &Grab, window: Entity, cursors: &Query<&mut CursorOptions>) -> Option<bool> {
    let cursor = cursors.get(window).ok()?;
    let is_free = cursor.grab_mode == CursorGrabMode::None;
    let is_changed = match grab.held {
        Some((held, _)) => held == window && is_free && cursor.visible,
        None => !is_free,
    };
    is_changed.then_some(is_free)
}

/// Grabs or frees the cursor of each window.
pub(super) fn grab(
    mut grab: ResMut<Grab>,
    inputs: Res<InputCameras>,
    drag: Res<Drag>,
    pause: Res<RigInputPause>,
    keys: Res<ButtonInput<KeyCode>>,
    buttons: Res<ButtonInput<MouseButton>>,
    bindings: Query<&RigBindings>,
    targets: PointerTargets,
    mut cursors: Query<&mut CursorOptions>,
) {
    let clicked = buttons.just_pressed(MouseButton::Left) && !pause.pointer;
    // A pause counts as leaving first person, so the cursor is taken again after it, whatever key ended it.
    let mut first_persons = inputs
        .all
        .iter()
        .filter(|input| input.first_person && !input.is_stopped && input.bindings.is_some());
    let any_first_person = first_persons.clone().next().is_some();
    let asking = first_persons.find_map(|input| {
        let (window, window_state) = targets.windows.get(input.window?).ok()?;
        window_state.focused.then_some((
            window,
            input.camera,
            bindings.get(input.bindings?).ok()?,
            window_state,
        ))
    });
    grab.released = match asking {
        _ if !any_first_person => false,
        Some((.., own, _)) if keys.any_just_pressed(own.release.iter().copied()) => !grab.released,
        Some((window, ..)) if let Some(is_free) = set_by_game(&grab, window, &cursors) => is_free,
        // A click on a menu or on another camera does not grab the cursor again.
        Some((_, camera, _, window_state)) if clicked && grab.released => {
            let under = targets.under_cursor(&inputs).map(|(target, _)| target.camera);
            window_state.cursor_position().is_some() && under != Some(camera)
        }
        _ => grab.released,
    };
    let first_person = asking.map(|(window, camera, ..)| (window, camera));
    let wanted = first_person.filter(|_| !(grab.released || pause.pointer)).or(drag.wants_grab());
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
    if old != wanted {
        cursor.visible = false;
    }
    if cursor.grab_mode == CursorGrabMode::None {
        // X11 refuses a grab until the window is on screen, and Bevy then resets the mode.
        let frames = grab.refused;
        if frames < RETRY_EVERY_FRAME || frames.is_power_of_two() && frames <= RETRY_FRAMES {
            (cursor.grab_mode, cursor.visible) = (CursorGrabMode::Locked, false);
        }
        grab.refused = frames.saturating_add(1);
    } else if clicked {
        // The window system may have ended the grab without telling Bevy, which grabs again
        // whenever `CursorOptions` is marked as changed.
        cursor.set_changed();
    }
}
