//! A picking backend for sprites that have a `Pickable`. It tests their rectangles.

use bevy::{
    camera::visibility::RenderLayers,
    picking::{
        PickingSystems,
        backend::{HitData, PointerHits, ray::RayMap},
    },
    prelude::*,
};

use super::{WorldSprite, shape::SpriteShapes};
use crate::camera::view::PhigsView;

pub(super) fn plugin(app: &mut App) {
    let needed = any_with_component::<WorldSprite>.and_then(resource_exists::<RayMap>);
    app.add_systems(PreUpdate, pick.run_if(needed).in_set(PickingSystems::Backend));
}

fn pick(
    rays: Res<RayMap>,
    cameras: Query<(&Camera, &PhigsView, Option<&RenderLayers>)>,
    sprites: Query<
        (Entity, &ViewVisibility, Option<&RenderLayers>),
        (With<WorldSprite>, With<Pickable>),
    >,
    shapes: SpriteShapes,
    mut hits: MessageWriter<PointerHits>,
) {
    for (id, ray) in rays.iter() {
        let Ok((camera, view, seen)) = cameras.get(id.camera) else { continue };
        let picks = sprites.iter().filter_map(|(entity, shown, layers)| {
            let is_seen =
                shown.get() && seen.unwrap_or_default().intersects(layers.unwrap_or_default());
            (is_seen && shapes.is_near(entity, ray.origin, *ray.direction, 0.0)).then_some(())?;
            let shape = shapes.get(entity, view)?;
            let abreast = ray.get_point((shape.anchor - ray.origin).dot(*ray.direction));
            let point = shape.anchor + shape.offset_of(shape.place_at(abreast)?);
            let depth = (point - ray.origin).dot(*ray.direction);
            let hit = HitData::new(id.camera, depth, Some(point), Some(view.axes()[2]));
            (depth > 0.0).then_some((entity, hit))
        });
        let picks: Vec<_> = picks.collect();
        if !picks.is_empty() {
            hits.write(PointerHits::new(id.pointer, picks, camera.order as f32));
        }
    }
}
