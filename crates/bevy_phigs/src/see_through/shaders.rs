//! The shaders that leave out what is cut away.

use bevy::{asset::uuid_handle, prelude::*};

use crate::{
    materials::shaders::{CUT_FORWARD, CUT_PREPASS},
    renderer::{
        shader_library,
        shader_patcher::{ShaderPatcher, file::PatchedCopy, patch::Patch},
    },
    version::BEVY_MINOR,
};

const CUT_FACE: Handle<Shader> = uuid_handle!("5f1d0c52-6a0e-4b0b-9d59-0c7a3e8b1a0b");

/// These edit copies of Bevy's shaders, so that a material that is never cut costs nothing more.
static PATCHES: [Patch; 2] = [
    Patch {
        file: CUT_FORWARD.0,
        view: None,
        code: "",
        // The textures have been sampled by then. Some drivers sample wrongly after a discard.
        edits: &[("apply_decals(&pbr_input);", "BEVY pbr_input = with_cut(pbr_input);")],
    },
    Patch {
        file: CUT_PREPASS.0,
        view: None,
        code: "",
        edits: &[(
            match BEVY_MINOR {
                ..=19 => "pbr_prepass_functions::prepass_alpha_discard(in);",
                20.. => "pbr_prepass_functions::prepass_sample_color_and_alpha_discard(in);",
            },
            "{ BEVY cut_away(in.position, in.world_position); }",
        )],
    },
];

pub(super) fn install(app: &mut App) {
    shader_library::add(app, &CUT_FACE, "cut_face", include_str!("shaders/cut_face.wgsl"));
    let copies = [
        PatchedCopy { handle: CUT_FORWARD.1, import: "#import bevy_phigs::cut_face::with_cut\n" },
        PatchedCopy {
            handle: CUT_PREPASS.1,
            import: "#import bevy_phigs::see_through::cut_away\n",
        },
    ];
    ShaderPatcher::add(app, "cut openings in walls".into(), PATCHES.iter().zip(copies.map(Some)));
}
