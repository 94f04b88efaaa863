//! A tactics board on hills that are made in code, at dusk. `docs/maps-from-code.md` explains it.

mod board;
mod hills;
#[cfg(test)]
mod playthrough;
mod scenery;
mod units;

use bevy::{light::PointLightShadowMap, prelude::*};
use bevy_phigs::prelude::*;
use bevy_phigs_tiled::{CellTints, MapGrid, MapLoaded, PhigsTiledPlugin};
use phigs_demo::{Flags, StillLoading, ViewFromFlag, arguments, demo_app, views};

const KEYS: &str = "click: choose a unit, or walk   Q, E: turn   WASD: pan   wheel: zoom";
/// The picture is about this many of the art's pixels high.
const PIXELS_HIGH: f32 = 360.0;

/// A view to use in place of the board's own.
#[derive(Resource, Default)]
struct ChosenView(Option<ViewSpec>);

pub(crate) fn main() -> AppExit {
    let flags: Flags = arguments();
    let mut views = views::presets(|view| view);
    let chosen = flags.pick(&mut views).map(|index| views[index].1);
    let mut app = demo_app("tactics", KEYS, &flags);
    app.insert_resource(ChosenView(chosen)).add_plugins(tactics).run()
}

fn tactics(app: &mut App) {
    let sky = Color::srgb(0.55, 0.55, 1.0);
    app.add_plugins((PhigsTiledPlugin, units::plugin))
        .init_resource::<ChosenView>()
        .insert_resource(ClearColor(Color::srgb(0.13, 0.11, 0.2)))
        .insert_resource(GlobalAmbientLight { color: sky, brightness: 520.0, ..default() })
        // The art's pixels are large, so small shadow maps are sharp enough.
        .insert_resource(PointLightShadowMap { size: 256 })
        .add_systems(Startup, set_up)
        .add_systems(Update, scenery::flicker);
}

fn set_up(mut commands: Commands, assets: Res<AssetServer>) -> Result {
    commands
        .spawn((hills::map(assets.load("tactics/blocks.png"))?, CellTints::default(), StillLoading))
        .observe(scenery::spawn)
        .observe(units::spawn)
        .observe(frame_the_board);
    commands.spawn((
        PhigsCamera::default(),
        Orbit::default(),
        RigBindings::default(),
        ViewFromFlag,
    ));

    let color = Color::srgb(1.0, 0.66, 0.42);
    let sun =
        DirectionalLight { color, illuminance: 5200.0, shadow_maps_enabled: true, ..default() };
    commands.spawn((sun, Transform::default().looking_to(vec3(0.35, -0.5, -1.0), Vec3::Y)));
    Ok(())
}

fn frame_the_board(
    loaded: On<MapLoaded>,
    mut commands: Commands,
    (grid, chosen): (Single<&MapGrid>, Res<ChosenView>),
    camera: Single<(Entity, &mut PhigsCamera)>,
) {
    let ((entity, mut camera), pixels_per_unit) = (camera.into_inner(), grid.pixels_per_unit());
    if !loaded.is_reload {
        let view = chosen.0.unwrap_or(loaded.view).with_height(PIXELS_HIGH / pixels_per_unit);
        camera.set_view(view.centered_on(grid.center() + Vec3::Y * 1.2));
        commands.entity(entity).insert((PixelArt::new(pixels_per_unit), Blend::new(0.0)));
    }
    commands.entity(loaded.entity).remove::<StillLoading>();
}
