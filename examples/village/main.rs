//! A village at night, from a Tiled map and a drawn sheet. `docs/tutorial-maps.md` explains it.

mod camera;
#[cfg(test)]
mod playthrough;
mod torches;
mod walking;

use bevy::{light::PointLightShadowMap, prelude::*};
use bevy_phigs::prelude::*;
use bevy_phigs_tiled::{MapGrid, MapLoaded, MapObject, PhigsTiledPlugin, TiledMap};
use phigs_demo::{Flags, StillLoading, ViewFromFlag, arguments, demo_app, views};

use self::{camera::ChosenView, walking::Hero};

const KEYS: &str = "WASD, arrows or click: walk   wheel: zoom";

pub(crate) fn main() -> AppExit {
    let flags: Flags = arguments();
    let mut views = views::presets(|view| view);
    let chosen = flags.pick(&mut views).map(|index| views[index].1);
    let mut app = demo_app("village", KEYS, &flags);
    app.insert_resource(ChosenView(chosen)).add_plugins(village).run()
}

fn village(app: &mut App) {
    let night = Color::srgb(0.45, 0.55, 1.0);
    app.add_plugins(PhigsTiledPlugin)
        .insert_resource(ClearColor(Color::srgb(0.02, 0.03, 0.07)))
        .insert_resource(GlobalAmbientLight { color: night, brightness: 260.0, ..default() })
        // The art's pixels are large, so small shadow maps are sharp enough.
        .insert_resource(PointLightShadowMap { size: 256 })
        .add_systems(Startup, set_up)
        .add_systems(Update, (walking::walk, torches::light, torches::flicker))
        .add_observer(camera::match_the_map)
        .add_observer(place_hero);
}

fn set_up(mut commands: Commands, assets: Res<AssetServer>) {
    commands.spawn((TiledMap::new(assets.load("village/village.tmx")), StillLoading));
    let sheet = BakedSprite::new(assets.load("village/hero.json"));
    let hero = commands.spawn((sheet, Hero::default())).id();
    commands.spawn((camera::camera(hero), ViewFromFlag));

    let color = Color::srgb(0.55, 0.65, 1.0);
    let moon =
        DirectionalLight { color, illuminance: 420.0, shadow_maps_enabled: true, ..default() };
    commands.spawn((moon, Transform::default().looking_to(vec3(0.5, -1.0, -0.6), Vec3::Y)));
}

fn place_hero(
    loaded: On<MapLoaded>,
    mut commands: Commands,
    grid: Single<&MapGrid>,
    objects: Query<(&MapObject, &Transform), Without<Hero>>,
    hero: Single<(&mut WorldSprite, &mut Transform), With<Hero>>,
) {
    let (mut sprite, mut pose) = hero.into_inner();
    sprite.set_pixels_per_unit(grid.pixels_per_unit());
    let start = objects.iter().find(|(object, _)| object.name() == "start");
    if let Some((_, start)) = start.filter(|_| !loaded.is_reload) {
        *pose = start.looking_to(vec3(1.0, 0.0, 1.0), Vec3::Y);
    }
    commands.entity(loaded.entity).remove::<StillLoading>();
}
