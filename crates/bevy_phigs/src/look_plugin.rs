//! The plugin for what oblique games draw beside their meshes: openings in walls, silhouettes, sprites,
//! pinned UI, pixel art and a sky. It also places the listener for spatial sound.

use bevy::{image::TextureAtlasPlugin, pbr::PbrPlugin, prelude::*};

#[cfg(feature = "ui")]
use crate::sprites::pin::{self, OffScreenArrow, PinnedTo};
use crate::{
    geometry::{drawn, index},
    listener::{self, ViewListener},
    materials::{self, extension::Extended},
    missing_plugin::HasLookPlugin,
    pixel_art::{self, bands::LightBands, outlines::OutlineOverride},
    renderer::sky::{self, SkyFov},
    see_through::{
        self, Occluder, Roof, SeeThrough,
        silhouette::{self, Silhouette},
    },
    sprites::{self, WorldSprite, animation::SpriteAnimation},
    tools::misplaced,
    warnings::Warned,
};

/// The components that need to know where the scene's triangles are.
type MeshIndexUsers = Or<(With<SeeThrough>, With<WorldSprite>, With<Occluder>, With<Roof>)>;

/// Makes [`SeeThrough`], [`Silhouette`], [`WorldSprite`], [`PixelArt`](crate::PixelArt),
/// `PinnedTo`, [`SkyFov`] and [`ViewListener`] work. Add it after Bevy's plugins, beside [`PhigsPlugin`](crate::PhigsPlugin).
///
/// It brings a material and shaders, which a game without these should not have to download.
///
/// ```no_run
/// # use bevy::prelude::*;
/// # use bevy_phigs::prelude::*;
/// App::new().add_plugins((DefaultPlugins, PhigsPlugin, PhigsLookPlugin)).run();
/// ```
#[derive(Debug, Default)]
pub struct PhigsLookPlugin;

impl Plugin for PhigsLookPlugin {
    fn build(&self, app: &mut App) {
        app.insert_resource(HasLookPlugin);
        app.init_resource::<Warned>();
        misplaced::watch::<(SeeThrough, Occluder, Roof, Silhouette, SpriteAnimation, WorldSprite)>(
            app,
        );
        misplaced::watch::<(LightBands, OutlineOverride, SkyFov, ViewListener)>(app);
        app.register_type::<SkyFov>().add_plugins((
            listener::plugin,
            pixel_art::look_plugin,
            materials::plugin,
            drawn::plugin,
            index::plugin::<MeshIndexUsers, WorldSprite>,
        ));
        app.add_plugins((see_through::plugin, silhouette::plugin, sprites::plugin));
        #[cfg(feature = "ui")]
        app.add_plugins((pin::plugin, misplaced::watch::<(PinnedTo, OffScreenArrow)>));
        if !app.is_plugin_added::<PbrPlugin>() {
            return;
        }
        if !app.is_plugin_added::<TextureAtlasPlugin>() {
            app.add_plugins(TextureAtlasPlugin);
        }
        for install in [
            materials::install,
            see_through::install,
            silhouette::install,
            sprites::install,
            pixel_art::install,
            sky::install,
        ] {
            install(app);
        }
    }

    fn finish(&self, app: &mut App) {
        pixel_art::palette::register(app);
        if app.is_plugin_added::<PbrPlugin>()
            && !app.world().contains_resource::<Assets<Extended>>()
        {
            error!("PhigsLookPlugin draws nothing, as it was added before DefaultPlugins");
        }
    }
}
