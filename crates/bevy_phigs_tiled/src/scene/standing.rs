//! The mesh of the tiles that inference has stood up in one chunk.
//!
//! It has the ground's material, which paints each pixel from the same lists. So a window shows on its wall and a
//! painted shadow on whatever is under it, blended as Tiled blends them.

use std::ops::Range;

use bevy::{
    asset::RenderAssetUsages,
    mesh::{PrimitiveTopology, VertexAttributeValues},
    prelude::*,
};

use super::{
    material::SURFACE,
    painting::{MOST_SURFACES, StandingTile},
    vertices::{self, Normal},
};
use crate::{
    contents::Contents,
    faces::{self, Plane, Polygon},
    fit,
    plan::Plan,
    standing::{Form, Place, Stand},
    view::MapView,
};

/// A surface is this many units nearer the viewer than its plane, so that it covers the ground that it lies on. The
/// nearest of a chunk is nearer by twice as much again.
const LIFT: f32 = 0.01;
/// A face reaches this many pixels past its tile's opaque texels, so that under MSAA no seam shows at its edge.
const MARGIN: f32 = 1.0;
/// A tile takes about this many bytes of a mesh.
pub(super) const BYTES_OF_TILE: usize = 400;

#[derive(Default)]
struct Vertices {
    positions: Vec<Vec3>,
    normals: Vec<Normal>,
    texels: Vec<Vec2>,
    pixels: Vec<Vec2>,
    surfaces: Vec<[i16; 4]>,
    indices: Vec<u32>,
}

/// A convex part of the chunk's picture, and where it is put.
struct Face<'a> {
    pixels: &'a [Vec2],
    place: &'a dyn Fn(Vec2) -> Vec3,
    normal: Vec3,
    /// The plane whose light it has, if that is not its own.
    lit_as: Option<Plane>,
    /// Whether it is left out from behind, so that it cannot show through a gap in the art before it.
    is_one_sided: bool,
}

/// `area` is the chunk's pixels. Positions are from the ground at its corner.
pub(super) fn mesh(tiles: &[StandingTile], area: IRect, plan: &Plan) -> Mesh {
    let (contents, mut all) = (&plan.contents, Vertices::default());
    let chunk = Rect { min: Vec2::ZERO, max: area.size().as_vec2() }.inflate(0.02);
    let for_walls = picture_for_walls(tiles, area, contents);
    for &standing @ StandingTile { place: (layer, at), cell, stand, surface } in tiles {
        let (tile, layer) = (&contents.tiles[cell.tile], &contents.layers[layer]);
        let anchor = (layer.anchor(at) - area.min).as_vec2();
        let own =
            if tile.is_animated() { tile.area(cell.flips) } else { tile.opaque_area(cell.flips) }
                .as_rect();
        let own = Rect { min: own.min + anchor, max: own.max + anchor };
        let lift = contents.view.lift()
            * -contents.view.rise.y
            * LIFT
            * (1.0 + 2.0 * surface as f32 / MOST_SURFACES as f32);
        let texel_from_pixel = tile.pixel_from_texel(cell.flips).inverse();
        // A tree is lit much as the ground is, as an upright sprite is, so it does not go dark with the sun behind it.
        let card = matches!(stand.form, Form::Card { .. })
            .then(|| (Vec3::Y + 0.4 * Plane::upright(0.0, &contents.view).normal).normalize());
        let add = &mut |Face { pixels, place, normal, lit_as, is_one_sided }: Face| {
            let points = Polygon::from_iter(pixels.iter().map(|&pixel| place(pixel) + lift));
            all.indices.extend(faces::triangles(&points, normal, all.positions.len() as u32));
            let lit_normal = lit_as.map(|it| it.normal).or(card.filter(|_| normal != Vec3::Y));
            let lit_normal = vertices::normal(lit_normal.unwrap_or(normal));
            let number = if is_one_sided { -(surface as f32) } else { surface as f32 };
            for (&pixel, &point) in pixels.iter().zip(&points) {
                let texel =
                    tile.corner_at(0).as_vec2() + texel_from_pixel.transform_point2(pixel - anchor);
                all.positions.push(point);
                all.normals.push(lit_normal);
                all.texels.push(texel / plan.atlas.size.as_vec2());
                all.pixels.push(pixel);
                let step =
                    lit_as.map_or(Vec3::ZERO, |it| it.point(pixel, &contents.view) + lift - point);
                all.surfaces.push((step * 256.0).extend(number).round().as_i16vec4().into());
            }
        };
        let (stand, shown) = (stand.measured_from(area.min), own.inflate(MARGIN).intersect(chunk));
        let planes = standing.planes(area.min, contents);
        let mut add_front = |pixels: &[Vec2], lit_as: Option<Plane>| {
            faces::divide(pixels, &planes, |pixels, plane| {
                let place = &|at| plane.point(at, &contents.view);
                add(Face { pixels, place, normal: plane.normal, lit_as, is_one_sided: false });
            });
        };
        match stand.form {
            Form::Doorway { depth, height } => {
                let wall = Plane::upright((stand.foot + depth) as f32, &contents.view);
                let walls = [wall, Plane::level(height)];
                faces::divide(&fit::corners(shown), &walls, |part, it| add_front(part, Some(it)));
            }
            _ => add_front(&fit::corners(shown), None),
        }
        hidden_faces(stand, (shown, own.intersect(chunk)), &contents.view, add);
        if for_walls == Some(standing.place) {
            tiles.iter().for_each(|wall| hidden_faces_of_wall(wall, own, area.min, contents, add));
        }
    }
    // The shader reads the pixels. The texels tell the cursor and `SeeThrough` where a face is clear.
    Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::default())
        .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, shrunk(all.positions))
        .with_inserted_attribute(
            vertices::NORMAL,
            VertexAttributeValues::Snorm8x4(shrunk(all.normals)),
        )
        .with_inserted_attribute(Mesh::ATTRIBUTE_UV_0, shrunk(all.texels))
        .with_inserted_attribute(Mesh::ATTRIBUTE_UV_1, shrunk(all.pixels))
        .with_inserted_attribute(SURFACE, VertexAttributeValues::Sint16x4(shrunk(all.surfaces)))
        .with_inserted_indices(vertices::indices(all.indices))
}

fn shrunk<T>(mut values: Vec<T>) -> Vec<T> {
    values.shrink_to_fit();
    values
}

/// The faces that are hidden or edge-on in the map's own view. They cast shadows, and other views show them. `opaque` is
/// `shown` without its margin.
fn hidden_faces(
    stand: Stand,
    (shown, opaque): (Rect, Rect),
    view: &MapView,
    add: &mut dyn FnMut(Face),
) {
    let (foot, right) = (stand.foot as f32, view.step(Vec2::X));
    let front = Plane::upright(foot, view);
    let mut add_rows = |rows: Range<f32>, of: Rect, normal: Vec3, place: &dyn Fn(Vec2) -> Vec3| {
        let part =
            of.intersect(Rect { min: of.min.with_y(rows.start), max: of.max.with_y(rows.end) });
        if !part.is_empty() {
            add(Face {
                pixels: &fit::corners(part),
                place,
                normal,
                lit_as: None,
                is_one_sided: false,
            });
        }
    };
    match stand.form {
        Form::Card { cross: Some(cross) } => {
            let ahead = view.toward().with_y(0.0).normalize_or_zero() * right.length();
            let turned = |at: Vec2| front.point(at.with_x(cross), view) + ahead * (at.x - cross);
            add_rows(f32::MIN..foot, shown, ahead.cross(Vec3::Y), &turned);
        }
        Form::Box { height, back, sides } if back < foot && view.rise.x.abs() < 1e-3 => {
            let plane = Plane::upright(back, view);
            add_rows(back - height..back, shown, -plane.normal, &|at| plane.point(at, view));
            // Each side repeats the picture of the front wall's last tile, about once for each cell of depth.
            let depth = view.step(Vec2::Y * (back - foot));
            let count = depth.length().round().clamp(1.0, 16.0);
            let ends = [(opaque.min.x + 0.5, -right), (opaque.max.x - 0.5, right)];
            for ((x, outward), _) in ends.into_iter().zip(sides).filter(|(_, is_open)| *is_open) {
                for i in 0..count as u32 {
                    let share =
                        |at: Vec2| (i as f32 + (at.x - opaque.min.x) / opaque.width()) / count;
                    let place = |at: Vec2| front.point(at.with_x(x), view) + depth * share(at);
                    add_rows(foot - height..foot, opaque, outward.normalize(), &place);
                }
            }
        }
        _ => {}
    }
}

/// The tile whose picture the sides and the backs of a chunk's walls have.
fn picture_for_walls(tiles: &[StandingTile], area: IRect, contents: &Contents) -> Option<Place> {
    let rated = tiles.iter().filter_map(|&StandingTile { place, cell, stand, .. }| {
        let Form::Wall { face, .. } = stand.form else { return None };
        let (own, anchor) =
            (contents.tiles[cell.tile].area(cell.flips), contents.layers[place.0].anchor(place.1));
        let is_in_chunk = area.contains(own.min + anchor) && area.contains(own.max + anchor);
        Some(((is_in_chunk, contents.tiles[cell.tile].is_opaque, face), place))
    });
    rated.max_by_key(|(rating, _)| *rating).map(|(_, place)| place)
}

/// The sides and the back of a wall's cell, which show the pixels of `picture`. Pixels are counted from `origin`.
fn hidden_faces_of_wall(
    wall: &StandingTile,
    picture: Rect,
    origin: IVec2,
    contents: &Contents,
    add: &mut dyn FnMut(Face),
) {
    let Form::Wall { depth, open, .. } = wall.stand.form else { return };
    let (view, size) = (&contents.view, contents.layout.cell_size.as_vec2());
    let front_left =
        view.step((contents.layers[wall.place.0].anchor(wall.place.1) - origin).as_vec2());
    let (right, back) = (view.step(Vec2::X * size.x), view.step(Vec2::NEG_Y * depth as f32));
    // Each face has its start, the way along it, the share of the picture's width that it takes, and its normal.
    let share = depth as f32 / size.y;
    let faces = [
        (front_left, back, share, Vec3::NEG_X),
        (front_left + right, back, share, Vec3::X),
        (front_left + back, right, 1.0, Vec3::NEG_Z),
    ];
    for ((start, along, share, normal), _) in
        faces.into_iter().zip(open).filter(|(it, is_open)| *is_open && it.2 > 0.0)
    {
        let part =
            Rect { max: picture.max.with_x(picture.min.x + share * picture.width()), ..picture };
        let place = |at: Vec2| {
            let within = (at - part.min) / part.size();
            start + along * within.x + Vec3::Y * view.height(size.y) * (1.0 - within.y)
        };
        add(Face {
            pixels: &fit::corners(part),
            place: &place,
            normal,
            lit_as: None,
            is_one_sided: true,
        });
    }
}
