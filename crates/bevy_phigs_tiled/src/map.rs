//! The component that shows a map, and the changes that a game makes to it.

use std::{error::Error, fmt, sync::Arc};

use bevy::{platform::collections::HashMap, prelude::*};
use bevy_phigs::ViewSpec;

use crate::{
    cells::{Cell, Cells},
    contents::{Contents, MapFile},
    properties::MapProperties,
    tile::MapTile,
};

/// No cell's column or row is further from zero than this.
pub(crate) const MAX_COORDINATE: i32 = 32_768;

/// Shows a Tiled map, with the ground at the entity's height. Its meshes and its
/// [objects](crate::MapObject) become the entity's descendants.
///
/// The tiles that a game changes belong to this component. So a saved scene has them, they stay when the
/// file is saved again, and other maps of the same file do not have them.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs_tiled::{MapTile, TiledMap};
/// fn dig(mut map: Single<&mut TiledMap>) -> Result {
///     map.set_tile("Ground", ivec2(4, 7), Some(MapTile::new(0, 12)))?;
///     Ok(())
/// }
/// ```
#[derive(Component, Clone, Debug, Default, Reflect)]
#[reflect(Component, Default, Debug)]
#[require(Transform, Visibility)]
#[must_use]
#[type_path = "bevy_phigs_tiled"]
pub struct TiledMap {
    file: Handle<MapFile>,
    unlit: bool,
    changes: Vec<TileChange>,
    /// The layers and groups that the game has shown or hidden. Later ones count over earlier ones.
    visibility: Vec<(String, bool)>,
    #[reflect(ignore)]
    pub(crate) loaded: Option<Loaded>,
}

#[derive(Clone, Debug, Reflect)]
#[type_path = "bevy_phigs_tiled"]
struct TileChange {
    layer: String,
    cell: IVec2,
    tile: Option<MapTile>,
}

/// A file's contents, with the game's changes.
#[derive(Clone, Debug)]
pub(crate) struct Loaded {
    pub contents: Arc<Contents>,
    /// The tiles of each layer.
    pub cells: Vec<Cells>,
    /// The place in [`TiledMap::changes`] for each layer and cell that has been changed.
    change_numbers: HashMap<(usize, IVec2), usize>,
    /// The layer and the cell of each change that has not been drawn, with the tile that was there before.
    pub undrawn: Vec<(usize, IVec2, Option<Cell>)>,
}

/// Why a tile cannot be set.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TileError {
    /// The map's file has not loaded.
    NotLoaded,
    /// The map has no tile layer of this name.
    NoLayer(String),
    /// No tileset of the map has this tile.
    NoTile(MapTile),
    /// The cell is past the limit of 32,768 columns and rows from the first.
    TooFar(IVec2),
}

impl fmt::Display for TileError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::NotLoaded => write!(f, "the map has not loaded; wait for `MapLoaded`"),
            Self::NoLayer(name) => {
                write!(f, "the map has no tile layer {name:?}; use its name in Tiled")
            }
            Self::NoTile(tile) => {
                let (id, tileset) = (tile.id(), tile.tileset());
                write!(f, "the map has no tile {id} in its tileset {tileset}; count both from 0")
            }
            Self::TooFar(cell) => {
                write!(f, "the cell {cell} is too far out; stay within {MAX_COORDINATE}")
            }
        }
    }
}

impl Error for TileError {}

/// A map has been spawned, or spawned again because its file has changed. Observe it, or read it as a message.
#[derive(EntityEvent, Message, Clone, Copy, Debug)]
#[non_exhaustive]
pub struct MapLoaded {
    /// The map. It has its [`MapGrid`](crate::MapGrid) and its objects by now.
    pub entity: Entity,
    /// The view under which the map looks as it does in Tiled.
    pub view: ViewSpec,
    /// Whether the entity showed an earlier version of the same file before.
    pub is_reload: bool,
}

impl TiledMap {
    /// Shows a `.tmx` file, lit by the scene's lights.
    pub fn new(file: Handle<MapFile>) -> Self {
        Self { file, ..default() }
    }

    /// Shows the art's own colours, whatever the light and the tone mapping. Every map does so until the game
    /// first has a light.
    pub const fn with_unlit(mut self, unlit: bool) -> Self {
        self.unlit = unlit;
        self
    }

    /// Changes whether the map ignores lights. See [`with_unlit`](Self::with_unlit).
    pub const fn set_unlit(&mut self, unlit: bool) {
        self.unlit = unlit;
    }

    /// Returns whether the map ignores lights. See [`with_unlit`](Self::with_unlit).
    #[must_use]
    pub const fn is_unlit(&self) -> bool {
        self.unlit
    }

    /// The asset, such as for asking the `AssetServer` whether it failed.
    #[must_use]
    pub const fn file(&self) -> &Handle<MapFile> {
        &self.file
    }

    /// The map's own properties, once it has loaded.
    #[must_use]
    pub fn properties(&self) -> Option<&MapProperties> {
        Some(&self.loaded.as_ref()?.contents.properties)
    }

    /// The name and the properties of each tile layer and image layer, from the back to the front. One that is
    /// in a group has a name such as `House/Walls`. Other methods also take `Walls` alone for it.
    ///
    /// Of layers with one name, the second is `Walls #2`, and so on. `Walls #1` is the first alone.
    pub fn layers(&self) -> impl Iterator<Item = (&str, &MapProperties)> {
        let layers = self.loaded.iter().flat_map(|loaded| &loaded.contents.layers);
        layers.map(|layer| (layer.settings.name.as_str(), &layer.settings.properties))
    }

    /// The tile in a cell of a layer, even of a hidden one.
    #[must_use]
    pub fn tile(&self, layer: &str, cell: IVec2) -> Option<MapTile> {
        let loaded = self.loaded.as_ref()?;
        let Cell { tile, flips } = loaded.cells[loaded.layer(layer)?].get(cell)?;
        let tile = loaded.contents.tiles[tile].id?;
        Some(if flips == default() {
            tile
        } else {
            tile.with_flips(flips.x, flips.y, flips.diagonal)
        })
    }

    /// The class and the properties that a tile has in its tileset, with those of the tileset.
    #[must_use]
    pub fn tile_properties(&self, tile: MapTile) -> Option<&MapProperties> {
        let contents = &self.loaded.as_ref()?.contents;
        Some(&contents.tiles[*contents.tile_numbers.get(&tile.unflipped())?].properties)
    }

    /// Puts a tile into a cell of a layer, or empties the cell. That shows in the same frame.
    ///
    /// # Errors
    /// If the map has not loaded, has no such layer or tile, or the cell is too far out.
    pub fn set_tile(
        &mut self,
        layer: &str,
        cell: IVec2,
        tile: Option<MapTile>,
    ) -> Result<(), TileError> {
        let loaded = self.loaded.as_mut().ok_or(TileError::NotLoaded)?;
        let change = TileChange { layer: layer.into(), cell, tile };
        let number = loaded.apply(&change, self.changes.len())?;
        match self.changes.get_mut(number) {
            Some(earlier) => *earlier = change,
            None => self.changes.push(change),
        }
        Ok(())
    }

    /// Shows or hides each layer or group of this name. As in Tiled, a layer of any kind shows only while its
    /// groups do.
    pub fn set_layer_visible(&mut self, name: &str, is_visible: bool) {
        self.visibility.retain(|(known, _)| known != name);
        self.visibility.push((name.into(), is_visible));
    }

    /// Whether each of the map's layers and groups shows.
    pub(crate) fn shown_nodes(&self) -> Vec<bool> {
        self.loaded
            .as_ref()
            .map_or_else(Vec::new, |loaded| loaded.contents.tree.shown(&self.visibility))
    }

    /// Takes a file's contents, and makes the game's changes to them again. Returns the error of the first
    /// change that the new file has no layer or tile for. That change is kept, in case a later version of the file has room for it.
    pub(crate) fn load(&mut self, contents: Arc<Contents>) -> Option<TileError> {
        let cells = contents.layers.iter().map(|layer| layer.cells.clone()).collect();
        let loaded = self.loaded.insert(Loaded {
            contents,
            cells,
            change_numbers: default(),
            undrawn: default(),
        });
        let errors =
            self.changes.iter().zip(0..).filter_map(|(change, i)| loaded.apply(change, i).err());
        errors.reduce(|first, _| first)
    }
}

impl Loaded {
    /// The number of the tile layer that has this path, or else this name.
    fn layer(&self, name: &str) -> Option<usize> {
        let Contents { tree, layers, .. } = &*self.contents;
        let find =
            |node: &usize| layers.binary_search_by_key(node, |layer| layer.settings.node).ok();
        tree.named(name).iter().filter_map(find).find(|&number| !layers[number].is_image)
    }

    /// Makes a change, and returns its place in the list of changes. That is `next` for a cell's first.
    fn apply(&mut self, change: &TileChange, next: usize) -> Result<usize, TileError> {
        let TileChange { ref layer, cell, tile } = *change;
        let number = self.layer(layer).ok_or_else(|| TileError::NoLayer(layer.clone()))?;
        if cell.as_i64vec2().abs().max_element() > MAX_COORDINATE.into() {
            return Err(TileError::TooFar(cell));
        }
        let find = |tile: MapTile| {
            let found =
                self.contents.tile_numbers.get(&tile.unflipped()).ok_or(TileError::NoTile(tile))?;
            Ok(Cell { tile: *found, flips: tile.flips })
        };
        let (old, new) = (self.cells[number].get(cell), tile.map(find).transpose()?);
        if old != new {
            self.cells[number].set(cell, new);
            self.undrawn.push((number, cell, old));
        }
        Ok(*self.change_numbers.entry((number, cell)).or_insert(next))
    }
}
