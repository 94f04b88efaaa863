//! The small things that an artist would draw into the [`hamlet`](super::hamlet): tiles, beams, stones and plants.

use bevy::{light::NotShadowCaster, prelude::*};
use bevy_phigs::prelude::*;

use super::{GLASS, GRASS, PLASTER, Props, SAND, STONE, TILES, TIMBER};

const BUSH: Color = Color::srgb(0.36, 0.58, 0.28);
const PLANKS: Color = Color::srgb(0.68, 0.48, 0.3);
const GOLD: Color = Color::srgb(0.95, 0.78, 0.3);

/// Spawns them. They suit about 16 pixels to a unit.
pub fn spawn(mut props: Props) {
    cottage(&mut props, vec3(-4.0, 0.0, -3.6), vec3(-1.4, 1.7, -0.4), TILES);
    cottage(&mut props, vec3(-3.9, 0.0, 2.3), vec3(-2.1, 1.1, 4.2), Color::srgb(0.3, 0.4, 0.56));
    tower(&mut props);
    ground(&mut props);
    for (x, z, radius) in
        [(-4.4, 1.9, 0.3), (-0.95, -3.4, 0.36), (1.1, -1.3, 0.34), (4.45, 4.4, 0.3)]
    {
        for (offset, share) in
            [(Vec3::ZERO, 1.0), (vec3(0.8, -0.2, -0.3), 0.75), (vec3(-0.4, -0.25, 0.8), 0.7)]
        {
            props.shape(
                Sphere::new(radius * share),
                vec3(x, radius * 0.6, z) + offset * radius,
                BUSH,
            );
        }
    }
    for post in 0..5 {
        let foot = vec3(0.9 + 0.55 * post as f32, 0.0, 4.8);
        props
            .block(foot - vec3(0.07, 0.0, 0.07), foot + vec3(0.07, 0.55, 0.07), PLANKS)
            .insert(OutlineOverride::NONE);
    }
    props.block(vec3(0.9, 0.3, 4.77), vec3(3.1, 0.42, 4.83), PLANKS).insert(OutlineOverride::NONE);
    props.shape(Cylinder::new(0.24, 0.55), vec3(-1.0, 0.28, -0.9), PLANKS);
    props.block(vec3(4.1, 0.0, 1.7), vec3(4.6, 0.5, 2.2), PLANKS);
}

/// A number from 0 to 1 that looks random, and is the same in every run.
fn scatter(index: u32, salt: u32) -> f32 {
    let mixed = (index * 31 + salt).wrapping_mul(0x9e37_79b9);
    ((mixed ^ mixed >> 15).wrapping_mul(0x85eb_ca6b) >> 8) as f32 / (1 << 24) as f32
}

/// A thin box that stands for paint on a surface.
fn paint(props: &mut Props, center: Vec3, size: Vec3, color: Color) {
    let half = size.max(Vec3::splat(0.02)) / 2.0;
    props.block(center - half, center + half, color).insert(NotShadowCaster);
}

fn shaded(color: Color, share: f32) -> Color {
    (color.to_linear() * share).with_alpha(1.0).into()
}

/// Beams, rows of tiles and a chimney for the cottage that fills this box.
fn cottage(props: &mut Props, min: Vec3, max: Vec3, roof: Color) {
    let (size, middle) = (max - min, min.midpoint(max));
    for z in [min.z + 0.04, middle.z, max.z - 0.04] {
        for x in [min.x + 0.04, max.x - 0.04] {
            paint(props, vec3(x, middle.y, z), vec3(0.1, size.y, 0.1), TIMBER);
        }
    }
    let beam = vec3(size.x + 0.02, 0.08, size.z + 0.02);
    paint(props, middle.with_y(max.y - 0.03), beam, TIMBER);
    paint(props, middle.with_y(0.07), beam.with_y(0.14), STONE);
    let rise = size.x * 0.38;
    paint(props, middle.with_y(max.y + rise * 0.42), vec3(0.08, rise * 0.84, beam.z), TIMBER);

    let rows = (size.x * 2.0) as u32;
    for side in [-1.0, 1.0] {
        let (ridge, down) =
            (middle.with_y(max.y + rise + 0.085), vec3(side * size.x / 2.0, -rise, 0.0));
        let ridge = ridge + Vec3::X * side * 0.045;
        for row in 0..rows {
            let at = |share: f32| ridge + down * (row as f32 + share) / rows as f32 * 1.06;
            if row > 0 {
                paint(props, at(0.0), vec3(0.045, 0.045, size.z + 0.2), shaded(roof, 0.55));
            }
            for tile in (0..(size.z * 2.5) as u32).filter(|tile| scatter(tile + row * 17, 1) < 0.4)
            {
                let along = (tile as f32 + 0.5 * (row % 2) as f32) * 0.4 - size.z / 2.0 + 0.1;
                paint(props, at(0.5) + Vec3::Z * along, vec3(0.05, 0.05, 0.24), shaded(roof, 1.6));
            }
        }
    }
    let chimney = vec3(middle.x + size.x * 0.18, max.y + rise * 0.4, min.z + size.z * 0.25);
    let top = chimney + Vec3::Y * rise * 0.95;
    props.block(chimney - vec3(0.2, 0.0, 0.2), top + vec3(0.2, 0.0, 0.2), STONE);
    paint(props, top, vec3(0.2, 0.0, 0.2), shaded(TIMBER, 0.2));
}

fn tower(props: &mut Props) {
    for stone in 0..44 {
        let (along, y) =
            (0.2 + 1.6 * scatter(stone, 2), 0.15 + 0.22 * (14.0 * scatter(stone, 3)).floor());
        let color = shaded(STONE, if stone % 3 == 0 { 1.4 } else { 0.62 });
        match stone % 2 {
            0 => paint(props, vec3(1.6 + along, y, -2.8), vec3(0.3, 0.12, 2.02), color),
            _ => paint(props, vec3(2.6, y, -3.8 + along), vec3(2.02, 0.12, 0.3), color),
        }
    }
    paint(props, vec3(2.6, 2.3, -2.8), vec3(2.04, 0.6, 0.24), shaded(TIMBER, 0.2));
    props
        .block(vec3(2.56, 3.4, -2.84), vec3(2.64, 5.1, -2.76), TIMBER)
        .insert(OutlineOverride::NONE);
    props.block(vec3(2.64, 4.55, -2.82), vec3(3.5, 5.05, -2.78), GOLD);
}

/// Grass, flowers, cobbles, ripples, and stones in the bank.
fn ground(props: &mut Props) {
    for index in 0..260 {
        let at = vec3(scatter(index, 4), 0.5, scatter(index, 5)) * 9.5 - 4.75;
        if at.x.abs() < 0.36 || (at.z - 0.9).abs() < 0.36 {
            paint(props, at + Vec3::Y * 0.03, vec3(0.2, 0.0, 0.16), shaded(SAND, 0.68));
        } else if at.x.abs() > 0.6 && (at.z - 0.9).abs() > 0.6 {
            let color = match index % 12 {
                0 => PLASTER,
                1 => GOLD,
                2..6 => shaded(GRASS, 1.35),
                _ => shaded(GRASS, 0.62),
            };
            paint(props, at, vec3(0.16, 0.0, 0.1), color);
        }
    }
    for (x, z, length) in [(2.1, 2.9, 0.45), (2.8, 3.4, 0.35), (2.7, 2.6, 0.25), (2.2, 3.6, 0.2)] {
        paint(props, vec3(x, 0.26, z), vec3(length, 0.0, 0.09), GLASS.mix(&Color::WHITE, 0.6));
    }
    for index in 0..14 {
        let (along, y) = (9.4 * scatter(index, 6) - 4.7, -0.28 - 0.2 * scatter(index, 7));
        paint(props, vec3(along, y, 0.0), vec3(0.26, 0.1, 10.02), PLANKS);
        paint(props, vec3(0.0, y, along), vec3(10.02, 0.1, 0.26), PLANKS);
    }
}
