//! Dividing a part of the map's picture among the planes of a convex solid.
//!
//! Each pixel lies on one projector of the map's view. The viewer sees the point where that projector enters the
//! solid, which is its lowest crossing with the planes that face him.

use bevy::prelude::*;
use smallvec::SmallVec;

use crate::view::MapView;

/// The corners of a convex polygon. A large map has millions, so they take no allocation.
pub(crate) type Polygon<T = Vec2> = SmallVec<[T; 8]>;

/// A plane that faces the viewer.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Plane {
    /// The elevation of the point that is drawn at a pixel is `x × pixel.x + y × pixel.y + z`, in pixels.
    pub elevation: Vec3,
    pub normal: Vec3,
}

impl Plane {
    pub fn level(elevation: f32) -> Self {
        Self { elevation: Vec3::Z * elevation, normal: Vec3::Y }
    }

    /// The upright plane that stands on a row of pixels.
    pub fn upright(foot: f32, view: &MapView) -> Self {
        Self {
            elevation: vec3(0.0, -1.0, foot),
            normal: view.step(Vec2::X).cross(Vec3::Y).normalize(),
        }
    }

    /// The plane through a point, which is measured from the ground at pixel (0, 0). Returns `None` unless it faces the
    /// viewer.
    pub fn through(point: Vec3, normal: Vec3, view: &MapView) -> Option<Self> {
        let [x, y] = Vec2::AXES.map(|axis| normal.dot(view.step(axis)));
        let elevation = vec3(-x, -y, normal.dot(point)) / normal.dot(view.lift());
        (normal.dot(view.toward()) > 0.02).then_some(Self { elevation, normal })
    }

    /// The point that is drawn at a pixel, measured from the ground at pixel (0, 0).
    pub fn point(&self, pixel: Vec2, view: &MapView) -> Vec3 {
        view.step(pixel) + view.lift() * self.elevation.dot(pixel.extend(1.0))
    }
}

/// The part of a convex polygon in which `x × point.x + y × point.y + z` is not negative.
fn clipped(polygon: &[Vec2], side: Vec3) -> Polygon {
    let mut kept = Polygon::new();
    for (&a, &b) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
        let [start, end] = [a, b].map(|corner| side.dot(corner.extend(1.0)));
        kept.extend((start >= 0.0).then_some(a));
        kept.extend((start * end < 0.0).then(|| a.lerp(b, start / (start - end))));
    }
    kept
}

/// Visits the part of a convex polygon that each plane shows. What would be under the ground lies on it.
pub(crate) fn divide(polygon: &[Vec2], planes: &[Plane], mut visit: impl FnMut(&[Vec2], Plane)) {
    for &plane in planes {
        let others = planes.iter().filter(|&&other| other != plane);
        let own = others
            .fold(Polygon::from(polygon), |own, it| clipped(&own, it.elevation - plane.elevation));
        if own.len() > 2 && own.iter().all(|corner| plane.elevation.dot(corner.extend(1.0)) >= 0.0)
        {
            visit(&own, plane);
            continue;
        }
        for (side, shown) in [(plane.elevation, plane), (-plane.elevation, Plane::level(0.0))] {
            let part = clipped(&own, side);
            if part.len() > 2 {
                visit(&part, shown);
            }
        }
    }
}

/// The triangles of a convex face whose first vertex has this number. They run anticlockwise round `normal`.
pub(crate) fn triangles(
    corners: &[Vec3],
    normal: Vec3,
    first: u32,
) -> impl Iterator<Item = u32> + use<> {
    let turns =
        corners.windows(2).map(|it| (it[0] - corners[0]).cross(it[1] - corners[0]).dot(normal));
    let back = u32::from(turns.sum::<f32>() < 0.0);
    (2..corners.len() as u32).flat_map(move |i| [0, i - 1 + back, i - back].map(|it| first + it))
}
