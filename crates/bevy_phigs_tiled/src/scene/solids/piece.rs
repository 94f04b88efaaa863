//! The triangles of one tile that stands up or is raised, and their place in the map.

use std::sync::Arc;

use bevy::{mesh::VertexAttributeValues, platform::collections::HashMap, prelude::*};

use super::Block;
use crate::{
    cells::{Cell, cells_of},
    contents::Contents,
    fit,
    placement::{Level, Placement, Shape},
    scene::parts::Source,
};

/// Each layer is this much nearer the viewer than the last one at its elevation, so that it covers that.
const LAYER_STEP: f32 = 3.5e-3;
/// A tile's triangles reach this many texels past a slanting edge. That closes the seams under MSAA down to a zoom
/// of a quarter. A box takes less, so that its faces can still be stretched to hold it.
const MARGIN: f32 = 1.5;
const MARGIN_OF_BOX: f32 = 0.4;
/// This many pixels settle a screen pixel whose middle is just between two tiles, which might both be clear there.
const NUDGE: f32 = 1.0 / 64.0;

/// A tile's triangles, measured from the point on the ground at its anchor.
pub(in crate::scene) struct Template {
    pub positions: Vec<Vec3>,
    pub normals: Vec<Vec3>,
    /// From the corner of the tile's frame in the atlas.
    pub texels: Vec<Vec2>,
    pub indices: Vec<u32>,
    /// The rectangle round its picture, in x and z.
    footprint: Rect,
}

impl Template {
    /// What each copy of it takes in a mesh.
    pub fn bytes(&self) -> usize {
        self.positions.len() * size_of::<(Vec3, Vec3, Vec2)>() + size_of_val(&self.indices[..])
    }
}

/// A tile in a cell.
pub(super) struct Piece {
    pub tile: usize,
    pub template: Arc<Template>,
    pub translation: Vec3,
    pub level: Option<Level>,
}

impl Piece {
    /// The rectangle of the ground that it is over, in x and z.
    pub fn footprint(&self) -> Rect {
        let (Rect { min, max }, place) = (self.template.footprint, self.translation.xz());
        Rect { min: min + place, max: max + place }
    }
}

/// The template of each tile, by its shape and the bits of its height. A tile that is all clear has none.
#[derive(Default)]
pub(in crate::scene) struct Templates(HashMap<(Cell, Shape, Option<u32>), Option<Arc<Template>>>);

impl Templates {
    pub fn of(
        &mut self,
        cell: Cell,
        placement: Placement,
        contents: &Contents,
    ) -> Option<&Arc<Template>> {
        let key = (cell, placement.shape_or(Shape::Floor), placement.height.map(f32::to_bits));
        self.0
            .entry(key)
            .or_insert_with(|| template(cell, placement, contents).map(Arc::new))
            .as_ref()
    }

    /// The tiles of a block that are not on the ground, in the order in which Tiled draws them.
    pub(super) fn pieces(&mut self, source: &Source, (number, block): Block) -> Vec<Piece> {
        let (contents, layer) = (source.contents, &source.contents.layers[number]);
        let placement_of =
            |cell: Cell| contents.tiles[cell.tile].placement.within(layer.settings.placement);
        let cells = source.cells[number].within(cells_of(block));
        let mut cells: Vec<_> = cells
            .filter(|(_, cell)| source.visible_layers[number] && !placement_of(*cell).is_ground())
            .collect();
        cells.sort_by_cached_key(|(at, _)| layer.layout.draw_order(*at));

        let lift = contents.view.toward() * LAYER_STEP * layer.rank as f32;
        let piece = |(at, cell): (IVec2, Cell)| {
            let placement = placement_of(cell);
            let translation =
                contents.view.point(layer.anchor(at).as_vec2(), placement.elevation) + lift;
            Some(Piece {
                tile: cell.tile,
                template: self.of(cell, placement, contents)?.clone(),
                translation,
                level: placement.level(),
            })
        };
        cells.into_iter().filter_map(piece).collect()
    }
}

fn template(cell: Cell, placement: Placement, contents: &Contents) -> Option<Template> {
    let (tile, view, shape) =
        (&contents.tiles[cell.tile], &contents.view, placement.shape_or(Shape::Floor));
    let outline = Some(tile.outline(cell.flips)).filter(|points| !points.is_empty())?;
    let (solid, base) = fit::solid((shape, placement.height), &outline, view, view.spec);
    // A shape's picture is in units, with y up.
    let scale = vec2(view.pixels_per_unit, -view.pixels_per_unit);
    let mesh_of = |outline: &[Vec2]| {
        solid.mesh(&Vec::from_iter(outline.iter().map(|&pixel| (pixel - base) / scale)))
    };
    let margin = if shape == Shape::Box { MARGIN_OF_BOX } else { MARGIN };
    let (exact, mesh) =
        (mesh_of(&outline)?, mesh_of(&tile.outline_with_margin(cell.flips, margin))?);
    let corners = exact.attribute(Mesh::ATTRIBUTE_POSITION)?.as_float3()?.iter();
    let footprint = corners
        .fold(Rect::EMPTY, |all, &at| all.union_point((Vec3::from(at) + view.step(base)).xz()));

    let vectors = |id| Some(mesh.attribute(id)?.as_float3()?.iter().copied().map(Vec3::from));
    let positions: Vec<_> =
        vectors(Mesh::ATTRIBUTE_POSITION)?.map(|at| at + view.step(base)).collect();
    // A tree is lit much as the ground is, as an upright sprite is, so it does not go dark with the sun behind it.
    let lit_as = |normal: Vec3| {
        if shape == Shape::Upright {
            (Vec3::Y + 0.4 * normal.with_y(0.0)).normalize()
        } else {
            normal
        }
    };
    let VertexAttributeValues::Float32x2(places) = mesh.attribute(Mesh::ATTRIBUTE_UV_0)? else {
        return None;
    };
    let texel_from_pixel = tile.pixel_from_texel(cell.flips).inverse();
    Some(Template {
        footprint,
        positions,
        normals: vectors(Mesh::ATTRIBUTE_NORMAL)?.map(lit_as).collect(),
        texels: places
            .iter()
            .map(|&at| texel_from_pixel.transform_point2(Vec2::from(at) * scale + base + NUDGE))
            .collect(),
        indices: mesh.indices()?.iter().map(|index| index as u32).collect(),
    })
}
