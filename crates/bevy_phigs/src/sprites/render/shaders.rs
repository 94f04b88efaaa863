//! The shaders of sprites.

use bevy::{asset::uuid_handle, prelude::*};

use crate::{materials::shaders::SPRITE_FORWARD, renderer::shader_library};

pub(super) const SPRITE_VERTEX: Handle<Shader> =
    uuid_handle!("5f1d0c52-6a0e-4b0b-9d59-0c7a3e8b1a02");
pub(super) const SPRITE_PREPASS: Handle<Shader> =
    uuid_handle!("5f1d0c52-6a0e-4b0b-9d59-0c7a3e8b1a09");
pub(super) const SPRITE_MESH_VERTEX: Handle<Shader> =
    uuid_handle!("5f1d0c52-6a0e-4b0b-9d59-0c7a3e8b1a20");
const SPRITE_DATA: Handle<Shader> = uuid_handle!("5f1d0c52-6a0e-4b0b-9d59-0c7a3e8b1a21");
const SPRITE: Handle<Shader> = uuid_handle!("5f1d0c52-6a0e-4b0b-9d59-0c7a3e8b1a0a");

pub(super) fn install(app: &mut App) {
    for (handle, name, text) in [
        (SPRITE, "sprite", include_str!("shaders/sprite.wgsl")),
        (SPRITE_DATA, "sprite_data", include_str!("shaders/sprite_data.wgsl")),
        (SPRITE_MESH_VERTEX, "sprite_mesh_vertex", include_str!("shaders/sprite_mesh_vertex.wgsl")),
        (SPRITE_VERTEX, "sprite_vertex", include_str!("shaders/sprite_vertex.wgsl")),
        (SPRITE_FORWARD, "sprite_forward", include_str!("shaders/sprite_forward.wgsl")),
        (SPRITE_PREPASS, "sprite_prepass", include_str!("shaders/sprite_prepass.wgsl")),
    ] {
        shader_library::add(app, &handle, name, text);
    }
}
