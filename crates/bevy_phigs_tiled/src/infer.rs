//! Standing a map up from what its file already says: which cells block, which layers go over the hero, and which tiles
//! continue each other's pictures.
//!
//! [`kinds`] first learns from the whole map which tiles are ground. Everything else is decided from the cells nearby,
//! so a changed tile costs the same on a map of any size:
//!
//! 1. [`pieces`] lists the tiles that might stand, and marks those that surely do.
//! 2. [`spread`] adds the tiles that continue those.
//! 3. [`columns`] and [`things`] find each thing's foot and shape. In a map that is not orthogonal each tile is a
//!    [`single`] thing.
//! 4. [`order`] keeps Tiled's order between those tiles, the objects, and the tiles that have a shape already.
//!
//! The [`walls`] of an IntGrid need no guess, and are left out of those steps.
//!
//! A guess moves a texel only along its projector, so no guess changes the picture under the map's own view.

mod columns;
mod kinds;
mod order;
mod pieces;
mod single;
mod spread;
mod things;
mod walls;
mod window;

use bevy::{
    platform::collections::HashMap,
    prelude::*,
    tasks::{ComputeTaskPool, ParallelSlice, TaskPool},
};

use self::{kinds::Kinds, order::objects::ObjectOrder, pieces::Pieces, window::Window};
use crate::{
    cells::{Cell, block_of, cells_of},
    layout::points_in,
    rules::LayerRole,
    standing::{Place, Stand},
    terrain::Terrain,
};

/// A changed tile can change what stands up to this many cells away.
const REACH: i32 = 16;
/// So many cells are read on each side of those that are being decided.
const BORDER: i32 = 24;
/// Up to so many blocks along each side are decided together, which saves reading each one's border.
const BATCH: IVec2 = IVec2::splat(8);

#[derive(Clone, Debug, Default)]
pub(crate) struct Inference {
    /// It is `None` until the map has any evidence.
    kinds: Option<Kinds>,
    objects: ObjectOrder,
}

impl Inference {
    /// Stands up a whole map.
    pub fn new(terrain: &mut Terrain) -> Self {
        let mut inference = Self::default();
        inference.decide(terrain, all_blocks(terrain));
        inference.objects = ObjectOrder::new(terrain);
        inference
    }

    /// The tile that covers most of the ground that the hero walks on.
    pub fn usual_ground(&self) -> Option<Cell> {
        self.kinds.as_ref()?.usual_ground.map(Cell::new)
    }

    /// How many pixels an object is raised, by its number, to be in front of what Tiled draws before it.
    pub fn lift_of(&self, object: usize) -> f32 {
        self.objects.lift_of(object)
    }

    /// Whether swapping one tile for another can change what stands.
    pub fn depends_on(&self, terrain: &Terrain, layer: usize, tiles: [Option<Cell>; 2]) -> bool {
        let is_plain_ground = |cell: Option<Cell>| {
            cell.zip(self.kinds.as_ref()).is_some_and(|(cell, kinds)| {
                kinds.of(cell.tile).is_ground && !terrain.has_solid_tile(layer, cell)
            })
        };
        terrain.plan.layers[layer].role != LayerRole::Plain
            || !tiles.into_iter().all(is_plain_ground)
    }

    /// Decides again what stands in some blocks. Returns the tiles for which that has changed.
    pub fn update(&mut self, terrain: &mut Terrain, blocks: Vec<IVec2>) -> Vec<Place> {
        let (before, mut changed) = (terrain.standing.clone(), Vec::new());
        for range in self.decide(terrain, blocks) {
            for (one, other) in [(&before, &terrain.standing), (&terrain.standing, &before)] {
                let differing =
                    one.within(range).filter(|&(place, it)| other.get(place) != Some(it));
                changed.extend(differing.map(|(place, _)| place));
            }
        }
        changed
    }

    /// Returns the ranges of cells that it has decided, which hold all of `blocks`.
    fn decide(&mut self, terrain: &mut Terrain, mut blocks: Vec<IVec2>) -> Vec<IRect> {
        let has_role = terrain.plan.layers.iter().any(|layer| layer.role != LayerRole::Plain);
        if self.kinds.is_none() && (has_role || terrain.has_solids()) {
            blocks.extend(all_blocks(terrain));
            self.kinds = Some(Kinds::new(terrain, &Vec::from_iter(batches(&blocks).map(cells_in))));
        }
        let (batches, pool) =
            (Vec::from_iter(batches(&blocks)), ComputeTaskPool::get_or_init(TaskPool::default));
        let found = batches.par_chunk_map(pool, 1, |_, batch| {
            self.kinds.as_ref().map(|kinds| stands_in(terrain, cells_in(batch[0]), kinds))
        });
        for (&batch, stands) in batches.iter().zip(found) {
            // An image layer has cells of its own size, so its blocks are in other places.
            let is_image = |layer: usize| terrain.plan.contents.layers[layer].is_image;
            points_in(batch).for_each(|block| terrain.standing.clear(block, is_image));
            stands
                .into_iter()
                .flatten()
                .for_each(|(place, stand)| terrain.standing.set(place, stand));
            order::shaped::keep_order(terrain, cells_in(batch));
            self.objects.keep_with_tiles(terrain, cells_in(batch));
        }
        batches.into_iter().map(cells_in).collect()
    }
}

/// The tiles that stand in a range of cells, before their order is looked at.
fn stands_in(terrain: &Terrain, range: IRect, kinds: &Kinds) -> Vec<(Place, Stand)> {
    let (contents, window) = (terrain.contents(), Window::new(terrain, range.inflate(BORDER)));
    let mut pieces = Pieces::new(terrain, &window, kinds);
    let stands = match contents.layout.is_orthogonal() {
        true => {
            spread::run(&mut pieces, &window);
            things::stands(&pieces, columns::find(&pieces), &window, contents)
        }
        false => single::stands(&pieces, contents),
    };
    let own = pieces.all.iter().zip(stands).filter(|(piece, _)| range.contains(piece.at));
    let own = own.filter_map(|(piece, stand)| Some(((piece.layer, piece.at), stand?)));
    own.chain(window.walls.iter().flat_map(|_| walls::stands(terrain, &window, range))).collect()
}

/// The blocks in which what stands can depend on a range of cells.
pub(crate) fn blocks_near(cells: IRect) -> impl Iterator<Item = IVec2> {
    points_in(IRect { min: block_of(cells.min - REACH), max: block_of(cells.max + REACH) })
}

fn all_blocks(terrain: &Terrain) -> Vec<IVec2> {
    let layers = terrain.cells.iter().zip(&terrain.contents().layers);
    layers.filter(|(_, layer)| !layer.is_image).flat_map(|(cells, _)| cells.blocks()).collect()
}

/// Ranges of blocks that do not overlap, and that together hold all of `blocks`.
fn batches(blocks: &[IVec2]) -> impl Iterator<Item = IRect> + use<> {
    let mut found = HashMap::new();
    for &block in blocks {
        let range = found.entry(block.div_euclid(BATCH)).or_insert(IRect::EMPTY);
        *range = range.union_point(block);
    }
    found.into_values()
}

fn cells_in(blocks: IRect) -> IRect {
    IRect { min: cells_of(blocks.min).min, max: cells_of(blocks.max).max }
}
