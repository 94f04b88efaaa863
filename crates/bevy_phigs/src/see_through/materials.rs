//! Drawing a mesh with a copy of its material that can be cut.
//!
//! The mesh keeps the game's `MeshMaterial3d`, and gets the cutaway material's beside it. The renderer is
//! told to take the one that [`swap`](super::swap) has chosen.

use std::{
    any::TypeId,
    hash::{BuildHasher, Hash},
};

use bevy::{
    camera::visibility::RenderLayers,
    pbr::{
        MaterialExtractionSystems, MeshExtractionSystems, RenderMaterialInstances,
        check_entities_needing_specialization, late_sweep_material_instances,
    },
    platform::{collections::HashMap, hash::FixedHasher},
    prelude::*,
    render::{Extract, RenderApp, renderer::RenderDevice, sync_world::MainEntity},
};

use super::swap::{ChooseMaterials, CutawaySwap};
use crate::materials::{
    AssignMaterials,
    compilation::Compilation,
    cut_group::{AssignCutGroups, CutGroup},
    extension::{Extended, ExtensionKey, PhigsExtension, Surface},
    plugin::add_material,
    warm_up::{Parts, WarmUps},
};

#[derive(Resource)]
struct CutawayMaterials<M: Material> {
    /// The copy of each material for each group. The meshes hold the handles, so a copy is dropped
    /// with its last mesh.
    made: HashMap<(AssetId<M>, CutGroup), AssetId<Extended<M>>>,
    /// The entities whose material or mesh has not loaded.
    waiting: Vec<Entity>,
    /// Says what kind of surface a material is.
    surface_of: fn(&M) -> Surface,
}

pub(super) fn plugin<M: Material>(app: &mut App, surface_of: fn(&M) -> Surface)
where
    M::Data: PartialEq + Eq + Hash + Copy,
{
    if app.world().contains_resource::<CutawayMaterials<M>>() {
        return;
    }
    app.add_plugins(add_material::<Extended<M>>);
    let needed = |any: Query<(), With<CutGroup>>, materials: Res<CutawayMaterials<M>>| {
        !(any.is_empty() && materials.made.is_empty())
    };
    let can_run = resource_exists::<RenderDevice>.and_then(resource_exists::<WarmUps>);
    app.insert_resource(CutawayMaterials { made: default(), waiting: default(), surface_of })
        .configure_sets(
            PostUpdate,
            ChooseMaterials.before(check_entities_needing_specialization::<Extended<M>>),
        )
        .add_systems(
            AssignMaterials,
            assign::<M>.run_if(needed).run_if(can_run).after(AssignCutGroups),
        );
    if let Some(app) = app.get_sub_app_mut(RenderApp) {
        let prefer = prefer::<M>.after(MaterialExtractionSystems).before(MeshExtractionSystems);
        app.add_systems(ExtractSchedule, prefer.before(late_sweep_material_instances));
    }
}

type Edited<M> =
    Or<(Changed<CutGroup>, Changed<MeshMaterial3d<M>>, Changed<Mesh3d>, Changed<RenderLayers>)>;

/// Gives each mesh that may be cut a cutaway copy of its material, and keeps the copies up to date.
fn assign<M: Material>(
    mut commands: Commands,
    materials: ResMut<CutawayMaterials<M>>,
    mut entities: ParamSet<(
        Query<Entity, (With<CutGroup>, With<MeshMaterial3d<M>>, Edited<M>)>,
        Query<(
            Option<&CutGroup>,
            Option<&mut MeshMaterial3d<M>>,
            Option<&MeshMaterial3d<Extended<M>>>,
            Option<&mut CutawaySwap>,
            Parts,
        )>,
    )>,
    mut removed: (RemovedComponents<CutGroup>, RemovedComponents<MeshMaterial3d<M>>),
    mut events: MessageReader<AssetEvent<M>>,
    (originals, mut copies): (Res<Assets<M>>, ResMut<Assets<Extended<M>>>),
    (mut warm_ups, mut meshes): (ResMut<WarmUps>, ResMut<Assets<Mesh>>),
    compilation: Res<Compilation>,
) where
    M::Data: Hash,
{
    let CutawayMaterials { made, waiting, surface_of } = materials.into_inner();
    let cutaway_of = |id, group| {
        let base = originals.get(id)?.clone();
        let key = ExtensionKey { cut: Some(surface_of(&base)), ..default() };
        Some(Extended { base, extension: PhigsExtension { group, key } })
    };
    made.retain(|_, copy| copies.contains(*copy));
    for event in events.read() {
        for (&(original, group), &copy) in made.iter().filter(|((id, _), _)| event.is_modified(*id))
        {
            if let (Some(new), Some(mut copy)) = (cutaway_of(original, group), copies.get_mut(copy))
            {
                *copy = new;
            }
        }
    }

    let mut due = std::mem::take(waiting);
    due.extend(entities.p0().iter().chain(removed.0.read()).chain(removed.1.read()));
    due.sort_unstable();
    due.dedup();
    let mut entities = entities.p1();
    for entity in due {
        let Ok((group, own, old, swap, parts)) = entities.get_mut(entity) else { continue };
        let (Some(&group), Some(handle)) = (group, own.as_deref().cloned()) else {
            if let Some(old) = old.filter(|old| made.values().any(|&copy| copy == old.id())) {
                let old = old.id().untyped();
                // The mesh may have a material of another type by now, with a `CutawaySwap` of its own.
                commands.entity(entity).queue_silenced(move |mut mesh: EntityWorldMut| {
                    mesh.remove::<MeshMaterial3d<Extended<M>>>();
                    if mesh.get::<CutawaySwap>().is_some_and(|swap| swap.cutaway == old) {
                        mesh.remove::<CutawaySwap>();
                    }
                });
                own.into_iter().for_each(|mut own| own.set_changed());
            }
            continue;
        };
        let known =
            made.get(&(handle.id(), group)).and_then(|&copy| copies.get_strong_handle(copy));
        let cutaway = known.or_else(|| {
            let copy = copies.add(cutaway_of(handle.id(), group)?);
            made.insert((handle.id(), group), copy.id());
            Some(copy)
        });
        let found = cutaway.zip(originals.get(&handle)).and_then(|(cutaway, original)| {
            let (key, now) = (pipeline_key(original), compilation.now());
            let (own, cut) = ((key, || handle.0.clone()), (key, || cutaway.clone()));
            let own = warm_ups.start(parts, own, now, &mut meshes, &mut commands)?;
            let cut = warm_ups.start(parts, cut, now, &mut meshes, &mut commands)?;
            Some((cutaway, [own, cut]))
        });
        let Some((cutaway, both)) = found else {
            waiting.push(entity);
            continue;
        };
        match swap {
            Some(mut swap) if old.is_some_and(|old| old.0 == cutaway) => {
                swap.bypass_change_detection().warm_ups = both;
            }
            _ => {
                let components = [
                    TypeId::of::<MeshMaterial3d<M>>(),
                    TypeId::of::<MeshMaterial3d<Extended<M>>>(),
                ];
                let swap = CutawaySwap {
                    cutaway: cutaway.id().untyped(),
                    is_on: false,
                    components,
                    warm_ups: both,
                };
                commands.entity(entity).try_insert((MeshMaterial3d(cutaway), swap));
            }
        }
    }
}

/// A hash of everything in a material that its pipelines depend on.
fn pipeline_key<M: Material>(material: &M) -> u64
where
    M::Data: Hash,
{
    let phase = (
        std::mem::discriminant(&material.alpha_mode()),
        std::mem::discriminant(&material.opaque_render_method()),
        material.reads_view_transmission_texture(),
    );
    FixedHasher.hash_one((material.bind_group_data(), phase))
}

/// Tells the renderer which of a mesh's two materials to draw. Bevy has just recorded one of them,
/// depending on which of its systems ran last.
fn prefer<M: Material>(
    meshes: Extract<
        Query<
            (Entity, &MeshMaterial3d<M>, &CutawaySwap),
            (
                With<MeshMaterial3d<Extended<M>>>,
                Or<(Changed<ViewVisibility>, Changed<MeshMaterial3d<M>>, Changed<CutawaySwap>)>,
            ),
        >,
    >,
    mut instances: ResMut<RenderMaterialInstances>,
) {
    for (entity, own, swap) in &meshes {
        if let Some(instance) = instances.instances.get_mut(&MainEntity::from(entity)) {
            instance.asset_id = if swap.is_on { swap.cutaway } else { own.id().untyped() };
        }
    }
}
