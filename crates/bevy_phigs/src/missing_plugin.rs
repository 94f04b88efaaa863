//! Warning a game that uses a component of `PhigsLookPlugin` without having added that plugin.

use bevy::{
    ecs::{lifecycle::HookContext, world::DeferredWorld},
    prelude::*,
};

use crate::warnings::warn_in;

/// Marks that `PhigsLookPlugin` has been added, so that components can warn when it is missing.
#[derive(Resource)]
pub(crate) struct HasLookPlugin;

/// Marks that the warning has been logged. One warning is enough for all entities.
#[derive(Resource)]
struct HasWarned;

/// The `on_add` hook of each component that needs `PhigsLookPlugin`.
pub(crate) fn warn_if_missing(mut world: DeferredWorld, context: HookContext) {
    if world.contains_resource::<HasLookPlugin>() {
        return;
    }
    world.commands().queue(move |world: &mut World| {
        if !world.contains_resource::<HasWarned>() {
            world.insert_resource(HasWarned);
            let names = "SeeThrough, Silhouette, WorldSprite, PixelArt, PinnedTo, SkyFov, ViewListener, \
                         Occluder or Roof";
            warn_in(
                world,
                names,
                context.entity,
                "needs PhigsLookPlugin; add it after DefaultPlugins",
            );
        }
    });
}
