//! Framing, height damping, facing, riding, and changing a rig while it runs.

use std::f32::consts::FRAC_PI_2;

use bevy::{pbr::PreviousGlobalTransform, prelude::*};
use bevy_phigs::prelude::*;

use crate::{game::*, support::*};

#[test]
fn the_target_is_framed_off_centre_and_a_group_still_fits() {
    for view in families() {
        let framing = vec2(-0.25, 0.1);
        let (mut test, hero) =
            CameraTest::chasing(view, |hero| Follow::new(hero).with_framing(framing));
        test.place(hero, vec3(3.0, 1.0, 2.0));
        test.assert_pixel(vec3(3.0, 1.0, 2.0), vec2(320.0, 288.0));

        let points = [vec3(-20.0, 0.0, 4.0), vec3(12.0, 2.0, -8.0)];
        let pair = points.map(|point| (test.spawn_at(point), 1.0));
        test.get_mut::<Follow>().set_targets(pair);
        test.get_mut::<Follow>().set_zoom_to_fit(Some((0.0, 1.0)));
        test.run(1);
        let reach = points.map(|point| test.ndc(point).xy().abs().max_element());
        assert!((reach[0].max(reach[1]) - 1.0).abs() < 1e-3, "{view:?}: {reach:?}");
    }
}

#[test]
fn a_jump_does_not_bob_the_view_but_a_new_floor_is_reached() {
    for view in families() {
        let rig = |hero| Follow::new(hero).with_height_damping(2.0).with_look_ahead(0.2);
        let (mut test, hero) = CameraTest::chasing(view, rig);
        for frame in 0..=30 {
            let t = frame as f32 / 30.0;
            test.place(hero, Vec3::Y * 4.0 * t * (1.0 - t));
            // The jump's area is 1/3 unit seconds, and the time constant 2 seconds.
            assert!(test.center().y < 1.0 / 6.0);
        }
        test.get_mut::<Follow>().set_look_ahead(0.0);
        test.place(hero, vec3(2.0, 3.0, 0.0));
        assert!((test.center().x - 2.0).abs() < 1e-4 && test.center().y < 0.3);
        test.run(1300);
        assert_near(test.center(), vec3(2.0, 3.0, 0.0), 1e-3);
    }
}

#[test]
fn a_facing_chase_stays_behind_a_car_that_reverses_or_turns_on_the_spot() {
    let rig = |car| Follow::behind(car, 3.0, 2.0).with_facing(true);
    let (mut test, car) = CameraTest::chasing(ViewSpec::three_point(), rig);
    test.place(car, Vec3::Z);
    assert_near(test.eye(), vec3(0.0, 2.0, 4.0), 1e-4);
    test.on::<Transform>(car).rotate_y(FRAC_PI_2);
    test.run(1);
    assert_near(test.eye(), vec3(3.0, 2.0, 1.0), 1e-4);
}

#[test]
fn setting_what_is_read_back_changes_nothing() {
    let rig = |hero| {
        let follow = Follow::behind(hero, 4.0, 3.0).with_damping(0.4).with_look_ahead(0.2);
        follow.with_soft_bounds(LEVEL, 0.0).with_zoom_to_fit(1.0, 6.0).with_height_damping(0.7)
    };
    let [(mut left, hero), (mut right, _)] =
        [(); 2].map(|()| CameraTest::chasing(ViewSpec::three_point(), rig));
    for frame in 0..60 {
        let mut follow = right.get_mut::<Follow>();
        let old = follow.clone();
        follow.set_targets(old.targets());
        follow.set_damping(old.damping());
        follow.set_look_ahead(old.look_ahead());
        follow.set_height_damping(old.height_damping());
        follow.set_zoom_to_fit(old.zoom_to_fit());
        let ((area, ground), (distance, height)) =
            (old.soft_bounds().unwrap(), old.eye_behind().unwrap());
        follow.set_soft_bounds(area, ground);
        follow.set_behind(distance, height);
        for test in [&mut left, &mut right] {
            test.place(hero, Vec3::X * frame as f32 * 0.1);
        }
        assert_eq!(left.eye(), right.eye());
    }
}

#[test]
fn a_rider_moves_with_its_mount_and_turns_it_or_is_turned() {
    for turning in [false, true] {
        let mut test =
            CameraTest::wide(PhigsCamera::new(ViewSpec::one_point().with_prp(Vec3::Z * 15.0)));
        let ship = test.spawn(Transform::from_rotation(Quat::from_rotation_y(1.0)));
        let hero =
            test.spawn((Transform::from_rotation(Quat::from_rotation_y(-1.0)), ChildOf(ship)));
        test.entity().insert(FirstPerson::riding(hero, vec3(0.0, 1.5, -0.2)).with_turning(turning));
        test.place(ship, Vec3::X * 5.0);
        assert_near(test.eye(), vec3(5.0, 1.5, -0.2), 1e-4);

        test.intend(|intent| (intent.look.x, intent.movement) = (FRAC_PI_2, Vec3::X));
        let facing = *test.on::<GlobalTransform>(hero).forward();
        assert_near(*test.get::<GlobalTransform>().forward(), Vec3::X, 1e-4);
        assert_near(facing, if turning { Vec3::X } else { Vec3::NEG_Z }, 1e-4);
        assert_near(test.eye(), vec3(5.0, 1.5, 0.0) + facing * 0.2, 1e-4);

        test.on::<Transform>(ship).rotate_y(FRAC_PI_2);
        test.run(1);
        let gaze = if turning { Vec3::NEG_Z } else { Vec3::X };
        assert_near(*test.get::<GlobalTransform>().forward(), gaze, 1e-4);
        test.world().despawn(ship);
        assert!(test.fastest(3) < 1e-4);
    }
}

#[test]
fn an_obstacle_is_looked_for_from_the_target_when_that_is_off_centre() {
    let rig = |hero| Follow::offset(hero, vec3(0.0, 3.0, 4.0)).with_framing(vec2(0.2, 0.3));
    let (mut test, _) = CameraTest::chasing(ViewSpec::three_point(), rig);
    let (eye, pixel) = (test.eye(), test.pixel(Vec3::ZERO));
    let query = test.app.register_system(|In(line): In<Sightline>| {
        assert_near(line.ray.origin, Vec3::ZERO, 1e-5);
        Some(line.length / 2.0)
    });
    test.entity().insert(AvoidObstacles::new(query).with_clearance(0.0));
    test.run(1);
    assert_near(test.eye(), eye / 2.0, 1e-4);
    test.assert_pixel(Vec3::ZERO, pixel);
}

#[test]
fn snapping_steadies_a_group_and_gives_a_still_hero_no_motion_vector() {
    let (mut test, hero) = CameraTest::chasing(ViewSpec::isometric(), Follow::new);
    let friend = test.spawn((Transform::from_xyz(2.0, 0.0, 0.0), Mesh3d::default(), ChildOf(hero)));
    test.entity().insert((Follow::group([(hero, 1.0), (friend, 1.0)]), PixelSnap));
    test.app.add_systems(PreUpdate, bevy::pbr::update_mesh_previous_global_transforms);
    test.run(1);
    let drawn = |test: &mut CameraTest| {
        [hero, friend].map(|entity| {
            let at = test.on::<GlobalTransform>(entity).translation();
            test.pixel(at)
        })
    };
    let first = drawn(&mut test);
    for frame in 1..20 {
        test.place(hero, vec3(0.0137, 0.0, 0.0071) * frame as f32);
        let now = drawn(&mut test);
        assert!(now[0].abs_diff_eq(first[0], 0.02) && now[1].abs_diff_eq(first[1], 0.02));
    }
    for snapping in [true, false] {
        if !snapping {
            test.entity().remove::<PixelSnap>();
        }
        test.run(3);
        let now = test.on::<GlobalTransform>(friend).affine();
        assert_eq!(test.on::<PreviousGlobalTransform>(friend).0, now);
    }
}
