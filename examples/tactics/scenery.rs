//! The trees, the rocks and the braziers, which are sprites that stand on the columns.

use bevy::{light::NotShadowCaster, prelude::*};
use bevy_phigs::prelude::*;
use bevy_phigs_tiled::{MapLoaded, TiledMap};

use super::{
    board::{Board, Occupies},
    hills::{self, CELLS, LAYER, RUIN},
    units::STARTS,
};

const BRAZIERS: [IVec2; 4] = [RUIN, ivec2(9, 12), ivec2(15, 16), ivec2(14, 5)];
const LUMENS: f32 = 110_000.0;
// The frames of `props.png`. A brazier has three.
const PINE: usize = 0;
const TREES: [usize; 2] = [1, 2];
const ROCK: usize = 3;
const BRAZIER: usize = 4;

pub fn spawn(
    loaded: On<MapLoaded>,
    mut commands: Commands,
    (board, map): (Board, Single<&TiledMap>),
    (assets, mut layouts): (Res<AssetServer>, ResMut<Assets<TextureAtlasLayout>>),
) {
    if loaded.is_reload {
        return;
    }
    let layout = layouts.add(TextureAtlasLayout::from_grid(uvec2(32, 48), 7, 1, None, None));
    let sheet = WorldSprite::from_atlas(assets.load("tactics/props.png"), layout.into());
    let sheet = sheet.with_pixels_per_unit(board.grid().pixels_per_unit());
    let standing = |cell| (Occupies(cell), Transform::from_translation(board.top_of(cell)));
    for cell in BRAZIERS {
        let light = PointLight { color: Color::srgb(1.0, 0.62, 0.28), range: 6.0, ..default() };
        let flames = (
            sheet.clone().with_unlit(true),
            SpriteAnimation::new(BRAZIER..BRAZIER + 3, 8.0),
            NotShadowCaster,
        );
        commands
            .spawn((standing(cell), flames))
            .with_child((light, Transform::from_xyz(0.0, 1.1, 0.0)));
    }

    let cells = (0..=CELLS.max.y).flat_map(|y| (0..=CELLS.max.x).map(move |x| ivec2(x, y)));
    let is_clear =
        |cell: &IVec2| BRAZIERS.iter().chain(&STARTS).all(|it| it.chebyshev_distance(*cell) > 1);
    for cell in cells.filter(is_clear) {
        let Some(tile) = map.tile(LAYER, cell).filter(|&tile| hills::is_grassy(tile)) else {
            continue;
        };
        // Trees at the back hide nothing.
        let share = if cell.min_element() < 3 { 0.3 } else { 0.06 };
        let frame = match hills::random(cell + 90) / share {
            ..1.0 if tile.height() > 4 => PINE,
            ..0.55 => TREES[0],
            ..1.0 => TREES[1],
            ..1.2 => ROCK,
            _ => continue,
        };
        commands.spawn((standing(cell), sheet.clone().with_frame(frame)));
    }
}

pub fn flicker(time: Res<Time>, lights: Query<(&mut PointLight, &GlobalTransform)>) {
    for (mut light, pose) in lights {
        let phase = 9.0 * time.elapsed_secs() + pose.translation().x;
        light.intensity = LUMENS * (1.0 + 0.04 * (phase.sin() + (1.7 * phase).sin()));
    }
}
