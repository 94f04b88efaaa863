//! Turning a map's tree of layers into a list.

use bevy::prelude::*;
use tiled::{ChunkData, LayerType, TileLayer};

use super::{image_layers, objects, tilesets::TileList};
use crate::error::MapError;
use crate::{
    cells::Cells,
    contents::{Layer, LayerSettings, ObjectLayer},
    layer_tree::LayerTree,
    layout::{Layout, points_in},
    placement::PropertyReader,
    properties::srgba,
};

/// No layer is shifted by more than this many pixels.
const MAX_OFFSET: f32 = 1e6;
const CHUNK: IVec2 = ivec2(ChunkData::WIDTH as i32, ChunkData::HEIGHT as i32);

pub(super) struct Found {
    /// The range of cells that the map covers. Both corners count.
    pub extent: IRect,
    pub tree: LayerTree,
    pub layers: Vec<Layer>,
    pub object_layers: Vec<ObjectLayer>,
}

pub(super) fn read(
    map: &tiled::Map,
    layout: Layout,
    is_infinite: bool,
    tiles: &mut TileList,
) -> Result<Found, MapError> {
    let (mut tree, mut leaves) = (LayerTree::default(), Vec::new());
    map.layers().for_each(|layer| flatten(layer, None, tiles.reader, &mut tree, &mut leaves));
    let listed = leaves.iter().filter(|(layer, _)| !matches!(layer, LayerType::Objects(_)));
    let names = tree.name_nodes(listed.map(|(_, settings)| settings.node));
    leaves.iter_mut().for_each(|(_, settings)| settings.name.clone_from(&names[settings.node]));

    let declared = IRect {
        min: IVec2::ZERO,
        max: uvec2(map.width, map.height).max(UVec2::ONE).as_ivec2() - 1,
    };
    let chunks = leaves.iter().flat_map(|(layer, _)| chunks(layer)).map(|(corner, _)| corner);
    let saved = chunks.map(|min| IRect { min, max: min + CHUNK - 1 }).reduce(|a, b| a.union(b));
    let extent = saved.filter(|_| is_infinite).unwrap_or(declared);

    let mut found = Found { extent, tree, layers: Vec::new(), object_layers: Vec::new() };
    for (layer, settings) in leaves {
        match &layer {
            LayerType::Tiles(_) => {
                let cells = cells(&layer, &settings.name, tiles)?;
                found.layers.push(Layer { settings, layout, cells, is_image: false });
            }
            LayerType::Image(layer) => found.layers.extend(image_layers::read(
                layer,
                settings,
                layout.pixels_of(extent),
                tiles,
            )?),
            LayerType::Objects(layer) => {
                let name = found.tree.names(settings.node).next().unwrap_or_default();
                found.object_layers.push(objects::read(layer, settings, (name, &layout), tiles)?);
            }
            LayerType::Group(_) => {}
        }
    }
    Ok(found)
}

/// Adds a layer to `leaves`, or all that a group has in it.
fn flatten<'a>(
    layer: tiled::Layer<'a>,
    group: Option<&LayerSettings>,
    reader: &mut PropertyReader,
    tree: &mut LayerTree,
    leaves: &mut Vec<(LayerType<'a>, LayerSettings)>,
) {
    let (owner, own) = (
        format!("the layer {:?}", layer.name),
        reader.properties(&layer.user_type, &layer.properties),
    );
    if layer.blend_mode != "normal" {
        let mode = &layer.blend_mode;
        reader.warnings.push(format!(
            "{owner} is drawn without its blend mode {mode:?}; paint that into its tiles"
        ));
    }
    if (layer.parallax_x, layer.parallax_y) != (1.0, 1.0) {
        reader.warnings.push(format!(
            "{owner} is drawn without its parallax, so it stays in place as the camera moves; set its factors to 1"
        ));
    }
    let finite =
        |number: f32| if number.is_nan() { 0.0 } else { number.clamp(-MAX_OFFSET, MAX_OFFSET) };
    let tint = layer.tint_color.map_or(Srgba::WHITE, srgba).to_vec4()
        * Vec4::ONE.with_w(finite(layer.opacity).clamp(0.0, 1.0));
    let mut settings = LayerSettings {
        node: tree.add(&layer.name, group.map(|group| group.node), layer.visible),
        name: String::new(),
        placement: reader.placement(&owner, &own),
        properties: own,
        offset: vec2(layer.offset_x, layer.offset_y).map(finite),
        tint: Srgba::from_vec4(tint),
    };
    if let Some(group) = group {
        settings.placement = settings.placement.within(group.placement);
        settings.properties = settings.properties.or(&group.properties);
        settings.offset += group.offset;
        settings.tint = Srgba::from_vec4(group.tint.to_vec4() * tint);
    }
    match layer.layer_type() {
        LayerType::Group(inner) => {
            inner.layers().for_each(|it| flatten(it, Some(&settings), reader, tree, leaves))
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

/// The tiles of a layer, without those that no tileset has.
fn cells(layer: &LayerType, name: &str, tiles: &mut TileList) -> Result<Cells, MapError> {
    let (mut cells, mut lacking) = (Cells::default(), None);
    for (corner, chunk) in chunks(layer) {
        for at in points_in(IRect { min: IVec2::ZERO, max: CHUNK - 1 }) {
            match chunk.get_tile_data(at.x, at.y).map(|tile| tiles.cell(tile)).transpose()? {
                Some((_, Some(cell))) => cells.set(corner + at, Some(cell)),
                Some((id, None)) => _ = lacking.get_or_insert((id, corner + at)),
                None => {}
            }
        }
    }
    tiles.reader.warnings.extend(lacking.map(|(id, cell)| {
        format!(
            "the layer {name:?} is drawn without the tiles that no tileset has, such as {id} at {cell}; erase them \
             in Tiled, or put back their tileset or the whole of its image"
        )
    }));
    Ok(cells)
}
