//! Reading and changing the tiles of a map.

use bevy::prelude::*;

use super::TiledMap;
use crate::{
    cells::{Cell, block_of},
    contents::IntGridPart,
    layout::{MAX_CELLS, MAX_COORDINATE, points_in},
    loaded::Loaded,
    properties::MapProperties,
    tile::MapTile,
    tile_store::MAX_FRAMES,
};

#[derive(Clone, Debug, Reflect)]
#[type_path = "bevy_phigs_tiled"]
pub(super) struct TileChange {
    layer: String,
    cell: IVec2,
    tile: Option<MapTile>,
}

/// Why a tile cannot be set.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TileError {
    /// The map's file has not loaded.
    #[error("the map has not loaded; wait for `MapLoaded`")]
    NotLoaded,
    /// The map has no tile layer of this name.
    #[error("the map has no tile layer {0:?}; use one of the names that `TiledMap::layers` gives")]
    NoLayer(String),
    /// No tileset of the map has this tile.
    #[error("the map has no tile {} in its tileset {}; count both from 0", .0.id(), .0.tileset())]
    NoTile(MapTile),
    /// The cell is past the limit of 32,768 columns and rows from the first.
    #[error("the cell {0} is too far out; stay within {MAX_COORDINATE}")]
    TooFar(IVec2),
    /// The map would have over the limit of 32 million cells in all its layers.
    #[error(
        "the map would have over the limit of 32 million cells; clear those that are far from the hero"
    )]
    TooManyCells,
    /// The tile has a height, and the map is from a file.
    #[error("only a map that is made in code has columns; give the tile a shape with `MapRules`")]
    NoColumns,
}

pub(super) fn is_too_far(cell: IVec2) -> bool {
    cell.as_i64vec2().abs().max_element() > MAX_COORDINATE.into()
}

/// The cell that shows a tile of the image of a map that is made in code.
fn cell_in_code_map(tile: MapTile) -> Result<Cell, TileError> {
    let cell = Cell { tile: tile.id() as usize, flips: tile.flips, height: tile.height() };
    (tile.tileset() == 0 && cell.tile < MAX_FRAMES).then_some(cell).ok_or(TileError::NoTile(tile))
}

impl TiledMap {
    /// The tile in a cell of a layer, even of a hidden one.
    #[must_use]
    pub fn tile(&self, layer: &str, cell: IVec2) -> Option<MapTile> {
        let (tile, Cell { flips, height, .. }) = match &self.code {
            Some(code) => code
                .cells(code.layer(layer)?)
                .get(cell)
                .map(|it| (MapTile::new(0, it.tile as u32), it))?,
            None => {
                let loaded = self.loaded.as_ref()?;
                let cell = loaded.terrain.cells[loaded.layer(layer)?].get(cell)?;
                (loaded.terrain.contents().tiles[cell.tile].id?, cell)
            }
        };
        Some(tile.with_flips(flips.x, flips.y, flips.diagonal).with_height(height))
    }

    /// The class and the properties that a tile has in its tileset, with those of the tileset.
    #[must_use]
    pub fn tile_properties(&self, tile: MapTile) -> Option<&MapProperties> {
        let contents = self.loaded.as_ref()?.terrain.contents();
        Some(&contents.tiles[*contents.tile_numbers.get(&tile.plain())?].properties)
    }

    /// Puts a tile into a cell of a layer, or empties the cell. Where a camera looks, that shows in the same frame.
    ///
    /// # Errors
    /// If the map's file has not loaded, if the map has no such layer or tile, or if the cell is past a limit.
    pub fn set_tile(
        &mut self,
        layer: &str,
        cell: IVec2,
        tile: Option<MapTile>,
    ) -> Result<(), TileError> {
        self.fill(layer, IRect { min: cell, max: cell }, |_| tile)
    }

    /// Gives each cell in a range the tile that a function returns for it. Both corners count.
    ///
    /// # Errors
    /// As [`set_tile`](Self::set_tile) has. The cells before the first tile that the map lacks have been set.
    pub fn fill(
        &mut self,
        layer: &str,
        cells: IRect,
        mut tile_of: impl FnMut(IVec2) -> Option<MapTile>,
    ) -> Result<(), TileError> {
        let number = self.layer_number(layer)?;
        if cells.min.cmpgt(cells.max).any() {
            return Ok(());
        } else if let Some(far) = [cells.min, cells.max].into_iter().find(|&it| is_too_far(it)) {
            return Err(TileError::TooFar(far));
        }
        let count = (cells.size() + 1).as_u64vec2().element_product();
        let Some(code) = &mut self.code else {
            (count <= MAX_CELLS).then_some(()).ok_or(TileError::TooManyCells)?;
            return points_in(cells).try_for_each(|cell| {
                self.change(TileChange { layer: layer.into(), cell, tile: tile_of(cell) })
            });
        };
        if count > MAX_CELLS
            || code.capacity() + code.cells(number).capacity_to_add(cells) > 2 * MAX_CELLS
        {
            return Err(TileError::TooManyCells);
        }
        // A map that is about to be loaded again will take its cells from the component.
        let mut loaded = self.loaded.as_mut().filter(|it| it.revision == code.revision);
        let count = loaded.as_ref().map_or(usize::MAX, |it| it.terrain.contents().tiles.len());
        let filled = points_in(cells).try_for_each(|at| {
            let tile = tile_of(at);
            let cell = tile.map(cell_in_code_map).transpose()?;
            tile.filter(|it| it.id() as usize >= count)
                .map_or(Ok(()), |it| Err(TileError::NoTile(it)))?;
            code.set(number, at, cell);
            loaded.iter_mut().for_each(|loaded| loaded.set((number, at), cell));
            Ok(())
        });
        loaded
            .into_iter()
            .for_each(|it| (it.revision, it.terrain.extent) = (code.revision, code.extent()));
        filled
    }

    /// Empties a range of cells in a layer. Both corners count, and they may be any distance away. A map that is made in
    /// code gives back their memory.
    ///
    /// # Errors
    /// If the map's file has not loaded, or the map has no such layer.
    pub fn clear(&mut self, layer: &str, cells: IRect) -> Result<(), TileError> {
        let number = self.layer_number(layer)?;
        let own = self.code.as_ref().map(|code| code.cells(number));
        let own = own
            .or_else(|| self.loaded.as_ref().map(|it| &it.terrain.cells[number]))
            .ok_or(TileError::NotLoaded)?;
        let blocks = IRect { min: block_of(cells.min), max: block_of(cells.max) };
        let near = own.blocks().filter(|&it| blocks.contains(it)).flat_map(|it| own.in_block(it));
        for cell in Vec::from_iter(near.map(|(at, _)| at).filter(|&at| cells.contains(at))) {
            self.set_tile(layer, cell, None)?;
        }
        if let Some(code) = &mut self.code {
            code.shrink();
            self.loaded.iter_mut().for_each(|loaded| loaded.terrain.extent = code.extent());
        }
        Ok(())
    }

    fn layer_number(&self, name: &str) -> Result<usize, TileError> {
        let number = match &self.code {
            Some(code) => code.layer(name),
            None => self.loaded.as_ref().ok_or(TileError::NotLoaded)?.layer(name),
        };
        number.ok_or_else(|| TileError::NoLayer(name.into()))
    }

    /// Changes a map that is from a file, and keeps the change.
    fn change(&mut self, change: TileChange) -> Result<(), TileError> {
        let place = change.apply(self.loaded.as_mut().ok_or(TileError::NotLoaded)?)?;
        let number = *self.change_numbers.entry(place).or_insert(self.changes.len());
        match self.changes.get_mut(number) {
            Some(earlier) => *earlier = change,
            None => self.changes.push(change),
        }
        Ok(())
    }

    /// The value that an IntGrid of LDtk has in a cell. It is 0 in an empty cell, and if there is no such IntGrid.
    ///
    /// The values are also the [tiles](Self::tile) of that layer, and the class of each is its name.
    #[must_use]
    pub fn int_grid_value(&self, layer: &str, cell: IVec2) -> u32 {
        let is_value = |tile: &MapTile| Some(tile.tileset()) == self.int_grid_tileset(layer);
        self.tile(layer, cell).filter(is_value).map_or(0, MapTile::id)
    }

    /// Changes the value that an IntGrid of LDtk has in a cell, and with it whether the cell blocks. 0 empties it. The
    /// editor's rules are not run again, so the tiles that they drew stay.
    ///
    /// # Errors
    /// If the map has not loaded, has no such IntGrid or value, or the cell is too far out.
    pub fn set_int_grid_value(
        &mut self,
        layer: &str,
        cell: IVec2,
        value: u32,
    ) -> Result<(), TileError> {
        self.loaded.as_ref().ok_or(TileError::NotLoaded)?;
        let tileset =
            self.int_grid_tileset(layer).ok_or_else(|| TileError::NoLayer(layer.into()))?;
        self.set_tile(layer, cell, (value != 0).then_some(MapTile::new(tileset, value)))
    }

    fn int_grid_tileset(&self, layer: &str) -> Option<u32> {
        let loaded = self.loaded.as_ref()?;
        match loaded.terrain.contents().layers[loaded.layer(layer)?].settings.int_grid? {
            IntGridPart::Values { tileset } => Some(tileset),
            IntGridPart::Tiles => None,
        }
    }
}

impl TileChange {
    /// Makes the change, and returns the number of its layer and its cell.
    pub fn apply(&self, loaded: &mut Loaded) -> Result<(usize, IVec2), TileError> {
        let Self { ref layer, cell, tile } = *self;
        let number = loaded.layer(layer).ok_or_else(|| TileError::NoLayer(layer.clone()))?;
        if is_too_far(cell) {
            return Err(TileError::TooFar(cell));
        }
        let find = |tile: MapTile| match loaded.terrain.contents().tile_numbers.get(&tile.plain()) {
            None => Err(TileError::NoTile(tile)),
            Some(_) if tile.height() > 0 => Err(TileError::NoColumns),
            Some(&number) => Ok(Cell { flips: tile.flips, ..Cell::new(number) }),
        };
        let new = tile.map(find).transpose()?;
        loaded.set((number, cell), new);
        Ok((number, cell))
    }
}
