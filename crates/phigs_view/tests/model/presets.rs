//! The named projections.

use phigs_view::{Side, ViewClass, ViewSpec, glam::*};

use crate::support::*;

/// How a world step is drawn, in world units, measured through `project` alone.
fn drawn(view: ViewSpec, step: Vec3) -> Vec2 {
    (view.project(step).unwrap() - view.project(Vec3::ZERO).unwrap()).xy() * view.window().size()
}

#[track_caller]
fn assert_angle(view: ViewSpec, step: Vec3, degrees: f32) {
    let found = drawn(view, step).to_angle().to_degrees();
    assert!((found - degrees).abs() < 0.01, "{step} is drawn at {found}°, not {degrees}°");
}

#[test]
fn parallel_presets_have_their_textbook_scales_and_classes() {
    use ViewClass::*;
    for (view, scales, class) in [
        (ViewSpec::elevation(Side::Front), vec3(1.0, 1.0, 0.0), Elevation),
        (ViewSpec::elevation(Side::Left), vec3(0.0, 1.0, 1.0), Elevation),
        (ViewSpec::elevation(Side::Top), vec3(1.0, 0.0, 1.0), Elevation),
        (ViewSpec::isometric(), Vec3::splat(0.8165), Isometric),
        (ViewSpec::pixel_dimetric(), vec3(0.7906, 0.8660, 0.7906), Dimetric),
        (ViewSpec::engineering_dimetric(), vec3(0.9428, 0.9428, 0.4714), Dimetric),
        (
            ViewSpec::axonometric(20.70f32.to_radians(), 19.47f32.to_radians()),
            vec3(0.9428, 0.9428, 0.4714),
            Dimetric,
        ),
        (ViewSpec::trimetric(), vec3(0.8914, 0.9063, 0.6196), Trimetric),
        (ViewSpec::cavalier(), Vec3::ONE, Cavalier),
        (ViewSpec::cabinet(), vec3(1.0, 1.0, 0.5), Cabinet),
        (ViewSpec::oblique(2.0, 2.0), vec3(1.0, 1.0, 2.0), Oblique),
        (ViewSpec::military(), Vec3::ONE, Cavalier),
        (ViewSpec::three_quarter(), Vec3::ONE, Cavalier),
        (ViewSpec::leaning_top_down(), Vec3::ONE, Cavalier),
        (ViewSpec::plan_oblique(0.3, 2.0, 0.7), vec3(1.0, 0.7, 1.0), Oblique),
    ] {
        assert_near(Vec3::from_array(Vec3::AXES.map(|a| drawn(view, a).length())), scales, 2e-4);
        assert_near(view.axis_scales().unwrap(), scales, 2e-4);
        assert_eq!(view.class(), Ok(class));
    }
}

#[test]
fn axes_are_drawn_at_their_textbook_angles() {
    let (x, y, z) = (Vec3::X, Vec3::Y, Vec3::Z);
    for (view, steps) in [
        (ViewSpec::isometric(), [(x, -30.0), (y, 90.0), (z, -150.0)]),
        (ViewSpec::pixel_dimetric(), [(x, -26.565), (y, 90.0), (-z, 26.565)]),
        (ViewSpec::engineering_dimetric(), [(x, -7.18), (y, 90.0), (-z, 41.41)]),
        (ViewSpec::cavalier(), [(x, 0.0), (y, 90.0), (-z, 45.0)]),
        (ViewSpec::cabinet(), [(x, 0.0), (y, 90.0), (-z, 45.0)]),
        (ViewSpec::oblique(150f32.to_radians(), 0.5), [(x, 0.0), (y, 90.0), (-z, 150.0)]),
        (ViewSpec::military(), [(x, -45.0), (y, 90.0), (-z, 45.0)]),
        (ViewSpec::three_quarter(), [(x, 0.0), (y, 90.0), (-z, 90.0)]),
        (ViewSpec::leaning_top_down(), [(x, 0.0), (y, 135.0), (-z, 90.0)]),
    ] {
        for (step, degrees) in steps {
            assert_angle(view, step, degrees);
        }
    }
}

#[test]
fn oblique_projectors_meet_the_plane_at_their_textbook_angles() {
    for (view, degrees) in [(ViewSpec::cavalier(), 45.0), (ViewSpec::cabinet(), 63.43)] {
        let [near, far] = [1.0, 0.0].map(|z| view.unproject(vec3(0.3, 0.6, z)).unwrap());
        assert!(((near - far).normalize().z.asin().to_degrees() - degrees).abs() < 0.01);
    }
}

#[test]
fn elevations_look_from_their_side() {
    for (side, toward, right) in [
        (Side::Front, Vec3::Z, Vec3::X),
        (Side::Back, -Vec3::Z, -Vec3::X),
        (Side::Left, -Vec3::X, Vec3::Z),
        (Side::Right, Vec3::X, -Vec3::Z),
        (Side::Top, Vec3::Y, Vec3::X),
        (Side::Bottom, -Vec3::Y, Vec3::X),
    ] {
        let view = ViewSpec::elevation(side);
        assert!(view.project(toward).unwrap().z > view.project(-toward).unwrap().z);
        assert_angle(view, right, 0.0);
    }
}

#[test]
fn every_octant_is_isometric_and_nearest_its_own_corner() {
    for corner in cube_corners().map(|corner| (corner - 0.5) * vec3(1.0, 2.0, 3.0)) {
        let view = ViewSpec::isometric_from(corner);
        assert_eq!(view.class(), Ok(ViewClass::Isometric));
        assert!(drawn(view, corner.signum()).length() < 1e-5);
        assert!(view.project(corner).unwrap().z > 0.5);
    }
}

#[test]
fn an_axonometric_view_may_look_straight_down() {
    let view = ViewSpec::axonometric(0.0, 90f32.to_radians());
    assert_angle(view, Vec3::NEG_Z, 90.0);
}

#[test]
fn long_lines_end_at_the_vanishing_points() {
    for (view, class, count) in [
        (ViewSpec::one_point(), ViewClass::OnePoint, 1),
        (ViewSpec::two_point(), ViewClass::TwoPoint, 2),
        (ViewSpec::three_point(), ViewClass::ThreePoint, 3),
        (book_view("house_two_point"), ViewClass::TwoPoint, 2),
        (ViewSpec::isometric(), ViewClass::Isometric, 0),
    ] {
        assert_eq!(view.class(), Ok(class));
        let points = view.vanishing_points().unwrap();
        assert_eq!(points.iter().flatten().count(), count);
        for (axis, point) in Vec3::AXES.into_iter().zip(points) {
            let Some(point) = point else { continue };
            let far = view.project(axis * -1e8).unwrap().xy();
            assert!((view.window().min() + far * view.window().size()).abs_diff_eq(point, 1e-3));
        }
    }
}

#[test]
fn placing_a_view_centres_it_and_keeps_its_look() {
    let target = vec3(3.0, -4.0, 5.0);
    let off_centre = ("house", book_view("house_two_point").without_front());
    for (name, view) in ViewSpec::presets().chain([off_centre]) {
        let placed = view.centered_on(target).with_height(24.0);
        assert!(placed.project(target).unwrap().xy().abs_diff_eq(Vec2::splat(0.5), 1e-5), "{name}");
        assert_eq!(placed.window().size().y, 24.0, "{name}");
        assert_near(placed.axis_scales().unwrap(), view.axis_scales().unwrap(), 1e-5);
    }
}
