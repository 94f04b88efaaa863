//! The plugin, which adds one private plugin for each feature that is compiled in.

use bevy::prelude::*;

use crate::{camera, misplaced, renderer, warnings::Warned};

/// Makes every [`PhigsCamera`](crate::PhigsCamera) work, and every other component of this crate.
///
/// It may come before or after Bevy's plugins. Adding it again does nothing, so another plugin that needs it
/// can add it too.
#[derive(Debug, Default)]
pub struct PhigsPlugin;

impl Plugin for PhigsPlugin {
    fn build(&self, app: &mut App) {
        if !app.is_plugin_added::<FeaturesPlugin>() {
            app.add_plugins(FeaturesPlugin);
        }
    }

    fn is_unique(&self) -> bool {
        false
    }
}

/// What the first [`PhigsPlugin`] of an app adds.
struct FeaturesPlugin;

impl Plugin for FeaturesPlugin {
    fn build(&self, app: &mut App) {
        app.init_resource::<Warned>().add_plugins((
            misplaced::plugin,
            camera::plugin,
            renderer::plugin,
        ));
        #[cfg(any(
            feature = "blob_shadows",
            feature = "rigs",
            feature = "sprites",
            feature = "ui"
        ))]
        app.add_plugins((crate::materials::plugin, crate::geometry::plugin));
        #[cfg(feature = "rigs")]
        app.add_plugins(crate::rigs::plugin);
        #[cfg(feature = "view_files")]
        app.add_plugins(crate::view_file::asset::plugin);
        #[cfg(feature = "sprites")]
        app.add_plugins((crate::sprites::plugin, crate::device_limits::plugin));
        #[cfg(feature = "see_through")]
        app.add_plugins(crate::see_through::plugin);
        #[cfg(feature = "blob_shadows")]
        app.add_plugins(crate::blob_shadow::plugin);
        #[cfg(feature = "pixel_art")]
        app.add_plugins(crate::pixel_art::plugin);
        #[cfg(feature = "ui")]
        app.add_plugins(crate::pin::plugin);
        #[cfg(feature = "drawing")]
        app.add_plugins(crate::svg::plugin);
        #[cfg(feature = "gizmos")]
        app.add_plugins(crate::gizmos::plugin);
    }

    fn finish(&self, app: &mut App) {
        renderer::finish(app);
    }
}
