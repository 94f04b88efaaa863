//! Fitting a view to a box or to points.

use fastrand::Rng;
use phigs_view::{Fov, Side, ViewError, ViewSpec, glam::*};

use crate::support::*;

fn from_distance(distance: f32) -> ViewSpec {
    ViewSpec::look_at(Vec3::Z * distance, Vec3::ZERO, Vec3::Y, Fov::Vertical(1.0), 1.0)
}

/// Near, far and top, as `glFrustum` has them.
fn near_far_top(view: ViewSpec) -> Vec3 {
    let eye = view.prp().z;
    let near = eye - view.front().unwrap();
    vec3(near, eye - view.back().unwrap(), view.window().v_max * near / eye)
}

#[test]
fn a_cube_gets_the_worked_frustum() {
    let s = 3.0;
    let view = from_distance(s + 2.0).fit_box(Vec3::splat(-s / 2.0), Vec3::splat(s / 2.0)).unwrap();
    assert_near(near_far_top(view), vec3(s / 2.0 + 2.0, 1.5 * s + 2.0, s / 2.0), 1e-4);
}

#[test]
fn a_cube_fills_the_field_of_view_from_the_worked_distance() {
    let view = from_distance(1.5 + 1.5 / 0.5f32.tan());
    assert!(view.project(Vec3::splat(1.5)).unwrap().xy().abs_diff_eq(Vec2::ONE, 1e-5));
}

#[test]
fn a_sphere_gets_the_worked_frustum() {
    let view = from_distance(5.0).fit_sphere(Vec3::ZERO, 3.0).unwrap();
    assert_near(near_far_top(view), vec3(2.0, 8.0, 2.0 * 3.0 / 4.0), 2e-4);
}

#[track_caller]
fn assert_tight(view: ViewSpec, points: &[Vec3], tolerance: f32) {
    let npc = points.iter().map(|&point| view.project(point).unwrap());
    let (min, max) = (npc.clone().reduce(Vec3::min).unwrap(), npc.reduce(Vec3::max).unwrap());
    assert!(min.min_element() >= 0.0 && max.max_element() <= 1.0, "{min} to {max} sticks out");
    assert_near(min, Vec3::ZERO, tolerance);
    assert_near(max, Vec3::ONE, tolerance);
}

#[test]
fn points_and_spheres_touch_all_six_sides_and_stay_where_they_were_on_the_view_plane() {
    let mut rng = Rng::with_seed(1);
    let sphere: Vec<_> = (0..4000)
        .map(|i| {
            let z = (i as f32 + 0.5) / 2000.0 - 1.0;
            (Vec2::from_angle(i as f32 * 2.399_963) * (1.0 - z * z).sqrt()).extend(z)
        })
        .collect();
    for _ in 0..100 {
        let view = random_view(&mut rng);
        let center = view.vrp() + point(&mut rng, 2.0);
        let points: Vec<_> = (0..20).map(|_| center + point(&mut rng, 3.0)).collect();
        let fitted = view.fit_points(points.iter().copied()).unwrap();
        assert_tight(fitted, &points, 1e-4);
        let on_plane =
            |v: ViewSpec| v.window().min() + v.project(points[0]).unwrap().xy() * v.window().size();
        assert!(on_plane(view).abs_diff_eq(on_plane(fitted), 1e-3));

        let surface: Vec<_> = sphere.iter().map(|&p| center + p * 2.0).collect();
        assert_tight(view.fit_sphere(center, 2.0).unwrap(), &surface, 2e-3);
    }
}

#[test]
fn a_flat_shape_still_gets_a_volume() {
    for side in [Side::Front, Side::Top] {
        let view = ViewSpec::elevation(side).fit_box(Vec3::ZERO, vec3(2.0, 1.0, 0.0)).unwrap();
        let npc = view.project(vec3(1.0, 0.5, 0.0)).unwrap();
        assert_near(npc, Vec3::splat(0.5), 1e-3);
    }
}

#[test]
fn what_cannot_be_fitted_is_refused() {
    let view = from_distance(5.0);
    assert_eq!(view.fit_points([]), Err(ViewError::NothingToFit));
    assert_eq!(view.fit_points([Vec3::ONE]), Err(ViewError::NothingToFit));
    assert_eq!(view.fit_sphere(Vec3::ZERO, -1.0), Err(ViewError::NothingToFit));
    assert_eq!(view.fit_sphere(Vec3::ZERO, 5.0), Err(ViewError::PointBehindEye));
    assert_eq!(view.fit_box(Vec3::ZERO, Vec3::splat(6.0)), Err(ViewError::PointBehindEye));
}
