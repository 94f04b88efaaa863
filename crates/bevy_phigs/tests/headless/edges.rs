//! The queries about the picture's edges, judged by Bevy's own camera.

use std::f32::consts::FRAC_PI_2;

use bevy::{camera::Viewport, prelude::*};
use bevy_phigs::prelude::*;

use crate::support::*;

const VIEWPORT: Rect = Rect { min: vec2(100.0, 50.0), max: vec2(700.0, 450.0) };

/// Each family of views in a part of the window, with Y up and with Z up. The rotation takes the first to the second.
fn cameras() -> impl Iterator<Item = (CameraTest, Quat)> {
    let turns = [Quat::IDENTITY, Quat::from_rotation_x(FRAC_PI_2)];
    families().into_iter().flat_map(move |view| {
        turns.map(|turn| {
            let area = VIEWPORT.as_urect();
            let viewport =
                Viewport { physical_position: area.min, physical_size: area.size(), ..default() };
            let camera = Camera { viewport: Some(viewport), ..default() };
            let mut test = CameraTest::with((PhigsCamera::new(view), camera));
            let parent = test.spawn(Transform::from_rotation(turn));
            test.entity().insert(ChildOf(parent));
            test.run(2);
            (test, turn)
        })
    })
}

/// How far inside the viewport a point is drawn, in world units at its own depth.
fn clearance(test: &CameraTest, point: Vec3) -> f32 {
    let view = test.get::<PhigsView>();
    let right =
        view.world_from_parent().transform_vector3(view.matrices().world_from_vrc().x_axis.xyz());
    let pixel = test.pixel(point);
    let inside = (pixel - VIEWPORT.min).min(VIEWPORT.max - pixel).min_element();
    inside / test.pixel(point + right).distance(pixel)
}

#[test]
fn the_ground_follows_a_turned_parent() {
    for (test, turn) in cameras() {
        let (view, point) = (test.get::<PhigsView>(), turn * vec3(2.0, 1.5, -1.0));
        assert_near(*view.up(), turn * Vec3::Y, 1e-5);
        assert_near(view.ground_point(test.pixel(point), 1.5).unwrap(), point, 2e-3);
        let way = view.ground_direction(Vec2::Y).unwrap();
        let drawn = test.pixel(*way) - test.pixel(Vec3::ZERO);
        assert!(way.dot(turn * Vec3::Y).abs() < 1e-5 && drawn.x.abs() < 0.05 && drawn.y < -5.0);
        let corners = view.ground_area(0.0).unwrap();
        assert!(corners.iter().all(|corner| corner.dot(turn * Vec3::Y).abs() < 1e-3));
    }
}

#[test]
fn a_point_has_bevys_pixel_if_it_is_within_the_margin() {
    for (test, turn) in cameras() {
        for point in [vec3(2.0, 1.0, -1.0), vec3(-4.0, 0.0, 2.0), vec3(9.0, 0.0, -8.0)] {
            let (view, point) = (test.get::<PhigsView>(), turn * point);
            let margin = clearance(&test, point);
            assert!(
                view.pixel_of(point, margin - 0.01).unwrap().abs_diff_eq(test.pixel(point), 0.05)
            );
            assert_eq!(view.pixel_of(point, margin + 0.01), None);
        }
    }
    let eyes = CameraTest::new(ViewSpec::look_at(
        Vec3::Y,
        vec3(0.0, 1.0, -1.0),
        Vec3::Y,
        Fov::Vertical(1.0),
        1.0,
    ));
    let view = eyes.get::<PhigsView>();
    assert_eq!(view.pixel_of(Vec3::Z * 5.0, f32::NEG_INFINITY), None);
    assert_eq!(view.point_off_screen(Vec3::Z * -5.0, Dir3::NEG_Z, 1.0), None);
    assert!(eyes.shows(view.nearest_on_screen(vec3(9.0, 0.0, 5.0), 0.1)));
}

#[test]
fn a_spawn_point_is_the_margin_past_the_edge_and_at_the_same_height() {
    for (test, turn) in cameras() {
        for way in [Dir3::X, Dir3::NEG_X, Dir3::Z, Dir3::NEG_Z] {
            let from = turn * vec3(0.5, 0.3, 0.5);
            let point = test.get::<PhigsView>().point_off_screen(from, turn * way, 1.5).unwrap();
            assert!((clearance(&test, point) + 1.5).abs() < 0.01, "{way}");
            assert_near((point - from).normalize(), turn * *way, 1e-4);
        }
    }
}

#[test]
fn a_hero_is_held_the_margin_inside_and_keeps_his_height_on_screen_at_a_side() {
    for (test, turn) in cameras() {
        let (view, up) = (test.get::<PhigsView>(), turn * Vec3::Y);
        assert_eq!(view.nearest_on_screen(up, 0.5), up);
        for step in 0..16 {
            let drawn = Vec2::from_angle(step as f32 * FRAC_PI_2 / 4.0);
            let outside =
                view.point_off_screen(up, view.ground_direction(drawn).unwrap(), 1.0).unwrap();
            let held = view.nearest_on_screen(outside, 0.5);
            assert!(
                (clearance(&test, held) - 0.5).abs() < 0.01 && (held.dot(up) - 1.0).abs() < 1e-3
            );
            if step % 8 == 0 {
                assert!((test.pixel(held).y - test.pixel(outside).y).abs() < 0.1);
            }
        }
    }
}

#[test]
fn a_screen_box_holds_what_is_beyond_the_viewport() {
    for (test, _) in cameras() {
        let view = test.get::<PhigsView>();
        let larger = view.screen_box(VIEWPORT.inflate(100.0)).unwrap();
        let at =
            |beyond: f32| view.ground_point(vec2(VIEWPORT.max.x + beyond, 300.0), 0.0).unwrap();
        assert!(larger.contains(at(95.0)) && !larger.contains(at(105.0)));
    }
}
