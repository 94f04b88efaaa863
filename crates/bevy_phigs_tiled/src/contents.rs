//! The description of a map that a reader gives. It is the same for every format, and needs no renderer.

use std::sync::Arc;

use bevy::{platform::collections::HashMap, prelude::*};

use crate::{
    cells::{Cell, Cells},
    layer_tree::LayerTree,
    layout::Layout,
    level::MapLevel,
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
    /// Only a map that is made in code has columns of blocks.
    pub blocks: Option<Blocks>,
    /// The levels that a world is made of. A map that is no world has none.
    pub levels: Vec<MapLevel>,
    /// A world shares these with its levels. They are empty until the atlas has been packed.
    pub tiles: Arc<Vec<Tile>>,
    /// The place in `tiles` of each tile that is not flipped.
    pub tile_numbers: Arc<HashMap<MapTile, usize>>,
    pub tree: LayerTree,
    /// The tile layers and the image layers, from the back to the front.
    pub layers: Vec<Layer>,
    /// The object layers, from the back to the front.
    pub object_layers: Vec<ObjectLayer>,
}

impl Contents {
    /// A map with nothing in it.
    pub fn new(layout: Layout, view: MapView, extent: IRect) -> Self {
        Self {
            layout,
            view,
            extent,
            properties: default(),
            background: None,
            is_smooth: false,
            blocks: None,
            levels: Vec::new(),
            tiles: default(),
            tile_numbers: default(),
            tree: default(),
            layers: Vec::new(),
            object_layers: Vec::new(),
        }
    }

    /// Gives each layer the name that only it has, once the tree is whole.
    pub fn name_layers(&mut self) {
        let names = self.tree.name_nodes(self.layers.iter().map(|it| it.settings.node));
        let of_objects = self.object_layers.iter_mut().map(|it| &mut it.settings);
        for settings in self.layers.iter_mut().map(|it| &mut it.settings).chain(of_objects) {
            settings.name.clone_from(&names[settings.node]);
        }
    }

    /// Whether a cell is inside the map, and in a world inside one of its levels.
    pub fn covers(&self, cell: IVec2) -> bool {
        self.extent.contains(cell)
            && (self.levels.is_empty()
                || self.levels.iter().any(|level| level.cells.contains(cell)))
    }
}

/// What the blocks of a map's columns are like.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Blocks {
    /// In pixels.
    pub height: f32,
    /// Whether a tile shows a block's sides, and not only its top.
    pub has_drawn_sides: bool,
}

/// An IntGrid of LDtk becomes one layer of its values, and others of the tiles that its rules draw.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(not(feature = "ldtk"), expect(dead_code))]
pub(crate) enum IntGridPart {
    /// The ID of each of its tiles is a value, and they are in a tileset of their own.
    Values {
        tileset: u32,
    },
    Tiles,
}

/// A layer's own settings, combined with those of the groups that it is in.
#[derive(Clone, Debug, Default)]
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
    pub int_grid: Option<IntGridPart>,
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

#[derive(Clone, Debug)]
pub(crate) struct ObjectLayer {
    pub settings: LayerSettings,
    /// Whether objects that are lower on screen are drawn later. Otherwise they are drawn in the order of the list.
    pub is_top_down: bool,
    pub objects: Vec<Object>,
}

#[derive(Clone, Debug)]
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
