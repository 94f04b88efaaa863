//! The recipe for avian3d.

use bevy::prelude::*;
use bevy_phigs::prelude::*;

use crate::game::{Game, families, worst};

include!("recipes/physics.rs");

fn game(view: ViewSpec, rate: u32) -> Game {
    Game::new(view, rate, |app| {
        if !app.is_plugin_added::<bevy::world_serialization::WorldSerializationPlugin>() {
            app.add_plugins(bevy::world_serialization::WorldSerializationPlugin);
        }
        app.add_plugins(PhysicsPlugins::default()).insert_resource(Gravity::ZERO);
    })
}

fn block(game: &mut Game, body: RigidBody, center: Vec3, size: Vec3) -> Entity {
    let shape = Collider::cuboid(size.x, size.y, size.z);
    game.world().spawn((body, shape, Transform::from_translation(center))).id()
}

#[test]
fn a_followed_body_is_steady_only_if_interpolated() {
    let shakiness = |view, rate, damping, is_eased: bool| {
        let mut game = game(view, rate);
        let mut hero = game.world().spawn((hero(), LinearVelocity(Vec3::X * 5.0)));
        let hero = if is_eased { hero.id() } else { hero.insert(NoTransformEasing).id() };
        game.shakiness(hero, damping, rate)
    };
    assert!(worst("avian3d", |view, rate, damping| shakiness(view, rate, damping, true)) < 0.5);
    let plain = shakiness(ViewSpec::cavalier(), 60, 0.15, false);
    println!("not interpolated: {plain:.1} pixels");
    assert!(plain > 2.0);
}

#[test]
fn the_eye_stops_before_a_wall_and_passes_the_hero_a_crate_and_a_sensor() {
    let mut game = game(ViewSpec::three_point(), 60);
    let hero = game.world().spawn(hero()).id();
    let rigs = chase_camera(&mut game.world().commands(), hero);
    game.world().flush();
    game.add_to_camera(rigs);
    game.run(30);
    let free = game.place_of(game.camera);
    assert!((free.length() - 6.5).abs() < 0.01, "{free}");

    block(&mut game, RigidBody::Dynamic, free * 0.3, Vec3::splat(0.5));
    let sensor = block(&mut game, RigidBody::Static, free * 0.5, Vec3::splat(0.5));
    game.world().entity_mut(sensor).insert(Sensor);
    game.run(30);
    assert!(game.place_of(game.camera).abs_diff_eq(free, 0.01));

    // A ceiling whose underside is at four fifths of the eye's height.
    block(&mut game, RigidBody::Static, Vec3::Y * 2.5, vec3(40.0, 1.0, 40.0));
    game.run(30);
    let expected = free.normalize() * (0.8 * 6.5 - AvoidObstacles::default().clearance());
    assert!(
        game.place_of(game.camera).abs_diff_eq(expected, 0.01),
        "{}",
        game.place_of(game.camera)
    );
}

#[test]
fn the_pointer_holds_the_top_of_a_plateau() {
    for view in families() {
        let mut game = game(view, 60);
        block(&mut game, RigidBody::Static, Vec3::NEG_Y, vec3(200.0, 2.0, 200.0));
        block(&mut game, RigidBody::Static, vec3(3.0, 1.0, 0.0), vec3(2.0, 2.0, 2.0));
        let rigs = strategy_camera(&mut game.world().commands());
        game.world().flush();
        game.add_to_camera(rigs);
        game.run(60);

        let (top, drag) = (vec3(3.0, 2.0, 0.0), vec2(30.0, 10.0));
        let pointer = game.pixel(top) + drag;
        let camera = game.camera;
        let mut intent = game.world().get_mut::<RigIntent>(camera).unwrap();
        (intent.pointer, intent.drag, intent.zoom) = (Some(pointer), drag, 0.5);
        game.run(1);
        assert!(game.pixel(top).distance(pointer) < 0.5, "{}, not {pointer}", game.pixel(top));
    }
}
