//! A car on a closed track, with a tunnel.

use bevy::prelude::*;

use super::{GLASS, GRASS, Props, STONE, TILES, polygons};

const TARMAC: Color = Color::srgb(0.3, 0.31, 0.35);
const BENDS: [(f32, f32); 10] = [
    (-14.0, 12.0),
    (-2.0, 12.0),
    (10.0, 12.0),
    (22.0, 11.0),
    (22.0, -2.0),
    (8.0, -2.0),
    (6.0, -15.0),
    (-10.0, -15.0),
    (-9.0, -2.0),
    (-24.0, 2.0),
];

/// The car, and the parameter of the track's curve that it has reached.
#[derive(Component)]
pub struct Car(CubicCurve<Vec3>, f32);

/// Marks the walls and roof that a chase camera must stay out of.
#[derive(Component)]
pub struct Solid;

/// The track's centre line, raised to `height`.
pub fn centre_line(height: f32) -> CubicCurve<Vec3> {
    let points = BENDS.map(|(x, z)| vec3(x, height, z));
    CubicBSpline::new(points).to_curve_cyclic().expect("there are enough points")
}

/// Spawns the scene, and returns the car.
pub fn spawn(props: &mut Props) -> Entity {
    props.sun();
    props.block(vec3(-400.0, -1.0, -400.0), vec3(400.0, -0.03, 400.0), GRASS);
    let line = centre_line(0.0);
    let beside =
        |t: f32, side: f32| line.position(t) + line.velocity(t).cross(Vec3::Y).normalize() * side;
    let strip = |from: f32, to: f32, lift: f32, first: usize, every: usize| {
        let quad = |i: usize| {
            let (a, b) = (i as f32 / 20.0, (i + 1) as f32 / 20.0);
            [beside(a, from), beside(a, to), beside(b, to), beside(b, from)].map(|p| p.with_y(lift))
        };
        let quads: Vec<_> = (first..BENDS.len() * 20).step_by(every).map(quad).collect();
        polygons(&quads.iter().map(|quad| &quad[..]).collect::<Vec<_>>())
    };
    props.sheet(strip(-1.6, 1.6, -0.01, 0, 1), TARMAC);
    props.sheet(strip(-0.05, 0.05, 0.0, 0, 2), Color::WHITE);
    for (first, color) in [(0, Color::WHITE), (1, TILES)] {
        props.sheet(strip(1.6, 1.9, 0.0, first, 2), color);
        props.sheet(strip(-1.9, -1.6, 0.0, first, 2), color);
    }
    for i in 0..40 {
        let side = (3.6 + (i * 7 % 5) as f32 * 0.4) * if i % 3 == 0 { -1.0 } else { 1.0 };
        props.tree(beside(i as f32 / 4.0 + 0.1, side), 2.0 + (i * 3 % 4) as f32 * 0.4);
    }
    props.cottage(vec3(-3.0, 0.0, 2.5), vec3(0.0, 2.0, 6.0), TILES);
    props.cottage(vec3(3.0, 0.0, 3.5), vec3(5.4, 1.6, 6.5), GLASS);
    for (a, b) in [
        (vec3(7.0, 0.0, 9.3), vec3(9.0, 1.5, 9.8)),
        (vec3(7.0, 0.0, 14.0), vec3(9.0, 1.5, 14.5)),
        (vec3(7.0, 1.5, 9.3), vec3(9.0, 2.1, 14.5)),
    ] {
        props.block(a, b, STONE).insert(Solid);
    }

    let car =
        props.commands.spawn((Car(line, 0.0), Transform::default(), Visibility::default())).id();
    let yellow = Color::srgb(0.96, 0.72, 0.15);
    props.block(vec3(-0.36, 0.12, -0.75), vec3(0.36, 0.38, 0.75), yellow).insert(ChildOf(car));
    props.block(vec3(-0.3, 0.38, -0.25), vec3(0.3, 0.6, 0.45), GLASS).insert(ChildOf(car));
    props.block(vec3(-0.32, 0.6, -0.2), vec3(0.32, 0.64, 0.47), yellow).insert(ChildOf(car));
    for (x, z) in [(-0.36, -0.45), (0.36, -0.45), (-0.36, 0.45), (0.36, 0.45)] {
        let wheel = Mesh::from(Cylinder::new(0.17, 0.14))
            .rotated_by(Quat::from_rotation_arc(Vec3::Y, Vec3::X));
        props.shape(wheel, vec3(x, 0.17, z), Color::srgb(0.1, 0.1, 0.1)).insert(ChildOf(car));
    }
    car
}

/// Drives the car round at about 6 units a second.
pub fn drive(time: Res<Time>, car: Single<(&mut Car, &mut Transform)>) {
    let (mut car, mut transform) = car.into_inner();
    let velocity = car.0.velocity(car.1);
    car.1 = (car.1 + 6.0 * time.delta_secs() / velocity.length()) % BENDS.len() as f32;
    *transform = Transform::from_translation(car.0.position(car.1)).looking_to(velocity, Vec3::Y);
}
