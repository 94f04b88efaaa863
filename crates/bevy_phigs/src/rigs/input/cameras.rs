//! Listing the cameras that can take input in this frame, in the order in which they get the
//! keyboard.

use bevy::{
    camera::{NormalizedRenderTarget, RenderTarget},
    ecs::entity::Entities,
    prelude::*,
    window::PrimaryWindow,
};

use super::RigBindings;
use crate::rigs::{
    common::clocks::{Clocks, RealTime},
    shots::live::LiveShot,
    steering::first_person::FirstPerson,
};

/// An active camera. One without bindings is listed too, as it can cover another camera.
#[derive(Clone, Copy)]
pub(super) struct InputCamera {
    pub camera: Entity,
    /// The entity whose `RigBindings` apply: the camera's live shot, or else the camera itself.
    pub bindings: Option<Entity>,
    pub first_person: bool,
    /// Whether play has stopped: the clock that its rigs run on is paused, or the entity that it rode is gone.
    pub is_stopped: bool,
    /// Whether it is a `PhigsCamera`.
    pub is_phigs: bool,
    /// The window that the camera draws to. A camera that draws to an image is steered from the
    /// primary window.
    pub window: Option<Entity>,
    /// Whether another window has the focus.
    pub in_background: bool,
    pub order: isize,
    /// The camera's viewport, in logical pixels of its render target.
    pub viewport: Option<Rect>,
    /// The logical size of the camera's render target, if that is not a window.
    pub offscreen: Option<Vec2>,
}

/// Says which cameras may get the pointer.
pub(super) type CameraFilter = fn(&InputCamera) -> bool;

#[derive(Resource, Default)]
pub(super) struct InputCameras {
    /// Every active camera. A key goes to the first of them that binds it.
    pub all: Vec<InputCamera>,
    /// The camera that was last clicked or touched.
    pub chosen: Option<Entity>,
    /// Whether a system of the game asks what the cursor is over, and so needs the list without any bindings.
    pub is_queried: bool,
}

impl InputCameras {
    pub fn of(&self, camera: Entity) -> Option<&InputCamera> {
        self.all.iter().find(|input| input.camera == camera)
    }
}

/// Whether any camera has bindings. It also holds for one frame after the last bindings are removed, so that the
/// cursor is freed.
pub(super) fn has_bindings(
    bindings: Query<(), With<RigBindings>>,
    mut had_any: Local<bool>,
) -> bool {
    std::mem::replace(&mut *had_any, !bindings.is_empty()) || *had_any
}

pub(super) fn is_queried(inputs: Res<InputCameras>) -> bool {
    inputs.is_queried
}

/// Lists the active cameras, and sorts them by their claim to the keyboard.
pub(super) fn gather(
    mut inputs: ResMut<InputCameras>,
    cameras: Query<(Entity, &Camera, &RenderTarget, Option<&LiveShot>)>,
    rigs: Query<(Has<RigBindings>, Has<FirstPerson>, Has<RealTime>)>,
    (clocks, riders, entities): (Clocks, Query<&FirstPerson>, &Entities),
    windows: Query<(Entity, &Window, Has<PrimaryWindow>)>,
) {
    let primary = windows.iter().find(|(.., primary)| *primary).map(|(entity, ..)| entity);
    let any_focused = windows.iter().any(|(_, window, _)| window.focused);
    let InputCameras { all, chosen, .. } = &mut *inputs;
    all.clear();
    for (entity, camera, target, live) in cameras.iter().filter(|(_, camera, ..)| camera.is_active)
    {
        let (window, offscreen) = match target.normalize(primary) {
            Some(NormalizedRenderTarget::Window(window)) => (Some(window.entity()), None),
            _ => (primary, camera.logical_target_size()),
        };
        let steered = live.and_then(LiveShot::shot).unwrap_or(entity);
        let has = |entity| rigs.get(entity).unwrap_or_default();
        let focused =
            window.and_then(|window| windows.get(window).ok()).is_some_and(|w| w.1.focused);
        let mount = riders.get(steered).ok().and_then(FirstPerson::mount);
        all.push(InputCamera {
            camera: entity,
            bindings: [steered, entity].into_iter().find(|&entity| has(entity).0),
            first_person: has(steered).1,
            is_stopped: clocks.is_paused() && !(has(steered).2 || has(entity).2)
                || mount.is_some_and(|mount| !entities.contains(mount)),
            is_phigs: live.is_some(),
            window,
            in_background: any_focused && !focused,
            order: camera.order,
            viewport: camera.logical_viewport_rect(),
            offscreen,
        });
    }
    all.sort_unstable_by_key(|input| {
        (
            Some(input.camera) != *chosen,
            input.offscreen.is_some(),
            input.order,
            input.camera.index(),
        )
    });
}
