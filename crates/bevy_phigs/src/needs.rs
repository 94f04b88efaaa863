//! Telling a game that it lacks a plugin.

use bevy::{
    ecs::{lifecycle::HookContext, world::DeferredWorld},
    prelude::*,
};

/// There is one if the app has `PhigsLookPlugin`.
#[derive(Resource)]
pub(crate) struct HasLook;

/// The hook of each component that is that plugin's.
pub(crate) fn look(world: DeferredWorld, _: HookContext) {
    if !world.contains_resource::<HasLook>() {
        warn_once!(
            "SeeThrough, Silhouette, WorldSprite, PixelArt and PinnedTo need PhigsLookPlugin; add it after DefaultPlugins"
        );
    }
}
