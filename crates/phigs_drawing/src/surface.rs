//! A part, checked, welded and moved into the working space.

use phigs_view::glam::{DVec3, Vec3};

use crate::{Part, Skipped, space::Space, weld::weld};

pub(crate) const MAX_COORDINATE: f64 = 1e9;
/// The input is `f32`, so things meant to touch can miss by about this share of their coordinates.
const ROUNDING: f64 = 1e-6;

pub(crate) struct Surface {
    pub points: Vec<DVec3>,
    /// Each has an area, and no two have the same corners.
    pub triangles: Vec<[u32; 3]>,
    /// The colour of each.
    pub colors: Vec<[u8; 3]>,
    /// A polyline's segments.
    pub lines: Vec<[u32; 2]>,
    /// How far a point may be from where it was meant to be.
    pub tolerance: f64,
    pub skipped: Skipped,
}

impl Surface {
    pub fn new(part: &Part, space: &Space) -> Self {
        let world_from_part = part.world_from_part.as_daffine3();
        let (mut local_extent, mut extent) = (0f32, 0f64);
        let mut place = |local: &Vec3| {
            let world = world_from_part.transform_point3(local.as_dvec3());
            if !(world.is_finite() && world.abs().max_element() <= MAX_COORDINATE) {
                return DVec3::NAN;
            }
            local_extent = local_extent.max(local.abs().max_element());
            extent = extent.max(world.abs().max_element());
            space.from_world.transform_point3(world)
        };
        let points: Vec<DVec3> = part.positions.iter().map(&mut place).collect();
        let mut surface = Self {
            points,
            triangles: Vec::new(),
            colors: Vec::new(),
            lines: Vec::new(),
            tolerance: extent * ROUNDING,
            skipped: Skipped::default(),
        };
        match &part.triangles {
            Some(triangles) => {
                let welded = weld(&part.positions, f64::from(local_extent) * ROUNDING);
                surface.add_triangles(part, triangles, &welded);
            }
            None => surface.add_polyline(),
        }
        surface
    }

    pub fn corners<const N: usize>(&self, indices: [u32; N]) -> [DVec3; N] {
        indices.map(|index| self.points[index as usize])
    }

    fn add_triangles(&mut self, part: &Part, triangles: &[[u32; 3]], welded: &[u32]) {
        let mut kept = Vec::with_capacity(triangles.len());
        for (number, triangle) in triangles.iter().enumerate() {
            if triangle.iter().any(|&index| index as usize >= welded.len()) {
                self.skipped.bad_index += 1;
                continue;
            }
            let mut triangle = triangle.map(|index| welded[index as usize]);
            let [a, b, c] = self.corners(triangle);
            let longest = (b - a).length_squared().max((c - a).length_squared());
            let twice_area = (b - a).cross(c - a).length_squared();
            if twice_area.is_nan() {
                self.skipped.not_finite += 1;
            } else if twice_area <= longest * longest * ROUNDING * ROUNDING / 100.0 {
                self.skipped.degenerate += 1;
            } else {
                // Nothing depends on the winding, and a face given once for each side is one face.
                triangle.sort_unstable();
                kept.push((triangle, *part.triangle_colors.get(number).unwrap_or(&part.color)));
            }
        }
        kept.sort_unstable();
        kept.dedup_by_key(|(triangle, _)| *triangle);
        (self.triangles, self.colors) = kept.into_iter().unzip();
    }

    fn add_polyline(&mut self) {
        for end in 1..self.points.len() as u32 {
            if self.corners([end - 1, end]).iter().all(|point| point.is_finite()) {
                self.lines.push([end - 1, end]);
            } else {
                self.skipped.not_finite += 1;
            }
        }
    }
}
