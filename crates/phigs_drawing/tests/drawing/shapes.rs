//! Meshes for the tests and the benchmark.

use std::f32::consts::TAU;

use phigs_drawing::Part;
use phigs_view::glam::*;

#[derive(Clone)]
pub struct Shape {
    pub positions: Vec<Vec3>,
    pub triangles: Vec<[u32; 3]>,
}

impl Shape {
    /// Two triangles to a quad, and no vertex shared between quads.
    pub fn quads(quads: impl IntoIterator<Item = [Vec3; 4]>) -> Self {
        let positions: Vec<Vec3> = quads.into_iter().flatten().collect();
        let firsts = (0..positions.len() as u32).step_by(4);
        Self {
            triangles: firsts.flat_map(|i| [[i, i + 1, i + 2], [i, i + 2, i + 3]]).collect(),
            positions,
        }
    }

    /// From −1 to 1.
    pub fn cube() -> Self {
        let face = |n: Vec3| {
            [(1.0, 1.0), (-1.0, 1.0), (-1.0, -1.0), (1.0, -1.0)]
                .map(|(a, b)| n + n.yzx() * a + n.zxy() * b)
        };
        Self::quads(Vec3::AXES.into_iter().flat_map(|axis| [face(axis), face(-axis)]))
    }

    /// With a seam where the angles come round, as UVs would leave.
    pub fn torus(around: u32, across: u32) -> Self {
        let point = |i: u32| {
            let (a, b) = (
                (i / (across + 1)) as f32 / around as f32 * TAU,
                (i % (across + 1)) as f32 / across as f32 * TAU,
            );
            vec3(a.cos(), 0.0, a.sin()) * (1.0 + 0.4 * b.cos()) + Vec3::Y * 0.4 * b.sin()
        };
        let corners = (0..around).flat_map(|a| (0..across).map(move |b| a * (across + 1) + b));
        let next = across + 1;
        Self {
            positions: (0..(around + 1) * next).map(point).collect(),
            triangles: corners
                .flat_map(|i| [[i, i + 1, i + next + 1], [i, i + next + 1, i + next]])
                .collect(),
        }
    }

    pub fn part(&self) -> Part {
        Part::triangles(&self.positions[..], &self.triangles[..])
    }

    pub fn faces(&self, transform: Affine3A) -> impl Iterator<Item = [DVec3; 3]> {
        let place = move |i: u32| {
            transform.as_daffine3().transform_point3(self.positions[i as usize].as_dvec3())
        };
        self.triangles.iter().map(move |triangle| triangle.map(place))
    }
}
