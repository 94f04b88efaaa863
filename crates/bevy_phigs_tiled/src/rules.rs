//! What a game says of a map from code, with the map's files left as they are.

use bevy::prelude::*;

use crate::{shape::TileSettings, tile::MapTile};

/// Says what the layers and the tiles of a [`TiledMap`](crate::TiledMap) are. Each rule counts as the property of
/// the same name would in Tiled, and replaces that property. A later rule counts over an earlier one.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs_tiled::*;
/// let rules = MapRules::default()
///     .with_role("Layer 4", LayerRole::Overhead)
///     .with_layer("Water", TileSettings { is_solid: Some(true), ..TileShape::Floor.into() })
///     .with_class("lamp", TileShape::Upright)
///     .with_tile(MapTile::new(0, 12), TileSettings { height: Some(8.0), ..default() });
/// ```
#[derive(Clone, Debug, Default, PartialEq, Reflect)]
#[reflect(Default, Debug, Clone, PartialEq)]
#[must_use]
#[type_path = "bevy_phigs_tiled"]
pub struct MapRules {
    pub(crate) roles: Vec<(String, LayerRole)>,
    pub(crate) layers: Vec<(String, TileSettings)>,
    pub(crate) classes: Vec<(String, TileSettings)>,
    pub(crate) tiles: Vec<(MapTile, TileSettings)>,
    #[reflect(default)]
    pub(crate) fills: Vec<(MapTile, MapTile)>,
    pub(crate) words: MapWords,
}

impl MapRules {
    /// Gives a role to each layer of this name, and to each layer in a group of this name.
    pub fn with_role(mut self, layer: &str, role: LayerRole) -> Self {
        self.roles.push((layer.into(), role));
        self
    }

    /// Sets the tiles and the objects of each layer or group of this name, where they have no settings of their own.
    pub fn with_layer(mut self, layer: &str, settings: impl Into<TileSettings>) -> Self {
        self.layers.push((layer.into(), settings.into()));
        self
    }

    /// Sets each tile, object and layer of this class.
    pub fn with_class(mut self, class: &str, settings: impl Into<TileSettings>) -> Self {
        self.classes.push((class.into(), settings.into()));
        self
    }

    /// Sets one tile of a tileset, however it is flipped. This counts over a rule for its class.
    pub fn with_tile(mut self, tile: MapTile, settings: impl Into<TileSettings>) -> Self {
        self.tiles.push((tile.plain(), settings.into()));
        self
    }

    /// Fills each [column](MapTile::with_height) that has the tile `top` with blocks of the tile `below`, as grass has
    /// earth under it. Other columns are of one tile throughout.
    pub fn with_fill(mut self, top: MapTile, below: MapTile) -> Self {
        self.fills.push((top.plain(), below.plain()));
        self
    }

    /// Replaces the words that are looked for in the map.
    pub fn with_words(self, words: MapWords) -> Self {
        Self { words, ..self }
    }
}

/// What a 2D game does with a layer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Reflect)]
#[reflect(Default, Debug, Clone, PartialEq)]
#[type_path = "bevy_phigs_tiled"]
pub enum LayerRole {
    /// It is drawn under the hero.
    #[default]
    Plain,
    /// Its tiles or its objects block the hero. It is hidden if its tiles are only markers.
    Collision,
    /// It is drawn over the hero, and does not block him.
    Overhead,
    /// Its tiles are sorted with the hero by their rows, which is often called y-sort.
    Sorted,
}

/// The words by which a map says what its layers, tiles and objects are. The manual lists the default ones.
///
/// A name or a class matches if one of its words does, whatever the case, and with or without an `s` at its end. So
/// `over` matches `Over1` and `drawOver`, but not `Overworld`. A name that has `no`, `non` or `not` in it matches none.
#[derive(Clone, Debug, PartialEq, Eq, Reflect)]
#[reflect(Default, Debug, Clone, PartialEq)]
#[type_path = "bevy_phigs_tiled"]
pub struct MapWords {
    /// These mark a [collision layer](LayerRole::Collision), and all that `solid` does.
    pub collision: Vec<String>,
    /// These mark a layer or a class that blocks and is drawn, and a property that blocks if it is true.
    pub solid: Vec<String>,
    /// These mark a property that blocks if it is false.
    pub walkable: Vec<String>,
    /// These mark an [overhead layer](LayerRole::Overhead).
    pub overhead: Vec<String>,
    /// These mark a [sorted layer](LayerRole::Sorted).
    pub sorted: Vec<String>,
}

impl Default for MapWords {
    fn default() -> Self {
        let list = |words: &str| words.split(' ').map(String::from).collect();
        Self {
            collision: list("collision collider collide blocked"),
            solid: list("solid obstacle blocking impassable"),
            walkable: list("walkable passable"),
            overhead: list("above over overhead foreground top roof canopy"),
            sorted: list("fringe object sorted ysort"),
        }
    }
}
