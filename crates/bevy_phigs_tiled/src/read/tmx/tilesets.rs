//! Cutting the tiles out of a map's tilesets.

use std::f32::consts::FRAC_PI_3;

use bevy::{
    math::Affine2,
    platform::collections::{HashMap, HashSet},
    prelude::*,
};
use image::{Rgba, RgbaImage, imageops};
use tiled::{FillMode, LayerType, TileRenderSize, Tileset};

use super::{parse::Parsed, shapes};
use crate::{
    cells::Cell,
    error::MapError,
    placement::{Placement, PropertyReader},
    properties::MapProperties,
    read::images::Images,
    tile::{Flips, MapTile, Tile},
    tile_store::{MAX_FRAMES, TileStore},
};

/// The bits of a tile's ID in a layer, without the four that flip and turn it.
const GID_BITS: u32 = (1 << 28) - 1;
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
    let mut known: HashSet<_> = map.tilesets().iter().map(|it| address(it)).collect();
    for layer in all_layers(map) {
        let LayerType::Objects(layer) = layer else { continue };
        let used = layer.objects().filter_map(|object| Some(object.get_tile()?.get_tileset()));
        all.extend(used.filter(|tileset| known.insert(address(tileset))));
    }
    all
}

/// What tells one of the crate's tilesets from another that is equal to it.
fn address(tileset: &Tileset) -> usize {
    std::ptr::from_ref(tileset).addr()
}

/// The path of each image that some maps need.
pub(super) fn image_paths(maps: &[Parsed]) -> Vec<String> {
    let of_tilesets = maps.iter().flat_map(|it| tilesets(&it.map)).flat_map(|tileset| {
        tileset.tiles().filter_map(|(_, tile)| tile.image.clone()).chain(tileset.image.clone())
    });
    let of_layers =
        maps.iter().flat_map(|it| all_layers(&it.map)).filter_map(|layer| match layer {
            LayerType::Image(layer) => layer.image.clone(),
            _ => None,
        });
    let paths =
        of_tilesets.chain(of_layers).map(|image| image.source.to_string_lossy().into_owned());
    let mut paths: Vec<_> = paths.filter(|path| !path.is_empty()).collect();
    paths.sort_unstable();
    paths.dedup();
    paths
}

/// Whether two maps each have a copy of one tileset, or name the same file.
fn is_same(a: &Tileset, b: &Tileset) -> bool {
    let with_source_of_b = || {
        let mut copy = a.clone();
        copy.source.clone_from(&b.source);
        copy
    };
    address(a) == address(b) || a.name == b.name && with_source_of_b() == *b
}

/// The tiles of some maps while they load. A tile is cut out when it is first used.
pub(super) struct TileList<'a> {
    maps: &'a [Parsed],
    /// The number of the map that is being read.
    pub map: usize,
    /// Each with its own properties, and what those say.
    tilesets: Vec<(&'a Tileset, MapProperties, Placement)>,
    /// The place in `tilesets` of each [`address`], and of each tileset of each map.
    places: HashMap<usize, u32>,
    places_in_maps: Vec<Vec<u32>>,
    /// The size of the cells of each tileset that is isometric.
    isometric_grids: Vec<Option<Vec2>>,
    images: &'a mut Images,
    pub reader: &'a mut PropertyReader,
    pub store: TileStore,
    /// The tiles that objects show at their own size, while layers show them at that of a cell.
    unscaled: HashMap<MapTile, usize>,
    /// The copies of tiles that hexagonal maps turn, by the cell that they stand for and the sixths of a turn.
    turned: HashMap<(Cell, u32), usize>,
}

impl<'a> TileList<'a> {
    /// Returns `None` if there is no map.
    pub fn new(
        maps: &'a [Parsed],
        images: &'a mut Images,
        reader: &'a mut PropertyReader,
    ) -> Option<Self> {
        maps.first()?;
        let (mut all, mut places, mut places_in_maps) =
            (Vec::<&Tileset>::new(), HashMap::new(), Vec::new());
        for Parsed { map, .. } in maps {
            let of_earlier_maps = all.len();
            let place_of = |tileset| {
                let known = all[..of_earlier_maps].iter().position(|it| is_same(it, tileset));
                all.extend(known.is_none().then_some(tileset));
                let place = known.unwrap_or(all.len() - 1) as u32;
                places.entry(address(tileset)).or_insert(place);
                place
            };
            places_in_maps.push(tilesets(map).into_iter().map(place_of).collect());
        }
        let grids = maps.iter().flat_map(|it| it.prepared.isometric_grids.iter().cloned());
        let grids = HashMap::<_, _>::from_iter(grids);
        let grid_of = |tileset: &&Tileset| {
            let key = (tileset.source.to_string_lossy().into_owned(), tileset.name.clone());
            grids.get(&key).copied().map(Vec2::from)
        };
        let isometric_grids = all.iter().map(grid_of).collect();
        let described = all.into_iter().map(|tileset| {
            let shared = reader.properties(&tileset.user_type, &tileset.properties).without_class();
            let placement = reader.placement(&format!("the tileset {:?}", tileset.name), &shared);
            (tileset, shared, placement)
        });
        let (tilesets, (map, store, unscaled, turned)) = (described.collect(), default());
        Some(Self {
            maps,
            map,
            tilesets,
            places,
            places_in_maps,
            isometric_grids,
            images,
            reader,
            store,
            unscaled,
            turned,
        })
    }

    /// A part of an image, in which its transparent colour is clear. See [`Images::cut`].
    pub fn cut(
        &mut self,
        image: &tiled::Image,
        part: (UVec2, UVec2),
    ) -> Result<RgbaImage, MapError> {
        let mut part = self.images.cut(&image.source, part, &mut self.reader.warnings)?;
        if let Some(clear) = image.transparent_colour {
            let clear = Rgba([clear.red, clear.green, clear.blue, u8::MAX]);
            part.pixels_mut().filter(|it| **it == clear).for_each(|it| *it = Rgba([0; 4]));
        }
        Ok(part)
    }

    /// How many columns and rows of tiles a tileset's one image has. Returns `None` if it has no such image.
    fn grid(&self, tileset: &Tileset) -> Option<UVec2> {
        let (whole, size) = (
            self.images.size(&tileset.image.as_ref()?.source)?,
            uvec2(tileset.tile_width, tileset.tile_height),
        );
        let room = whole
            .saturating_sub(UVec2::splat(tileset.margin))
            .saturating_add(UVec2::splat(tileset.spacing));
        Some(room / size.saturating_add(UVec2::splat(tileset.spacing)))
    }

    /// The picture of one of a tileset's tiles. It has no size if the tileset lacks it.
    fn picture(&mut self, tileset: &Tileset, id: u32) -> Result<RgbaImage, MapError> {
        let (data, size) = (tileset.get_tile(id), uvec2(tileset.tile_width, tileset.tile_height));
        let found = match self.grid(tileset).zip(tileset.image.as_ref()) {
            Some((grid, image)) => id.checked_div(grid.x).filter(|&row| row < grid.y).map(|row| {
                let step = size.saturating_add(UVec2::splat(tileset.spacing));
                (image, (uvec2(id % grid.x, row) * step + tileset.margin, size))
            }),
            None => data.as_ref().and_then(|tile| {
                let tiled::ImageRect { x, y, width, height } = tile.image_rect?;
                let [corner, size] =
                    [ivec2(x, y), ivec2(width, height)].map(|it| it.max(IVec2::ZERO).as_uvec2());
                Some((tile.image.as_ref()?, (corner, size)))
            }),
        };
        found.map_or(Ok(default()), |(image, part)| self.cut(image, part))
    }

    /// Whether a tileset has a tile, or may have had it in an image or a file that is missing.
    fn may_have(&self, tileset: &Tileset, id: u32) -> bool {
        match self.grid(tileset) {
            Some(grid) => u64::from(id) < grid.as_u64vec2().element_product(),
            None => {
                tileset.image.is_some()
                    || tileset.get_tile(id).is_some()
                    || tileset.tiles().len() == 0
            }
        }
    }

    /// Adds a tile, at the size of a cell if it `is_for_layers` and its tileset asks for that.
    fn add(&mut self, tile: MapTile, is_for_layers: bool) -> Result<usize, MapError> {
        let ((tileset, shared, of_tileset), id) =
            (&self.tilesets[tile.tileset() as usize], tile.id());
        let (tileset, name, data) = (*tileset, &tileset.name, tileset.get_tile(id));
        let own = data
            .as_ref()
            .map_or_else(default, |it| self.reader.properties(&it.user_type, &it.properties));
        let placement =
            self.reader.placement(&format!("tile {id} of {name:?}"), &own).within(*of_tileset);
        let properties = own.or(shared);

        let picture = self.picture(tileset, id)?;
        let own_size = UVec2::from(picture.dimensions());
        let (size, shift) = if is_for_layers {
            self.drawn_size(tileset, own_size)
        } else {
            (own_size, IVec2::ZERO)
        };
        let offset = ivec2(tileset.offset_x, tileset.offset_y).as_vec2() * size.as_vec2()
            / own_size.max(UVec2::ONE).as_vec2();
        let offset =
            offset.round().as_ivec2().clamp(IVec2::splat(-MAX_OFFSET), IVec2::splat(MAX_OFFSET))
                + shift;
        let resized = |picture: RgbaImage| match UVec2::from(picture.dimensions()) {
            own if own == size => picture,
            own if own.min_element() == 0 => RgbaImage::new(size.x, size.y),
            _ => imageops::resize(&picture, size.x, size.y, imageops::FilterType::Nearest),
        };
        let steps = data.as_ref().and_then(|it| it.animation.as_deref()).unwrap_or_default();
        self.store.count(steps.len().max(1), size)?;
        let (mut frames, mut ends, mut end) = (Vec::new(), Vec::new(), 0);
        for &tiled::Frame { tile_id, duration } in steps {
            if !self.may_have(tileset, tile_id) {
                self.reader.warnings.push(format!(
                    "the frame {tile_id} of the animation of tile {id} of {name:?} is not drawn, as it is outside its \
                     picture; choose the frames again in Tiled"
                ));
            }
            frames.push(resized(self.picture(tileset, tile_id)?));
            end += u64::from(duration);
            ends.push((IVec2::ZERO, end));
        }
        if steps.is_empty() {
            (frames, ends) = (vec![resized(picture)], vec![default()]);
        }
        let grid = self.isometric_grids[tile.tileset() as usize];
        let scale = Affine2::from_scale(size.as_vec2() / own_size.max(UVec2::ONE).as_vec2());
        let collision = data.iter().flat_map(|data| shapes::of_tile(data, own_size.y as f32, grid));
        let columns = self.grid(tileset).map(|grid| grid.x).filter(|&columns| columns > 0);
        let tile = Tile {
            id: Some(tile),
            properties,
            placement,
            place_in_image: columns.map(|columns| uvec2(id % columns, id / columns).as_ivec2()),
            collision: collision.map(|outline| outline.transformed(scale)).collect(),
            offset,
            frames: ends,
            ..default()
        };
        Ok(self.store.push(tile, frames))
    }

    /// The size at which a layer draws a tile of a tileset, and how far that moves it to the middle of its cell.
    fn drawn_size(&self, tileset: &Tileset, own: UVec2) -> (UVec2, IVec2) {
        let cell = uvec2(self.maps[0].map.tile_width, self.maps[0].map.tile_height);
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

    /// The number of a tile as layers show it, or `None` if its tileset lacks it.
    fn number(&mut self, tile: MapTile) -> Result<Option<usize>, MapError> {
        if let Some(&known) = self.store.numbers.get(&tile) {
            return Ok(Some(known));
        }
        if !self.may_have(self.tilesets[tile.tileset() as usize].0, tile.id()) {
            return Ok(None);
        }
        let number = self.add(tile, true)?;
        self.store.numbers.insert(tile, number);
        Ok(Some(number))
    }

    /// The number of a tile as an object shows it, or `None` if its tileset lacks it.
    pub fn of_object(&mut self, tileset: &Tileset, id: u32) -> Result<Option<usize>, MapError> {
        let Some(tile) = self.places.get(&address(tileset)).map(|&place| MapTile::new(place, id))
        else {
            return Ok(None);
        };
        if tileset.tile_render_size == TileRenderSize::Tile || !self.may_have(tileset, id) {
            return self.number(tile);
        }
        if !self.unscaled.contains_key(&tile) {
            let number = self.add(tile, false)?;
            self.unscaled.insert(tile, number);
        }
        Ok(self.unscaled.get(&tile).copied())
    }

    /// The ID that a tile of a layer has in the file, and its cell unless no tileset has it.
    pub fn cell(&mut self, bits: u32) -> Result<(u32, Option<Cell>), MapError> {
        let [x, y, diagonal, is_turned_120] = [31, 30, 29, 28].map(|bit| bits >> bit & 1 != 0);
        let gid = bits & GID_BITS;
        let Parsed { map, prepared, .. } = &self.maps[self.map];
        let (first_gids, places) = (&prepared.first_gids, &self.places_in_maps[self.map]);
        let tileset = first_gids.iter().rposition(|&first| first <= gid).filter(|_| gid > 0);
        let id = tileset.and_then(|it| Some(MapTile::new(*places.get(it)?, gid - first_gids[it])));
        let Some(number) = id.map(|id| self.number(id)).transpose()?.flatten() else {
            return Ok((gid, None));
        };
        let cell = Cell { flips: Flips { x, y, diagonal }, ..Cell::new(number) };
        // A hexagonal map takes the diagonal flip for a turn of 60°.
        let sixths = u32::from(cell.flips.diagonal) + 2 * u32::from(is_turned_120);
        if map.orientation != tiled::Orientation::Hexagonal || sixths == 0 {
            return Ok((gid, Some(cell)));
        }
        let tile = self
            .turned
            .get(&(cell, sixths))
            .copied()
            .map_or_else(|| self.add_turned(cell, sixths), Ok)?;
        Ok((gid, Some(Cell::new(tile))))
    }

    /// Adds a copy of a tile that is flipped, and then turned clockwise about its middle.
    fn add_turned(&mut self, cell: Cell, sixths: u32) -> Result<usize, MapError> {
        let Tile { size, ref frames, .. } = self.store.tiles[cell.tile];
        self.store.count(frames.len(), UVec2::splat(size.as_vec2().length() as u32))?;
        let Tile { id, ref properties, placement, size, offset, ref frames, .. } =
            self.store.tiles[cell.tile];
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
        let pictures = self.store.frames[cell.tile].iter().map(turn).collect();
        let (properties, frames) = (properties.clone(), frames.clone());
        let offset = offset + margin * ivec2(-1, 1);
        let turned = Affine2::from_angle_translation(-back.to_angle(), half + margin.as_vec2())
            * Affine2::from_scale(signs)
            * Affine2::from_translation(-half);
        let collision =
            self.store.tiles[cell.tile].collision.iter().map(|it| it.transformed(turned)).collect();
        let tile = Tile { id, properties, placement, collision, offset, frames, ..default() };
        let number = self.store.push(tile, pictures);
        self.turned.insert((cell, sixths), number);
        Ok(number)
    }

    /// Adds the tiles that the map does not use, which a game may set. Returns `None` if they are too many.
    fn add_spare_tiles(&mut self) -> Option<()> {
        self.images.has_room_for_spare_tiles().then_some(())?;
        for (place, tileset) in (0..).zip(Vec::from_iter(self.tilesets.iter().map(|it| it.0))) {
            let count = self.grid(tileset).map_or(0, UVec2::element_product);
            (count as usize <= MAX_FRAMES).then_some(())?;
            let mut listed: Vec<_> = tileset.tiles().map(|(id, _)| id).collect();
            listed.sort_unstable();
            (0..count)
                .chain(listed)
                .try_for_each(|id| self.number(MapTile::new(place, id)).ok().map(drop))?;
        }
        Some(())
    }

    pub fn finish(mut self) -> TileStore {
        self.store.first_spare = Some(self.store.tiles.len());
        self.store.is_partial = self.add_spare_tiles().is_none() && !self.tilesets.is_empty();
        self.store
    }
}
