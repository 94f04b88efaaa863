//! The proxies that go with a clip: one for its caps, and a stand-in that casts the shadow of each tall mesh that it
//! cuts through.
//!
//! A proxy has the vertex layout and the material of the mesh that it comes from, so it needs no new pipeline.

use std::{any::TypeId, sync::Arc};

use bevy::{
    asset::UntypedAssetId,
    camera::visibility::RenderLayers,
    light::{NotShadowCaster, NotShadowReceiver},
    math::Affine3A,
    mesh::{Indices, PrimitiveTopology, VertexAttributeValues},
    platform::collections::HashMap,
    prelude::*,
};

use super::{
    SeeThrough,
    clip::{Clip, caps::Cap},
    cuts::Cuts,
    swap::CutawaySwap,
};
use crate::{
    geometry::{SPRITE_POSITION, index::MeshIndex},
    materials::{Proxy, cut_group::CutGroup},
};

/// A mesh that reaches no more than this share of the target's size above a cut keeps its whole shadow.
const STUB: f32 = 0.5;
/// A triangle that crosses a cut is part of a wall if its unit normal rises less than this.
const UPRIGHT: f32 = 0.35;

/// Marks a proxy of a camera's clip.
#[derive(Component, Clone, Copy)]
#[require(Proxy)]
pub(super) struct ClipProxy {
    pub camera: Entity,
    /// A stand-in is drawn only into shadow maps.
    pub is_stand_in: bool,
}

/// The proxies of one clip.
pub(super) struct Made {
    pub camera: Entity,
    clip: Arc<Clip>,
    proxies: Vec<Entity>,
    /// The cutaway material of each cap's mesh, if it had one yet.
    materials: Vec<Option<UntypedAssetId>>,
    /// The meshes that cast no shadow of their own for the camera. It is `None` if the clip leaves shadows alone.
    pub unshaded: Option<Vec<Entity>>,
}

/// The proxies of every camera's clips.
#[derive(Resource, Default)]
pub(super) struct ClipMeshes(pub Vec<Made>);

type Source<'a> = (
    (&'a Mesh3d, &'a GlobalTransform, &'a CutGroup),
    (&'a CutawaySwap, Option<&'a RenderLayers>, Has<NotShadowCaster>),
);

/// Spawns the proxies of each new clip, and despawns those of each clip that is over.
pub(super) fn spawn(
    mut commands: Commands,
    cameras: Query<(Entity, &Cuts, &SeeThrough)>,
    (sources, alive): (Query<Source>, Query<(), With<ClipProxy>>),
    (mut meshes, index): (ResMut<Assets<Mesh>>, Res<MeshIndex>),
    mut made: ResMut<ClipMeshes>,
) {
    let mut old = std::mem::take(&mut made.0);
    for (camera, cuts, settings) in &cameras {
        let storeys =
            cuts.storeys.iter().map(|(clip, _)| clip).filter(|_| !settings.storey_shadows);
        let lowest = storeys.min_by(|a, b| a.height.total_cmp(&b.height));
        for clip in cuts.clips() {
            let is_unshaded = lowest == Some(clip);
            let material =
                |cap: &Cap| sources.get(cap.mesh).ok().map(|(_, (swap, ..))| swap.cutaway);
            let materials = || clip.caps.iter().map(material);
            let is_current = |it: &Made| {
                (it.camera, &it.clip, it.unshaded.is_some()) == (camera, clip, is_unshaded)
                    && it.proxies.iter().all(|&proxy| alive.contains(proxy))
                    && materials().eq(it.materials.iter().copied())
            };
            if let Some(known) = old.iter().position(is_current) {
                made.0.push(old.swap_remove(known));
                continue;
            }
            let mut spawner = Spawner {
                commands: &mut commands,
                meshes: &mut meshes,
                sources: &sources,
                camera,
                spawned: Vec::new(),
            };
            spawner.caps(clip);
            let unshaded = is_unshaded.then(|| spawner.stand_ins(clip, &index));
            made.0.push(Made {
                camera,
                clip: clip.clone(),
                proxies: spawner.spawned,
                materials: materials().collect(),
                unshaded,
            });
        }
    }
    for proxy in old.into_iter().flat_map(|it| it.proxies) {
        commands.entity(proxy).try_despawn();
    }
}

struct Spawner<'a, 'w, 's, 'qw, 'qs, 'q> {
    commands: &'a mut Commands<'w, 's>,
    meshes: &'a mut Assets<Mesh>,
    sources: &'a Query<'qw, 'qs, Source<'q>>,
    camera: Entity,
    spawned: Vec<Entity>,
}

impl Spawner<'_, '_, '_, '_, '_, '_> {
    /// Spawns a proxy with the render layers of `source`, and with its component of the type `material`.
    fn proxy(&mut self, source: Entity, material: TypeId, mesh: Mesh, rest: impl Bundle) {
        let proxy = self.commands.spawn((Mesh3d(self.meshes.add(mesh)), rest)).id();
        self.commands.entity(source).queue_silenced(move |mut source: EntityWorldMut| {
            source.clone_with_opt_in(proxy, move |copy| {
                copy.allow::<RenderLayers>().allow_by_ids([material]);
            });
        });
        self.spawned.push(proxy);
    }

    fn caps(&mut self, clip: &Clip) {
        let mut batches = HashMap::<_, Vec<&Cap>>::new();
        for cap in &clip.caps {
            if let Ok(((mesh, ..), (swap, layers, _))) = self.sources.get(cap.mesh) {
                let key = (mesh.id(), swap.cutaway, layers.map(|it| it.bits().to_vec()));
                batches.entry(key).or_default().push(cap);
            }
        }
        for ((mesh, ..), caps) in batches {
            let (source, marker) =
                (caps[0].mesh, ClipProxy { camera: self.camera, is_stand_in: false });
            if let Some(mesh) = self.meshes.get(mesh).and_then(|mesh| cap_mesh(mesh, &caps))
                && let Ok((_, (swap, ..))) = self.sources.get(source)
            {
                // The part of a wall that is cut away would shade its cap.
                let rest = (marker, NotShadowReceiver);
                self.proxy(source, swap.components[1], mesh, rest);
            }
        }
    }

    /// Returns the meshes whose own shadows have to go.
    fn stand_ins(&mut self, clip: &Clip, index: &MeshIndex) -> Vec<Entity> {
        let mut unshaded = index.entities_in(&clip.bounds.planes());
        unshaded.retain(|&entity| {
            let (Ok(((mesh, pose, group), (swap, _, false))), Some(bounds)) =
                (self.sources.get(entity), index.bounds(entity))
            else {
                return false;
            };
            if !group.has_storeys() || clip.removes_all(bounds) {
                return group.has_storeys();
            }
            // A floor that the outline ends in has to go, however thin it is.
            let is_wall = bounds.min.y < clip.height - clip.size
                && bounds.size().xz().min_element() < 1.5 * clip.size;
            let is_stub = is_wall && bounds.max.y < clip.height + STUB * clip.size;
            let mesh = self.meshes.get(mesh).filter(|_| !is_stub && index.is_rigid(entity));
            let Some(rest) = mesh.and_then(|mesh| without_top(mesh, pose.affine(), clip)) else {
                return false;
            };
            if rest.indices().is_some_and(|indices| !indices.is_empty()) {
                let marker = ClipProxy { camera: self.camera, is_stand_in: true };
                self.proxy(entity, swap.components[0], rest, (marker, pose.compute_transform()));
            }
            true
        });
        unshaded
    }
}

/// A copy of a mesh, if it is a list of triangles whose vertices can be read.
fn readable_copy(mesh: &Mesh) -> Option<Mesh> {
    let is_plain = mesh.primitive_topology() == PrimitiveTopology::TriangleList
        && !mesh.try_has_morph_targets().ok()?
        && !mesh.try_contains_attribute(SPRITE_POSITION).ok()?;
    mesh.try_attribute(Mesh::ATTRIBUTE_POSITION).ok()?.as_float3()?;
    is_plain.then(|| mesh.clone())
}

/// The faces of some caps, with the layout of the mesh that they close. Each has the colour of a triangle of that.
fn cap_mesh(source: &Mesh, caps: &[&Cap]) -> Option<Mesh> {
    let corners = caps.iter().flat_map(|&cap| {
        cap.faces
            .iter()
            .flat_map(move |face| [0, 1, 2, 0, 2, 3].map(|i| (cap, face.corners[i], face.normal)))
    });
    let count = source.try_attribute(Mesh::ATTRIBUTE_POSITION).ok()?.len() as u32;
    // The mesh may have been replaced since the caps were found.
    if corners.clone().next().is_none()
        || caps.iter().flat_map(|cap| cap.vertices).any(|it| it >= count)
    {
        return None;
    }
    let indices = Indices::U32(corners.clone().map(|(cap, ..)| cap.vertices[0]).collect());
    let mut mesh = readable_copy(source)?.with_inserted_indices(indices);
    mesh.try_duplicate_vertices().ok()?;
    let uvs = match source.attribute(Mesh::ATTRIBUTE_UV_0) {
        Some(VertexAttributeValues::Float32x2(uvs)) => &uvs[..],
        _ => &[],
    };
    for (attribute, values) in mesh.attributes_mut() {
        let is = |known: bevy::mesh::MeshVertexAttribute| known.id == attribute.id;
        let corners = corners.clone();
        match values {
            VertexAttributeValues::Float32x3(values) if is(Mesh::ATTRIBUTE_POSITION) => {
                *values = corners.map(|(_, point, _)| point.into()).collect();
            }
            VertexAttributeValues::Float32x3(values) if is(Mesh::ATTRIBUTE_NORMAL) => {
                *values = corners.map(|(.., normal)| normal.into()).collect();
            }
            VertexAttributeValues::Snorm8x4(values) if is(Mesh::ATTRIBUTE_NORMAL) => {
                *values =
                    corners.map(|(.., it)| (it * 127.0).extend(0.0).as_i8vec4().into()).collect();
            }
            VertexAttributeValues::Float32x4(values) if is(Mesh::ATTRIBUTE_TANGENT) => {
                *values = corners
                    .map(|(.., normal)| normal.any_orthonormal_vector().extend(1.0).into())
                    .collect();
            }
            VertexAttributeValues::Float32x2(values) if is(Mesh::ATTRIBUTE_UV_0) => {
                let uv = |vertex: u32| uvs.get(vertex as usize).map_or(Vec2::ZERO, |&it| it.into());
                let middle = |cap: &Cap| cap.vertices.map(uv).into_iter().sum::<Vec2>() / 3.0;
                *values = corners.map(|(cap, ..)| middle(cap).into()).collect();
            }
            _ => {}
        }
    }
    Some(mesh)
}

/// A copy of a mesh that casts the shadow of what a clip leaves of it. Walls are squashed down to the clip's height, and
/// what else it removes is left out. Returns `None` if the clip removes nothing.
fn without_top(source: &Mesh, world_from_local: Affine3A, clip: &Clip) -> Option<Mesh> {
    let positions = source.try_attribute(Mesh::ATTRIBUTE_POSITION).ok()?.as_float3()?;
    let points: Vec<_> =
        positions.iter().map(|&it| world_from_local.transform_point3(it.into())).collect();
    let removed: Vec<_> = points.iter().map(|&point| clip.removes(point)).collect();
    let mut mesh = readable_copy(source).filter(|_| removed.contains(&true))?;
    let indices: Vec<usize> =
        mesh.indices().map_or((0..points.len()).collect(), |it| it.iter().collect());
    let stays = |triangle: &&[usize; 3]| {
        let [a, b, c] = triangle.map(|vertex| points[vertex]);
        match triangle.iter().filter(|&&vertex| removed[vertex]).count() {
            0 => true,
            3 => false,
            _ => (b - a).cross(c - a).normalize_or_zero().y.abs() < UPRIGHT,
        }
    };
    let triangles =
        indices.as_chunks().0.iter().filter(|it| it.iter().all(|&at| at < points.len()));
    mesh.insert_indices(Indices::U32(
        triangles.filter(stays).flatten().map(|&it| it as u32).collect(),
    ));
    if let Some(VertexAttributeValues::Float32x3(positions)) =
        mesh.attribute_mut(Mesh::ATTRIBUTE_POSITION)
    {
        let local_from_world = world_from_local.inverse();
        for vertex in (0..points.len()).filter(|&vertex| removed[vertex]) {
            positions[vertex] =
                local_from_world.transform_point3(points[vertex].with_y(clip.height)).into();
        }
    }
    Some(mesh)
}
