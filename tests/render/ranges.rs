//! `VisibilityRange` follows the zoom, unless `RangeByZoom` says otherwise.

use bevy::{camera::visibility::VisibilityRange, prelude::*};
use bevy_phigs::prelude::*;

use crate::{
    picture::Picture,
    render_test::{RenderTest, SIZE, all_views, unlit},
};

/// How much of the middle of the picture the white ball covers, from 0 to 1.
fn coverage(picture: &Picture) -> f32 {
    let middle = (0..16).map(|i| SIZE.as_vec2() / 2.0 + ivec2(i % 4 - 2, i / 4 - 2).as_vec2());
    middle.filter(|&at| picture.at(at).x > 128.0).count() as f32 / 16.0
}

#[test]
fn ranges_follow_the_zoom_as_they_do_under_bevys_default_camera() {
    let mut test = RenderTest::new();
    let range = VisibilityRange { start_margin: 5.0..5.0, end_margin: 30.0..50.0, use_aabb: false };
    test.add(Sphere::new(1.0), unlit(Vec3::splat(255.0)), Vec3::ZERO).insert(range);
    let telephoto = ViewSpec::one_point().with_prp(vec3(20.0, 30.0, 300.0));
    let parallel = all_views().filter(|(name, _)| ["isometric", "cavalier 45"].contains(name));
    let all: Vec<_> = parallel.chain([("telephoto", telephoto)]).collect();
    let mut seen = Vec::new();
    for height in [3.0, 16.0, 33.0, 50.0] {
        let distance = height / 2.0 / (PerspectiveProjection::default().fov / 2.0).tan();
        let expected = coverage(&test.shoot(SIZE, Transform::from_xyz(0.0, 0.0, distance)));
        seen.push(expected);
        for &(name, view) in &all {
            let view = view.with_size(Vec2::splat(height));
            let found = coverage(&test.show(view, ()));
            assert!((found - expected).abs() < 0.07, "{name}, {height}: {found}, not {expected}");
            assert_eq!(coverage(&test.show(view, RangeByZoom::new(20.0))), 0.0);
            assert_eq!(coverage(&test.show(view, RangeByZoom::OFF)), 0.0, "{name}, {height}");
        }
    }
    assert_eq!(seen, [0.0, 1.0, 0.5, 0.0]);
}

#[test]
fn a_mesh_in_range_has_its_shadows() {
    let mut test = RenderTest::new();
    test.add(Plane3d::new(Vec3::Y, Vec2::splat(30.0)), Color::WHITE, Vec3::ZERO);
    let block = test.add(Cuboid::from_length(2.0), Color::WHITE, Vec3::Y).id();
    let aim = |x| Transform::from_xyz(x, 4.0, 0.0).looking_at(Vec3::ZERO, Vec3::Y);
    let sun = DirectionalLight { illuminance: 1000.0, shadow_maps_enabled: true, ..default() };
    test.world().spawn((sun, aim(-4.0)));
    test.world().spawn((SpotLight { shadow_maps_enabled: true, ..default() }, aim(4.0)));
    let view = ViewSpec::military().with_height(16.0);
    let expected = test.show(view, ());
    let range = VisibilityRange { start_margin: 0.0..0.0, end_margin: 30.0..50.0, use_aabb: false };
    test.world().entity_mut(block).insert(range);
    assert!(test.show(view, RangeByZoom::OFF).mismatch(&expected) > 3.0);
    assert_eq!(test.show(view, ()).mismatch(&expected), 0.0);
}
