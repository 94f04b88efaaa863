//! Light clusters for parallel views.
//!
//! Bevy assumes a rigid camera that stands near what it shows. It slices the clusters from the near
//! plane to where the lights were a frame or two ago. A parallel view's eye is far from the lights,
//! and jumps back when the view zooms out. So once Bevy has set up a view's clusters, their depth
//! is fitted to the lights. If Bevy has filled them on the CPU, they are filled again.

mod grid;
mod objects;

use bevy::{
    camera::{CameraProjection, visibility::RenderLayers},
    light::{
        SimulationLightSystems,
        cluster::{
            ClusterConfig, ClusterFarZMode, ClusterableObjects, Clusters, GlobalClusterSettings,
        },
    },
    prelude::*,
};

use self::{
    grid::ClusterGrid,
    objects::{Clusterable, Clusterables},
};
use crate::camera::lens::CameraLens;

pub(super) fn finish(app: &mut App) {
    let fit = fit.run_if(objects::any).after(SimulationLightSystems::AssignLightsToClusters);
    app.add_systems(PostUpdate, fit);
}

/// Fits the depth of each parallel view's clusters to the lights, and fills them again if they are
/// on the CPU.
fn fit(
    settings: Option<Res<GlobalClusterSettings>>,
    mut cameras: Query<(
        &CameraLens,
        &Camera,
        &GlobalTransform,
        Option<&ClusterConfig>,
        Option<&RenderLayers>,
        &mut Clusters,
    )>,
    scene: Clusterables,
    mut objects: Local<Vec<Clusterable>>,
) {
    let Some(settings) = settings else { return };
    let mut gathered = false;
    for (lens, camera, pose, config, layers, clusters) in &mut cameras {
        let Some(lens) = lens.parallel().filter(|_| camera.is_active) else { continue };
        if clusters.dimensions.min_element() == 0 {
            continue;
        }
        if !std::mem::replace(&mut gathered, true) {
            scene.gather(&settings, &mut objects);
        }
        let clusters = clusters.into_inner();
        let fitted = depths(&objects, pose, lens.volume.far());
        [clusters.near, clusters.far] = fitted
            .filter(|_| follows_the_lights(config))
            .unwrap_or([0.0, clusters.far.max(f32::EPSILON)]);

        let grid = ClusterGrid::new(clusters, camera.clip_from_view(), pose);
        let ClusterableObjects::Cpu(cells) = &mut clusters.clusterable_objects else { continue };
        cells.iter_mut().for_each(|cell| cell.clear());
        let mut count = 0;
        for object in objects.iter().filter(|o| o.layers.intersects(layers.unwrap_or_default())) {
            grid.each_cell_touching(object, |index| {
                if let Some(cell) = cells.get_mut(index) {
                    object.add_to(cell);
                    count += 1;
                }
            });
        }
        // Bevy makes the next frame's clusters larger if this is more than it has room for.
        clusters.last_frame_total_cluster_index_count = Some(count);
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

/// The distances from the eye, up to `far`, between which the objects lie.
fn depths(objects: &[Clusterable], pose: &GlobalTransform, far: f32) -> Option<[f32; 2]> {
    let backward = Vec3::from(pose.affine().matrix3.inverse().row(2));
    let [from, to] = objects.iter().fold([far, 0.0f32], |[from, to], object| {
        let depth = (pose.translation() - object.center).dot(backward);
        let reach = object.radius * backward.length();
        [from.min(depth - reach), to.max(depth + reach)]
    });
    let rounding = far * 1e-4;
    (from < to).then_some([(from - rounding).max(0.0), to.min(far) + rounding])
}
