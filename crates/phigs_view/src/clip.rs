//! Clipping to the canonical view volumes, in 3D and in homogeneous coordinates.
//!
//! It works in double precision, because a cut close to the eye loses most of an `f32`'s digits.
//! A point on the boundary is inside, and anything that is not finite is outside.
//!
//! ```
//! use phigs_view::{clip::CanonicalVolume, glam::dvec3};
//!
//! let (inside, outside) = (dvec3(0.0, 0.0, -0.5), dvec3(4.0, 0.0, -0.5));
//! let cut = CanonicalVolume::Parallel.clip_segment([inside, outside]);
//! assert_eq!(cut, Some([inside, dvec3(1.0, 0.0, -0.5)]));
//! ```

use std::ops::{BitAnd, BitOr};

use glam::{DVec3, DVec4, dvec4};

use crate::{ViewKind, ViewMatrices};

/// The sides of a volume that a point is beyond. Combine codes with `&` and `|`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Outcode(u8);

impl Outcode {
    /// Beyond no side.
    pub const INSIDE: Self = Self(0);
    /// Beyond the top.
    pub const ABOVE: Self = Self(1);
    /// Beyond the bottom.
    pub const BELOW: Self = Self(2);
    /// Beyond the right side.
    pub const RIGHT: Self = Self(4);
    /// Beyond the left side.
    pub const LEFT: Self = Self(8);
    /// Beyond the back plane.
    pub const BEHIND: Self = Self(16);
    /// Nearer than the front plane.
    pub const IN_FRONT: Self = Self(32);

    fn of(point: DVec4, sides: &Sides) -> Self {
        let inside = |side: &DVec4| side.dot(point) >= 0.0;
        Self((0..).zip(sides).map(|(bit, side)| u8::from(!inside(side)) << bit).sum())
    }
}

impl BitAnd for Outcode {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl BitOr for Outcode {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// Planes in the order of the outcode's bits. Inside, a point's dot product is not negative.
type Sides = [DVec4; 6];

const BOX: Sides = [
    dvec4(0.0, -1.0, 0.0, 1.0),
    dvec4(0.0, 1.0, 0.0, 1.0),
    dvec4(-1.0, 0.0, 0.0, 1.0),
    dvec4(1.0, 0.0, 0.0, 1.0),
    dvec4(0.0, 0.0, 1.0, 1.0),
    dvec4(0.0, 0.0, -1.0, 0.0),
];

/// Where [`ViewMatrices::canonical_from_world`] takes the view volume.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum CanonicalVolume {
    /// |x| ≤ 1, |y| ≤ 1, −1 ≤ z ≤ 0.
    Parallel,
    /// |x| ≤ −z, |y| ≤ −z, −1 ≤ z ≤ `z_min`.
    Perspective {
        /// The front plane, between −1 and 0.
        z_min: f64,
    },
}

impl CanonicalVolume {
    /// The sides that `point` is beyond.
    #[must_use]
    pub fn outcode(self, point: DVec3) -> Outcode {
        Outcode::of(point.extend(1.0), &self.sides())
    }

    /// The part of a segment that is inside, if any.
    #[must_use]
    pub fn clip_segment(self, ends: [DVec3; 2]) -> Option<[DVec3; 2]> {
        let inside = clip_to(&self.sides(), ends.map(|end| end.extend(1.0)))?;
        Some(inside.map(DVec4::truncate))
    }

    fn sides(self) -> Sides {
        let Self::Perspective { z_min } = self else { return BOX };
        let mut sides = BOX.map(|side| dvec4(side.x, side.y, -1.0, 0.0));
        (sides[4], sides[5]) = (BOX[4], dvec4(0.0, 0.0, -1.0, z_min));
        sides
    }
}

impl ViewMatrices {
    /// This view's canonical volume.
    #[must_use]
    pub fn canonical_volume(&self) -> CanonicalVolume {
        let f = &self.0;
        match f.kind {
            ViewKind::Parallel => CanonicalVolume::Parallel,
            ViewKind::Perspective => {
                CanonicalVolume::Perspective { z_min: -(f.prp.z - f.front) / (f.prp.z - f.back) }
            }
        }
    }
}

/// The parts of a segment that land in the parallel volume after the divide by w.
///
/// P and −P are one point, so there is a piece with w ≥ 0, a piece with w ≤ 0, both or neither.
pub fn clip_homogeneous(ends: [DVec4; 2]) -> impl Iterator<Item = [DVec4; 2]> {
    let pieces = [BOX, BOX.map(|side| -side)].map(|sides| clip_to(&sides, ends));
    // Only the zero vector, which is no point, is inside with w = 0.
    pieces.into_iter().flatten().filter(|[a, b]| a.w != 0.0 || b.w != 0.0)
}

fn clip_to(sides: &Sides, [a, b]: [DVec4; 2]) -> Option<[DVec4; 2]> {
    let (mut enter, mut leave) = (0f64, 1f64);
    for side in sides {
        let (from, to) = (side.dot(a), side.dot(b));
        match (from >= 0.0, to >= 0.0) {
            (true, true) => {}
            (false, false) => return None,
            (false, true) => enter = enter.max(from / (from - to)),
            (true, false) => leave = leave.min(from / (from - to)),
        }
    }
    (enter <= leave && (a - b).is_finite()).then(|| [a.lerp(b, enter), a.lerp(b, leave)])
}

/// The parts of a convex polygon that land in the parallel volume after the divide by w: at most
/// one for each sign of w.
///
/// Each vertex carries an attribute, such as a colour. A new vertex gets `mix(a, b, t)`, a share `t`
/// of the way from `a` to `b`. That comes before the divide, so it is right in perspective.
pub fn clip_polygon<A: Clone>(
    polygon: &[(DVec4, A)],
    mix: impl Fn(&A, &A, f64) -> A,
) -> impl Iterator<Item = Vec<(DVec4, A)>> {
    let finite = polygon.iter().all(|(point, _)| point.is_finite());
    [BOX, BOX.map(|side| -side)].into_iter().filter(move |_| finite).filter_map(move |sides| {
        let codes = || polygon.iter().map(|(point, _)| Outcode::of(*point, &sides));
        if codes().reduce(BitAnd::bitand)? != Outcode::INSIDE {
            return None;
        }
        let mut inside = polygon.to_vec();
        for side in sides {
            if inside.iter().any(|(point, _)| side.dot(*point) < 0.0) {
                inside = cut_polygon(
                    &inside,
                    |(point, _)| side.dot(*point),
                    |a, b, t| (a.0.lerp(b.0, t), mix(&a.1, &b.1, t)),
                );
            }
        }
        (inside.len() >= 3).then_some(inside)
    })
}

/// The part of a convex polygon on one side of a plane: where `height`, which must be linear, is not
/// negative. A new vertex is `mix(a, b, t)`. This is one pass of Sutherland and Hodgman's method.
pub fn cut_polygon<V: Clone>(
    polygon: &[V],
    height: impl Fn(&V) -> f64,
    mix: impl Fn(&V, &V, f64) -> V,
) -> Vec<V> {
    let mut kept = Vec::with_capacity(polygon.len() + 1);
    for (this, next) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
        let (here, there) = (height(this), height(next));
        if here >= 0.0 {
            kept.push(this.clone());
        }
        if here.min(there) < 0.0 && here.max(there) > 0.0 {
            // Always from the inside, so that the polygons either side of an edge cut it alike.
            let (from, to) = if here > 0.0 { (this, next) } else { (next, this) };
            kept.push(mix(from, to, here.max(there) / (here - there).abs()));
        }
    }
    kept
}
