//! Bevy fans a skybox's rays out from the eye, so a parallel view's sky would change with the front
//! plane and the zoom.
//!
//! Test: `the_skybox_is_seen_along_the_projectors`.

use crate::renderer::shader_patcher::patch::Patch;

pub(crate) const PATCHES: &[Patch] = &[Patch {
    file: "bevy_core_pipeline/skybox/skybox",
    view: Some("view"),
    code: "",
    edits: &[(
        "view_position_homogeneous.xyz / view_position_homogeneous.w",
        "select(BEVY, vec3(0.0, 0.0, -1.0), phigs_parallel())",
    )],
}];
