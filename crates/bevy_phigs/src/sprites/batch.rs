//! The sprites that share a material, and so are drawn together.

use std::sync::Arc;

use bevy::prelude::*;

use super::{
    material::{SpriteKey, SpriteMaterial},
    sheet::Sheet,
};
use crate::materials::{cut_group::CutGroup, extension::Extended};

/// The sheet that a sprite is drawn with. It keeps the last one while another is loading.
#[derive(Component, Default)]
pub(crate) struct SpriteSheet(pub(super) Option<Arc<Batch>>);

impl SpriteSheet {
    pub(super) fn get(&self) -> Option<&Sheet> {
        Some(&self.0.as_ref()?.sheet)
    }
}

/// The sprites that have one material.
pub(super) struct Batch {
    pub sheet: Arc<Sheet>,
    pub variant: Variant,
    pub material: Handle<Extended<SpriteMaterial>>,
}

/// What sprites of one sheet must also have in common to share a material.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Variant {
    pub key: SpriteKey,
    pub group: CutGroup,
    pub page: usize,
}
