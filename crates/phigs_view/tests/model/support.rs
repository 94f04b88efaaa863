//! Random views and comparisons for the tests.

use fastrand::Rng;
use phigs_view::{ViewKind, ViewSpec, glam::*};

#[path = "../data/openphigs.rs"]
mod openphigs;
pub use openphigs::{Row, rows};

pub fn book_view(name: &str) -> ViewSpec {
    rows().into_iter().find(|row| row.name == name).unwrap().view
}

pub fn between(rng: &mut Rng, low: f32, high: f32) -> f32 {
    low + rng.f32() * (high - low)
}

pub fn point(rng: &mut Rng, reach: f32) -> Vec3 {
    Vec3::from_array([(); 3].map(|()| between(rng, -reach, reach)))
}

/// A valid view with both clipping planes.
pub fn random_view(rng: &mut Rng) -> ViewSpec {
    let vpn = point(rng, 3.0);
    let corner = point(rng, 15.0);
    let front = between(rng, -3.0, 6.0);
    ViewSpec::default()
        .with_kind(if rng.bool() { ViewKind::Parallel } else { ViewKind::Perspective })
        .with_vrp(point(rng, 40.0))
        .with_vpn(vpn)
        .with_vup(vpn.cross(point(rng, 1.0)).normalize() + vpn * rng.f32())
        .with_prp(point(rng, 15.0).with_z(between(rng, 10.0, 40.0)))
        .with_window(
            corner.x,
            corner.x + between(rng, 2.0, 30.0),
            corner.y,
            corner.y + between(rng, 2.0, 30.0),
        )
        .with_view_plane(between(rng, -3.0, 3.0))
        .with_front(front)
        .with_back(front - between(rng, 2.0, 50.0))
}

pub fn cube_corners() -> [Vec3; 8] {
    std::array::from_fn(|i| vec3((i & 1) as f32, (i >> 1 & 1) as f32, (i >> 2) as f32))
}

#[track_caller]
pub fn assert_near(actual: Vec3, expected: Vec3, tolerance: f32) {
    assert!(actual.abs_diff_eq(expected, tolerance), "{actual} is not {expected}");
}
