//! The cameras that take input in this frame, in the order in which they have a claim to it.

use bevy::{
    camera::{NormalizedRenderTarget, RenderTarget},
    prelude::*,
    window::PrimaryWindow,
};

use super::RigBindings;
use crate::{FirstPerson, LiveShot};

/// An active camera, with bindings or without.
#[derive(Clone, Copy)]
pub(super) struct Seat {
    pub camera: Entity,
    /// The entity that has its bindings: its live shot, or itself.
    pub bindings: Option<Entity>,
    pub first_person: bool,
    /// The window that it draws to. One that draws to an image is steered from the primary.
    pub window: Option<Entity>,
    /// Whether another window has the focus.
    pub in_background: bool,
    pub order: isize,
    /// In logical pixels of the render target.
    pub viewport: Option<Rect>,
    /// The logical size of its target, if that is not a window.
    pub offscreen: Option<Vec2>,
}

#[derive(Resource, Default)]
pub(super) struct Seats {
    /// From the first claim to the keyboard to the last.
    pub all: Vec<Seat>,
    /// The camera that was last clicked or touched.
    pub chosen: Option<Entity>,
}

impl Seats {
    pub fn of(&self, camera: Entity) -> Option<&Seat> {
        self.all.iter().find(|seat| seat.camera == camera)
    }
}

/// Whether there are bindings, or were in the last frame and may have left the cursor grabbed.
pub(super) fn needed(seats: Res<Seats>, bindings: Query<(), With<RigBindings>>) -> bool {
    !bindings.is_empty() || seats.all.iter().any(|seat| seat.bindings.is_some())
}

pub(super) fn gather(
    mut seats: ResMut<Seats>,
    cameras: Query<(Entity, &Camera, &RenderTarget, Option<&LiveShot>)>,
    rigs: Query<(Has<RigBindings>, Has<FirstPerson>)>,
    windows: Query<(Entity, &Window, Has<PrimaryWindow>)>,
) {
    let primary = windows.iter().find(|(.., primary)| *primary).map(|(entity, ..)| entity);
    let any_focused = windows.iter().any(|(_, window, _)| window.focused);
    let Seats { all, chosen } = &mut *seats;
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
        all.push(Seat {
            camera: entity,
            bindings: [steered, entity].into_iter().find(|&entity| has(entity).0),
            first_person: has(steered).1,
            window,
            in_background: any_focused && !focused,
            order: camera.order,
            viewport: camera.logical_viewport_rect(),
            offscreen,
        });
    }
    all.sort_unstable_by_key(|seat| {
        (Some(seat.camera) != *chosen, seat.offscreen.is_some(), seat.order, seat.camera.index())
    });
}
