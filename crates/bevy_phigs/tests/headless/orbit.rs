//! The `Orbit` rig.

use bevy::prelude::*;
use bevy_phigs::prelude::*;

use crate::support::*;

fn orbiting(view: ViewSpec) -> CameraTest {
    CameraTest::with((PhigsCamera::new(view), Orbit::default()))
}

#[test]
fn the_ground_stays_under_the_cursor_while_dragging_and_zooming() {
    for (view, aspect) in families().into_iter().flat_map(|view| {
        [AspectPolicy::WholeWindow, AspectPolicy::Stretch, AspectPolicy::PixelsPerUnit(50.0)]
            .map(|aspect| (view, aspect))
    }) {
        let mut test =
            CameraTest::with((PhigsCamera::new(view).with_aspect(aspect), Orbit::default()));
        let mut cursor = vec2(150.0, 500.0);
        let held = test.ground(cursor);
        let size = |test: &CameraTest| test.get::<PhigsView>().spec().window().size().y;
        let before = size(&test);
        for step in 0..40 {
            let drag = if step % 3 == 0 { Vec2::ZERO } else { vec2(20.0, -12.0) };
            cursor += drag;
            let zoom = if step % 2 == 0 { 0.05 } else { 0.0 };
            test.intend(|intent| {
                (intent.pointer, intent.drag, intent.zoom) = (Some(cursor), drag, zoom)
            });
            test.assert_pixel(held, cursor);
        }
        assert!((before / size(&test) - 2.0).abs() < 1e-3, "{view:?} {aspect:?}");
    }
}

#[test]
fn an_edge_on_view_drags_its_view_plane() {
    let mut test = orbiting(ViewSpec::elevation(Side::Front));
    test.intend(|intent| intent.drag = vec2(30.0, 60.0));
    test.assert_pixel(Vec3::ZERO, MIDDLE + vec2(30.0, 60.0));
}

#[test]
fn a_quarter_turn_is_animated_and_keeps_the_look() {
    for view in families() {
        let mut test = orbiting(view);
        let before = [Vec3::Z, Vec3::X, Vec3::Y].map(|axis| test.pixel(axis));
        test.intend(|intent| intent.quarter_turns = 1);
        test.run(10);
        test.assert_pixel(Vec3::Y, before[2]);
        assert!(
            test.pixel(Vec3::X).distance(before[0]).min(test.pixel(Vec3::X).distance(before[1]))
                > 5.0
        );
        // Two more on top of the first, and one back.
        test.intend(|intent| intent.quarter_turns = 1);
        test.intend(|intent| intent.quarter_turns = -1);
        test.run(30);
        for (axis, pixel) in [Vec3::X, Vec3::NEG_Z, Vec3::Y].into_iter().zip(before) {
            test.assert_pixel(axis, pixel);
        }
        assert_eq!(test.get::<PhigsCamera>().view().class(), view.class());
    }
}

#[test]
fn tilting_and_zooming_stop_at_their_limits() {
    for view in [
        ViewSpec::isometric(),
        ViewSpec::three_quarter(),
        ViewSpec::three_point(),
        ViewSpec::two_point(),
    ] {
        let orbit = Orbit::default().with_elevation_limits(0.3, 1.2).with_zoom_limits(2.0, 40.0);
        let mut test = CameraTest::with((PhigsCamera::new(view), orbit));
        for (push, elevation, height) in [(-0.2, 1.2, 40.0), (0.2, 0.3, 2.0)] {
            for _ in 0..40 {
                test.intend(|intent| (intent.look.y, intent.zoom) = (push, push));
            }
            test.assert_centered(Vec3::ZERO);
            assert!((test.eye().normalize().y.asin() - elevation).abs() < 1e-3, "{view:?}");
            assert!((test.get::<PhigsCamera>().view().window().size().y - height).abs() < 1e-3);
        }
    }
}

#[test]
fn moving_forward_pans_up_the_screen() {
    for view in families() {
        let mut test = orbiting(view);
        test.intend(|intent| intent.movement = Vec3::NEG_Z);
        let moved = test.pixel(Vec3::ZERO) - MIDDLE;
        assert!(moved.y > 1.0 && moved.x.abs() < 0.05, "{view:?}: {moved}");
    }
}

#[test]
fn zooming_and_dragging_on_the_sky_keep_the_eye_above_the_ground() {
    let low = ViewSpec::look_at(vec3(0.0, 3.0, 12.0), Vec3::ZERO, Vec3::Y, Fov::Vertical(1.0), 1.0);
    let (sky, mut test) = (vec2(400.0, 20.0), orbiting(low));
    for _ in 0..10 {
        test.intend(|intent| (intent.zoom, intent.pointer) = (-0.2, Some(sky)));
    }
    assert_near(test.eye(), vec3(0.0, 12.0, 48.0), 1e-2);
    for _ in 0..50 {
        test.intend(|intent| (intent.drag, intent.pointer) = (Vec2::NEG_Y * 10.0, Some(sky)));
        assert!(test.eye().y > 0.0);
    }
}

#[test]
fn a_view_outside_the_zoom_limits_starts_within_them() {
    for (view, (height, expected)) in
        families().into_iter().zip([(2.0, 8.0), (90.0, 30.0)].into_iter().cycle())
    {
        let orbit = Orbit::default().with_zoom_limits(8.0, 30.0);
        let test = CameraTest::with((PhigsCamera::new(view.with_height(height)), orbit));
        assert!((test.height() - expected).abs() < 1e-3);
        test.assert_centered(Vec3::ZERO);
    }
}

#[test]
fn steering_never_clips_what_was_fitted_but_keeps_a_plane_that_the_game_set() {
    let center = vec3(1.0, 2.0, 0.5);
    for view in families() {
        let mut test = orbiting(view.fit_sphere(center, 2.0).unwrap());
        for step in 0..8 {
            test.intend(|intent| {
                (intent.zoom, intent.pointer) = (if step < 4 { 0.2 } else { 0.0 }, Some(MIDDLE));
                intent.look = if step < 4 { Vec2::ZERO } else { vec2(0.6, 0.05) };
            });
            let toward = *test.get::<GlobalTransform>().back();
            for side in [-2.0, 2.0] {
                assert!((0.0..=1.0).contains(&test.ndc(center + toward * side).z));
            }
        }
        let mut section = orbiting(view.fit_sphere(center, 2.0).unwrap().with_front(0.5));
        section.intend(|intent| intent.look = Vec2::X);
        assert_eq!(section.get::<PhigsCamera>().view().front(), Some(0.5));
    }
}
