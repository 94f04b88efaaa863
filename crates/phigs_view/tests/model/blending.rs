//! Blends between two views.

use fastrand::Rng;
use phigs_view::{Side, ViewError, ViewSpec, glam::*};

use crate::support::*;

fn pairs() -> impl Iterator<Item = (String, ViewSpec, ViewSpec)> {
    ViewSpec::presets().flat_map(|(from, a)| {
        ViewSpec::presets().map(move |(to, b)| (format!("{from} to {to}"), a, b))
    })
}

#[test]
fn a_subject_at_the_centre_keeps_its_size_and_place() {
    let subject = vec3(3.0, 1.0, -2.0);
    for (name, a, b) in pairs() {
        for step in 0..=20 {
            let view =
                a.centered_on(subject).blend(b.centered_on(subject), step as f32 / 20.0).unwrap();
            let right = view.vup().cross(view.vpn()).normalize();
            let [middle, side] = [subject, subject + right].map(|p| view.project(p).unwrap().xy());
            assert!(middle.abs_diff_eq(vec2(0.5, 0.5), 1e-5), "{name}: {middle}");
            assert!(side.abs_diff_eq(vec2(0.6, 0.5), 1e-5), "{name}: {side}");
        }
    }
}

#[test]
fn the_picture_never_jumps_and_the_horizon_never_tips() {
    for (name, a, b) in pairs() {
        let picture =
            |view: ViewSpec| cube_corners().map(|p| view.project(p * 4.0 - 2.0).unwrap().xy());
        let mut before = picture(a);
        for step in 1..=1000 {
            let view = a.blend(b, step as f32 / 1000.0).unwrap();
            let now = picture(view);
            assert!(now.iter().zip(before).all(|(p, q)| p.distance(q) < 0.003), "{name} at {step}");
            assert!(view.vup().cross(view.vpn()).normalize().y.abs() < 1e-5, "{name} at {step}");
            before = now;
        }
    }
}

#[test]
fn views_between_any_two_are_valid_and_really_between() {
    let mut rng = Rng::with_seed(21);
    for _ in 0..3000 {
        let (a, b) = (random_view(&mut rng), random_view(&mut rng));
        let b = [b, b.without_front(), b.without_back(), b.with_vpn(-a.vpn()).with_vup(a.vup())]
            [rng.usize(..4)];
        let t = between(&mut rng, 0.01, 0.99);
        let center = |view: ViewSpec| view.matrices().unwrap().center();
        assert_near(center(a.blend(b, t).unwrap()), center(a).lerp(center(b), t), 1e-3);
    }
}

#[test]
fn the_ends_are_exact_and_bad_input_is_an_error() {
    let (a, b) = (ViewSpec::elevation(Side::Top), ViewSpec::two_point());
    for (t, expected) in [(0.0, a), (-1.0, a), (f32::NAN, a), (1.0, b), (f32::INFINITY, b)] {
        assert_eq!(a.blend(b, t), Ok(expected));
    }
    assert_eq!(a.blend(b.with_vpn(Vec3::ZERO), 0.1), Err(ViewError::ZeroVpn));
}

#[test]
fn verticals_stay_upright_if_both_ends_draw_them_so() {
    // The furthest that a vertical line at one of three places leans, as a share of the picture.
    let lean = |view: ViewSpec| {
        let feet = [Vec3::ZERO, vec3(3.0, 0.0, 1.0), vec3(-2.0, 0.0, -3.0)];
        let drawn_x = |point| view.project(point).unwrap().x;
        feet.map(|foot| (drawn_x(foot + Vec3::Y) - drawn_x(foot)).abs())
            .into_iter()
            .fold(0.0, f32::max)
    };
    let upright: Vec<_> = pairs().filter(|(_, a, b)| lean(*a).max(lean(*b)) < 1e-6).collect();
    assert!(upright.iter().any(|(name, ..)| name == "cabinet to three_quarter"));
    for (name, a, b) in upright {
        for step in 1..40 {
            let lean = lean(a.blend(b, step as f32 / 40.0).unwrap());
            assert!(lean < 1e-5, "{name} at {step}: {lean}");
        }
    }
}
