//! Turning a map's tree of layers into a list.

use bevy::prelude::*;
use tiled::{ChunkData, LayerType, TileLayer};

use super::tilesets::TileList;
use crate::{
    cells::{Cell, Cells},
    contents::{Layer, LayerSettings},
    layout::{Layout, points_in},
    placement::PropertyReader,
    properties::{MapProperties, srgba},
};

/// No layer is shifted by more than this many pixels.
const MAX_OFFSET: f32 = 1e6;
/// An image layer repeats at most this many times to each side.
const MAX_REPEATS: i32 = 1024;
const CHUNK: IVec2 = ivec2(ChunkData::WIDTH as i32, ChunkData::HEIGHT as i32);

pub(super) struct Found<'a> {
    /// The range of cells that the map covers. Both corners count.
    pub extent: IRect,
    pub layers: Vec<Layer>,
    pub objects: Vec<FoundObject<'a>>,
}

pub(super) struct FoundObject<'a> {
    pub data: tiled::Object<'a>,
    pub layer: LayerSettings,
    /// The number of its tile, if it is a tile object.
    pub tile: Option<usize>,
}

pub(super) fn read<'a>(
    map: &'a tiled::Map,
    is_infinite: bool,
    tiles: &mut TileList,
    reader: &mut PropertyReader,
) -> Result<Found<'a>, String> {
    let root = LayerSettings {
        path: String::new(),
        properties: default(),
        is_visible: true,
        offset: Vec2::ZERO,
        tint: Srgba::WHITE,
        placement: default(),
    };
    let mut leaves = Vec::new();
    map.layers().for_each(|layer| flatten(layer, &root, reader, &mut leaves));

    let layout = Layout::of(map);
    let declared = IRect {
        min: IVec2::ZERO,
        max: uvec2(map.width, map.height).max(UVec2::ONE).as_ivec2() - 1,
    };
    let chunks = leaves.iter().flat_map(|(layer, _)| chunks(layer)).map(|(corner, _)| corner);
    let saved = chunks.map(|min| IRect { min, max: min + CHUNK - 1 }).reduce(|a, b| a.union(b));
    let extent = saved.filter(|_| is_infinite).unwrap_or(declared);

    let mut found = Found { extent, layers: Vec::new(), objects: Vec::new() };
    for (layer, settings) in leaves {
        let name = &settings.path[1..];
        match &layer {
            LayerType::Tiles(_) => {
                let cells = cells(&layer, tiles).map_err(|(cell, id)| {
                    format!(
                        "its layer {name:?} has the tile {id} at {cell}, which no tileset has; \
                         erase it in Tiled, or put back its tileset or the whole of its image"
                    )
                })?;
                found.layers.push(Layer { settings, layout, cells, is_image: false });
            }
            LayerType::Image(layer) => {
                found.layers.extend(image_layer(layer, settings, layout.pixels_of(extent), tiles))
            }
            LayerType::Objects(layer) => {
                for data in layer.objects() {
                    let tile = data.get_tile().map(|tile| {
                        tiles.find(tile.get_tileset(), tile.id()).ok_or_else(|| {
                            let cure = "delete it in Tiled, or put back its tileset";
                            format!(
                                "its object {} in {name:?} has a tile that no tileset has; {cure}",
                                data.id()
                            )
                        })
                    });
                    found.objects.push(FoundObject {
                        data,
                        layer: settings.clone(),
                        tile: tile.transpose()?,
                    });
                }
            }
            LayerType::Group(_) => {}
        }
    }
    Ok(found)
}

/// Adds a layer to `leaves`, or all that a group has in it.
fn flatten<'a>(
    layer: tiled::Layer<'a>,
    group: &LayerSettings,
    reader: &mut PropertyReader,
    leaves: &mut Vec<(LayerType<'a>, LayerSettings)>,
) {
    let (owner, own) = (
        format!("the layer {:?}", layer.name),
        MapProperties::new(&layer.user_type, &layer.properties),
    );
    if layer.blend_mode != "normal" {
        let mode = &layer.blend_mode;
        reader.warnings.push(format!(
            "{owner} is drawn without its blend mode {mode:?}; paint that into its tiles"
        ));
    }
    let finite =
        |number: f32| if number.is_nan() { 0.0 } else { number.clamp(-MAX_OFFSET, MAX_OFFSET) };
    let tint = layer.tint_color.map_or(Srgba::WHITE, srgba).to_vec4()
        * Vec4::ONE.with_w(finite(layer.opacity).clamp(0.0, 1.0));
    let settings = LayerSettings {
        path: format!("{}/{}", group.path, layer.name),
        placement: reader.placement(&owner, &own).within(group.placement),
        properties: own.or(&group.properties),
        is_visible: group.is_visible && layer.visible,
        offset: group.offset + vec2(layer.offset_x, layer.offset_y).map(finite),
        tint: Srgba::from_vec4(group.tint.to_vec4() * tint),
    };
    match layer.layer_type() {
        LayerType::Group(inner) => {
            inner.layers().for_each(|it| flatten(it, &settings, reader, leaves))
        }
        leaf => leaves.push((leaf, settings)),
    }
}

/// The chunks of a tile layer, each with its first cell. [`xml`](super::xml) has made every layer infinite.
fn chunks<'a>(layer: &LayerType<'a>) -> Vec<(IVec2, tiled::Chunk<'a>)> {
    let LayerType::Tiles(TileLayer::Infinite(layer)) = layer else { return Vec::new() };
    let mut all: Vec<_> =
        layer.chunks().map(|(at, chunk)| (IVec2::from(at) * CHUNK, chunk)).collect();
    all.sort_unstable_by_key(|(corner, _)| (corner.y, corner.x));
    all
}

/// The tiles of a layer. If no tileset has one of them, this returns its cell and its ID in the file.
fn cells(layer: &LayerType, tiles: &mut TileList) -> Result<Cells, (IVec2, u32)> {
    let mut cells = Cells::default();
    for (corner, chunk) in chunks(layer) {
        for at in points_in(IRect { min: IVec2::ZERO, max: CHUNK - 1 }) {
            if let Some(tile) = chunk.get_tile_data(at.x, at.y) {
                cells.set(corner + at, Some(tiles.cell(tile).map_err(|id| (corner + at, id))?));
            }
        }
    }
    Ok(cells)
}

/// An image layer as a layer with one tile, which repeats across the map's `pixels` if the layer does.
fn image_layer(
    layer: &tiled::ImageLayer,
    settings: LayerSettings,
    pixels: IRect,
    tiles: &mut TileList,
) -> Option<Layer> {
    let (tile, size) =
        Some(tiles.add_image(layer.image.as_ref()?)).filter(|(_, size)| size.min_element() > 0)?;
    let repeats = BVec2::new(layer.repeat_x, layer.repeat_y);
    let mut layer =
        Layer { settings, layout: Layout::orthogonal(size), cells: default(), is_image: true };
    let [min, max] = [pixels.min, pixels.max - 1].map(|corner| {
        let cell = (corner - layer.offset()).div_euclid(size);
        IVec2::select(
            repeats,
            cell.clamp(IVec2::splat(-MAX_REPEATS), IVec2::splat(MAX_REPEATS)),
            IVec2::ZERO,
        )
    });
    points_in(IRect { min, max })
        .for_each(|at| layer.cells.set(at, Some(Cell { tile, flips: default() })));
    Some(layer)
}
