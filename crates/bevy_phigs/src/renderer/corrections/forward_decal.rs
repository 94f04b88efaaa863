//! Bevy shifts a forward decal along the direction to the eye, where it is not flush with the surface. In a
//! parallel view that direction is the same everywhere.
//!
//! Test: `a_forward_decal_under_the_ground_shows_straight_above_itself`.

use crate::{renderer::shader_patcher::patch::Patch, version::BEVY_MINOR};

pub(crate) const PATCHES: &[Patch] = &[Patch {
    file: match BEVY_MINOR {
        ..=19 => "bevy_pbr/decal/forward_decal",
        20.. => "bevy_pbr/decal/forward",
    },
    view: Some("view"),
    code: "",
    edits: &[(
        "normalize(view.world_position - in.world_position.xyz)",
        "select(BEVY, phigs_backward(), phigs_parallel())",
    )],
}];
