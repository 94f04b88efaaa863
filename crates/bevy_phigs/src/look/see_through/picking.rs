//! Letting a pointer through what is cut away.

use bevy::{
    picking::{PickingSystems, backend::PointerHits},
    prelude::*,
};

use super::{Cutaways, SeeThrough, groups::Group};

/// The meshes whose `Pickable` blocks what is behind them, while it is told not to.
#[derive(Resource, Default)]
struct Blockers(Vec<Entity>);

pub(super) fn plugin(app: &mut App) {
    let needed =
        any_with_component::<SeeThrough>.and_then(resource_exists::<Messages<PointerHits>>);
    let unblock = unblock.before(PickingSystems::Backend);
    let sift = sift.after(PickingSystems::Backend).before(PickingSystems::Hover);
    app.init_resource::<Blockers>().add_systems(PreUpdate, (unblock, sift).chain().run_if(needed));
}

/// Bevy's backend for meshes reports nothing behind the first that blocks.
fn unblock(meshes: Query<(Entity, &mut Pickable), With<Group>>, mut blockers: ResMut<Blockers>) {
    for (entity, mut pickable) in meshes {
        if std::mem::take(&mut pickable.bypass_change_detection().should_block_lower) {
            blockers.0.push(entity);
        }
    }
}

fn sift(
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
