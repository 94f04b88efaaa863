//! Holding the cursor for a first-person camera.

use bevy::{
    camera::{NormalizedRenderTarget, RenderTarget},
    ecs::system::SystemParam,
    prelude::*,
    window::{CursorGrabMode, CursorOptions, PrimaryWindow},
};

use super::{RigBindings, RigInputPause};
use crate::FirstPerson;

#[derive(Resource, Default)]
pub(super) struct Grab {
    /// The window whose cursor is held.
    pub held: Option<Entity>,
    /// Whether the player has asked for the cursor.
    released: bool,
}

#[derive(SystemParam)]
pub(super) struct Windows<'w, 's> {
    all: Query<'w, 's, &'static Window>,
    primary: Query<'w, 's, Entity, With<PrimaryWindow>>,
}

impl Windows<'_, '_> {
    /// The window that a camera draws to. One that draws to an image is steered from the primary.
    pub fn of(&self, target: &RenderTarget) -> Option<(Entity, &Window)> {
        let primary = self.primary.iter().next();
        let entity = match target.normalize(primary) {
            Some(NormalizedRenderTarget::Window(window)) => window.entity(),
            _ => primary?,
        };
        Some((entity, self.all.get(entity).ok()?))
    }
}

/// Whether there is a camera to hold the cursor for, or a state to undo.
pub(super) fn needed(grab: Res<Grab>, cameras: Query<(), With<FirstPerson>>) -> bool {
    grab.held.is_some() || grab.released || !cameras.is_empty()
}

pub(super) fn grab(
    mut grab: ResMut<Grab>,
    pause: Res<RigInputPause>,
    keys: Res<ButtonInput<KeyCode>>,
    buttons: Res<ButtonInput<MouseButton>>,
    cameras: Query<(&RigBindings, &Camera, &RenderTarget), With<FirstPerson>>,
    windows: Windows,
    mut cursors: Query<&mut CursorOptions>,
) {
    let asking = cameras.iter().find_map(|(bindings, camera, target)| {
        let (entity, window) = windows.of(target)?;
        (camera.is_active && window.focused).then_some((bindings, entity))
    });
    grab.released = match asking {
        _ if cameras.is_empty() => false,
        Some((bindings, _)) if keys.any_just_pressed(bindings.release.iter().copied()) => true,
        Some(_) if buttons.just_pressed(MouseButton::Left) && !pause.pointer => false,
        _ => grab.released,
    };
    let wanted = asking.map(|(_, window)| window).filter(|_| !(grab.released || pause.pointer));

    let old = std::mem::replace(&mut grab.held, wanted).filter(|&old| Some(old) != wanted);
    if let Some(mut cursor) = old.and_then(|window| cursors.get_mut(window).ok()) {
        (cursor.grab_mode, cursor.visible) = (CursorGrabMode::None, true);
    }
    // X11 refuses a grab until the window is on screen, and Bevy then resets the mode. Looking at
    // the mode every frame tries again.
    if let Some(mut cursor) = wanted.and_then(|window| cursors.get_mut(window).ok())
        && cursor.grab_mode == CursorGrabMode::None
    {
        (cursor.grab_mode, cursor.visible) = (CursorGrabMode::Locked, false);
    }
}
