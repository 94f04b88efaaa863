//! The street and the yard at night.

use bevy::prelude::*;
use bevy_phigs::prelude::*;
use phigs_demo::scenery::Props;

use super::level::{FRONTS, Kind, SOLIDS, Solid, TRENCH, TRENCH_FLOOR, YARD};

const IRON: Color = Color::srgb(0.13, 0.14, 0.18);
const LAMP: Color = Color::srgb(1.0, 0.8, 0.5);
const NEONS: [Color; 3] =
    [Color::srgb(1.0, 0.35, 0.65), Color::srgb(0.3, 0.9, 1.0), Color::srgb(0.6, 1.0, 0.4)];
const BRICKS: [Color; 4] = [
    Color::srgb(0.55, 0.3, 0.27),
    Color::srgb(0.33, 0.38, 0.5),
    Color::srgb(0.58, 0.48, 0.36),
    Color::srgb(0.38, 0.3, 0.45),
];

pub fn plugin(app: &mut App) {
    let night = Color::srgb(0.55, 0.62, 1.0);
    app.insert_resource(ClearColor(Color::srgb(0.04, 0.045, 0.11)))
        .insert_resource(GlobalAmbientLight { color: night, brightness: 260.0, ..default() })
        .add_systems(Startup, (solids, houses, street_furniture, skyline, yard));
}

/// Spawns a box between two corners that has its own light.
pub fn glowing<'a>(
    props: &'a mut Props,
    a: Vec3,
    b: Vec3,
    base_color: Color,
) -> EntityCommands<'a> {
    let material = props.materials.add(StandardMaterial { base_color, unlit: true, ..default() });
    let mut block = props.block(a, b, base_color);
    block.insert(MeshMaterial3d(material));
    block
}

fn light(props: &mut Props, at: Vec3, color: Color, intensity: f32, range: f32) {
    props.commands.spawn((
        PointLight { color, intensity, range, ..default() },
        Transform::from_translation(at),
    ));
}

fn solids(mut props: Props) {
    let moon =
        DirectionalLight { color: Color::srgb(0.7, 0.78, 1.0), illuminance: 700.0, ..default() };
    props.commands.spawn((moon, Transform::default().looking_to(vec3(-0.4, -0.8, -1.0), Vec3::Y)));
    for &Solid(kind, x, z, top) in SOLIDS {
        let (min, max) = (vec3(x[0], 0.0, z[0]), vec3(x[1], top, z[1]));
        let deep = min.with_y(TRENCH_FLOOR);
        match kind {
            Kind::Road => _ = props.block(deep, max, Color::srgb(0.45, 0.46, 0.5)),
            Kind::Concrete => _ = props.block(deep, max, Color::srgb(0.47, 0.47, 0.46)),
            Kind::Pavement => _ = props.block(min.with_y(-0.1), max, Color::srgb(0.58, 0.56, 0.58)),
            Kind::Wall => _ = props.block(min, max, BRICKS[0]).insert(Occluder),
            Kind::Van => van(&mut props, min, max),
            Kind::Crate => {
                props.block(min, max, Color::srgb(0.72, 0.52, 0.28));
                for y in [0.0, top - 0.13] {
                    let (low, high) = (min.with_y(y) - 0.02, max.with_y(y + 0.1) + 0.02);
                    props.block(low, high, Color::srgb(0.45, 0.3, 0.16));
                }
            }
        }
    }
}

fn van(props: &mut Props, min: Vec3, max: Vec3) {
    let root = props.commands.spawn((Occluder, Transform::default(), Visibility::default())).id();
    let paint = Color::srgb(0.25, 0.6, 0.62);
    let mut part = |a: Vec3, b: Vec3, color| _ = props.block(a, b, color).insert(ChildOf(root));
    part(min.with_y(0.35), max, paint);
    part(vec3(max.x - 1.2, 1.3, min.z - 0.02), vec3(max.x + 0.02, 2.0, max.z + 0.02), IRON);
    part(vec3(min.x + 0.3, 1.2, min.z), vec3(max.x - 1.6, 1.5, max.z + 0.02), Color::WHITE);
    for x in [min.x + 0.5, max.x - 1.3] {
        part(vec3(x, 0.0, min.z - 0.03), vec3(x + 0.75, 0.7, max.z + 0.03), IRON);
    }
}

/// A shop under each house. A hash of its number makes each one different.
fn houses(mut props: Props) {
    let hash = |number: usize| (number as u32).wrapping_mul(2_654_435_761) as usize >> 12;
    for index in 0..17 {
        let (left, top) = (index as f32 * 6.0 - 22.5, [4.6, 7.5, 5.6, 4.2, 6.4][hash(index) % 5]);
        let front = |x: f32, y: f32, out: f32| vec3(left + x, y, FRONTS + out);
        let neon = NEONS[index % 3];
        props.block(front(0.0, TRENCH_FLOOR, -3.0), front(6.0, top, 0.0), BRICKS[index % 4]);
        props.block(front(-0.05, top, -3.05), front(6.05, top + 0.2, 0.15), IRON);
        props.block(front(0.45, 0.18, 0.0), front(1.45, 2.2, 0.05), IRON);
        props.block(front(1.9, 0.6, 0.0), front(5.6, 2.2, 0.04), IRON);
        for pane in [2.0, 3.2, 4.4] {
            let color = if index % 2 == 0 { LAMP.darker(0.25) } else { neon.darker(0.3) };
            glowing(&mut props, front(pane, 0.7, 0.0), front(pane + 1.1, 2.1, 0.06), color);
        }
        for stripe in 0..8 {
            let x = 1.75 + 0.5 * stripe as f32;
            let color =
                if stripe % 2 == 0 { BRICKS[(index + 1) % 4].lighter(0.1) } else { Color::WHITE };
            props.block(front(x, 2.25, 0.0), front(x + 0.5, 2.5, 0.7), color);
        }
        glowing(&mut props, front(0.45, 2.45, 0.0), front(1.45, 2.62, 0.3), neon);
        for (row, y) in [3.1, 4.7, 6.1].into_iter().enumerate().filter(|(_, y)| y + 1.0 < top) {
            for column in 0..4 {
                let x = 0.6 + 1.35 * column as f32;
                let is_lit = hash(hash(index * 16 + row * 4 + column)).is_multiple_of(3);
                let color = if is_lit { LAMP.darker(0.1) } else { Color::srgb(0.07, 0.09, 0.17) };
                glowing(&mut props, front(x, y, 0.0), front(x + 0.75, y + 0.95, 0.03), color);
            }
        }
    }
}

fn street_furniture(mut props: Props) {
    for x in (-8..79).step_by(12).map(|x| x as f32) {
        props.block(vec3(x - 0.06, 0.0, -4.2), vec3(x + 0.06, 4.3, -4.08), IRON);
        props.block(vec3(x - 0.06, 4.2, -4.2), vec3(x + 0.06, 4.3, -2.4), IRON);
        glowing(
            &mut props,
            vec3(x - 0.25, 4.05, -2.9),
            vec3(x + 0.25, 4.2, -2.3),
            LAMP.lighter(0.2),
        );
        light(&mut props, vec3(x, 3.9, -0.6), LAMP, 520_000.0, 9.0);
    }
    let dashes = (-28..78).step_by(3).map(|x| x as f32);
    for x in dashes.filter(|x| !(TRENCH[0] - 1.4..TRENCH[1]).contains(x)) {
        props.block(vec3(x, 0.0, -0.12), vec3(x + 1.4, 0.01, 0.12), Color::srgb(0.85, 0.8, 0.55));
    }
    // A live cable lies in the trench, between striped edges.
    let middle = TRENCH[0].midpoint(TRENCH[1]);
    props.block(vec3(TRENCH[0], -3.0, FRONTS), vec3(TRENCH[1], TRENCH_FLOOR, 16.0), IRON);
    glowing(
        &mut props,
        vec3(middle - 0.1, TRENCH_FLOOR, FRONTS),
        vec3(middle + 0.1, -1.0, 16.0),
        NEONS[1],
    );
    light(&mut props, vec3(middle, -0.3, 0.0), NEONS[1], 60_000.0, 6.0);
    for (x, stripe) in
        [TRENCH[0] - 0.3, TRENCH[1]].into_iter().flat_map(|x| (0..10).map(move |it| (x, it)))
    {
        let (z, color) =
            (stripe as f32 * 0.79 - 3.9, [Color::srgb(1.0, 0.8, 0.1), IRON][stripe % 2]);
        props.block(vec3(x, 0.0, z), vec3(x + 0.3, 0.02, z + 0.79), color);
    }
}

/// The near side of the street is below the picture's edge, and shows only through the hero's eyes.
fn skyline(mut props: Props) {
    props.block(vec3(-30.0, 0.0, 13.0), vec3(79.5, 1.3, 14.0), Color::srgb(0.2, 0.42, 0.28));
    props.block(vec3(-23.0, 0.0, FRONTS), vec3(-22.0, 5.0, 14.0), BRICKS[1]);
    for (index, x) in (-40..130).step_by(13).enumerate() {
        let (x, top) = (x as f32, [12.0, 8.0, 10.5, 6.5][index % 4]);
        props.block(vec3(x, 0.0, 48.0), vec3(x + 10.0, top, 50.0), BRICKS[index % 3]);
        for window in 0..4 {
            let corner = vec3(
                x + 1.0 + 2.2 * window as f32,
                top - 2.0 - 1.7 * ((index + 2 * window) % 3) as f32,
                47.9,
            );
            glowing(&mut props, corner, corner + vec3(1.2, 1.0, 0.1), LAMP.darker(0.2));
        }
    }
}

fn yard(mut props: Props) {
    let (min, max) = (YARD.min, YARD.max);
    props.block(vec3(79.5, -1.0, -30.0), vec3(130.0, -0.05, 30.0), Color::srgb(0.16, 0.2, 0.18));
    // The lines of a ball court.
    let line = Color::srgb(0.85, 0.85, 0.8);
    let court = YARD.inflate(-1.6);
    for z in [court.min.y, court.max.y] {
        props.block(vec3(court.min.x, 0.0, z - 0.05), vec3(court.max.x, 0.01, z + 0.05), line);
    }
    for x in [court.min.x, court.center().x, court.max.x] {
        props.block(vec3(x - 0.05, 0.0, court.min.y), vec3(x + 0.05, 0.012, court.max.y), line);
    }
    for (x, neon) in [(min.x + 5.5, NEONS[0]), (max.x - 5.0, NEONS[1])] {
        glowing(&mut props, vec3(x - 1.5, 1.5, min.y), vec3(x + 1.5, 1.75, min.y + 0.1), neon);
        light(&mut props, vec3(x, 4.5, -1.0), neon.mix(&Color::WHITE, 0.6), 450_000.0, 11.0);
    }
    for (x, z) in [(82.0, -8.0), (88.0, -8.6), (95.0, -8.0), (101.5, -3.0), (102.0, 4.0)] {
        props.tree(vec3(x, 0.0, z), 4.0);
    }
}
