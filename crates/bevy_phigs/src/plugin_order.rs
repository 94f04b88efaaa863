//! Letting a game add its plugins in any order.

use bevy::{pbr::PbrPlugin, prelude::*};

/// Runs `install` at once if the app `is_ready` for it. Otherwise the app is asked again once all its plugins
/// have been built, and `install` never runs if the answer is still no.
pub fn install_when(app: &mut App, is_ready: fn(&App) -> bool, install: fn(&mut App)) {
    if is_ready(app) {
        install(app);
    } else {
        app.add_plugins(PostponedPlugin { is_ready, install });
    }
}

pub(crate) fn has_assets(app: &App) -> bool {
    app.world().contains_resource::<AssetServer>()
}

pub(crate) fn has_renderer(app: &App) -> bool {
    app.is_plugin_added::<PbrPlugin>()
}

/// Exists while a postponed `install` runs.
#[derive(Resource)]
pub(crate) struct IsFinishing;

struct PostponedPlugin {
    is_ready: fn(&App) -> bool,
    install: fn(&mut App),
}

impl Plugin for PostponedPlugin {
    fn build(&self, _app: &mut App) {}

    fn finish(&self, app: &mut App) {
        if (self.is_ready)(app) {
            app.insert_resource(IsFinishing);
            (self.install)(app);
            app.world_mut().remove_resource::<IsFinishing>();
        }
    }

    fn is_unique(&self) -> bool {
        false
    }
}
