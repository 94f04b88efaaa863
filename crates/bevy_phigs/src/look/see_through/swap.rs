//! Choosing, for each mesh, between the game's material and its twin.
//!
//! A shader that may leave pixels out is slower, so only the meshes that a cut reaches need the twin.
//! But Bevy does not draw a mesh while its pipeline compiles. So of the like meshes that a camera sees,
//! one always has the twin, which keeps that pipeline ready. And a mesh goes back to the game's material
//! only while another is drawn with it.

use std::{any::TypeId, hash::BuildHasher};

use bevy::{
    asset::UntypedAssetId,
    camera::{
        primitives::Aabb,
        visibility::{NoCpuCulling, NoFrustumCulling, VisibleEntities},
    },
    ecs::{
        archetype::{Archetype, ArchetypeId},
        entity::EntityHashSet,
    },
    mesh::skinning::SkinnedMesh,
    platform::{collections::HashMap, hash::FixedHasher},
    prelude::*,
};

use super::{cuts::Cuts, groups::Group, opening::Span};

#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Swapping;

/// A mesh's twin, and whether the mesh is drawn with it.
#[derive(Component)]
pub(super) struct Swap {
    pub twin: UntypedAssetId,
    pub is_on: bool,
}

/// Meshes that agree in material, vertex layout and components have the same pipelines.
type Kind = (UntypedAssetId, u64, ArchetypeId);

#[derive(Default)]
pub(super) struct Scratch {
    /// What one camera sees.
    seen: Vec<(Entity, Kind, bool)>,
    /// For each kind there: whether one is drawn with the game's material, and whether one will have
    /// the twin.
    kinds: HashMap<Kind, (bool, bool)>,
    wanted: EntityHashSet,
    before: EntityHashSet,
}

pub(super) fn choose(
    cameras: Query<(&Camera, &GlobalTransform, &VisibleEntities, Option<&Cuts>)>,
    mut meshes: Query<(&mut Swap, &mut Mesh3d, &Group, &Archetype)>,
    boxes: Query<(&Aabb, &GlobalTransform), (Without<SkinnedMesh>, Without<NoFrustumCulling>)>,
    unlisted: Query<Entity, (With<Swap>, With<NoCpuCulling>)>,
    assets: Res<Assets<Mesh>>,
    mut scratch: Local<Scratch>,
) {
    let Scratch { seen, kinds, wanted, before } = &mut *scratch;
    // Only the GPU knows which cameras see these.
    wanted.extend(&unlisted);
    for (camera, eye, visible, cuts) in cameras.iter().filter(|(camera, ..)| camera.is_active) {
        let clip_from_world = camera.clip_from_view() * eye.to_matrix().inverse();
        for &entity in visible.iter(TypeId::of::<Mesh3d>()) {
            let Ok((swap, mesh, &group, archetype)) = meshes.get(entity) else { continue };
            let span = || boxes.get(entity).ok().map(|(at, pose)| Span::of(at, &pose.affine()));
            let is_cut = cuts.is_some_and(|cuts| {
                let mut openings = cuts.openings_in(group);
                cuts.fade_of(group) > 0.0
                    || openings.any(|one| span().is_none_or(|at| one.reaches(at, clip_from_world)))
            });
            let kind = (swap.twin, layout(mesh, &assets), archetype.id());
            let (has_own, has_twin) = kinds.entry(kind).or_default();
            *has_own |= !swap.is_on;
            *has_twin |= is_cut;
            if is_cut {
                wanted.insert(entity);
            } else {
                seen.push((entity, kind, swap.is_on));
            }
        }
        // The mesh that keeps the pipeline ready changes only when it has to.
        seen.sort_by_key(|(.., is_on)| !is_on);
        for (entity, kind, _) in seen.drain(..) {
            let (has_own, has_twin) = kinds.entry(kind).or_default();
            if !std::mem::replace(has_twin, true) || !*has_own {
                wanted.insert(entity);
            }
        }
        kinds.clear();
    }
    for &entity in wanted.union(before) {
        if let Ok((mut swap, mut mesh, ..)) = meshes.get_mut(entity)
            && swap.is_on != wanted.contains(&entity)
        {
            swap.is_on ^= true;
            // This has Bevy find its pipelines and its bindings again.
            mesh.set_changed();
        }
    }
    std::mem::swap(wanted, before);
    wanted.clear();
}

/// A mesh whose data has gone to the GPU counts as unlike any other.
fn layout(mesh: &Mesh3d, assets: &Assets<Mesh>) -> u64 {
    let known = assets.get(mesh).and_then(|mesh| {
        let start = FixedHasher.hash_one(mesh.primitive_topology());
        let attributes = mesh.try_attributes().ok()?;
        Some(attributes.fold(start, |hash, (one, _)| FixedHasher.hash_one((hash, one.id))))
    });
    known.unwrap_or_else(|| FixedHasher.hash_one(mesh.id()))
}
