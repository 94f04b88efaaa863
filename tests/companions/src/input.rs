//! The recipe for bevy_enhanced_input.

use bevy::{
    input::{
        ButtonState,
        keyboard::{Key, KeyboardInput},
        mouse::{MouseMotion, MouseScrollUnit, MouseWheel},
        touch::TouchPhase,
    },
    prelude::*,
};
use bevy_phigs::prelude::*;

use crate::game::{Game, families};

include!("recipes/input.rs");
#[cfg(not(bevy_0_20))]
include!("recipes/controls_0_19.rs");
#[cfg(bevy_0_20)]
include!("recipes/controls_0_20.rs");

fn control(game: &mut Game, rig: impl Bundle) {
    game.add_to_camera(rig);
    let (camera, world) = (game.camera, game.world());
    add_controls(world.commands().entity(camera));
    world.flush();
}

fn hold_w(game: &mut Game, frames: u32) {
    for (state, frames) in [(ButtonState::Pressed, frames), (ButtonState::Released, 1)] {
        let (key_code, logical_key, window) = (KeyCode::KeyW, Key::Dead(None), game.window);
        let key = KeyboardInput { key_code, logical_key, state, text: None, repeat: false, window };
        game.world().write_message(key);
        game.run(frames);
    }
}

#[test]
fn actions_pan_and_zoom_an_orbit_in_the_same_frame_even_in_a_pause() {
    for view in families() {
        let mut game = Game::new(view, 60, plugin);
        control(&mut game, Orbit::default());
        game.world().resource_mut::<Time<Virtual>>().pause();
        game.run(3);
        let width = |game: &Game| game.pixel(Vec3::X * 0.01).distance(game.pixel(Vec3::ZERO));
        let before = width(&game);
        let (unit, window, phase) = (MouseScrollUnit::Line, game.window, TouchPhase::Moved);
        game.world().write_message(MouseWheel { unit, x: 0.0, y: 4.0, window, phase });
        game.run(1);
        assert!((width(&game) / before - 2.0).abs() < 0.05, "{}", width(&game) / before);

        let before = game.pixel(Vec3::ZERO);
        hold_w(&mut game, 5);
        let moved = game.pixel(Vec3::ZERO) - before;
        assert!(moved.y > 10.0 && moved.x.abs() < 0.05 * moved.y, "{moved}");
    }
}

#[test]
fn actions_turn_and_walk_in_first_person() {
    let view = ViewSpec::look_at(Vec3::ZERO, Vec3::NEG_Z, Vec3::Y, Fov::Vertical(1.0), 1.0);
    let mut game = Game::new(view, 60, plugin);
    control(&mut game, FirstPerson::default());
    game.run(3);
    // A quarter turn to the right.
    game.world().write_message(MouseMotion { delta: vec2(785.4, 0.0) });
    game.run(1);
    hold_w(&mut game, 60);
    let walked = game.place_of(game.camera);
    assert!(walked.abs_diff_eq(Vec3::X * FirstPerson::default().speed(), 0.01), "{walked}");
}
