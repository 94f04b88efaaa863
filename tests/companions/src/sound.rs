//! Bevy's spatial sound. It is tested here because its crate needs a system library.

use bevy::prelude::*;
use bevy_phigs::prelude::*;

use crate::game::{Game, families};

#[test]
fn bevys_ears_are_beside_the_hero_as_left_and_right_are_on_screen() {
    for view in families() {
        let mut game = Game::new(view, 60, |app| _ = app.add_plugins(PhigsLookPlugin));
        let (place, camera) = (vec3(30.0, 0.0, -20.0), game.camera);
        let hero = game.world().spawn(Transform::from_translation(place)).id();
        let listener = game
            .world()
            .spawn((ViewListener::default(), SpatialListener::new(4.0), ChildOf(camera)))
            .id();
        game.add_to_camera(Follow::new(hero));
        game.run(5);
        // This is how Bevy finds them.
        let (pose, ears) =
            game.world().entity(listener).components::<(&GlobalTransform, &SpatialListener)>();
        let [left, right] =
            [ears.left_ear_offset, ears.right_ear_offset].map(|ear| pose.transform_point(ear));
        assert!(left.midpoint(right).abs_diff_eq(place, 1e-3));
        assert!(game.pixel(left).x < 600.0 && game.pixel(right).x > 680.0);
    }
}
