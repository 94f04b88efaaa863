//! One case of each way in which a camera could cut. `random_games` mixes them.

use bevy::prelude::*;
use bevy_phigs::prelude::*;

use crate::{game::*, support::*};

const FAR: Vec3 = vec3(14.0, 0.0, -6.0);

#[test]
fn a_damped_camera_glides_to_whatever_has_changed_and_arrives() {
    type Change = fn(&mut CameraTest, Entity, Entity);
    let changes: [Change; 4] = [
        |test, _, other| test.get_mut::<Follow>().set_target(other),
        |test, _, other| _ = test.entity().insert(Follow::new(other).with_damping(0.5)),
        |test, _, _| test.get_mut::<Follow>().set_aim(FAR),
        |test, hero, other| {
            test.get_mut::<Follow>().set_targets([(hero, 1000.0), (other, 0.001)]);
            test.run(1);
            test.world().despawn(hero);
        },
    ];
    for (view, change) in families().into_iter().flat_map(|view| changes.map(|c| (view, c))) {
        let (mut test, hero) =
            CameraTest::chasing(view, |hero| Follow::new(hero).with_damping(0.5));
        let other = test.spawn_at(FAR);
        change(&mut test, hero, other);
        // A cut would move the picture by more than its height.
        let fastest = test.fastest(400);
        assert!(fastest < 0.12, "{view:?}: {fastest}");
        test.assert_pixel(FAR, WIDE / 2.0);
    }
}

#[test]
fn the_game_can_still_cut() {
    let (mut test, _) =
        CameraTest::chasing(ViewSpec::cabinet(), |h| Follow::new(h).with_damping(0.5));
    let other = test.spawn_at(FAR);
    test.get_mut::<Follow>().set_target(other);
    test.entity().insert(Blend::cut());
    test.run(1);
    test.assert_pixel(FAR, WIDE / 2.0);
    test.show(ViewSpec::military());
    assert_eq!(test.get::<PhigsView>().spec().class(), ViewSpec::military().class());
}

#[test]
fn creeping_and_settling_do_not_turn_a_chase_camera_but_slow_driving_does() {
    let paths: [fn(f32) -> Vec3; 3] = [
        |_| Vec3::Z * 0.002,
        |frame| vec3(0.001, 0.0, 0.001) * frame,
        |frame| vec3((frame * 2.4).sin(), 0.0, (frame * 1.7).cos()) * 0.01,
    ];
    for path in paths {
        let (mut test, car) =
            CameraTest::chasing(ViewSpec::three_point(), |c| Follow::behind(c, 3.0, 2.0));
        for frame in 1..=30 {
            test.place(car, Vec3::X * frame as f32 * 0.1);
        }
        for frame in 1..600 {
            let at = Vec3::X * 3.0 - path(frame as f32).zyx() * vec3(1.0, 0.0, -1.0);
            test.place(car, at);
            let turned = (at - test.eye()).xz().angle_to(Vec2::X).abs();
            assert!(turned < 0.01, "it has turned by {turned} in frame {frame}");
        }
    }
    let (mut test, car) =
        CameraTest::chasing(ViewSpec::three_point(), |c| Follow::behind(c, 3.0, 2.0));
    for frame in 1..=60 {
        test.place(car, Vec3::X * frame as f32 * 0.005);
    }
    assert_near(test.eye(), vec3(0.3 - 3.0, 2.0, 0.0), 1e-3);
}

#[test]
fn a_blend_whose_far_end_leaps_eases_after_it() {
    for (view, frame) in families().into_iter().flat_map(|view| [10, 40, 59].map(|f| (view, f))) {
        let mut test = CameraTest::wide(PhigsCamera::new(ViewSpec::isometric()));
        test.entity().insert(Blend::to(view, 1.0));
        test.run(frame);
        test.get_mut::<PhigsCamera>().set_view(view.centered_on(FAR));
        let fastest = test.fastest(62);
        assert!(fastest < 0.2, "{view:?} in frame {frame}: {fastest}");
        test.assert_pixel(FAR, WIDE / 2.0);
    }
}

#[test]
fn a_blend_keeps_its_way_round_when_the_far_end_turns_past_half_a_turn() {
    let mut test =
        CameraTest::wide((PhigsCamera::new(ViewSpec::axonometric(0.0, 0.6)), Orbit::default()));
    test.entity().insert(Blend::to(ViewSpec::axonometric(2.9, 0.6), 1.0));
    for _ in 0..60 {
        test.get_mut::<RigIntent>().look.x = -0.008;
        let moved = test.fastest(1);
        assert!(moved < 0.2, "{moved}");
    }
}

#[test]
fn a_game_that_steers_the_far_end_in_every_frame_is_not_kept_waiting() {
    let mut test = CameraTest::wide(PhigsCamera::new(ViewSpec::isometric()));
    test.entity().insert(Blend::to(ViewSpec::cabinet(), 0.5));
    for frame in 0..70 {
        test.show(ViewSpec::cabinet().centered_on(Vec3::X * frame as f32 * 0.1));
    }
    test.assert_pixel(Vec3::X * 6.9, WIDE / 2.0);
}
