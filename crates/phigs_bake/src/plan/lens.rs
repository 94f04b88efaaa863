//! From a model's space to pixels, which run right and down from the picture of its origin.

use phigs_view::{ViewKind, glam::*};

use crate::{Bake, BakeError, Scale};

/// A perspective eye stays this many of a model's radii from its origin.
const CLEARANCE: f32 = 2.0;

#[derive(Clone, Copy)]
pub(crate) struct Lens {
    /// Its rows give x, y, the distance towards the viewer, and what those are divided by.
    pixels_from_model: Mat4,
    pub pixels_per_unit: f32,
    /// The directions right, up and towards the viewer, which are at right angles.
    pub axes: Mat3,
    /// The direction of the view's u axis.
    pub u: Vec3,
    /// The direction towards the sun.
    pub sun: Vec3,
    /// The direction half-way between that and the one towards the viewer.
    pub halfway: Vec3,
}

impl Lens {
    /// Under [`Scale::Fit`], a unit is one pixel until it is [scaled](Self::scaled).
    pub fn new(bake: &Bake) -> Result<Self, BakeError> {
        let view = bake.view;
        let [u, v, n] = {
            let matrix = Mat3::from_mat4(view.matrices()?.world_from_vrc());
            [matrix.x_axis, matrix.y_axis, matrix.z_axis]
        };
        let prp = view.prp() - view.window().center().extend(view.view_plane());
        let receding = prp.xy() / prp.z;
        let toward = (u * receding.x + v * receding.y + n).normalize();
        let convergence = if view.kind() == ViewKind::Parallel { 0.0 } else { prp.z.recip() };
        let rows = [u - n * receding.x, n * receding.y - v, toward].map(|row| row.extend(0.0));
        let rows = Mat4::from_cols(rows[0], rows[1], rows[2], (-n * convergence).extend(1.0));

        let right = u.reject_from(toward).normalize();
        let near = toward.with_y(0.0).try_normalize().unwrap_or(-v);
        let sun = bake.sun.unwrap_or(Vec3::Y * 0.8 + near * 0.5 - right * 0.4).normalize();
        let axes = Mat3::from_cols(right, toward.cross(right), toward);
        let halfway = (sun + toward).normalize_or_zero();
        let lens = Self {
            pixels_from_model: rows.transpose(),
            pixels_per_unit: 1.0,
            axes,
            u,
            sun,
            halfway,
        };
        Ok(match bake.scale {
            Scale::Fit(_) => lens,
            Scale::PixelsPerUnit(pixels) => lens.scaled(pixels),
            Scale::TileWidth(width) => lens.for_tiles(width as f32),
        })
    }

    pub fn scaled(self, factor: f32) -> Self {
        let scale = Mat4::from_scale(vec3(factor, factor, 1.0));
        let pixels_per_unit = self.pixels_per_unit * factor;
        Self { pixels_from_model: scale * self.pixels_from_model, pixels_per_unit, ..self }
    }

    fn for_tiles(self, width: f32) -> Self {
        let [x, _, z] = self.steps();
        let mut lens = self.scaled(width / (x.x.abs() + z.x.abs()).max(1e-6));
        // Two halves that differ only by rounding must go the same way.
        let [x, y, z] = lens.steps().map(|step| (step * 1.00001).round());
        let z = z.with_x((width - x.x.abs()).copysign(z.x));
        for (axis, step) in [x, y, z].into_iter().enumerate() {
            let column = lens.pixels_from_model.col_mut(axis);
            *column = (step, column.zw()).into();
        }
        lens
    }

    /// How a unit along each axis is drawn, at the origin.
    pub fn steps(&self) -> [Vec2; 3] {
        [0, 1, 2].map(|axis| self.pixels_from_model.col(axis).xy())
    }

    pub fn is_parallel(&self) -> bool {
        self.pixels_from_model.row(3) == Vec4::W
    }

    /// Moves a perspective eye back along its line, if it is too near something of this radius.
    pub fn clear_of(self, radius: f32) -> Self {
        let share = (self.pixels_from_model.row(3).xyz().length() * radius * CLEARANCE).max(1.0);
        let mut lens = self;
        (0..3).for_each(|axis| lens.pixels_from_model.col_mut(axis).w /= share);
        lens
    }

    /// The lens that shows a model as this one would, were the model turned about Y.
    pub fn turned(self, angle: f32) -> Self {
        let back = Mat3::from_rotation_y(-angle);
        Self {
            pixels_from_model: self.pixels_from_model * Mat4::from_rotation_y(angle),
            axes: back * self.axes,
            u: back * self.u,
            sun: back * self.sun,
            halfway: back * self.halfway,
            ..self
        }
    }

    /// A point's pixel, a nearness that is linear across a face's picture, and the reciprocal of what
    /// they were divided by.
    #[inline(always)]
    pub fn project(&self, point: Vec3) -> Vec4 {
        let projected = self.pixels_from_model * point.extend(1.0);
        projected.with_w(1.0) / projected.w
    }

    /// Where a point's shadow falls on the ground.
    pub fn shadow(&self, point: Vec3) -> Vec3 {
        (point - self.sun * (point.y.max(0.0) / self.sun.y)).with_y(0.0)
    }
}
