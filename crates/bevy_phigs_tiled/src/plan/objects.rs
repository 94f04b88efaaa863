//! Giving each object its place in the world, and each tile object its sprite.

use bevy::{math::Affine2, prelude::*};
use bevy_phigs::{SpriteAnimation, SpriteShape, WorldSprite};

use super::{Plan, is_solid};
use crate::{
    cells::Cell,
    contents::{LayerSettings, Object, ObjectTile},
    fit,
    object::MapObject,
    placement::{Level, Placement},
    shape::TileShape,
    tile::Tile,
    view::view_that_draws,
};

/// An object, with all that its entity needs.
#[derive(Debug)]
pub(crate) struct PlacedObject {
    pub object: MapObject,
    pub sprite: Option<WorldSprite>,
    pub animation: Option<SpriteAnimation>,
    pub level: Option<Level>,
    /// It includes those of its tile and its layer.
    pub placement: Placement,
    pub picture: Option<ObjectPicture>,
}

/// Where a tile object is drawn.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ObjectPicture {
    pub cell: Cell,
    /// Takes pixels from the anchor of its tile to the map's pixels.
    pub pixel_from_tile: Affine2,
    /// The rectangle round it, and the pixel that its entity is at.
    pub area: Rect,
    pub foot: Vec2,
    /// Of two objects in one layer, the one with the greater key is drawn later.
    pub draw_order: f32,
}

pub(super) fn place(plan: &Plan, warnings: &mut Vec<String>) -> Vec<PlacedObject> {
    let mut all = Vec::new();
    for layer in &plan.contents.object_layers {
        let (role, of_layer) = plan.layer(&layer.settings);
        for object in &layer.objects {
            let mut own = plan.with_class(object.placement, object.public.properties());
            if let Some(tile) = object.tile {
                own = own.within(plan.tiles[tile.cell.tile]);
            }
            let mut placement = own.within(of_layer);
            placement.is_solid = is_solid(own.is_solid, role, of_layer.is_solid);
            let mut placed = place_one(object, (&layer.settings, placement), plan);
            if let Some(picture) = placed.picture.as_mut().filter(|_| layer.is_top_down) {
                picture.draw_order = object.position.y;
            }
            match placed.object.pose.is_finite() {
                true => all.push(placed),
                false => warnings.push(format!(
                    "the object {} is left out; give it a place and a size that are numbers",
                    object.public.id()
                )),
            }
        }
    }
    all
}

fn place_one(
    object: &Object,
    (layer, placement): (&LayerSettings, Placement),
    plan: &Plan,
) -> PlacedObject {
    let (view, tiles) = (&plan.contents.view, &plan.contents.tiles);
    let mut placed = PlacedObject {
        object: object.public.clone(),
        sprite: None,
        animation: None,
        level: None,
        placement,
        picture: None,
    };
    // Tiled turns an object on screen, about its position.
    let turned = Affine2::from_angle_translation(object.public.rotation, object.position);
    if let Some(tile) = object.tile.filter(|it| !tiles[it.cell.tile].kept.is_empty()) {
        let (sprite, picture, pose) = sprite_of((object, tile), turned, (layer, placement), plan);
        (placed.sprite, placed.picture, placed.object.pose) = (Some(sprite), Some(picture), pose);
        (placed.animation, placed.level) =
            (animation_of(&tiles[tile.cell.tile]), placement.level());
    } else {
        let corner = |&at: &Vec2| view.step(turned.transform_vector2(at - object.origin));
        let place = view.point(turned.transform_point2(object.origin), placement.elevation);
        placed.object.outline = object.corners.iter().map(corner).collect();
        placed.object.pose = Transform::from_translation(place);
    }
    placed.object.foot = placed.object.pose.translation;
    placed
}

fn animation_of(tile: &Tile) -> Option<SpriteAnimation> {
    let ends = || tile.frames.iter().map(|(_, end)| *end);
    let seconds =
        ends().zip([0].into_iter().chain(ends())).map(|(end, start)| (end - start) as f32 / 1000.0);
    tile.is_animated()
        .then(|| SpriteAnimation::new(0..tile.frames.len(), 1.0).with_durations(seconds))
}

/// Tiled blends sRGB values and a sprite is blended in linear light, which would leave a painted shadow far too light.
/// This is the opacity at which a picture of some brightness does to a middle grey what it does in Tiled.
fn linear_opacity(opacity: f32, brightness: f32) -> f32 {
    const GREY: f32 = 0.5;
    let change = |to: f32| Srgba::gamma_function(to) - Srgba::gamma_function(GREY);
    match opacity < 1.0 && (brightness - GREY).abs() > 0.01 {
        true => change(GREY + (brightness - GREY) * opacity) / change(brightness),
        false => opacity,
    }
}

/// A tile object's sprite, with its shape, size and colour. `turned` takes offsets from the object's position to
/// pixels.
fn sprite_of(
    (object, shown): (&Object, ObjectTile),
    turned: Affine2,
    (layer, placement): (&LayerSettings, Placement),
    plan: &Plan,
) -> (WorldSprite, ObjectPicture, Transform) {
    let (view, Cell { tile: number, flips, .. }) = (&plan.contents.view, shown.cell);
    let (tile, wanted) = (&plan.contents.tiles[number], object.public.size);
    let size = tile.size.as_vec2();
    let stretched = if wanted.x > 0.0 && wanted.y > 0.0 { wanted / size } else { Vec2::ONE };
    let scale = if shown.keeps_aspect { Vec2::splat(stretched.min_element()) } else { stretched };
    let to_middle = (stretched - scale) * size * vec2(0.5, -0.5);
    let pixel_from_tile = turned
        * Affine2::from_translation(to_middle - shown.alignment * size * stretched)
        * Affine2::from_scale(scale);
    let (area, shape) = (tile.area(flips).as_rect(), placement.shape_or(TileShape::Upright));
    let frames = plan.atlas.layouts[&number].clone();
    let sprite = WorldSprite::from_atlas(plan.atlas.image.clone(), frames.into());

    // A picture that is stretched or turned is the plain picture under another parallel view.
    let own_view =
        view_that_draws(view.axes().map(|axis| pixel_from_tile.matrix2.inverse() * axis));
    let (sprite, foot, stretch) = match own_view.filter(|_| shape != TileShape::Upright) {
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
                sprite.with_shape(SpriteShape::upright()).with_roll(-object.public.rotation);
            let foot = vec2(area.center().x, area.max.y);
            (sprite.with_pixels_per_unit(view.pixels_per_unit / scale.y), foot, scale.x / scale.y)
        }
    };
    let share = (foot - area.min) / area.size();
    let opacity = layer.tint.alpha * shown.opacity.clamp(0.0, 1.0);
    let brightness = tile.opaque.brightness() * layer.tint.to_vec3().element_sum() / 3.0;
    let tint = layer.tint.with_alpha(linear_opacity(opacity, brightness));
    let sprite = sprite
        .with_pivot(vec2(if flips.x { 1.0 - share.x } else { share.x }, 1.0 - share.y))
        .with_flip_x(flips.x)
        .with_flip_y(flips.y)
        .with_color(tint.into())
        .with_blending(tint.alpha < 1.0);
    let picture = ObjectPicture {
        cell: shown.cell,
        pixel_from_tile,
        area: fit::bounds(fit::corners(area).map(|at| pixel_from_tile.transform_point2(at))),
        foot: pixel_from_tile.transform_point2(foot),
        draw_order: 0.0,
    };
    let pose = Transform::from_translation(view.point(picture.foot, placement.elevation));
    (sprite, picture, pose.with_scale(Vec3::ONE.with_x(stretch)))
}
