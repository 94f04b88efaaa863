//! The shadow that a model casts on itself, from a picture of its depth as the sun sees it.

use phigs_view::glam::*;

use super::face::for_each_face;
use crate::{
    model::{Placed, material::Material},
    plan::{extent::vertices, lens::Lens},
    raster::{Band, floor},
};

/// The map's texels along the side of a pixel.
const DENSITY: f32 = 1.0;
/// A larger model gets larger texels.
const MAX_SIDE: f32 = 4096.0;
/// A point is looked up this many texels off its surface. The four texels that are read are within √2 of
/// it, so a flat surface never shadows itself.
const OFFSET: f32 = 1.6;
/// So no texel that is read is further than this many from the shape that it is read for.
pub(crate) const MARGIN: i32 = 4;

/// Takes the model's space to one whose z is towards the sun.
pub(crate) fn sun_from_model(lens: &Lens) -> Mat3A {
    let right = lens.axes.x_axis.reject_from(lens.sun).try_normalize().unwrap_or(lens.axes.y_axis);
    Mat3::from_cols(right, lens.sun.cross(right), lens.sun).transpose().into()
}

#[derive(Default)]
pub(crate) struct ShadowMap {
    /// It gives texels in x and y, and the same unit towards the sun in z.
    texels_from_model: Mat3A,
    /// The side of a texel, in the model's units.
    texel: f32,
    corner: IVec2,
    size: IVec2,
    nearness: Vec<f32>,
}

impl ShadowMap {
    /// The texels are laid from the model's origin, so a part that is still keeps its shadow's edge.
    /// The map covers the `shapes`. The `masks` only cast shadows on those.
    pub fn draw(
        &mut self,
        shapes: &[Placed],
        masks: &[&Placed],
        materials: &[Material],
        lens: &Lens,
    ) {
        let sun_from_model = sun_from_model(lens);
        let (mut min, mut max) = (Vec3A::INFINITY, Vec3A::NEG_INFINITY);
        for &point in vertices(shapes) {
            let at = sun_from_model * Vec3A::from(point);
            (min, max) = (min.min(at), max.max(at));
        }
        let density =
            (lens.pixels_per_unit * DENSITY).min(MAX_SIDE / (max - min).xy().max_element());
        let texel_of =
            |at: Vec3A| floor((at.xy() * density).clamp(Vec2::splat(-1e6), Vec2::splat(1e6)));
        self.texels_from_model = sun_from_model * density;
        self.texel = density.recip();
        self.corner = texel_of(min) - MARGIN;
        self.size = (texel_of(max) - self.corner + 1 + MARGIN)
            .clamp(IVec2::ONE, IVec2::splat(MAX_SIDE as i32 + 2 + 2 * MARGIN));
        self.nearness.clear();
        self.nearness.resize(self.size.element_product() as usize, f32::NEG_INFINITY);

        let band = Band { corner: self.corner, size: self.size, across: 1 };
        let project = |point: Vec3| (self.texels_from_model * Vec3A::from(point)).extend(1.0);
        for_each_face(
            shapes.iter().chain(masks.iter().copied()),
            materials,
            project,
            false,
            |face| {
                let cutoff = face.material.shadow_cutoff();
                face.outline.cover(&band, face.nearness, |span| {
                    for (step, old) in (0..).zip(&mut self.nearness[span.numbers.clone()]) {
                        let near = span.value(step);
                        if near > *old && face.is_solid(&band, span.first + IVec2::X * step, cutoff)
                        {
                            *old = near;
                        }
                    }
                });
            },
        );
    }

    /// The share of the sun's light that reaches a point on a surface.
    #[inline(always)]
    pub fn light(&self, point: Vec3, normal: Vec3) -> f32 {
        let at = self.texels_from_model * Vec3A::from(point + normal * (OFFSET * self.texel));
        let place = (at.xy() - self.corner.as_vec2() - 0.5)
            .clamp(Vec2::splat(-2.0), Vec2::splat(2.0 * MAX_SIDE));
        let first = floor(place);
        let lit = |step: IVec2| {
            let texel = first + step;
            let is_inside = texel.cmpge(IVec2::ZERO).all() && texel.cmplt(self.size).all();
            f32::from(
                !is_inside || self.nearness[(texel.y * self.size.x + texel.x) as usize] <= at.z,
            )
        };
        let share = place - first.as_vec2();
        let row = |y| lit(ivec2(0, y)).lerp(lit(ivec2(1, y)), share.x);
        row(0).lerp(row(1), share.y)
    }
}
