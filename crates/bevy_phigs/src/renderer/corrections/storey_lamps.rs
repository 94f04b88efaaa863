//! Bevy assumes that a light shines for every view. A lamp on a storey that one camera has taken off must be out for that
//! camera alone. `see_through/lamps.rs` marks such lamps.
//!
//! Test: `a_lamp_upstairs_is_out_only_for_the_camera_that_is_downstairs`.

use crate::renderer::shader_patcher::patch::Patch;

/// `reserved::lamp_radius` writes the bits. A view with no slot reads the zero that the first shift brings in.
pub(crate) const PATCHES: &[Patch] = &[Patch {
    file: "bevy_pbr/render/pbr_functions",
    view: Some("view_bindings::view"),
    code: "",
    edits: &[
        (
            "let light_contrib = lighting::point_light(",
            "let light_contrib = f32((((bitcast<u32>(view_bindings::clustered_lights.data[light_id].position_radius.w) << 1u) >> phigs_slot()) & 1u) == 0u) * lighting::point_light(",
        ),
        (
            "let light_contrib = lighting::spot_light(",
            "let light_contrib = f32((((bitcast<u32>(view_bindings::clustered_lights.data[light_id].position_radius.w) << 1u) >> phigs_slot()) & 1u) == 0u) * lighting::spot_light(",
        ),
    ],
}];
