//! What is known of each cell in the part of a map that is being looked at.

use bevy::{platform::collections::HashMap, prelude::*};

use crate::{
    cells::Cell, contents::IntGridPart, plan::words::has_any, rules::LayerRole, terrain::Terrain,
    tile::opaque::LEAST_ALPHA,
};

pub(super) const STEPS: [IVec2; 4] = [IVec2::Y, IVec2::NEG_Y, IVec2::X, IVec2::NEG_X];

/// A value of an IntGrid that has one of these in its name lies flat, though it blocks.
const FLAT: [&str; 8] = ["water", "river", "sea", "lava", "hole", "pit", "void", "ladder"];

/// A value for each cell of a range. The cells outside it have the default.
pub(super) struct Grid<T> {
    corner: IVec2,
    size: IVec2,
    values: Vec<T>,
}

impl<T: Copy + Default> Grid<T> {
    pub fn new(range: IRect) -> Self {
        let size = range.size() + 1;
        Self {
            corner: range.min,
            size,
            values: vec![T::default(); size.element_product() as usize],
        }
    }

    fn place(&self, cell: IVec2) -> Option<usize> {
        let (x, y) = (cell.x - self.corner.x, cell.y - self.corner.y);
        (x >= 0 && y >= 0 && x < self.size.x && y < self.size.y)
            .then(|| (y * self.size.x + x) as usize)
    }

    pub fn get(&self, cell: IVec2) -> T {
        self.place(cell).map_or_else(T::default, |place| self.values[place])
    }

    pub fn set(&mut self, cell: IVec2, value: T) {
        if let Some(place) = self.place(cell) {
            self.values[place] = value;
        }
    }
}

pub(super) struct Window {
    pub range: IRect,
    /// The layers whose tiles may stand, from the back to the front.
    pub layers: Vec<usize>,
    /// Whether a cell has a tile, and nothing blocks it.
    free: Grid<bool>,
    /// Whether an overhead layer has a tile in a cell.
    pub overhead: Grid<bool>,
    /// Whether an IntGrid has a wall in a cell. It is `None` if none has.
    pub walls: Option<Grid<bool>>,
    /// The first layer that has a tile in a cell, counted from 1.
    lowest: Grid<u32>,
}

/// Whether a layer is part of the game's picture, and its opaque texels hide what is behind them.
pub(super) fn hides(terrain: &Terrain, number: usize) -> bool {
    let alpha = terrain.contents().layers[number].settings.tint.alpha;
    terrain.is_shown(number)
        && !terrain.plan.layers[number].is_markers
        && alpha * 255.0 > LEAST_ALPHA.into()
}

/// Whether a layer's tiles can be things.
pub(super) fn can_stand(terrain: &Terrain, number: usize) -> bool {
    hides(terrain, number) && !terrain.contents().layers[number].is_image
}

/// Whether each cell of a range has a wall. Returns `None` if none has.
fn walls_in(terrain: &Terrain, range: IRect) -> Option<Grid<bool>> {
    let (contents, flat, mut walls) = (terrain.contents(), FLAT.map(String::from), None);
    for (number, layer) in contents.layers.iter().enumerate() {
        let Some(IntGridPart::Values { .. }) = layer.settings.int_grid else { continue };
        let is_wall = |cell: Cell| {
            terrain.has_solid_tile(number, cell)
                && !has_any(contents.tiles[cell.tile].properties.class(), &flat)
        };
        let mut known = HashMap::new();
        for (at, cell) in terrain.cells[number].within(range) {
            if *known.entry(cell).or_insert_with(|| is_wall(cell)) {
                walls.get_or_insert_with(|| Grid::new(range)).set(at, true);
            }
        }
    }
    walls
}

impl Window {
    pub fn new(terrain: &Terrain, range: IRect) -> Self {
        let layers = (0..terrain.cells.len()).filter(|&it| can_stand(terrain, it)).collect();
        let (free, overhead, lowest) = (Grid::new(range), Grid::new(range), Grid::new(range));
        let mut window =
            Self { range, layers, free, overhead, walls: walls_in(terrain, range), lowest };
        for &layer in window.layers.iter().rev() {
            let is_overhead = terrain.plan.layers[layer].role == LayerRole::Overhead;
            terrain.cells[layer].within(range).for_each(|(at, _)| {
                window.free.set(at, true);
                window.lowest.set(at, layer as u32 + 1);
                if is_overhead {
                    window.overhead.set(at, true);
                }
            });
        }
        terrain.blocked_by_solids(range, |at| window.free.set(at, false));
        window
    }

    pub fn is_blocked(&self, cell: IVec2) -> bool {
        !self.free.get(cell)
    }

    pub fn is_wall(&self, cell: IVec2) -> bool {
        self.walls.as_ref().is_some_and(|walls| walls.get(cell))
    }

    pub fn is_lowest(&self, layer: usize, cell: IVec2) -> bool {
        self.lowest.get(cell) == layer as u32 + 1
    }
}
