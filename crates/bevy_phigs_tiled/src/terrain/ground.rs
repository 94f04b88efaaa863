//! Which cells have something to stand on.

use bevy::prelude::*;

use super::{Placed, Terrain, solid::SolidKind};
use crate::{cells::Cell, layout::points_in, plan::Plan};

/// Whether a map draws its ground with tiles. One that has only walls does not, and there the empty cells are the floor.
///
/// Walls are lines. So ground is a layer that has a patch of 4 by 4 tiles, or that covers half of a small map.
pub(super) fn is_drawn(plan: &Plan) -> bool {
    let area = (plan.contents.extent.size() + 1).as_u64vec2().element_product();
    plan.contents.layers.iter().enumerate().any(|(number, layer)| {
        let is_floor = |cell: Cell| {
            (cell.height > 0 || plan.placement(number, cell).is_ground())
                && plan.is_solid(number, cell.tile) != Some(true)
        };
        let is_in_patch = |at: IVec2| {
            points_in(IRect { min: at, max: at + 3 })
                .all(|it| layer.cells.get(it).is_some_and(is_floor))
        };
        let mut floors = layer.cells.all().filter(|(_, cell)| is_floor(*cell)).zip(1..);
        floors.any(|((at, _), count)| 2 * count >= area || is_in_patch(at))
    })
}

impl Terrain {
    /// Whether a cell has ground at the height of zero.
    pub(super) fn has_ground(&self, cell: IVec2) -> bool {
        let contents = self.contents();
        let layers = || {
            (0..self.cells.len()).filter(|&it| self.is_shown(it) && !contents.layers[it].is_image)
        };
        let is_low = |number, cell: Cell| self.plan.placement(number, cell).elevation == 0.0;
        // A tile that is larger than a cell leaves the cells that it covers empty.
        let is_covered = |number: usize| {
            let pixel = contents.layout.center(cell);
            let area = IRect { min: pixel.floor().as_ivec2(), max: pixel.floor().as_ivec2() + 1 };
            self.tiles_over(number, area).any(|(at, other)| {
                let from_anchor = pixel - contents.layers[number].anchor(at).as_vec2();
                self.plan.placement(number, other).is_ground()
                    && contents.tiles[other.tile].covers(from_anchor, other.flips)
            })
        };
        layers().any(|number| self.cells[number].get(cell).is_some_and(|it| is_low(number, it)))
            || contents.covers(cell) && (self.has_backdrop || layers().any(is_covered))
    }

    /// Whether a cell has nothing to stand on at any height.
    pub(super) fn is_gap(&self, cell: IVec2) -> bool {
        let mut has_floor = self.has_ground(cell);
        if !has_floor {
            let middle = self.center(cell);
            self.solids_in(
                Rect { min: middle, max: middle },
                |Placed { solid, offset, .. }| {
                    has_floor |=
                        solid.kind == SolidKind::Platform && solid.contains(middle - offset.xz());
                },
            );
        }
        !has_floor
    }

    /// The barriers of the cells with nothing to stand on that reach into a rectangle of x and z.
    pub(super) fn gaps_in(&self, area: Rect) -> impl Iterator<Item = Placed<'_>> {
        let cells = points_in(self.cells_over(area)).filter(|&cell| self.is_gap(cell));
        cells.map(|cell| self.gap_at(cell))
    }

    pub(super) fn gap_at(&self, cell: IVec2) -> Placed<'_> {
        Placed {
            solid: &self.gap,
            offset: self.center(cell).extend(0.0).xzy(),
            cell: Some(cell),
            object: None,
        }
    }
}
