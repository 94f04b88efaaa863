//! The map: a height and a tile for each cell, from a function.

use bevy::prelude::*;
use bevy_phigs_tiled::{MapRules, MapTile, TileError, TileGrid, TiledMap};

pub const LAYER: &str = "Ground";
pub const CELLS: IRect = IRect { min: IVec2::ZERO, max: ivec2(17, 17) };
/// The middle of the ruin.
pub const RUIN: IVec2 = ivec2(6, 5);

const GRASS: MapTile = MapTile::new(0, 0);
const FLOWERS: MapTile = MapTile::new(0, 1);
const MOOR: MapTile = MapTile::new(0, 2);
const EARTH: MapTile = MapTile::new(0, 3);
const ROCK: MapTile = MapTile::new(0, 4);
const SAND: MapTile = MapTile::new(0, 5);
const WATER: MapTile = MapTile::new(0, 6);
const PAVING: MapTile = MapTile::new(0, 7);

pub fn map(tiles: Handle<Image>) -> Result<TiledMap, TileError> {
    let grid = TileGrid::isometric(uvec2(32, 16)).with_tile_size(uvec2(32, 24));
    let rules = [GRASS, FLOWERS, MOOR, SAND]
        .into_iter()
        .fold(MapRules::default(), |rules, top| rules.with_fill(top, EARTH));
    TiledMap::from_image(tiles, grid)
        .with_rules(rules)
        .with_layer(LAYER, CELLS, |cell| Some(column(cell)))
}

pub fn is_water(tile: MapTile) -> bool {
    tile.id() == WATER.id()
}

pub fn is_grassy(tile: MapTile) -> bool {
    tile.id() <= MOOR.id()
}

/// A number from 0 to 1 that is always the same for a cell.
pub fn random(cell: IVec2) -> f32 {
    let bits =
        (cell.x as u32).wrapping_mul(0x9e37_79b1) ^ (cell.y as u32).wrapping_mul(0x85eb_ca6b);
    f32::from(((bits ^ bits >> 15).wrapping_mul(0x2c1b_3c6d) >> 16) as u16) / 65_536.0
}

fn column(cell: IVec2) -> MapTile {
    let at = cell.as_vec2();
    let hill =
        |top: Vec2, radius: f32, height: f32| height * (-(at.distance(top) / radius).powi(2)).exp();
    let land = 3.0
        + hill(RUIN.as_vec2(), 5.0, 5.0)
        + hill(vec2(0.0, 14.0), 3.5, 5.0)
        + hill(vec2(15.0, 0.0), 3.5, 4.0);
    let from_river =
        (at.y - 18.5 + 0.62 * at.x - 4.0 * (1.0 - at.x / 17.0) - 1.3 * (0.55 * at.x).sin() - 2.0)
            .abs();
    let from_ruin = (cell - RUIN).abs();
    match from_ruin.max_element() {
        // The walls are highest at the corners, and have fallen in the middle of each side.
        2 if from_ruin.min_element() > 0
            && (cell.cmplt(RUIN).any() || from_ruin.min_element() == 2) =>
        {
            PAVING.with_height(7 + from_ruin.min_element() as u8 * 2 - u8::from(random(cell) < 0.4))
        }
        ..=2 => PAVING.with_height(7),
        _ if from_river < 1.3 && cell.x == 11 => PAVING.with_height(3),
        _ if from_river < 1.3 => WATER.with_height(1),
        _ if from_river < 2.2 => SAND.with_height(2),
        _ => {
            let height = (land + 0.7 * random(cell)) as u8;
            let top = match height {
                7.. if cell.x < 3 || cell.x > 12 => ROCK,
                5.. => MOOR,
                _ if random(cell + 40) < 0.2 => FLOWERS,
                _ => GRASS,
            };
            top.with_height(height)
        }
    }
}
