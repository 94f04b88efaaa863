//! Describing the objects of a layer.

use std::sync::Arc;

use bevy::prelude::*;
use tiled::{DrawOrder, FillMode, ObjectAlignment, ObjectShape};

use super::{shapes::outline_of, tilesets::TileList};
use crate::{
    cells::Cell,
    contents::{LayerSettings, Object, ObjectLayer, ObjectTile},
    error::MapError,
    layout::{Kind, Layout},
    object::{MapObject, MapText},
    properties::{MapProperties, srgba},
    tile::Flips,
};

pub(super) fn read(
    layer: &tiled::ObjectLayer,
    settings: LayerSettings,
    (name, layout): (&str, &Layout),
    tiles: &mut TileList,
) -> Result<ObjectLayer, MapError> {
    let (mut objects, layer_properties) = (Vec::new(), Arc::new(settings.properties.clone()));
    for data in layer.objects() {
        let number =
            data.get_tile().map(|it| tiles.of_object(it.get_tileset(), it.id())).transpose()?;
        if number == Some(None) {
            tiles.reader.warnings.push(format!(
                "the object {} in {:?} is not drawn, as no tileset has its tile; put back its tileset",
                data.id(),
                settings.name
            ));
        }
        let tile = number.flatten().map(|number| tile_of(&data, number, layout));
        let of_tile = tile.map(|it| &tiles.store.tiles[it.cell.tile]);
        let (id, of_tile) = (of_tile.and_then(|it| it.id), of_tile.map(|it| it.properties.clone()));
        let of_tile = of_tile.unwrap_or_default();
        // An object's tile counts over the object's class.
        let of_class = tiles.reader.properties(&data.user_type, &default()).except(&of_tile);
        let own = MapProperties::new(&data.user_type, &data.properties).or(&of_class);
        let placement = tiles.reader.placement(&format!("the object {}", data.id()), &own);

        let pixel_from_object = layout.pixel_from_object();
        let (origin, outline) = outline_of(&data.shape);
        let corners = outline.corners.iter().map(|&at| pixel_from_object.transform_vector2(at));
        let flips = tile.map_or_else(default, |it| it.cell.flips);
        let public = MapObject {
            id: data.id(),
            name: data.name.clone(),
            layer: name.into(),
            level: default(),
            layer_properties: layer_properties.clone(),
            properties: own.or(&of_tile),
            size: size_of_shape(&data.shape),
            rotation: data.rotation.to_radians(),
            tile: id.map(|id| id.with_flips(flips.x, flips.y, false)),
            text: text_of(&data.shape).map(Box::new),
            outline: Vec::new(),
            is_closed: outline.is_closed && tile.is_none(),
            foot: Vec3::ZERO,
            pose: Transform::IDENTITY,
            is_visible: data.visible,
            node: settings.node,
        };
        objects.push(Object {
            public,
            placement,
            position: pixel_from_object.transform_point2(vec2(data.x, data.y)) + settings.offset,
            origin: pixel_from_object.transform_vector2(origin),
            corners: corners.collect(),
            tile,
        });
    }
    Ok(ObjectLayer { settings, is_top_down: layer.draw_order == DrawOrder::TopDown, objects })
}

fn size_of_shape(shape: &ObjectShape) -> Vec2 {
    match *shape {
        ObjectShape::Rect { width, height }
        | ObjectShape::Ellipse { width, height }
        | ObjectShape::Capsule { width, height }
        | ObjectShape::Text { width, height, .. } => vec2(width, height),
        _ => Vec2::ZERO,
    }
}

fn text_of(shape: &ObjectShape) -> Option<MapText> {
    let ObjectShape::Text {
        ref text,
        ref font_family,
        pixel_size,
        color,
        wrap,
        bold,
        italic,
        underline,
        strikeout,
        halign,
        valign,
        ..
    } = *shape
    else {
        return None;
    };
    Some(MapText {
        text: text.clone(),
        font_family: font_family.clone(),
        font_size: pixel_size as f32,
        color: srgba(color).into(),
        wraps: wrap,
        is_bold: bold,
        is_italic: italic,
        is_underlined: underline,
        is_struck_out: strikeout,
        horizontal_alignment: halign,
        vertical_alignment: valign,
    })
}

fn tile_of(object: &tiled::Object, number: usize, layout: &Layout) -> ObjectTile {
    use ObjectAlignment::*;
    let tileset = object.get_tile().map(|tile| tile.get_tileset());
    let chosen = tileset.map_or(Unspecified, |it| it.object_alignment);
    let x = match chosen {
        Unspecified if matches!(layout.kind, Kind::Isometric { .. }) => 0.5,
        Unspecified | TopLeft | Left | BottomLeft => 0.0,
        Top | Center | Bottom => 0.5,
        TopRight | Right | BottomRight => 1.0,
    };
    let y = match chosen {
        TopLeft | Top | TopRight => -1.0,
        Left | Center | Right => -0.5,
        _ => 0.0,
    };
    let flips = object.tile_data().map(|it| Flips { x: it.flip_h, y: it.flip_v, diagonal: false });
    ObjectTile {
        cell: Cell { flips: flips.unwrap_or_default(), ..Cell::new(number) },
        alignment: vec2(x, y),
        keeps_aspect: tileset.is_some_and(|it| it.fill_mode == FillMode::PreserveAspectFit),
        opacity: object.opacity,
    }
}
