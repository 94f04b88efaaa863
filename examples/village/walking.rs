//! Walking on the map's tiles: up its steps, over its bridge and under it.

use bevy::prelude::*;
use bevy_phigs::prelude::*;
use bevy_phigs_tiled::{MapGrid, Walker};

/// He is 24 of the map's pixels high, and climbs steps of 10.
const BODY: Walker = Walker { radius: 0.25, height: 1.22, step_height: 0.51, object: None };
// These are in cells a second.
const FALLING_SPEED: f32 = 6.0;
const SPEED: f32 = 3.5;

#[derive(Component, Default)]
pub struct Hero {
    /// The place that was clicked, which he walks straight towards.
    goal: Option<Vec3>,
}

pub fn walk(
    time: Res<Time>,
    camera: Single<(&PhigsView, &RigIntent)>,
    mut clicks: MessageReader<RigClick>,
    grid: Single<&MapGrid>,
    hero: Single<(&mut Hero, &mut Transform, &mut BakedSprite)>,
) {
    let (view, intent) = *camera;
    let (mut hero, mut pose, mut sprite) = hero.into_inner();
    let (start, seconds) = (pose.translation, time.delta_secs().min(0.1));
    let keys = view.ground_direction(vec2(intent.movement.x, -intent.movement.z));
    let clicked =
        clicks.read().last().and_then(|click| Some(grid.hit_under(view, click.position)?.point));
    let is_far = |goal: &Vec3| goal.xz().distance(start.xz()) > SPEED * seconds;
    hero.goal = clicked.or(hero.goal).filter(|goal| keys.is_none() && is_far(goal));

    let way = keys.or_else(|| Dir3::new((hero.goal? - start).with_y(0.0)).ok());
    way.into_iter().for_each(|way| pose.look_to(way, Vec3::Y));
    let floor = grid.walk(BODY, start, way.map_or(Vec3::ZERO, |way| way * SPEED * seconds));
    pose.translation = floor.with_y(floor.y.max(start.y - FALLING_SPEED * seconds));
    let is_moving = floor.xz().distance(start.xz()) > 0.1 * SPEED * seconds;
    hero.goal = hero.goal.filter(|_| is_moving);
    sprite.play(if is_moving { "walk" } else { "idle" });
}
