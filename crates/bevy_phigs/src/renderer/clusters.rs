//! Bevy's light clustering in the main world assumes a rigid camera with upright clipping planes.
//! While it runs, cameras and lights are changed so that it misses no cluster. Change detection
//! sees none of this.

use std::f32::consts::FRAC_PI_2;

use bevy::{camera::CameraProjection, light::cluster::GlobalClusterSettings, prelude::*};

use super::volume::Volume;
use crate::drive::Driver;

/// The values to put back.
#[derive(Resource, Default)]
pub(super) struct Borrowed {
    depth_rows: Vec<(Entity, Mat4)>,
    points: Vec<(Entity, f32)>,
    spots: Vec<(Entity, f32, f32)>,
}

pub(super) fn prepare(
    settings: Option<Res<GlobalClusterSettings>>,
    mut borrowed: ResMut<Borrowed>,
    mut cameras: Query<(Entity, &Driver, &mut Camera)>,
    mut points: Query<(Entity, &mut PointLight)>,
    mut spots: Query<(Entity, &mut SpotLight)>,
) {
    let Some(settings) = settings else { return };
    // The cosine of the angle between the view's x and y axes.
    let mut skew = 0f32;
    for (entity, driver, mut camera) in &mut cameras {
        let Some(lens) = driver.lens.as_ref().filter(|_| camera.is_active) else { continue };
        skew = skew.max(lens.skew.x_axis.y.abs() / lens.skew.y_axis.y.abs());
        if lens.volume.lean != Vec2::ZERO {
            let far = Some(lens.volume.far());
            let upright = Volume { near: 0.0, far, lean: Vec2::ZERO, ..lens.volume };
            let upright = upright.get_clip_from_view();
            let matrix = &mut camera.bypass_change_detection().computed.clip_from_view;
            borrowed.depth_rows.push((entity, *matrix));
            (matrix.x_axis.z, matrix.y_axis.z) = (0.0, 0.0);
            (matrix.z_axis.z, matrix.w_axis.z) = (upright.z_axis.z, upright.w_axis.z);
        }
    }
    // On the GPU, patched shaders do the rest.
    if skew == 0.0 || settings.gpu_clustering.is_some() {
        return;
    }
    let skew = skew.min(0.9999);
    // Bevy bounds a sphere's x by its radius times the sine, and takes the radius as it is.
    let stretch = (1.0 - skew * skew).sqrt().recip().max((1.0 + skew).sqrt());
    for (entity, mut light) in &mut points {
        borrowed.points.push((entity, light.range));
        light.bypass_change_detection().range *= stretch;
    }
    for (entity, mut light) in &mut spots {
        borrowed.spots.push((entity, light.range, light.outer_angle));
        let light = light.bypass_change_detection();
        light.range *= stretch;
        light.outer_angle = widened(light.outer_angle, skew);
    }
}

/// A linear map multiplies the tangent of half of any angle by at most its condition number.
fn widened(angle: f32, skew: f32) -> f32 {
    let condition = ((1.0 + skew) / (1.0 - skew)).sqrt();
    (2.0 * ((angle / 2.0).tan() * condition).atan()).min(FRAC_PI_2)
}

pub(super) fn restore(
    mut borrowed: ResMut<Borrowed>,
    mut cameras: Query<&mut Camera>,
    mut points: Query<&mut PointLight>,
    mut spots: Query<&mut SpotLight>,
) {
    for (entity, matrix) in borrowed.depth_rows.drain(..) {
        if let Ok(mut camera) = cameras.get_mut(entity) {
            camera.bypass_change_detection().computed.clip_from_view = matrix;
        }
    }
    for (entity, range) in borrowed.points.drain(..) {
        if let Ok(mut light) = points.get_mut(entity) {
            light.bypass_change_detection().range = range;
        }
    }
    for (entity, range, angle) in borrowed.spots.drain(..) {
        if let Ok(mut light) = spots.get_mut(entity) {
            let light = light.bypass_change_detection();
            (light.range, light.outer_angle) = (range, angle);
        }
    }
}
