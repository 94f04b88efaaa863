//! The tiles of a project's tilesets.

use std::path::PathBuf;

use bevy::{platform::collections::HashMap, prelude::*};
use image::RgbaImage;
use ldtk2::TilesetDefinition;
use tiled::{Properties, PropertyValue};

use super::{pixels, project::Definitions};
use crate::{
    error::MapError,
    layout::MAX_CELL_SIZE,
    placement::PropertyReader,
    properties::MapProperties,
    read::{Files, images::Images, paths},
    tile::{MapTile, Tile},
    tile_store::{MAX_FRAMES, TileStore},
};

pub(super) struct Tileset {
    uid: i64,
    /// It is `None` for the editor's own icons, which are no part of a game.
    image: Option<PathBuf>,
    pub tile_size: IVec2,
    /// The top left of the first tile, and the distance to the next.
    first: IVec2,
    step: IVec2,
    /// How many columns and rows of tiles it has.
    count: IVec2,
    /// The tags and the custom data of the tiles that have any.
    properties: HashMap<u32, Properties>,
}

pub(super) struct Tilesets<'a> {
    definitions: &'a Definitions,
    pub all: Vec<Tileset>,
    pub images: Images,
    pub store: TileStore,
}

impl Tileset {
    fn new(definition: &TilesetDefinition) -> Result<Self, MapError> {
        let TilesetDefinition { tile_grid_size, padding, spacing, .. } = *definition;
        let [tile_size, first, spacing] =
            [tile_grid_size.max(1), padding, spacing].map(|it| pixels(it, it).max(IVec2::ZERO));
        if tile_size.max(first).max(spacing).x > MAX_CELL_SIZE as i32 {
            return Err(MapError::CellsTooLarge);
        }
        let mut properties = HashMap::<_, Properties>::new();
        let mut add = |id: i64, name: &str, value| {
            _ = properties.entry(id as u32).or_default().insert(name.into(), value)
        };
        for tag in &definition.enum_tags {
            tag.tile_ids
                .iter()
                .for_each(|&id| add(id, &tag.enum_value_id, PropertyValue::BoolValue(true)));
        }
        for own in &definition.custom_data {
            add(own.tile_id, "data", PropertyValue::StringValue(own.data.clone()));
        }
        Ok(Self {
            uid: definition.uid,
            image: definition.rel_path.as_ref().map(|path| paths::beside("", path).into()),
            tile_size,
            first,
            step: tile_size + spacing,
            count: pixels(definition.c_wid, definition.c_hei)
                .clamp(IVec2::ONE, IVec2::splat(1 << 15)),
            properties,
        })
    }

    /// The column and the row of a tile, unless the tileset lacks it.
    pub fn place_of(&self, id: u32) -> Option<IVec2> {
        let columns = self.count.x as u32;
        Some(uvec2(id % columns, id / columns))
            .filter(|it| it.y < self.count.y as u32)
            .map(|it| it.as_ivec2())
    }

    /// The ID of the tile that has a texel.
    pub fn id_at(&self, texel: IVec2) -> u32 {
        let place = ((texel - self.first) / self.step).clamp(IVec2::ZERO, self.count - 1);
        (place.y * self.count.x + place.x) as u32
    }
}

impl<'a> Tilesets<'a> {
    pub async fn read(
        definitions: &'a Definitions,
        files: &mut Files<'_, '_>,
        warnings: &mut Vec<String>,
    ) -> Result<Self, MapError> {
        let all = definitions.tilesets.iter().map(Tileset::new).collect::<Result<_, _>>()?;
        let mut tilesets = Self { definitions, all, images: default(), store: default() };
        for path in definitions.tilesets.iter().filter_map(|it| it.rel_path.as_ref()) {
            tilesets.read_image(path, files, warnings).await;
        }
        Ok(tilesets)
    }

    pub async fn read_image(
        &mut self,
        path: &str,
        files: &mut Files<'_, '_>,
        warnings: &mut Vec<String>,
    ) {
        self.images.read(&paths::beside("", path), files, warnings).await;
    }

    /// The number of the tileset that has this UID, if its image is there.
    pub fn find(&self, uid: i64) -> Option<u32> {
        let has_image =
            |it: &Tileset| it.image.as_ref().is_some_and(|path| self.images.size(path).is_some());
        self.all.iter().position(|it| it.uid == uid && has_image(it)).map(|it| it as u32)
    }

    /// A part of a tileset's image, which is clear beyond the image.
    pub fn cut(
        &mut self,
        tileset: u32,
        part: IRect,
        reader: &mut PropertyReader,
    ) -> Result<RgbaImage, MapError> {
        let (corner, size) = (part.min.max(IVec2::ZERO).as_uvec2(), part.size().as_uvec2());
        let mut picture = RgbaImage::new(size.x, size.y);
        if let Some(path) = &self.all[tileset as usize].image {
            image::imageops::replace(
                &mut picture,
                &self.images.cut(path, (corner, size), &mut reader.warnings)?,
                0,
                0,
            );
        }
        Ok(picture)
    }

    pub fn picture(
        &mut self,
        tile: MapTile,
        reader: &mut PropertyReader,
    ) -> Result<RgbaImage, MapError> {
        let tileset = &self.all[tile.tileset() as usize];
        let min =
            tileset.first + tileset.place_of(tile.id()).unwrap_or(tileset.count) * tileset.step;
        self.cut(tile.tileset(), IRect { min, max: min + tileset.tile_size }, reader)
    }

    /// All that is known of a tile but its picture.
    pub fn describe(&self, tile: MapTile, reader: &mut PropertyReader) -> Tile {
        let tileset = &self.all[tile.tileset() as usize];
        let properties = tileset
            .properties
            .get(&tile.id())
            .map_or_else(default, |it| MapProperties::new("", it));
        let owner = format!(
            "tile {} of {:?}",
            tile.id(),
            self.definitions.tilesets[tile.tileset() as usize].identifier
        );
        Tile {
            id: Some(tile),
            placement: reader.placement(&owner, &properties),
            properties,
            place_in_image: tileset.place_of(tile.id()),
            ..default()
        }
    }

    /// The number of a tile as its tileset has it.
    pub fn number(
        &mut self,
        tile: MapTile,
        reader: &mut PropertyReader,
    ) -> Result<usize, MapError> {
        if let Some(&known) = self.store.numbers.get(&tile) {
            return Ok(known);
        }
        let picture = self.picture(tile, reader)?;
        let number = self.store.add_still(self.describe(tile, reader), picture)?;
        self.store.numbers.insert(tile, number);
        Ok(number)
    }

    /// Adds the tiles that no level uses, which a game may set. Returns `None` if they are too many.
    fn add_spare_tiles(&mut self, reader: &mut PropertyReader) -> Option<()> {
        self.images.has_room_for_spare_tiles().then_some(())?;
        for tileset in Vec::from_iter(self.all.iter().filter_map(|it| self.find(it.uid))) {
            let count = self.all[tileset as usize].count.element_product() as u32;
            (count as usize <= MAX_FRAMES).then_some(())?;
            (0..count)
                .try_for_each(|id| self.number(MapTile::new(tileset, id), reader).ok().map(drop))?;
        }
        Some(())
    }

    pub fn finish(mut self, reader: &mut PropertyReader) -> TileStore {
        self.store.first_spare = Some(self.store.tiles.len());
        self.store.is_partial = self.add_spare_tiles(reader).is_none();
        self.store
    }
}
