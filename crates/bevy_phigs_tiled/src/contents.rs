//! What a map's file holds, ready to be drawn.

use std::sync::Arc;

use bevy::{platform::collections::HashMap, prelude::*};

use crate::{
    cells::Cells,
    layer_tree::LayerTree,
    layout::Layout,
    object::PlacedObject,
    placement::Placement,
    properties::MapProperties,
    tile::{MapTile, Tile},
    view::MapView,
};

/// A `.tmx` file, with its tilesets and their images. A [`TiledMap`](crate::TiledMap) shows one.
#[derive(Asset, Clone, Debug, Reflect)]
#[reflect(opaque, Clone, Debug)]
#[type_path = "bevy_phigs_tiled"]
pub struct MapFile {
    pub(crate) contents: Arc<Contents>,
}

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
    /// Every tile's pictures.
    pub atlas: Handle<Image>,
    pub atlas_size: UVec2,
    pub tree: LayerTree,
    /// The tile layers and the image layers, from the back to the front.
    pub layers: Vec<Layer>,
    pub objects: Vec<PlacedObject>,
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
    /// How many layers behind it have its elevation.
    pub rank: usize,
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
