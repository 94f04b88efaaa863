//! Turning the values of an IntGrid into a layer of tiles.
//!
//! Each IntGrid has a tileset of its own, which comes after the project's. A tile's ID is its value, its class is the
//! value's name, and its picture is the value's colour.

use bevy::prelude::*;
use image::{Rgba, RgbaImage};
use ldtk2::LayerInstance;
use tiled::{Properties, PropertyValue};

use super::{
    LevelReader, add_node, offset_of, pixels,
    project::{self, IntGridValue},
};
use crate::{
    cells::Cell,
    contents::{Contents, IntGridPart, Layer},
    error::MapError,
    layout::points_in,
    plan::words::has_any,
    properties::MapProperties,
    tile::{MapTile, Tile},
};

impl LevelReader<'_> {
    pub(super) fn add_values(
        &mut self,
        layer: &LayerInstance,
        level: &mut Contents,
    ) -> Result<(), MapError> {
        let unknown =
            || MapError::Ldtk(format!("the layer {:?} has no definition", layer.identifier));
        let (number, definition) = self.definitions.layer(layer).ok_or_else(unknown)?;
        let tileset = (self.tilesets.all.len() + number) as u32;
        for value in &definition.int_grid_values {
            self.add_value(MapTile::new(tileset, value.value), value, definition)?;
        }
        let size = pixels(layer.c_wid, layer.c_hei).max(IVec2::ZERO);
        if size.as_u64vec2().element_product() != layer.int_grid_csv.len() as u64 {
            let (name, count) = (&layer.identifier, layer.int_grid_csv.len());
            return Err(MapError::Ldtk(format!(
                "the layer {name:?} has {count} values for {} by {} cells",
                size.x, size.y
            )));
        }

        // The editor shows the colours only of an IntGrid that has no tileset.
        let is_drawn = layer.visible && layer.tileset_def_uid.is_none();
        let mut settings = add_node(level, &layer.identifier, is_drawn, layer.opacity);
        let (cell_size, own_size) =
            (self.layout.cell_size, pixels(layer.grid_size, layer.grid_size).max(IVec2::ONE));
        let offset = offset_of(layer).rem_euclid(cell_size);
        (settings.offset, settings.int_grid) =
            (offset.as_vec2(), Some(IntGridPart::Values { tileset }));
        let mut own = Layer { settings, layout: self.layout, cells: default(), is_image: false };
        for at in points_in(IRect { min: -offset.signum(), max: level.extent.max }) {
            let place =
                (at * cell_size + cell_size / 2 + offset - offset_of(layer)).div_euclid(own_size);
            if (place.cmpge(IVec2::ZERO) & place.cmplt(size)).all() {
                let value =
                    layer.int_grid_csv[place.y as usize * size.x as usize + place.x as usize];
                let tile = self.tilesets.store.numbers.get(&MapTile::new(tileset, value as u32));
                tile.into_iter().for_each(|&tile| own.cells.set(at, Some(Cell::new(tile))));
            }
        }
        level.layers.push(own);
        Ok(())
    }

    fn add_value(
        &mut self,
        id: MapTile,
        value: &IntGridValue,
        layer: &project::Layer,
    ) -> Result<(), MapError> {
        if self.tilesets.store.numbers.contains_key(&id) {
            return Ok(());
        }
        let name = value.identifier.as_deref().unwrap_or_default();
        let group = layer.int_grid_values_groups.iter().find(|it| it.uid == value.group_uid);
        let group = group.and_then(|it| it.identifier.as_deref());
        let mut properties =
            Properties::from_iter(group.map(|it| (it.into(), PropertyValue::BoolValue(true))));
        let is_named = |word: &str| {
            [Some(name), group].into_iter().flatten().any(|it| has_any(it, &[word.into()]))
        };
        if is_named("wall") || is_named("floor") {
            properties.insert("solid".into(), PropertyValue::BoolValue(is_named("wall")));
        }
        let tile =
            Tile { id: Some(id), properties: MapProperties::new(name, &properties), ..default() };
        let (size, color) =
            (self.layout.cell_size.as_uvec2(), Srgba::hex(&value.color).unwrap_or(Srgba::BLACK));
        let number = self
            .tilesets
            .store
            .add_still(tile, RgbaImage::from_pixel(size.x, size.y, Rgba(color.to_u8_array())))?;
        self.tilesets.store.numbers.insert(id, number);
        Ok(())
    }
}
