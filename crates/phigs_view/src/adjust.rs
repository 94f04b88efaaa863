//! Moving, zooming and tilting a view while it keeps its character.
//!
//! These never fail. Given an invalid view they return an invalid view, whose error appears when
//! it is used.

use glam::{Mat3, Quat, Vec2, Vec3, Vec3Swizzles};

use crate::{ViewKind, ViewSpec, ViewWindow, frame};

impl ViewSpec {
    /// Moves the view, without turning it, so that the window's centre is at `point`.
    pub fn centered_on(self, point: Vec3) -> Self {
        self.with_vrp(point - self.axes() * self.center_in_vrc())
    }

    /// Moves the view, without turning it, so that its PRP is at `point` in the world. In
    /// perspective that places the eye.
    pub fn with_prp_at(self, point: Vec3) -> Self {
        self.with_vrp(point - self.axes() * self.prp)
    }

    /// Zooms until the window is `height` world units high. It keeps its centre and its shape, and
    /// the projectors keep their directions, so a perspective eye moves.
    pub fn with_height(self, height: f32) -> Self {
        let size = self.window.size();
        let scale = height / size.y;
        let center = self.center_in_vrc();
        self.with_size(Vec2::new(size.x * scale, height))
            .with_prp(center + (self.prp - center) * scale)
    }

    /// Resizes the window about its centre. The PRP stays, so in perspective this changes the
    /// field of view.
    pub fn with_size(self, size: Vec2) -> Self {
        let center = self.window.center();
        Self { window: ViewWindow::from_corners(center - size / 2.0, center + size / 2.0), ..self }
    }

    /// Tilts the projectors so that a unit step away from the viewer, along −VPN, is drawn
    /// `depth_scale` long at `angle` anticlockwise from the picture's right.
    pub fn with_receding(self, angle: f32, depth_scale: f32) -> Self {
        let distance = self.prp.z - self.view_plane;
        let offset = Vec2::from_angle(angle) * depth_scale * distance;
        self.with_prp((self.window.center() + offset).extend(self.prp.z))
    }

    /// Moves the view by `offset`.
    pub fn translated(self, offset: Vec3) -> Self {
        self.with_vrp(self.vrp + offset)
    }

    /// Turns the whole view about `pivot`.
    pub fn rotated_around(self, pivot: Vec3, rotation: Quat) -> Self {
        let rotation = rotation.normalize();
        if !rotation.is_finite() {
            return self.with_vpn(Vec3::NAN);
        }
        self.with_vrp(pivot + rotation * (self.vrp - pivot))
            .with_vpn(rotation * self.vpn)
            .with_vup(rotation * self.vup)
    }

    /// The u, v and n axes. Those of an invalid view are arbitrary.
    pub(crate) fn axes(&self) -> Mat3 {
        frame::axes(self.vpn, self.vup).map_or(Mat3::IDENTITY, |axes| axes.as_mat3())
    }

    fn center_in_vrc(&self) -> Vec3 {
        self.window.center().extend(self.view_plane)
    }

    /// Sets the window without changing where anything falls on the view plane.
    pub(crate) fn cropped(self, window: ViewWindow) -> Self {
        let shift = match self.kind {
            ViewKind::Parallel => window.center() - self.window.center(),
            ViewKind::Perspective => Vec2::ZERO,
        };
        Self { window, ..self }.with_prp((self.prp.xy() + shift).extend(self.prp.z))
    }
}
