//! The room that a frame takes.

use phigs_view::glam::*;

use super::lens::Lens;
use crate::model::Placed;

/// A box in x and y, which are pixels, and in the distance towards the viewer.
#[derive(Clone, Copy)]
pub(crate) struct Extent {
    pub min: Vec3,
    pub max: Vec3,
}

impl Extent {
    pub const EMPTY: Self = Self { min: Vec3::INFINITY, max: Vec3::NEG_INFINITY };

    /// That of the shapes' faces, with their shadow if there is one.
    pub fn of(shapes: &[Placed], lens: &Lens, has_shadow: bool) -> Self {
        let mut extent = Self::EMPTY;
        for &point in vertices(shapes) {
            let at = lens.project(point).with_z(lens.axes.z_axis.dot(point)).xyz();
            let shadow = if has_shadow { lens.project(lens.shadow(point)).xy() } else { at.xy() };
            let shadow = shadow.extend(at.z);
            extent = extent.union(Self { min: at.min(shadow), max: at.max(shadow) });
        }
        extent
    }

    pub fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    pub fn size(self) -> Vec2 {
        (self.max - self.min).xy().max(Vec2::ZERO)
    }

    /// The top left corner and the size of the pixels that it covers, which are at least one.
    pub fn pixels(self) -> (IVec2, IVec2) {
        if self.min.x > self.max.x {
            return (IVec2::ZERO, IVec2::ONE);
        }
        // An edge that is meant to lie between two pixels may miss by a little.
        let (min, max) = ((self.min.xy() + 0.01).floor(), (self.max.xy() - 0.01).ceil());
        (min.as_ivec2(), (max - min).as_ivec2().max(IVec2::ONE))
    }
}

/// The usable vertices of the shapes that have faces.
pub(crate) fn vertices<'a>(shapes: &'a [Placed]) -> impl Iterator<Item = &'a Vec3> {
    let solid = shapes.iter().filter(|placed| !placed.shape.triangles.is_empty());
    solid.flat_map(|placed| &placed.positions).filter(|point| point.is_finite())
}
