//! A picking backend for sprites that have a `Pickable`.

use bevy::{
    camera::visibility::RenderLayers,
    picking::{
        PickingSystems,
        backend::{HitData, PointerHits, ray::RayMap},
    },
    prelude::*,
};

use super::{WorldSprite, render::drawn::DrawnSprites};
use crate::{
    camera::view::PhigsView,
    geometry::{Geometry, Placed, opacity::Opacity},
};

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
    (drawn, geometry): (DrawnSprites, Geometry),
    mut hits: MessageWriter<PointerHits>,
) {
    for (id, ray) in rays.iter() {
        let Ok((camera, view, seen)) = cameras.get(id.camera) else { continue };
        let picks = sprites.iter().filter_map(|(entity, shown, layers)| {
            let is_seen =
                shown.get() && seen.unwrap_or_default().intersects(layers.unwrap_or_default());
            (is_seen && drawn.is_near(entity, ray.origin, *ray.direction, 0.0)).then_some(())?;
            let (depth, normal) = match drawn.get(entity, view) {
                Some(sprite) => (sprite.hit(*ray)?, view.axes()[2]),
                None => hit_mesh(&geometry.get(entity)?, &drawn.opacity(entity)?, *ray)?,
            };
            let hit = HitData::new(id.camera, depth, Some(ray.get_point(depth)), Some(normal));
            (depth > 0.0).then_some((entity, hit))
        });
        let picks: Vec<_> = picks.collect();
        if !picks.is_empty() {
            hits.write(PointerHits::new(id.pointer, picks, camera.order as f32));
        }
    }
}

/// How far along a ray it meets an opaque texel of a floor, a wall or a box, and the normal there.
fn hit_mesh(mesh: &Placed, opacity: &Opacity, ray: Ray3d) -> Option<(f32, Vec3)> {
    let mut nearest = None;
    mesh.cast(ray.origin, *ray.direction, f32::MAX, |crossing, point| {
        if crossing.enters
            && nearest.is_none_or(|(distance, _)| crossing.distance < distance)
            && opacity.hides_at(mesh.uv_at(point, opacity.uv_channel))
        {
            nearest = Some((crossing.distance, mesh.normal_at(point)));
        }
    });
    nearest
}
