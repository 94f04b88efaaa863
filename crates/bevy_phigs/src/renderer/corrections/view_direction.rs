//! Bevy takes the direction to the viewer from the matrix's depth row, which F and B tilt.
//!
//! Test: `clipping_planes_leave_the_lighting_alone`.

use crate::renderer::shader_patcher::patch::Patch;

pub(crate) const PATCHES: &[Patch] = &[Patch {
    file: "bevy_pbr/render/pbr_functions",
    view: Some("view_bindings::view"),
    code: "",
    edits: &[("// Orthographic view vector", "if phigs_parallel() { return phigs_backward(); }")],
}];
