//! Queries from the screen to the ground.

use bevy::{camera::Viewport, prelude::*};
use bevy_phigs::prelude::*;

use crate::support::*;

#[test]
fn the_ground_point_is_drawn_under_the_cursor() {
    for view in families() {
        let mut test = CameraTest::new(view);
        let parent = Transform::from_xyz(5.0, 1.0, 2.0).with_rotation(Quat::from_rotation_y(1.0));
        let parent = test.app.world_mut().spawn(parent).id();
        test.entity().insert(ChildOf(parent));
        let (physical_position, physical_size) = (uvec2(100, 50), uvec2(500, 400));
        test.get_mut::<Camera>().viewport =
            Some(Viewport { physical_position, physical_size, ..default() });
        test.run(1);

        let shown = test.get::<PhigsView>();
        let point = shown.ground_point(vec2(170.0, 380.0), 1.5).unwrap();
        assert_eq!(point.y, 1.5);
        test.assert_pixel(point, vec2(170.0, 380.0));
        let corners = [(100.0, 450.0), (600.0, 450.0), (600.0, 50.0), (100.0, 50.0)];
        for (corner, pixel) in shown.ground_area(0.0).unwrap().into_iter().zip(corners) {
            test.assert_pixel(corner, pixel.into());
        }
    }
}

#[test]
fn a_ground_direction_is_drawn_as_the_screen_direction() {
    for view in families().into_iter().chain([ViewSpec::oblique(4.0, 1.0)]) {
        let test = CameraTest::new(view);
        for direction in [Vec2::Y, Vec2::X, vec2(-1.0, 2.0)] {
            let way = test.get::<PhigsView>().ground_direction(direction).unwrap();
            let drawn = (test.pixel(*way) - MIDDLE) * vec2(1.0, -1.0);
            assert!(way.y == 0.0 && drawn.angle_to(direction).abs() < 1e-3, "{view:?}: {drawn}");
        }
    }
}

#[test]
fn a_level_view_has_sky_and_up_is_ahead() {
    let level = ViewSpec::look_at(Vec3::Y, vec3(0.0, 1.0, -5.0), Vec3::Y, Fov::Vertical(1.0), 1.0);
    for view in [level, ViewSpec::elevation(Side::Front)] {
        let test = CameraTest::new(view);
        let shown = test.get::<PhigsView>();
        assert_eq!(shown.ground_point(vec2(400.0, 10.0), 0.0), None);
        assert_eq!(shown.ground_area(0.0), None);
        assert_eq!(shown.ground_direction(Vec2::Y), Some(Dir3::NEG_Z));
        assert_eq!(shown.ground_direction(Vec2::X), Some(Dir3::X));
        assert_eq!(shown.ground_direction(Vec2::ZERO), None);
    }
}
