//! The shape of the street and the yard. The street runs along x, and the viewer is on the side of +z.

use bevy::prelude::*;

/// The picture's edges stop at these points.
pub const STREET_ENDS: [Vec3; 2] = [vec3(-7.0, 0.0, 0.0), vec3(83.0, 0.0, 0.0)];
/// In x and z, as are the other rectangles.
pub const YARD: Rect = Rect { min: vec2(80.5, -6.0), max: vec2(98.5, 5.0) };
pub const TRENCH: [f32; 2] = [51.5, 53.7];
pub const TRENCH_FLOOR: f32 = -1.6;
/// The houses' fronts are at this z.
pub const FRONTS: f32 = -5.5;
/// Nobody walks nearer to the viewer than this z, in the street.
const NEAR_SIDE: f32 = 3.4;
/// A fighter walks up a step of this height without jumping.
const STEP: f32 = 0.3;
const RADIUS: f32 = 0.3;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Road,
    Pavement,
    Concrete,
    Crate,
    Van,
    Wall,
}

/// A box that can be stood on or bumped into: its kind, its x and z from and to, and the height of its top.
pub struct Solid(pub Kind, pub [f32; 2], pub [f32; 2], pub f32);

pub const SOLIDS: &[Solid] = &[
    Solid(Kind::Road, [-30.0, TRENCH[0]], [FRONTS, 4.0], 0.0),
    Solid(Kind::Road, [TRENCH[1], 80.0], [FRONTS, 4.0], 0.0),
    Solid(Kind::Pavement, [-30.0, TRENCH[0]], [FRONTS, -3.9], 0.18),
    Solid(Kind::Pavement, [TRENCH[1], 79.5], [FRONTS, -3.9], 0.18),
    Solid(Kind::Pavement, [-30.0, TRENCH[0]], [4.0, 16.0], 0.18),
    Solid(Kind::Pavement, [TRENCH[1], 79.5], [4.0, 16.0], 0.18),
    Solid(Kind::Crate, [24.6, 26.0], [FRONTS, -4.0], 2.1),
    Solid(Kind::Crate, [24.8, 26.0], [-3.9, -2.5], 1.0),
    Solid(Kind::Crate, [24.5, 25.8], [-2.4, -1.0], 1.0),
    Solid(Kind::Crate, [24.8, 26.1], [-0.9, 0.6], 0.9),
    Solid(Kind::Crate, [24.6, 25.8], [0.7, 2.1], 1.0),
    Solid(Kind::Crate, [24.9, 26.1], [2.2, 3.7], 0.8),
    Solid(Kind::Van, [29.0, 33.4], [1.7, 3.7], 2.3),
    Solid(Kind::Wall, [79.5, 80.3], [-6.8, -1.8], 2.2),
    Solid(Kind::Wall, [79.5, 80.3], [1.8, 5.8], 2.2),
    Solid(Kind::Wall, [80.3, 99.5], [-6.8, -6.0], 2.2),
    Solid(Kind::Wall, [98.7, 99.5], [-6.0, 5.8], 2.2),
    Solid(Kind::Wall, [80.3, 98.7], [5.2, 5.8], 1.9),
    Solid(Kind::Concrete, [80.0, 99.5], [-6.8, 5.8], 0.0),
    Solid(Kind::Crate, [84.0, 85.3], [-6.0, -4.7], 1.0),
    Solid(Kind::Crate, [97.3, 98.7], [-6.0, -4.6], 1.0),
    Solid(Kind::Crate, [97.4, 98.7], [3.8, 5.2], 1.0),
];

/// The height of the highest thing under a fighter who is at `at`.
pub fn ground(at: Vec3) -> f32 {
    let reaches = |[from, to]: [f32; 2], at: f32| (from - RADIUS..=to + RADIUS).contains(&at);
    let under = SOLIDS.iter().filter(|Solid(_, x, z, _)| reaches(*x, at.x) && reaches(*z, at.z));
    under.map(|solid| solid.3).fold(TRENCH_FLOOR, f32::max)
}

/// Where a fighter gets by a level `step`. He slides along what is too high for him.
pub fn walked(from: Vec3, step: Vec3) -> Vec3 {
    // A slow frame's step is taken in parts, so that it passes through no wall.
    let parts = (step.length() / RADIUS).ceil().max(1.0);
    let steps = (0..parts as u32).flat_map(|_| [Vec3::X, Vec3::Z].map(|axis| axis * step / parts));
    steps.fold(from, |at, step| {
        let to = at + step;
        let lanes = if to.x > 80.0 { YARD.min.y..YARD.max.y } else { FRONTS + RADIUS..NEAR_SIDE };
        if ground(to) <= at.y + STEP && lanes.contains(&to.z) { to } else { at }
    })
}
