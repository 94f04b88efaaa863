//! A camera that follows the hero, in the view that the map was drawn for. This file can be pasted into a
//! game that has `PhigsTiledPlugin`.

use bevy::prelude::*;
use bevy_phigs::prelude::*;
use bevy_phigs_tiled::{MapGrid, MapLoaded};

/// The picture is about this many of the map's pixels high.
const PIXELS_HIGH: f32 = 240.0;

/// A view to use in place of the map's own.
#[derive(Resource, Default)]
pub struct ChosenView(pub Option<ViewSpec>);

/// The `Orbit` zooms it, and leaves the movement keys to the hero.
pub fn camera(hero: Entity) -> impl Bundle {
    let follow = Follow::new(hero).with_aim(Vec3::Y * 0.6).with_damping(0.15);
    let zoom = (Orbit::default().with_pan_speed(0.0), RigBindings::default());
    (PhigsCamera::default(), follow, zoom, SeeThrough::default())
}

/// Add this as an observer.
pub fn match_the_map(
    loaded: On<MapLoaded>,
    mut commands: Commands,
    (grid, chosen): (Single<&MapGrid>, Res<ChosenView>),
    camera: Single<(Entity, &mut PhigsCamera)>,
) {
    let ((entity, mut camera), pixels_per_unit) = (camera.into_inner(), grid.pixels_per_unit());
    if !loaded.is_reload {
        camera.set_view(chosen.0.unwrap_or(loaded.view).with_height(PIXELS_HIGH / pixels_per_unit));
        commands.entity(entity).insert((PixelArt::new(pixels_per_unit), Blend::new(0.0)));
    }
}
