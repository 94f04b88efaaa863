//! The triangles of one tile that stands up or is raised, and their place in the map.

use std::sync::Arc;

use bevy::{
    math::CompassQuadrant, mesh::VertexAttributeValues, platform::collections::HashMap, prelude::*,
};

use super::{
    Block,
    columns::{self, Face},
    template::Template,
};
use crate::{
    cells::Cell,
    contents::Contents,
    faces::{self, Plane},
    fit,
    placement::{Level, Placement},
    scene::{parts::Source, vertices},
    shape::TileShape,
    standing::{Form, Place},
    terrain::solid::ramp_slope,
};

/// Each layer is this much nearer the viewer than the last one at its elevation, so that it covers that.
const LAYER_STEP: f32 = 3.5e-3;
/// A tile's triangles reach this many texels past a slanting edge. That closes the seams under MSAA down to a zoom
/// of a quarter. A box takes less, so that its faces can still be stretched to hold it.
const MARGIN: f32 = 1.5;
const MARGIN_OF_BOX: f32 = 0.4;
/// This many pixels settle a screen pixel whose middle is just between two tiles, which might both be clear there.
const NUDGE: f32 = 1.0 / 64.0;

/// A tile in a cell.
pub(super) struct Piece {
    pub tile: usize,
    pub template: Arc<Template>,
    pub translation: Vec3,
    /// Whether it is a face of a column.
    pub is_block: bool,
    pub level: Option<Level>,
}

impl Piece {
    /// The rectangle of the ground that it is over, in x and z.
    pub fn footprint(&self) -> Rect {
        let (Rect { min, max }, place) = (self.template.footprint, self.translation.xz());
        Rect { min: min + place, max: max + place }
    }
}

/// The tile whose surface another one hangs on, and its anchor from that of the other.
type Host = (Cell, IVec2);
type Key = (Cell, TileShape, Option<u32>, Option<CompassQuadrant>, Option<Host>, bool);

/// The template of each tile, by its shape, the bits of its height, its host and whether it is raised. A tile that is
/// all clear has none.
#[derive(Default)]
pub(in crate::scene) struct Templates {
    shapes: HashMap<Key, Option<Arc<Template>>>,
    faces: HashMap<(Cell, Face), Arc<Template>>,
}

impl Templates {
    /// `placement` is that of the host, for a tile that has one.
    pub fn of(
        &mut self,
        cell: Cell,
        placement: Placement,
        host: Option<Host>,
        contents: &Contents,
    ) -> Option<&Arc<Template>> {
        let (shape, height) =
            (placement.shape_or(TileShape::Floor), placement.height.map(f32::to_bits));
        let is_raised = placement.elevation > 0.0;
        self.shapes
            .entry((cell, shape, height, placement.rises, host, is_raised))
            .or_insert_with(|| {
                Some(template(cell, placement, host, contents)?.reduced(is_raised).into())
            })
            .as_ref()
    }

    /// The tiles of a block that have a shape or hang on one that has, in the order in which Tiled draws them.
    pub(super) fn pieces(&mut self, source: &Source, (number, block): Block) -> Vec<Piece> {
        let (Source { contents, plan, terrain, .. }, layer) =
            (source, &source.contents.layers[number]);
        // The layer, the cell and the tile whose shape a tile has.
        let shaped_by =
            |at: IVec2, cell: Cell| match terrain.standing.get((number, at)).map(|it| it.form) {
                Some(Form::On { layer, cell }) => {
                    Some((layer, cell, terrain.cells[layer].get(cell)?))
                }
                _ => (!plan.placement(number, cell).is_ground()).then_some((number, at, cell)),
            };
        let cells = terrain.cells[number].in_block(block).filter(|_| terrain.is_shown(number));
        let mut cells =
            Vec::from_iter(cells.filter_map(|(at, cell)| Some((at, cell, shaped_by(at, cell)?))));
        cells.sort_by_cached_key(|(at, ..)| layer.layout.draw_order(*at));

        let piece =
            |(at, cell, (host_layer, host_at, host)): (IVec2, Cell, (usize, IVec2, Cell))| {
                let (placement, anchor) = (plan.placement(host_layer, host), layer.anchor(at));
                let host = (host_layer != number)
                    .then(|| (host, contents.layers[host_layer].anchor(host_at) - anchor));
                let lift = LAYER_STEP * (plan.layers[host_layer].rank + number - host_layer) as f32;
                Some(Piece {
                    tile: cell.tile,
                    template: self.of(cell, placement, host, contents)?.clone(),
                    translation: contents.view.point(anchor.as_vec2(), placement.elevation)
                        + contents.view.toward() * lift,
                    is_block: false,
                    level: placement.level(),
                })
            };
        let mut pieces =
            Vec::from_iter(cells.iter().copied().filter(|it| it.1.height == 0).filter_map(piece));
        for (at, cell, _) in cells.into_iter().filter(|it| it.1.height > 0) {
            self.add_column(source, (number, at), cell, &mut pieces);
        }
        pieces
    }

    fn add_column(
        &mut self,
        source: &Source,
        (number, at): Place,
        top: Cell,
        pieces: &mut Vec<Piece>,
    ) {
        let Source { contents, plan, terrain, .. } = source;
        let (Some(blocks), placement, view) =
            (contents.blocks, plan.placement(number, top), &contents.view)
        else {
            return;
        };
        let base = view.point(contents.layers[number].anchor(at).as_vec2(), placement.elevation)
            + view.toward() * LAYER_STEP * plan.layers[number].rank as f32;
        let below = plan.fill_of(top.tile);
        for (face, block) in
            columns::visible_faces((at, top.height), &terrain.cells[number], contents)
        {
            let cell = Cell {
                flips: top.flips,
                ..Cell::new(if block + 1 == top.height { top.tile } else { below })
            };
            if contents.tiles[cell.tile].kept.is_empty() {
                continue;
            }
            let template = self
                .faces
                .entry((cell, face))
                .or_insert_with(|| columns::template(cell, face, blocks, contents).into());
            pieces.push(Piece {
                tile: cell.tile,
                template: template.clone(),
                translation: base + Vec3::Y * view.height(blocks.height) * f32::from(block),
                is_block: true,
                level: placement.level(),
            });
        }
    }
}

fn template(
    cell: Cell,
    placement: Placement,
    host: Option<Host>,
    contents: &Contents,
) -> Option<Template> {
    let (tile, view, shape) =
        (&contents.tiles[cell.tile], &contents.view, placement.shape_or(TileShape::Floor));
    let outline = Some(tile.outline(cell.flips)).filter(|points| !points.is_empty())?;
    let (shaped, shift) = host.map_or((cell, Vec2::ZERO), |(host, shift)| (host, shift.as_vec2()));
    if shape == TileShape::Ramp {
        let middle =
            contents.layout.center(IVec2::ZERO) - contents.layout.anchor(IVec2::ZERO).as_vec2();
        return Some(ramp(
            cell,
            (middle + shift, ramp_slope(placement, shaped.flips, view)),
            contents,
        ));
    }
    let fitted = contents.tiles[shaped.tile].outline(shaped.flips);
    let (solid, base) = fit::solid((shape, placement.height), &fitted, view, view.spec);
    let base = base + shift;
    // A shape's picture is in units, with y up.
    let scale = vec2(view.pixels_per_unit, -view.pixels_per_unit);
    let mesh_of = |outline: &[Vec2]| {
        solid.mesh(&Vec::from_iter(outline.iter().map(|&pixel| (pixel - base) / scale)))
    };
    let margin = if shape == TileShape::Box { MARGIN_OF_BOX } else { MARGIN };
    let (exact, mesh) =
        (mesh_of(&outline)?, mesh_of(&tile.outline_with_margin(cell.flips, margin))?);
    let corners = exact.attribute(Mesh::ATTRIBUTE_POSITION)?.as_float3()?.iter();
    let footprint = fit::bounds(corners.map(|&at| (Vec3::from(at) + view.step(base)).xz()));

    let vectors = |id| Some(mesh.attribute(id)?.as_float3()?.iter().copied().map(Vec3::from));
    let positions: Vec<_> =
        vectors(Mesh::ATTRIBUTE_POSITION)?.map(|at| at + view.step(base)).collect();
    // A tree is lit much as the ground is, as an upright sprite is, so it does not go dark with the sun behind it.
    let lit_as = |normal: Vec3| {
        if shape == TileShape::Upright {
            (Vec3::Y + 0.4 * normal.with_y(0.0)).normalize()
        } else {
            normal
        }
    };
    let VertexAttributeValues::Float32x2(places) = mesh.attribute(Mesh::ATTRIBUTE_UV_0)? else {
        return None;
    };
    let texel_from_pixel = tile.pixel_from_texel(cell.flips).inverse();
    let mut template = Template {
        footprint,
        positions,
        normals: vectors(Mesh::ATTRIBUTE_NORMAL)?.map(lit_as).map(vertices::normal).collect(),
        texels: places
            .iter()
            .map(|&at| texel_from_pixel.transform_point2(Vec2::from(at) * scale + base + NUDGE))
            .collect(),
        indices: mesh.indices()?.iter().map(|index| index as u32).collect(),
    };
    if shape == TileShape::Box && host.is_none() {
        template.weld_strips(view.toward());
    }
    Some(template)
}

/// A ramp that covers the cell whose middle is at a pixel from the tile's anchor, and rises by `slope`.
fn ramp(cell: Cell, (middle, slope): (Vec2, Vec2), contents: &Contents) -> Template {
    let (tile, view) = (&contents.tiles[cell.tile], &contents.view);
    let middle = view.step(middle);
    let top = (middle + Vec3::Y * slope.length() / 2.0, vec3(-slope.x, 1.0, -slope.y).normalize());
    let sides =
        [Vec3::X, Vec3::NEG_X, Vec3::Z, Vec3::NEG_Z].map(|normal| (middle + normal / 2.0, normal));
    let planes = sides
        .into_iter()
        .chain([top])
        .filter_map(|(point, normal)| Plane::through(point, normal, view));
    let mut template = Template {
        positions: Vec::new(),
        normals: Vec::new(),
        texels: Vec::new(),
        indices: Vec::new(),
        footprint: Rect::from_center_size(middle.xz(), Vec2::ONE),
    };
    let texel_from_pixel = tile.pixel_from_texel(cell.flips).inverse();
    let area = fit::corners(tile.area(cell.flips).as_rect());
    faces::divide(&area, &Vec::from_iter(planes), |pixels, plane| {
        let corners = Vec::from_iter(
            pixels.iter().map(|&it| plane.point(it, view) + view.toward() * LAYER_STEP / 2.0),
        );
        // Each face is drawn from behind too, as the picture has none for the far sides.
        for normal in [plane.normal, -plane.normal] {
            template.indices.extend(faces::triangles(
                &corners,
                normal,
                template.positions.len() as u32,
            ));
            template.positions.extend(&corners);
            template.normals.extend(corners.iter().map(|_| vertices::normal(normal)));
            template
                .texels
                .extend(pixels.iter().map(|&it| texel_from_pixel.transform_point2(it + NUDGE)));
        }
    });
    template
}
