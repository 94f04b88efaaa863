//! Turning a map's tree of layers into a list.

use bevy::prelude::*;
use tiled::LayerType;

use super::{objects, parse::Parsed, tile_data::Chunk, tilesets::TileList};
use crate::{
    cells::Cells,
    contents::{Contents, Layer, LayerSettings},
    error::MapError,
    layer_tree::LayerTree,
    placement::PropertyReader,
    properties::srgba,
    read::image_layers,
};

/// No layer is shifted by more than this many pixels.
const MAX_OFFSET: f32 = 1e6;
/// Tiled rounds the extent of an infinite map to this many cells.
const CHUNK: IVec2 = IVec2::splat(16);

/// Gives a map's description its layers, and an infinite map its extent.
pub(super) fn read(
    Parsed { map, prepared, .. }: &Parsed,
    contents: &mut Contents,
    tiles: &mut TileList,
) -> Result<(), MapError> {
    let (mut tree, mut leaves) = (LayerTree::default(), Vec::new());
    map.layers().for_each(|layer| flatten(layer, None, tiles.reader, &mut tree, &mut leaves));
    let listed = leaves.iter().filter(|(layer, _)| layer.as_object_layer().is_none());
    let names = tree.name_nodes(listed.map(|(_, settings)| settings.node));
    leaves.iter_mut().for_each(|(_, settings)| settings.name.clone_from(&names[settings.node]));

    let saved = prepared.tile_layers.iter().flatten().filter(|it| it.count() > 0).map(|chunk| {
        let [min, max] = [chunk.corner, chunk.corner + chunk.size.as_ivec2() - 1]
            .map(|cell| cell.div_euclid(CHUNK) * CHUNK);
        IRect { min, max: max + CHUNK - 1 }
    });
    let extent =
        saved.reduce(|a, b| a.union(b)).filter(|_| prepared.is_infinite).unwrap_or(contents.extent);

    let layout = contents.layout;
    (contents.extent, contents.tree) = (extent, tree);
    for (layer, settings) in leaves {
        match &layer.layer_type() {
            LayerType::Tiles(_) => {
                let chunks = &prepared.tile_layers[layer.id() as usize];
                let cells = cells(chunks, &settings.name, tiles)?;
                contents.layers.push(Layer { settings, layout, cells, is_image: false });
            }
            LayerType::Image(layer) => {
                let Some(source) = &layer.image else { continue };
                let image =
                    (&tiles.cut(source, default())?, BVec2::new(layer.repeat_x, layer.repeat_y));
                contents.layers.extend(image_layers::of(
                    image,
                    settings,
                    layout.pixels_of(extent),
                    &mut tiles.store,
                )?);
            }
            LayerType::Objects(layer) => {
                let name = contents.tree.names(settings.node).next().unwrap_or_default();
                contents.object_layers.push(objects::read(
                    layer,
                    settings,
                    (name, &layout),
                    tiles,
                )?);
            }
            LayerType::Group(_) => {}
        }
    }
    Ok(())
}

/// Adds a layer to `leaves`, or all that a group has in it.
fn flatten<'a>(
    layer: tiled::Layer<'a>,
    group: Option<&LayerSettings>,
    reader: &mut PropertyReader,
    tree: &mut LayerTree,
    leaves: &mut Vec<(tiled::Layer<'a>, LayerSettings)>,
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
        int_grid: None,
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
        _ => leaves.push((layer, settings)),
    }
}

/// The tiles of a layer, without those that no tileset has.
fn cells(chunks: &[Chunk], name: &str, tiles: &mut TileList) -> Result<Cells, MapError> {
    let (mut cells, mut lacking) = (Cells::default(), None);
    for (at, bits) in chunks.iter().flat_map(Chunk::tiles) {
        match tiles.cell(bits)? {
            (_, Some(cell)) => cells.set(at, Some(cell)),
            (0, None) => {}
            (id, None) => _ = lacking.get_or_insert((id, at)),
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
