//! The asset that a map's file becomes.

use std::sync::Arc;

use bevy::prelude::*;

use crate::plan::Plan;

/// A map with its tilesets and their images. A [`TiledMap`](crate::TiledMap) shows one.
///
/// It is loaded from Tiled's `.tmx`, `.tmj`, `.json` and `.world` files. With the feature `ldtk` it is also a whole
/// `.ldtk` project, or the level that a label names, as in `"game.ldtk#Cave"`.
#[derive(Asset, Clone, Debug, Reflect)]
#[reflect(opaque, Clone, Debug)]
#[type_path = "bevy_phigs_tiled"]
pub struct MapFile {
    /// The plan for the default rules.
    pub(crate) plan: Arc<Plan>,
}
