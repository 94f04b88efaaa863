//! Drawing a mesh with a copy of its material that can be cut.
//!
//! The mesh keeps the game's `MeshMaterial3d`, and gets the twin's beside it. The renderer is told
//! to take the one that [`swap`](super::swap) has chosen.

use std::hash::Hash;

use bevy::{
    pbr::{
        MaterialExtractionSystems, MeshExtractionSystems, RenderMaterialInstances,
        check_entities_needing_specialization, late_sweep_material_instances,
    },
    platform::collections::HashMap,
    prelude::*,
    render::{Extract, RenderApp, renderer::RenderDevice, sync_world::MainEntity},
};

use super::{
    groups::{Group, Grouping},
    swap::{Swap, Swapping},
    upload::Buffers,
};
use crate::look::{
    Dress,
    material::{Extended, Key, Look},
};

#[derive(Resource)]
struct Twins<M: Material> {
    /// The meshes hold the handles, so a twin goes with the last of them.
    made: HashMap<(AssetId<M>, Group), AssetId<Extended<M>>>,
    /// The meshes whose material has not loaded.
    waiting: Vec<Entity>,
    /// Changes a copy so that it can be cut, and says whether it is otherwise solid.
    adapt: fn(&mut M) -> bool,
}

pub(super) fn plugin<M: Material>(app: &mut App, adapt: fn(&mut M) -> bool)
where
    M::Data: PartialEq + Eq + Hash + Copy,
{
    if app.world().contains_resource::<Twins<M>>() {
        return;
    }
    app.add_plugins(MaterialPlugin::<Extended<M>>::default());
    let needed = |any: Query<(), With<Group>>, twins: Res<Twins<M>>| {
        !(any.is_empty() && twins.made.is_empty())
    };
    let pair = pair::<M>.run_if(needed).run_if(resource_exists::<RenderDevice>).after(Grouping);
    app.insert_resource(Twins { made: default(), waiting: default(), adapt })
        .configure_sets(
            PostUpdate,
            Swapping.before(check_entities_needing_specialization::<Extended<M>>),
        )
        .add_systems(Dress, pair);
    if let Some(app) = app.get_sub_app_mut(RenderApp) {
        let prefer = prefer::<M>.after(MaterialExtractionSystems).before(MeshExtractionSystems);
        app.add_systems(ExtractSchedule, prefer.before(late_sweep_material_instances));
    }
}

fn pair<M: Material>(
    mut commands: Commands,
    twins: ResMut<Twins<M>>,
    mut meshes: ParamSet<(
        Query<Entity, (With<Group>, Or<(Changed<Group>, Changed<MeshMaterial3d<M>>)>)>,
        Query<(
            Option<&Group>,
            Option<&mut MeshMaterial3d<M>>,
            Option<&MeshMaterial3d<Extended<M>>>,
        )>,
    )>,
    mut removed: (RemovedComponents<Group>, RemovedComponents<MeshMaterial3d<M>>),
    mut events: MessageReader<AssetEvent<M>>,
    (originals, mut copies): (Res<Assets<M>>, ResMut<Assets<Extended<M>>>),
    (mut buffers, device): (ResMut<Buffers>, Res<RenderDevice>),
) {
    let Twins { made, waiting, adapt } = twins.into_inner();
    let adapted = |id| {
        let mut base = originals.get(id)?.clone();
        let key = Key { is_cut: true, is_solid: adapt(&mut base), ..default() };
        Some((base, key))
    };
    made.retain(|_, twin| copies.contains(*twin));
    for event in events.read() {
        for ((original, _), &twin) in made.iter().filter(|((id, _), _)| event.is_modified(*id)) {
            if let (Some((base, key)), Some(mut twin)) = (adapted(*original), copies.get_mut(twin))
            {
                twin.base = base;
                twin.extension.key = key;
            }
        }
    }

    let mut due = std::mem::take(waiting);
    due.extend(meshes.p0().iter().chain(removed.0.read()).chain(removed.1.read()));
    due.sort_unstable();
    due.dedup();
    let mut meshes = meshes.p1();
    for entity in due {
        let Ok((group, own, old)) = meshes.get_mut(entity) else { continue };
        let (Some(&group), Some(id)) = (group, own.as_ref().map(|own| own.id())) else {
            if old.is_some_and(|old| made.values().any(|&twin| twin == old.id())) {
                commands.entity(entity).try_remove::<MeshMaterial3d<Extended<M>>>();
                if group.is_none() {
                    commands.entity(entity).try_remove::<Swap>();
                }
                own.into_iter().for_each(|mut own| own.set_changed());
            }
            continue;
        };
        let known = made.get(&(id, group)).and_then(|&twin| copies.get_strong_handle(twin));
        let twin = known.or_else(|| {
            let (base, key) = adapted(id)?;
            let extension = Look { buffer: buffers.of(group, &device), key };
            let twin = copies.add(Extended { base, extension });
            made.insert((id, group), twin.id());
            Some(twin)
        });
        match twin {
            Some(twin) if old.is_some_and(|old| old.0 == twin) => {}
            Some(twin) => {
                let swap = Swap { twin: twin.id().untyped(), is_on: false };
                commands.entity(entity).try_insert((MeshMaterial3d(twin), swap));
            }
            None => waiting.push(entity),
        }
    }
}

/// Bevy has just noted either material for these meshes, whichever of its systems ran last.
fn prefer<M: Material>(
    meshes: Extract<
        Query<
            (Entity, &MeshMaterial3d<M>, &Swap),
            (
                With<MeshMaterial3d<Extended<M>>>,
                Or<(Changed<ViewVisibility>, Changed<MeshMaterial3d<M>>, Changed<Swap>)>,
            ),
        >,
    >,
    mut instances: ResMut<RenderMaterialInstances>,
) {
    for (entity, own, swap) in &meshes {
        if let Some(instance) = instances.instances.get_mut(&MainEntity::from(entity)) {
            instance.asset_id = if swap.is_on { swap.twin } else { own.id().untyped() };
        }
    }
}
