//! Bevy fans a skybox's rays out from the eye, so a parallel view's sky would change with the front
//! plane and the zoom. They fan out about the projectors instead, by the angle that `renderer/sky.rs` gives.
//!
//! Tests: `the_skybox_is_seen_along_the_projectors` and `a_sky_with_a_field_of_view_is_a_stock_cameras`.

use crate::renderer::shader_patcher::patch::Patch;

pub(crate) const PATCHES: &[Patch] = &[Patch {
    file: "bevy_core_pipeline/skybox/skybox",
    view: Some("view"),
    code: include_str!("shaders/sky.wgsl"),
    edits: &[
        (
            "view_position_homogeneous.xyz / view_position_homogeneous.w",
            "select(BEVY, vec3(0.0, 0.0, -1.0), phigs_parallel())",
        ),
        (
            "(view.world_from_view * vec4(view_ray_direction, 0.0)).xyz",
            "phigs_sky_ray(BEVY, view_position_homogeneous)",
        ),
    ],
}];
