//! The examples' scenes, and the props that they are built from.

pub mod figure;
pub mod hamlet;
pub mod hamlet_details;
pub mod house;
mod props;
pub(crate) mod surfaces;
pub mod tables;
pub mod track;

use bevy::prelude::*;

pub use props::{Props, polygons};

/// The background.
pub const SKY: Color = Color::srgb(0.74, 0.83, 0.9);
/// Lawns.
pub const GRASS: Color = Color::srgb(0.47, 0.64, 0.36);
/// Foliage.
pub const LEAVES: Color = Color::srgb(0.22, 0.47, 0.3);
/// Walls.
pub const PLASTER: Color = Color::srgb(0.95, 0.89, 0.76);
/// Roofs.
pub const TILES: Color = Color::srgb(0.76, 0.31, 0.22);
/// Towers and garden walls.
pub const STONE: Color = Color::srgb(0.62, 0.62, 0.64);
/// Doors, beams and trunks.
pub const TIMBER: Color = Color::srgb(0.4, 0.26, 0.17);
/// Paths.
pub const SAND: Color = Color::srgb(0.82, 0.73, 0.55);
/// Windows and water.
pub const GLASS: Color = Color::srgb(0.3, 0.53, 0.72);
