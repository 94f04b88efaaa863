//! Refusing a map whose meshes and textures would not fit in memory, before any is made.

use bevy::{
    platform::collections::{HashMap, HashSet},
    prelude::*,
};

use super::{
    painting::{BINS, Entry, bin_size},
    solids::{columns, piece::Templates},
};
use crate::{error::MapError, layout::points_in, plan::Plan};

/// The most bytes of a map's meshes, and of the textures that list its ground's tiles. Bevy and the device each keep
/// a copy.
const MAX_BYTES: usize = 1_500_000_000;
/// What a face of a block takes in a mesh.
const BYTES_OF_FACE: usize = 108;

/// Hidden layers count too, as a game may show them.
pub(crate) fn check(plan: &Plan) -> Result<(), MapError> {
    let contents = &plan.contents;
    let (bin, mut templates) = (bin_size(&contents.layout), Templates::default());
    let (mut chunks, mut entries, mut meshes) = (HashSet::new(), 0, 0);
    for (number, layer) in contents.layers.iter().enumerate() {
        let mut sizes = HashMap::new();
        for block in layer.cells.blocks() {
            let mut last = IRect::EMPTY;
            for (at, cell) in layer.cells.in_block(block) {
                if cell.height > 0 {
                    meshes += BYTES_OF_FACE
                        * columns::visible_faces((at, cell.height), &layer.cells, contents).count();
                    continue;
                }
                let tile = &contents.tiles[cell.tile];
                let placement = plan.placement(number, cell);
                let &mut (area, bytes) =
                    sizes.entry(cell).or_insert_with(|| match placement.is_ground() {
                        true => (tile.area(cell.flips), 0),
                        false => (
                            IRect::default(),
                            templates
                                .of(cell, placement, None, contents)
                                .map_or(0, |it| it.bytes()),
                        ),
                    });
                meshes += bytes * (1 + usize::from(tile.is_translucent));
                if area.is_empty() {
                    continue;
                }
                let [min, max] =
                    [area.min, area.max - 1].map(|it| (layer.anchor(at) + it).div_euclid(bin));
                entries += (max - min + 1).as_usizevec2().element_product();
                let covered = IRect {
                    min: min.div_euclid(IVec2::splat(BINS)),
                    max: max.div_euclid(IVec2::splat(BINS)),
                };
                if std::mem::replace(&mut last, covered) != covered {
                    chunks.extend(points_in(covered));
                }
            }
            let ground = (chunks.len() * BINS.pow(2) as usize)
                .max(entries)
                .saturating_mul(size_of::<Entry>());
            if ground.saturating_add(meshes) > MAX_BYTES {
                let kind = if meshes > ground {
                    "tiles that have a shape or an elevation"
                } else {
                    "tiles on the ground"
                };
                return Err(MapError::TooMuchMemory {
                    layer: layer.settings.name.clone(),
                    tiles: kind,
                });
            }
        }
    }
    Ok(())
}
