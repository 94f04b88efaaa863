//! Bevy's fog lies in spheres round an eye that a parallel view does not really have.
//!
//! Test: `fog_grows_with_the_depth_behind_the_prp`.

use crate::renderer::shader_patcher::patch::Patch;

pub(crate) const PATCHES: &[Patch] = &[Patch {
    file: "bevy_pbr/render/pbr_functions",
    view: Some("view_bindings::view"),
    code: include_str!("shaders/distance_fog.wgsl"),
    edits: &[(
        "fragment_world_position.xyz - view_world_position.xyz",
        "phigs_way_through_fog(BEVY)",
    )],
}];
