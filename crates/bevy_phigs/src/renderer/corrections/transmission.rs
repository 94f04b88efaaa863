//! Bevy divides the blur of frosted glass by the eye's distance, so in a parallel view it is nearly
//! clear. It also compares the depths of different pixels, which leaning F and B planes upset.
//!
//! Test: `frosted_glass`.

use crate::{renderer::shader_patcher::patch::Patch, version::BEVY_MINOR};

pub(crate) const PATCHES: &[Patch] = &[Patch {
    file: match BEVY_MINOR {
        ..=19 => "bevy_pbr/transmission/transmission",
        20.. => "bevy_pbr/transmission",
    },
    view: Some("view_bindings::view"),
    code: include_str!("shaders/transmission.wgsl"),
    edits: &[
        ("roughness) / view_z;", "roughness) / select(view_z, -1.0, phigs_parallel());"),
        (
            "(rotation_matrix * spiral_offset) * vec2(1.0, aspect)",
            "phigs_blur(rotation_matrix * spiral_offset, aspect)",
        ),
        (
            "(offset_position * view_bindings::view.viewport.zw, 0.0, 0.0), 0u) > frag_coord.z",
            "BEVY + phigs_lean(frag_coord.xy, offset_position)",
        ),
        (
            "(modified_offset_position * view_bindings::view.viewport.zw, 0.0, 0.0), 0u) > frag_coord.z",
            "BEVY + phigs_lean(frag_coord.xy, modified_offset_position)",
        ),
    ],
}];
