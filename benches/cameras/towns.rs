//! A large town that stands up by itself, beside a small one and beside the same town left flat.

use std::{
    fs,
    hint::black_box,
    path::{Path, PathBuf},
};

use bevy::prelude::*;
use bevy_phigs_tiled::{MapGrid, Walker};
use phigs_demo::{ASSETS, Offscreen};

use crate::{
    compare, is_wanted,
    maps::{compare_loading, cost_of_loading, ours, print_ratio},
};

/// The cells of the example's town. Over a third of them have a tile that stands.
const TOWN: UVec2 = uvec2(32, 22);
/// These have 11,264, 107,008 and 1,036,288 cells.
const SIZES: [UVec2; 3] = [uvec2(128, 88), uvec2(608, 176), uvec2(1024, 1012)];

pub fn run() {
    let folder = tempfile::tempdir().unwrap();
    let [small, middle, large] = SIZES.map(|size| write(folder.path(), size, 1));
    let cases =
        ["a frame of a town of a million cells, beside 11,000", "1,000 steps in the same towns"];
    if cases.into_iter().any(is_wanted) {
        let apps = [&small, &large].map(|path| ours(path, true, Msaa::default()));
        compare(cases[1], 1.2, 30, compare(cases[0], 1.2, 30, apps, Offscreen::frame), walk);
    }
    if is_wanted("loading a town") {
        let sparse = write(folder.path(), SIZES[2], 7);
        let stood_up = [&middle, &large, &sparse].map(|map| cost_of_loading(map, true));
        compare_loading("loading a town of ten times the cells", stood_up[0], stood_up[1]);
        for (case, map, stood_up) in
            [("dense", &large, stood_up[1]), ("sparse", &sparse, stood_up[2])]
        {
            let (flat, case) =
                (cost_of_loading(map, false), format!("loading a {case} town, beside it flat"));
            print_ratio(&format!("{case}, in ms"), [flat[0], stood_up[0]], 1.5);
            println!("| {case}, in MB | {:.0} | {:.0} | | | |", flat[1], stood_up[1]);
        }
    }
}

/// Writes the example's town again and again, to fill a map of this size. Of each `spacing` copies down the map, all
/// but one have only their ground.
fn write(folder: &Path, size: UVec2, spacing: usize) -> PathBuf {
    let text = fs::read_to_string(format!("{ASSETS}/town/town.tmx")).unwrap();
    let text = text
        .replace(r#"width="32" height="22""#, &format!(r#"width="{}" height="{}""#, size.x, size.y))
        .replace(r#"source=""#, &format!(r#"source="{ASSETS}/town/"#));
    let lines = Vec::from_iter(text.lines());
    let is_row = |line: &str| line.starts_with(|it: char| it.is_ascii_digit());
    let parts = lines.chunk_by(|a, b| is_row(a) == is_row(b)).enumerate().map(|(number, lines)| {
        if !is_row(lines[0]) {
            return lines.concat();
        }
        // The ground is the first layer.
        let row = |y: usize| match number == 1 || (y / lines.len()).is_multiple_of(spacing) {
            true => vec![lines[y % lines.len()].trim_end_matches(','); (size.x / TOWN.x) as usize],
            false => vec!["0"; size.x as usize],
        };
        Vec::from_iter((0..size.y as usize).flat_map(row)).join(",")
    });
    let path = folder.join(format!("{}_{spacing}.tmx", size.x));
    fs::write(&path, String::from_iter(parts)).unwrap();
    path
}

/// Walks a hero in circles near the middle of the map, so that he meets its houses and trees.
fn walk(offscreen: &mut Offscreen) {
    let world = offscreen.app.world_mut();
    let grid = world.query::<&MapGrid>().single(world).unwrap();
    let mut feet = (grid.center().xz().div_euclid(TOWN.as_vec2()) * TOWN.as_vec2()
        + vec2(16.0, 10.0))
    .extend(0.0)
    .xzy();
    for i in 0..1000 {
        feet = grid.walk(
            Walker::default(),
            feet,
            Quat::from_rotation_y(i as f32 * 0.012) * Vec3::X * 0.08,
        );
    }
    black_box(feet);
}
