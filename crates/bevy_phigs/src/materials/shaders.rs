//! The shaders that the material extension chooses between.

use bevy::{asset::uuid_handle, prelude::*};

use crate::renderer::{reserved, shader_library};

pub(crate) const SILHOUETTE: Handle<Shader> = uuid_handle!("5f1d0c52-6a0e-4b0b-9d59-0c7a3e8b1a01");
pub(crate) const SPRITE_FORWARD: Handle<Shader> =
    uuid_handle!("5f1d0c52-6a0e-4b0b-9d59-0c7a3e8b1a08");
const VIEWER: Handle<Shader> = uuid_handle!("5f1d0c52-6a0e-4b0b-9d59-0c7a3e8b1a04");
const SEE_THROUGH: Handle<Shader> = uuid_handle!("5f1d0c52-6a0e-4b0b-9d59-0c7a3e8b1a05");

/// Bevy's fragment shaders for `StandardMaterial`, each with the handle of its copy that can be cut.
pub(crate) const CUT_FORWARD: (&str, Handle<Shader>) =
    ("bevy_pbr/render/pbr", uuid_handle!("5f1d0c52-6a0e-4b0b-9d59-0c7a3e8b1a06"));
pub(crate) const CUT_PREPASS: (&str, Handle<Shader>) =
    ("bevy_pbr/render/pbr_prepass", uuid_handle!("5f1d0c52-6a0e-4b0b-9d59-0c7a3e8b1a07"));

pub(crate) fn install(app: &mut App) {
    let viewer = include_str!("shaders/viewer.wgsl").to_owned() + &reserved::view_functions("view");
    shader_library::add(app, &VIEWER, "viewer", &viewer);
    shader_library::add(app, &SEE_THROUGH, "see_through", include_str!("shaders/see_through.wgsl"));
}

/// If `shader` is one of `StandardMaterial`'s, replaces it with its copy that can be cut.
pub(crate) fn add_the_cut(shader: &mut Handle<Shader>) {
    let name = shader.path().map(|path| path.path().with_extension(""));
    for (original, copy) in [CUT_FORWARD, CUT_PREPASS] {
        if name.as_deref() == Some(original.as_ref()) {
            *shader = copy;
        }
    }
}
