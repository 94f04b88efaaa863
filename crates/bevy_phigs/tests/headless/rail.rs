//! The `Rail` rig.

use bevy::prelude::*;
use bevy_phigs::prelude::*;

use crate::support::*;

/// Unevenly spaced, so that a constant step in the parameter would be far from constant speed.
const POINTS: [Vec3; 6] = [
    vec3(0.0, 2.0, 0.0),
    vec3(3.0, 2.0, -1.0),
    vec3(16.0, 5.0, -3.0),
    vec3(20.0, 3.0, 8.0),
    vec3(15.0, 2.0, 12.0),
    vec3(0.0, 2.0, 10.0),
];

#[test]
fn the_speed_is_constant_on_b_splines_and_interpolating_curves() {
    let curves = [
        CubicBSpline::new(POINTS).to_curve_cyclic().unwrap(),
        CubicCardinalSpline::new_catmull_rom(POINTS).to_curve_cyclic().unwrap(),
    ];
    for curve in curves {
        let mut test = CameraTest::with((
            PhigsCamera::new(ViewSpec::three_point()),
            Rail::new(curve.clone(), 6.0).with_looping(true),
        ));
        assert_near(test.eye(), curve.position(0.0), 1e-4);
        for _ in 0..800 {
            let (before, ahead) = (test.eye(), test.get::<GlobalTransform>().forward());
            test.run(1);
            let step = test.eye() - before;
            assert!((step.length() / 0.1 - 1.0).abs() < 0.005, "a step of {}", step.length());
            // A short chord runs halfway between the tangents at its ends.
            let off = step.angle_between(*ahead + *test.get::<GlobalTransform>().forward());
            assert!(off < 0.02, "the camera looks {off} radians off its way");
        }
    }
}

#[test]
fn an_open_rail_stops_at_its_end_under_any_view() {
    let curve = CubicCardinalSpline::new_catmull_rom(POINTS).to_curve().unwrap();
    for view in families() {
        let subject = vec3(10.0, 0.0, 5.0);
        let mut test = CameraTest::with((
            PhigsCamera::new(view),
            Rail::new(curve.clone(), 100.0).looking_at(subject),
        ));
        test.run(60);
        if view.kind() == ViewKind::Parallel {
            test.assert_centered(POINTS[5]);
        } else {
            test.assert_centered(subject);
            assert_near(test.eye(), POINTS[5], 1e-3);
        }
    }
}

#[test]
fn a_rail_of_no_length_stands_still() {
    let curve = CubicBSpline::new([Vec3::ONE; 4]).to_curve().unwrap();
    let mut test = CameraTest::with((
        PhigsCamera::new(ViewSpec::three_point()),
        Rail::new(curve, 1.0).with_looping(true),
    ));
    test.run(3);
    assert_near(test.eye(), Vec3::ONE, 1e-4);
}
