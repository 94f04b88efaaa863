//! Bevy assumes that most of a cluster's lights reach each of its points. A parallel view's clusters
//! are all large, so many fall short or are behind the surface, and shading them is time lost.
//!
//! No picture changes without it, and the `cameras` benchmark shows the time.
//!
//! Test: `lights_out_of_range_are_skipped_and_no_pixel_changes`. The tests
//! `a_light_shines_through_a_thick_translucent_surface` and
//! `a_light_behind_a_surface_still_reaches_its_gloss_and_its_clearcoat` fail if it skips too much.

use crate::{renderer::shader_patcher::patch::Patch, version::BEVY_MINOR};

pub(crate) const PATCHES: &[Patch] = &[Patch {
    file: "bevy_pbr/render/pbr_functions",
    view: Some("view_bindings::view"),
    code: match BEVY_MINOR {
        ..=19 => include_str!("shaders/light_range.wgsl"),
        20.. => include_str!("shaders/light_range.wesl"),
    },
    edits: &[
        (
            "i < clusterable_object_index_ranges.first_spot_light_index_offset;",
            "phigs_seek_light(&i, clusterable_object_index_ranges.first_spot_light_index_offset, in.world_position.xyz, in.N);",
        ),
        match BEVY_MINOR {
            ..=19 => (
                "i < clusterable_object_index_ranges.first_reflection_probe_index_offset;",
                "phigs_seek_light(&i, clusterable_object_index_ranges.first_reflection_probe_index_offset, in.world_position.xyz, in.N);",
            ),
            20.. => (
                "i < clusterable_object_index_ranges.first_rect_light_index_offset;",
                "phigs_seek_light(&i, clusterable_object_index_ranges.first_rect_light_index_offset, in.world_position.xyz, in.N);",
            ),
        },
    ],
}];
