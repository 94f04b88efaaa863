//! What pixel art changes in Bevy's lighting shader: it draws [`LightBands`], and it leaves each mesh's style of
//! outline in the picture's alpha.
//!
//! The edits are made when a game first uses either, and then stay. The [`Look`] in a view's matrix
//! turns them on for that view, so later changes to the look compile no shader.

use bevy::{
    pbr::ScreenSpaceTransmission,
    prelude::*,
    render::{Render, RenderApp, view::ExtractedView},
};

use super::{
    bands::LightBands,
    outlines::{
        PixelOutlines,
        pass::{ExtractedOutlines, PrepareOutlines},
    },
    small_view::{self, ExtractedPixelArt, SmallViews},
};
use crate::{
    renderer::{
        reserved::{Channel, Look},
        shader_patcher::{ShaderPatcher, patch::Patch},
        view_marks::StoreInMatrices,
    },
    version::{BEVY_MINOR, OnAdd},
};

static PATCHES: [Patch; 2] = [
    Patch {
        file: "bevy_pbr/render/pbr_functions",
        view: Some("view_bindings::view"),
        code: include_str!("shaders/lighting.wgsl"),
        edits: &[
            // Bevy lights a matt white surface, and the material's colour is multiplied in afterwards.
            (
                "var output_color: vec4<f32> = in.material.base_color;",
                "BEVY let phigs_banded = phigs_has_bands(in.material.specular_transmission);
                if phigs_banded { output_color = vec4(vec3(1.0), output_color.a); }",
            ),
            (
                "let metallic = in.material.metallic;",
                "let metallic = select(in.material.metallic, 0.0, phigs_banded);",
            ),
            (
                "let reflectance = in.material.reflectance;",
                "let reflectance = select(in.material.reflectance, vec3(0.0), phigs_banded);",
            ),
            (
                "let perceptual_roughness = in.material.perceptual_roughness;",
                "let perceptual_roughness = select(in.material.perceptual_roughness, 0.5, phigs_banded);",
            ),
            (
                "ambient::ambient_light(in.world_position, in.N, in.V, NdotV,",
                "ambient::ambient_light(in.world_position, in.N, in.V, select(NdotV, 0.7, phigs_banded),",
            ),
            ("// directional lights (direct)", "var phigs_lamps = direct_light;"),
            ("direct_light += light_contrib;", "BEVY phigs_lamps += light_contrib;"),
            (
                "(view_bindings::view.exposure * (transmitted_light + direct_light + indirect_light))",
                "phigs_in_bands(BEVY, phigs_banded, in, direct_light - phigs_lamps, phigs_lamps,
                    transmitted_light + indirect_light)",
            ),
            (
                "var output_color = input_color;",
                match BEVY_MINOR {
                    ..=19 => {
                        "BEVY output_color.a = phigs_alpha_with_style(pbr_input, output_color.a);
#ifdef PHIGS_STYLE_MASK
                        if true { return phigs_style_as_color(pbr_input, input_color.a); }
#endif"
                    }
                    20.. => {
                        "BEVY output_color.a = phigs_alpha_with_style(pbr_input, output_color.a);
                        @if(PHIGS_STYLE_MASK) { return phigs_style_as_color(pbr_input, input_color.a); }"
                    }
                },
            ),
        ],
    },
    // The deferred prepass has five spare bits, which carry the first 31 styles.
    Patch {
        file: match BEVY_MINOR {
            ..=19 => "bevy_pbr/deferred/pbr_deferred_types",
            20.. => "bevy_pbr/deferred/types",
        },
        view: None,
        code: "",
        edits: &[
            (
                "var flags = 0u;",
                "let style = ((mesh_flags >> #{MARK_SHIFT}) & #{STYLE_MASK}) << #{DEFERRED_STYLE_SHIFT};
                var flags = select(0u, style, style < 256u);",
            ),
            ("var mesh_flags = 0u;", "var mesh_flags = (deferred_flags >> #{DEFERRED_STYLE_SHIFT}) << #{MARK_SHIFT};"),
        ],
    },
];

/// Marks that the edits have been asked for.
#[derive(Resource, Default)]
pub(super) struct LightingEdited;

pub(super) fn install(app: &mut App) {
    let purpose = "draw bands of light, or give a mesh an outline of its own";
    let set = ShaderPatcher::add(app, purpose.into(), PATCHES.iter().map(|patch| (patch, None)));
    app.world_mut().resource_mut::<ShaderPatcher>().set_enabled(set, false);
    app.add_observer(
        move |_: OnAdd<(LightBands, PixelOutlines)>,
              mut patcher: ResMut<ShaderPatcher>,
              mut commands: Commands| {
            patcher.set_enabled(set, true);
            commands.init_resource::<LightingEdited>();
        },
    );
    let Some(app) = app.get_sub_app_mut(RenderApp) else { return };
    let store_look = store_look.run_if(small_view::any).after(PrepareOutlines);
    app.add_systems(Render, store_look.in_set(StoreInMatrices));
}

fn store_look(
    small: Res<SmallViews>,
    mut views: Query<(
        &ExtractedPixelArt,
        Option<&ExtractedOutlines>,
        &mut ExtractedView,
        Has<ScreenSpaceTransmission>,
    )>,
) {
    for small in &small.views {
        let Ok((art, outlines, mut view, has_pass_for_glass)) = views.get_mut(small.camera) else {
            continue;
        };
        let (steps, dither) = art.bands.map_or((0, 0), |bands| bands.steps_and_sixteenths());
        let look = Look {
            dither_shift: (8 - (small.small.min + small.origin) % 8) % 8,
            has_outlines: outlines.is_some_and(|outlines| outlines.is_drawn),
            steps,
            dither,
            is_glass_opaque: !has_pass_for_glass,
            has_palette: art.palette.is_some(),
        };
        Channel::Look.store(&mut view.clip_from_view, look.bits() as f32);
    }
}
