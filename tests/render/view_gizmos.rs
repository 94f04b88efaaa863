//! A `ViewGizmo`, seen through another camera.

use bevy::prelude::*;
use bevy_phigs::{ViewGizmo, prelude::*};

use crate::render_test::{RenderTest, SIZE, pixel};

fn assert_drawn(camera: impl Bundle, points: &[Vec3]) {
    let mut test = RenderTest::new();
    test.camera((camera, Camera { is_active: false, ..default() }, ViewGizmo::new()));
    let outside = ViewSpec::trimetric().with_height(24.0);
    let picture = test.show(outside, ());
    for &point in points {
        let at = pixel(outside, point, SIZE);
        let mut near = picture.iter().filter(|(other, _)| other.distance(at) < 1.6);
        assert!(near.any(|(_, color)| color != Vec3::ZERO), "nothing is drawn at {point}");
    }
    assert!(picture.iter().filter(|(_, color)| *color != Vec3::ZERO).count() < 6000);
}

#[test]
fn it_marks_the_window_the_volume_the_eye_and_a_vanishing_point() {
    let view = ViewSpec::perspective()
        .with_prp(vec3(5.0, 4.0, 8.0))
        .with_window(-2.0, 2.0, -2.0, 2.0)
        .with_front(4.0)
        .with_back(-4.0);
    // The eye, Z's vanishing point, and the middles of a side of the window, the front and the back.
    let points = [
        vec3(5.0, 4.0, 8.0),
        vec3(5.0, 4.0, 0.0),
        vec3(0.0, -2.0, 0.0),
        vec3(2.5, 1.0, 4.0),
        vec3(-2.5, -5.0, -4.0),
    ];
    assert_drawn(PhigsCamera::new(view), &points);
}

#[test]
fn it_works_on_a_stock_camera() {
    let lens = PerspectiveProjection {
        fov: std::f32::consts::FRAC_PI_2,
        near: 2.0,
        far: 6.0,
        ..default()
    };
    let camera = (Projection::Perspective(lens), Transform::from_xyz(0.0, 0.0, 3.0));
    assert_drawn(camera, &[vec3(0.0, 0.0, 3.0), vec3(0.0, 2.0, 1.0), vec3(6.0, 0.0, -3.0)]);
}
