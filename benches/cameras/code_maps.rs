//! A map of a million tiles that is made in code, beside the same in bevy_ecs_tilemap.

use std::{env, time::Instant};

use bevy::prelude::*;
use bevy_ecs_tilemap::prelude::*;
use bevy_phigs::prelude::*;
use bevy_phigs_tiled::{MapGrid, MapTile, TileGrid, TiledMap};
use phigs_demo::Offscreen;

use crate::{
    compare, is_wanted,
    maps::{self, SIZE, ZOOM},
};

/// With this variable set, the benchmark only makes the map, in the crate that it names.
pub const MAKE: &str = "PHIGS_MAKE_MAP";
const SIDE: u32 = 1000;

/// Each frame, a thousand tiles change within so many cells of the middle.
#[derive(Resource)]
struct Changing(u32);

pub fn run() {
    if is_wanted("making 1,000 x 1,000 tiles") {
        let [peer, ours] =
            ["peer", "ours"].map(|side| maps::cost_in_a_process(&[(MAKE, side.as_ref())]));
        for (i, unit) in ["ms", "MB"].into_iter().enumerate() {
            maps::print_ratio(
                &format!("making 1,000 x 1,000 tiles, in {unit}"),
                [peer[i], ours[i]],
                0.5,
            );
        }
    }
    for msaa in [Msaa::Sample4, Msaa::Off] {
        let cases = [
            ("an unlit frame", 0.8, None),
            ("1,000 tiles change in view", 1.5, Some(20)),
            ("1,000 tiles change anywhere", 1.5, Some(SIDE / 2)),
        ];
        let cases =
            cases.map(|(name, target, reach)| (format!("{name}, MSAA {msaa:?}"), target, reach));
        if !cases.iter().any(|(name, ..)| is_wanted(name)) {
            continue;
        }
        let mut apps = [maps::peer(SIDE, msaa), ours(msaa)];
        apps[0].app.add_systems(Update, change_peers.run_if(resource_exists::<Changing>));
        apps[1].app.add_systems(Update, change_ours.run_if(resource_exists::<Changing>));
        for (name, target, reach) in cases {
            for (offscreen, reach) in apps.iter_mut().filter_map(|it| Some((it, reach?))) {
                offscreen.app.insert_resource(Changing(reach));
            }
            apps = compare(&name, target, 30, apps, Offscreen::frame);
        }
    }
}

fn changes(Changing(reach): &Changing) -> impl Iterator<Item = (UVec2, u32)> {
    let near = move || fastrand::u32(SIDE / 2 - reach..SIDE / 2 + reach);
    (0..1000).map(move |_| (uvec2(near(), near()), fastrand::u32(0..5)))
}

fn change_peers(
    changing: Res<Changing>,
    storage: Single<&TileStorage>,
    mut tiles: Query<&mut TileTextureIndex>,
) -> Result {
    for (cell, id) in changes(&changing) {
        tiles.get_mut(storage.get(&cell.into()).ok_or("the cell has no tile")?)?.0 = id;
    }
    Ok(())
}

fn change_ours(changing: Res<Changing>, mut map: Single<&mut TiledMap>) -> Result {
    Ok(changes(&changing).try_for_each(|(cell, id)| {
        map.set_tile("Ground", cell.as_ivec2(), Some(MapTile::new(0, id)))
    })?)
}

fn ours(msaa: Msaa) -> Offscreen {
    let mut offscreen = maps::started();
    let tiles = maps::ground_tiles(&mut offscreen);
    make_ours(&mut offscreen, tiles, msaa);
    offscreen.settle();
    offscreen
}

fn make_ours(offscreen: &mut Offscreen, tiles: Handle<Image>, msaa: Msaa) {
    let (mut ids, cells) =
        (maps::ground(SIDE), IRect { min: IVec2::ZERO, max: IVec2::splat(SIDE as i32 - 1) });
    let map = TiledMap::from_image(tiles, TileGrid::isometric(uvec2(32, 16))).with_layer(
        "Ground",
        cells,
        |_| Some(MapTile::new(0, ids.next()?)),
    );
    let map = offscreen.app.world_mut().spawn(map.expect("it is within the limits")).id();
    let grid = loop {
        offscreen.frame();
        if let Some(grid) = offscreen.app.world().get::<MapGrid>(map) {
            break grid.clone();
        }
    };
    let view = grid.view().with_height(SIZE.y as f32 / ZOOM / grid.pixels_per_unit());
    offscreen.app.world_mut().spawn((PhigsCamera::new(view), maps::plain(msaa)));
}

/// Prints how long a map takes to be made and drawn twice, and how far that raises the peak of memory. A small map has been
/// drawn before, so no shader is compiled in that time.
pub fn make_alone() {
    let is_peer = env::var_os(MAKE).is_some_and(|side| side == "peer");
    let mut offscreen = if is_peer { maps::peer(100, Msaa::Off) } else { maps::started() };
    let tiles = maps::ground_tiles(&mut offscreen);
    if !is_peer {
        let small = TiledMap::from_image(tiles.clone(), TileGrid::isometric(uvec2(32, 16)));
        let small =
            small.with_layer("Ground", IRect::new(-9, -9, 9, 9), |_| Some(MapTile::new(0, 0)));
        offscreen.app.world_mut().spawn(small.expect("it is within the limits"));
        offscreen
            .app
            .world_mut()
            .spawn((PhigsCamera::new(ViewSpec::pixel_dimetric()), maps::plain(Msaa::Off)));
        offscreen.settle();
    }
    let world = offscreen.app.world_mut();
    let mut small = world.query_filtered::<Entity, Or<(With<Camera>, With<TiledMap>, With<TileStorage>, With<TilePos>)>>();
    Vec::from_iter(small.iter(world)).into_iter().for_each(|it| _ = world.despawn(it));
    offscreen.frame();

    let (before, start) = (maps::peak_megabytes(), Instant::now());
    match is_peer {
        true => maps::make_peer(offscreen.app.world_mut(), tiles, SIDE, Msaa::Off),
        false => make_ours(&mut offscreen, tiles, Msaa::Off),
    }
    (0..2).for_each(|_| offscreen.frame());
    println!("{} {}", start.elapsed().as_secs_f64() * 1000.0, maps::peak_megabytes() - before);
}
