//! The planes that end an opening: the ground under the target, and upright planes behind it.
//!
//! Each plane has the viewer and nearly all of the target in front of it. So whatever hides the target
//! is in front of them all, while the floor and the walls behind it are not.

use std::f32::consts::FRAC_PI_4;

use bevy::prelude::*;

use super::{body::Body, scene::Scene};
use crate::geometry::{
    Placed,
    bounds::{Box3, distance},
    crossings, height_below,
};

/// The ground, and then the planes behind the target.
pub(super) const PLANES: usize = 5;
/// A plane that has everything in front of it.
pub(super) const NO_PLANE: Vec4 = Vec4::W;

// These lengths are shares of the target's size.
/// The ground is followed outwards in four strides of this length, each of which may rise as much.
const STRIDE: f32 = 0.16;
/// Ground that differs by less than this is level.
const ROUGHNESS: f32 = 0.025;
/// How far the cut stays above the ground.
const ABOVE_GROUND: f32 = 0.01;
/// How far the cut reaches behind the target, if no wall is there.
const BEHIND: f32 = 0.3;
/// How far the cut stays from a wall behind the target, which may have bumps.
const BEFORE_WALL: f32 = 0.06;

/// This share of the target's picture may be left inside a wall behind it, as the tip of a sword often is.
const BURIED: f32 = 0.02;

/// How far behind the target's centre each plane was in the last frame, by its compass direction.
pub(super) type Depths = [f32; 8];

/// The rigid meshes round a target, apart from its own.
pub(super) fn surroundings<'a>(body: &Body, scene: &Scene<'a, '_, '_>) -> Vec<Placed<'a>> {
    let region = Box3::new(body.center, vec3(1.2, 2.0, 1.2) * body.size).planes();
    let index = &scene.world.geometry.index;
    scene.meshes_in(&region, |mesh| index.is_rigid(mesh) && !body.parts.contains(&mesh))
}

/// A point in a target that is above its floor, even if its sword is in the ground.
pub(super) fn knee(body: &Body) -> Vec3 {
    body.center.with_y(body.center.y.min(body.bottom + 0.25 * body.size))
}

/// The height of the floor under a target, unless it is high in the air.
pub(super) fn floor(body: &Body, meshes: &[Placed]) -> Option<f32> {
    height_below(meshes, knee(body), body.size)
}

/// A plane just above the ground that the target stands on, or at its feet if it is in the air.
pub(super) fn ground(body: &Body, meshes: &[Placed]) -> Vec4 {
    let size = body.size;
    let feet = body.center.with_y(floor(body, meshes).unwrap_or(body.bottom));
    let mut offsets = Vec::new();
    for compass in 0..8 {
        let (stride, mut at) = (direction(compass) * STRIDE * size, feet);
        for _ in 0..4 {
            // A ray that starts inside a wall or a crate leaves it, or finds the floor under it.
            let from = at + Vec3::Y * STRIDE * size;
            if !crossings(meshes, from, stride, 1.0).is_empty() {
                break;
            }
            let Some(y) = height_below(meshes, from + stride, 2.0 * STRIDE * size) else { break };
            at = (at + stride).with_y(y);
            offsets.push(at - feet);
        }
    }
    let (slope, lift) = fit_ground(&offsets, ROUGHNESS * size);
    let normal = vec3(-slope.x, 1.0, -slope.y).normalize();
    normal.extend(-normal.dot(feet + Vec3::Y * (lift + ABOVE_GROUND * size)))
}

/// The slope in x and z of a plane that lies over these points of the ground, and its height over the
/// origin. A floor that is mostly level counts as level, whatever lies about on it.
fn fit_ground(points: &[Vec3], roughness: f32) -> (Vec2, f32) {
    let level = || points.iter().filter(|point| point.y.abs() < roughness);
    if level().count() * 10 >= points.len() * 7 {
        return (Vec2::ZERO, level().map(|point| point.y).fold(0.0, f32::max));
    }
    let (mut moments, mut rises) = (Mat2::IDENTITY * roughness * roughness, Vec2::ZERO);
    for point in points {
        moments += Mat2::from_cols(point.xz() * point.x, point.xz() * point.z);
        rises += point.xz() * point.y;
    }
    let slope = moments.inverse() * rises;
    let heights = || points.iter().map(|point| point.y - slope.dot(point.xz()));
    let (lowest, highest) = (heights().fold(0.0, f32::min), heights().fold(0.0, f32::max));
    // The edge of a stair may lie between two of the points.
    (slope, highest + 0.3 * (highest - lowest))
}

/// One of eight level directions. Most walls face one of them.
fn direction(compass: usize) -> Vec3 {
    let (x, z) = (compass as f32 * FRAC_PI_4).sin_cos();
    vec3(x, 0.0, z)
}

/// Upright planes behind the target that face the viewer. They keep a share of their last `depths`.
pub(super) fn behind(
    body: &Body,
    toward: Vec3,
    meshes: &[Placed],
    depths: &mut Depths,
    keep: f32,
) -> [Vec4; PLANES - 1] {
    let first = (toward.x.atan2(toward.z) / FRAC_PI_4).floor() as i32 - 1;
    let last_depths = std::mem::take(depths);
    // Seen from straight above, nothing upright is behind the target, so the planes lie down.
    let steepness = EaseFunction::SmoothStep.sample_clamped((toward.y.abs() - 0.8) / 0.17);
    std::array::from_fn(|i| {
        let compass = (first + i as i32).rem_euclid(8) as usize;
        let normal = direction(compass).lerp(toward, steepness).normalize();
        let extents = body.points.iter().map(|point| normal.dot(body.center - *point));
        let mut extents: Vec<_> = extents.zip(body.shares.iter().copied()).collect();
        extents.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        let mut buried = 0.0;
        let most = extents.iter().find(|(_, share)| {
            buried += share;
            buried > BURIED
        });
        let (most, roomy) = (most.map_or(0.0, |it| it.0), extents[0].0 + BEHIND * body.size);

        let wall = |aside: f32| {
            let from = body.center + normal.cross(Vec3::Y) * aside * body.size;
            let first = crossings(meshes, from, -normal, 2.0 * roomy).first().copied();
            first.filter(|_| steepness < 0.5).map(|wall| wall.distance - BEFORE_WALL * body.size)
        };
        // A plane that is seen nearly edge-on would only narrow the opening, so it is kept out of the way
        // unless a wall runs along it.
        let wanted = if normal.dot(toward) > 0.4 * toward.xz().length() {
            wall(0.0).map_or(roomy, |wall| wall.min(roomy))
        } else {
            let ends = wall(-0.2).zip(wall(0.2)).filter(|(a, b)| (a - b).abs() < 0.1 * body.size);
            ends.map_or(4.0 * roomy, |(a, b)| a.min(b))
        };
        let last = Some(last_depths[compass]).filter(|&last| last > 0.0);
        depths[compass] = last.map_or(wanted, |last| wanted.lerp(last, keep)).max(most + 1e-4);
        normal.extend(depths[compass] - normal.dot(body.center))
    })
}

/// Whether a plane has the viewer in front of it. The floor is in the way of a view from below.
pub(super) fn faces_viewer(plane: Vec4, toward: Vec3, eye: Option<Vec3>) -> bool {
    eye.map_or(plane.xyz().dot(toward) > -0.01, |eye| distance(plane, eye) > 0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ground_of(height: impl Fn(Vec3) -> f32) -> (Vec2, f32) {
        let places = (0..32).map(|i| direction(i % 8) * (i / 8 + 1) as f32 * 0.3);
        fit_ground(&places.map(|at| at.with_y(height(at))).collect::<Vec<_>>(), 0.05)
    }

    #[test]
    fn a_ramp_gives_its_slope_and_a_cluttered_floor_stays_level() {
        let (slope, lift) = ground_of(|at| 0.5 * at.x - 0.2 * at.z);
        assert!(slope.abs_diff_eq(vec2(0.5, -0.2), 1e-3) && lift < 1e-3, "{slope} {lift}");
        assert_eq!(ground_of(|at| if at.x > 0.8 { 0.2 } else { 0.0 }), (Vec2::ZERO, 0.0));
    }
}
