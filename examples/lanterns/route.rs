//! Collision, and finding a way to where the player clicked.

use std::collections::{HashMap, VecDeque};

use bevy::prelude::*;

use super::level::Level;

const RADIUS: f32 = 0.3;
pub const STEPS: [IVec2; 4] = [IVec2::X, IVec2::Y, IVec2::NEG_X, IVec2::NEG_Y];

/// `position`, pushed out of whatever the player's circle would overlap there.
fn pushed_clear(level: &Level, mut position: Vec2) -> Vec2 {
    let own = position.round().as_ivec2();
    // Sides before corners, or the player would catch on the seams of a straight wall.
    let around = [IVec2::ZERO].into_iter().chain(STEPS).chain(STEPS.map(|step| step + step.perp()));
    for tile in around.map(|step| own + step) {
        let Some(half) = level.obstacle(tile) else { continue };
        let away = position - position.clamp(tile.as_vec2() - half, tile.as_vec2() + half);
        position += away.normalize_or_zero() * (RADIUS - away.length()).max(0.0);
    }
    position
}

/// Where a step ends, sliding along obstacles. It is taken in parts too short to pass through one.
pub fn walk(level: &Level, from: Vec2, step: Vec2) -> Vec2 {
    let parts = (step.length() / 0.1).ceil();
    (0..parts as u32).fold(from, |at, _| pushed_clear(level, at + step / parts))
}

/// Every tile that can be walked to from `start`, with the tile before it on a shortest way.
pub fn flood(level: &Level, start: IVec2) -> HashMap<IVec2, IVec2> {
    let (mut previous, mut open) = (HashMap::from([(start, start)]), VecDeque::from([start]));
    while let Some(tile) = open.pop_front() {
        for next in STEPS.map(|step| tile + step) {
            if level.obstacle(next).is_none() && !previous.contains_key(&next) {
                previous.insert(next, tile);
                open.push_back(next);
            }
        }
    }
    previous
}

/// The corners of a way to the reachable tile nearest `goal`, last first.
pub fn plan(level: &Level, from: Vec2, goal: Vec2) -> Vec<Vec2> {
    let start = from.round().as_ivec2();
    let previous = flood(level, start);
    let cost = |tile: &IVec2| tile.as_vec2().distance(goal) + tile.as_vec2().distance(from) / 100.0;
    let end = previous.keys().copied().min_by(|a, b| cost(a).total_cmp(&cost(b)));
    let tiles =
        std::iter::successors(end, |tile| Some(previous[tile]).filter(|&before| before != start));
    let tiles: Vec<Vec2> = tiles.map(|tile| tile.as_vec2()).collect();

    // From each corner, head for the furthest tile that a straight walk reaches untouched.
    let is_clear = |a: Vec2, b: Vec2| {
        let samples = (a.distance(b) / 0.1).ceil() as u32;
        (1..=samples).map(|i| a.lerp(b, i as f32 / samples as f32)).all(|at| {
            level.obstacle(at.round().as_ivec2()).is_none() && pushed_clear(level, at) == at
        })
    };
    let (mut corners, mut at, mut rest) = (Vec::new(), from, &tiles[..]);
    while !rest.is_empty() {
        let next = rest.iter().position(|&tile| is_clear(at, tile)).unwrap_or(rest.len() - 1);
        (at, rest) = (rest[next], &rest[..next]);
        corners.insert(0, at);
    }
    corners
}
