//! The description of a map that a reader gives. It is the same for every format, and needs no renderer.

use bevy::{platform::collections::HashMap, prelude::*};
use image::RgbaImage;

use crate::{
    cells::{Cell, Cells},
    layer_tree::LayerTree,
    layout::Layout,
    object::MapObject,
    placement::Placement,
    properties::MapProperties,
    tile::{MapTile, Tile},
    view::MapView,
};

#[derive(Debug)]
pub(crate) struct Contents {
    pub layout: Layout,
    pub view: MapView,
    /// The range of cells that the map covers. Both corners count.
    pub extent: IRect,
    pub properties: MapProperties,
    pub background: Option<Srgba>,
    pub is_smooth: bool,
    pub tiles: Vec<Tile>,
    /// The place in `tiles` of each tile that is not flipped.
    pub tile_numbers: HashMap<MapTile, usize>,
    pub tree: LayerTree,
    /// The tile layers and the image layers, from the back to the front.
    pub layers: Vec<Layer>,
    /// The object layers, from the back to the front.
    pub object_layers: Vec<ObjectLayer>,
}

/// The pictures of a map's tiles, until they are packed into its atlas.
pub(crate) struct Pictures {
    /// The frames of each tile.
    pub frames: Vec<Vec<RgbaImage>>,
    /// How many of the tiles the map uses. Those come first, and the others are there for a game to set.
    pub used: usize,
    /// Whether every tile of every tileset is here.
    pub is_whole: bool,
}

/// A layer's own settings, combined with those of the groups that it is in.
#[derive(Clone, Debug)]
pub(crate) struct LayerSettings {
    /// Its number in the map's [`LayerTree`], and the name that only it has there.
    pub node: usize,
    pub name: String,
    pub properties: MapProperties,
    /// In pixels.
    pub offset: Vec2,
    /// Its alpha includes the opacity.
    pub tint: Srgba,
    pub placement: Placement,
}

#[derive(Debug)]
pub(crate) struct Layer {
    pub settings: LayerSettings,
    /// Places this layer's cells. It is the map's layout, except that an image layer's cells are as large as its image.
    pub layout: Layout,
    pub cells: Cells,
    pub is_image: bool,
}

impl Layer {
    /// The pixel at which the bottom left corner of a cell's tile is drawn.
    pub fn anchor(&self, cell: IVec2) -> IVec2 {
        self.layout.anchor(cell) + self.offset()
    }

    /// Tiled draws a layer at a whole pixel.
    pub fn offset(&self) -> IVec2 {
        (self.settings.offset + 0.5).floor().as_ivec2()
    }
}

#[derive(Debug)]
pub(crate) struct ObjectLayer {
    pub settings: LayerSettings,
    /// Whether objects that are lower on screen are drawn later. Otherwise they are drawn in the order of the list.
    pub is_top_down: bool,
    pub objects: Vec<Object>,
}

#[derive(Debug)]
pub(crate) struct Object {
    /// What a game can read of it. Its pose and its outline are not set yet.
    pub public: MapObject,
    /// What its own properties say, without those of its tile and its layer.
    pub placement: Placement,
    /// The pixel that it turns about, with its layer's offset.
    pub position: Vec2,
    /// The pixel that its entity stands at, and its outline. Both are from `position`, before it is turned.
    pub origin: Vec2,
    pub corners: Vec<Vec2>,
    pub tile: Option<ObjectTile>,
}

/// How a tile object shows its tile.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ObjectTile {
    pub cell: Cell,
    /// The point of its rectangle that is at its position, from (0, 0) at the bottom left to (1, -1).
    pub alignment: Vec2,
    /// Whether the tile is fitted into the rectangle, and not stretched to fill it.
    pub keeps_aspect: bool,
    pub opacity: f32,
}
