//! The programs that a newcomer starts from: the tutorial's, and the starter game.

use bevy::{
    input::{
        ButtonState,
        keyboard::{Key, KeyboardInput},
    },
    prelude::*,
    window::PrimaryWindow,
};
use bevy_phigs::{prelude::*, view_file};

use crate::{
    picture::Picture,
    render_test::{RenderTest, SIZE},
};

#[expect(dead_code, reason = "its `main` would open a window")]
#[path = "../../examples/starter/src/main.rs"]
mod starter;

#[expect(dead_code, reason = "its `main` would open a window")]
mod tutorial {
    include!("newcomer/tutorial.rs");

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

#[test]
fn the_tutorials_parts_make_a_hero_walk() {
    let page = include_str!("../../docs/tutorial.md").replace('\r', "");
    let parts = page.split("```rust\n").skip(1).map(|part| part.split("```").next().unwrap());
    assert_eq!(
        parts.collect::<Vec<_>>().join("\n"),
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
