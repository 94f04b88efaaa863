//! Strict and soft bounds.

use bevy::prelude::*;
use bevy_phigs::prelude::*;

use crate::{game::*, support::*};

fn rim() -> impl Iterator<Item = Vec3> {
    let sides = [-49.9, -48.0, 0.0, 48.0, 49.9];
    sides.into_iter().flat_map(move |x| sides.map(|z| vec3(x, 0.0, z)))
}

#[test]
fn soft_bounds_never_lose_the_target_under_any_view() {
    let cut = ("cut", ViewSpec::isometric().with_front(3.0).with_back(-3.0));
    for (name, view) in ViewSpec::presets().chain([cut]) {
        for (size, area) in
            [(uvec2(1280, 720), LEVEL), (uvec2(400, 900), LEVEL), (SIZE, LEVEL.inflate(-47.0))]
        {
            let (mut test, hero) =
                CameraTest::chasing(view, |hero| Follow::new(hero).with_soft_bounds(area, 0.0));
            test.resize(size);
            for at in rim().flat_map(|at| [at, at + Vec3::Y * 6.0]) {
                test.place(hero, at);
                assert!(test.shows(at), "{name} at {size} loses {at}");
            }
        }
    }
}

#[test]
fn soft_bounds_keep_a_running_group_on_screen_under_heavy_damping() {
    for view in families() {
        let (mut test, hero) = CameraTest::chasing(view, Follow::new);
        let friend = test.spawn_at(Vec3::X * 3.0);
        let follow = Follow::group([(hero, 1.0), (friend, 1.0)]).with_soft_bounds(LEVEL, 0.0);
        test.entity().insert((follow.with_damping(2.0).with_look_ahead(1.0), Blend::cut()));
        for frame in 0..900 {
            let at = vec3(frame as f32 * 0.2, 0.0, frame as f32 * -0.07).min(Vec3::splat(46.0));
            let at = at.max(Vec3::splat(-49.0));
            test.on::<Transform>(friend).translation = at + Vec3::X * 3.0;
            test.place(hero, at);
            assert!(test.shows(at) && test.shows(at + Vec3::X * 3.0), "{view:?} loses {at}");
        }
    }
}

/// The share of the picture that shows ground outside the level, when it has these corners.
fn outside([a, b, _, d]: [Vec2; 4]) -> f32 {
    let samples = (0..1600).map(|i| vec2((i % 40) as f32 + 0.5, (i / 40) as f32 + 0.5) / 40.0);
    samples.filter(|s| !LEVEL.contains(a + (b - a) * s.x + (d - a) * s.y)).count() as f32 / 1600.0
}

#[test]
fn soft_bounds_show_about_as_little_outside_ground_as_any_place_would() {
    let mut worst = 0f32;
    for (name, view) in ViewSpec::presets().take(9) {
        let (mut test, hero) =
            CameraTest::chasing(view, |hero| Follow::new(hero).with_soft_bounds(LEVEL, 0.0));
        let centred = test.corners();
        // The search puts the hero at each point of a grid within the margin of 72 pixels.
        let grid = (0..21 * 21).map(|i| vec2((i % 21) as f32, (i / 21) as f32) / 20.0);
        let offsets: Vec<_> = grid.map(|s| test.ground(72.0 + s * (WIDE - 144.0)).xz()).collect();
        for at in rim() {
            test.place(hero, at);
            let shares = offsets.iter().map(|o| outside(centred.map(|c| c + at.xz() - o)));
            let (least, found) = (shares.fold(1.0, f32::min), outside(test.corners()));
            assert!(found <= least + 0.02, "{name} at {at} shows {found}, and {least} would do");
            worst = worst.max(found - least);
        }
    }
    println!("soft bounds show at most {worst} of the picture more than the best place");
}

#[test]
fn soft_bounds_are_strict_where_that_shows_the_target_and_hold_a_side_scrollers_edges() {
    let rig = |hero| Follow::new(hero).with_soft_bounds(LEVEL, 0.0);
    let (mut test, hero) = CameraTest::chasing(ViewSpec::three_quarter(), rig);
    test.place(hero, vec3(48.0, 0.0, -48.0));
    assert!(test.overhang(LEVEL).abs() < 1e-3);

    let (mut test, hero) = CameraTest::chasing(ViewSpec::elevation(Side::Front), rig);
    test.place(hero, vec3(47.0, 3.0, 0.0));
    test.assert_pixel(vec3(50.0, 3.0, 0.0), vec2(1280.0, 360.0));
}

#[test]
fn a_damped_camera_slows_down_into_its_bounds() {
    let rigs: [fn(Follow) -> Follow; 2] =
        [|f| f.with_bounds(LEVEL, 0.0), |f| f.with_soft_bounds(LEVEL, 0.0)];
    for (view, rig) in families().into_iter().flat_map(|view| rigs.map(|rig| (view, rig))) {
        let (mut test, hero) =
            CameraTest::chasing(view, |hero| rig(Follow::new(hero).with_damping(0.5)));
        let mut speed = Vec3::ZERO;
        for frame in 1..400 {
            let before = test.center();
            test.place(hero, Vec3::X * (frame as f32 / 6.0).min(44.0));
            let now = (test.center() - before) * 60.0;
            // Damping changes a speed of 10 by 10 / 0.5 in a second, and so by 1/3 in a frame. Soft
            // bounds put the hero first, and hurry after one who has reached their margin.
            let hero = test.on::<Transform>(hero).translation;
            let in_margin = (test.pixel(hero) - WIDE / 2.0).abs().cmpgt(WIDE / 2.0 - 72.0).any();
            if in_margin && test.get::<Follow>().soft_bounds().is_some() {
                break;
            }
            assert!(now.distance(speed) < 0.34, "{view:?}: from {speed} to {now} in frame {frame}");
            speed = now;
        }
    }
}

#[test]
fn panning_gliding_and_walking_do_not_wind_up_against_bounds() {
    let strict = || Follow::group([]).with_bounds(LEVEL, 0.0);
    let eased = Orbit::default().with_smoothing(0.3).with_glide(1.0);
    for (view, rig) in families().into_iter().flat_map(|view| (0..5).map(move |rig| (view, rig))) {
        let mut test = CameraTest::wide(PhigsCamera::new(view));
        match rig {
            0 => test.entity().insert((Orbit::default(), strict())),
            1 => test.entity().insert((FirstPerson::default().with_speed(20.0), strict())),
            2 => test.entity().insert((eased, Follow::group([]).with_soft_bounds(LEVEL, 0.0))),
            3 => test.entity().insert(eased.with_bounds(LEVEL)),
            _ => test.entity().insert(eased.with_soft_bounds(LEVEL)),
        };
        test.set_rate(10);
        for _ in 0..300 {
            test.intend(|intent| intent.movement = Vec3::X);
        }
        let reach = if rig % 2 == 0 && rig > 0 {
            test.center().xz().abs().max_element() - 50.0
        } else {
            test.overhang(LEVEL)
        };
        assert!(reach.abs() < 0.01, "rig {rig} under {view:?} stops {reach} beyond the border");
        test.set_rate(60);
        let seen = test.ground(WIDE / 2.0);
        test.intend(|intent| intent.movement = Vec3::NEG_X);
        assert!(test.pixel(seen).x > 640.3, "rig {rig} under {view:?} does not come back");
    }
}

#[test]
fn zooming_does_not_wind_up_against_bounds_or_limits() {
    let small = LEVEL.inflate(-20.0);
    for (view, rig) in families().into_iter().flat_map(|view| (0..3).map(move |rig| (view, rig))) {
        let (mut test, hero) = CameraTest::chasing(view, |_| Follow::default());
        let smooth = Orbit::default().with_smoothing(0.2);
        match rig {
            0 => {
                test.entity().insert((Orbit::default(), Follow::new(hero).with_bounds(small, 0.0)))
            }
            1 => test.entity().insert(smooth.with_bounds(small)),
            _ => test.entity().insert(smooth.with_zoom_limits(1.0, 20.0)),
        };
        for _ in 0..200 {
            test.intend(|intent| intent.zoom = -0.2);
        }
        assert!(rig == 2 || test.overhang(small).abs() < 0.01, "{}", test.overhang(small));
        let widest = test.height();
        test.intend(|intent| intent.zoom = 0.2);
        assert!(test.height() < widest * 0.995, "rig {rig} under {view:?} does not zoom back in");
    }
}

#[test]
fn zoom_to_fit_does_not_wind_up_under_a_fixed_pixel_scale() {
    let camera = PhigsCamera::new(ViewSpec::three_quarter());
    let mut test = CameraTest::wide(camera.with_aspect(AspectPolicy::PixelsPerUnit(64.0)));
    let pair = [-20.0, 20.0].map(|x| (test.spawn_at(Vec3::X * x), 1.0));
    test.entity().insert(Follow::group(pair).with_zoom_to_fit(0.0, 1.0));
    test.run(100);
    test.assert_pixel(Vec3::X * 20.0, vec2(1280.0, 360.0));
}

#[test]
fn blends_and_shakes_stay_inside_strict_bounds() {
    let pairs = families().into_iter().flat_map(|a| families().map(|b| (a, b)));
    for ((from, to), way) in pairs.zip((0..3).cycle()) {
        let rig = |hero| Follow::new(hero).with_bounds(LEVEL, 0.0).with_damping(0.2);
        let (mut test, hero) = CameraTest::chasing(from, rig);
        test.place(hero, vec3(48.0, 0.0, -48.0));
        test.entity().insert(Shake::default().with_strength(0.1));
        match way {
            0 => _ = test.entity().insert(Blend::to(to, 0.5)),
            1 => _ = test.spawn((Shot::new(to).with_blend_seconds(0.5), rig(hero))),
            _ => _ = test.entity().insert((Blend::to(to, 0.5), rig(hero))),
        }
        for frame in 0..45 {
            test.get_mut::<Shake>().kick(0.1);
            test.place(hero, vec3(48.0 - frame as f32 * 0.4, 0.0, -48.0));
            let overhang = test.overhang(LEVEL);
            assert!(overhang < 0.01, "{from:?} to {to:?}, way {way}: {overhang} in frame {frame}");
        }
    }
}
