//! The faces of columns of blocks. Only those that no neighbour covers are made.

use bevy::prelude::*;

use super::template::Template;
use crate::{
    cells::{Cell, Cells},
    contents::{Blocks, Contents},
    faces, fit,
    scene::vertices,
};

/// A face of a block that stands on the ground.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::scene) enum Face {
    Top,
    /// The side that starts at this corner of the cell.
    Side(usize),
}

/// The two corners of a side of a cell, from the cell's middle.
fn side_of(corners: &[Vec2], side: usize) -> [Vec2; 2] {
    [corners[side], corners[(side + 1) % corners.len()]]
}

/// Each face of the column in a cell that can be seen, with the number of its block from the bottom.
pub(in crate::scene) fn visible_faces(
    (at, height): (IVec2, u8),
    cells: &Cells,
    contents: &Contents,
) -> impl Iterator<Item = (Face, u8)> {
    let (Contents { layout, view, .. }, corners) = (contents, contents.layout.cell_corners());
    let sides = (0..corners.len()).flat_map(move |side| {
        let [a, b] = side_of(corners, side);
        let beside =
            layout.cell_at(layout.center(at) + view.pixel_from_ground.transform_vector2(a + b));
        (cells.get(beside).map_or(0, |it| it.height)..height)
            .map(move |block| (Face::Side(side), block))
    });
    sides.chain([(Face::Top, height - 1)])
}

/// A face has the texels that its tile draws it with. One that the tile does not show has those of a side that it does.
pub(super) fn template(cell: Cell, face: Face, blocks: Blocks, contents: &Contents) -> Template {
    let (Contents { layout, view, .. }, corners) = (contents, contents.layout.cell_corners());
    let (height, point) = (view.height(blocks.height), |at: Vec2, y: f32| vec3(at.x, y, at.y));
    let normal_of = |side| point(side_of(corners, side).into_iter().sum::<Vec2>().normalize(), 0.0);
    let corners_of = |side| {
        let [a, b] = side_of(corners, side);
        vec![point(a, height), point(b, height), point(b, 0.0), point(a, 0.0)]
    };
    let (positions, normal) = match face {
        Face::Top => (corners.iter().map(|&at| point(at, height)).collect(), Vec3::Y),
        Face::Side(side) => (corners_of(side), normal_of(side)),
    };
    let drawn = match (face, blocks.has_drawn_sides) {
        (Face::Top, true) => positions.clone(),
        (Face::Side(_), true) => {
            let shown = (0..corners.len()).filter(|&it| normal_of(it).dot(view.toward()) > 0.02);
            let likeness = |side: &usize| normal_of(*side).dot(normal).abs();
            corners_of(shown.max_by(|a, b| likeness(a).total_cmp(&likeness(b))).unwrap_or_default())
        }
        // A side is folded up onto the top, about the edge that they share.
        (_, false) => positions
            .iter()
            .map(|at| (*at - normal * (height - at.y).min(1.0)).with_y(0.0))
            .collect(),
    };
    let middle = layout.center(IVec2::ZERO) - layout.anchor(IVec2::ZERO).as_vec2();
    let texel_from_pixel = contents.tiles[cell.tile].pixel_from_texel(cell.flips).inverse();
    let pixel =
        |at: &Vec3| middle + view.pixel_from_ground.transform_vector2(at.xz()) + view.rise * at.y;
    let positions = Vec::from_iter(positions.iter().map(|&at| at + view.step(middle)));
    Template {
        footprint: fit::bounds(positions.iter().map(|at| at.xz())),
        normals: vec![vertices::normal(normal); positions.len()],
        texels: drawn.iter().map(|at| texel_from_pixel.transform_point2(pixel(at))).collect(),
        indices: faces::triangles(&positions, normal, 0).collect(),
        positions,
    }
}
