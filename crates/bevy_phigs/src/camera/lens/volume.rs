//! A view volume in the camera's space, as a Bevy `Projection`.

use bevy::{
    camera::{CameraProjection, ScalingMode, SubCameraView},
    math::Vec3A,
    prelude::*,
};

use crate::camera::screen::shown_part;

/// Bevy culls meshes beyond a far distance even when the matrix has no far plane.
const UNBOUNDED: f32 = 1e12;

/// A view volume. It is also the custom projection for the volumes that Bevy's own two projections
/// cannot express.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Volume {
    pub perspective: bool,
    /// The cross-section: anywhere in a parallel volume, at unit distance in perspective.
    pub window: Rect,
    /// The distances to the front and back planes, at the middle of the window.
    pub near: f32,
    pub far: Option<f32>,
    /// How much further away those planes get for a unit step in x and in y.
    pub lean: Vec2,
}

impl Volume {
    pub fn new(perspective: bool, window: Rect, near: f32, far: Option<f32>, lean: Vec2) -> Self {
        // Rounding to `f32` can close up a thin volume, whose matrix would then be infinite.
        let window = Rect { min: window.min, max: window.max.max(window.min.map(f32::next_up)) };
        let far = far.map(|far| far.max(near.next_up()).max(near + 1e-6));
        Self { perspective, window, near, far, lean }
    }

    /// Makes `projection` this volume, as a `stock` projection or as a custom one.
    pub fn write(&self, stock: bool, projection: &mut Mut<Projection>) {
        if stock {
            let wanted = self.stock();
            if !same_stock(&wanted, projection) {
                **projection = wanted;
            }
        } else if let Projection::Custom(custom) = projection.bypass_change_detection()
            && let Some(current) = custom.get_mut::<Self>()
        {
            if std::mem::replace(current, *self) != *self {
                projection.set_changed();
            }
        } else {
            **projection = Projection::custom(*self);
        }
    }

    /// The nearest of Bevy's own projections.
    pub fn stock(&self) -> Projection {
        let Vec2 { x: width, y: height } = self.window.size();
        if self.perspective {
            Projection::Perspective(PerspectiveProjection {
                fov: 2.0 * (height / 2.0).min(100.0).atan(),
                aspect_ratio: width / height,
                near: self.near,
                far: self.far(),
                ..default()
            })
        } else {
            Projection::Orthographic(OrthographicProjection {
                near: 0.0,
                far: self.far(),
                scaling_mode: ScalingMode::Fixed { width, height },
                area: self.window,
                ..OrthographicProjection::default_3d()
            })
        }
    }

    fn clip_from_view(&self, window: Rect) -> Mat4 {
        let scale = 2.0 / window.size();
        let shift = window.center() * scale;
        let (near, depth) = (self.near, self.far.map(|far| (far, far - self.near)));
        let rows = if self.perspective {
            let z = depth.map_or(vec2(0.0, near), |(far, depth)| vec2(1.0, far) * (near / depth));
            [
                vec4(scale.x, 0.0, shift.x, 0.0),
                vec4(0.0, scale.y, shift.y, 0.0),
                vec4(0.0, 0.0, z.x, z.y),
                Vec4::NEG_Z,
            ]
        } else {
            let (far, depth) = depth.unwrap_or((UNBOUNDED, UNBOUNDED));
            [
                vec4(scale.x, 0.0, 0.0, -shift.x),
                vec4(0.0, scale.y, 0.0, -shift.y),
                vec4(self.lean.x, self.lean.y, 1.0, far) / depth,
                Vec4::W,
            ]
        };
        Mat4::from_cols(rows[0], rows[1], rows[2], rows[3]).transpose()
    }
}

impl CameraProjection for Volume {
    fn get_clip_from_view(&self) -> Mat4 {
        self.clip_from_view(self.window)
    }

    fn get_clip_from_view_for_sub(&self, sub_view: &SubCameraView) -> Mat4 {
        let part = shown_part(sub_view);
        let at = |p: Vec2| self.window.min + vec2(p.x, 1.0 - p.y) * self.window.size();
        self.clip_from_view(Rect::from_corners(at(part.min), at(part.max)))
    }

    /// The aspect policy has already matched the window to the viewport.
    fn update(&mut self, _width: f32, _height: f32) {}

    fn far(&self) -> f32 {
        self.far.map_or(UNBOUNDED, |far| far + self.lean.abs().dot(self.window.half_size()))
    }

    fn get_frustum_corners(&self, z_near: f32, z_far: f32) -> [Vec3A; 8] {
        let Rect { min, max } = self.window;
        let corners = [vec2(max.x, min.y), max, vec2(min.x, max.y), min];
        std::array::from_fn(|i| {
            let z = if i < 4 { z_near } else { z_far };
            (corners[i % 4] * if self.perspective { z.abs() } else { 1.0 }).extend(z).into()
        })
    }
}

fn same_stock(wanted: &Projection, current: &Projection) -> bool {
    match (wanted, current) {
        // Bevy works out the aspect ratio from the viewport, and may round it differently.
        (Projection::Perspective(a), Projection::Perspective(b)) => {
            (a.fov, a.near, a.far, a.near_clip_plane) == (b.fov, b.near, b.far, b.near_clip_plane)
                && (a.aspect_ratio / b.aspect_ratio - 1.0).abs() < 1e-5
        }
        (Projection::Orthographic(a), Projection::Orthographic(b)) => {
            (a.area, a.near, a.far, a.scale) == (b.area, b.near, b.far, b.scale)
                && matches!(b.scaling_mode, ScalingMode::Fixed { .. })
        }
        _ => false,
    }
}
