//! Bevy draws depth of field only for `Projection::Perspective`, and its blur shrinks with the eye's
//! distance. A parallel view gets the blur of Bevy's default camera, placed to show as much.
//!
//! Test: `depth_of_field_is_sharp_on_the_subject_in_every_view`.

#[cfg(feature = "depth_of_field")]
pub(super) mod settings;

use bevy::prelude::*;

use crate::renderer::shader_patcher::patch::Patch;

pub(crate) const PATCHES: &[Patch] = &[Patch {
    file: "bevy_post_process/dof/dof",
    view: Some("view"),
    code: include_str!("shaders/depth_of_field.wgsl"),
    edits: &[
        ("-depth_ndc_to_view_z(raw_depth)", "phigs_distance(BEVY, in_frag_coord.xy, raw_depth)"),
        ("(depth * max(focus - f, EPSILON))", "select(BEVY, 1.0, phigs_parallel())"),
    ],
}];

pub(crate) fn has_a_use(_app: &App) -> bool {
    #[cfg(feature = "depth_of_field")]
    return _app.is_plugin_added::<bevy::post_process::dof::DepthOfFieldPlugin>();
    #[cfg(not(feature = "depth_of_field"))]
    false
}
