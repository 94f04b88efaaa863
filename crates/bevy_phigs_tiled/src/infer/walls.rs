//! Standing up the walls of an IntGrid, which says exactly where they are.
//!
//! Each cell of a wall is a box that is drawn one cell high. So its front is in its own cell, and its top in the cell above.
//! Art often shows only a rim of the last top, over the floor behind the wall. The wall is then as thin as that rim.

use bevy::prelude::*;

use super::window::Window;
use crate::{
    cells::Cell,
    layout::points_in,
    rules::LayerRole,
    standing::{Form, Place, Stand, StandReason, WallFace},
    terrain::Terrain,
    tile::opaque::{Opaque, WIDE_EDGE},
};

/// Whether a tile is drawn on a wall. Over the floor behind one, that is an overhead tile, or one of the IntGrid's own that
/// reaches up from the wall and does not fill its cell.
pub(super) fn has_tile(terrain: &Terrain, window: &Window, (layer, at): Place, cell: Cell) -> bool {
    let is_rim = || {
        let tile = &terrain.contents().tiles[cell.tile];
        terrain.contents().layers[layer].settings.int_grid.is_some()
            && tile.opaque.share < 0.9
            && tile.opaque.flipped(cell.flips, tile.size).edge(IVec2::Y).count_ones() >= WIDE_EDGE
    };
    window.is_wall(at)
        || window.is_wall(at + IVec2::Y)
            && (terrain.plan.layers[layer].role == LayerRole::Overhead || is_rim())
}

/// How many pixels of a cell's height some tiles cover together, from its bottom.
fn rim_height(tiles: impl Iterator<Item = Opaque>, size: i32) -> i32 {
    let (grid, top) =
        tiles.fold((0, size), |(grid, top), it| (grid | it.grid, top.min(it.bounds.min.y)));
    let rows =
        grid.to_be_bytes().into_iter().take_while(|row| row.count_ones() >= WIDE_EDGE).count();
    (size - top).min(rows as i32 * size / 8)
}

/// The tiles in a range of cells that are drawn on walls.
pub(super) fn stands(terrain: &Terrain, window: &Window, range: IRect) -> Vec<(Place, Stand)> {
    let (contents, mut found) = (terrain.contents(), Vec::new());
    let size = contents.layout.cell_size.y;
    let tiles_in = |at: IVec2| {
        window.layers.iter().filter_map(move |&layer| {
            let cell = terrain.cells[layer].get(at)?;
            let is_on_wall = has_tile(terrain, window, (layer, at), cell)
                && terrain.plan.placement(layer, cell).is_unstated()
                && contents.tiles[cell.tile].opaque.share > 0.0;
            is_on_wall.then(|| {
                (
                    layer,
                    contents.tiles[cell.tile]
                        .opaque
                        .flipped(cell.flips, contents.tiles[cell.tile].size),
                )
            })
        })
    };
    for at in points_in(range).filter(|&at| window.is_wall(at) || window.is_wall(at + IVec2::Y)) {
        let is_wall = |x, y| window.is_wall(at + ivec2(x, y));
        let is_seen_front = |x| is_wall(x, 0) && !window.is_blocked(at + ivec2(x, 1));
        let face = match is_wall(0, 1) {
            true => WallFace::Top,
            false if (-1..=1).all(is_seen_front) => WallFace::MiddleOfFront,
            false => WallFace::Front,
        };
        // Beside a thin wall, some of a thick one's side shows.
        let is_side_open = |x| !is_wall(x, 0) || is_wall(0, -1) && !is_wall(x, -1);
        let rim = || rim_height(tiles_in(at - IVec2::Y).map(|(_, opaque)| opaque), size);
        let depth = if is_wall(0, -1) { size } else { rim() };
        let mut open = [is_side_open(-1), is_side_open(1), !is_wall(0, -1)];
        for (layer, _) in tiles_in(at) {
            let form = match is_wall(0, 0) {
                // The first tile of a cell carries its hidden faces.
                true => Form::Wall { face, depth, open: std::mem::take(&mut open) },
                false => Form::Canopy { height: size as f32 },
            };
            let foot =
                contents.layers[layer].anchor(at).y + if face == WallFace::Top { size } else { 0 };
            found.push((
                (layer, at),
                Stand { foot, form, reason: StandReason::Blocked, lacks_ground: false },
            ));
        }
    }
    found
}
