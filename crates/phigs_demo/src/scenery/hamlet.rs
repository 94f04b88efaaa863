//! A few buildings on a square of ground, with shapes that tell projections apart.

use bevy::prelude::*;

use super::{GLASS, GRASS, Props, SAND, STONE, TILES, TIMBER};

/// Opposite corners of the box around the hamlet.
pub const BOUNDS: [Vec3; 2] = [vec3(-5.0, -0.6, -5.0), vec3(5.0, 3.2, 5.0)];

/// Spawns the hamlet and its sun.
pub fn spawn(mut props: Props) {
    props.sun();
    props.block(vec3(-5.0, -0.6, -5.0), vec3(5.0, -0.15, 5.0), TIMBER);
    props.block(vec3(-5.0, -0.15, -5.0), vec3(5.0, 0.0, 5.0), GRASS);
    props.block(vec3(-0.5, 0.0, -5.0), vec3(0.5, 0.03, 5.0), SAND);
    props.block(vec3(-5.0, 0.0, 0.4), vec3(5.0, 0.02, 1.4), SAND);

    props.cottage(vec3(-4.0, 0.0, -3.6), vec3(-1.4, 1.7, -0.4), TILES);
    props.cottage(vec3(-3.9, 0.0, 2.3), vec3(-2.1, 1.1, 4.2), Color::srgb(0.3, 0.4, 0.56));

    // A tower whose clock shows whether circles on a front stay round.
    props.block(vec3(1.6, 0.0, -3.8), vec3(3.6, 3.4, -1.8), STONE);
    for (x, z) in [(1.6, -3.8), (3.1, -3.8), (1.6, -2.3), (3.1, -2.3)] {
        props.block(vec3(x, 3.4, z), vec3(x + 0.5, 3.85, z + 0.5), STONE);
    }
    let clock = vec3(2.6, 2.4, -1.8);
    props.shape(Extrusion::new(Circle::new(0.62), 0.1), clock, Color::WHITE);
    props.block(clock + vec3(-0.04, 0.0, 0.0), clock + vec3(0.04, 0.5, 0.08), TIMBER);
    props.block(clock + vec3(0.0, -0.04, 0.0), clock + vec3(0.36, 0.04, 0.08), TIMBER);
    props.block(vec3(2.25, 0.0, -1.8), vec3(2.95, 1.2, -1.75), TIMBER);

    // And a pond that shows it for circles on the ground.
    props.shape(Cylinder::new(1.25, 0.24), vec3(2.5, 0.12, 3.1), STONE);
    props.shape(Cylinder::new(1.05, 0.26), vec3(2.5, 0.13, 3.1), GLASS);

    for (x, z, height) in [(4.2, -0.6, 2.0), (-1.2, 4.1, 1.5), (4.3, -4.2, 2.4)] {
        props.tree(vec3(x, 0.0, z), height);
    }
}
