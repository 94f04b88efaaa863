//! The programs that a newcomer starts from: the tutorials', and the starter game.

use bevy::{
    asset::io::{
        AssetSourceBuilder, AssetSourceId,
        memory::{Dir, MemoryAssetReader},
    },
    input::{
        ButtonState,
        keyboard::{Key, KeyboardInput},
        mouse::MouseButtonInput,
    },
    prelude::*,
    window::PrimaryWindow,
};
use bevy_phigs::{prelude::*, view_file};
use phigs_demo::Offscreen;
use serde_json::json;

use crate::{
    picture::Picture,
    render_test::{RenderTest, SIZE},
    storeys,
};

#[expect(dead_code, reason = "its `main` would open a window")]
#[path = "../../examples/starter/src/main.rs"]
mod starter;

#[expect(dead_code, reason = "its `main` would open a window")]
mod tutorial {
    include!("newcomer/tutorial.rs");

    pub const GAME: fn(&mut App) = game;
}

#[expect(dead_code, reason = "its `main` would open a window")]
mod models {
    include!("newcomer/models.rs");

    pub const GAME: fn(&mut App) = game;
}

/// The picture is small meanwhile, which saves most of the time.
fn hold(test: &mut RenderTest, key_code: KeyCode, frames: u32) {
    test.offscreen.resize(UVec2::splat(16), 1.0);
    let world = test.world();
    let window = world.query_filtered::<Entity, With<PrimaryWindow>>().single(world).unwrap();
    for (state, frames) in [(ButtonState::Pressed, frames), (ButtonState::Released, 1)] {
        let (logical_key, text, repeat) = (Key::Dead(None), None, false);
        let press = KeyboardInput { key_code, logical_key, state, text, repeat, window };
        test.world().write_message(press);
        test.with_coarse_shadows(|test| (0..frames).for_each(|_| test.offscreen.frame()));
    }
    test.offscreen.resize(SIZE, 1.0);
}

/// Where the camera's target is.
fn hero(test: &mut RenderTest) -> Vec3 {
    let world = test.world();
    let hero = world.query::<&Follow>().single(world).unwrap().targets().next().unwrap().0;
    world.get::<Transform>(hero).unwrap().translation
}

fn shows_the_hero_in_the_middle(picture: &Picture) -> bool {
    picture.keep("newcomer");
    let color = picture.at(picture.size.as_vec2() / 2.0);
    color.x > 60.0 && color.x > 1.5 * color.y
}

/// Both heroes walk 5 units a second, and up a military view is towards −x and −z.
#[track_caller]
fn assert_walks_up_the_screen(test: &mut RenderTest) {
    assert!(shows_the_hero_in_the_middle(&test.capture()));
    let start = hero(test);
    hold(test, KeyCode::KeyW, 30);
    let walked = hero(test) - start;
    assert!(walked.abs_diff_eq(vec3(-1.0, 0.0, -1.0).normalize() * 2.5, 0.01), "{walked}");
    hold(test, KeyCode::KeyZ, 40);
    assert!(shows_the_hero_in_the_middle(&test.capture()));
}

/// The Rust of a page, with an empty line between its parts.
fn code_in(page: &str) -> String {
    let page = page.replace('\r', "");
    let parts = page.split("```rust\n").skip(1).map(|part| part.split("```").next().unwrap());
    parts.collect::<Vec<_>>().join("\n")
}

/// Makes the assets a hut with a roof, and our robot, whose animation "wave" is renamed.
fn use_model_files(app: &mut App) {
    let roof = (vec3(-5.0, 3.0, -4.0), vec3(5.0, 3.3, 4.0), Vec3::ZERO);
    let boxes = storeys::walls(0.0).into_iter().chain([storeys::GROUND, roof]);
    let nodes = boxes.map(|(a, b, _)| json!({"mesh": 0, "translation": a.midpoint(b).to_array(), "scale": (b - a).to_array()}));
    let (nodes, cube) = (Vec::from_iter(nodes), Mesh::from(Cuboid::default()));
    let corners = cube.triangles().unwrap().flat_map(|it| it.vertices);
    let bytes: Vec<u8> = corners.flat_map(|it| it.to_array()).flat_map(f32::to_le_bytes).collect();
    let level = json!({
        "asset": {"version": "2.0"},
        "scenes": [{"nodes": Vec::from_iter(0..nodes.len())}],
        "nodes": nodes,
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}],
        "accessors": [{"bufferView": 0, "componentType": 5126, "count": 36, "type": "VEC3", "min": [-0.5, -0.5, -0.5], "max": [0.5, 0.5, 0.5]}],
        "bufferViews": [{"buffer": 0, "byteLength": bytes.len()}],
        "buffers": [{"uri": "cube.bin", "byteLength": bytes.len()}],
    });
    let mut hero = include_bytes!("../../assets/models/robot.glb").to_vec();
    let name = hero.windows(6).position(|it| it == b"\"wave\"").unwrap();
    hero[name + 1..name + 5].copy_from_slice(b"idle");
    let root = Dir::default();
    for (name, bytes) in
        [("level.glb", level.to_string().into()), ("cube.bin", bytes), ("hero.glb", hero)]
    {
        root.insert_asset(name.as_ref(), bytes);
    }
    let reader = move || Box::new(MemoryAssetReader { root: root.clone() }) as _;
    app.register_asset_source(AssetSourceId::Default, AssetSourceBuilder::new(reader));
}

#[test]
fn the_tutorial_with_models_walks_a_hero_to_a_click_under_a_roof() {
    let program = include_str!("newcomer/models.rs").replace('\r', "");
    assert_eq!(code_in(include_str!("../../docs/tutorial-models.md")), program);
    assert!(program.lines().count() < 80);

    let mut app = Offscreen::app_after(use_model_files, SIZE, false);
    app.add_plugins(models::GAME);
    let mut test = RenderTest { offscreen: Offscreen::start(app), warm_up: 0 };
    test.set_shadow_map(64);
    let is_ready = |test: &mut RenderTest| {
        test.offscreen.frame();
        let world = test.world();
        let plays = world.query::<&AnimationPlayer>().iter(world).any(|it| !it.all_finished());
        plays && world.query::<&Mesh3d>().iter(world).count() > 8
    };
    assert!((0..2000).any(|_| is_ready(&mut test)), "the files did not load");
    // Bevy draws its UI only to a window, unless a camera is named.
    let world = test.world();
    let camera = world.query_filtered::<Entity, With<Follow>>().single(world).unwrap();
    world.entity_mut(camera).insert(IsDefaultUiCamera);
    storeys::wait(&mut test, 20);
    let picture = test.capture();
    picture.keep("the tutorial with models");
    let bar = picture.extent_of(vec3(230.0, 26.0, 26.0)).unwrap();
    assert!(bar.width() >= 40.0 && bar.max.y < 128.0, "{bar:?}");

    let (world, goal) = (test.world(), vec3(-2.0, 0.0, -1.0));
    let (lens, pose) =
        world.query_filtered::<(&Camera, &GlobalTransform), With<Follow>>().single(world).unwrap();
    let position = lens.world_to_viewport(pose, goal).unwrap();
    let (window, mut state) = world.query::<(Entity, &mut Window)>().single_mut(world).unwrap();
    state.set_cursor_position(Some(position));
    for state in [ButtonState::Pressed, ButtonState::Released] {
        test.world().write_message(MouseButtonInput { button: MouseButton::Left, state, window });
        test.offscreen.frame();
    }
    storeys::wait(&mut test, 45);
    assert!(hero(&mut test).distance(goal) < 0.01, "{}", hero(&mut test));
}

#[test]
fn the_tutorials_parts_make_a_hero_walk() {
    assert_eq!(
        code_in(include_str!("../../docs/tutorial.md")),
        include_str!("newcomer/tutorial.rs").replace('\r', "")
    );
    assert_walks_up_the_screen(&mut RenderTest::with(tutorial::GAME));
}

#[test]
fn the_starters_hero_walks_up_to_a_wall_and_a_key_shows_the_inspector() {
    let mut test = RenderTest::with(starter::game);
    // The tests have another assets folder.
    let bytes = include_bytes!("../../examples/starter/assets/camera.view.ron");
    let world = test.world();
    let mut cameras = world.query::<(&mut PhigsCamera, &ViewFile)>();
    cameras.single_mut(world).unwrap().0.set_view(view_file::parse(bytes).unwrap());
    assert_walks_up_the_screen(&mut test);

    hold(&mut test, KeyCode::KeyW, 30);
    // The house's corner is at (−3, −3), and the hero's radius is 0.4.
    let stopped = hero(&mut test);
    assert!(stopped.x.max(stopped.z) > -2.6, "{stopped}");

    hold(&mut test, KeyCode::KeyZ, 90);
    let closed = test.capture();
    let mut press_f1 = || {
        hold(&mut test, KeyCode::F1, 20);
        test.capture().mismatch(&closed)
    };
    assert!(press_f1() > 20.0);
    assert!(press_f1() < 0.5);
}
