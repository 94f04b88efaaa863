//! Compiling a mesh's pipelines before it changes to another material, so that it does not blink.
//!
//! Bevy compiles only what a view draws. So for each kind of mesh and material a proxy is drawn in every view. It has
//! a single triangle with no area. [`Compilation`](super::compilation::Compilation) says when its pipelines are ready.

use std::{
    any::TypeId,
    hash::{BuildHasher, Hash},
    sync::{Arc, Weak},
};

use bevy::{
    camera::visibility::{RenderLayers, VisibilityRange},
    mesh::{Indices, PrimitiveTopology, morph::MeshMorphWeights, skinning::SkinnedMesh},
    pbr::Lightmap,
    platform::{collections::HashMap, hash::FixedHasher},
    prelude::*,
};

use super::{AssignMaterials, Proxy, compilation::Spawned, cut_group::AssignCutGroups};

/// The components of a mesh that decide which views draw it, and with which pipelines.
pub(crate) type Parts<'a> = (
    &'a Mesh3d,
    Option<&'a RenderLayers>,
    Option<&'a SkinnedMesh>,
    Option<&'a MeshMorphWeights>,
    Option<&'a VisibilityRange>,
    Option<&'a Lightmap>,
);

/// When a proxy was spawned. The proxy is despawned once nothing holds this.
pub(crate) type WarmUp = Arc<Spawned>;

/// The proxy for each hash of what pipelines depend on.
#[derive(Resource, Default)]
pub(crate) struct WarmUps(HashMap<u64, (Weak<Spawned>, Entity)>);

impl WarmUps {
    /// Finds or spawns the proxy for a mesh and a material. `key` is all in the material that its pipelines depend on.
    /// Returns `None` while the mesh is loading.
    pub fn start<M: Material>(
        &mut self,
        (handle, layers, skin, morphs, range, lightmap): Parts,
        (key, material): (impl Hash, impl FnOnce() -> Handle<M>),
        now: Spawned,
        meshes: &mut Assets<Mesh>,
        commands: &mut Commands,
    ) -> Option<WarmUp> {
        let mesh = meshes.get(handle)?;
        let fades = range.is_some_and(|range| !range.is_abrupt());
        // The joints and weights of one character may be despawned before another's.
        let owner = (skin.and_then(|skin| skin.joints.first()), morphs.map(|_| handle.id()));
        let components =
            (layers.map(RenderLayers::bits), owner, fades, lightmap.map(|it| it.bicubic_sampling));
        let kind = FixedHasher.hash_one((TypeId::of::<M>(), key, layout(handle, mesh), components));
        // A game may despawn every mesh when it changes level.
        let known = self.0.get(&kind).filter(|(_, proxy)| commands.get_entity(*proxy).is_ok());
        if let Some(known) = known.and_then(|(warm_up, _)| warm_up.upgrade()) {
            return Some(known);
        }

        // A mesh whose vertices have gone to the GPU cannot be copied, so it is shrunk to a point.
        let mesh =
            without_area(mesh).map_or_else(|| handle.clone(), |mesh| Mesh3d(meshes.add(mesh)));
        let (pose, layers) =
            (Transform::from_scale(Vec3::splat(1e-9)), layers.cloned().unwrap_or_default());
        let mut proxy = commands.spawn((Proxy, mesh, MeshMaterial3d(material()), pose, layers));
        skin.map(|skin| proxy.insert(skin.clone()));
        morphs.map(|morphs| proxy.insert(morphs.clone()));
        lightmap.map(|lightmap| proxy.insert(lightmap.clone()));
        if fades {
            let (start_margin, end_margin) = (0.0..0.0, 1e12..2e12);
            proxy.insert(VisibilityRange { start_margin, end_margin, use_aabb: false });
        }
        let warm_up = Arc::new(now);
        if let Some((_, old)) = self.0.insert(kind, (Arc::downgrade(&warm_up), proxy.id())) {
            commands.entity(old).try_despawn();
        }
        Some(warm_up)
    }
}

pub(super) fn install(app: &mut App) {
    let despawn = despawn_unused.run_if(|all: Res<WarmUps>| !all.0.is_empty());
    app.init_resource::<WarmUps>().add_systems(AssignMaterials, despawn.before(AssignCutGroups));
}

fn despawn_unused(mut warm_ups: ResMut<WarmUps>, mut commands: Commands) {
    for (_, (_, proxy)) in warm_ups.0.extract_if(|_, (warm_up, _)| warm_up.strong_count() == 0) {
        commands.entity(proxy).try_despawn();
    }
}

/// A hash of a mesh's vertex layout. A mesh whose vertices have gone to the GPU is unlike any other.
fn layout(handle: &Mesh3d, mesh: &Mesh) -> u64 {
    let Ok(attributes) = mesh.try_attributes() else { return FixedHasher.hash_one(handle.id()) };
    let start = FixedHasher.hash_one(mesh.primitive_topology());
    attributes.fold(start, |hash, (one, _)| FixedHasher.hash_one((hash, one.id, one.format)))
}

/// A mesh with the same pipelines that draws nothing.
fn without_area(mesh: &Mesh) -> Option<Mesh> {
    let has_morphs = mesh.try_has_morph_targets().ok()?;
    if mesh.primitive_topology() != PrimitiveTopology::TriangleList || mesh.count_vertices() == 0 {
        return None;
    }
    let mut copy = mesh.clone().with_inserted_indices(Indices::U16(vec![0; 3]));
    if !has_morphs {
        copy.try_duplicate_vertices().ok()?;
    }
    Some(copy)
}
