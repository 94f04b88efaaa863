//! The sprites that share a material, and so are drawn together.

use std::sync::{Arc, Mutex, PoisonError};

use bevy::{platform::collections::HashMap, prelude::*};

use super::{
    material::{SpriteKey, SpriteMaterial},
    meshes::{MeshKey, Vertices},
};
use crate::{
    materials::{cut_group::CutGroup, extension::Extended},
    sprites::{WorldSprite, sheet::Sheet},
};

/// A batch forgets its meshes when it has this many, as it would if a game animated a pivot.
const MAX_MESHES: usize = 4096;

/// The sheet that a sprite is drawn with. It keeps the last one while another is loading.
#[derive(Component, Default)]
pub(crate) struct SpriteSheet(pub(crate) Option<Arc<Batch>>);

impl SpriteSheet {
    pub(crate) fn get(&self) -> Option<&Sheet> {
        Some(&self.0.as_ref()?.sheet)
    }
}

/// The sprites that have one material.
pub(crate) struct Batch {
    pub sheet: Arc<Sheet>,
    pub variant: Variant,
    pub material: Handle<Extended<SpriteMaterial>>,
    /// The meshes of its solid sprites, with how far each reaches along the axes.
    pub meshes: Mutex<HashMap<MeshKey, (Handle<Mesh>, Vec3)>>,
}

impl Batch {
    /// The mesh of a solid sprite, and how far it reaches along the axes.
    pub fn mesh_of(
        &self,
        sprite: &WorldSprite,
        images: &Assets<Image>,
        assets: &mut Assets<Mesh>,
    ) -> (Handle<Mesh>, Vec3) {
        let mut meshes = self.meshes.lock().unwrap_or_else(PoisonError::into_inner);
        if meshes.len() >= MAX_MESHES {
            meshes.clear();
        }
        let make = || {
            let vertices = Vertices::of(sprite, &self.sheet, images);
            let reach = vertices.reach();
            (assets.add(vertices), reach)
        };
        meshes.entry(MeshKey::of(sprite)).or_insert_with(make).clone()
    }
}

/// What sprites of one sheet must also have in common to share a material.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Variant {
    pub key: SpriteKey,
    pub group: CutGroup,
    pub page: usize,
}
