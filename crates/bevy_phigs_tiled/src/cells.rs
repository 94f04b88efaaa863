//! The tiles of one layer, kept in square blocks so that a map may be sparse and have any size.

use std::sync::Arc;

use bevy::{
    platform::collections::HashMap,
    prelude::*,
    reflect::{ReflectDeserialize, ReflectSerialize},
};
use serde::{Deserialize, Serialize};

use crate::{
    layout::{MAX_CELLS, MAX_COORDINATE, points_in},
    tile::Flips,
};

/// The cells along each side of a block. The raised tiles of a block share a mesh.
const BLOCK: IVec2 = IVec2::splat(32);
const CELLS_IN_BLOCK: usize = (BLOCK.x * BLOCK.y) as usize;
const FLIP_BITS: u32 = 3;
const HEIGHT_SHIFT: u32 = 24;

/// A tile's place in the map's list of tiles, and how it is flipped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Cell {
    pub tile: usize,
    pub flips: Flips,
    /// How many blocks high its column is. It is 0 for a tile that is no column.
    pub height: u8,
}

impl Cell {
    pub fn new(tile: usize) -> Self {
        Self { tile, flips: default(), height: 0 }
    }

    /// From the high bits to the low: the height, the tile's number plus one, and the flips. Saved scenes hold these.
    pub fn packed(cell: Option<Self>) -> u32 {
        cell.map_or(0, |Self { tile, flips, height }| {
            u32::from(height) << HEIGHT_SHIFT | (tile as u32 + 1) << FLIP_BITS | flips.bits()
        })
    }

    fn unpacked(bits: u32) -> Option<Self> {
        let flips = Flips { x: bits & 1 != 0, y: bits & 2 != 0, diagonal: bits & 4 != 0 };
        let tile = ((bits % (1 << HEIGHT_SHIFT)) >> FLIP_BITS).checked_sub(1)? as usize;
        Some(Self { tile, flips, height: (bits >> HEIGHT_SHIFT) as u8 })
    }
}

/// A copy shares its blocks with the original until one of them is changed. A block that is emptied is dropped.
#[derive(Clone, Debug, Default, Reflect, Serialize, Deserialize)]
#[reflect(opaque, Clone, Debug, Serialize, Deserialize)]
#[serde(into = "SavedCells", try_from = "SavedCells")]
#[type_path = "bevy_phigs_tiled"]
pub(crate) struct Cells(HashMap<IVec2, Arc<Block>>);

#[derive(Clone, Debug)]
struct Block {
    cells: [u32; CELLS_IN_BLOCK],
    /// How many of them have a tile.
    count: usize,
}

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
        Cell::unpacked(self.0.get(&block_of(cell))?.cells[place_in_block(cell)])
    }

    pub fn set(&mut self, cell: IVec2, new: Option<Cell>) {
        if new.is_none() && self.get(cell).is_none() {
            return;
        }
        let block = self
            .0
            .entry(block_of(cell))
            .or_insert_with(|| Arc::new(Block { cells: [0; _], count: 0 }));
        let Block { cells, count } = Arc::make_mut(block);
        let old = std::mem::replace(&mut cells[place_in_block(cell)], Cell::packed(new));
        *count = *count + usize::from(new.is_some()) - usize::from(old != 0);
        if *count == 0 {
            self.0.remove(&block_of(cell));
        }
    }

    pub fn blocks(&self) -> impl Iterator<Item = IVec2> {
        self.0.keys().copied()
    }

    /// How many cells its blocks have, with those that are empty.
    pub fn capacity(&self) -> u64 {
        (self.0.len() * CELLS_IN_BLOCK) as u64
    }

    /// How much its capacity grows if a range is filled.
    pub fn capacity_to_add(&self, range: IRect) -> u64 {
        let blocks = points_in(IRect { min: block_of(range.min), max: block_of(range.max) });
        (blocks.filter(|it| !self.0.contains_key(it)).count() * CELLS_IN_BLOCK) as u64
    }

    /// Each cell that has a tile, in no order.
    pub fn all(&self) -> impl Iterator<Item = (IVec2, Cell)> {
        self.blocks().flat_map(|block| self.in_block(block))
    }

    pub fn in_block(&self, block: IVec2) -> impl Iterator<Item = (IVec2, Cell)> {
        self.within(cells_of(block))
    }

    /// The cells in a range that have a tile. Both corners count.
    pub fn within(&self, range: IRect) -> impl Iterator<Item = (IVec2, Cell)> {
        let blocks = points_in(IRect { min: block_of(range.min), max: block_of(range.max) });
        blocks.filter_map(|at| Some((cells_of(at), self.0.get(&at)?))).flat_map(
            move |(all, block)| {
                let wanted = IRect { min: all.min.max(range.min), max: all.max.min(range.max) };
                points_in(wanted)
                    .filter_map(|at| Some((at, Cell::unpacked(block.cells[place_in_block(at)])?)))
            },
        )
    }
}

/// Each block's column and row, and its cells row by row as runs: how many cells, and [what each holds](Cell::packed).
#[derive(Serialize, Deserialize)]
struct SavedCells(Vec<([i32; 2], Vec<(u16, u32)>)>);

impl From<Cells> for SavedCells {
    fn from(Cells(blocks): Cells) -> Self {
        let runs = |block: &Block| {
            block.cells.chunk_by(u32::eq).map(|run| (run.len() as u16, run[0])).collect()
        };
        let mut saved =
            Vec::from_iter(blocks.iter().map(|(at, block)| (at.to_array(), runs(block))));
        saved.sort_unstable_by_key(|(at, _)| *at);
        Self(saved)
    }
}

impl TryFrom<SavedCells> for Cells {
    type Error = &'static str;

    fn try_from(SavedCells(saved): SavedCells) -> Result<Self, Self::Error> {
        if (saved.len() * CELLS_IN_BLOCK) as u64 > 2 * MAX_CELLS {
            return Err(
                "a layer of a map has over the limit of 32 million cells; save a smaller map",
            );
        }
        let mut cells = Self::default();
        for (block, runs) in saved {
            let is_near =
                block.iter().all(|it| it.unsigned_abs() <= (MAX_COORDINATE / BLOCK.x) as u32);
            if !is_near
                || runs.iter().map(|run| usize::from(run.0)).sum::<usize>() != CELLS_IN_BLOCK
            {
                return Err("a block of a map's cells is damaged; save the scene again");
            }
            let all = runs.into_iter().flat_map(|(length, bits)| {
                std::iter::repeat_n(Cell::unpacked(bits), length.into())
            });
            points_in(cells_of(block.into())).zip(all).for_each(|(at, cell)| cells.set(at, cell));
        }
        Ok(cells)
    }
}
