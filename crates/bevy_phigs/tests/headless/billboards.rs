//! A billboard is worked out again only when something has changed, and always then.

use bevy::{camera::primitives::Aabb, prelude::*};
use bevy_phigs::prelude::*;

use crate::support::*;

/// The quad is 1 wide and 2 high, and the picture has 60 pixels to a unit.
#[track_caller]
fn assert_stands(test: &CameraTest, sprite: Entity, foot: Vec3, scale: f32) {
    let pose = test.app.world().get::<GlobalTransform>(sprite).unwrap();
    test.assert_pixel(pose.transform_point(Vec3::NEG_Y), test.pixel(foot));
    let corner = pose.transform_point(vec3(0.5, 1.0, 0.0));
    test.assert_pixel(corner, test.pixel(foot) + vec2(30.0, -120.0) * scale);
}

#[test]
fn it_follows_its_camera_its_parent_and_its_scale_alone_or_in_a_crowd() {
    for count in [1, 3000] {
        let mut test = CameraTest::new(ViewSpec::cabinet());
        let parent = test.spawn_at(Vec3::X);
        let bounds = Aabb::from_min_max(vec3(-0.5, -1.0, 0.0), vec3(0.5, 1.0, 0.0));
        let world = test.app.world_mut();
        let sprites =
            (0..count).map(|_| world.spawn((Billboard::default(), bounds, ChildOf(parent))).id());
        let sprite = sprites.collect::<Vec<_>>()[count - 1];
        test.run(1);
        assert_stands(&test, sprite, Vec3::X, 1.0);

        let changed = |test: &CameraTest| {
            test.app.world().entity(sprite).get_change_ticks::<GlobalTransform>().unwrap().changed
        };
        test.run(2);
        let before = changed(&test);
        test.show(ViewSpec::cabinet().translated(vec3(0.3, 0.1, 0.7)));
        assert_eq!(changed(&test), before);

        test.show(ViewSpec::military());
        assert_stands(&test, sprite, Vec3::X, 1.0);
        test.place(parent, Vec3::Z);
        assert_stands(&test, sprite, Vec3::Z, 1.0);
        test.app.world_mut().get_mut::<Transform>(sprite).unwrap().scale = Vec3::splat(0.5);
        test.show(ViewSpec::isometric());
        assert_stands(&test, sprite, Vec3::Z, 0.5);
    }
}

#[test]
fn one_of_a_crowd_follows_each_kind_of_change_and_the_rest_are_left_alone() {
    let mut test = CameraTest::new(ViewSpec::cabinet());
    let bounds = Aabb::from_min_max(vec3(-0.5, -3.0, 0.0), vec3(0.5, 1.0, 0.0));
    let crowd: Vec<_> = (0..200).map(|_| test.spawn((Billboard::default(), bounds))).collect();
    test.show(ViewSpec::isometric());
    test.run(2);
    let changed = |test: &CameraTest, entity: Entity| {
        test.app.world().entity(entity).get_change_ticks::<GlobalTransform>().unwrap().changed
    };
    let (sprite, before) = (crowd[199], changed(&test, crowd[198]));

    *test.world().get_mut::<Aabb>(sprite).unwrap() =
        Aabb::from_min_max(vec3(-0.5, -1.0, 0.0), vec3(0.5, 1.0, 0.0));
    test.run(1);
    assert_stands(&test, sprite, Vec3::ZERO, 1.0);
    test.place(sprite, Vec3::Z);
    assert_stands(&test, sprite, Vec3::Z, 1.0);
    *test.world().get_mut::<Billboard>(sprite).unwrap() = Billboard::default().flat();
    test.run(1);
    let normal = test.app.world().get::<GlobalTransform>(sprite).unwrap().back();
    assert_near(*normal, Vec3::ONE.normalize(), 1e-4);
    assert_eq!(changed(&test, crowd[198]), before);
}
