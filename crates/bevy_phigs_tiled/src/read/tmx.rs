//! Reading the maps and the worlds of Tiled.
//!
//! [`xml`] prepares each file for the `tiled` crate, after [`json`] has translated it if need be, and takes out the
//! [`tile_data`]. [`tilesets`] cuts the tiles out of the images, and [`layers`] and [`objects`] say where they are.

mod json;
mod layers;
mod objects;
mod parse;
mod project;
mod shapes;
mod tile_data;
mod tilesets;
mod world;
mod xml;

use std::f32::consts::FRAC_PI_2;

use bevy::{platform::collections::HashMap, prelude::*};

use self::{
    parse::{Parsed, Parser},
    tilesets::TileList,
};
use super::{
    Description, Files,
    images::Images,
    left_out,
    levels::{self, PlacedLevel},
};
use crate::{
    contents::Contents,
    error::MapError,
    layout::{Kind, Layout, MAX_CELL_SIZE},
    placement::{PropertyReader, word},
    properties::{MapProperties, srgba},
    tile_store::TileStore,
    view::MapView,
};

/// The most elements that may be inside one another. The `tiled` crate reads groups by recursion, which would overflow the stack.
const MAX_DEPTH: usize = 32;

pub(super) async fn read_map(
    bytes: Vec<u8>,
    files: &mut Files<'_, '_>,
    reader: &mut PropertyReader,
) -> Result<Description, MapError> {
    let map = Parser::default().parse(bytes, "map", files, &mut reader.warnings).await?;
    let (mut all, tiles) = describe(vec![map], files, reader).await?;
    Ok(Description { whole: all.remove(0), labeled: Vec::new(), tiles })
}

/// A map that is missing is left out. One that is damaged fails the world, so that the last good one stays.
pub(super) async fn read_world(
    bytes: Vec<u8>,
    files: &mut Files<'_, '_>,
    reader: &mut PropertyReader,
) -> Result<Description, MapError> {
    let (mut parser, mut maps, mut places) = (Parser::default(), Vec::<Parsed>::new(), Vec::new());
    for (path, place) in world::maps(&bytes, files).await? {
        let bytes = match files.read(&path).await {
            Ok(bytes) => bytes,
            Err(cause) => {
                reader.warnings.push(left_out("map", &path, &cause));
                continue;
            }
        };
        let parsed = parser.parse(bytes, &path, files, &mut reader.warnings).await;
        let parsed = parsed.map_err(|cause| MapError::InPart(path.clone(), cause.into()))?;
        let has_the_grid =
            |it: &Parsed| levels::have_one_grid(&layout_of(&it.map), &layout_of(&parsed.map));
        if maps.first().is_none_or(has_the_grid) {
            maps.push(parsed);
            places.push((path, place));
        } else {
            reader.warnings.push(left_out("map", &path, &MapError::OtherGrid));
        }
    }
    let (all, tiles) = describe(maps, files, reader).await?;
    let placed = places.iter().zip(&all).map(|((name, place), contents)| PlacedLevel {
        name,
        place: *place,
        contents,
    });
    Ok(Description { whole: levels::join(&Vec::from_iter(placed))?, labeled: Vec::new(), tiles })
}

/// Describes each of some maps, which have one grid and share their tiles.
async fn describe(
    mut maps: Vec<Parsed>,
    files: &mut Files<'_, '_>,
    reader: &mut PropertyReader,
) -> Result<(Vec<Contents>, TileStore), MapError> {
    if let Some(map) = maps.iter().find(|it| it.prepared.has_classes) {
        project::read_classes(map, files, reader).await;
    }
    let mut images = Images::default();
    let mut embedded =
        HashMap::<_, _>::from_iter(maps.iter_mut().flat_map(|it| it.prepared.embedded.drain(..)));
    for path in tilesets::image_paths(&maps) {
        match embedded.remove(&path) {
            Some(bytes) if bytes.is_empty() => {}
            Some(bytes) => reader.warnings.extend(images.add(path.into(), bytes).err()),
            None => images.read(&path, files, &mut reader.warnings).await,
        }
    }
    let mut all = Vec::new();
    for Parsed { map, .. } in &maps {
        all.push(without_layers(map, reader)?);
    }
    let mut tiles = TileList::new(&maps, &mut images, reader).ok_or(MapError::NoLevels)?;
    for (number, (map, contents)) in maps.iter().zip(&mut all).enumerate() {
        tiles.map = number;
        layers::read(map, contents, &mut tiles)?;
    }
    Ok((all, tiles.finish()))
}

fn without_layers(map: &tiled::Map, reader: &mut PropertyReader) -> Result<Contents, MapError> {
    let side = map.hex_side_length.unwrap_or_default();
    let lengths = [map.skew_x, map.skew_y, side].map(i32::unsigned_abs);
    if lengths.into_iter().chain([map.tile_width, map.tile_height]).any(|it| it > MAX_CELL_SIZE) {
        return Err(MapError::CellsTooLarge);
    }
    let properties = reader.properties(&map.user_type, &map.properties);
    let own = ("the map", &properties);
    reader.storey_height =
        reader.pixels(own, "storey_height", 0.0).unwrap_or(map.tile_width as f32);
    let is_smooth = reader.get(own, ("smooth", "true or false"), MapProperties::flag) == Some(true);
    let lean = reader.get(own, ("lean", "up, up_left, up_right, or from 20 to 160 degrees"), lean);

    let layout = layout_of(map);
    let view =
        MapView::new(&layout, lean.unwrap_or(FRAC_PI_2)).ok_or(MapError::CellsWithoutArea)?;
    let last = uvec2(map.width, map.height).max(UVec2::ONE).as_ivec2() - 1;
    let empty = Contents::new(layout, view, IRect { min: IVec2::ZERO, max: last });
    Ok(Contents { properties, background: map.background_color.map(srgba), is_smooth, ..empty })
}

fn layout_of(map: &tiled::Map) -> Layout {
    use tiled::{Orientation, RenderOrder};
    let cell_size =
        uvec2(map.tile_width, map.tile_height).min(UVec2::splat(MAX_CELL_SIZE)).as_ivec2();
    let order = match map.render_order {
        RenderOrder::RightDown => ivec2(1, 1),
        RenderOrder::RightUp => ivec2(1, -1),
        RenderOrder::LeftDown => ivec2(-1, 1),
        RenderOrder::LeftUp => ivec2(-1, -1),
    };
    let kind = match map.orientation {
        Orientation::Orthogonal => Kind::Rows { skew: IVec2::ZERO, order },
        Orientation::Oblique => Kind::Rows { skew: ivec2(map.skew_x, map.skew_y), order },
        Orientation::Isometric => Kind::Isometric { rows: map.height as i32 },
        Orientation::Staggered | Orientation::Hexagonal => {
            let is_hexagonal = map.orientation == Orientation::Hexagonal;
            let side = map.hex_side_length.filter(|_| is_hexagonal).unwrap_or_default();
            let side = side.clamp(-(MAX_CELL_SIZE as i32), MAX_CELL_SIZE as i32);
            let shifts_columns = map.stagger_axis == tiled::StaggerAxis::X;
            let shifts_even = map.stagger_index == tiled::StaggerIndex::Even;
            return Layout::staggered(cell_size, (shifts_columns, shifts_even), side);
        }
    };
    Layout { cell_size, kind }
}

/// The direction in which height is drawn, in radians anticlockwise from the right.
fn lean(properties: &MapProperties, key: &str) -> Option<f32> {
    let degrees = properties.number(key).or_else(|| match word(properties.text(key)?).as_str() {
        "up" => Some(90.0),
        "upleft" => Some(135.0),
        "upright" => Some(45.0),
        _ => None,
    });
    degrees.filter(|degrees| (20.0..=160.0).contains(degrees)).map(f32::to_radians)
}
