//! The parallel view that draws the world as a map is drawn.

use bevy::{
    math::{Affine2, DMat2, DVec2, DVec3},
    prelude::*,
};
use bevy_phigs::ViewSpec;

use crate::layout::{Kind, Layout};

/// An isometric map whose cells are at most this high for their width gets an orthographic view, as
/// `pixel_dimetric` is. In a steeper one height would hardly show, so it is drawn at full length.
const STEEPEST_ORTHOGRAPHIC: f32 = 0.6;

/// A cell that is skewed until it has less than this share of its box's area counts as having none.
const FLATTEST: f32 = 0.05;

/// Converts between a map's pixels and its own space in the world.
#[derive(Clone, Copy, Debug)]
pub(crate) struct MapView {
    pub spec: ViewSpec,
    pub pixels_per_unit: f32,
    pub pixel_from_ground: Affine2,
    pub ground_from_pixel: Affine2,
    /// How one unit of height is drawn, in pixels.
    pub rise: Vec2,
}

impl MapView {
    /// `lean` is the direction in which height is drawn, anticlockwise from the right. Returns `None` if
    /// the cells have no area.
    pub fn new(layout: &Layout, lean: f32) -> Option<Self> {
        let pixel_from_ground = layout.pixel_from_ground();
        let (ground, size) = (pixel_from_ground.matrix2, layout.cell_size.as_vec2());
        let length = match layout.kind {
            Kind::Isometric { .. } | Kind::Staggered { side: 0, .. } => {
                let sine = Some(size.y / size.x).filter(|&sine| sine <= STEEPEST_ORTHOGRAPHIC);
                size.x / 2f32.sqrt() * sine.map_or(1.0, |sine| (1.0 - sine * sine).sqrt())
            }
            _ => ground.x_axis.x,
        };
        let rise = Vec2::from_angle(-lean) * length;
        let (spec, pixels_per_unit) = view_that_draws([ground.x_axis, rise, ground.y_axis])?;
        let ground_from_pixel = pixel_from_ground.inverse();
        (ground.determinant() > FLATTEST * size.element_product()).then_some(Self {
            spec,
            pixels_per_unit,
            pixel_from_ground,
            ground_from_pixel,
            rise,
        })
    }

    /// How unit steps along x, y and z are drawn, in pixels.
    pub fn axes(&self) -> [Vec2; 3] {
        [self.pixel_from_ground.matrix2.x_axis, self.rise, self.pixel_from_ground.matrix2.y_axis]
    }

    /// The height that is drawn so many pixels up the screen.
    pub fn height(&self, pixels: f32) -> f32 {
        pixels / -self.rise.y
    }

    /// The point that is drawn at a pixel, and is `elevation` pixels above the ground.
    pub fn point(&self, pixel: Vec2, elevation: f32) -> Vec3 {
        let height = self.height(elevation);
        let ground = self.ground_from_pixel.transform_point2(pixel - self.rise * height);
        vec3(ground.x, height, ground.y)
    }

    /// The level step that is drawn as so many pixels.
    pub fn step(&self, pixels: Vec2) -> Vec3 {
        let ground = self.ground_from_pixel.transform_vector2(pixels);
        vec3(ground.x, 0.0, ground.y)
    }

    /// The x and z of the ground that is drawn at a pixel.
    pub fn ground(&self, pixel: Vec2) -> Vec2 {
        self.ground_from_pixel.transform_point2(pixel)
    }

    /// The step towards the viewer that adds one pixel of elevation.
    pub fn lift(&self) -> Vec3 {
        (Vec3::Y - self.step(self.rise)) * self.height(1.0)
    }

    /// The direction towards the viewer.
    pub fn toward(&self) -> Vec3 {
        (Vec3::Y - self.step(self.rise)).normalize()
    }
}

/// The parallel view that draws unit steps along x, y and z as these pixels, with y down, and its pixels in
/// a unit of the view plane. By Pohlke's theorem there is one unless the three lie on one line.
pub(crate) fn view_that_draws(axes: [Vec2; 3]) -> Option<(ViewSpec, f32)> {
    let [x, y, z] = axes.map(|axis| axis.as_dvec2());
    let (right, up) = (DVec3::new(x.x, y.x, z.x), -DVec3::new(x.y, y.y, z.y));
    let toward = right.cross(up).try_normalize()?;
    // `p` and `q` are the shortest steps that are drawn one pixel right and one up.
    let gram =
        DMat2::from_cols_array(&[right.dot(right), right.dot(up), right.dot(up), up.dot(up)]);
    let [p, q] = gram.inverse().to_cols_array_2d().map(|[a, b]| right * a + up * b);
    // Moved along the projectors by a and b, they are the view plane's axes if they are equally long and
    // square to each other. That makes a + bi a square root of this complex number.
    let square = DVec2::new(q.length_squared() - p.length_squared(), -2.0 * p.dot(q));
    let is_orthographic = square.length() < 1e-6 * p.length_squared();
    let root = DVec2::from_angle(square.to_angle() / 2.0) * square.length().sqrt();
    let root = if is_orthographic { DVec2::ZERO } else { root };
    let [a, b] = [root, -root].map(|root| (p + toward * root.x, q + toward * root.y));
    // Both draw the same picture. The presets have the one whose plane is level, or else upright.
    let fit = |(u, v): (DVec3, DVec3)| {
        (u.cross(v).normalize() * DVec3::new(1.0, 1.001, 1.0)).max_element()
    };
    let (u, v) = if fit(a) >= fit(b) { a } else { b };

    let normal = u.cross(v).normalize();
    let receding = DVec2::new(-normal.dot(right), -normal.dot(up)) * u.length();
    let view = ViewSpec::isometric()
        .with_vpn(normal.as_vec3())
        .with_vup(v.normalize().as_vec3())
        .with_receding(
            receding.to_angle() as f32,
            if is_orthographic { 0.0 } else { receding.length() as f32 },
        );
    view.matrices().is_ok().then_some((view, u.length().recip() as f32))
}

#[cfg(test)]
mod tests {
    use std::f32::consts::{FRAC_PI_2, FRAC_PI_4};

    use super::*;

    fn drawn_axes(view: ViewSpec) -> [Vec2; 3] {
        view.matrices().unwrap().drawn_axes()
    }

    #[test]
    fn the_usual_maps_get_the_presets() {
        let isometric = |size| Layout { cell_size: size, kind: Kind::Isometric { rows: 3 } };
        let square = Layout::orthogonal(IVec2::splat(16));
        for (layout, lean, preset, pixels) in [
            (isometric(ivec2(64, 32)), FRAC_PI_2, ViewSpec::pixel_dimetric(), 45.2548),
            (isometric(ivec2(64, 64)), FRAC_PI_2, ViewSpec::military(), 45.2548),
            (square, FRAC_PI_2, ViewSpec::three_quarter(), 16.0),
            (square, 3.0 * FRAC_PI_4, ViewSpec::leaning_top_down(), 16.0),
        ] {
            let view = MapView::new(&layout, lean).unwrap();
            let mut axes = drawn_axes(view.spec).into_iter().zip(drawn_axes(preset));
            assert!(axes.all(|(ours, its)| ours.abs_diff_eq(its, 1e-5)), "{layout:?}");
            assert!(view.spec.vpn().abs_diff_eq(preset.vpn().normalize(), 1e-5), "{layout:?}");
            assert!((view.pixels_per_unit - pixels).abs() < 1e-3);
        }
    }

    #[test]
    fn any_three_axes_are_drawn_as_asked() {
        let axes = [vec2(30.0, 4.0), vec2(-3.0, -21.0), vec2(-11.0, 17.0)];
        let (view, pixels) = view_that_draws(axes).unwrap();
        for (drawn, asked) in drawn_axes(view).into_iter().zip(axes) {
            assert!((drawn * vec2(pixels, -pixels)).abs_diff_eq(asked, 1e-3), "{drawn}");
        }
        assert!(view_that_draws([Vec2::X, Vec2::NEG_X, Vec2::ZERO]).is_none());
    }
}
