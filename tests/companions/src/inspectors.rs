//! The inspector beside bevy-inspector-egui.

use bevy::{
    input::{
        mouse::{MouseScrollUnit, MouseWheel},
        touch::TouchPhase,
    },
    prelude::*,
};
use bevy_inspector_egui::bevy_egui::{EguiContext, egui};
use bevy_phigs::prelude::*;

use crate::game::Game;

include!("recipes/inspectors.rs");

/// Whether the wheel zooms the camera with the cursor there.
fn zooms_at(game: &mut Game, at: egui::Pos2) -> bool {
    let (before, window) = (game.pixel(Vec3::X), game.window);
    game.world().get_mut::<Window>(window).unwrap().set_cursor_position(Some(vec2(at.x, at.y)));
    let (unit, phase) = (MouseScrollUnit::Line, TouchPhase::Moved);
    game.world().write_message(MouseWheel { unit, x: 0.0, y: 1.0, window, phase });
    game.run(2);
    game.pixel(Vec3::X).distance(before) > 1.0
}

#[test]
fn both_windows_show_in_one_egui_and_each_keeps_the_pointer_from_the_camera() {
    let mut game = Game::new(ViewSpec::cabinet(), 60, plugin);
    game.add_to_camera((Orbit::default(), RigBindings::default()));
    game.run(10);
    let world = game.world();
    let context = world.query::<&mut EguiContext>().single_mut(world).unwrap().get_mut().clone();
    let windows: Vec<_> = context.memory(|memory| {
        let layers = memory.areas().visible_layer_ids().into_iter();
        let windows = layers.filter(|layer| layer.order == egui::Order::Middle);
        windows.filter_map(|layer| memory.area_rect(layer.id)).collect()
    });
    assert_eq!(windows.len(), 2);
    for window in windows {
        assert!(!zooms_at(&mut game, window.center()));
    }
    assert!(zooms_at(&mut game, egui::pos2(1200.0, 700.0)));
}

#[test]
fn the_world_inspector_shows_the_cameras_components_and_leaves_the_view_alone() {
    let mut game = Game::new(ViewSpec::cabinet(), 60, plugin);
    let hero = game.world().spawn(Transform::default()).id();
    game.add_to_camera((Follow::new(hero), Shake::default(), RigBindings::default()));
    game.run(3);
    let (camera, before) = (game.camera, game.pixel(Vec3::ONE));
    let context = egui::Context::default();
    context.memory_mut(|memory| memory.set_everything_is_visible(true));
    let screen_rect = Some(egui::Rect::from_min_size(egui::Pos2::ZERO, egui::vec2(900.0, 9e4)));
    let mut output = context.run_ui(egui::RawInput { screen_rect, ..default() }, |ui| {
        bevy_inspector_egui::bevy_inspector::ui_for_entity(game.world(), camera, ui);
    });
    output.textures_delta.clear();
    let texts = output.shapes.iter().filter_map(|clipped| match &clipped.shape {
        egui::Shape::Text(text) => Some(text.galley.text()),
        _ => None,
    });
    let texts: Vec<_> = texts.collect();
    for text in ["PhigsCamera", "prp", "Follow", "damping", "Shake", "wheel_sensitivity"] {
        assert!(texts.iter().any(|shown| shown.contains(text)), "there is no {text} in {texts:?}");
    }
    game.run(1);
    assert_eq!(game.pixel(Vec3::ONE), before);
}

#[cfg(not(bevy_0_20))]
#[test]
fn the_package_for_another_egui_names_the_right_one_and_the_game_goes_on() {
    use std::io::Read;

    use bevy::log::{tracing, tracing_subscriber};

    let (mut reader, writer) = std::io::pipe().unwrap();
    let logger = tracing_subscriber::fmt().with_writer(std::sync::Mutex::new(writer)).finish();
    let mut game = Game::new(ViewSpec::cabinet(), 60, |app| {
        app.add_plugins(bevy_inspector_egui::bevy_egui::EguiPlugin::default());
        tracing::subscriber::with_default(logger, || {
            app.add_plugins(mismatched_inspector::PhigsInspectorPlugin::default());
        });
    });
    game.run(3);
    let mut log = String::new();
    reader.read_to_string(&mut log).unwrap();
    assert!(log.contains("package = \"bevy_phigs_egui_for_egui_0_40\""), "{log}");
}
