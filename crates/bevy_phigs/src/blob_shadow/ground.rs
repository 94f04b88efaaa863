//! Finding the polygons that a shadow lies on: the topmost ones in a square column under the actor.

use bevy::prelude::*;
use smallvec::SmallVec;

/// A surface whose normal is less upright than this is a wall, and takes no shadow.
const STEEPEST: f32 = 0.3;
/// A polygon is not split into more pieces than this. What is then left over is mostly hidden anyway.
const MAX_PIECES: usize = 16;
/// Surfaces that are closer than this many radii, such as a rug and its floor, hide each other without help.
const THIN: f32 = 0.5;
/// Surfaces that are closer than this many radii are in one plane.
const COPLANAR: f32 = 1e-3;

/// A convex polygon, anticlockwise from above. Its corners are measured from the actor's feet, in radii.
pub(super) type Polygon = SmallVec<[Vec3; 8]>;

/// The part of one triangle that is in the column.
struct Surface {
    polygon: Polygon,
    /// Its box in x and z.
    area: Rect,
    low: f32,
    high: f32,
}

/// The surfaces in the column under one actor. It is kept between actors for its memory.
#[derive(Default)]
pub(super) struct Column {
    surfaces: Vec<Surface>,
    pieces: [Vec<Polygon>; 2],
}

impl Column {
    /// Adds what is in the column of a triangle, if that faces up. The column is two radii wide, and ends
    /// at `top`. Returns whether the triangle faces up.
    pub fn add(&mut self, corners: [Vec3; 3], top: f32) -> bool {
        let [a, b, c] = corners;
        if (b - a).cross(c - a).normalize_or_zero().y < STEEPEST {
            return false;
        }
        let sides = [Vec3::X, Vec3::NEG_X, Vec3::Z, Vec3::NEG_Z].map(|normal| normal.extend(1.0));
        let planes = sides.into_iter().chain([Vec3::NEG_Y.extend(top)]);
        let polygon =
            planes.fold(Polygon::from_slice(&corners), |rest, plane| clipped(&rest, plane));
        if area(&polygon) > 1e-6 {
            let heights = polygon.iter().map(|corner| corner.y);
            self.surfaces.push(Surface {
                area: polygon
                    .iter()
                    .fold(Rect::EMPTY, |rect, corner| rect.union_point(corner.xz())),
                low: heights.clone().fold(f32::MAX, f32::min),
                high: heights.fold(f32::MIN, f32::max),
                polygon,
            });
        }
        true
    }

    /// Visits the parts of the surfaces that no other surface is over, and empties the column.
    pub fn drain_topmost(&mut self, mut visit: impl FnMut(&Polygon)) {
        self.surfaces.sort_unstable_by(|a, b| b.high.total_cmp(&a.high));
        let (mut covered, mut lowest) = (0.0, f32::MAX);
        for (index, surface) in self.surfaces.iter().enumerate() {
            // The column's section has an area of 4.
            if covered > 3.99 && surface.high < lowest - THIN {
                break;
            }
            let [pieces, next] = &mut self.pieces;
            pieces.push(surface.polygon.clone());
            for above in self.surfaces[..index].iter().filter(|above| above.shades(surface)) {
                if pieces.len() < MAX_PIECES {
                    pieces.drain(..).for_each(|piece| subtract(piece, &above.polygon, next));
                    std::mem::swap(pieces, next);
                }
            }
            for piece in pieces.drain(..) {
                (covered, lowest) = (covered + area(&piece), lowest.min(surface.low));
                visit(&piece);
            }
        }
        self.surfaces.clear();
    }
}

impl Surface {
    /// Whether the shadow has to be kept off `other` where this surface is. Two floors that overlap in one plane
    /// would both show theirs.
    fn shades(&self, other: &Self) -> bool {
        let is_level_with = (self.high - other.low).abs() < COPLANAR;
        (self.low > other.high + THIN || is_level_with)
            && self.area.intersect(other.area).size().min_element() > 1e-4
    }
}

/// The area of a polygon, seen from above.
fn area(polygon: &Polygon) -> f32 {
    edges(polygon).map(|(a, b)| b.xz().perp_dot(a.xz())).sum::<f32>() / 2.0
}

fn edges(polygon: &Polygon) -> impl Iterator<Item = (Vec3, Vec3)> {
    polygon.iter().copied().zip(polygon.iter().copied().cycle().skip(1))
}

/// The part of a polygon that is in front of a plane.
fn clipped(polygon: &Polygon, plane: Vec4) -> Polygon {
    let mut inside = Polygon::new();
    for (a, b) in edges(polygon) {
        let [start, end] = [a, b].map(|corner| plane.dot(corner.extend(1.0)));
        inside.extend((start >= 0.0).then_some(a));
        inside.extend((start * end < 0.0).then(|| a.lerp(b, start / (start - end))));
    }
    inside
}

/// Adds the parts of `polygon` that are not under `cover` to `pieces`.
fn subtract(mut polygon: Polygon, cover: &Polygon, pieces: &mut Vec<Polygon>) {
    let sides = || {
        edges(cover).filter(|(a, b)| a.xz().distance_squared(b.xz()) > 1e-8).map(|(a, b)| {
            let outward = (b - a).cross(Vec3::Y).normalize();
            outward.extend(-outward.dot(a))
        })
    };
    // Most polygons are only beside the other, and need not be split.
    if sides().any(|side| polygon.iter().all(|corner| side.dot(corner.extend(1.0)) > -1e-4)) {
        return pieces.push(polygon);
    }
    for plane in sides() {
        pieces.extend(Some(clipped(&polygon, plane)).filter(|piece| area(piece) > 1e-6));
        polygon = clipped(&polygon, -plane);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The area of the shadow at each height, over level floors that each reach from `x` to far along +x.
    fn areas<const N: usize>(floors: [(f32, f32); N]) -> [f32; N] {
        let mut column = Column::default();
        for (x, y) in floors {
            let [a, b, c, d] =
                [(x, -9.0), (x, 9.0), (9.0, 9.0), (9.0, -9.0)].map(|(x, z)| vec3(x, y, z));
            for triangle in [[a, b, c], [a, c, d], [a, c, b]] {
                column.add(triangle, 1.0);
            }
        }
        let mut found = [0.0; N];
        column.drain_topmost(|piece| {
            let floor = floors.iter().position(|floor| (floor.1 - piece[0].y).abs() < 1e-4);
            found[floor.unwrap()] += area(piece);
        });
        found.map(|area| (area * 100.0).round() / 100.0)
    }

    #[test]
    fn each_point_of_the_shadow_is_on_the_highest_floor_under_the_actor_and_no_other() {
        assert_eq!(areas([(-9.0, 3.0), (-9.0, 0.0), (-9.0, -5.0)]), [0.0, 4.0, 0.0]);
        assert_eq!(areas([(0.5, 0.0), (-9.0, -5.0)]), [1.0, 3.0]);
        assert_eq!(areas([(0.5, 0.0), (-9.0, 0.0)]), [4.0, 0.0]);
    }
}
