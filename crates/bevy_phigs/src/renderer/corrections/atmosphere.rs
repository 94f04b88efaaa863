//! Bevy fans the atmosphere's rays out from the eye, which makes a parallel view's sky a pinwheel. Its shader
//! finds them with the same lines as the skybox's, so it takes the same edits.
//!
//! Test: `the_atmosphere_is_seen_along_the_projectors`.

use super::skybox;
use crate::renderer::shader_patcher::patch::Patch;

pub(crate) const PATCHES: &[Patch] =
    &[Patch { file: "bevy_pbr/atmosphere/functions", ..skybox::PATCHES[0] }];
