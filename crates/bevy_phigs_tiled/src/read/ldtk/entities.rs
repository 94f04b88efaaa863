//! Describing the entities of a layer as objects.

use bevy::prelude::*;
use image::{Rgba, RgbaImage};
use ldtk2::{EntityInstance, LayerInstance, TileRenderMode};
use tiled::PropertyValue;

use super::{LevelReader, add_node, fields, offset_of, pixels, point, project};
use crate::{
    cells::Cell,
    contents::{Contents, Object, ObjectLayer, ObjectTile},
    error::MapError,
    fit,
    object::MapObject,
    properties::MapProperties,
    tile::{MapTile, Tile},
};

/// A part of a tileset's image, fitted into a size.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct EntityPicture {
    tileset: u32,
    part: IRect,
    size: IVec2,
    /// How the part is fitted along each axis.
    axes: [Fit; 2],
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Fit {
    /// The part is drawn this long, from this pixel.
    Scaled { start: i32, length: i32 },
    /// The part's borders stay at the ends, and what is between them repeats.
    Repeated { borders: [i32; 2] },
}

impl Fit {
    /// The texel that a pixel shows, of a part that is `own` long in a picture that is `whole` long.
    fn texel(self, pixel: i32, own: i32, whole: i32) -> i32 {
        match self {
            Self::Scaled { start, length } => {
                (((pixel - start) as f32 + 0.5) * own as f32 / length as f32).floor() as i32
            }
            Self::Repeated { borders: [first, _] } if pixel < first => pixel,
            Self::Repeated { borders: [_, last] } if pixel >= whole - last => own - (whole - pixel),
            Self::Repeated { borders: [first, last] } => {
                first + (pixel - first) % (own - first - last).max(1)
            }
        }
    }
}

impl LevelReader<'_> {
    pub(super) fn add_entities(
        &mut self,
        layer: &LayerInstance,
        level: &mut Contents,
    ) -> Result<(), MapError> {
        let (settings, mut objects) =
            (add_node(level, &layer.identifier, layer.visible, layer.opacity), Vec::new());
        for entity in &layer.entity_instances {
            let mut object = self.object(entity, offset_of(layer))?;
            (object.public.layer, object.public.node) = (layer.identifier.clone(), settings.node);
            object.public.level = level.levels[0].name.as_str().into();
            objects.push(object);
        }
        level.object_layers.push(ObjectLayer { settings, is_top_down: false, objects });
        Ok(())
    }

    fn object(&mut self, entity: &EntityInstance, offset: IVec2) -> Result<Object, MapError> {
        let tags = entity.tags.iter().map(|tag| (tag.clone(), PropertyValue::BoolValue(true)));
        let tags = tags.chain([("iid".into(), PropertyValue::StringValue(entity.iid.clone()))]);
        let properties =
            fields::properties(&entity.identifier, &entity.field_instances, &mut self.ids)
                .or(&MapProperties::new("", &tags.collect()));
        let pivot = [0, 1]
            .map(|axis| entity.pivot.get(axis).map_or(0.0, |it| it.clamp(0.0, 1.0) as f32))
            .into();
        let mut size = pixels(entity.width, entity.height).max(IVec2::ONE);
        let definition = self.definitions.entities.iter().find(|it| it.uid == entity.def_uid);
        let tile =
            definition.map(|it| self.tile_of(entity, it, pivot, &mut size)).transpose()?.flatten();
        let (size, of_tile) =
            (size.as_vec2(), tile.map(|it| &self.tilesets.store.tiles[it.cell.tile]));
        Ok(Object {
            placement: self
                .properties
                .placement(&format!("an entity {:?}", entity.identifier), &properties),
            position: (point(&entity.px)? + offset).as_vec2() - pivot * size,
            origin: size / 2.0,
            corners: fit::corners(Rect { min: Vec2::ZERO, max: size }).into(),
            tile,
            public: MapObject {
                id: self.ids.of(&entity.iid),
                name: entity.identifier.clone(),
                layer: String::new(),
                level: default(),
                properties: properties
                    .or(&of_tile.map_or_else(default, |it| it.properties.clone())),
                layer_properties: default(),
                size,
                rotation: 0.0,
                tile: of_tile.and_then(|it| it.id),
                text: None,
                outline: Vec::new(),
                is_closed: tile.is_none(),
                foot: Vec3::ZERO,
                pose: Transform::IDENTITY,
                is_visible: true,
                node: 0,
            },
        })
    }

    /// The picture of an entity, if it has one. A picture that is never cropped gives the entity its `size`.
    fn tile_of(
        &mut self,
        entity: &EntityInstance,
        definition: &project::Entity,
        pivot: Vec2,
        size: &mut IVec2,
    ) -> Result<Option<ObjectTile>, MapError> {
        let found =
            entity.tile.as_ref().and_then(|it| Some((it, self.tilesets.find(it.tileset_uid)?)));
        let Some((part, tileset)) = found else { return Ok(None) };
        let (min, own) = (pixels(part.x, part.y), pixels(part.w, part.h).max(IVec2::ONE));
        let scaled = |scale: f32, whole: IVec2| {
            let length = (own.as_vec2() * scale).round();
            let start = (pivot * (whole.as_vec2() - length)).round();
            (
                whole,
                [0, 1].map(|axis| Fit::Scaled {
                    start: start[axis] as i32,
                    length: length[axis] as i32,
                }),
            )
        };
        let (picture_size, axes) = match definition.tile_render_mode {
            // The sprite is scaled, and keeps its texels.
            TileRenderMode::FitInside | TileRenderMode::Stretch => scaled(1.0, own),
            TileRenderMode::FullSizeUncropped => {
                *size = own;
                scaled(1.0, own)
            }
            TileRenderMode::FullSizeCropped => scaled(1.0, *size),
            TileRenderMode::Cover => scaled((size.as_vec2() / own.as_vec2()).max_element(), *size),
            TileRenderMode::Repeat => (*size, [Fit::Repeated { borders: [0; 2] }; 2]),
            TileRenderMode::NineSlice => {
                let border = |side: usize| {
                    definition.nine_slice_borders.get(side).map_or(0, |&it| it.clamp(0, 1 << 16))
                };
                (*size, [[3, 1], [0, 2]].map(|sides| Fit::Repeated { borders: sides.map(border) }))
            }
        };
        let picture = EntityPicture {
            tileset,
            part: IRect { min, max: min + own },
            size: picture_size,
            axes,
        };
        Ok(Some(ObjectTile {
            cell: Cell::new(self.number_of(picture)?),
            alignment: Vec2::NEG_Y,
            keeps_aspect: matches!(definition.tile_render_mode, TileRenderMode::FitInside),
            opacity: definition.tile_opacity,
        }))
    }

    fn number_of(&mut self, picture: EntityPicture) -> Result<usize, MapError> {
        let (EntityPicture { tileset, part, size, axes }, tilesets) = (picture, &mut self.tilesets);
        if let Some(&known) = self.entity_pictures.get(&picture) {
            return Ok(known);
        }
        tilesets.store.count(1, size.max(part.size()).as_uvec2())?;
        let source = tilesets.cut(tileset, part, self.properties)?;
        let fitted = RgbaImage::from_fn(size.x as u32, size.y as u32, |x, y| {
            let [x, y] = [(0, x), (1, y)]
                .map(|(axis, at)| axes[axis].texel(at as i32, part.size()[axis], size[axis]));
            source.get_pixel_checked(x as u32, y as u32).copied().unwrap_or(Rgba([0; 4]))
        });
        let id = MapTile::new(tileset, tilesets.all[tileset as usize].id_at(part.min));
        let tile = Tile { frames: vec![default()], ..tilesets.describe(id, self.properties) };
        let number = tilesets.store.push(tile, vec![fitted]);
        self.entity_pictures.insert(picture, number);
        Ok(number)
    }
}
