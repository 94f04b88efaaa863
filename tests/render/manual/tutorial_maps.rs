use bevy::prelude::*;
use bevy_phigs::prelude::*;
use bevy_phigs_tiled::{MapGrid, MapLoaded, MapObject, PhigsTiledPlugin, TiledMap, Walker};

fn main() {
    App::new()
        .add_plugins((DefaultPlugins, PhigsPlugin, PhigsTiledPlugin))
        .insert_resource(GlobalAmbientLight { color: Color::srgb(0.45, 0.55, 1.0), brightness: 400.0, ..default() })
        .add_systems(Startup, set_up)
        .add_systems(Update, (place_objects, walk))
        .add_observer(match_the_map)
        .run();
}

fn set_up(mut commands: Commands, assets: Res<AssetServer>) {
    commands.spawn(TiledMap::new(assets.load("village/village.tmx")));
    let hero = commands.spawn(BakedSprite::new(assets.load("village/hero.json"))).id();
    commands.spawn((Follow::new(hero), SeeThrough::default(), RigBindings::default()));
}

/// Takes the map's view, and makes the hero's pixels as large as the map's.
fn match_the_map(
    map: On<MapLoaded>,
    grid: Single<&MapGrid>,
    mut camera: Single<&mut PhigsCamera>,
    mut hero: Single<&mut WorldSprite, With<BakedSprite>>,
) {
    camera.set_view(map.view);
    hero.set_pixels_per_unit(grid.pixels_per_unit());
}

fn place_objects(
    mut commands: Commands,
    new: Query<(Entity, &MapObject, &GlobalTransform), Added<MapObject>>,
    mut hero: Single<&mut Transform, With<BakedSprite>>,
) {
    for (entity, object, pose) in &new {
        if object.name() == "start" {
            hero.translation = pose.translation();
        } else if object.properties().class() == "torch" {
            let color = Color::srgb(1.0, 0.68, 0.36);
            let light = PointLight { color, intensity: 130_000.0, shadow_maps_enabled: true, ..default() };
            commands.entity(entity).with_child((light, Transform::from_xyz(0.0, 1.5, 0.0)));
        }
    }
}

fn walk(
    time: Res<Time>,
    grid: Single<&MapGrid>,
    camera: Single<(&PhigsView, &RigIntent)>,
    hero: Single<(&mut Transform, &mut BakedSprite)>,
) {
    let ((view, intent), (mut pose, mut sprite)) = (*camera, hero.into_inner());
    let way = view.ground_direction(vec2(intent.movement.x, -intent.movement.z));
    sprite.play(if way.is_some() { "walk" } else { "idle" });
    if let Some(way) = way {
        pose.translation = grid.walk(Walker::default(), pose.translation, way * 3.5 * time.delta_secs());
        pose.look_to(way, Vec3::Y);
    }
}
