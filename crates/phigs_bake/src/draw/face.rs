//! The triangles of posed shapes, as a projection draws them.

use phigs_view::glam::*;

use crate::{
    model::{
        Placed,
        material::{Material, Spot},
    },
    raster::{Band, Outline, bayer_order, map3, snap},
};

/// One triangle of a posed shape, with its place in the picture.
pub(crate) struct Face<'a> {
    placed: &'a Placed<'a>,
    pub material: &'a Material,
    corners: [u32; 3],
    pub outline: Outline,
    /// The depth of each corner, which is larger nearer to the viewer.
    pub nearness: Vec3,
    /// The factors that correct barycentric coordinates for perspective, one for each corner.
    weights: Vec3,
    is_back: bool,
}

/// Calls `each` with every face that has an area. `project` is as for [`Lens::project`](crate::plan::lens::Lens::project).
/// With `culls`, a face that is seen from behind is left out unless its material has two sides.
#[inline(always)]
pub(crate) fn for_each_face<'a>(
    shapes: impl IntoIterator<Item = &'a Placed<'a>>,
    materials: &'a [Material],
    project: impl Fn(Vec3) -> Vec4,
    culls: bool,
    mut each: impl FnMut(Face<'a>),
) {
    let mut drawn = Vec::new();
    for placed in shapes {
        let material = &materials[placed.shape.material];
        drawn.clear();
        drawn.extend(placed.positions.iter().map(|&point| {
            let projected = project(point);
            snap(projected.xy()).map(|at| (at, projected.zw()))
        }));
        for &corners in &placed.shape.triangles {
            let [Some(a), Some(b), Some(c)] = map3(corners, |corner| drawn[corner as usize]) else {
                continue;
            };
            let Some(outline) = Outline::new([a.0, b.0, c.0]) else { continue };
            let is_back = outline.is_anticlockwise() == placed.is_mirrored;
            if !(culls && is_back) || material.is_double_sided {
                let (nearness, weights) = (vec3(a.1.x, b.1.x, c.1.x), vec3(a.1.y, b.1.y, c.1.y));
                each(Face { placed, material, corners, outline, nearness, weights, is_back });
            }
        }
    }
}

impl Face<'_> {
    /// The point of the triangle that is drawn at `place` in the picture.
    #[inline(always)]
    pub fn spot(&self, place: Vec2) -> Spot<'_> {
        let shares = self.outline.shares(place).max(Vec3::ZERO) * self.weights;
        let shares = shares / shares.element_sum().max(f32::MIN_POSITIVE);
        let Self { placed, corners, is_back, .. } = *self;
        Spot { placed, corners, shares, twice_area: self.outline.twice_area(), is_back }
    }

    /// Whether its alpha at a sample reaches its material's `cutoff`, if there is one.
    #[inline(always)]
    pub fn is_solid(&self, band: &Band, sample: IVec2, cutoff: Option<f32>) -> bool {
        cutoff.is_none_or(|cutoff| {
            // Each pixel starts the pattern at another place, or a fence with a bar to a pixel would meet only some of it.
            let start =
                if band.across > 1 { bayer_order(band.corner + sample / band.across) } else { 0.0 };
            let dither =
                ((bayer_order(band.corner * band.across + sample) + start) % 16.0 + 0.5) / 16.0;
            self.material.passes(
                cutoff,
                &self.spot(band.place(sample)),
                band.across.pow(2) as f32,
                dither,
            )
        })
    }

    pub fn alpha(&self, place: Vec2) -> f32 {
        self.material.base(&self.spot(place)).w
    }
}
