//! Cutting the tiles out of a map's tilesets.

use std::{
    f32::consts::FRAC_PI_3,
    path::{Path, PathBuf},
};

use bevy::{
    platform::collections::{HashMap, HashSet},
    prelude::*,
};
use image::{Rgba, RgbaImage, imageops};
use tiled::{FillMode, LayerType, TileRenderSize, Tileset};

use super::atlas;
use crate::{
    cells::Cell,
    placement::PropertyReader,
    properties::MapProperties,
    tile::{Flips, MapTile, Tile},
};

/// The bit of a tile's ID that turns it by 120° in a hexagonal map. The `tiled` crate leaves it in the ID.
const TURNED_120: u32 = 1 << 28;
/// No tile is drawn further than this from its cell, in pixels.
const MAX_OFFSET: i32 = 8192;

/// Every layer of a map, with those in its groups.
fn all_layers(map: &tiled::Map) -> Vec<LayerType<'_>> {
    let (mut found, mut left) = (Vec::new(), Vec::from_iter(map.layers()));
    while let Some(layer) = left.pop() {
        left.extend(layer.as_group_layer().iter().flat_map(|group| group.layers()));
        found.push(layer.layer_type());
    }
    found
}

/// The map's own tilesets, and then those that only its templates have.
fn tilesets(map: &tiled::Map) -> Vec<&Tileset> {
    let mut all: Vec<&Tileset> = map.tilesets().iter().skip(1).map(|it| &**it).collect();
    for layer in all_layers(map) {
        let LayerType::Objects(layer) = layer else { continue };
        for tileset in layer.objects().filter_map(|object| Some(object.get_tile()?.get_tileset())) {
            if !is_catch_all(map, tileset) && !all.iter().any(|known| std::ptr::eq(*known, tileset))
            {
                all.push(tileset);
            }
        }
    }
    all
}

/// Whether this is the tileset that [`xml`](super::xml) has added.
fn is_catch_all(map: &tiled::Map, tileset: &Tileset) -> bool {
    map.tilesets().first().is_some_and(|first| std::ptr::eq(&**first, tileset))
}

/// The path of each image that a map needs, from the map's folder.
pub(super) fn image_paths(map: &tiled::Map) -> Vec<PathBuf> {
    let of_tilesets = tilesets(map).into_iter().flat_map(|tileset| {
        tileset.tiles().filter_map(|(_, tile)| tile.image.clone()).chain(tileset.image.clone())
    });
    let of_layers = all_layers(map).into_iter().filter_map(|layer| match layer {
        LayerType::Image(layer) => layer.image.clone(),
        _ => None,
    });
    let paths = of_tilesets.chain(of_layers).map(|image| image.source);
    let mut paths =
        Vec::from_iter(HashSet::<_>::from_iter(paths.filter(|path| path != Path::new(""))));
    paths.sort();
    paths
}

/// The tiles of a map while it loads, each with the pictures of its frames.
pub(super) struct TileList<'a> {
    map: &'a tiled::Map,
    tilesets: Vec<&'a Tileset>,
    first_gids: &'a [u32],
    images: HashMap<PathBuf, RgbaImage>,
    tiles: Vec<Tile>,
    frames: Vec<Vec<RgbaImage>>,
    numbers: HashMap<MapTile, usize>,
    /// The copies of tiles that hexagonal maps turn, by the cell that they stand for and the sixths of a turn.
    turned: HashMap<(Cell, u32), usize>,
}

impl<'a> TileList<'a> {
    pub fn new(
        map: &'a tiled::Map,
        first_gids: &'a [u32],
        images: HashMap<PathBuf, RgbaImage>,
        reader: &mut PropertyReader,
    ) -> Result<Self, String> {
        let (tiles, frames, numbers, turned) = default();
        let mut list = Self {
            map,
            tilesets: tilesets(map),
            first_gids,
            images,
            tiles,
            frames,
            numbers,
            turned,
        };
        for (tileset, number) in list.tilesets.clone().into_iter().zip(0..) {
            list.add_tileset(tileset, number, reader)?;
        }
        Ok(list)
    }

    /// A part of an image, in which its transparent colour is clear. A size of zero reaches to its edge.
    fn cut(&self, image: &tiled::Image, corner: UVec2, size: UVec2) -> RgbaImage {
        let Some(whole) = self.images.get(&image.source) else { return default() };
        let size = UVec2::select(size.cmpeq(UVec2::ZERO), UVec2::MAX, size);
        let mut part = imageops::crop_imm(whole, corner.x, corner.y, size.x, size.y).to_image();
        if let Some(clear) = image.transparent_colour {
            let clear = Rgba([clear.red, clear.green, clear.blue, u8::MAX]);
            part.pixels_mut().filter(|it| **it == clear).for_each(|it| *it = Rgba([0; 4]));
        }
        part
    }

    /// The picture of each of a tileset's tiles, by its ID.
    fn pictures(&self, tileset: &Tileset) -> HashMap<u32, RgbaImage> {
        let Some((image, whole)) =
            tileset.image.as_ref().and_then(|it| Some((it, self.images.get(&it.source)?)))
        else {
            let own = tileset.tiles().filter_map(|(id, tile)| {
                let tiled::ImageRect { x, y, width, height } = tile.image_rect?;
                let [corner, size] =
                    [ivec2(x, y), ivec2(width, height)].map(|it| it.max(IVec2::ZERO).as_uvec2());
                Some((id, self.cut(tile.image.as_ref()?, corner, size)))
            });
            return own.collect();
        };
        let size = uvec2(tileset.tile_width, tileset.tile_height);
        let starts = |length: u32, axis: usize| {
            let step = size[axis].saturating_add(tileset.spacing) as usize;
            (tileset.margin..(length + 1).saturating_sub(size[axis])).step_by(step)
        };
        let corners = starts(whole.height(), 1)
            .flat_map(|y| starts(whole.width(), 0).map(move |x| uvec2(x, y)));
        (0..).zip(corners.map(|corner| self.cut(image, corner, size))).collect()
    }

    fn add_tileset(
        &mut self,
        tileset: &Tileset,
        number: u32,
        reader: &mut PropertyReader,
    ) -> Result<(), String> {
        let (pictures, name) = (self.pictures(tileset), &tileset.name);
        let shared = MapProperties::new("", &tileset.properties);
        let of_tileset = reader.placement(&format!("the tileset {name:?}"), &shared);
        let offset = ivec2(tileset.offset_x, tileset.offset_y)
            .clamp(IVec2::splat(-MAX_OFFSET), IVec2::splat(MAX_OFFSET));
        let mut ids: Vec<_> = pictures.keys().copied().collect();
        ids.sort_unstable();
        for id in ids {
            let data = tileset.get_tile(id);
            let own = data
                .as_ref()
                .map_or_else(default, |it| MapProperties::new(&it.user_type, &it.properties));
            let placement =
                reader.placement(&format!("tile {id} of {name:?}"), &own).within(of_tileset);
            let (size, shift) = self.drawn_size(tileset, pictures[&id].dimensions().into());
            let still = [tiled::Frame { tile_id: id, duration: 0 }];
            let steps =
                data.as_ref().and_then(|it| it.animation.as_deref()).filter(|it| !it.is_empty());
            let (mut frames, mut ends, mut end) = (Vec::new(), Vec::new(), 0);
            for &tiled::Frame { tile_id, duration } in steps.unwrap_or(&still) {
                let picture = pictures.get(&tile_id).ok_or_else(|| {
                    format!(
                        "the animation of tile {id} of {name:?} has a frame {tile_id} that is outside its \
                         picture; choose the frames again in Tiled"
                    )
                })?;
                frames.push(imageops::resize(
                    picture,
                    size.x,
                    size.y,
                    imageops::FilterType::Nearest,
                ));
                end += u64::from(duration);
                ends.push((IVec2::ZERO, end));
            }
            let (id, properties) = (MapTile::new(number, id), own.or(&shared));
            let tile = Tile {
                id: Some(id),
                properties,
                placement,
                offset: offset + shift,
                frames: ends,
                ..default()
            };
            let place = self.push(tile, frames);
            self.numbers.insert(id, place);
        }
        Ok(())
    }

    /// The size at which a tile of a tileset is drawn, and how far that moves it to the middle of its cell.
    fn drawn_size(&self, tileset: &Tileset, own: UVec2) -> (UVec2, IVec2) {
        let cell = uvec2(self.map.tile_width, self.map.tile_height);
        match (tileset.tile_render_size, tileset.fill_mode) {
            _ if own.min_element() == 0 => (own, IVec2::ZERO),
            (TileRenderSize::Tile, _) => (own, IVec2::ZERO),
            (TileRenderSize::Grid, FillMode::Stretch) => (cell, IVec2::ZERO),
            (TileRenderSize::Grid, FillMode::PreserveAspectFit) => {
                let size = (own.as_vec2() * (cell.as_vec2() / own.as_vec2()).min_element())
                    .round()
                    .as_uvec2();
                (size, (cell - size).as_ivec2() / ivec2(2, -2))
            }
        }
    }

    fn push(&mut self, mut tile: Tile, frames: Vec<RgbaImage>) -> usize {
        tile.size = UVec2::from(frames[0].dimensions()).as_ivec2();
        atlas::measure(&mut tile, &frames);
        self.tiles.push(tile);
        self.frames.push(frames);
        self.tiles.len() - 1
    }

    /// Adds the picture of an image layer, and returns its number and its size.
    pub fn add_image(&mut self, image: &tiled::Image) -> (usize, IVec2) {
        let tile = Tile { frames: vec![default()], ..default() };
        let number = self.push(tile, vec![self.cut(image, UVec2::ZERO, UVec2::ZERO)]);
        (number, self.tiles[number].size)
    }

    /// The number of a tile in one of the crate's tilesets.
    pub fn find(&self, tileset: &Tileset, id: u32) -> Option<usize> {
        let number = self.tilesets.iter().position(|known| std::ptr::eq(*known, tileset))?;
        self.numbers.get(&MapTile::new(number as u32, id)).copied()
    }

    /// The cell for a tile of a layer. If no tileset has it, this returns its ID in the file.
    pub fn cell(&mut self, tile: &tiled::LayerTileData) -> Result<Cell, u32> {
        let first = tile.tileset_index().checked_sub(1).and_then(|it| self.first_gids.get(it));
        let bits = tile.id() + first.unwrap_or(&0);
        let gid = bits & !TURNED_120;
        let tileset = self.first_gids.iter().rposition(|&first| first <= gid).ok_or(gid)?;
        let found = self.numbers.get(&MapTile::new(tileset as u32, gid - self.first_gids[tileset]));
        let flips = Flips { x: tile.flip_h, y: tile.flip_v, diagonal: tile.flip_d };
        let cell = Cell { tile: *found.ok_or(gid)?, flips };
        // A hexagonal map takes the diagonal flip for a turn of 60°.
        let sixths = u32::from(flips.diagonal) + 2 * u32::from(bits != gid);
        if self.map.orientation != tiled::Orientation::Hexagonal || sixths == 0 {
            return Ok(cell);
        }
        let tile = self
            .turned
            .get(&(cell, sixths))
            .copied()
            .unwrap_or_else(|| self.add_turned(cell, sixths));
        Ok(Cell { tile, flips: default() })
    }

    /// Adds a copy of a tile that is flipped, and then turned clockwise about its middle.
    fn add_turned(&mut self, cell: Cell, sixths: u32) -> usize {
        let Tile { id, ref properties, placement, size, offset, ref frames, .. } =
            self.tiles[cell.tile];
        let margin = ((size.as_vec2().length() - size.as_vec2()) / 2.0).ceil().as_ivec2();
        let signs = Vec2::select(BVec2::new(cell.flips.x, cell.flips.y), Vec2::NEG_ONE, Vec2::ONE);
        let (back, half) = (Vec2::from_angle(-FRAC_PI_3 * sixths as f32), size.as_vec2() / 2.0);
        let turn = |picture: &RgbaImage| {
            let UVec2 { x: width, y: height } = (size + 2 * margin).as_uvec2();
            RgbaImage::from_fn(width, height, |x, y| {
                let from_middle = uvec2(x, y).as_vec2() + 0.5 - margin.as_vec2() - half;
                let at = (back.rotate(from_middle) * signs + half).floor().as_ivec2().as_uvec2();
                picture.get_pixel_checked(at.x, at.y).copied().unwrap_or(Rgba([0; 4]))
            })
        };
        let pictures = self.frames[cell.tile].iter().map(turn).collect();
        let (properties, frames) = (properties.clone(), frames.clone());
        let offset = offset + margin * ivec2(-1, 1);
        let number =
            self.push(Tile { id, properties, placement, offset, frames, ..default() }, pictures);
        self.turned.insert((cell, sixths), number);
        number
    }

    /// The atlas, the tiles, and the number of each tile of a tileset.
    pub fn pack(
        mut self,
        is_smooth: bool,
    ) -> Result<(Image, Vec<Tile>, HashMap<MapTile, usize>), String> {
        Ok((atlas::pack(&mut self.tiles, &self.frames, is_smooth)?, self.tiles, self.numbers))
    }
}
