//! Walking on the map's tiles: up its steps, over its bridge and under it.

use bevy::prelude::*;
use bevy_phigs::prelude::*;
use bevy_phigs_tiled::{MapGrid, TiledMap};

// These heights are in the map's pixels, as its properties are.
const HERO_HEIGHT: f32 = 24.0;
/// The highest step that he can climb.
const STEP: f32 = 10.0;
// These are in cells.
const RADIUS: f32 = 0.25;
const SPEED: f32 = 3.5;

#[derive(Component, Default)]
pub struct Hero {
    /// The height of his feet.
    level: f32,
    /// The place that was clicked, which he walks straight towards.
    goal: Option<Vec3>,
}

/// The height at which feet that are at `level` would stand in a cell. Returns `None` if it is blocked.
fn floor(map: &TiledMap, cell: IVec2, level: f32) -> Option<f32> {
    map.tile("Ground", cell)?;
    let mut floor = 0f32;
    for (name, layer) in map.layers() {
        let Some(tile) = map.tile(name, cell).and_then(|tile| map.tile_properties(tile)) else {
            continue;
        };
        let bottom = layer.number("elevation").unwrap_or_default();
        let top = bottom + tile.number("height").unwrap_or_default();
        if tile.flag("solid") == Some(true) || top > level + STEP && bottom < level + HERO_HEIGHT {
            return None;
        } else if top <= level + STEP {
            floor = floor.max(top);
        }
    }
    Some(floor)
}

pub fn walk(
    time: Res<Time>,
    camera: Single<(&PhigsView, &RigIntent)>,
    mut clicks: MessageReader<RigClick>,
    map: Single<(&TiledMap, &MapGrid)>,
    hero: Single<(&mut Hero, &mut Transform, &mut BakedSprite)>,
) {
    let ((view, intent), (map, grid)) = (*camera, *map);
    let (mut hero, mut pose, mut sprite) = hero.into_inner();
    let (start, seconds) = (pose.translation, time.delta_secs().min(0.1));
    let keys = view.ground_direction(vec2(intent.movement.x, -intent.movement.z));
    let clicked = clicks.read().last().and_then(|click| view.ground_point(click.position, start.y));
    let is_far = |goal: &Vec3| goal.xz().distance(start.xz()) > SPEED * seconds;
    hero.goal = clicked.or(hero.goal).filter(|goal| keys.is_none() && is_far(goal));

    if let Some(way) = keys.or_else(|| Dir3::new((hero.goal? - start).with_y(0.0)).ok()) {
        pose.look_to(way, Vec3::Y);
        // Moving along one axis at a time lets him slide along a wall.
        for axis in [Vec3::X, Vec3::Z] {
            let next = pose.translation + axis * way.dot(axis) * SPEED * seconds;
            let corners = [vec3(1.0, 0.0, 1.0), vec3(1.0, 0.0, -1.0)].map(|corner| corner * RADIUS);
            let cells = corners
                .into_iter()
                .flat_map(|it| [next + it, next - it])
                .map(|at| grid.cell_at(at));
            let floors: Option<Vec<_>> = cells.map(|cell| floor(map, cell, hero.level)).collect();
            if let Some(floors) = floors {
                (pose.translation, hero.level) = (next, floors.into_iter().fold(0.0, f32::max));
            }
        }
    }
    let is_moving = pose.translation.distance(start) > 0.1 * SPEED * seconds;
    hero.goal = hero.goal.filter(|_| is_moving);
    sprite.play(if is_moving { "walk" } else { "idle" });
    let height = grid.height(hero.level);
    pose.translation.y = height.max(start.y - 6.0 * seconds);
}
