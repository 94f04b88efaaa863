//! Keeps the cost of many cameras in proportion to their number.
//!
//! Bevy tests everything that has a `ViewVisibility` against every camera, and gives cameras one
//! too, though it never reads theirs. In a crowd, a camera that draws nothing goes without.

use bevy::{ecs::component::ComponentInfo, prelude::*};

use crate::PhigsCamera;

/// Up to this many, the cost is slight, and a camera keeps every component that Bevy gives it.
const FEW: usize = 32;

pub(super) fn join(
    insert: On<Insert, PhigsCamera>,
    cameras: Query<(), With<PhigsCamera>>,
    mut commands: Commands,
) {
    if cameras.count() > FEW {
        commands.entity(insert.entity).queue_silenced(|mut camera: EntityWorldMut| {
            if camera.contains::<PhigsCamera>() && !is_drawn(&camera) {
                camera.remove::<ViewVisibility>();
            }
        });
    }
}

pub(super) fn leave(remove: On<Remove, PhigsCamera>, mut commands: Commands) {
    commands.entity(remove.entity).queue_silenced(|mut camera: EntityWorldMut| {
        if camera.contains::<Visibility>() {
            camera.insert_if_new(ViewVisibility::default());
        }
    });
}

/// Whether it has a mesh, or anything else that requires `Visibility` without being a
/// camera. One inserted later brings a `ViewVisibility` along.
fn is_drawn(camera: &EntityWorldMut) -> bool {
    let components = camera.world().components();
    let [visibility, base] =
        [components.component_id::<Visibility>(), components.component_id::<Camera>()];
    let requires = |info: &ComponentInfo, wanted| {
        info.required_components().iter_ids().any(|id| Some(id) == wanted)
    };
    let others = camera.archetype().iter_components().filter(|&id| Some(id) != base);
    others
        .filter_map(|id| components.get_info(id))
        .any(|info| requires(info, visibility) && !requires(info, base))
}
