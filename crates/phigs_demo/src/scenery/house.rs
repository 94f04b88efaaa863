//! The book's house: a pentagon from z = 30 to z = 54.

use bevy::prelude::*;

use super::{GLASS, PLASTER, Props, STONE, TILES, TIMBER, polygons};

const GABLE: [Vec2; 5] =
    [vec2(0.0, 0.0), vec2(16.0, 0.0), vec2(16.0, 10.0), vec2(8.0, 16.0), vec2(0.0, 10.0)];
const BACK: f32 = 30.0;
const FRONT: f32 = 54.0;

/// Opposite corners of the box around the house.
pub const BOUNDS: [Vec3; 2] = [vec3(0.0, 0.0, BACK), vec3(16.0, 16.0, FRONT)];

/// Marks every part of the house.
#[derive(Component)]
pub struct House;

/// The 15 edges.
pub fn edges() -> impl Iterator<Item = [Vec3; 2]> {
    (0..5).flat_map(|i| {
        let (a, b) = (GABLE[i], GABLE[(i + 1) % 5]);
        [
            [a.extend(FRONT), b.extend(FRONT)],
            [a.extend(BACK), b.extend(BACK)],
            [a.extend(BACK), a.extend(FRONT)],
        ]
    })
}

/// Spawns the house, with an open doorway in its front wall.
pub fn spawn(props: &mut Props) -> Entity {
    let house = props
        .commands
        .spawn((House, Name::new("house"), Transform::default(), Visibility::default()))
        .id();
    let side = |i: usize| {
        let (a, b) = (GABLE[i], GABLE[(i + 1) % 5]);
        [a.extend(BACK), b.extend(BACK), b.extend(FRONT), a.extend(FRONT)]
    };
    let panel = |left: f32, right: f32, bottom: f32| {
        [(left, bottom), (right, bottom), (right, 10.0), (left, 10.0)]
            .map(|(x, y)| vec3(x, y, FRONT))
    };
    let mut back = GABLE.map(|corner| corner.extend(BACK));
    back.reverse();
    let peak = [2, 3, 4].map(|i| GABLE[i].extend(FRONT));
    let front = [panel(0.0, 6.0, 0.0), panel(6.0, 10.0, 7.0), panel(10.0, 16.0, 0.0)];
    let walls = polygons(&[&side(1), &side(4), &back, &peak, &front[0], &front[1], &front[2]]);
    let roof = polygons(&[&side(2), &side(3)]);
    for (mesh, color) in [(walls, PLASTER), (roof, TILES), (polygons(&[&side(0)]), STONE)] {
        props.sheet(mesh, color).insert(ChildOf(house));
    }

    let mut trim = |center: Vec3, half: Vec3, color: Color| {
        props.block(center - half, center + half, color).insert(ChildOf(house));
    };
    trim(vec3(8.0, 7.2, FRONT), vec3(2.4, 0.2, 0.15), TIMBER);
    for x in [5.8, 10.2] {
        trim(vec3(x, 3.5, FRONT), vec3(0.2, 3.5, 0.15), TIMBER);
    }
    let ends = [(2.8, 5.5), (13.2, 5.5), (8.0, 11.5)].map(|(x, y)| (vec3(x, y, FRONT), Vec3::Z));
    let sides = [0.0, 16.0].map(|x| [36.0, 42.0, 48.0].map(|z| (vec3(x, 5.5, z), Vec3::X)));
    for (center, normal) in ends.into_iter().chain(sides.into_iter().flatten()) {
        let across = Vec3::ONE - normal;
        trim(center, across * 1.45 + normal * 0.1, TIMBER);
        trim(center, across * 1.2 + normal * 0.15, GLASS);
    }
    house
}
