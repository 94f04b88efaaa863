//! The level that the playtest starts in, with a little of everything that hides a hero.

use bevy::prelude::*;
use bevy_phigs::prelude::*;
use phigs_demo::scenery::{GRASS, LEAVES, PLASTER, Props, SAND, STONE, TILES, TIMBER};

pub const BOUNDS: [Vec3; 2] = [vec3(-16.0, -1.0, -16.0), vec3(16.0, 6.0, 16.0)];

/// Returns its root.
pub fn spawn(props: &mut Props) -> Entity {
    let root = props.commands.spawn((Transform::default(), Visibility::default())).id();
    let mut blocks = vec![
        (BOUNDS[0], BOUNDS[1].with_y(-0.01), GRASS),
        (vec3(-9.0, -0.5, -9.0), vec3(9.0, 0.0, 3.0), SAND),
        // The wall has a gate.
        (vec3(-9.0, 0.0, 1.3), vec3(3.0, 3.4, 2.1), STONE),
        (vec3(3.0, 2.6, 1.3), vec3(5.4, 3.4, 2.1), STONE),
        (vec3(5.4, 0.0, 1.3), vec3(9.0, 3.4, 2.1), STONE),
        // The hall is open to the yard.
        (vec3(2.0, 0.0, -8.4), vec3(8.0, 2.8, -8.0), PLASTER),
        (vec3(2.0, 0.0, -8.0), vec3(2.4, 2.8, -3.5), PLASTER),
        (vec3(7.6, 0.0, -8.0), vec3(8.0, 2.8, -3.5), PLASTER),
        (vec3(4.0, 0.0, -7.0), vec3(6.0, 0.9, -6.0), TIMBER),
        (vec3(-9.0, 0.0, -9.0), vec3(-4.0, 1.8, -5.0), STONE),
        (vec3(-1.5, 0.0, -5.0), vec3(-0.4, 1.1, -3.9), TIMBER),
    ];
    for step in 1..6 {
        let (top, end) = (1.8 - 0.3 * step as f32, -5.0 + 0.5 * step as f32);
        blocks.push((vec3(-7.5, 0.0, end - 0.5), vec3(-5.5, top, end), STONE));
    }
    for x in (0..9).map(|i| i as f32 * 2.125 - 9.0) {
        blocks.push((vec3(x, 3.4, 1.3), vec3(x + 1.0, 4.0, 2.1), STONE));
    }
    for (a, b, color) in blocks {
        props.block(a, b, color).insert(ChildOf(root));
    }
    for at in
        [vec3(-5.0, 0.0, 7.0), vec3(-1.0, 0.0, 9.0), vec3(9.0, 0.0, 7.5), vec3(12.0, 0.0, -3.0)]
    {
        props.shape(Cylinder::new(0.25, 2.4), at + Vec3::Y * 1.2, TIMBER).insert(ChildOf(root));
        props.shape(Sphere::new(1.5), at + Vec3::Y * 3.6, LEAVES).insert(ChildOf(root));
    }
    let roof = props.gabled_roof(vec3(2.0, 0.0, -8.4), vec3(8.0, 2.8, -3.5), TILES);
    props.commands.entity(roof).insert((Roof::default(), ChildOf(root)));
    root
}
