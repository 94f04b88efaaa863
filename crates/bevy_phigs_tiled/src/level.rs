//! One level of a map that is a whole world.

use bevy::prelude::*;

use crate::properties::MapProperties;

/// A level of an LDtk project, or a map of a Tiled world. See [`TiledMap::levels`](crate::TiledMap::levels).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct MapLevel {
    /// Its identifier in LDtk, or the path of its file from the folder of the Tiled world.
    pub name: String,
    /// Its first cell in the whole map, and its last.
    pub cells: IRect,
    /// Its fields in LDtk, or its properties in Tiled.
    pub properties: MapProperties,
}
