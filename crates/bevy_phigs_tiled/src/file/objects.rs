//! Giving each object its place in the world, and each tile object its sprite.

use std::f32::consts::TAU;

use bevy::{asset::LoadContext, math::Affine2, platform::collections::HashMap, prelude::*};
use bevy_phigs::{SpriteAnimation, SpriteShape, WorldSprite};
use tiled::{FillMode, ObjectAlignment, ObjectShape};

use super::layers::FoundObject;
use crate::{
    contents::Contents,
    fit,
    layout::Kind,
    object::{MapObject, PlacedObject},
    placement::{Placement, PropertyReader, Shape},
    properties::MapProperties,
    tile::{Flips, Tile},
    view::view_that_draws,
};

/// The outline of an ellipse has this many corners.
const ELLIPSE_CORNERS: u32 = 32;

pub(super) fn place(
    found: &[FoundObject],
    contents: &Contents,
    reader: &mut PropertyReader,
    context: &mut LoadContext,
) -> Vec<PlacedObject> {
    let (mut layouts, mut all) = (HashMap::new(), Vec::new());
    for found @ FoundObject { data, layer, tile } in found {
        let owner = format!("the object {}", data.id());
        // An object's tile counts over the object's class.
        let mut of_class = reader.properties(&data.user_type, &default());
        if let Some(number) = *tile {
            of_class = of_class.except(&contents.tiles[number].properties);
        }
        let mut properties = MapProperties::new(&data.user_type, &data.properties).or(&of_class);
        let mut placement = reader.placement(&owner, &properties);
        if let Some(tile) = tile.map(|number| &contents.tiles[number]) {
            (properties, placement) =
                (properties.or(&tile.properties), placement.within(tile.placement));
        }
        let placement = placement.within(layer.placement);

        // Tiled turns an object on screen, about its position.
        let position = contents.layout.pixel_from_object().transform_point2(vec2(data.x, data.y));
        let turned =
            Affine2::from_angle_translation(data.rotation.to_radians(), position + layer.offset);
        let (mut sprite, mut animation, mut outline) = (None, None, Vec::new());
        let pose = match tile.filter(|&number| !contents.tiles[number].kept.is_empty()) {
            Some(number) => {
                let tile = &contents.tiles[number];
                let layout = layouts.entry(number).or_insert_with(|| {
                    context.add_labeled_asset(format!("Frames{number}"), layout_of(tile, contents))
                });
                let plain = WorldSprite::from_atlas(contents.atlas.clone(), layout.clone().into());
                animation = animation_of(tile);
                let (placed, pose) =
                    place_sprite(plain, (found, tile), turned, placement, contents);
                sprite = Some(placed);
                pose
            }
            None => {
                let (origin, corners) = outline_of(&data.shape);
                let from_object = Affine2::from_mat2(contents.layout.pixel_from_object().matrix2);
                let pixel = |at: Vec2| (turned * from_object).transform_point2(at);
                outline.extend(
                    corners.into_iter().map(|at| contents.view.step(pixel(at) - pixel(origin))),
                );
                Transform::from_translation(contents.view.point(pixel(origin), placement.elevation))
            }
        };
        if !pose.is_finite() {
            reader
                .warnings
                .push(format!("{owner} is left out; give it a place and a size that are numbers"));
            continue;
        }
        let object = MapObject {
            id: data.id(),
            name: data.name.clone(),
            layer: contents.tree.path(layer.node).rsplit('/').next().unwrap_or_default().into(),
            properties,
            outline,
            pose,
            is_visible: data.visible,
            node: layer.node,
        };
        let level = placement.level().filter(|_| sprite.is_some());
        all.push(PlacedObject { object, sprite, animation, level });
    }
    all
}

/// The place that an object's entity stands at, and the corners of its outline, both from its position.
fn outline_of(shape: &ObjectShape) -> (Vec2, Vec<Vec2>) {
    let rounded = |half: Vec2, radii: Vec2| {
        let ways = (0..ELLIPSE_CORNERS)
            .map(|i| Vec2::from_angle((i as f32 + 0.5) * TAU / ELLIPSE_CORNERS as f32));
        (half, ways.map(|way| half + way.signum() * (half - radii) + way * radii).collect())
    };
    match *shape {
        ObjectShape::Rect { width, height } | ObjectShape::Text { width, height, .. }
            if width * height != 0.0 =>
        {
            let size = vec2(width, height);
            (
                size / 2.0,
                [Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::Y].map(|corner| corner * size).into(),
            )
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
    }
}

fn layout_of(tile: &Tile, contents: &Contents) -> TextureAtlasLayout {
    let areas =
        tile.frames.iter().map(|&(min, _)| IRect { min, max: min + tile.kept.size() }.as_urect());
    TextureAtlasLayout { size: contents.atlas_size, textures: areas.collect() }
}

fn animation_of(tile: &Tile) -> Option<SpriteAnimation> {
    let ends = || tile.frames.iter().map(|(_, end)| *end);
    let seconds =
        ends().zip([0].into_iter().chain(ends())).map(|(end, start)| (end - start) as f32 / 1000.0);
    tile.is_animated()
        .then(|| SpriteAnimation::new(0..tile.frames.len(), 1.0).with_durations(seconds))
}

/// The point of a tile object's rectangle that is at its position, from (0, 0) at the bottom left to (1, -1).
fn alignment(object: &tiled::Object, contents: &Contents) -> Vec2 {
    use ObjectAlignment::*;
    let chosen = object.get_tile().map_or(Unspecified, |tile| tile.get_tileset().object_alignment);
    let x = match chosen {
        Unspecified if matches!(contents.layout.kind, Kind::Isometric { .. }) => 0.5,
        Unspecified | TopLeft | Left | BottomLeft => 0.0,
        Top | Center | Bottom => 0.5,
        TopRight | Right | BottomRight => 1.0,
    };
    match chosen {
        TopLeft | Top | TopRight => vec2(x, -1.0),
        Left | Center | Right => vec2(x, -0.5),
        _ => vec2(x, 0.0),
    }
}

/// Gives a tile object's sprite its shape, size and colour, and returns it with its pose. `turned` takes
/// offsets from the object's position to pixels.
fn place_sprite(
    sprite: WorldSprite,
    (FoundObject { data, layer, .. }, tile): (&FoundObject, &Tile),
    turned: Affine2,
    placement: Placement,
    contents: &Contents,
) -> (WorldSprite, Transform) {
    let (view, size) = (&contents.view, tile.size.as_vec2());
    let stretched = match data.shape {
        ObjectShape::Rect { width, height } if width > 0.0 && height > 0.0 => {
            vec2(width, height) / size
        }
        _ => Vec2::ONE,
    };
    let keeps_aspect =
        data.get_tile().is_some_and(|it| it.get_tileset().fill_mode == FillMode::PreserveAspectFit);
    let scale = if keeps_aspect { Vec2::splat(stretched.min_element()) } else { stretched };
    let to_middle = (stretched - scale) * size * vec2(0.5, -0.5);
    let flips = data.tile_data().map_or_else(default, |it| Flips {
        x: it.flip_h,
        y: it.flip_v,
        diagonal: false,
    });
    let pixel_from_tile = turned
        * Affine2::from_translation(to_middle - alignment(data, contents) * size * stretched)
        * Affine2::from_scale(scale);
    let (area, shape) = (tile.area(flips).as_rect(), placement.shape_or(Shape::Upright));

    // A picture that is stretched or turned is the plain picture under another parallel view.
    let own_view =
        view_that_draws(view.axes().map(|axis| pixel_from_tile.matrix2.inverse() * axis));
    let (sprite, foot, stretch) = match own_view.filter(|_| shape != Shape::Upright) {
        Some((drawn_for, pixels_per_unit)) => {
            let outline: Vec<_> = tile
                .outline(flips)
                .into_iter()
                .map(|at| pixel_from_tile.transform_vector2(at))
                .collect();
            let (solid, base) = fit::solid((shape, placement.height), &outline, view, drawn_for);
            let foot = pixel_from_tile.matrix2.inverse() * base;
            (sprite.with_shape(solid).with_pixels_per_unit(pixels_per_unit), foot, 1.0)
        }
        None => {
            let sprite =
                sprite.with_shape(SpriteShape::upright()).with_roll(-data.rotation.to_radians());
            let foot = vec2(area.center().x, area.max.y);
            (sprite.with_pixels_per_unit(view.pixels_per_unit / scale.y), foot, scale.x / scale.y)
        }
    };
    let share = (foot - area.min) / area.size();
    let tint = layer.tint.with_alpha(layer.tint.alpha * data.opacity.clamp(0.0, 1.0));
    let sprite = sprite
        .with_pivot(vec2(if flips.x { 1.0 - share.x } else { share.x }, 1.0 - share.y))
        .with_flip_x(flips.x)
        .with_flip_y(flips.y)
        .with_color(tint.into())
        .with_blending(tint.alpha < 1.0);
    let place = view.point(pixel_from_tile.transform_point2(foot), placement.elevation);
    (sprite, Transform::from_translation(place).with_scale(Vec3::ONE.with_x(stretch)))
}
