//! The component that shows a map, and its settings.

mod tiles;

use std::sync::Arc;

use bevy::{ecs::template::SpecializeFromTemplate, platform::collections::HashMap, prelude::*};
use bevy_phigs::{AssetTemplate, ViewSpec};

pub use self::tiles::TileError;
use self::tiles::{TileChange, is_too_far};
use crate::{
    from_code::CodeMap,
    level::MapLevel,
    loaded::Loaded,
    map_file::MapFile,
    plan::Plan,
    properties::MapProperties,
    rules::{LayerRole, MapRules},
    tile::MapTile,
    tile_grid::TileGrid,
};

/// Shows a map from Tiled, from LDtk or [from code](Self::from_image), with the ground at the entity's height. Its meshes
/// and its [objects](crate::MapObject) become the entity's descendants.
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
    /// A map that is made in code has this in place of a file and its changes.
    #[reflect(default)]
    pub(crate) code: Option<CodeMap>,
    #[reflect(ignore)]
    pub(crate) loaded: Option<Loaded>,
    /// The place in `changes` for each layer and cell that has been changed.
    #[reflect(ignore)]
    change_numbers: HashMap<(usize, IVec2), usize>,
}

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
    /// Shows a file of Tiled or of LDtk, lit by the scene's lights.
    pub fn new(file: Handle<MapFile>) -> Self {
        Self { file, ..default() }
    }

    /// Makes a map from an image of tiles, with no file. Its tiles are those of the tileset 0, and their IDs count from 0
    /// along the rows of the image. Give it its cells with [`with_layer`](Self::with_layer).
    ///
    /// ```
    /// # use bevy::prelude::*;
    /// # use bevy_phigs_tiled::*;
    /// fn spawn_hills(mut commands: Commands, assets: Res<AssetServer>) -> Result {
    ///     let grid = TileGrid::isometric(uvec2(32, 16)).with_tile_size(uvec2(32, 24));
    ///     let hill = |cell: IVec2| Some(MapTile::new(0, 1).with_height(1 + (cell.x + cell.y) as u8 / 8));
    ///     commands.spawn(TiledMap::from_image(assets.load("blocks.png"), grid).with_layer(
    ///         "Ground",
    ///         IRect::new(0, 0, 31, 31),
    ///         hill,
    ///     )?);
    ///     Ok(())
    /// }
    /// ```
    pub fn from_image(image: Handle<Image>, grid: TileGrid) -> Self {
        Self { code: Some(CodeMap::new(image, grid)), ..default() }
    }

    /// Adds a layer in front of the others of a map that is [made in code](Self::from_image), and [fills](Self::fill) a
    /// range of it. A layer that it has already is only filled. `IRect::EMPTY` leaves the layer empty for now.
    ///
    /// # Errors
    /// If the map is from a file, if a tile is not of the tileset 0, or if the range is past a limit.
    pub fn with_layer(
        mut self,
        name: &str,
        cells: IRect,
        tile_of: impl FnMut(IVec2) -> Option<MapTile>,
    ) -> Result<Self, TileError> {
        self.code.as_mut().ok_or_else(|| TileError::NoLayer(name.into()))?.add_layer(name);
        self.fill(name, cells, tile_of).map(|()| self)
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

    /// The levels of an LDtk project or the maps of a Tiled world, once it has loaded. A single map has none.
    #[must_use]
    pub fn levels(&self) -> &[MapLevel] {
        self.loaded.as_ref().map_or(&[], |loaded| &loaded.terrain.contents().levels)
    }

    /// The name and the properties of each tile layer and image layer, from the back to the front. One that is
    /// in a group has a name such as `House/Walls`. Other methods also take `Walls` alone for it.
    ///
    /// Of layers with one name, the second is `Walls #2`, and so on. `Walls #1` is the first alone.
    pub fn layers(&self) -> impl Iterator<Item = (&str, &MapProperties)> {
        let layers = self.loaded.iter().flat_map(|loaded| &loaded.terrain.contents().layers);
        layers.map(|layer| (layer.settings.name.as_str(), &layer.settings.properties))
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

    /// Whether it has been loaded with the settings that it has now.
    pub(crate) fn is_loaded_with_its_settings(&self) -> bool {
        let is_current = |it: &Loaded| {
            it.terrain.plan.rules == self.rules && it.inference.is_none() == self.flat
        };
        self.loaded.as_ref().is_some_and(is_current)
    }

    /// Takes a file's contents, and makes the game's changes to them again. Returns the error of the first
    /// change that the new file has no layer or tile for. That change is kept, in case a later version of the file has
    /// room for it.
    pub(crate) fn load(&mut self, plan: Arc<Plan>) -> Option<TileError> {
        let loaded = self.loaded.insert(Loaded::new(plan, !self.flat, &self.visibility));
        loaded.revision = self.code.as_ref().map_or(0, |code| code.revision);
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

impl From<Handle<MapFile>> for TiledMap {
    fn from(file: Handle<MapFile>) -> Self {
        Self::new(file)
    }
}

// This is how Bevy keeps a type out of its blanket templates, which could take no path.
impl Unpin for TiledMap where for<'a> [()]: SpecializeFromTemplate {}

impl FromTemplate for TiledMap {
    type Template = AssetTemplate<Self, MapFile>;
}
