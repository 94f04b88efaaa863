//! Bevy's spatial sound. It is tested here because its crate needs a system library.

use bevy::prelude::*;
use bevy_phigs::prelude::*;

use crate::game::{Game, families};

/// The places of the left and the right ear.
#[derive(Resource, Default)]
struct Ears([Vec3; 2]);

/// Bevy finds the ears in this way, at this point in the frame.
fn find_ears(listener: Single<(&GlobalTransform, &SpatialListener)>, mut found: ResMut<Ears>) {
    let (pose, ears) = *listener;
    found.0 = [ears.left_ear_offset, ears.right_ear_offset].map(|ear| pose.transform_point(ear));
}

#[test]
fn bevys_ears_are_beside_the_hero_as_left_and_right_are_on_screen() {
    for (view, is_on_camera) in families().into_iter().flat_map(|it| [(it, false), (it, true)]) {
        let mut game = Game::new(view, 60, |app| {
            // A game has the type from `reflect_auto_register`.
            app.register_type::<SpatialListener>();
            app.init_resource::<Ears>()
                .add_systems(PostUpdate, find_ears.after(TransformSystems::Propagate));
        });
        let (place, camera) = (vec3(30.0, 0.0, -20.0), game.camera);
        let hero = game.world().spawn(Transform::from_translation(place)).id();
        let listener = if is_on_camera {
            camera
        } else {
            game.world().spawn((ViewListener, ChildOf(camera))).id()
        };
        game.world().entity_mut(listener).insert(SpatialListener::new(4.0));
        game.add_to_camera(Follow::new(hero));
        game.run(5);
        let [left, right] = game.world().resource::<Ears>().0;
        assert!(left.midpoint(right).abs_diff_eq(place, 1e-3));
        assert!(game.pixel(left).x < 600.0 && game.pixel(right).x > 680.0);
    }
}
