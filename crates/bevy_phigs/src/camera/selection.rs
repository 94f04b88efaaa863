//! Which things lie in a rectangle on screen.

use bevy::{camera::primitives::Aabb, math::Affine3A, prelude::*};
use phigs_view::{ViewKind, clip::cut_polygon};

use super::view::PhigsView;
use crate::version::Aabb3d;

/// The part of the world that is drawn in a rectangle on screen, from [`PhigsView::screen_box`]. It
/// ends at the view's front and back planes and at a perspective eye. It knows nothing of what hides
/// what.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ScreenBox {
    /// Each plane is a point and a normal that points inwards. A missing front or back plane has a
    /// zero normal.
    planes: [(Vec3, Vec3); 6],
    /// A point that is inside all the planes.
    core: Vec3,
}

impl PhigsView {
    /// What is drawn in `rect`, which is in logical pixels of the render target as
    /// `Window::cursor_position` gives them. A rectangle of no size stands for one pixel, and one that
    /// reaches beyond the viewport holds what would be drawn there. `None` if the target has no size yet.
    ///
    /// ```
    /// # use bevy::prelude::*;
    /// # use bevy_phigs::prelude::*;
    /// # #[derive(Component)]
    /// # struct Unit { selected: bool }
    /// fn select(camera: Single<(&PhigsView, &RigIntent)>, mut units: Query<(&mut Unit, &Transform)>) {
    ///     let (view, intent) = *camera;
    ///     if let Some(inside) = intent.selection.and_then(|rect| view.screen_box(rect)) {
    ///         for (mut unit, transform) in &mut units {
    ///             unit.selected = inside.contains(transform.translation);
    ///         }
    ///     }
    /// }
    /// ```
    #[must_use]
    pub fn screen_box(&self, rect: Rect) -> Option<ScreenBox> {
        let size = Some((rect.max - rect.min).abs()).filter(|size| size.is_finite())?;
        let Rect { min, max } = Rect::from_center_size(rect.center(), size.max(Vec2::ONE));
        let (middle, away) = self.projector_at(min.midpoint(max))?;
        let inward = |point: Vec3, normal: Vec3| {
            (point, normal.normalize_or_zero() * normal.dot(middle - point).signum())
        };
        // The window's axes give each side's direction exactly, where two corners a pixel apart would
        // not. In perspective the sides meet at the eye, and shut out what is behind it.
        let [u, v, _] = self.axes();
        let mut planes = [(middle, Vec3::ZERO); 6];
        for (plane, (corner, edge)) in
            planes.iter_mut().zip([(min, u), (min, v), (max, u), (max, v)])
        {
            let (point, away) = self.projector_at(corner)?;
            *plane = inward(point, edge.cross(away));
        }

        let world_from_vrc = self.world_from_parent * self.matrices.world_from_vrc();
        let normal = u.cross(v).normalize();
        let normal = normal * -normal.dot(away).signum();
        let on_plane = |n: f32| world_from_vrc.transform_point3(Vec3::Z * n);
        let [front, back] = [self.spec.front(), self.spec.back()].map(|n| n.map(on_plane));
        planes[4] = front.map_or(planes[4], |point| (point, -normal));
        planes[5] = back.map_or(planes[5], |point| (point, normal));
        let eye = self.world_from_parent.transform_point3(self.matrices.prp());
        let near = front.or((self.spec.kind() == ViewKind::Perspective).then_some(eye));
        let between = near.zip(back).map_or(middle, |(near, back)| near.midpoint(back));
        let core = middle + away * ((between - middle).dot(normal) / away.dot(normal));
        Some(ScreenBox { planes, core })
    }
}

impl ScreenBox {
    /// Whether `point` is drawn in the rectangle.
    #[must_use]
    pub fn contains(&self, point: Vec3) -> bool {
        self.planes.iter().all(|&(on, normal)| normal.dot(point - on) >= 0.0)
    }

    /// Whether all of a box on the world's axes is drawn in the rectangle.
    #[must_use]
    pub fn encloses(&self, bounds: Aabb3d) -> bool {
        corners(bounds.min.into(), bounds.max.into()).iter().all(|&corner| self.contains(corner))
    }

    /// Whether any part of a box on the world's axes is drawn in the rectangle.
    #[must_use]
    pub fn touches(&self, bounds: Aabb3d) -> bool {
        self.meets(bounds.min.into(), bounds.max.into(), Affine3A::IDENTITY)
    }

    /// Whether any part of the box that Bevy has given a mesh is drawn in the rectangle.
    #[must_use]
    pub fn touches_mesh(&self, bounds: &Aabb, pose: &GlobalTransform) -> bool {
        self.meets(bounds.min().into(), bounds.max().into(), pose.affine())
    }

    fn meets(&self, min: Vec3, max: Vec3, pose: Affine3A) -> bool {
        let corners = corners(min, max).map(|corner| pose.transform_point3(corner));
        let height = |(on, normal): (Vec3, Vec3), point: Vec3| normal.dot(point - on);
        if self.planes.iter().any(|&plane| !corners.iter().any(|&c| height(plane, c) >= 0.0)) {
            return false;
        }
        // Either a face reaches in, or the volume lies wholly within the box.
        let reaches_in = |face: &[usize; 4]| {
            let face = face.map(|corner| corners[corner]).to_vec();
            let cut = |face: Vec<Vec3>, &plane| {
                cut_polygon(&face, |&p| height(plane, p).into(), |a, b, t| a.lerp(*b, t as f32))
            };
            !self.planes.iter().fold(face, cut).is_empty()
        };
        let core = pose.inverse().transform_point3(self.core);
        corners.iter().any(|&corner| self.contains(corner))
            || FACES.iter().any(reaches_in)
            || core.cmpge(min).all() && core.cmple(max).all() && self.contains(self.core)
    }
}

const FACES: [[usize; 4]; 6] =
    [[0, 1, 3, 2], [4, 5, 7, 6], [0, 1, 5, 4], [2, 3, 7, 6], [0, 2, 6, 4], [1, 3, 7, 5]];

/// The corners of a box. The bits of an index say which of x, y and z are at `max`.
pub(crate) fn corners(min: Vec3, max: Vec3) -> [Vec3; 8] {
    std::array::from_fn(|i| Vec3::select(BVec3::new(i & 1 != 0, i & 2 != 0, i & 4 != 0), max, min))
}
