//! The tiles of a map with their pictures, until those are packed into its atlas.

use bevy::{platform::collections::HashMap, prelude::*};
use image::RgbaImage;

use crate::{
    error::MapError,
    tile::{MapTile, Tile},
};

/// The most tiles that a map may have, counting each frame of an animated one.
pub(crate) const MAX_FRAMES: usize = 500_000;
/// The side of the largest texture that WebGPU promises.
pub(crate) const USUAL_SIDE: i32 = 8192;
/// The atlas is at most twice that wide, and as high.
pub(crate) const MAX_TEXELS: u64 = 2 * USUAL_SIDE.pow(2) as u64;

#[derive(Default)]
pub(crate) struct TileStore {
    pub tiles: Vec<Tile>,
    /// The frames of each tile.
    pub frames: Vec<Vec<RgbaImage>>,
    /// The place in `tiles` of each tile of a tileset that is not flipped.
    pub numbers: HashMap<MapTile, usize>,
    /// The first of the tiles that the map does not use, which are there for a game to set.
    pub first_spare: Option<usize>,
    /// Whether some tile of some tileset is not here.
    pub is_partial: bool,
    /// How many frames the tiles have together, and how many texels those have.
    totals: (usize, u64),
}

impl TileStore {
    /// Counts so many frames of this size against the limits, before they take any memory.
    pub fn count(&mut self, frames: usize, size: UVec2) -> Result<(), MapError> {
        let texels = size.as_u64vec2().element_product().saturating_mul(frames as u64);
        self.totals = (self.totals.0.saturating_add(frames), self.totals.1.saturating_add(texels));
        match self.totals {
            (count, _) if count > MAX_FRAMES => Err(MapError::TooManyTiles),
            (_, texels) if texels > 2 * MAX_TEXELS => Err(MapError::AtlasTooLarge),
            _ => Ok(()),
        }
    }

    /// Adds a tile whose frames have been [counted](Self::count), and returns its number.
    pub fn push(&mut self, mut tile: Tile, frames: Vec<RgbaImage>) -> usize {
        tile.size = UVec2::from(frames[0].dimensions()).as_ivec2();
        self.tiles.push(tile);
        self.frames.push(frames);
        self.tiles.len() - 1
    }

    /// Counts and adds a tile that has one picture, and returns its number.
    pub fn add_still(&mut self, tile: Tile, picture: RgbaImage) -> Result<usize, MapError> {
        self.count(1, picture.dimensions().into())?;
        Ok(self.push(Tile { frames: vec![default()], ..tile }, vec![picture]))
    }
}
