//! A large Tiled map, beside a small one and beside bevy_ecs_tilemap.

use std::{
    env,
    ffi::OsStr,
    fs,
    path::{Path, PathBuf},
    process::Command,
    time::Instant,
};

use bevy::{
    core_pipeline::tonemapping::{DebandDither, Tonemapping},
    prelude::*,
};
use bevy_ecs_tilemap::prelude::*;
use bevy_phigs::prelude::*;
use bevy_phigs_tiled::{MapGrid, PhigsTiledPlugin, TiledMap};
use phigs_demo::{ASSETS, Offscreen};

use crate::{compare, is_wanted};

/// With this variable set, the benchmark only loads the map that it names.
pub const LOAD: &str = "PHIGS_LOAD_MAP";
/// With this one set too, it infers nothing.
const FLAT: &str = "PHIGS_LOAD_FLAT";
pub const SIZE: UVec2 = uvec2(1280, 720);
/// The village's tiles are 32 by 56, on cells of 32 by 16. Each texel is drawn as 2 by 2 pixels.
pub const ZOOM: f32 = 2.0;

pub fn run() {
    let folder = tempfile::tempdir().unwrap();
    let map = |side, has_walls| write(folder.path(), side, has_walls);
    for (name, is_lit) in [("unlit", false), ("lit, with walls", true)] {
        let name = format!("a map of 1,000 x 1,000, {name}, beside 100 x 100");
        if is_wanted(&name) {
            let apps = [100, 1000].map(|side| ours(&map(side, is_lit), is_lit, Msaa::default()));
            compare(&name, 1.2, 30, apps, Offscreen::frame);
        }
    }
    // The peer has an entity for each tile, so it is quicker with a small map.
    for (side, msaa) in
        [(1000, Msaa::Sample4), (1000, Msaa::Off), (100, Msaa::Sample4), (100, Msaa::Off)]
    {
        let name = format!(
            "a map of 1,000 x 1,000, beside bevy_ecs_tilemap's of {side} x {side}, MSAA {msaa:?}"
        );
        if is_wanted(&name) {
            let apps = [peer(side, msaa), ours(&map(1000, false), false, msaa)];
            compare(&name, 1.5, 30, apps, Offscreen::frame);
        }
    }
    if is_wanted("loading ten times the tiles") {
        let [small, large] = [316, 1000].map(|side| cost_of_loading(&map(side, true), true));
        compare_loading("loading ten times the tiles", small, large);
    }
}

/// Prints the ratios of the time and the memory of two loads, of which the second has ten times the tiles.
pub fn compare_loading(case: &str, small: [f64; 2], large: [f64; 2]) {
    for (i, unit) in ["ms", "MB"].into_iter().enumerate() {
        print_ratio(&format!("{case}, in {unit}"), [small[i], large[i]], 12.0);
    }
}

pub fn print_ratio(case: &str, [a, b]: [f64; 2], target: f64) {
    let verdict = if b / a <= target { "" } else { ", missed" };
    println!("| {case} | {a:.0} | {b:.0} | {:.2} | | {target}{verdict} |", b / a);
}

/// The ID of the grass or the cobbles in each cell, row by row.
pub fn ground(side: u32) -> impl Iterator<Item = u32> {
    let mut random = fastrand::Rng::with_seed(1);
    (0..side * side).map(move |_| random.u32(0..5))
}

/// Writes an isometric map of the village's tiles. With walls, one cell in 20 has a box on it.
fn write(folder: &Path, side: u32, has_walls: bool) -> PathBuf {
    let layer = |ids: Vec<u32>| {
        let tiles = Vec::from_iter(ids.iter().map(u32::to_string)).join(",");
        format!(
            r#"<layer width="{side}" height="{side}"><data encoding="csv">{tiles}</data></layer>"#
        )
    };
    let mut random = fastrand::Rng::with_seed(2);
    let walls = (0..side * side).map(|_| if has_walls && random.u32(0..20) == 0 { 23 } else { 0 });
    let (ground, walls) = (layer(ground(side).map(|id| id + 1).collect()), layer(walls.collect()));
    let text = format!(
        r#"<map orientation="isometric" width="{side}" height="{side}" tilewidth="32" tileheight="16">
        <tileset firstgid="1" source="{ASSETS}/village/tiles.tsx"/>{ground}{walls}</map>"#
    );
    let path = folder.join(format!("{side}_{has_walls}.tmx"));
    fs::write(&path, text).unwrap();
    path
}

pub fn plain(msaa: Msaa) -> impl Bundle {
    (msaa, Tonemapping::None, DebandDither::Disabled)
}

pub fn started() -> Offscreen {
    let mut app = Offscreen::app(SIZE, false);
    app.add_plugins((PhigsPlugin, PhigsTiledPlugin));
    let mut offscreen = Offscreen::start(app);
    offscreen.frame();
    offscreen
}

fn load(offscreen: &mut Offscreen, path: &Path, is_lit: bool) -> MapGrid {
    let file = offscreen.app.world().resource::<AssetServer>().load(path.to_owned());
    let map = TiledMap::new(file.clone()).with_inferred_shapes(env::var_os(FLAT).is_none());
    let map = offscreen.app.world_mut().spawn(map.with_unlit(!is_lit)).id();
    loop {
        offscreen.frame();
        let state = offscreen.app.world().resource::<AssetServer>().load_state(&file);
        assert!(!state.is_failed(), "{state:?}");
        if let Some(grid) = offscreen.app.world().get::<MapGrid>(map) {
            return grid.clone();
        }
    }
}

pub fn ours(path: &Path, is_lit: bool, msaa: Msaa) -> Offscreen {
    let mut offscreen = started();
    let grid = load(&mut offscreen, path, is_lit);
    let view = grid.view().with_height(SIZE.y as f32 / ZOOM / grid.pixels_per_unit());
    let world = offscreen.app.world_mut();
    world.spawn((PhigsCamera::new(view), plain(msaa)));
    if is_lit {
        let sun = DirectionalLight { shadow_maps_enabled: true, ..default() };
        world.spawn((sun, Transform::default().looking_to(vec3(0.5, -1.0, -0.6), Vec3::Y)));
    }
    offscreen.settle();
    offscreen
}

/// The same ground, from tiles that are cropped to their diamonds, so that it has no clear texels to spare.
pub fn peer(side: u32, msaa: Msaa) -> Offscreen {
    let mut app = Offscreen::app(SIZE, false);
    app.add_plugins(TilemapPlugin);
    let mut offscreen = Offscreen::start(app);
    let tiles = ground_tiles(&mut offscreen);
    make_peer(offscreen.app.world_mut(), tiles, side, msaa);
    (0..2).for_each(|_| offscreen.settle());
    let picture = offscreen.capture();
    assert!(
        picture.get_color_at(5, 5).unwrap() != picture.get_color_at(640, 360).unwrap(),
        "the peer is blank"
    );
    offscreen
}

/// The five tiles of the ground, cropped to their diamonds.
pub fn ground_tiles(offscreen: &mut Offscreen) -> Handle<Image> {
    let sheet: Handle<Image> =
        offscreen.app.world().resource::<AssetServer>().load("village/tiles.png");
    while !offscreen.app.world().resource::<Assets<Image>>().contains(&sheet) {
        offscreen.frame();
    }
    let world = offscreen.app.world_mut();
    let whole = world.resource::<Assets<Image>>().get(&sheet).unwrap().clone();
    let row = whole.try_into_dynamic().unwrap().crop_imm(0, 40, 160, 16);
    let mut row = Image::from_dynamic(row, true, default());
    row.sampler = bevy::image::ImageSampler::nearest();
    world.add_asset(row)
}

pub fn make_peer(world: &mut World, tiles: Handle<Image>, side: u32, msaa: Msaa) {
    let (size, map) = (TilemapSize { x: side, y: side }, world.spawn_empty().id());
    let mut storage = TileStorage::empty(size);
    for (id, i) in ground(side).zip(0..) {
        let (position, texture_index) =
            (TilePos { x: i % side, y: i / side }, TileTextureIndex(id));
        let tile = TileBundle { position, texture_index, tilemap_id: TilemapId(map), ..default() };
        storage.set(&position, world.spawn(tile).id());
    }
    let tile_size = TilemapTileSize { x: 32.0, y: 16.0 };
    world.entity_mut(map).insert(TilemapBundle {
        grid_size: tile_size.into(),
        map_type: TilemapType::Isometric(IsoCoordSystem::Diamond),
        anchor: TilemapAnchor::Center,
        size,
        storage,
        texture: TilemapTexture::Single(tiles),
        tile_size,
        ..default()
    });
    world.spawn((Camera2d, plain(msaa), Transform::from_scale(vec3(1.0 / ZOOM, 1.0 / ZOOM, 1.0))));
}

/// The median time in milliseconds and the most memory in megabytes, of five processes that each load a map.
pub fn cost_of_loading(map: &Path, infers: bool) -> [f64; 2] {
    let variables = [(LOAD, map.as_os_str()), (FLAT, "1".as_ref())];
    cost_in_a_process(&variables[..if infers { 1 } else { 2 }])
}

/// The medians of the two numbers that five runs of this program print, when it has these variables.
pub fn cost_in_a_process(variables: &[(&str, &OsStr)]) -> [f64; 2] {
    let run = |_| {
        let output = Command::new(env::current_exe().unwrap())
            .envs(variables.iter().copied())
            .output()
            .unwrap();
        let numbers = String::from_utf8(output.stdout).unwrap();
        Vec::from_iter(numbers.split_whitespace().map(|number| number.parse::<f64>().unwrap()))
    };
    let runs: Vec<_> = (0..5).map(run).collect();
    [0, 1].map(|i| {
        let mut values: Vec<_> = runs.iter().map(|run| run[i]).collect();
        values.sort_by(f64::total_cmp);
        values[2]
    })
}

/// Prints how long a map takes to load and reach the GPU, and how far that raises the peak of memory.
pub fn load_alone(map: &Path) {
    let mut offscreen = started();
    offscreen.settle();
    let (before, start) = (peak_megabytes(), Instant::now());
    load(&mut offscreen, map, true);
    offscreen.frame();
    println!("{} {}", start.elapsed().as_secs_f64() * 1000.0, peak_megabytes() - before);
}

pub fn peak_megabytes() -> f64 {
    let status = fs::read_to_string("/proc/self/status").expect("this needs Linux");
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap();
    line.trim_end_matches("kB").trim().parse::<f64>().unwrap() / 1024.0
}
