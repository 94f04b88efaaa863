//! Boxes and planes.

use bevy::{camera::primitives::Aabb, math::Affine3A, prelude::*};

/// How far `point` is in front of a plane, whose normal is `xyz` and whose offset is `w`.
pub(crate) fn distance(plane: Vec4, point: Vec3) -> f32 {
    plane.x * point.x + plane.y * point.y + plane.z * point.z + plane.w
}

/// A box along the axes. Bevy's `Aabb3d` cannot be empty, and has no test against planes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Box3 {
    pub min: Vec3,
    pub max: Vec3,
}

impl From<Aabb> for Box3 {
    fn from(bounds: Aabb) -> Self {
        Self { min: bounds.min().into(), max: bounds.max().into() }
    }
}

impl Box3 {
    pub const EMPTY: Self = Self { min: Vec3::INFINITY, max: Vec3::NEG_INFINITY };

    pub fn new(center: Vec3, half_size: Vec3) -> Self {
        Self { min: center - half_size, max: center + half_size }
    }

    pub fn enclosing(points: impl IntoIterator<Item = Vec3>) -> Self {
        points.into_iter().fold(Self::EMPTY, |all, at| all.union(Self { min: at, max: at }))
    }

    pub fn center(self) -> Vec3 {
        self.min.midpoint(self.max)
    }

    pub fn size(self) -> Vec3 {
        self.max - self.min
    }

    /// The box round this one after a transform.
    pub fn transformed(self, by: &Affine3A) -> Self {
        Self::new(by.transform_point3(self.center()), by.matrix3.abs() * self.size() / 2.0)
    }

    pub fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    pub fn inflated(self, margin: f32) -> Self {
        Self { min: self.min - margin, max: self.max + margin }
    }

    pub fn contains(self, point: Vec3) -> bool {
        self.overlaps(Self { min: point, max: point })
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.min.cmple(other.max).all() && other.min.cmple(self.max).all()
    }

    /// The box as a convex region.
    pub fn planes(self) -> [Vec4; 6] {
        std::array::from_fn(|i| match Vec3::AXES[i / 2] {
            axis if i % 2 == 0 => axis.extend(-self.min[i / 2]),
            axis => (-axis).extend(self.max[i / 2]),
        })
    }

    /// Returns `false` if the box is wholly behind one of the planes.
    pub fn reaches(self, region: &[Vec4]) -> bool {
        region.iter().all(|&plane| {
            let foremost = Vec3::select(plane.xyz().cmpge(Vec3::ZERO), self.max, self.min);
            distance(plane, foremost) >= 0.0
        })
    }

    /// Whether the box contains a point of `origin + t × direction`, for t from 0 to `end`.
    pub fn meets_ray(self, origin: Vec3, direction_recip: Vec3, end: f32) -> bool {
        let (origin, direction_recip) = (origin.to_vec3a(), direction_recip.to_vec3a());
        let [a, b] =
            [self.min, self.max].map(|corner| (corner.to_vec3a() - origin) * direction_recip);
        // A ray that lies in a face of the box gives NaN, and is inside along that axis.
        let is_inside = a.is_nan_mask() | b.is_nan_mask();
        let from = Vec3A::select(is_inside, Vec3A::ZERO, a.min(b).max(Vec3A::ZERO));
        let to = Vec3A::select(is_inside, Vec3A::splat(end), a.max(b).min(Vec3A::splat(end)));
        from.max_element() <= to.min_element() * 1.000_01
    }
}
