//! The tiles of one layer, kept in square blocks so that a map may be sparse and have any size.

use std::sync::Arc;

use bevy::{platform::collections::HashMap, prelude::*};

use crate::{layout::points_in, tile::Flips};

/// The cells along each side of a block. The raised tiles of a block share a mesh.
const BLOCK: IVec2 = IVec2::splat(32);
const FLIP_BITS: u32 = 3;

/// A tile's place in the map's list of tiles, and how it is flipped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Cell {
    pub tile: usize,
    pub flips: Flips,
}

impl Cell {
    fn packed(cell: Option<Self>) -> u32 {
        cell.map_or(0, |Self { tile, flips }| (tile as u32 + 1) << FLIP_BITS | flips.bits())
    }

    fn unpacked(bits: u32) -> Option<Self> {
        let flips = Flips { x: bits & 1 != 0, y: bits & 2 != 0, diagonal: bits & 4 != 0 };
        Some(Self { tile: (bits >> FLIP_BITS).checked_sub(1)? as usize, flips })
    }
}

/// A copy shares its blocks with the original until one of them is changed.
#[derive(Clone, Debug, Default)]
pub(crate) struct Cells(HashMap<IVec2, Arc<[u32; (BLOCK.x * BLOCK.y) as usize]>>);

pub(crate) fn block_of(cell: IVec2) -> IVec2 {
    cell.div_euclid(BLOCK)
}

/// The cells of a block. Both corners count.
pub(crate) fn cells_of(block: IVec2) -> IRect {
    IRect { min: block * BLOCK, max: (block + 1) * BLOCK - 1 }
}

fn place_in_block(cell: IVec2) -> usize {
    ((cell.y & (BLOCK.y - 1)) * BLOCK.x + (cell.x & (BLOCK.x - 1))) as usize
}

impl Cells {
    pub fn get(&self, cell: IVec2) -> Option<Cell> {
        Cell::unpacked(self.0.get(&block_of(cell))?[place_in_block(cell)])
    }

    pub fn set(&mut self, cell: IVec2, new: Option<Cell>) {
        let block = self.0.entry(block_of(cell)).or_insert_with(|| Arc::new([0; _]));
        Arc::make_mut(block)[place_in_block(cell)] = Cell::packed(new);
    }

    pub fn blocks(&self) -> impl Iterator<Item = IVec2> {
        self.0.keys().copied()
    }

    /// The cells in a range that have a tile. Both corners count.
    pub fn within(&self, range: IRect) -> impl Iterator<Item = (IVec2, Cell)> {
        let blocks = points_in(IRect { min: block_of(range.min), max: block_of(range.max) });
        blocks.filter_map(|at| Some((cells_of(at), self.0.get(&at)?))).flat_map(
            move |(all, block)| {
                let wanted = IRect { min: all.min.max(range.min), max: all.max.min(range.max) };
                points_in(wanted)
                    .filter_map(|at| Some((at, Cell::unpacked(block[place_in_block(at)])?)))
            },
        )
    }
}
