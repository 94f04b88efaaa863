//! A hero in a garden, with a camera that follows.

mod camera;
mod hero;
mod level;

use bevy::{asset::AssetMetaCheck, prelude::*};

fn main() -> AppExit {
    let window = Window { title: "Starter".into(), fit_canvas_to_parent: true, ..default() };
    let bevy = DefaultPlugins
        .set(WindowPlugin { primary_window: Some(window), ..default() })
        // Some web hosts answer a request for a missing `.meta` file with a page of their own.
        .set(AssetPlugin { meta_check: AssetMetaCheck::Never, ..default() });
    App::new().add_plugins((bevy, game)).run()
}

/// Everything but Bevy itself.
pub fn game(app: &mut App) {
    app.add_plugins((level::plugin, hero::plugin, camera::plugin));
}
