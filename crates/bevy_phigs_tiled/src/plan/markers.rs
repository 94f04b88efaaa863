//! Telling a collision layer that only marks cells from one that holds the game's art, such as its walls.

use bevy::platform::collections::HashSet;

use super::LayerPlan;
use crate::{
    cells::Cell,
    contents::{Contents, IntGridPart, Layer},
    rules::LayerRole,
};

/// A layer of markers has at most this many different tiles, or `MOST_SHARED` if other layers use its tileset too.
const MOST_OWN: usize = 16;
const MOST_SHARED: usize = 2;
/// So many of a layer's cells are enough to see whether it lies over art.
const SAMPLE: usize = 4096;

/// Whether a layer holds markers.
pub(super) fn are_in(number: usize, contents: &Contents, layers: &[LayerPlan]) -> bool {
    let (layer, used) = (&contents.layers[number], &layers[number].used);
    let has_values = |it: &Layer| matches!(it.settings.int_grid, Some(IntGridPart::Values { .. }));
    if has_values(layer) {
        // A level that has no art yet is drawn in the colours of its values.
        let is_art = |(it, own): (&Layer, &LayerPlan)| {
            !has_values(it) && !it.is_image && !own.used.is_empty()
        };
        return contents.tree.is_hidden(layer.settings.node)
            || contents.layers.iter().zip(layers).any(is_art);
    } else if layers[number].role != LayerRole::Collision {
        return false;
    }
    let is_clear = layer.settings.tint.alpha < 1.0
        || used.iter().all(|it| contents.tiles[it.tile].opaque.share == 0.0);
    if is_clear || contents.tree.is_hidden(layer.settings.node) {
        return true;
    }
    let drawn = || (0..layers.len()).filter(|&it| layers[it].role != LayerRole::Collision);
    let tileset = |cell: &Cell| contents.tiles[cell.tile].id.map(|id| id.tileset());
    let own = HashSet::<_>::from_iter(used.iter().map(tileset));
    let kinds = HashSet::<_>::from_iter(used.iter().map(|cell| cell.tile)).len();
    if !drawn().flat_map(|it| &layers[it].used).any(|cell| own.contains(&tileset(cell))) {
        return kinds <= MOST_OWN;
    }
    // Walls stand on bare ground, where markers are painted over the things that they mark.
    let mut blocks = Vec::from_iter(layer.cells.blocks());
    blocks.sort_unstable_by_key(|block| (block.y, block.x));
    let cells = blocks.into_iter().flat_map(|it| layer.cells.in_block(it)).take(SAMPLE);
    let is_over_art =
        |at| drawn().filter(|&it| contents.layers[it].cells.get(at).is_some()).nth(1).is_some();
    let (all, over_art) =
        cells.fold((0, 0), |(all, over), (at, _)| (all + 1, over + u32::from(is_over_art(at))));
    kinds <= MOST_SHARED && 4 * over_art >= all
}
