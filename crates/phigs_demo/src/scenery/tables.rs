//! Four instances of a table that is five instances of one cube.

use bevy::prelude::*;

use super::{Props, TIMBER};

/// Opposite corners of the box around the tables and their floor.
pub const BOUNDS: [Vec3; 2] = [vec3(-5.0, -0.2, -4.0), vec3(5.0, 1.7, 4.0)];

/// Marks the root of each table.
#[derive(Component)]
pub struct Table;

/// Spawns the four tables under one root.
pub fn spawn(props: &mut Props) -> Entity {
    let root = props.commands.spawn((Transform::default(), Visibility::default())).id();
    let places = [
        (vec2(-2.2, -1.8), 0.0, 1.0, Color::srgb(0.8, 0.33, 0.25)),
        (vec2(2.2, -1.8), 90.0, 1.0, Color::srgb(0.92, 0.7, 0.28)),
        (vec2(-2.2, 1.9), 30.0, 0.8, Color::srgb(0.27, 0.6, 0.55)),
        (vec2(2.2, 1.9), 0.0, 1.1, Color::srgb(0.33, 0.48, 0.76)),
    ];
    for (at, degrees, scale, color) in places {
        let transform = Transform::from_xyz(at.x, 0.0, at.y)
            .with_rotation(Quat::from_rotation_y(f32::to_radians(degrees)))
            .with_scale(Vec3::splat(scale));
        let table = (Table, Name::new("table"), transform, Visibility::default(), ChildOf(root));
        let table = props.commands.spawn(table).id();
        props.block(vec3(-1.5, 1.35, -1.0), vec3(1.5, 1.5, 1.0), color).insert(ChildOf(table));
        for corner in [(1.0, 1.0), (1.0, -1.0), (-1.0, 1.0), (-1.0, -1.0)] {
            let mirror = vec3(corner.0, 1.0, corner.1);
            let (a, b) = (vec3(1.15, 0.0, 0.65), vec3(1.35, 1.35, 0.85));
            props.block(a * mirror, b * mirror, TIMBER).insert(ChildOf(table));
        }
    }
    root
}

/// Spawns a chequered floor for them.
pub fn spawn_floor(props: &mut Props) {
    for x in -5..5 {
        for z in -4..4 {
            let shade = if (x + z) % 2 == 0 { 0.88 } else { 0.76 };
            let corner = vec3(x as f32, -0.2, z as f32);
            let color = Color::srgb(shade, shade * 0.97, shade * 0.9);
            props.block(corner, corner + vec3(1.0, 0.2, 1.0), color);
        }
    }
}
