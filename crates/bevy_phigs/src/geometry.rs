//! Ray and region queries against the triangles of the scene's meshes.
//!
//! Openings and chase cameras ask what hides a target, and sprites ask which walls are beside them. Bevy's
//! `MeshRayCast` tries every triangle of a mesh, which is too slow for hundreds of rays in a frame.

pub(crate) mod bounds;
mod bvh;
#[cfg(feature = "see_through")]
pub(crate) mod detached;
pub(crate) mod drawn;
pub(crate) mod index;
pub(crate) mod opacity;
pub(crate) mod pose;
mod shape;

use std::cell::Cell;

use bevy::{
    ecs::system::SystemParam,
    mesh::{MeshVertexAttribute, UvChannel, VertexAttributeValues},
    prelude::*,
    render::render_resource::VertexFormat,
};

use self::{
    bounds::Box3,
    index::{Instance, MeshIndex},
    pose::Poses,
    shape::{Sample, Triangles},
};

/// The positions of a solid sprite's vertices. A mesh that has these has only zeros as its ordinary
/// positions.
pub(crate) const SPRITE_POSITION: MeshVertexAttribute =
    MeshVertexAttribute::new("Sprite_Position", 0x7068_6967_7301, VertexFormat::Float32x3);

pub(crate) fn plugin(app: &mut App) {
    app.add_plugins((drawn::plugin, index::plugin));
}

/// The meshes of the scene, where they are in this frame. Use it after [`index::UpdateMeshIndex`].
#[derive(SystemParam)]
pub(crate) struct Geometry<'w, 's> {
    pub index: Res<'w, MeshIndex>,
    pub meshes: Option<Res<'w, Assets<Mesh>>>,
    pub poses: Poses<'w, 's>,
}

impl Geometry<'_, '_> {
    /// The meshes whose boxes reach into a convex region, and that pass `filter`. The region is where
    /// the [`bounds::distance`] from every plane is positive.
    pub fn meshes_in(&self, region: &[Vec4], filter: impl Fn(Entity) -> bool) -> Vec<Placed<'_>> {
        let mut found = Vec::new();
        self.index.visit(region, |entity, instance| {
            if filter(entity) {
                found.extend(self.place(entity, instance));
            }
        });
        found
    }

    /// Visits the meshes that pass `filter`, and whose boxes a ray meets before `end`. `visit` may shorten that.
    pub fn along_ray(
        &self,
        ray: Ray3d,
        end: &Cell<f32>,
        filter: impl Fn(Entity) -> bool,
        mut visit: impl FnMut(Placed),
    ) {
        let recip = ray.direction.recip();
        let meets = |bounds: Box3| bounds.meets_ray(ray.origin, recip, end.get());
        self.index.visit_where(meets, |entity, instance| {
            if filter(entity)
                && let Some(mesh) = self.place(entity, instance)
            {
                visit(mesh);
            }
        });
    }

    /// One entity's mesh.
    #[cfg(feature = "ui")]
    pub fn get(&self, entity: Entity) -> Option<Placed<'_>> {
        self.place(entity, self.index.get(entity)?)
    }

    fn place<'a>(&'a self, entity: Entity, instance: &'a Instance) -> Option<Placed<'a>> {
        let mesh = self.meshes.as_ref()?.get(instance.mesh)?;
        let at_rest = instance.shape.triangles(mesh);
        let triangles = instance.deformed.as_ref().map_or(at_rest, |deformed| {
            deformed.get_or_init(|| {
                at_rest.moved(|positions| {
                    if let Some(world_from_skin) = self.poses.apply(entity, mesh, positions, |i| i)
                    {
                        let local_from_skin = instance.local_from_world * world_from_skin;
                        for position in positions {
                            *position = local_from_skin.transform_point3(*position);
                        }
                    }
                })
            })
        });
        Some(Placed { entity, mesh, instance, triangles })
    }

    /// Adds up to `count` points that are spread evenly over a mesh in its current pose.
    pub fn sample(&self, entity: Entity, count: usize, points: &mut Vec<Vec3>) -> Option<()> {
        let instance = self.index.get(entity)?;
        let mesh = self.meshes.as_ref()?.get(instance.mesh)?;
        let triangles = instance.shape.triangles(mesh);
        let samples = triangles.samples(count);
        let vertex = |i: usize| samples[i / 3].vertices[i % 3] as usize;
        let mut corners: Vec<_> =
            (0..3 * samples.len()).map(|i| triangles.position(vertex(i))).collect();
        let skin = self.poses.apply(entity, mesh, &mut corners, vertex);
        let to_world = skin.unwrap_or(instance.world_from_local);
        points.extend(corners.as_chunks::<3>().0.iter().zip(samples).map(|([a, b, c], sample)| {
            to_world.transform_point3(Mat3::from_cols(*a, *b, *c) * sample.weights)
        }));
        Some(())
    }

    /// A mesh's area in the world. It is exact only for a uniform scale.
    pub fn area(&self, entity: Entity) -> Option<f32> {
        let instance = self.index.get(entity)?;
        let triangles = instance.shape.triangles(self.meshes.as_ref()?.get(instance.mesh)?);
        let volume_scale = instance.world_from_local.matrix3.determinant().abs();
        Some(triangles.area() * volume_scale.powf(2.0 / 3.0))
    }
}

/// One entity's triangles, with their place in the world.
#[derive(Clone, Copy)]
pub(crate) struct Placed<'a> {
    pub entity: Entity,
    mesh: &'a Mesh,
    instance: &'a Instance,
    triangles: &'a Triangles,
}

/// Where a ray crosses a triangle.
#[derive(Clone, Copy)]
pub(crate) struct Crossing {
    /// In lengths of the ray's direction.
    pub distance: f32,
    /// Whether the ray meets the triangle's front, and so enters a closed mesh.
    pub enters: bool,
}

impl Placed<'_> {
    /// Visits each crossing of `origin + t × direction`, for t from 0 to `end`, in no order.
    pub fn cast(
        &self,
        origin: Vec3,
        direction: Vec3,
        end: f32,
        visit: impl FnMut(Crossing, Sample),
    ) {
        if self.instance.bounds.meets_ray(origin, direction.recip(), end) {
            let local = &self.instance.local_from_world;
            let (origin, direction) =
                (local.transform_point3(origin), local.transform_vector3(direction));
            self.triangles.cast(origin, direction, end, visit);
        }
    }

    /// The texture coordinate of a point that [`cast`](Self::cast) found, if the mesh has one on the CPU.
    pub fn uv_at(&self, point: Sample, channel: &UvChannel) -> Option<Vec2> {
        let attribute = match channel {
            UvChannel::Uv0 => Mesh::ATTRIBUTE_UV_0,
            UvChannel::Uv1 => Mesh::ATTRIBUTE_UV_1,
        };
        let Ok(VertexAttributeValues::Float32x2(uvs)) = self.mesh.try_attribute(attribute) else {
            return None;
        };
        let corners = point.vertices.into_iter().zip(point.weights.to_array());
        corners.map(|(vertex, weight)| Some(Vec2::from(*uvs.get(vertex as usize)?) * weight)).sum()
    }

    /// The normal of the triangle that [`cast`](Self::cast) found a point on, in the world.
    pub fn normal_at(&self, point: Sample) -> Vec3 {
        let [a, b, c] = point.vertices.map(|vertex| self.triangles.position(vertex as usize));
        let normal = self.instance.local_from_world.matrix3.transpose() * (b - a).cross(c - a);
        normal.normalize_or_zero()
    }

    /// Visits the triangles that reach into a convex region, and a few that pass close by it.
    pub fn triangles_in(&self, region: &[Vec4], mut visit: impl FnMut([Vec3; 3])) {
        let to_world = &self.instance.world_from_local;
        let planes_to_local = Mat4::from(*to_world).transpose();
        let local: smallvec::SmallVec<[Vec4; 12]> =
            region.iter().map(|&plane| planes_to_local * plane).collect();
        self.triangles.visit(&local, &mut |vertices| {
            visit(self.triangles.corners(vertices).map(|corner| to_world.transform_point3(corner)));
        });
    }

    /// Whether its transform is a reflection, which swaps the faces that Bevy culls.
    pub fn is_mirrored(&self) -> bool {
        self.instance.world_from_local.matrix3.determinant() < 0.0
    }
}

/// Every crossing of a ray with these meshes, nearest first.
pub(crate) fn crossings<'a>(
    meshes: impl IntoIterator<Item = &'a Placed<'a>>,
    origin: Vec3,
    direction: Vec3,
    end: f32,
) -> Vec<Crossing> {
    let mut found = Vec::new();
    for mesh in meshes {
        mesh.cast(origin, direction, end, |crossing, _| found.push(crossing));
    }
    found.sort_unstable_by(|a, b| a.distance.total_cmp(&b.distance));
    found
}

/// The height of the first surface within `depth` below `point`.
pub(crate) fn height_below(meshes: &[Placed], point: Vec3, depth: f32) -> Option<f32> {
    crossings(meshes, point, Vec3::NEG_Y, depth).first().map(|first| point.y - first.distance)
}
