//! A picking backend for sprites that have a `Pickable`. It tests their rectangles.

use bevy::{
    camera::visibility::RenderLayers,
    picking::{
        PickingSystems,
        backend::{HitData, PointerHits, ray::RayMap},
    },
    prelude::*,
};

use super::{Drawn, WorldSprite};
use crate::PhigsView;

pub(super) fn plugin(app: &mut App) {
    let needed = any_with_component::<WorldSprite>.and_then(resource_exists::<RayMap>);
    app.add_systems(PreUpdate, pick.run_if(needed).in_set(PickingSystems::Backend));
}

fn pick(
    rays: Res<RayMap>,
    cameras: Query<(&Camera, &PhigsView, Option<&RenderLayers>)>,
    sprites: Query<
        (Entity, &WorldSprite, &Drawn, &GlobalTransform, &ViewVisibility, Option<&RenderLayers>),
        With<Pickable>,
    >,
    mut hits: MessageWriter<PointerHits>,
) {
    for (id, ray) in rays.iter() {
        let Ok((camera, view, seen)) = cameras.get(id.camera) else { continue };
        let [u, v, n] = view.axes();
        let picks = sprites.iter().filter_map(|(entity, sprite, drawn, pose, shown, layers)| {
            (shown.get() && seen.unwrap_or_default().intersects(layers.unwrap_or_default()))
                .then_some(())?;
            let anchor = pose.translation();
            let flat =
                ray.intersect_plane(anchor, InfinitePlane3d { normal: Dir3::new(n).ok()? })?;
            let offset = ray.get_point(flat) - anchor;
            drawn
                .extent(sprite)?
                .contains(vec2(offset.dot(u), offset.dot(v)) / pose.scale().xy())
                .then_some(())?;
            // It is drawn upright, so it is hit there, unless that plane is seen edge-on.
            let upright = Dir3::new(u.cross(Vec3::Y))
                .ok()
                .filter(|normal| normal.dot(*ray.direction).abs() > 0.1);
            let depth =
                upright.and_then(|normal| ray.intersect_plane(anchor, InfinitePlane3d { normal }));
            let depth = depth.unwrap_or(flat - offset.dot(v).abs() - 0.01).min(flat - 0.01);
            Some((entity, HitData::new(id.camera, depth, Some(ray.get_point(depth)), Some(n))))
        });
        let picks: Vec<_> = picks.collect();
        if !picks.is_empty() {
            hits.write(PointerHits::new(id.pointer, picks, camera.order as f32));
        }
    }
}
