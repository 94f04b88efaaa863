//! The outlines of objects, and of the shapes that a tile has from Tiled's collision editor.

use std::f32::consts::TAU;

use bevy::{math::Affine2, prelude::*};
use tiled::{ObjectShape, TileData};

use crate::tile::Outline;

/// The outline of an ellipse has this many corners.
const ELLIPSE_CORNERS: u32 = 32;
/// A collision shape that reaches further than this many pixels from its tile is left out.
const MAX_REACH: f32 = 8192.0;

/// The place that an object's entity stands at, and its outline, both from its position.
pub(super) fn outline_of(shape: &ObjectShape) -> (Vec2, Outline) {
    let rounded = |half: Vec2, radii: Vec2| {
        let ways = (0..ELLIPSE_CORNERS)
            .map(|i| Vec2::from_angle((i as f32 + 0.5) * TAU / ELLIPSE_CORNERS as f32));
        (half, ways.map(|way| half + way.signum() * (half - radii) + way * radii).collect())
    };
    let (origin, corners): (_, Vec<_>) = match *shape {
        ObjectShape::Rect { width, height } | ObjectShape::Text { width, height, .. }
            if width * height != 0.0 =>
        {
            let size = vec2(width, height);
            (size / 2.0, [Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::Y].map(|it| it * size).into())
        }
        ObjectShape::Ellipse { width, height } => {
            rounded(vec2(width, height) / 2.0, vec2(width, height) / 2.0)
        }
        ObjectShape::Capsule { width, height } => {
            rounded(vec2(width, height) / 2.0, Vec2::splat(width.min(height) / 2.0))
        }
        ObjectShape::Polygon { ref points } | ObjectShape::Polyline { ref points } => {
            (Vec2::ZERO, points.iter().copied().map(Vec2::from).collect())
        }
        _ => default(),
    };
    let is_closed = !corners.is_empty() && !matches!(shape, ObjectShape::Polyline { .. });
    (origin, Outline { corners, is_closed })
}

/// A tile's collision shapes, in pixels from the top left of its picture, which is so many pixels high.
///
/// The collision editor shows a tile as the only cell of a map that has the tileset's grid. So if the tileset has an
/// `isometric_grid`, the shapes have the coordinates of an isometric map with cells of that size.
pub(super) fn of_tile(tile: &TileData, height: f32, isometric_grid: Option<Vec2>) -> Vec<Outline> {
    let pixel_from_object = isometric_grid.map_or(Affine2::IDENTITY, |cell| {
        let axes = Mat2::from_cols(cell / 2.0, cell * vec2(-0.5, 0.5)) / cell.y;
        Affine2::from_mat2_translation(axes, vec2(cell.x / 2.0, height - cell.y))
    });
    let shapes = tile.collision.iter().flat_map(|layer| layer.object_data());
    let outline = |shape: &tiled::ObjectData| {
        let position = pixel_from_object.transform_point2(vec2(shape.x, shape.y));
        let place = Affine2::from_angle_translation(shape.rotation.to_radians(), position)
            * Affine2::from_mat2(pixel_from_object.matrix2);
        outline_of(&shape.shape).1.transformed(place)
    };
    let is_usable = |it: &Outline| {
        it.corners.len() > 1
            && it.corners.iter().all(|at| at.abs().cmplt(Vec2::splat(MAX_REACH)).all())
    };
    shapes.map(outline).filter(is_usable).collect()
}
