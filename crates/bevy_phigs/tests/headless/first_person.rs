//! The `FirstPerson` rig.

use std::f32::consts::FRAC_PI_2;

use bevy::prelude::*;
use bevy_phigs::prelude::*;

use crate::support::*;

const EYE: Vec3 = vec3(1.0, 2.0, 3.0);

fn standing(rig: FirstPerson) -> CameraTest {
    let view = ViewSpec::look_at(EYE, EYE - Vec3::Z * 5.0, Vec3::Y, Fov::Vertical(1.0), 1.0);
    CameraTest::with((PhigsCamera::new(view), rig))
}

#[test]
fn looking_turns_about_the_eye_and_stops_at_the_pitch_limit() {
    let mut test = standing(FirstPerson::default().with_pitch_limit(1.0));
    test.intend(|intent| intent.look = vec2(FRAC_PI_2, 0.0));
    test.assert_centered(EYE + Vec3::X);
    for _ in 0..100 {
        test.intend(|intent| intent.look = vec2(0.0, 0.3));
    }
    test.assert_centered(EYE + vec3(1f32.cos(), 1f32.sin(), 0.0));
    assert_eq!(test.eye(), EYE);
}

#[test]
fn a_walker_stays_level_and_a_flyer_follows_its_gaze() {
    let down = vec3(0.5f32.cos(), -0.5f32.sin(), 0.0);
    for (flying, sprint, expected) in
        [(false, false, Vec3::X * 4.0), (false, true, Vec3::X * 10.0), (true, false, down * 4.0)]
    {
        let mut test = standing(FirstPerson::default().with_flying(flying));
        test.intend(|intent| intent.look = vec2(FRAC_PI_2, -0.5));
        for _ in 0..60 {
            test.intend(|intent| (intent.movement, intent.sprint) = (Vec3::NEG_Z, sprint));
        }
        assert_near(test.eye(), EYE + expected, 1e-3);
    }
}

#[test]
fn only_a_flyer_rolls_and_landing_levels_it() {
    let mut test = standing(FirstPerson::default().with_flying(true));
    test.intend(|intent| intent.roll = FRAC_PI_2 * 60.0);
    assert_near(*test.get::<GlobalTransform>().up(), Vec3::X, 1e-4);
    // On its side, looking up the picture turns towards +X.
    test.intend(|intent| intent.look = vec2(0.0, 0.4));
    test.assert_centered(EYE + vec3(0.4f32.sin(), 0.0, -0.4f32.cos()));

    test.entity().insert(FirstPerson::default());
    test.intend(|intent| intent.roll = 10.0);
    assert_near(*test.get::<GlobalTransform>().up(), Vec3::Y, 1e-4);
}

#[test]
fn shifting_the_window_keeps_verticals_vertical() {
    let mut test = standing(FirstPerson::default().with_upright_verticals(true));
    test.intend(|intent| intent.look = vec2(0.0, 0.6));
    let gaze = EYE + vec3(0.0, 0.6f32.sin(), -0.6f32.cos());
    let lean = |test: &CameraTest| {
        let [foot, top] = [4.0, 12.0].map(|y| test.pixel(vec3(4.0, y, -7.0)).x);
        (top - foot).abs()
    };
    test.assert_centered(gaze);
    assert!(lean(&test) < 0.01);

    let rig = test.get::<FirstPerson>().with_upright_verticals(false);
    test.entity().insert(rig);
    test.run(1);
    test.assert_centered(gaze);
    assert!(lean(&test) > 20.0);
}

#[test]
fn it_steers_an_oblique_view_and_ignores_nan() {
    let mut test =
        CameraTest::with((PhigsCamera::new(ViewSpec::cabinet()), FirstPerson::default()));
    test.intend(|intent| intent.look = Vec2::NAN);
    test.intend(|intent| intent.movement = Vec3::X);
    test.assert_centered(Vec3::X * 4.0 / 60.0);
    assert_eq!(test.get::<PhigsCamera>().view().class(), ViewSpec::cabinet().class());
}
