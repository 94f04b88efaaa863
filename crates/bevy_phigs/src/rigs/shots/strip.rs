//! Keeping a shot from becoming a camera.
//!
//! Every rig requires a `PhigsCamera`, which requires Bevy's camera. On a shot those would draw,
//! and would make each of a game's `Single<&PhigsView>` queries fail. A scene inserts components
//! one by one and in any order, so they are removed again whenever they arrive.

use bevy::{ecs::component::ComponentId, prelude::*, render::sync_world::SyncToRenderWorld};

use super::Shot;
use crate::{
    camera::PhigsCamera,
    rigs::common::{intent::RigIntent, output::RigOutput},
    version::OnAdd,
};

pub(crate) fn strip_camera(
    add: OnAdd<(Shot, PhigsCamera, RigIntent)>,
    shots: Query<(), (With<Shot>, Or<(With<PhigsCamera>, With<RigIntent>)>)>,
    mut commands: Commands,
) {
    if shots.contains(add.entity) {
        commands.entity(add.entity).queue_silenced(strip);
    }
}

/// Removes the camera components from a shot, apart from those that its other components require.
fn strip(mut shot: EntityWorldMut) {
    let components = shot.world().components();
    let brought_by = |id: ComponentId| {
        components.get_info(id).into_iter().flat_map(|info| info.required_components().iter_ids())
    };
    let camera = components.component_id::<PhigsCamera>().filter(|&id| shot.contains_id(id));
    let mut unwanted: Vec<_> = camera.into_iter().flat_map(brought_by).chain(camera).collect();

    // What the game's own components need stays, such as the `Visibility` of a mesh.
    let of_rigs = [camera, components.component_id::<RigIntent>()];
    let is_rig = |id| brought_by(id).any(|required| of_rigs.contains(&Some(required)));
    let others = shot.archetype().iter_components();
    let needed: Vec<_> = others
        .filter(|&id| !unwanted.contains(&id) && !is_rig(id))
        .chain(components.component_id::<Transform>())
        .chain(components.component_id::<RigOutput>())
        // Bevy has queued an entity in the render world, which it removes only along with this.
        .chain(components.component_id::<SyncToRenderWorld>())
        .flat_map(|id| brought_by(id).chain([id]))
        .collect();
    unwanted.retain(|id| !needed.contains(id));
    // The camera goes first, so that its observers find the rest as they expect.
    shot.remove::<(PhigsCamera, RigIntent)>().remove_by_ids(&unwanted);
}
