//! Other camera models, as specifications.

use glam::{EulerRot, Mat3, Vec2, Vec3, vec2, vec3};

use crate::{ViewKind, ViewSpec};

/// A field of view, in radians, between 0 and π.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Fov {
    /// From the bottom edge of the picture to the top.
    Vertical(f32),
    /// From the left edge of the picture to the right.
    Horizontal(f32),
}

/// A camera on a pan and tilt head. Turn it into a view with [`ViewSpec::from`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct PanTilt {
    mount: Vec3,
    pan: f32,
    tilt: f32,
    offset: Vec3,
    focal_length: f32,
    film: Vec2,
}

impl PanTilt {
    /// A head at `mount`. At rest it looks along −Z; `pan` turns it left and `tilt` up.
    pub const fn new(mount: Vec3, pan: f32, tilt: f32) -> Self {
        Self { mount, pan, tilt, offset: Vec3::ZERO, focal_length: 50.0, film: vec2(36.0, 24.0) }
    }

    /// Sets where the lens is relative to the mount while the head is at rest. The offset turns
    /// with the head. The default is zero.
    pub const fn with_offset(self, offset: Vec3) -> Self {
        Self { offset, ..self }
    }

    /// Sets the focal length and the film's size, both in any one unit. The default is 50 on
    /// 36 × 24.
    pub const fn with_lens(self, focal_length: f32, film: Vec2) -> Self {
        Self { focal_length, film, ..self }
    }
}

impl From<PanTilt> for ViewSpec {
    /// The view plane is one world unit in front of the lens.
    fn from(head: PanTilt) -> Self {
        let axes = Mat3::from_euler(EulerRot::YXZ, head.pan, head.tilt, 0.0);
        let half = head.film / (2.0 * head.focal_length);
        Self::perspective()
            .with_vrp(head.mount + axes * (head.offset - Vec3::Z))
            .with_vpn(axes.z_axis)
            .with_vup(axes.y_axis)
            .with_prp(Vec3::Z)
            .with_window(-half.x, half.x, -half.y, half.y)
    }
}

impl ViewSpec {
    /// The perspective view from `eye` towards `target`, whose picture is `aspect` times as wide as
    /// it is high. The view plane passes through the target.
    pub fn look_at(eye: Vec3, target: Vec3, up: Vec3, fov: Fov, aspect: f32) -> Self {
        let distance = eye.distance(target);
        let (angle, shape) = match fov {
            Fov::Vertical(angle) => (angle, vec2(aspect, 1.0)),
            Fov::Horizontal(angle) => (angle, vec2(1.0, 1.0 / aspect)),
        };
        // The tangent repeats, so an angle given in degrees could pass for a valid one.
        let slope = if angle.abs() >= std::f32::consts::PI { 0.0 } else { (angle / 2.0).tan() };
        let half = shape * slope * distance;
        Self::perspective()
            .with_vrp(target)
            .with_vpn(eye - target)
            .with_vup(up)
            .with_prp(vec3(0.0, 0.0, distance))
            .with_window(-half.x, half.x, -half.y, half.y)
    }

    /// OpenGL's `glFrustum`: the eye is at the origin and looks along −Z, and the edges are on the
    /// near plane.
    pub const fn frustum(
        left: f32,
        right: f32,
        bottom: f32,
        top: f32,
        near: f32,
        far: f32,
    ) -> Self {
        Self::perspective()
            .with_prp(Vec3::ZERO)
            .with_window(left, right, bottom, top)
            .with_view_plane(-near)
            .with_front(-near)
            .with_back(-far)
    }

    /// OpenGL's `glOrtho`: a box seen from the origin along −Z.
    pub fn orthographic(left: f32, right: f32, bottom: f32, top: f32, near: f32, far: f32) -> Self {
        let view = Self::parallel().with_window(left, right, bottom, top);
        view.with_prp(view.window.center().extend(1.0)).with_front(-near).with_back(-far)
    }

    /// The left and right eyes' views: two PRPs `separation` apart that share this window. Whatever
    /// lies on the view plane appears at the depth of the screen. Both are in perspective.
    pub fn stereo_pair(self, separation: f32) -> [Self; 2] {
        [-0.5, 0.5].map(|side| {
            self.with_kind(ViewKind::Perspective).with_prp(self.prp + Vec3::X * side * separation)
        })
    }
}
