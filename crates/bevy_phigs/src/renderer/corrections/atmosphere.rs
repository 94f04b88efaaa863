//! Bevy fans the atmosphere's rays out from the eye, which makes a parallel view's sky a pinwheel.
//!
//! Test: `the_atmosphere_is_seen_along_the_projectors`.

use crate::renderer::shader_patcher::patch::Patch;

pub(crate) const PATCHES: &[Patch] = &[Patch {
    file: "bevy_pbr/atmosphere/functions",
    view: Some("view"),
    code: "",
    edits: &[(
        "view_position_homogeneous.xyz / view_position_homogeneous.w",
        "select(BEVY, vec3(0.0, 0.0, -1.0), phigs_parallel())",
    )],
}];
