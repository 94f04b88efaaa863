//! Drawing a camera at a low resolution.
//!
//! The rigs leave the grid of a [`PixelArt`] camera in its `Overlay`. [`small_view`] fits the view to that grid,
//! [`small_targets`] gives it textures of that size, and [`upscale`] spreads the result over the viewport.
//! [`on_grid`] keeps moving meshes from jittering. [`bands`], [`outlines`] and [`palette`] make the picture look drawn.

mod antialiasing;
pub(crate) mod bands;
#[cfg(feature = "sprites")]
mod carriers;
mod lighting;
pub(crate) mod on_grid;
pub(crate) mod outlines;
pub(crate) mod palette;
mod passes;
mod schedule_order;
mod small_targets;
mod small_view;
mod switching;
mod upscale;

use bevy::prelude::*;

use self::{
    bands::LightBands,
    on_grid::OnPixelGrid,
    outlines::{OutlineOverride, PixelOutlines},
};
use crate::{
    camera::{
        PhigsCamera,
        pixel_grid::{PixelArt, ShiftOntoPixels},
    },
    misplaced::{add_check, present, warn_without_meshes},
    plugin_order::{has_assets, has_renderer, install_when},
    warnings::warn_in,
};

pub(crate) fn plugin(app: &mut App) {
    let put_on_grid = on_grid::put_on_grid.run_if(any_with_component::<PixelArt>);
    app.register_type::<(PixelArt, OnPixelGrid, LightBands, PixelOutlines, OutlineOverride)>()
        .add_observer(antialiasing::disable_antialiasing)
        .add_observer(antialiasing::restore_antialiasing)
        .add_systems(PostUpdate, put_on_grid.in_set(ShiftOntoPixels));
    add_check::<(PixelArt, OnPixelGrid, LightBands, OutlineOverride)>(app, check);
    install_when(app, has_assets, palette::register);
    install_when(app, has_renderer, install);
}

fn install(app: &mut App) {
    for install in [
        switching::install,
        passes::install,
        small_view::install,
        small_targets::install,
        outlines::install,
        lighting::install,
    ] {
        install(app);
    }
}

/// Warns of settings that are out of range, and of components that cover no mesh or that no camera obeys.
fn check(entity: EntityRef, world: &World) {
    if let Some(density) = entity.get::<PixelArt>().map(PixelArt::pixels_per_unit)
        && PixelArt::density(entity.get()).is_none()
    {
        let cure =
            format_args!("does nothing with {density} pixels per unit; set a positive number");
        warn_in(world, "PixelArt", entity.id(), cure);
    }
    if entity.get::<LightBands>().is_some_and(|bands| !LightBands::COUNTS.contains(&bands.count()))
    {
        let problem = "has a count outside 2 to 32, and takes the nearer of those";
        warn_in(world, "LightBands", entity.id(), problem);
    }
    let has_camera = |wanted: fn(EntityRef) -> bool| {
        world
            .try_query_filtered::<EntityRef, With<PhigsCamera>>()
            .is_some_and(|mut all| all.iter(world).any(wanted))
    };
    let has_color = entity.get::<OutlineOverride>().is_some_and(|own| own.color().is_some());
    if has_color
        && has_camera(|_| true)
        && !has_camera(|it| it.contains::<PixelArt>() && it.contains::<PixelOutlines>())
    {
        let cure = "draws nothing, as no camera has PixelArt and PixelOutlines; add those to one";
        warn_in(world, "OutlineOverride", entity.id(), cure);
    }
    if entity.contains::<OnPixelGrid>()
        && has_camera(|_| true)
        && !has_camera(|it| it.contains::<PixelArt>())
    {
        warn_in(
            world,
            "OnPixelGrid",
            entity.id(),
            "does nothing, as no camera has PixelArt; add that to one",
        );
    }
    warn_without_meshes(present!(entity, OnPixelGrid, OutlineOverride), entity, world);
}
