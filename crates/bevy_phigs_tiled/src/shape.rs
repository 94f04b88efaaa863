//! The shape of a tile, and the other settings that a game can give it from code.

use bevy::{math::CompassQuadrant, prelude::*};

/// The solid that a tile is a picture of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Reflect)]
#[reflect(Debug, Clone, PartialEq)]
#[non_exhaustive]
#[type_path = "bevy_phigs_tiled"]
pub enum TileShape {
    /// Level ground.
    Floor,
    /// A standing picture, as of a tree. It does not block by itself.
    Upright,
    /// A thin wall along the map's rows.
    WallX,
    /// A thin wall along the map's columns.
    WallZ,
    /// A box, which a hero can stand on.
    Box,
    /// A slope that covers its cell, and that a hero can walk up.
    Ramp,
}

/// The settings of a rule. One that is `None`, as all are by default, stays as the map has it. Heights are in the map's
/// pixels, up the screen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Reflect)]
#[reflect(Default, Debug, Clone, PartialEq)]
#[type_path = "bevy_phigs_tiled"]
pub struct TileSettings {
    /// The solid that the tile is a picture of.
    pub shape: Option<TileShape>,
    /// The height of a box or a ramp. It makes a tile that has no shape a box.
    pub height: Option<f32>,
    /// How far above the ground its base is.
    pub elevation: Option<f32>,
    /// The side of a ramp that is high. North is towards the map's first row, and west towards its first column.
    pub rises: Option<CompassQuadrant>,
    /// Whether it blocks the hero.
    pub is_solid: Option<bool>,
    /// Whether it fades while the hero is under it.
    pub is_roof: Option<bool>,
}

impl From<TileShape> for TileSettings {
    fn from(shape: TileShape) -> Self {
        Self { shape: Some(shape), ..default() }
    }
}
