//! A hero in a garden, with a camera that follows.

mod camera;
mod hero;
mod level;

use bevy::prelude::*;

fn main() -> AppExit {
    App::new().add_plugins((DefaultPlugins, game)).run()
}

/// Everything but Bevy itself.
pub fn game(app: &mut App) {
    app.add_plugins((level::plugin, hero::plugin, camera::plugin));
}
