//! The upper storey of a house that has stairs.

// Bevy 0.20 has this in its prelude.
#[cfg(not(bevy_0_20))]
use bevy::math::bounding::Aabb3d;
use bevy::prelude::*;
use bevy_phigs::prelude::*;
use phigs_demo::scenery::{PLASTER, Props, TILES, TIMBER};

use super::{
    inn,
    level::{Level, STOREY, ground},
    village::flame,
};

/// Nothing here is a `Roof`. The camera finds the storeys by itself, among the occluders.
pub fn build(props: &mut Props, level: &Level, house: Aabb3d, roof: Color) {
    let (min, max) = (Vec3::from(house.min), Vec3::from(house.max));
    let (up, half) = (Vec3::Y * STOREY, vec3(0.5, 0.0, 0.5));
    inn::storey(props, level, house, 0.0);
    inn::storey(props, &level.upstairs(), house, STOREY);
    let roof = props.gabled_roof(min + up, max + up, roof);
    props.commands.entity(roof).insert(Occluder);

    let is_inside = |tile: &IVec2| ground(*tile).clamp(min, max) == ground(*tile);
    for at in level.find("HD_I@").filter(is_inside).map(ground) {
        props.block((at - half).with_y(max.y), at + half + up, TIMBER);
    }
    for at in level.find("S").filter(is_inside).map(ground) {
        for west in [-0.5, -0.25, 0.0, 0.25] {
            let top = level.stair_height(at.xz() + Vec2::X * (west + 0.125)).unwrap_or(0.0);
            props.block(
                at + vec3(west, 0.0, -0.5),
                at + vec3(west + 0.25, top, 0.5),
                TIMBER.lighter(0.1),
            );
        }
    }
    // A bed and a lamp stand on the benches upstairs. Neither is a child of the house.
    let corner = min + up + vec3(0.25, 0.35, 0.25);
    props.block(corner, corner + vec3(1.7, 0.15, 0.7), TILES);
    props.block(corner + Vec3::Y * 0.15, corner + vec3(0.4, 0.25, 0.7), PLASTER);
    for floor in [Vec3::ZERO, up] {
        let lamp = min.midpoint(max).with_y(1.5) + Vec3::Z * 0.6 + floor;
        props.commands.spawn((flame(30_000.0, 4.0), Transform::from_translation(lamp)));
    }
}
