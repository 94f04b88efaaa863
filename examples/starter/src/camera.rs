//! The camera, and the inspector that tunes it.

use bevy::prelude::*;
use bevy_phigs::prelude::*;
use bevy_phigs_egui::PhigsInspectorPlugin;

use super::hero::Hero;

pub fn plugin(app: &mut App) {
    let inspector = PhigsInspectorPlugin::default().with_toggle_key(KeyCode::F1);
    // The hero is spawned in `Startup`.
    app.add_plugins((PhigsPlugin, inspector)).add_systems(PostStartup, spawn);
}

fn spawn(mut commands: Commands, assets: Res<AssetServer>, hero: Single<Entity, With<Hero>>) {
    commands.spawn((
        ViewFile::new(assets.load("camera.view.ron")),
        Follow::new(*hero).with_damping(0.2),
        RigBindings::default(),
        SeeThrough::default(),
    ));
    let corner = Node { margin: UiRect::all(px(12)), ..default() };
    commands.spawn((Text::new("WASD or arrows: walk   F1: inspector"), corner));
}
