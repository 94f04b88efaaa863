//! From the screen to level ground.

use bevy::prelude::*;
use phigs_view::ViewKind;

use super::view::PhigsView;

/// If the sine of the angle between the projectors and the ground is below this, the ground is
/// nearly a line in the picture.
const GRAZING: f32 = 0.1;

/// These methods describe the picture that is on screen, in world space. They take the ground to be
/// level, and measure heights from the world's origin along [`up`](Self::up).
impl PhigsView {
    /// Which way is up. It is Y, unless the camera has a parent that is turned: then it is that parent's Y.
    #[must_use]
    pub fn up(&self) -> Dir3 {
        // A parent that is turned only about Y leaves rounding errors in the other coordinates.
        let up = Dir3::new(self.world_from_parent.matrix3.y_axis.into()).ok();
        up.filter(|up| !up.abs_diff_eq(Vec3::Y, 1e-5)).unwrap_or(Dir3::Y)
    }

    /// The point at `height` under `cursor`, which is in logical pixels of the render target as
    /// `Window::cursor_position` gives it. `None` if that is sky, or the target has no size yet.
    #[must_use]
    pub fn ground_point(&self, cursor: Vec2, height: f32) -> Option<Vec3> {
        let ((point, away), up) = (self.projector_at(cursor)?, *self.up());
        let ground = point + away * ((height - point.dot(up)) / away.dot(up));
        let ground = ground.reject_from_normalized(up) + up * height;
        let ahead = self.spec.kind() == ViewKind::Parallel || (ground - self.eye()).dot(away) > 0.0;
        (ahead && away.dot(up).abs() > 1e-6 && ground.is_finite()).then_some(ground)
    }

    /// The level direction that is drawn as `direction`, with x right and y up, at the middle of
    /// the picture. Use it to make "up" on a stick walk up the screen. `None` for no direction.
    ///
    /// Where the ground is seen edge-on, or from below in perspective, up is away from the viewer.
    #[must_use]
    pub fn ground_direction(&self, direction: Vec2) -> Option<Dir3> {
        let ([u, v, _], up) = (self.axes(), *self.up());
        let (_, away) = self.projector(Vec2::splat(0.5));
        let (drawn, rise) = (u * direction.x + v * direction.y, away.dot(up));
        let sine = if self.spec.kind() == ViewKind::Parallel { rise.abs() } else { -rise };
        let level = if sine > GRAZING {
            drawn - away * (drawn.dot(up) / rise)
        } else {
            let ahead = away.reject_from_normalized(up).try_normalize().unwrap_or(-v);
            ahead.cross(up) * direction.x + ahead * direction.y
        };
        Dir3::new(level.reject_from_normalized(up)).ok()
    }

    /// The ground at `height` under the viewport's corners, anticlockwise on screen from the bottom
    /// left. `None` if the horizon is in view, or the target has no size yet.
    #[must_use]
    pub fn ground_area(&self, height: f32) -> Option<[Vec3; 4]> {
        let Rect { min, max } = self.screen?.viewport;
        let [a, b, c, d] = [vec2(min.x, max.y), max, vec2(max.x, min.y), min]
            .map(|corner| self.ground_point(corner, height));
        Some([a?, b?, c?, d?])
    }

    /// The line of sight through `cursor`, which is as [`ground_point`](Self::ground_point) takes it. It starts at the eye
    /// of a perspective view. In a parallel view it starts on the view plane, and what is behind its start is seen too.
    #[must_use]
    pub fn line_of_sight(&self, cursor: Vec2) -> Option<Ray3d> {
        let (point, away) = self.projector_at(cursor)?;
        let origin = if self.spec.kind() == ViewKind::Parallel { point } else { self.eye() };
        Some(Ray3d::new(origin, Dir3::new(away).ok()?))
    }

    /// Where the projector under `cursor` meets the view plane, and its direction.
    pub(crate) fn projector_at(&self, cursor: Vec2) -> Option<(Vec3, Vec3)> {
        let picture = self.screen?.picture;
        let share = (cursor - picture.min) / picture.size();
        Some(self.projector(vec2(share.x, 1.0 - share.y)))
    }

    pub(crate) fn projector(&self, npc: Vec2) -> (Vec3, Vec3) {
        let (point, away) = self.matrices.projector(npc);
        let parent = &self.world_from_parent;
        (parent.transform_point3(point), parent.transform_vector3(away).normalize())
    }

    /// The PRP, in the world.
    pub(crate) fn eye(&self) -> Vec3 {
        self.world_from_parent.transform_point3(self.matrices.prp())
    }

    /// The direction from a point to the viewer, along its projector.
    pub(crate) fn toward_viewer(&self, point: Vec3) -> Vec3 {
        match self.spec.kind() {
            ViewKind::Parallel => -self.projector(Vec2::splat(0.5)).1,
            ViewKind::Perspective => (self.eye() - point).normalize_or_zero(),
        }
    }

    /// The directions of u, v and n.
    pub(crate) fn axes(&self) -> [Vec3; 3] {
        let axes = Mat3::from_mat4(self.world_from_parent * self.matrices.world_from_vrc());
        [axes.x_axis, axes.y_axis, axes.z_axis].map(Vec3::normalize)
    }
}
