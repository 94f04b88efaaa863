//! Keeping the hero on the ground and out of walls, with a map's own collision or else with Bevy's ray casts.

use std::f32::consts::TAU;

use bevy::{ecs::system::SystemParam, picking::mesh_picking::ray_cast::RayMeshHit, prelude::*};
use bevy_phigs::prelude::*;
use bevy_phigs_tiled::{MapGrid, Walker};
use phigs_demo::Character;

// These lengths are in heights of the hero.
const RADIUS: f32 = 0.22;
/// The highest step that he can climb.
const STEP: f32 = 0.33;
const SPEED: f32 = 1.6;
const GRAVITY: f32 = 12.0;
/// A surface whose normal rises less than this is a wall.
const WALKABLE: f32 = 0.6;

#[derive(Component)]
#[require(Transform, Visibility)]
pub struct Hero {
    pub height: f32,
    /// How fast he walks, where 1 is the speed of his animation and 0 is standing.
    pub pace: f32,
    falling: f32,
}

impl Hero {
    pub const fn new(height: f32) -> Self {
        Self { height, pace: 0.0, falling: 0.0 }
    }
}

/// Marks a mesh of the level. Bevy would otherwise let a ray through a face from behind.
#[derive(Component)]
#[require(RayCastBackfaces)]
pub struct Solid;

#[derive(SystemParam)]
pub struct Obstacles<'w, 's> {
    rays: MeshRayCast<'w, 's>,
    solids: Query<'w, 's, (), With<Solid>>,
}

impl Obstacles<'_, '_> {
    fn cast(&mut self, from: Vec3, way: Dir3) -> Option<RayMeshHit> {
        let is_solid = |mesh| self.solids.contains(mesh);
        let settings = MeshRayCastSettings::default()
            .with_filter(&is_solid)
            .with_visibility(RayCastVisibility::Any);
        self.rays.cast_ray(Ray3d::new(from, way), &settings).first().map(|(_, hit)| hit.clone())
    }

    /// The height of the ground under feet, or up to a step above them. Rays to each side bridge cracks.
    pub fn ground(&mut self, feet: Vec3, height: f32) -> Option<f32> {
        let from = [Vec3::ZERO, vec3(0.05, 0.0, 0.03), vec3(-0.04, 0.0, -0.05)];
        let hits =
            from.map(|aside| self.cast(feet + (aside + Vec3::Y * STEP) * height, Dir3::NEG_Y));
        hits.into_iter().flatten().map(|hit| hit.point.y).reduce(f32::max)
    }

    /// Moves feet out of the walls that are within `radius` heights of the body.
    fn pushed_out(&mut self, mut feet: Vec3, height: f32, radius: f32) -> Vec3 {
        for rise in [STEP, 0.8] {
            for turn in 0..12 {
                let way = Quat::from_rotation_y(turn as f32 * TAU / 12.0) * Dir3::X;
                let wall = self.cast(feet + Vec3::Y * rise * height, way);
                let Some(wall) = wall.filter(|hit| hit.normal.normalize().y.abs() < WALKABLE)
                else {
                    continue;
                };
                let normal = wall.normal.with_y(0.0).normalize_or_zero();
                let inward = normal * normal.dot(*way).signum();
                if wall.distance < radius * height {
                    feet -= inward * (radius * height - wall.distance) * inward.dot(*way);
                }
            }
        }
        feet
    }

    /// The place on the ground that a step leads to.
    fn walk(&mut self, mut feet: Vec3, step: Vec3, height: f32) -> Option<Vec3> {
        // No stride is long enough to pass through a wall.
        let strides = (step.length() / (0.8 * RADIUS * height)).ceil();
        for _ in 0..strides as u32 {
            let next = self.pushed_out(feet + step / strides, height, RADIUS);
            // He stops at the edge of the level, where there is nothing to land on.
            if let Some(ground) = self.ground(next, height) {
                feet = next.with_y(next.y.max(ground));
            }
        }
        Some(feet.with_y(self.ground(feet, height)?))
    }

    /// Whether nothing is over a hero.
    pub fn is_outdoors(&mut self, feet: Vec3, height: f32) -> bool {
        self.cast(feet + Vec3::Y * height, Dir3::Y).is_none()
    }

    /// The lowest floor over a point on which the hero has room to stand.
    pub fn free_floor(&mut self, mut from: Vec3, height: f32) -> Option<Vec3> {
        loop {
            let floor = self.cast(from, Dir3::Y)?;
            from = floor.point + Vec3::Y * 0.01 * height;
            let has_headroom = self.cast(from, Dir3::Y).is_none_or(|hit| hit.distance > height);
            if floor.normal.normalize().y > WALKABLE
                && has_headroom
                && self.pushed_out(from, height, 3.0 * RADIUS) == from
            {
                return Some(floor.point);
            }
        }
    }
}

pub fn walk(
    time: Res<Time>,
    camera: Single<(&PhigsView, &RigIntent)>,
    hero: Single<(&mut Hero, Option<&mut Character>, &mut Transform)>,
    (mut obstacles, map): (Obstacles, Option<Single<&MapGrid>>),
) {
    let ((view, intent), (mut hero, character, mut pose)) = (*camera, hero.into_inner());
    let (height, seconds, start) = (hero.height, time.delta_secs(), pose.translation);
    let way = view.ground_direction(vec2(intent.movement.x, -intent.movement.z));
    let pace = if intent.sprint { 2.0 } else { 1.0 };
    let step = way.map_or(Vec3::ZERO, |way| way * SPEED * pace * height * seconds);
    let floor = match map {
        // A map's gaps are one cell wide and high whatever the hero's size, so he has the default one there.
        Some(map) => Some(map.walk(Walker::default(), start, step)),
        None => obstacles.walk(start, step, height),
    };
    if let Some(way) = way {
        // A glTF model faces +Z.
        pose.rotation.smooth_nudge(&Quat::from_rotation_y(way.x.atan2(way.z)), 14.0, seconds);
    }
    let Some(floor) = floor else { return };
    pose.translation = floor.with_y(start.y);
    let is_moving = (pose.translation - start).xz().length() > 0.1 * SPEED * height * seconds;
    hero.pace = if is_moving { pace } else { 0.0 };
    character.into_iter().for_each(|mut character| character.pace = hero.pace);

    hero.falling += GRAVITY * height * seconds;
    pose.translation.y -= hero.falling * seconds;
    if pose.translation.y <= floor.y {
        (pose.translation.y, hero.falling) = (floor.y, 0.0);
    }
}

/// Brings a perspective eye out of a house, which is wherever it has something over it. A wall that only stands
/// between it and the hero is left to `SeeThrough`.
pub fn keep_eye_outdoors(In(line): In<Sightline>, mut obstacles: Obstacles) -> Option<f32> {
    obstacles.cast(line.ray.get_point(line.length), Dir3::Y)?;
    Some(obstacles.cast(line.ray.origin, line.ray.direction)?.distance)
}
