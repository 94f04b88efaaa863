//! Bevy's light clustering in the main world assumes a rigid camera with upright clipping planes,
//! near what it shows. While it runs, cameras and lights are changed so that it misses no cluster
//! and wastes none. Change detection sees none of this.

use std::f32::consts::FRAC_PI_2;

use bevy::{
    camera::CameraProjection,
    light::{
        ClusteredDecal,
        cluster::{ClusterConfig, ClusterFarZMode, Clusters, GlobalClusterSettings},
    },
    prelude::*,
};

use super::{Lens, volume::Volume};
use crate::drive::Driver;

type Boxes = Or<(With<LightProbe>, With<ClusteredDecal>)>;

/// The values to put back.
#[derive(Resource, Default)]
pub(super) struct Borrowed {
    depth_rows: Vec<(Entity, Mat4)>,
    points: Vec<(Entity, f32)>,
    spots: Vec<(Entity, f32, f32)>,
}

impl Borrowed {
    pub fn any(this: Res<Self>) -> bool {
        // Lights are borrowed only along with a camera.
        !this.depth_rows.is_empty()
    }
}

/// Whether there is something to cluster, and a parallel view to cluster it for.
pub(super) fn needed(
    objects: Query<(), Or<(With<PointLight>, With<SpotLight>, Boxes)>>,
    cameras: Query<(&Driver, &Camera)>,
) -> bool {
    !objects.is_empty() && cameras.iter().any(|(driver, camera)| parallel(driver, camera).is_some())
}

fn parallel<'a>(driver: &'a Driver, camera: &Camera) -> Option<&'a Lens> {
    driver.lens.as_ref().filter(|lens| camera.is_active && !lens.volume.perspective)
}

pub(super) fn prepare(
    settings: Option<Res<GlobalClusterSettings>>,
    mut borrowed: ResMut<Borrowed>,
    mut cameras: Query<(
        Entity,
        &Driver,
        &mut Camera,
        &GlobalTransform,
        Option<&ClusterConfig>,
        Option<&mut Clusters>,
    )>,
    mut points: Query<(Entity, &mut PointLight)>,
    mut spots: Query<(Entity, &mut SpotLight)>,
    boxes: Query<Entity, Boxes>,
    places: Query<(&GlobalTransform, &ViewVisibility)>,
    mut spheres: Local<Vec<(Vec3, f32)>>,
) {
    let Some(settings) = settings else { return };
    let ranges = points.iter().map(|(entity, light)| (entity, Some(light.range)));
    let ranges = ranges.chain(spots.iter().map(|(entity, light)| (entity, Some(light.range))));
    spheres.clear();
    spheres.extend(ranges.chain(boxes.iter().map(|entity| (entity, None))).filter_map(
        |(entity, range)| {
            let (pose, _) = places.get(entity).ok().filter(|(_, visible)| visible.get())?;
            let corner = || pose.scale().length().max(pose.radius_vec3a(Vec3A::ONE));
            Some((pose.translation(), range.unwrap_or_else(corner)))
        },
    ));
    if spheres.is_empty() {
        return;
    }

    // The cosine of the angle between the view's x and y axes.
    let mut skew = 0f32;
    for (entity, driver, mut camera, pose, config, clusters) in &mut cameras {
        let Some(lens) = parallel(driver, &camera) else { continue };
        skew = skew.max(lens.skew.x_axis.y.abs() / lens.skew.y_axis.y.abs());

        // Bevy slices from the near plane to where the lights were a frame or two ago. This eye is
        // far from the lights, and leaps back when the view zooms out.
        let mut near = 0.0;
        if let Some(mut clusters) = clusters.filter(|_| follows_the_lights(config))
            && let Some([from, to]) = depths(&spheres, pose, lens.volume.far())
        {
            clusters.last_frame_farthest_z = Some(to);
            // Bevy divides it by the camera's scale.
            near = from * pose.affine().z_axis.length();
        }
        let far = Some(near + lens.volume.far());
        let upright = Volume { near, far, lean: Vec2::ZERO, ..lens.volume }.get_clip_from_view();
        let matrix = &mut camera.bypass_change_detection().computed.clip_from_view;
        borrowed.depth_rows.push((entity, *matrix));
        (matrix.x_axis.z, matrix.y_axis.z) = (0.0, 0.0);
        (matrix.z_axis.z, matrix.w_axis.z) = (upright.z_axis.z, upright.w_axis.z);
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

/// Whether the game has left it to Bevy how deep the clusters go.
fn follows_the_lights(config: Option<&ClusterConfig>) -> bool {
    match config {
        Some(ClusterConfig::XYZ { z_config, .. } | ClusterConfig::FixedZ { z_config, .. }) => {
            matches!(z_config.far_z_mode, ClusterFarZMode::MaxClusterableObjectRange)
        }
        _ => true,
    }
}

/// The distances from the eye, up to `far`, between which the spheres lie.
fn depths(spheres: &[(Vec3, f32)], pose: &GlobalTransform, far: f32) -> Option<[f32; 2]> {
    let backward = Vec3::from(pose.affine().matrix3.inverse().row(2));
    let [from, to] = spheres.iter().fold([far, 0.0f32], |[from, to], &(center, radius)| {
        let depth = (pose.translation() - center).dot(backward);
        let reach = radius * backward.length();
        [from.min(depth - reach), to.max(depth + reach)]
    });
    let rounding = far * 1e-4;
    (from < to).then_some([(from - rounding).max(0.0), to.min(far) + rounding])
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
