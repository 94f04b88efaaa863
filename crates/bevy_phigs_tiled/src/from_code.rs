//! A map that is made in code: its cells, which a saved scene holds, and its description.

use std::f32::consts::FRAC_PI_2;

use bevy::prelude::*;
use image::imageops;

use crate::{
    atlas::{self, Atlas},
    cells::{Cell, Cells, cells_of},
    contents::{Blocks, Contents, Layer, LayerSettings},
    error::MapError,
    layout::points_in,
    tile::{MapTile, Tile},
    tile_grid::TileGrid,
    tile_store::TileStore,
    view::MapView,
};

/// The number of each tile is its ID, so cells can be set before the image has loaded.
#[derive(Clone, Debug, Reflect)]
#[type_path = "bevy_phigs_tiled"]
pub(crate) struct CodeMap {
    pub image: Handle<Image>,
    grid: TileGrid,
    layers: Vec<(String, Cells)>,
    /// The range round the cells that have a tile, or a little more. It is `None` until there is one.
    extent: Option<IRect>,
    /// A hash of every change so far, which tells when a scene has replaced the cells.
    pub revision: u64,
}

impl CodeMap {
    pub fn new(image: Handle<Image>, grid: TileGrid) -> Self {
        Self { image, grid, layers: Vec::new(), extent: None, revision: 0 }
    }

    pub fn layer(&self, name: &str) -> Option<usize> {
        self.layers.iter().position(|(own, _)| own == name)
    }

    /// Adds a layer in front of the others, unless there is one of this name.
    pub fn add_layer(&mut self, name: &str) {
        if self.layer(name).is_none() {
            self.layers.push((name.into(), default()));
            self.note(self.layers.len() as u64);
        }
    }

    pub fn cells(&self, layer: usize) -> &Cells {
        &self.layers[layer].1
    }

    /// How many cells its layers have memory for.
    pub fn capacity(&self) -> u64 {
        self.layers.iter().map(|(_, cells)| cells.capacity()).sum()
    }

    pub fn extent(&self) -> IRect {
        self.extent.unwrap_or_default()
    }

    pub fn set(&mut self, layer: usize, at: IVec2, cell: Option<Cell>) {
        self.layers[layer].1.set(at, cell);
        if cell.is_some() {
            self.extent =
                Some(self.extent.map_or(IRect { min: at, max: at }, |it| it.union_point(at)));
        }
        self.note(
            (u64::from(at.x as u16) << 48)
                + (u64::from(at.y as u16) << 32)
                + u64::from(Cell::packed(cell)),
        );
    }

    fn note(&mut self, change: u64) {
        self.revision = (self.revision ^ change)
            .wrapping_mul(0x9e37_79b9_7f4a_7c15)
            .rotate_left(31)
            .wrapping_add(1);
    }

    /// Takes the blocks that have been emptied out of the extent.
    pub fn shrink(&mut self) {
        let blocks = self.layers.iter().flat_map(|(_, cells)| cells.blocks());
        let used = blocks.map(cells_of).reduce(|a, b| a.union(b));
        self.extent = used
            .zip(self.extent)
            .map(|(a, b)| IRect { min: a.min.max(b.min), max: a.max.min(b.max) });
    }

    /// Describes the map as it is now, and adds the atlas of its image's tiles. The image must have loaded.
    pub fn describe(
        &self,
        images: &mut Assets<Image>,
        warnings: &mut Vec<String>,
    ) -> Result<(Contents, Atlas), MapError> {
        let layout = self.grid.layout()?;
        let view = MapView::new(&layout, FRAC_PI_2).ok_or(MapError::CellsWithoutArea)?;
        let tiles = self.cut_tiles(images.get(&self.image).ok_or(MapError::ImageNotReadable)?)?;
        let mut contents = Contents::new(layout, view, self.extent());
        contents.is_smooth = self.grid.is_smooth;
        contents.blocks = Some(match self.grid.side_height() {
            0 => Blocks { height: layout.cell_size.x as f32 / 2.0, has_drawn_sides: false },
            height => Blocks { height: height as f32, has_drawn_sides: true },
        });
        for (name, cells) in &self.layers {
            let settings = LayerSettings { node: contents.tree.add(name, None, true), ..default() };
            let (cells, count) = (cells.clone(), tiles.tiles.len());
            let mut layer = Layer { settings, layout, cells, is_image: false };
            let all = layer.cells.all();
            let lacking = Vec::from_iter(all.filter(|(_, cell)| cell.tile >= count));
            lacking.iter().for_each(|(at, _)| layer.cells.set(*at, None));
            warnings.extend(lacking.first().map(|(at, Cell { tile, .. })| {
                format!("the layer {name:?} is drawn without the tiles that its image lacks, such as {tile} at {at}; use IDs below {count}")
            }));
            contents.layers.push(layer);
        }
        contents.name_layers();
        let image = atlas::pack_for(&mut [&mut contents], tiles, warnings)?;
        Ok((contents, Atlas { size: image.size(), image: images.add(image), layouts: default() }))
    }

    fn cut_tiles(&self, image: &Image) -> Result<TileStore, MapError> {
        let TileGrid { tile_size, margin, spacing, .. } = self.grid;
        let count =
            (image.size().saturating_sub(UVec2::splat(margin)) + spacing) / (tile_size + spacing);
        if count.min_element() == 0 {
            return Err(MapError::ImageWithoutTiles { image: image.size(), tile: tile_size });
        }
        let mut store = TileStore::default();
        store.count(count.as_usizevec2().element_product(), tile_size)?;
        let whole =
            image.clone().try_into_dynamic().map_err(|_| MapError::ImageNotReadable)?.into_rgba8();
        for (place, id) in points_in(IRect { min: IVec2::ZERO, max: count.as_ivec2() - 1 }).zip(0..)
        {
            let (corner, id) =
                (place.as_uvec2() * (tile_size + spacing) + margin, MapTile::new(0, id));
            let picture =
                imageops::crop_imm(&whole, corner.x, corner.y, tile_size.x, tile_size.y).to_image();
            let tile = Tile {
                id: Some(id),
                place_in_image: Some(place),
                frames: vec![default()],
                ..default()
            };
            let number = store.push(tile, vec![picture]);
            store.numbers.insert(id, number);
        }
        Ok(store)
    }
}
