//! The mesh of the tiles that inference has stood up in one chunk.
//!
//! It has the ground's material, which paints each pixel from the same lists. So a window shows on its wall and a painted
//! shadow on whatever is under it, blended as Tiled blends them.

use bevy::{
    asset::RenderAssetUsages,
    mesh::{Indices, PrimitiveTopology},
    prelude::*,
};

use super::{
    material::SURFACE,
    painting::{MOST_SURFACES, StandingTile},
};
use crate::{
    faces::{self, Plane},
    fit,
    plan::Plan,
    standing::{Form, Stand},
    view::MapView,
};

/// A surface is this many units nearer the viewer than its plane, so that it covers the ground that it lies on. The
/// nearest of a chunk is nearer by twice as much again.
const LIFT: f32 = 0.01;
/// A face reaches this many pixels past its tile's opaque texels, so that under MSAA no seam shows at its edge.
const MARGIN: f32 = 1.0;

#[derive(Default)]
struct Vertices {
    positions: Vec<Vec3>,
    normals: Vec<Vec3>,
    texels: Vec<Vec2>,
    pixels: Vec<Vec2>,
    surfaces: Vec<f32>,
    indices: Vec<u32>,
}

/// A convex part of the chunk's picture, and the point that each of its corners is put at.
struct Face {
    pixels: Vec<Vec2>,
    points: Vec<Vec3>,
    normal: Vec3,
    /// The normal that it is lit by.
    lit_as: Vec3,
}

impl Face {
    fn new(pixels: Vec<Vec2>, normal: Vec3, place: impl Fn(Vec2) -> Vec3) -> Self {
        Self {
            points: pixels.iter().map(|&it| place(it)).collect(),
            pixels,
            normal,
            lit_as: normal,
        }
    }
}

/// `area` is the chunk's pixels. Positions are from the ground at its corner.
pub(super) fn mesh(tiles: &[StandingTile], area: IRect, plan: &Plan) -> Mesh {
    let (contents, corner, mut all) = (&plan.contents, area.min.as_vec2(), Vertices::default());
    let chunk = Rect { min: Vec2::ZERO, max: area.size().as_vec2() }.inflate(0.02);
    for &StandingTile { place: (layer, at), cell, stand, surface } in tiles {
        let (tile, layer) = (&contents.tiles[cell.tile], &contents.layers[layer]);
        let anchor = (layer.anchor(at) - area.min).as_vec2();
        let own =
            if tile.is_animated() { tile.area(cell.flips) } else { tile.opaque_area(cell.flips) }
                .as_rect();
        let own = Rect { min: own.min + anchor, max: own.max + anchor };
        let middle = (layer.layout.center(at) + layer.offset().as_vec2()) - corner;
        let lift = contents.view.lift()
            * -contents.view.rise.y
            * LIFT
            * (1.0 + 2.0 * surface as f32 / MOST_SURFACES as f32);
        let texel_from_pixel = tile.pixel_from_texel(cell.flips).inverse();
        for Face { pixels, points, normal, lit_as } in
            faces_of(stand, (own, chunk), (middle, corner), &contents.view)
        {
            all.indices.extend(faces::triangles(&points, normal, all.positions.len() as u32));
            for (pixel, point) in pixels.into_iter().zip(points) {
                let texel =
                    tile.corner_at(0).as_vec2() + texel_from_pixel.transform_point2(pixel - anchor);
                all.positions.push(point + lift);
                all.normals.push(lit_as);
                all.texels.push(texel / plan.atlas.size.as_vec2());
                all.pixels.push(pixel);
                all.surfaces.push(surface as f32);
            }
        }
    }
    let mut indices = Indices::U16(Vec::new());
    indices.extend(all.indices);
    // The shader reads the pixels. The texels tell the cursor and `SeeThrough` where a face is clear.
    Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::default())
        .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, all.positions)
        .with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, all.normals)
        .with_inserted_attribute(Mesh::ATTRIBUTE_UV_0, all.texels)
        .with_inserted_attribute(Mesh::ATTRIBUTE_UV_1, all.pixels)
        .with_inserted_attribute(SURFACE, all.surfaces)
        .with_inserted_indices(indices)
}

/// The faces of a tile whose opaque texels cover `own`, within the `chunk`. `middle` is that of its cell. All three are
/// measured from the chunk's `corner`.
fn faces_of(
    stand: Stand,
    (own, chunk): (Rect, Rect),
    (middle, corner): (Vec2, Vec2),
    view: &MapView,
) -> Vec<Face> {
    let (foot, shown) = (stand.foot as f32 - corner.y, own.inflate(MARGIN).intersect(chunk));
    let front = Plane::upright(foot, view);
    let planes = match stand.form {
        Form::Card { .. } | Form::On { .. } => vec![front],
        Form::Box { height, .. } => vec![front, Plane::level(height)],
        Form::Canopy { height } => vec![Plane::level(height)],
        Form::Cell { height } => {
            let side =
                |normal: Vec3| Plane::through(view.step(middle) + normal / 2.0, normal, view);
            let sides = [Vec3::X, Vec3::NEG_X, Vec3::Z, Vec3::NEG_Z].into_iter().filter_map(side);
            sides.chain([Plane::level(height)]).collect()
        }
    };
    let seen = faces::divide(&fit::corners(shown), &planes).into_iter();
    let mut all = Vec::from_iter(
        seen.map(|(pixels, it)| Face::new(pixels, it.normal, |at| it.point(at, view))),
    );

    // The faces that are added here are hidden or edge-on in the map's own view. They cast shadows, and other views
    // show them.
    let ahead = view.toward().with_y(0.0).normalize_or_zero();
    let rows = |top: f32, bottom: f32, of: Rect| {
        let part = Rect {
            min: of.min.with_y(of.min.y.max(top)),
            max: of.max.with_y(of.max.y.min(bottom)),
        };
        Some(fit::corners(part).to_vec()).filter(|_| !part.is_empty())
    };
    let right = view.step(Vec2::X);
    match stand.form {
        Form::Card { cross } => {
            if let (Some(cross), Some(pixels)) =
                (cross.map(|it| it - corner.x), rows(f32::MIN, foot, shown))
            {
                let turned = |at: Vec2| {
                    front.point(at.with_x(cross), view) + ahead * (at.x - cross) * right.length()
                };
                all.push(Face::new(pixels, ahead.cross(Vec3::Y), turned));
            }
            // A tree is lit much as the ground is, as an upright sprite is, so it does not go dark with the sun behind it.
            let lit_as = (Vec3::Y + 0.4 * front.normal).normalize();
            all.iter_mut().filter(|it| it.normal != Vec3::Y).for_each(|it| it.lit_as = lit_as);
        }
        Form::Box { height, back, sides } if back - corner.y < foot && view.rise.x.abs() < 1e-3 => {
            let (back, own) = (back - corner.y, own.intersect(chunk));
            let plane = Plane::upright(back, view);
            all.extend(
                rows(back - height, back, shown)
                    .map(|it| Face::new(it, -plane.normal, |at| plane.point(at, view))),
            );
            // Each side repeats the picture of the front wall's last tile, about once for each cell of depth.
            let depth = view.step(Vec2::Y * (back - foot));
            let count = depth.length().round().clamp(1.0, 16.0);
            let ends = [(own.min.x + 0.5, -right), (own.max.x - 0.5, right)];
            for ((x, outward), _) in ends.into_iter().zip(sides).filter(|(_, is_open)| *is_open) {
                all.extend((0..count as u32).filter_map(|i| {
                    let share = |at: Vec2| (i as f32 + (at.x - own.min.x) / own.width()) / count;
                    let place = |at: Vec2| front.point(at.with_x(x), view) + depth * share(at);
                    Some(Face::new(rows(foot - height, foot, own)?, outward.normalize(), place))
                }));
            }
        }
        _ => {}
    }
    all
}
