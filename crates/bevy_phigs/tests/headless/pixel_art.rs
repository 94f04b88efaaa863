//! Pixel art beside the rigs that zoom and follow.

use bevy::prelude::*;
use bevy_phigs::prelude::*;

use crate::{game::*, support::*};

const ART: PixelArt = PixelArt::new(16.0);

fn parallel_views() -> impl Iterator<Item = ViewSpec> {
    families()
        .into_iter()
        .filter(|view| view.kind() == ViewKind::Parallel)
        .map(|view| view.with_height(15.0))
}

/// How many pixels of the screen a pixel of the art is.
fn scale(test: &CameraTest) -> u32 {
    let exact = WIDE.y / test.height() / 16.0;
    assert!((exact - exact.round()).abs() < 1e-3, "{exact}");
    exact.round() as u32
}

#[test]
fn zoom_to_fit_holds_every_target_at_one_steady_scale() {
    for view in parallel_views() {
        let mut test = CameraTest::wide((PhigsCamera::new(view), ART));
        let [a, b] = [Vec3::ZERO; 2].map(|at| test.spawn_at(at));
        test.entity().insert(Follow::group([(a, 1.0), (b, 1.0)]).with_zoom_to_fit(1.0, 4.0));
        let mut scales = Vec::new();
        for step in 0..900 {
            // They part slowly, and sway as they do.
            let at = vec3(1.0, 0.0, -0.6) * (step as f32 * 0.04 + 0.1 * (step % 2) as f32);
            test.place(b, at);
            assert!(test.shows(at) && test.shows(Vec3::ZERO), "{view:?} at {step}");
            scales.push(scale(&test));
        }
        scales.dedup();
        assert!(scales.len() > 3 && scales.is_sorted_by(|a, b| a > b), "{view:?}: {scales:?}");
    }
}

#[test]
fn strict_bounds_zoom_in_to_a_whole_scale() {
    let room = Rect::new(-14.0, -14.0, 14.0, 14.0);
    for view in parallel_views() {
        let mut test = CameraTest::wide((PhigsCamera::new(view.with_height(40.0)), ART));
        let hero = test.spawn_at(Vec3::ZERO);
        test.entity().insert((Follow::new(hero).with_bounds(room, 0.0), Orbit::default()));
        test.run(1);
        let first = scale(&test);
        for step in 0..200 {
            test.get_mut::<RigIntent>().zoom = -0.05;
            test.place(hero, vec3(0.1, 0.0, 0.07) * step as f32);
            // A pixel of the screen is at most 0.05 units of the ground.
            assert!(test.overhang(room) < 0.05 && scale(&test) == first, "{view:?} at {step}");
        }
    }
}

#[test]
fn the_wheel_keeps_the_ground_under_the_cursor_and_has_no_dead_range() {
    let cursor = vec2(1100.0, 150.0);
    for view in parallel_views() {
        let mut test =
            CameraTest::wide((PhigsCamera::new(view), ART, Orbit::default().with_smoothing(0.0)));
        test.run(1);
        let held = test.ground(cursor);
        let mut wheel = |zoom: f32, notches| {
            for _ in 0..notches {
                test.intend(|intent| (intent.zoom, intent.pointer) = (zoom, Some(cursor)));
                assert!(test.pixel(held).distance(cursor) < 6.0, "{view:?}: {}", test.pixel(held));
            }
            scale(&test)
        };
        assert_eq!([wheel(0.1, 10), wheel(-0.25, 40), wheel(0.25, 4)], [6, 1, 2], "{view:?}");
    }
}

#[test]
fn a_zoom_that_wavers_half_way_between_two_scales_keeps_one() {
    let mut test = CameraTest::wide((PhigsCamera::new(ViewSpec::cabinet().with_height(15.0)), ART));
    for exact in [3.48, 3.52, 3.47, 3.53] {
        test.show(ViewSpec::cabinet().with_height(WIDE.y / 16.0 / exact));
        assert_eq!(scale(&test), 3);
    }
}

#[test]
fn the_ground_never_steps_back_behind_a_damped_follow_and_stays_put_in_a_dead_zone() {
    for view in parallel_views() {
        let (mut test, hero) = CameraTest::chasing(view, |hero| {
            Follow::new(hero).with_damping(0.3).with_dead_zone(Vec2::splat(0.1))
        });
        test.entity().insert(ART);
        test.run(1);
        let origins = (0..200).map(|step| {
            test.place(hero, Vec3::X * 0.031 * step as f32);
            test.pixel(Vec3::ZERO).x.round()
        });
        let origins: Vec<_> = origins.collect();
        assert!(origins[0] == origins[15] && origins[199] < origins[0] - 50.0, "{view:?}");
        assert!(origins.is_sorted_by(|a, b| a >= b), "{view:?}: {origins:?}");
    }
}
