//! A top-down town, drawn and laid out as for a 2D game. Its map has no properties: the houses and the trees stand up
//! because of its collision layer and its overhead layer. `docs/maps-standing-up.md` explains how.

use bevy::prelude::*;
use bevy_phigs::prelude::*;
use bevy_phigs_tiled::{MapGrid, MapLoaded, MapObject, PhigsTiledPlugin, TiledMap, Walker};
use phigs_demo::{Flags, Hour, StillLoading, ViewFromFlag, arguments, demo_app, views};

const KEYS: &str = "WASD, arrows or click: walk   L: move the sun   F: flat or stood up   Q, E: turn   wheel: zoom";
/// In cells a second.
const SPEED: f32 = 4.5;

/// Walk round a 2D game's town, stood up and lit.
#[derive(clap::Parser)]
struct Arguments {
    /// Start with nothing inferred
    #[arg(long)]
    flat: bool,
    /// The time of day
    #[arg(long, default_value_t = 16.0, value_parser = Hour::parse)]
    hour: f32,
    #[command(flatten)]
    flags: Flags,
}

/// A view to use in place of the map's own.
#[derive(Resource)]
struct ChosenView(Option<ViewSpec>);

#[derive(Component, Default)]
struct Hero {
    /// The place that was clicked, which he walks straight towards.
    goal: Option<Vec3>,
}

pub(crate) fn main() -> AppExit {
    let Arguments { flat, hour, flags } = arguments();
    let mut views = views::presets(|view| view);
    let chosen = flags.pick(&mut views).map(|index| views[index].1);
    demo_app("town", KEYS, &flags)
        .add_plugins((PhigsTiledPlugin, Hour::plugin))
        .insert_resource(GlobalAmbientLight {
            brightness: 800.0,
            color: Color::srgb(0.8, 0.88, 1.0),
            ..default()
        })
        .insert_resource(Hour(Some(hour)))
        .insert_resource(ChosenView(chosen))
        .add_systems(Startup, set_up.with_input(!flat))
        .add_systems(Update, (walk, switch_inference))
        .add_observer(enter)
        .run()
}

fn set_up(InMut(infers): InMut<bool>, mut commands: Commands, assets: Res<AssetServer>) {
    let map = TiledMap::new(assets.load("town/town.tmx")).with_inferred_shapes(*infers);
    commands.spawn((map, StillLoading));
    let hero =
        commands.spawn((BakedSprite::new(assets.load("village/hero.json")), Hero::default())).id();
    let follow = Follow::new(hero).with_aim(Vec3::Y * 0.7).with_damping(0.15);
    let turn = (Orbit::default().with_pan_speed(0.0), RigBindings::default());
    commands.spawn((follow, turn, SeeThrough::default(), ViewFromFlag));
    commands.spawn(DirectionalLight {
        illuminance: 7000.0,
        shadow_maps_enabled: true,
        ..default()
    });
}

fn enter(
    loaded: On<MapLoaded>,
    mut commands: Commands,
    (grid, start, chosen): (
        Single<&MapGrid>,
        Single<&GlobalTransform, With<MapObject>>,
        Res<ChosenView>,
    ),
    hero: Single<(&mut WorldSprite, &mut Transform), With<Hero>>,
    camera: Single<(Entity, &mut PhigsCamera, &mut Follow)>,
) {
    commands.entity(loaded.entity).remove::<StillLoading>();
    if loaded.is_reload {
        return;
    }
    let ((mut sprite, mut pose), (eye, mut camera, mut follow)) =
        (hero.into_inner(), camera.into_inner());
    sprite.set_pixels_per_unit(grid.pixels_per_unit());
    *pose = Transform::from_translation(start.translation()).looking_to(Vec3::Z, Vec3::Y);
    camera.set_view(chosen.0.unwrap_or(loaded.view).with_height(18.0));
    follow.set_soft_bounds(grid.bounds(), grid.center().y);
    commands.entity(eye).insert(Blend::new(0.0));
}

fn walk(
    (time, grid): (Res<Time>, Single<&MapGrid>),
    camera: Single<(&PhigsView, &RigIntent)>,
    mut clicks: MessageReader<RigClick>,
    hero: Single<(&mut Hero, &mut Transform, &mut BakedSprite)>,
) {
    let ((view, intent), (mut hero, mut pose, mut sprite)) = (*camera, hero.into_inner());
    let (start, length) = (pose.translation, SPEED * time.delta_secs());
    let keys = view.ground_direction(vec2(intent.movement.x, -intent.movement.z));
    let clicked = clicks.read().last().and_then(|click| view.ground_point(click.position, start.y));
    hero.goal =
        clicked.or(hero.goal).filter(|goal| keys.is_none() && goal.distance(start) > length);
    if let Some(way) = keys.or_else(|| Dir3::new(hero.goal? - start).ok()) {
        pose.look_to(way, Vec3::Y);
        pose.translation = grid.walk(Walker::default(), start, way * length);
    }
    let is_moving = pose.translation.distance(start) > 0.1 * length;
    hero.goal = hero.goal.filter(|_| is_moving);
    sprite.play(if is_moving { "walk" } else { "idle" });
}

fn switch_inference(keys: Res<ButtonInput<KeyCode>>, mut map: Single<&mut TiledMap>) {
    if keys.just_pressed(KeyCode::KeyF) {
        let infers = map.has_inferred_shapes();
        map.set_inferred_shapes(!infers);
    }
}
