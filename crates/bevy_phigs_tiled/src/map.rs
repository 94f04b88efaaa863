//! The component that shows a map, and the changes that a game makes to it.

use std::{error::Error, fmt, sync::Arc};

use bevy::{platform::collections::HashMap, prelude::*};
use bevy_phigs::ViewSpec;

use crate::{
    cells::Cell,
    layout::MAX_COORDINATE,
    loaded::Loaded,
    map_file::MapFile,
    plan::Plan,
    properties::MapProperties,
    rules::{LayerRole, MapRules},
    tile::MapTile,
};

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
    /// Whether inference is off.
    #[reflect(default)]
    flat: bool,
    #[reflect(default)]
    rules: MapRules,
    #[reflect(ignore)]
    pub(crate) loaded: Option<Loaded>,
    /// The place in `changes` for each layer and cell that has been changed.
    #[reflect(ignore)]
    change_numbers: HashMap<(usize, IVec2), usize>,
}

#[derive(Clone, Debug, Reflect)]
#[type_path = "bevy_phigs_tiled"]
struct TileChange {
    layer: String,
    cell: IVec2,
    tile: Option<MapTile>,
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

/// A map has been spawned, or spawned again because its file or its rules have changed. Observe it, or read it as a
/// message.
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

    /// Whether houses, trees and walls stand up by themselves, from what the map says of collision and of its layers.
    /// That also hides a layer of collision markers, and keeps Tiled's order between objects. The default is `true`.
    ///
    /// With `false`, only properties and [rules](Self::with_rules) give tiles a shape. What blocks is the same either
    /// way.
    pub const fn with_inferred_shapes(mut self, infers: bool) -> Self {
        self.flat = !infers;
        self
    }

    /// Changes whether shapes are inferred, which spawns the map again. See
    /// [`with_inferred_shapes`](Self::with_inferred_shapes).
    pub const fn set_inferred_shapes(&mut self, infers: bool) {
        self.flat = !infers;
    }

    /// Returns whether shapes are inferred. See [`with_inferred_shapes`](Self::with_inferred_shapes).
    #[must_use]
    pub const fn has_inferred_shapes(&self) -> bool {
        !self.flat
    }

    /// Says from code what the map's layers and tiles are.
    pub fn with_rules(self, rules: MapRules) -> Self {
        Self { rules, ..self }
    }

    /// Changes the rules, which spawns the map again. See [`with_rules`](Self::with_rules).
    pub fn set_rules(&mut self, rules: MapRules) {
        self.rules = rules;
    }

    /// Returns what the game has said of the map from code. See [`with_rules`](Self::with_rules).
    pub const fn rules(&self) -> &MapRules {
        &self.rules
    }

    /// Whether a hero on the ground cannot stand in a cell, for a grid game or a pathfinder. That is so if a
    /// [`Walker`](crate::Walker) of the default size would touch a solid in the middle of the cell, or would have
    /// nothing to stand on. Every cell is blocked until the map has loaded.
    ///
    /// It counts a tile that has just been [set](Self::set_tile).
    #[must_use]
    pub fn is_blocked(&self, cell: IVec2) -> bool {
        is_too_far(cell)
            || self.loaded.as_ref().is_none_or(|loaded| loaded.terrain.is_blocked(cell))
    }

    /// The role that a tile layer has from a rule, its properties or its name.
    #[must_use]
    pub fn layer_role(&self, layer: &str) -> Option<LayerRole> {
        let loaded = self.loaded.as_ref()?;
        Some(loaded.terrain.plan.layers[loaded.layer(layer)?].role)
    }

    /// The asset, such as for asking the `AssetServer` whether it failed.
    #[must_use]
    pub const fn file(&self) -> &Handle<MapFile> {
        &self.file
    }

    /// The map's own properties, once it has loaded.
    #[must_use]
    pub fn properties(&self) -> Option<&MapProperties> {
        Some(&self.loaded.as_ref()?.terrain.contents().properties)
    }

    /// The name and the properties of each tile layer and image layer, from the back to the front. One that is
    /// in a group has a name such as `House/Walls`. Other methods also take `Walls` alone for it.
    ///
    /// Of layers with one name, the second is `Walls #2`, and so on. `Walls #1` is the first alone.
    pub fn layers(&self) -> impl Iterator<Item = (&str, &MapProperties)> {
        let layers = self.loaded.iter().flat_map(|loaded| &loaded.terrain.contents().layers);
        layers.map(|layer| (layer.settings.name.as_str(), &layer.settings.properties))
    }

    /// The tile in a cell of a layer, even of a hidden one.
    #[must_use]
    pub fn tile(&self, layer: &str, cell: IVec2) -> Option<MapTile> {
        let loaded = self.loaded.as_ref()?;
        let Cell { tile, flips } = loaded.terrain.cells[loaded.layer(layer)?].get(cell)?;
        let tile = loaded.terrain.contents().tiles[tile].id?;
        Some(if flips == default() {
            tile
        } else {
            tile.with_flips(flips.x, flips.y, flips.diagonal)
        })
    }

    /// The class and the properties that a tile has in its tileset, with those of the tileset.
    #[must_use]
    pub fn tile_properties(&self, tile: MapTile) -> Option<&MapProperties> {
        let contents = self.loaded.as_ref()?.terrain.contents();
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
        let number =
            *self.change_numbers.entry(change.apply(loaded)?).or_insert(self.changes.len());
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
        self.update_shown();
    }

    pub(crate) fn update_shown(&mut self) {
        self.loaded.iter_mut().for_each(|loaded| loaded.show(&self.visibility));
    }

    /// Whether it has been loaded from a file with the settings that it has now.
    pub(crate) fn is_loaded_from(&self, file: &MapFile) -> bool {
        self.loaded.as_ref().is_some_and(|Loaded { terrain, inference, .. }| {
            Arc::ptr_eq(&terrain.plan.contents, &file.plan.contents)
                && terrain.plan.rules == self.rules
                && inference.is_none() == self.flat
        })
    }

    /// Takes a file's contents, and makes the game's changes to them again. Returns the error of the first
    /// change that the new file has no layer or tile for. That change is kept, in case a later version of the file has
    /// room for it.
    pub(crate) fn load(&mut self, plan: Arc<Plan>) -> Option<TileError> {
        let loaded = self.loaded.insert(Loaded::new(plan, !self.flat, &self.visibility));
        self.change_numbers.clear();
        let mut first_error = None;
        for (number, change) in self.changes.iter().enumerate() {
            match change.apply(loaded) {
                Ok(place) => _ = self.change_numbers.entry(place).or_insert(number),
                Err(error) => _ = first_error.get_or_insert(error),
            }
        }
        first_error
    }
}

fn is_too_far(cell: IVec2) -> bool {
    cell.as_i64vec2().abs().max_element() > MAX_COORDINATE.into()
}

impl TileChange {
    /// Makes the change, and returns the number of its layer and its cell.
    fn apply(&self, loaded: &mut Loaded) -> Result<(usize, IVec2), TileError> {
        let Self { ref layer, cell, tile } = *self;
        let number = loaded.layer(layer).ok_or_else(|| TileError::NoLayer(layer.clone()))?;
        if is_too_far(cell) {
            return Err(TileError::TooFar(cell));
        }
        let find = |tile: MapTile| {
            let numbers = &loaded.terrain.contents().tile_numbers;
            Ok(Cell {
                tile: *numbers.get(&tile.unflipped()).ok_or(TileError::NoTile(tile))?,
                flips: tile.flips,
            })
        };
        let new = tile.map(find).transpose()?;
        loaded.set((number, cell), new);
        Ok((number, cell))
    }
}
