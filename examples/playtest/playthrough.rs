//! Plays the example with no GPU.

use std::{fs, thread::sleep, time::Duration};

use bevy::{
    input::{
        ButtonState,
        keyboard::{Key, KeyboardInput},
    },
    prelude::*,
    time::TimeUpdateStrategy,
};
use bevy_phigs::prelude::*;
use clap::Parser;
use phigs_demo::{ASSETS, Caption, Offscreen, Shown, StillLoading, app_without_gpu};

use crate::{
    Arguments, add_playtest,
    camera::Choices,
    overlay::Overlay,
    walking::{Hero, Solid},
};

fn run_until(app: &mut App, done: impl Fn(&mut World) -> bool) {
    let happened = (0..6000).any(|_| {
        app.update();
        sleep(Duration::from_millis(2));
        let world = app.world_mut();
        done(world) && world.query::<&StillLoading>().iter(world).next().is_none()
    });
    assert!(happened, "the caption is {:?}", app.world().resource::<Caption>().0);
}

/// Under the default view, W leads towards −z and D towards +x.
fn started(flags: &[&str]) -> App {
    let mut app = app_without_gpu(uvec2(400, 300));
    let view = if flags.contains(&"--view") { &[][..] } else { &["--view", "three_quarter"] };
    let line = [&["playtest"], view, flags].concat();
    add_playtest(&mut app, Arguments::parse_from(line));
    app.insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_secs(1) / 30));
    let mut app = Offscreen::start(app).app;
    run_until(&mut app, |_| true);
    app
}

fn feet(app: &mut App) -> Vec3 {
    let world = app.world_mut();
    world.query_filtered::<&Transform, With<Hero>>().single(world).unwrap().translation
}

fn hold(app: &mut App, key: KeyCode, frames: u32) -> Vec3 {
    app.world_mut().resource_mut::<ButtonInput<KeyCode>>().press(key);
    (0..frames).for_each(|_| app.update());
    app.world_mut().resource_mut::<ButtonInput<KeyCode>>().release(key);
    feet(app)
}

fn is_animated(app: &mut App) -> bool {
    let world = app.world_mut();
    let player = world.query::<&AnimationPlayer>().single(world).unwrap();
    player.playing_animations().any(|(_, playing)| playing.speed() > 0.0)
}

#[test]
fn the_hero_is_stopped_by_a_wall_and_slides_along_it() {
    let mut app = started(&["--at", "-2,0,-1"]);
    hold(&mut app, KeyCode::KeyS, 5);
    assert!(is_animated(&mut app));
    let stopped = hold(&mut app, KeyCode::KeyS, 60);
    assert!((0.7..1.1).contains(&stopped.z) && stopped.y == 0.0, "{stopped}");
    assert!(!is_animated(&mut app));
    app.world_mut().resource_mut::<ButtonInput<KeyCode>>().press(KeyCode::KeyS);
    let slid = hold(&mut app, KeyCode::KeyA, 30);
    assert!(slid.x < stopped.x - 1.0 && slid.z < 1.1, "{slid}");
}

#[test]
fn he_climbs_stairs_drops_from_a_ledge_and_stops_at_the_edge_of_the_level() {
    let mut app = started(&["--at", "-6.5,5,-1"]);
    assert!(feet(&mut app).abs_diff_eq(vec3(-6.5, 0.0, -1.0), 1e-4));
    assert!((hold(&mut app, KeyCode::KeyW, 60).y - 1.8).abs() < 1e-4);
    let end = hold(&mut app, KeyCode::KeyW, 240);
    assert!(end.abs_diff_eq(vec3(-6.5, 0.0, -16.0), 0.2), "{end}");
}

#[test]
fn a_dropped_file_replaces_the_level_and_a_bad_one_is_named() {
    let mut app = started(&[]);
    let folder = tempfile::tempdir().unwrap();
    let drop_file = |app: &mut App, path_buf| {
        app.world_mut()
            .write_message(FileDragAndDrop::DroppedFile { window: Entity::PLACEHOLDER, path_buf });
    };
    let roofs = |app: &mut App| app.world_mut().query::<&Roof>().iter(app.world()).count();
    fs::write(folder.path().join("cut.gltf"), "{").unwrap();
    drop_file(&mut app, folder.path().join("cut.gltf"));
    run_until(&mut app, |world| {
        world.resource::<Caption>().0.contains("cut.gltf: it is an invalid glTF")
    });
    assert_eq!(roofs(&mut app), 1);

    drop_file(&mut app, format!("{ASSETS}/models/robot.glb").into());
    run_until(&mut app, |world| world.contains_resource::<Shown>());
    assert_eq!(roofs(&mut app), 0);
    let start = feet(&mut app);
    assert!(start.y.abs() < 0.01 && start.length() > 0.3, "{start} is not on the ground beside it");
}

#[test]
fn a_drawn_hero_starts_at_a_maps_start_and_is_stopped_by_its_wall() {
    let [map, sheet] = ["village.tmx", "hero.json"].map(|name| format!("{ASSETS}/village/{name}"));
    let mut app = started(&["--scene", &map, "--hero", &sheet]);
    assert!(feet(&mut app).abs_diff_eq(vec3(13.0, 0.0, 12.5), 1e-3));
    hold(&mut app, KeyCode::KeyA, 25);
    let stopped = hold(&mut app, KeyCode::KeyW, 200);
    // The long wall is `solid`, so it blocks its whole cell, which ends at z = 4. His radius is 0.3.
    assert!((stopped.z - 4.3).abs() < 0.01 && stopped.x < 12.0, "{stopped}");
}

#[test]
fn on_a_2d_games_map_he_is_stopped_where_it_blocks_and_a_key_shows_why() {
    let map = format!("{ASSETS}/town/town.tmx");
    for (flags, infers) in [(&["--scene", &map][..], true), (&["--scene", &map, "--flat"], false)] {
        let mut app = started(flags);
        // The front of the middle house is at z = 7.
        let stopped = hold(&mut app, KeyCode::KeyW, 60);
        assert!(stopped.abs_diff_eq(vec3(16.0, 0.0, 7.3), 0.01), "{stopped}");
        let world = app.world_mut();
        let grid = world.query::<&bevy_phigs_tiled::MapGrid>().single(world).unwrap();
        assert_eq!(grid.inferred(grid.cells()).count() > 0, infers);

        let window = world.query_filtered::<Entity, With<Window>>().single(world).unwrap();
        world.write_message(KeyboardInput {
            key_code: KeyCode::KeyO,
            logical_key: Key::Character("o".into()),
            state: ButtonState::Pressed,
            text: None,
            repeat: false,
            window,
        });
        (0..3).for_each(|_| app.update());
        let world = app.world_mut();
        let tints = world.query::<&bevy_phigs_tiled::CellTints>().single(world).unwrap();
        assert!(tints.contains_key(&ivec2(15, 6)) && !tints.contains_key(&ivec2(15, 7)));
        assert!(
            world
                .query_filtered::<&Text, With<Overlay>>()
                .single(world)
                .unwrap()
                .contains("blocks")
        );
    }
}

fn camera(app: &mut App) -> (Vec3, ViewSpec) {
    let world = app.world_mut();
    let (pose, view) = world.query::<(&GlobalTransform, &PhigsView)>().single(world).unwrap();
    (pose.translation(), view.spec())
}

#[test]
fn a_baked_hero_is_framed_about_as_his_model_is_and_pixel_art_has_his_texels() {
    let sheet = format!("{ASSETS}/../tests/data/sheet_version_1/robot.json");
    let [mut model, mut baked] = [started(&[]), started(&["--hero", &sheet])];
    run_until(&mut baked, |world| {
        world.query::<&Choices>().single(world).unwrap().art.pixels_per_unit().round() == 48.0
    });
    baked.update();
    let [model, baked] = [&mut model, &mut baked].map(|app| camera(app).1.window().size().y);
    assert!((0.75..1.35).contains(&(baked / model)), "{baked} to {model}");
}

#[test]
fn a_perspective_eye_comes_out_of_a_house() {
    let mut app = started(&["--view", "three_point", "--at", "12,0,12"]);
    (0..30).for_each(|_| app.update());
    let eye = camera(&mut app).0;
    let house = app.world_mut().add_asset(Cuboid::from_length(3.0));
    app.world_mut().spawn((Mesh3d(house), Transform::from_translation(eye), Solid));
    (0..30).for_each(|_| app.update());
    let moved = camera(&mut app).0;
    assert!((moved - eye).abs().max_element() > 1.5, "{moved} is inside the house at {eye}");
}

#[test]
fn a_sheets_error_leaves_the_screen_when_the_sheet_is_mended() {
    let folder = tempfile::tempdir().unwrap();
    let sheet = folder.path().join("hero.json");
    let copy = |name: &str| fs::copy(format!("{ASSETS}/village/{name}"), folder.path().join(name));
    ["hero.json", "hero.png"].map(copy).into_iter().for_each(|copied| _ = copied.unwrap());
    let mut app = started(&["--hero", sheet.to_str().unwrap()]);
    let reload = |app: &mut App| {
        let world = app.world_mut();
        let sprite = world.query::<&BakedSprite>().single(world).unwrap();
        world.resource::<AssetServer>().reload(sprite.sheet().path().unwrap().clone());
    };
    let shows_error = |world: &mut World| world.resource::<Caption>().0.contains("not JSON");
    fs::write(&sheet, "{").unwrap();
    reload(&mut app);
    run_until(&mut app, shows_error);
    copy("hero.json").unwrap();
    reload(&mut app);
    run_until(&mut app, |world| !shows_error(world));
}
