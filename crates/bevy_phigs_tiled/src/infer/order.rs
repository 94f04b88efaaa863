//! Keeping the order in which Tiled draws, between things whose depths would give another.
//!
//! What Tiled draws later is moved along the projectors until it is in front, so it stays where it is in the picture.
//! What has a shape or an elevation from its properties never moves.

pub(super) mod objects;
pub(super) mod shaped;

use bevy::prelude::*;

use crate::{cells::Cell, standing::Place, terrain::Terrain};

/// A tile's picture is taken to reach up to this many cells from its own.
const MARGIN: i32 = 8;

/// The rectangle round a tile's picture in the map, and its foot. That is the row of pixels at which the ground under
/// its nearest point is drawn.
fn area_and_foot(terrain: &Terrain, (layer, at): Place, cell: Cell) -> (IRect, i32) {
    let contents = terrain.contents();
    let (own, anchor) =
        (contents.tiles[cell.tile].area(cell.flips), contents.layers[layer].anchor(at));
    let elevation = terrain.plan.placement(layer, cell).elevation;
    (
        IRect { min: own.min + anchor, max: own.max + anchor },
        own.max.y + anchor.y + elevation as i32,
    )
}

fn covers(terrain: &Terrain, (layer, at): Place, cell: Cell, pixel: Vec2) -> bool {
    let anchor = terrain.contents().layers[layer].anchor(at).as_vec2();
    terrain.contents().tiles[cell.tile].covers(pixel - anchor, cell.flips)
}

/// The tiles of a layer that have no shape of their own and reach into a rectangle of pixels, in a range of cells.
fn unstated_over(
    terrain: &Terrain,
    layer: usize,
    area: IRect,
    range: IRect,
) -> impl Iterator<Item = (IVec2, Cell)> {
    let is_wanted = move |&(at, cell): &(IVec2, Cell)| {
        range.contains(at) && terrain.plan.placement(layer, cell).is_unstated()
    };
    terrain.tiles_over(layer, area).filter(is_wanted)
}
