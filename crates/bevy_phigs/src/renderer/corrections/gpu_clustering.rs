//! Bevy's clustering on the GPU assumes a rigid camera. In an oblique view, a light's sphere is an ellipsoid
//! in view space, and a spot light's cone is wider. Unless the shaders are mended, lights are
//! clustered on the CPU, which needs no edit.
//!
//! Test: `no_cluster_misses_a_light_however_skewed_the_view`. The fallback has
//! `with_no_correction_oblique_views_are_lit_and_shadowed`.

use bevy::{
    light::{
        SimulationLightSystems,
        cluster::{GlobalClusterGpuSettings, GlobalClusterSettings},
    },
    prelude::*,
};

use super::{correction::Correction, switches::Corrections};
use crate::{
    camera::sets::PhigsSystems,
    renderer::{
        lens::{CameraLens, Lens},
        shader_patcher::{patch::Patch, state::CorrectionState},
    },
    version::BEVY_MINOR,
};

pub(crate) const PATCHES: &[Patch] = &[
    Patch {
        file: match BEVY_MINOR {
        ..=19 => "bevy_pbr/cluster/cluster",
        20.. => "bevy_pbr/cluster",
    },
        view: None,
        code: include_str!("shaders/cluster_radius.wgsl"),
        edits: &[("return vec3<f32>(1.0) / scale;", "return phigs_stretch(world_from_view) / scale;")],
    },
    Patch {
        file: "bevy_pbr/cluster/cluster_raster",
        view: Some("view"),
        code: include_str!("shaders/cluster_raster.wgsl"),
        edits: &[
            (
                "if (!object_intersects_cluster_aabb) {",
                "if (!object_intersects_cluster_aabb || phigs_misses(varyings.sphere_position - cluster_aabb_center,
                    varyings.sphere_radius, cluster_aabb_half_size)) {",
            ),
            (
                "let light_tan_angle = clustered_lights.data[object_index].spot_light_tan_angle;",
                "let light_tan_angle = phigs_widened(clustered_lights.data[object_index].spot_light_tan_angle);
                if light_tan_angle < 0.0 { return false; }",
            ),
        ],
    },
];

pub(crate) fn finish(app: &mut App) {
    let system = fall_back
        .after(PhigsSystems::Resolve)
        .before(SimulationLightSystems::AssignLightsToClusters);
    app.add_systems(PostUpdate, system);
}

/// Moves light clustering to the CPU while the correction is not applied, from the first frame that
/// has an oblique view.
fn fall_back(
    corrections: Res<Corrections>,
    settings: Option<ResMut<GlobalClusterSettings>>,
    cameras: Query<(&CameraLens, &Camera)>,
    mut taken: Local<Option<GlobalClusterGpuSettings>>,
) {
    let Some(mut settings) = settings else { return };
    let is_oblique = |(lens, camera): (&CameraLens, &Camera)| {
        camera.is_active && lens.parallel().is_some_and(Lens::is_oblique)
    };
    match corrections.state(Correction::GpuClustering) {
        CorrectionState::Applied if taken.is_some() => settings.gpu_clustering = taken.take(),
        CorrectionState::Off | CorrectionState::Failed(_)
            if settings.gpu_clustering.is_some() && cameras.iter().any(is_oblique) =>
        {
            *taken = settings.gpu_clustering.take();
        }
        _ => {}
    }
}
