//! Bevy's clustering on the GPU assumes a rigid camera. In an oblique view, a light's sphere is an ellipsoid
//! in view space, a spot light's cone is wider, and a rect light's plane is not square to its axis. Unless the
//! shaders are mended, lights are clustered on the CPU, which needs no edit.
//!
//! Tests: `no_cluster_misses_a_light_however_skewed_the_view`, and `rect_lights` with `PHIGS_ALL_VIEWS` set. The
//! fallback has `with_no_correction_oblique_views_are_lit_and_shadowed`.

use bevy::{
    light::{
        SimulationLightSystems,
        cluster::{GlobalClusterGpuSettings, GlobalClusterSettings},
    },
    prelude::*,
};

use super::{correction::Correction, switches::Corrections};
use crate::{
    camera::{
        lens::{CameraLens, Lens},
        sets::PhigsSystems,
    },
    renderer::shader_patcher::{patch::Patch, state::CorrectionState},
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
        edits: &[(
            "return vec3<f32>(1.0) / scale;",
            "return phigs_stretch(world_from_view) / scale;",
        )],
    },
    Patch {
        file: "bevy_pbr/cluster/cluster_raster",
        view: Some("view"),
        code: include_str!("shaders/cluster_raster.wgsl"),
        edits: match BEVY_MINOR {
            ..=19 => &[ELLIPSOID, SPOT_CONE],
            20.. => &[ELLIPSOID, SPOT_CONE, RECT_PLANE],
        },
    },
];

const ELLIPSOID: (&str, &str) = (
    "if (!object_intersects_cluster_aabb) {",
    "if (!object_intersects_cluster_aabb || phigs_misses(varyings.sphere_position - cluster_aabb_center,
        varyings.sphere_radius, cluster_aabb_half_size)) {",
);
const SPOT_CONE: (&str, &str) = (
    "let light_tan_angle = clustered_lights.data[object_index].spot_light_tan_angle;",
    "let light_tan_angle = phigs_widened(clustered_lights.data[object_index].spot_light_tan_angle);
    if light_tan_angle < 0.0 { return false; }",
);
/// Bevy leaves a rect light out of the clusters behind its plane. It takes the plane's normal into view space as
/// a direction, but a normal needs the inverse transpose.
const RECT_PLANE: (&str, &str) = (
    "let signed_distance = dot(view_light_direction,",
    "let signed_distance = dot(normalize((vec4(world_light_direction, 0.0) * view.world_from_view).xyz),",
);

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
