//! The recipes that give a map's solids to avian3d and to bevy_rapier3d.

use bevy::{prelude::*, world_serialization::WorldSerializationPlugin};
use bevy_phigs::prelude::*;
use bevy_phigs_tiled::{MapTile, PhigsTiledPlugin, TileGrid, TiledMap};

use crate::game::Game;

/// Drops a ball of radius 0.25 on each cell of a raised map, and pushes one against a column.
fn check(add: impl FnOnce(&mut App), ball: impl Fn(&mut EntityWorldMut, Vec3)) {
    let mut game = Game::new(ViewSpec::isometric(), 60, |app| {
        if !app.is_plugin_added::<WorldSerializationPlugin>() {
            app.add_plugins(WorldSerializationPlugin);
        }
        add(app.add_plugins(PhigsTiledPlugin));
    });
    let tiles = game.world().add_asset(Image::default());
    let column = |cell: IVec2| Some(MapTile::new(0, 0).with_height([0, 0, 4, 1][cell.x as usize]));
    let map = TiledMap::from_image(tiles, TileGrid::orthogonal(UVec2::ONE));
    let map = map.with_layer("Ground", IRect::new(0, 0, 3, 1), column).unwrap();
    let map = game.world().spawn((map, Transform::from_xyz(10.0, 1.0, 0.0))).id();
    game.run(5);
    // This spawns the map again.
    game.world().get_mut::<TiledMap>(map).unwrap().set_inferred_shapes(false);
    game.run(5);

    let falling = [10.5, 12.5, 13.5].map(|x| (vec3(x, 4.0, 0.5), Vec3::ZERO));
    let starts = falling.into_iter().chain([(vec3(10.5, 1.25, 1.5), Vec3::X * 3.0)]);
    let balls = Vec::from_iter(starts.map(|(place, velocity)| {
        let mut entity = game.world().spawn(Transform::from_translation(place));
        ball(&mut entity, velocity);
        entity.id()
    }));
    game.run(150);
    let ends = Vec::from_iter(balls.into_iter().map(|it| game.place_of(it)));
    // A block is half a unit high.
    for (end, floor) in ends.iter().zip([1.0, 3.0, 1.5, 1.0]) {
        assert!((end.y - floor - 0.25).abs() < 0.02, "{ends:?}");
    }
    assert!((11.0..11.77).contains(&ends[3].x), "{ends:?}");
}

mod avian {
    use bevy::prelude::*;

    include!("recipes/map_in_avian.rs");

    #[test]
    fn balls_land_on_the_ground_and_on_columns_and_a_column_stops_one() {
        super::check(
            |app| _ = app.add_plugins(PhysicsPlugins::default()).add_observer(add_colliders),
            |ball, velocity| {
                _ = ball.insert((
                    RigidBody::Dynamic,
                    Collider::sphere(0.25),
                    LinearVelocity(velocity),
                ))
            },
        );
    }
}

mod rapier {
    use bevy::prelude::*;

    include!("recipes/map_in_rapier.rs");

    #[test]
    fn balls_land_on_the_ground_and_on_columns_and_a_column_stops_one() {
        super::check(
            |app| {
                _ = app
                    .add_plugins(RapierPhysicsPlugin::<NoUserData>::default())
                    .add_observer(add_colliders)
            },
            |ball, velocity| {
                _ = ball.insert((
                    RigidBody::Dynamic,
                    Collider::ball(0.25),
                    Velocity::linear(velocity),
                ))
            },
        );
    }
}
