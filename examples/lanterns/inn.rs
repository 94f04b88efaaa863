//! A house that the player can walk into.

// Bevy 0.20 has this in its prelude.
#[cfg(not(bevy_0_20))]
use bevy::math::bounding::Aabb3d;
use bevy::{light::FogVolume, prelude::*};
use bevy_phigs::prelude::*;
use phigs_demo::scenery::{PLASTER, Props, TIMBER};

use super::level::{Level, ground};

const THICKNESS: f32 = 0.2;
const BOARDS: Color = Color::srgb(0.66, 0.47, 0.28);

/// A house of one storey, whose roof fades while the player is in it.
pub fn build(props: &mut Props, level: &Level, house: Aabb3d, roof: Color) {
    let (min, max) = (Vec3::from(house.min), Vec3::from(house.max));
    let roof = props.gabled_roof(min, max, roof);
    props.commands.entity(roof).insert(Roof::default().with_zone(min, max));
    // Dust, in which the sun shows where it comes through the windows.
    let dust = FogVolume {
        density_factor: 0.3,
        absorption: 0.0,
        scattering_asymmetry: 0.0,
        light_intensity: 45.0,
        ..default()
    };
    let room = Transform::from_translation(min.midpoint(max)).with_scale(max - min - THICKNESS);
    props.commands.spawn((dust, room));
    storey(props, level, house, 0.0);
}

/// The walls stand on the outer edge of their tiles, and benches take up the rest.
pub fn storey(props: &mut Props, level: &Level, house: Aabb3d, floor: f32) {
    let (min, max) = (Vec3::from(house.min), Vec3::from(house.max));
    let is_inside = |tile: IVec2| ground(tile).clamp(min, max) == ground(tile);
    for tile in level.find("HD_I@").filter(|&tile| is_inside(tile)) {
        let (at, kind) = (ground(tile).with_y(floor), level.at(tile));
        let shade = BOARDS.darker((tile.x % 2) as f32 * 0.04);
        props.block(at - vec3(0.5, 0.0, 0.5), at + vec3(0.5, 0.02, 0.5), shade);
        if kind == 'H' {
            props.block(at - vec3(0.45, 0.0, 0.45), at + vec3(0.45, 0.35, 0.45), TIMBER);
        }
        for side in [IVec2::X, IVec2::Y, IVec2::NEG_X, IVec2::NEG_Y] {
            if is_inside(tile + side) {
                continue;
            }
            let (out, along) = (ground(side), ground(side.perp()));
            // Plaster below and above a window or a door, through which the light falls.
            let has_window =
                kind == 'H' && is_inside(tile + side.perp()) && is_inside(tile - side.perp());
            let courses: &[[f32; 2]] = match kind {
                'H' if has_window => &[[0.0, 0.8], [1.45, 1.9]],
                'H' => &[[0.0, 1.9]],
                _ => &[[1.65, 1.9]],
            };
            for &[bottom, top] in courses {
                let outer = at + (out - along) * 0.5 + Vec3::Y * bottom;
                props.block(outer, (outer + along - out * THICKNESS).with_y(floor + top), PLASTER);
            }
            for end in [-0.5, 0.5] {
                let (foot, half) = (at + out * 0.42 + along * end, vec3(0.11, 0.0, 0.11));
                // At a corner the two walls share a post.
                let foot = foot.clamp(min + 0.08, max - 0.08).with_y(floor);
                props.block(foot - half, foot + half + Vec3::Y * 1.89, TIMBER);
            }
        }
    }
}
