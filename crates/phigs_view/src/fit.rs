//! Fitting the window and the clipping planes to a shape.

use glam::{BVec3, DVec2, DVec3, Vec3, Vec3Swizzles};

use crate::{
    ViewError, ViewField, ViewKind, ViewSpec, ViewWindow,
    frame::{Frame, MIN_LENGTH, check_range},
};

/// Every side moves out by this share of the fitted size, so that rounding cuts nothing off and a
/// flat shape still gets a volume.
const SLACK: f64 = 1e-5;

impl ViewSpec {
    /// The smallest window and the closest front and back planes that hold all of `points`. The
    /// view plane stays, and so do the projectors' direction (parallel) or the eye (perspective).
    ///
    /// # Errors
    /// If the view is invalid, a point is not finite or is at or behind the eye, or the points all
    /// fall on one spot.
    pub fn fit_points(self, points: impl IntoIterator<Item = Vec3>) -> Result<Self, ViewError> {
        let frame = self.unclipped_frame()?;
        let (mut min, mut max) = (DVec3::INFINITY, DVec3::NEG_INFINITY);
        for point in points {
            check_range(ViewField::Point, &point.to_array())?;
            let vrc = frame.to_vrc(point.as_dvec3());
            let point = frame.on_view_plane(vrc)?.extend(vrc.z);
            (min, max) = (min.min(point), max.max(point));
        }
        self.enclosing(min, max)
    }

    /// [Fits](Self::fit_points) the view to the axis-aligned box with these opposite corners.
    ///
    /// # Errors
    /// As for [`fit_points`](Self::fit_points).
    pub fn fit_box(self, min: Vec3, max: Vec3) -> Result<Self, ViewError> {
        self.fit_points(
            (0..8).map(|i| Vec3::select(BVec3::new(i & 1 != 0, i & 2 != 0, i & 4 != 0), max, min)),
        )
    }

    /// [Fits](Self::fit_points) the view to a sphere. Every side of the volume touches it.
    ///
    /// # Errors
    /// As for [`fit_points`](Self::fit_points), or if the radius is not positive.
    pub fn fit_sphere(self, center: Vec3, radius: f32) -> Result<Self, ViewError> {
        let frame = self.unclipped_frame()?;
        check_range(ViewField::Point, &center.extend(radius).to_array())?;
        if radius <= 0.0 {
            return Err(ViewError::NothingToFit);
        }
        let (vrc, r) = (frame.to_vrc(center.as_dvec3()), f64::from(radius));
        let (middle, half): (DVec2, DVec2) = match self.kind {
            ViewKind::Parallel => {
                (frame.on_view_plane(vrc)?, (frame.shear * frame.shear + 1.0).map(f64::sqrt) * r)
            }
            ViewKind::Perspective => {
                let (side, depth) = ((vrc - frame.prp).xy(), frame.prp.z - vrc.z);
                if depth <= r {
                    return Err(ViewError::PointBehindEye);
                }
                // The tangents from the eye have slopes (s·d ± r·√(s² + d² − r²)) / (d² − r²).
                let gap = depth * depth - r * r;
                let scale = (frame.prp.z - frame.view_plane) / gap;
                (
                    frame.prp.xy() + side * depth * scale,
                    (side * side + gap).map(f64::sqrt) * r * scale,
                )
            }
        };
        self.enclosing((middle - half).extend(vrc.z - r), (middle + half).extend(vrc.z + r))
    }

    fn unclipped_frame(self) -> Result<Frame, ViewError> {
        Frame::new(&self.without_front().without_back())
    }

    /// `min` and `max` hold u and v on the view plane, and n.
    fn enclosing(self, min: DVec3, max: DVec3) -> Result<Self, ViewError> {
        let extent = max - min;
        if extent.xy().max_element() < MIN_LENGTH {
            return Err(ViewError::NothingToFit);
        }
        let across = extent.xy().max_element();
        let slack = (DVec2::splat(across).extend(extent.max_element()) * SLACK)
            .max(DVec3::splat(MIN_LENGTH));
        let min = (min - slack).as_vec3().map(f32::next_down);
        let max = (max + slack).as_vec3().map(f32::next_up);
        let window = ViewWindow::from_corners(min.xy(), max.xy());
        let fitted = self.cropped(window).with_front(max.z).with_back(min.z);
        Frame::new(&fitted).map(|_| Self { has_fitted_planes: true, ..fitted })
    }
}
