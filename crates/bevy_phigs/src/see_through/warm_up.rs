//! Compiling a mesh's pipelines before it changes between its own material and its cutaway material.
//!
//! Bevy compiles only what a view draws. So for each kind of mesh two proxies are drawn in every view,
//! one with each material. They have a single triangle with no area.

use std::{
    hash::BuildHasher,
    sync::{Arc, Weak},
};

use bevy::{
    camera::visibility::{RenderLayers, VisibilityRange},
    mesh::{Indices, PrimitiveTopology, morph::MeshMorphWeights, skinning::SkinnedMesh},
    pbr::Lightmap,
    platform::{collections::HashMap, hash::FixedHasher},
    prelude::*,
};

use crate::materials::{Proxy, compilation::Spawned};

/// Meshes of one kind have the same pipelines.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Kind {
    /// A hash of what the material gives its pipeline's key.
    material: u64,
    /// A hash of the vertex layout, and of the components that change the pipeline.
    mesh: u64,
}

/// The components of a mesh that decide which views draw it, and with which pipelines.
pub(super) type Parts<'a> = (
    &'a Mesh3d,
    Option<&'a RenderLayers>,
    Option<&'a SkinnedMesh>,
    Option<&'a MeshMorphWeights>,
    Option<&'a VisibilityRange>,
    Option<&'a Lightmap>,
);

/// When a kind's proxies were spawned. They are despawned once no mesh holds this.
pub(super) type WarmUpHandle = Arc<Spawned>;

/// The two proxies for each kind of mesh.
#[derive(Resource, Default)]
pub(super) struct WarmUps(HashMap<Kind, (Weak<Spawned>, [Entity; 2])>);

impl WarmUps {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Finds or spawns the proxies for a mesh. `material` is a hash of its material's pipeline key.
    /// Returns `None` while the mesh is loading.
    pub fn of(
        &mut self,
        (handle, layers, skin, morphs, range, lightmap): Parts,
        material: u64,
        (own, cutaway): (impl Bundle, impl Bundle),
        now: Spawned,
        meshes: &mut Assets<Mesh>,
        commands: &mut Commands,
    ) -> Option<WarmUpHandle> {
        let mesh = meshes.get(handle)?;
        let fades = range.is_some_and(|range| !range.is_abrupt());
        // The joints and weights of one character may be despawned before another's.
        let owner = (skin.and_then(|skin| skin.joints.first()), morphs.map(|_| handle.id()));
        let components =
            (layers.map(RenderLayers::bits), owner, fades, lightmap.map(|it| it.bicubic_sampling));
        let kind =
            Kind { material, mesh: FixedHasher.hash_one((layout(handle, mesh), components)) };
        if let Some(known) = self.0.get(&kind).and_then(|(warming, _)| warming.upgrade()) {
            return Some(known);
        }

        // A mesh whose vertices have gone to the GPU cannot be copied, so it is shrunk to a point.
        let mesh =
            without_area(mesh).map_or_else(|| handle.clone(), |mesh| Mesh3d(meshes.add(mesh)));
        let pose = GlobalTransform::from_scale(Vec3::splat(1e-9));
        let proxies = [commands.spawn(own).id(), commands.spawn(cutaway).id()];
        for proxy in proxies {
            let mut proxy = commands.entity(proxy);
            proxy.insert((
                Proxy,
                mesh.clone(),
                Transform::from(pose),
                layers.cloned().unwrap_or_default(),
            ));
            skin.map(|skin| proxy.insert(skin.clone()));
            morphs.map(|morphs| proxy.insert(morphs.clone()));
            lightmap.map(|lightmap| proxy.insert(lightmap.clone()));
            if fades {
                let (start_margin, end_margin) = (0.0..0.0, 1e12..2e12);
                proxy.insert(VisibilityRange { start_margin, end_margin, use_aabb: false });
            }
        }
        let warming = Arc::new(now);
        let old = self.0.insert(kind, (Arc::downgrade(&warming), proxies));
        old.into_iter().for_each(|(_, proxies)| despawn(proxies, commands));
        Some(warming)
    }
}

pub(super) fn despawn_unused(mut warm_ups: ResMut<WarmUps>, mut commands: Commands) {
    for (_, (_, proxies)) in warm_ups.0.extract_if(|_, (warming, _)| warming.strong_count() == 0) {
        despawn(proxies, &mut commands);
    }
}

fn despawn(proxies: [Entity; 2], commands: &mut Commands) {
    for proxy in proxies {
        if let Ok(mut proxy) = commands.get_entity(proxy) {
            proxy.try_despawn();
        }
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
