//! Keeping Bevy's tone mapping off unlit art, which would turn its white into grey.
//!
//! A material asks for that by being unlit and having the flag for attenuation, which means nothing to an unlit
//! material. Under a `PixelPalette`, every unlit material keeps its colours. A camera with `Hdr` maps the tones
//! in a later pass, so there the pixels are marked with an alpha a little above 1.
//!
//! Tests: `an_unlit_map_and_one_with_no_light_look_as_they_do_without_tone_mapping`, and the rest of `own_colors.rs`.

use crate::{renderer::shader_patcher::patch::Patch, version::BEVY_MINOR};

pub(crate) const PATCHES: &[Patch] = &[
    Patch {
        file: "bevy_pbr/render/pbr_functions",
        view: Some("view_bindings::view"),
        code: include_str!("shaders/unlit_colors.wgsl"),
        edits: &[("fn main_pass_post_lighting_processing(", "fn phigs_tone_mapped(")],
    },
    Patch {
        file: match BEVY_MINOR {
            ..=19 => "bevy_core_pipeline/tonemapping/tonemapping",
            20.. => "bevy_core_pipeline/tonemapping/tonemapping_frag",
        },
        view: None,
        code: "",
        edits: &[(
            "return vec4<f32>(output_rgb, hdr_color.a);",
            "let phigs_excess = (hdr_color.a - 1.0) / #{OWN_COLORS_ALPHA};
            let phigs_share = select(0.0, saturate(phigs_excess), phigs_excess < 1.28);
            return vec4(mix(output_rgb, hdr_color.rgb, phigs_share), hdr_color.a - phigs_share * #{OWN_COLORS_ALPHA});",
        )],
    },
];
