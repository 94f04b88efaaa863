//! Finding the pins whose targets are behind something, or on a storey that is cut away.

use bevy::{ecs::entity::EntityHashSet, prelude::*, ui::ComputedUiTargetCamera};

use super::{PinnedTo, cameras::PinCameras};
use crate::{
    materials::cut_group::CutEntities,
    scene_ray::{Projector, SceneRays},
};

/// A target is tested at these shares of the way from its origin up to the node's point. The highest comes first,
/// as it is the likeliest to show.
const HEIGHTS: [f32; 3] = [0.7, 0.45, 0.15];
/// A ray stops this share of the line's length short of the target, so that the floor under it does not count.
const CLEARANCE: f32 = 0.02;

/// The nodes that are out of sight in this frame, because their targets are hidden.
#[derive(Resource, Default)]
pub(super) struct OccludedPins(pub EntityHashSet);

pub(super) fn needed(
    pins: Query<&PinnedTo>,
    occluded: Res<OccludedPins>,
    cutting: Query<(), With<CutEntities>>,
) -> bool {
    !occluded.0.is_empty() || pins.iter().any(|pin| pin.occlusion || !cutting.is_empty())
}

pub(super) fn find(
    pins: Query<(Entity, &PinnedTo, &ComputedUiTargetCamera)>,
    cameras: PinCameras,
    (poses, parents): (Query<&GlobalTransform>, Query<&ChildOf>),
    rays: SceneRays,
    #[cfg(feature = "see_through")] occupants: crate::see_through::occupants::Occupants,
    mut occluded: ResMut<OccludedPins>,
) {
    rays.geometry.index.keep_up_to_date();
    let is_occluded = |pin: &PinnedTo, host: Option<Entity>| {
        let (camera, lens, pose, view) = cameras.choose(pin.camera, host?)?;
        let up = view.map_or(Dir3::Y, |view| view.up());
        let (origin, line) = match pin.target {
            Some(target) => (poses.get(target).ok()?.translation(), pin.offset + up * pin.lift),
            None => (pin.offset, up * pin.lift),
        };
        // Other actors do not count, or the node would blink as they walked past.
        let can_hide = |entity: Entity| {
            let mut lineage = [entity].into_iter().chain(parents.iter_ancestors(entity));
            !(rays.geometry.poses.has(entity) || lineage.any(|it| Some(it) == pin.target))
        };
        let is_hidden = |share: &f32| {
            let point = origin + line * *share;
            let pixel = lens.world_to_viewport(pose, point).ok();
            let start = pixel.and_then(|pixel| lens.viewport_to_world(pose, pixel).ok());
            let way = start.and_then(|start| Dir3::new_and_length(point - start.origin).ok());
            start.zip(way).is_some_and(|(start, (direction, length))| {
                let length = length * (1.0 - 1e-5) - (CLEARANCE * line.length()).max(1e-2);
                let ray = Ray3d::new(start.origin, direction);
                rays.cast(Projector { camera, view, ray, length }, can_hide).is_some()
            })
        };
        Some(HEIGHTS.iter().all(is_hidden))
    };
    occluded.0.clear();
    #[cfg(feature = "see_through")]
    for (node, pin, host) in &pins {
        let camera = host.get().and_then(|host| cameras.choose(pin.camera, host));
        if camera
            .is_some_and(|(camera, ..)| occupants.is_label_gone(camera, pin.target, pin.offset))
        {
            occluded.0.insert(node);
        }
    }
    for (node, pin, host) in pins.iter().filter(|(_, pin, _)| pin.occlusion) {
        if is_occluded(pin, host.get()) == Some(true) {
            occluded.0.insert(node);
        }
    }
}
