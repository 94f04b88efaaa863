//! Convex polygons in a picture. Their corners run anticlockwise.

use bevy::prelude::*;

/// A polygon with less area than this is only an error of rounding.
const LEAST_AREA: f32 = 1e-6;

/// The side of a line on which `x × point.x + y × point.y + z` is not negative.
pub(super) type HalfPlane = Vec3;

/// The half-plane that starts at `point`, and that `inward` leads into.
pub(super) fn half_plane(point: Vec2, inward: Vec2) -> HalfPlane {
    inward.extend(-inward.dot(point))
}

/// What lies of a polygon in all these half-planes. It is empty if that has no area.
pub(super) fn clipped(polygon: &[Vec2], sides: impl IntoIterator<Item = HalfPlane>) -> Vec<Vec2> {
    let mut polygon = polygon.to_vec();
    for side in sides {
        let mut kept = Vec::with_capacity(polygon.len() + 1);
        for (a, b) in edges(&polygon) {
            let (start, end) = (side.dot(a.extend(1.0)), side.dot(b.extend(1.0)));
            kept.extend((start >= 0.0).then_some(a));
            kept.extend((start * end < 0.0).then(|| a.lerp(b, start / (start - end))));
        }
        kept.dedup_by(|a, b| a.abs_diff_eq(*b, 1e-6));
        polygon = kept;
    }
    let twice_area: f32 = edges(&polygon).map(|(a, b)| (a - polygon[0]).perp_dot(b - a)).sum();
    if twice_area > 2.0 * LEAST_AREA { polygon } else { Vec::new() }
}

fn edges(polygon: &[Vec2]) -> impl Iterator<Item = (Vec2, Vec2)> {
    polygon.iter().copied().zip(polygon.iter().copied().cycle().skip(1))
}

/// The smallest polygon round some points whose sides are level, upright or along one of `directions`.
pub(super) fn enclosing(points: &[Vec2], directions: [Vec2; 3]) -> Option<Vec<Vec2>> {
    let first = *points.first().filter(|_| points.iter().all(|point| point.is_finite()))?;
    let (min, max) = points.iter().fold((first, first), |(a, b), &at| (a.min(at), b.max(at)));
    let normals = directions.into_iter().filter_map(|direction| direction.perp().try_normalize());
    let sides = normals.flat_map(|normal| [normal, -normal]).map(|inward| {
        inward.extend(-points.iter().map(|point| inward.dot(*point)).fold(f32::MAX, f32::min))
    });
    let rectangle = [min, vec2(max.x, min.y), max, vec2(min.x, max.y)];
    Some(clipped(&rectangle, sides)).filter(|polygon| !polygon.is_empty())
}
