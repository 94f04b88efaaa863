//! Bevy measures a fog volume in view space, which is skewed here. Bevy 0.19 also fans its rays out
//! from the eye, and loses the part of a volume that the front plane cuts.
//!
//! Tests: `light_shafts_from_the_sun`, `fog_round_point_and_spot_lights` and
//! `a_front_plane_cuts_into_fog`.

use crate::{renderer::shader_patcher::patch::Patch, version::BEVY_MINOR};

const RADIUS: (&str, &str) = ("volumetric_fog.bounding_radius", "phigs_bounding_radius(BEVY)");

pub(crate) const PATCHES: &[Patch] = &[Patch {
    file: "bevy_pbr/volumetric_fog/volumetric_fog",
    view: Some("view"),
    code: include_str!("shaders/volumetric_fog.wgsl"),
    edits: match BEVY_MINOR {
        ..=19 => &[
            RADIUS,
            ("volumetric_fog.clip_from_local * vec4<f32>(vertex.position, 1.0)", "phigs_unclipped(BEVY)"),
            (
                "let view_start_pos = position_ndc_to_view(frag_coord_to_ndc(frag_coord));",
                "var view_start_pos = position_ndc_to_view(frag_coord_to_ndc(frag_coord));",
            ),
            (
                "end_depth_view = min(end_depth_view, view_end_depth_from_buffer);",
                "if phigs_parallel() { end_depth_view = phigs_cross_fog(frag_coord, &view_start_pos); } BEVY",
            ),
            ("-depth_ndc_to_view_z(frag_coord.z)", "select(BEVY, -view_start_pos.z, phigs_parallel())"),
            ("normalize(position_ndc_to_view(Rd_ndc))", "select(BEVY, vec3(0.0, 0.0, -1.0), phigs_parallel())"),
            (
                "normalize(position_ndc_to_world(Rd_ndc) - view.world_position)",
                "select(BEVY, -phigs_backward(), phigs_parallel())",
            ),
        ],
        20.. => &[
            RADIUS,
            (
                "if (misses || t_exit <= t_enter) {",
                "if phigs_parallel() {
                    let span = phigs_span_of_fog(Ro_view); t_enter = span.x; t_exit = span.y; misses = false;
                } BEVY",
            ),
        ],
    },
}];
