//! Listing a map's solids for a physics crate, with neighbouring boxes merged.

use bevy::{platform::collections::HashSet, prelude::*};

use super::{Placed, Terrain};
use crate::{cells::cells_of, fit, layout::points_in};

/// The sides of boxes are rounded to so many parts of a unit, so that those which meet are equal.
const PARTS: f32 = 256.0;
/// No convex part is thinner than this many units.
const THINNEST: f32 = 0.04;

/// A solid of a map, in the space of the map's entity. See [`MapGrid::solids`](crate::MapGrid::solids).
#[derive(Clone, Debug, PartialEq)]
pub enum MapSolid {
    /// A box whose sides lie along the axes. A raised floor is one with no height.
    Box {
        /// Its middle.
        center: Vec3,
        /// The lengths of its sides.
        size: Vec3,
    },
    /// An upright prism, such as a ramp or a collision shape, or an upright wall along a line.
    Polygon {
        /// The corners of its top. They may make a concave polygon.
        corners: Vec<Vec3>,
        /// The height of its base.
        bottom: f32,
        /// Whether the last corner joins the first. Otherwise it is a wall with no thickness.
        is_closed: bool,
    },
}

impl MapSolid {
    /// The solid as convex parts, each given by the points of its hull, which every physics crate takes. None is flat.
    ///
    /// A concave polygon and a line are a thin wall along each edge.
    #[must_use]
    pub fn convex_parts(&self) -> Vec<Vec<Vec3>> {
        let prism = |top: &[Vec3], bottom: f32| {
            top.iter().flat_map(|&at| [at, at.with_y(bottom.min(at.y - THINNEST))]).collect()
        };
        match self {
            Self::Box { center, size } => {
                let area =
                    Rect::from_center_size(center.xz(), size.xz().max(Vec2::splat(THINNEST)));
                let top = fit::corners(area).map(|at| vec3(at.x, center.y + size.y / 2.0, at.y));
                vec![prism(&top, center.y - size.y / 2.0)]
            }
            Self::Polygon { corners, bottom, is_closed } => {
                let corner = |i: usize| corners[i % corners.len()];
                let way = |i: usize| (corner(i + 1) - corner(i)).xz();
                let turns = || {
                    (0..corners.len())
                        .map(|i| way(i).perp_dot(way(i + 1)))
                        .filter(|it| it.abs() > 1e-6)
                };
                if *is_closed && turns().any(|it| it > 0.0) != turns().any(|it| it < 0.0) {
                    return vec![prism(corners, *bottom)];
                }
                let wall = |i: usize| {
                    let aside = (way(i).perp().try_normalize()? * THINNEST / 2.0).extend(0.0).xzy();
                    let (a, b) = (corner(i), corner(i + 1));
                    Some(prism(&[a - aside, b - aside, b + aside, a + aside], *bottom))
                };
                (0..corners.len().saturating_sub(usize::from(!is_closed)))
                    .filter_map(wall)
                    .collect()
            }
        }
    }
}

impl Terrain {
    pub fn merged_solids(&self) -> Vec<MapSolid> {
        let (mut boxes, mut polygons) = (Vec::new(), Vec::new());
        let mut add = |Placed { solid, offset, .. }: Placed| {
            let (corners, bounds) = (&solid.outline.corners, solid.bounds);
            let is_corner = |at: Vec2| corners.iter().any(|it| it.abs_diff_eq(at, 1e-3));
            let is_level_polygon = solid.outline.is_closed && solid.top.xy() == Vec2::ZERO;
            if is_level_polygon
                && corners.len() == 4
                && fit::corners(bounds).into_iter().all(is_corner)
            {
                let ends = [bounds.min.extend(solid.bottom), bounds.max.extend(solid.top.z)];
                boxes.push(ends.map(|it| ((it.xzy() + offset) * PARTS).round().as_ivec3()));
            } else {
                polygons.push(MapSolid::Polygon {
                    corners: corners
                        .iter()
                        .map(|&at| vec3(at.x, solid.top_at(at), at.y) + offset)
                        .collect(),
                    bottom: solid.bottom + offset.y,
                    is_closed: solid.outline.is_closed,
                });
            }
        };
        let mut blocks =
            Vec::from_iter(HashSet::<_>::from_iter(self.cells.iter().flat_map(|it| it.blocks())));
        blocks.sort_unstable_by_key(|block| (block.y, block.x));
        for layer in (0..self.cells.len()).filter(|&it| self.layers[it].solid_reach.is_some()) {
            blocks.iter().for_each(|&block| self.solids_of_tiles(layer, cells_of(block), &mut add));
        }
        self.objects.all(self).for_each(&mut add);
        self.edge_of_ground(&blocks).into_iter().for_each(|cell| add(self.gap_at(cell)));

        let boxes = [0, 2, 1].into_iter().fold(boxes, merged_along).into_iter().map(|ends| {
            let [min, max] = ends.map(|it| it.as_vec3() / PARTS);
            MapSolid::Box { center: min.midpoint(max), size: max - min }
        });
        boxes.chain(polygons).collect()
    }

    /// The cells with nothing to stand on that are next to one with something.
    fn edge_of_ground(&self, blocks: &[IVec2]) -> Vec<IVec2> {
        let IRect { min, max } = self.contents().extent.inflate(1);
        let border = [
            (min, max.with_y(min.y)),
            (min, max.with_x(min.x)),
            (min.with_y(max.y), max),
            (min.with_x(max.x), max),
        ];
        let ranges = blocks.iter().map(|&block| cells_of(block).inflate(1));
        let ranges = ranges.chain(border.map(|(min, max)| IRect { min, max }));
        let is_edge = |&cell: &IVec2| {
            self.is_gap(cell)
                && points_in(IRect { min: cell - 1, max: cell + 1 }).any(|it| !self.is_gap(it))
        };
        let mut cells = Vec::from_iter(ranges.flat_map(points_in).filter(is_edge));
        cells.sort_unstable_by_key(|cell| (cell.y, cell.x));
        cells.dedup();
        cells
    }
}

/// Joins the boxes that touch or overlap along an axis, and are alike along the other two.
fn merged_along(mut boxes: Vec<[IVec3; 2]>, axis: usize) -> Vec<[IVec3; 2]> {
    let across = |ends: &[IVec3; 2]| ends.map(|it| [it[(axis + 1) % 3], it[(axis + 2) % 3]]);
    boxes.sort_unstable_by_key(|it| (across(it), it[0][axis]));
    boxes.dedup_by(|next, kept| {
        let joins = across(next) == across(kept) && next[0][axis] <= kept[1][axis];
        if joins {
            kept[1] = kept[1].max(next[1]);
        }
        joins
    });
    boxes
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_closed_convex_polygon_is_one_part() {
        let count = |points: &[[f32; 2]], is_closed| {
            let corners = points.iter().map(|&[x, z]| vec3(x, 1.0, z)).collect();
            MapSolid::Polygon { corners, bottom: 0.0, is_closed }.convex_parts().len()
        };
        let arrow = [[0.0, 0.0], [2.0, 1.0], [0.0, 2.0], [1.0, 1.0]];
        assert_eq!(
            [count(&arrow[..3], true), count(&arrow[..3], false), count(&arrow, true)],
            [1, 2, 4]
        );
    }
}
