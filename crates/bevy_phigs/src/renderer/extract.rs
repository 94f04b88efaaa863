//! Corrections to the render world's copies of cameras and lights.

use bevy::{
    camera::{CameraProjection, SubCameraView},
    math::Vec3A,
    pbr::ExtractedDirectionalLight,
    prelude::*,
    render::{Extract, camera::TemporalJitter, sync_world::RenderEntity, view::ExtractedView},
};

use super::{shaders::mark, shadows::SunBounds};
use crate::drive::Driver;

#[derive(Resource, Default)]
pub(super) struct Extracted {
    views: Vec<(Entity, Option<Parallel>)>,
    sun: SunBounds,
}

/// Distances from the eye of a parallel view.
#[derive(Clone, Copy)]
struct Parallel {
    subject: f32,
    prp: f32,
}

pub(super) fn extract(
    cameras: Extract<Query<(RenderEntity, &Driver)>>,
    sun: Extract<Res<SunBounds>>,
    mut extracted: ResMut<Extracted>,
) {
    extracted.sun.plan = sun.plan;
    extracted.views.clear();
    extracted.views.extend(cameras.iter().filter_map(|(entity, driver)| {
        let lens = driver.lens.as_ref()?;
        let parallel = Parallel { subject: lens.subject(), prp: lens.setback };
        Some((entity, (!lens.volume.perspective).then_some(parallel)))
    }));
}

pub(super) fn mark_views(
    extracted: Res<Extracted>,
    mut views: Query<(&mut ExtractedView, &mut Projection)>,
) {
    for &(entity, parallel) in &extracted.views {
        let Ok((mut view, mut projection)) = views.get_mut(entity) else { continue };
        if !matches!(*projection, Projection::Custom(_)) {
            *projection = Projection::custom(AnyProjection);
        }
        mark(&mut view.clip_from_view, parallel.map(|Parallel { subject, prp }| [subject, prp]));
    }
}

/// Bevy jitters an orthographic view by shearing it about the eye, which is a fraction of a pixel
/// only at one distance. This makes that distance the subject's.
pub(super) fn scale_jitter(
    extracted: Res<Extracted>,
    mut views: Query<(&ExtractedView, &mut TemporalJitter)>,
) {
    for &(entity, parallel) in &extracted.views {
        if let (Some(parallel), Ok((view, mut jitter))) = (parallel, views.get_mut(entity)) {
            let scale = vec2(view.clip_from_view.x_axis.x, view.clip_from_view.y_axis.y);
            jitter.offset /= scale * parallel.subject / 2.0;
        }
    }
}

/// The shader picks a cascade by its light's bounds. The game's own component stays as it is.
pub(super) fn move_cascade_bounds(
    extracted: Res<Extracted>,
    mut lights: Query<&mut ExtractedDirectionalLight>,
) {
    for mut light in &mut lights {
        let config = &mut light.cascade_shadow_config;
        if let Some((bounds, overlap)) = extracted.sun.replacing(config) {
            config.bounds.copy_from_slice(bounds);
            config.overlap_proportion = overlap;
        }
    }
}

/// The render world reads only the variant of a `Projection`, to choose pipelines. Those for a
/// custom one suit every matrix, so with this in its place a blend compiles no shaders.
#[derive(Clone, Debug)]
struct AnyProjection;

impl CameraProjection for AnyProjection {
    fn get_clip_from_view(&self) -> Mat4 {
        Mat4::IDENTITY
    }

    fn get_clip_from_view_for_sub(&self, _sub_view: &SubCameraView) -> Mat4 {
        Mat4::IDENTITY
    }

    fn update(&mut self, _width: f32, _height: f32) {}

    fn far(&self) -> f32 {
        1.0
    }

    fn get_frustum_corners(&self, _z_near: f32, _z_far: f32) -> [Vec3A; 8] {
        [Vec3A::ZERO; 8]
    }
}
