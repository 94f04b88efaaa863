//! The asset that a map's file becomes.

use std::sync::Arc;

use bevy::prelude::*;

use crate::plan::Plan;

/// A `.tmx` file, with its tilesets and their images. A [`TiledMap`](crate::TiledMap) shows one.
#[derive(Asset, Clone, Debug, Reflect)]
#[reflect(opaque, Clone, Debug)]
#[type_path = "bevy_phigs_tiled"]
pub struct MapFile {
    /// The plan for the default rules.
    pub(crate) plan: Arc<Plan>,
}
