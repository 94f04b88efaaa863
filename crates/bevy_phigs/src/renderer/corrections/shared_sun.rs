//! Bevy assumes that one set of cascade bounds suits every camera. A stock camera's end 150 units
//! from the eye, and a parallel view's subject may be further than that. This lets the last cascade
//! go on for a `PhigsCamera` alone. Without it, that cascade grows for the stock camera too.
//!
//! Test: `a_stock_camera_is_the_same_beside_a_phigs_camera`.

use crate::renderer::shader_patcher::patch::Patch;

pub(crate) const PATCHES: &[Patch] = &[Patch {
    file: "bevy_pbr/render/shadows",
    view: Some("view_bindings::view"),
    code: "",
    edits: &[(
        "-view_z < (*light).cascades[i].far_bound",
        "BEVY || (phigs_camera() && (bitcast<u32>((*light).cascades[i].far_bound) & 1u) != 0u)",
    )],
}];
