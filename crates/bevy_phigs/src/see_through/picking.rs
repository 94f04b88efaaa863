//! Letting a pointer through what is cut away.

use bevy::{
    picking::{PickingSystems, backend::PointerHits},
    prelude::*,
};

use super::{SeeThrough, cuts::Cutaways};
use crate::materials::cut_group::CutGroup;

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

/// Stops occluders from blocking during picking, because Bevy's mesh backend reports no hit behind
/// the first mesh that blocks.
fn unblock(meshes: Query<(Entity, &mut Pickable), With<CutGroup>>, mut blockers: ResMut<Blockers>) {
    for (entity, mut pickable) in meshes {
        if std::mem::take(&mut pickable.bypass_change_detection().should_block_lower) {
            blockers.0.push(entity);
        }
    }
}

/// Drops the picking hits that are in an opening or on a faded roof, and lets occluders block
/// again.
fn filter_hits(
    mut hits: MessageMutator<PointerHits>,
    cutaways: Cutaways,
    mut pickables: Query<&mut Pickable>,
    mut blockers: ResMut<Blockers>,
) {
    for entity in blockers.0.drain(..) {
        if let Ok(mut pickable) = pickables.get_mut(entity) {
            pickable.bypass_change_detection().should_block_lower = true;
        }
    }
    for hits in hits.read() {
        hits.picks.retain(|(mesh, hit)| {
            let surface = hit.position.zip(hit.normal);
            !surface.is_some_and(|(point, normal)| cutaways.has(hit.camera, *mesh, point, normal))
        });
    }
}
