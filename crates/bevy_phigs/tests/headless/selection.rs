//! Which things lie in a rectangle on screen.

#[cfg(not(bevy_0_20))]
use bevy::math::bounding::Aabb3d;
use bevy::{camera::primitives::Aabb, prelude::*};
use bevy_phigs::prelude::*;

use crate::support::*;

/// Whether Bevy's camera draws `point` in `rect`.
fn drawn_in(test: &CameraTest, rect: Rect, point: Vec3) -> bool {
    test.get::<Camera>().world_to_viewport(test.get(), point).is_ok_and(|at| rect.contains(at))
}

#[test]
fn points_and_boxes_are_selected_as_bevy_draws_them_under_every_view() {
    let mut rng = fastrand::Rng::with_seed(3);
    let cut =
        [ViewSpec::cabinet(), ViewSpec::two_point()].map(|v| v.with_front(2.0).with_back(-4.0));
    let mut counts = [0; 3];
    for (view, has_parent) in
        ViewSpec::presets().map(|(_, v)| v).chain(cut).zip([false, true].into_iter().cycle())
    {
        let mut test = CameraTest::new(view);
        if has_parent {
            let pose = Transform::from_xyz(1.0, 0.0, 2.0).with_rotation(Quat::from_rotation_y(1.0));
            let parent = test.spawn(pose.with_scale(Vec3::splat(1.5)));
            test.entity().insert(ChildOf(parent));
            test.run(1);
        }
        for _ in 0..100 {
            let mut unit = || vec3(rng.f32(), rng.f32(), rng.f32());
            let rect =
                Rect::from_corners(unit().xy() * SIZE.as_vec2(), unit().xy() * SIZE.as_vec2())
                    .inflate(1.0);
            let rect = rect.intersect(Rect::from_corners(Vec2::ZERO, SIZE.as_vec2()));
            let (center, half) = ((unit() - 0.5) * 14.0, unit() * 1.5 + 0.1);
            let inside = test.get::<PhigsView>().screen_box(rect).unwrap();
            for point in [center, center * 4.0] {
                assert_eq!(inside.contains(point), drawn_in(&test, rect, point), "{view:?}");
            }

            let grid = (0..343).map(|i| ivec3(i % 7, i / 7 % 7, i / 49).as_vec3() / 3.0 - 1.0);
            let hits = grid.clone().filter(|&p| drawn_in(&test, rect, center + half * p)).count();
            let bounds = Aabb3d::new(center, half);
            assert_eq!(inside.encloses(bounds), hits == 343);
            // A grid can miss a sliver, so a touch has to be near one of its points.
            let near = grid.clone().any(|p| drawn_in(&test, rect.inflate(60.0), center + half * p));
            assert!(
                if inside.touches(bounds) { near || view.front().is_some() } else { hits == 0 },
                "{view:?}"
            );
            counts[usize::from(hits > 0) + usize::from(hits == 343)] += 1;
        }
    }
    assert!(counts.iter().all(|&count| count > 20), "{counts:?}");
}

#[test]
fn a_click_selects_the_box_under_it_and_not_one_whose_outline_only_surrounds_it() {
    let test = CameraTest::new(ViewSpec::isometric());
    let click = |at| test.get::<PhigsView>().screen_box(Rect::from_center_size(at, Vec2::ZERO));
    let wall = Aabb3d::new(Vec3::ZERO, vec3(4.0, 0.2, 0.2));
    assert!(click(test.pixel(Vec3::X * 2.0)).unwrap().touches(wall));
    assert!(!click(test.pixel(Vec3::Z * 2.0)).unwrap().touches(wall));
    let turned = Transform::from_rotation(Quat::from_rotation_y(std::f32::consts::FRAC_PI_2));
    let mesh = Aabb::from_min_max(wall.min.into(), wall.max.into());
    assert!(click(test.pixel(Vec3::Z * 2.0)).unwrap().touches_mesh(&mesh, &turned.into()));
    assert_eq!(click(Vec2::NAN), None);

    let thin = CameraTest::new(ViewSpec::cabinet().with_front(1.0).with_back(-1.0));
    let inside = thin.get::<PhigsView>().screen_box(Rect::new(390.0, 290.0, 410.0, 310.0));
    assert!(inside.unwrap().touches(Aabb3d::new(Vec3::ZERO, Vec3::splat(20.0))));
}
