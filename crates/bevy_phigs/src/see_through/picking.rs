//! Letting a pointer through what is cut away.

use bevy::{
    picking::{
        PickingSystems,
        backend::{
            HitData, PointerHits,
            ray::{RayId, RayMap},
        },
    },
    prelude::*,
};

use super::{SeeThrough, cuts::Cutaways};
use crate::{
    geometry::Geometry,
    materials::cut_group::{CutEntities, CutGroup},
};

/// The meshes whose `Pickable` blocks what is behind them, while it is told not to.
#[derive(Resource, Default)]
struct Blockers(Vec<Entity>);

pub(super) fn plugin(app: &mut App) {
    let needed =
        any_with_component::<SeeThrough>.and_then(resource_exists::<Messages<PointerHits>>);
    let unblock = unblock.before(PickingSystems::Backend);
    let filter_hits = filter_hits.after(PickingSystems::Backend).before(PickingSystems::Hover);
    app.init_resource::<Blockers>()
        .add_systems(PreUpdate, (unblock, filter_hits).chain().run_if(needed));
}

/// Stops whatever may be cut from blocking during picking, because Bevy's mesh backend reports no hit behind
/// the first mesh that blocks.
fn unblock(
    meshes: Query<(Entity, &mut Pickable, Has<CutGroup>)>,
    cameras: Query<&CutEntities>,
    mut blockers: ResMut<Blockers>,
) {
    for (entity, mut pickable, has_group) in meshes {
        if (has_group || cameras.iter().any(|gone| gone.contains(entity)))
            && std::mem::take(&mut pickable.bypass_change_detection().should_block_lower)
        {
            blockers.0.push(entity);
        }
    }
}

/// Moves each picking hit that is cut away on to what shows of its mesh, or else drops it. Then it lets occluders block
/// again.
fn filter_hits(
    mut hits: MessageMutator<PointerHits>,
    (cutaways, geometry): (Cutaways, Geometry),
    rays: Option<Res<RayMap>>,
    mut pickables: Query<&mut Pickable>,
    mut blockers: ResMut<Blockers>,
) {
    for entity in blockers.0.drain(..) {
        if let Ok(mut pickable) = pickables.get_mut(entity) {
            pickable.bypass_change_detection().should_block_lower = true;
        }
    }
    for hits in hits.read() {
        let pointer = hits.pointer;
        hits.picks.retain_mut(|(mesh, hit)| {
            let surface = hit.position.zip(hit.normal);
            if !surface
                .is_some_and(|(point, normal)| cutaways.has(hit.camera, *mesh, point, normal))
            {
                return true;
            }
            let ray = rays.as_ref().and_then(|it| it.map.get(&RayId::new(hit.camera, pointer)));
            let shown =
                ray.and_then(|&ray| first_shown(*mesh, hit.camera, ray, &cutaways, &geometry));
            shown.map(|shown| *hit = shown).is_some()
        });
    }
}

/// Where a ray first meets a part of a mesh that is not cut away. Bevy reports only one hit for each mesh.
fn first_shown(
    mesh: Entity,
    camera: Entity,
    ray: Ray3d,
    cutaways: &Cutaways,
    geometry: &Geometry,
) -> Option<HitData> {
    let (placed, mut found) = (geometry.get(mesh)?, cutaways.cap_hits(camera, ray));
    placed.cast(ray.origin, *ray.direction, f32::MAX, |crossing, point| {
        found.extend(crossing.enters.then(|| (mesh, crossing.distance, placed.normal_at(point))));
    });
    found.retain(|&(it, distance, normal)| {
        it == mesh && !cutaways.has(camera, mesh, ray.get_point(distance), normal)
    });
    let (_, distance, normal) = found.into_iter().min_by(|a, b| a.1.total_cmp(&b.1))?;
    Some(HitData::new(camera, distance, Some(ray.get_point(distance)), Some(normal)))
}
