//! Bevy assumes that one set of cascade bounds suits every camera. A stock camera's end 150 units
//! from the eye, and a parallel view's subject may be further than that. This lets the last cascade
//! go on for a `PhigsCamera` alone. Without it, that cascade grows for the stock camera too.
//!
//! Test: `a_stock_camera_is_the_same_beside_a_phigs_camera`.

use crate::renderer::shader_patcher::patch::Patch;

/// Stores a flag in the last bit of a cascade's far bound, which a stock camera does not notice. The edited
/// shader treats a bound that `is_endless` as infinite for a `PhigsCamera`.
pub(crate) fn marked(bound: f32, is_endless: bool) -> f32 {
    f32::from_bits(bound.to_bits() & !1 | u32::from(is_endless))
}

pub(crate) const PATCHES: &[Patch] = &[Patch {
    file: "bevy_pbr/render/shadows",
    view: Some("view_bindings::view"),
    code: "",
    edits: &[(
        "-view_z < (*light).cascades[i].far_bound",
        "BEVY || (phigs_ours() && (bitcast<u32>((*light).cascades[i].far_bound) & 1u) != 0u)",
    )],
}];
