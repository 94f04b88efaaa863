//! The triangles of one mesh asset.

use std::sync::OnceLock;

use bevy::{asset::RenderAssetUsages, mesh::PrimitiveTopology, prelude::*};

use super::{
    Crossing, SPRITE_POSITION,
    bounds::{Box3, distance},
    bvh::Bvh,
};
use crate::version::bounds_of;

/// The most points that are sampled on one mesh.
const MAX_SAMPLES: usize = 512;

/// What all the instances of a mesh share. Its triangles are read when a query first reaches it.
pub(super) struct Shape {
    pub bounds: Box3,
    /// Whether its vertices could be read. If not, its box stands in for them.
    pub is_exact: bool,
    triangles: OnceLock<Triangles>,
}

impl Shape {
    pub fn new(mesh: &Mesh) -> Option<Self> {
        let is_exact = positions_of(mesh).is_some();
        let bounds = match sprite_positions(mesh) {
            Some(positions) => Box3::enclosing(positions.iter().copied().map(Vec3::from)),
            None => bounds_of(mesh)?.into(),
        };
        let shape = Self { bounds, is_exact, triangles: default() };
        // Bevy is about to move the vertices of such a mesh to the GPU.
        if !mesh.asset_usage.contains(RenderAssetUsages::MAIN_WORLD) {
            shape.triangles(mesh);
        }
        Some(shape)
    }

    /// Its triangles, if a query has read them.
    #[cfg(feature = "see_through")]
    pub fn known_triangles(&self) -> Option<&Triangles> {
        self.triangles.get()
    }

    pub fn triangles(&self, mesh: &Mesh) -> &Triangles {
        self.triangles.get_or_init(|| {
            let cuboid = || {
                let size = self.bounds.size().max(Vec3::splat(1e-4));
                Mesh::from(Cuboid::from_size(size)).translated_by(self.bounds.center())
            };
            Triangles::read(mesh).or_else(|| Triangles::read(&cuboid())).unwrap_or_default()
        })
    }
}

pub(super) fn positions_of(mesh: &Mesh) -> Option<&[[f32; 3]]> {
    sprite_positions(mesh)
        .or_else(|| mesh.try_attribute(Mesh::ATTRIBUTE_POSITION).ok()?.as_float3())
}

fn sprite_positions(mesh: &Mesh) -> Option<&[[f32; 3]]> {
    mesh.try_attribute(SPRITE_POSITION).ok()?.as_float3()
}

/// A point on a triangle, as a weighted sum of its vertices.
#[derive(Clone, Copy)]
pub(crate) struct Sample {
    pub vertices: [u32; 3],
    pub weights: Vec3,
}

/// A mesh's triangles in its own space.
#[derive(Default)]
pub(crate) struct Triangles {
    positions: Vec<Vec3>,
    list: Vec<[u32; 3]>,
    /// The same triangles, once a query has needed only some of them.
    tree: OnceLock<Bvh<[u32; 3]>>,
    /// Their total area, and points that are spread over it.
    surface: OnceLock<(f32, Vec<Sample>)>,
}

impl Triangles {
    fn read(mesh: &Mesh) -> Option<Self> {
        let positions: Vec<Vec3> = positions_of(mesh)?.iter().copied().map(Vec3::from).collect();
        let indices: Vec<u32> = match mesh.try_indices_option().ok()? {
            Some(indices) => indices.iter().map(|index| index as u32).collect(),
            None => (0..positions.len() as u32).collect(),
        };
        let triangles = match mesh.primitive_topology() {
            PrimitiveTopology::TriangleList => indices.as_chunks().0.to_vec(),
            PrimitiveTopology::TriangleStrip => (indices.array_windows().zip(0..))
                .map(|(&[a, b, c], i)| if i % 2 == 0 { [a, b, c] } else { [b, a, c] })
                .collect(),
            _ => Vec::new(),
        };
        Some(Self::new(positions, triangles.iter()))
    }

    /// Leaves out each triangle that has a missing vertex, or one that is too far away to compute with.
    fn new<'a>(positions: Vec<Vec3>, triangles: impl Iterator<Item = &'a [u32; 3]>) -> Self {
        let is_usable = |&vertex: &u32| {
            positions
                .get(vertex as usize)
                .is_some_and(|p| p.abs().max_element() < 1e18 && p.is_finite())
        };
        let list = triangles.copied().filter(|triangle| triangle.iter().all(is_usable)).collect();
        Self { positions, list, ..default() }
    }

    pub(super) fn list(&self) -> &[[u32; 3]] {
        &self.list
    }

    fn tree(&self) -> &Bvh<[u32; 3]> {
        let boxed = self.list.iter().map(|&it| (Box3::enclosing(self.corners(it)), it));
        self.tree.get_or_init(|| Bvh::new(boxed))
    }

    /// A copy whose vertices `change` has moved.
    pub(super) fn moved(&self, change: impl FnOnce(&mut [Vec3])) -> Self {
        let mut positions = self.positions.clone();
        change(&mut positions);
        Self::new(positions, self.list().iter())
    }

    pub(super) fn position(&self, vertex: usize) -> Vec3 {
        self.positions[vertex]
    }

    pub(super) fn corners(&self, [a, b, c]: [u32; 3]) -> [Vec3; 3] {
        [self.positions[a as usize], self.positions[b as usize], self.positions[c as usize]]
    }

    pub(super) fn cast(
        &self,
        from: Vec3,
        way: Vec3,
        end: f32,
        mut visit: impl FnMut(Crossing, Sample),
    ) {
        let recip = way.recip();
        self.tree().visit(
            |bounds| bounds.meets_ray(from, recip, end),
            |&vertices| {
                if let Some((crossing, weights)) = cross(self.corners(vertices), from, way)
                    && (0.0..=end).contains(&crossing.distance)
                {
                    visit(crossing, Sample { vertices, weights });
                }
            },
        );
    }

    pub(super) fn visit(&self, region: &[Vec4], visit: &mut dyn FnMut([u32; 3])) {
        self.tree().visit(
            |bounds| bounds.reaches(region),
            |&triangle| {
                let corners = self.corners(triangle);
                if region.iter().all(|&plane| corners.iter().any(|&at| distance(plane, at) >= 0.0))
                {
                    visit(triangle);
                }
            },
        );
    }

    pub(super) fn area(&self) -> f32 {
        self.surface().0
    }

    /// Up to `count` points, spread evenly by area.
    pub(super) fn samples(&self, count: usize) -> &[Sample] {
        let all = &self.surface().1;
        &all[..count.min(all.len())]
    }

    fn surface(&self) -> &(f32, Vec<Sample>) {
        self.surface.get_or_init(|| {
            let (triangles, mut total) = (Vec::from_iter(self.tree().items().copied()), 0.0);
            let running_area = triangles.iter().map(|&triangle| {
                let [a, b, c] = self.corners(triangle);
                total += (b - a).cross(c - a).length() / 2.0;
                total
            });
            let running_area: Vec<f32> = running_area.collect();
            // These are the steps of the R3 sequence, any run of which fills a cube evenly.
            let steps = vec3(0.819_172_5, 0.671_043_6, 0.549_700_5);
            let samples = (0..MAX_SAMPLES).filter_map(|i| {
                let [share, u, v] = (steps * i as f32 + 0.5).fract().to_array();
                let triangle = running_area.partition_point(|&area| area <= share * total);
                let (u, v) = if u + v > 1.0 { (1.0 - u, 1.0 - v) } else { (u, v) };
                Some(Sample {
                    vertices: *triangles.get(triangle)?,
                    weights: vec3(1.0 - u - v, u, v),
                })
            });
            (total, samples.collect())
        })
    }
}

/// Where a line crosses a triangle, and the corners' weights there, by the method of Möller and Trumbore.
fn cross([a, b, c]: [Vec3; 3], origin: Vec3, direction: Vec3) -> Option<(Crossing, Vec3)> {
    let (ab, ac, offset) = (b - a, c - a, origin - a);
    let (p, q) = (direction.cross(ac), offset.cross(ab));
    let determinant = ab.dot(p);
    let (u, v) = (offset.dot(p) / determinant, direction.dot(q) / determinant);
    // The tolerance keeps a ray from slipping between two triangles that share an edge.
    (u >= -1e-6 && v >= -1e-6 && u + v <= 1.000_001).then(|| {
        let crossing = Crossing { distance: ac.dot(q) / determinant, enters: determinant > 0.0 };
        (crossing, vec3(1.0 - u - v, u, v))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ray_enters_and_leaves_a_sphere_where_geometry_says() {
        let sphere = Triangles::read(&Sphere::new(2.0).mesh().uv(128, 64)).unwrap();
        let mut found = Vec::new();
        sphere.cast(vec3(1.2, 0.01, -5.0), Vec3::Z, 10.0, |at, _| {
            found.push((at.enters, at.distance))
        });
        found.sort_by_key(|(enters, _)| !enters);
        let [(true, near), (false, far)] = found[..] else { panic!("{found:?}") };
        assert!(vec2(near, far).abs_diff_eq(vec2(3.4, 6.6), 0.01), "{found:?}");
    }

    #[test]
    fn samples_are_shared_among_faces_by_area() {
        let slab = Triangles::read(&Cuboid::new(4.0, 1.0, 4.0).into()).unwrap();
        let on_top = slab
            .samples(240)
            .iter()
            .filter(|sample| slab.corners(sample.vertices).iter().all(|corner| corner.y > 0.0));
        assert!((slab.area() - 48.0).abs() < 1e-4 && on_top.count().abs_diff(80) <= 4);
    }
}
