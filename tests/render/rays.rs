//! Bevy's conversions and mesh picking agree with the pixels.

use bevy::{
    picking::{
        hover::HoverMap,
        pointer::{Location, PointerId, PointerLocation},
    },
    prelude::*,
};
use bevy_phigs::prelude::*;

use crate::render_test::{RenderTest, SIZE, ground_at, unlit, views};

#[test]
fn rays_and_picking_hit_what_is_drawn_all_over_the_viewport() {
    let mut test = RenderTest::with((PhigsPlugin, MeshPickingPlugin));
    let colors: Vec<_> =
        (0..16).map(|i| vec3((i % 4) as f32, (i / 4) as f32, 3.0) * 80.0).collect();
    let balls: Vec<_> = colors
        .iter()
        .map(|&color| test.add(Sphere::new(1.0), unlit(color), Vec3::ZERO).id())
        .collect();
    let pointer = PointerId::Touch(7);
    let finger = test.world().spawn(pointer).id();
    let cut = ("cut cavalier", ViewSpec::cavalier().with_front(12.0).with_back(-12.0));

    for ((name, view), scale) in views().chain([cut]).flat_map(|view| [(view, 1.0), (view, 2.0)]) {
        // Small balls on the ground, out to the corners.
        let spots = (0..16).map(|i| ivec2(i % 4, i / 4).as_vec2() * 80.0 + 8.0);
        let points: Vec<_> = spots.map(|at| ground_at(view, at)).collect();
        for (&ball, &point) in balls.iter().zip(&points) {
            test.world()
                .entity_mut(ball)
                .insert(Transform::from_translation(point).with_scale(Vec3::splat(0.11)));
        }
        test.offscreen.resize(SIZE * scale as u32, scale);
        let eye = test.camera(PhigsCamera::new(view));
        let picture = test.capture();
        let target = test.offscreen.target().normalize(None).unwrap();

        for ((&ball, &point), &color) in balls.iter().zip(&points).zip(&colors) {
            let cursor = picture.extent_of(color).expect(name).center() / scale;
            let world = test.world();
            let (camera, pose, shown) =
                world.entity(eye).components::<(&Camera, &GlobalTransform, &PhigsView)>();
            let drawn =
                |point| camera.world_to_viewport(pose, point).unwrap().distance(cursor) * scale;
            assert!(drawn(point) <= 1.0, "{name} x{scale}: {point} is {} pixels off", drawn(point));

            let ray = camera.viewport_to_world(pose, cursor).unwrap();
            let hit = ray.get_point(
                ray.intersect_plane(Vec3::ZERO, InfinitePlane3d::new(Vec3::Y)).expect(name),
            );
            let expected = ground_at(view, cursor);
            assert!(hit.distance(expected) < 0.02, "{name} x{scale}: {hit} is not {expected}");
            assert!(
                shown.ground_point(cursor, 0.0).unwrap().distance(expected) < 0.02,
                "{name} x{scale}"
            );

            for (position, picked) in
                [(cursor, true), (cursor + (128.0 - cursor).signum() * 25.0, false)]
            {
                let location = Location { target: target.clone(), position };
                test.world().entity_mut(finger).insert(PointerLocation::new(location));
                // Picking is done in the main world, before anything is drawn.
                test.world().run_schedule(PreUpdate);
                let hovered = &test.world().resource::<HoverMap>()[&pointer];
                assert_eq!(hovered.contains_key(&ball), picked, "{name} x{scale} at {position}");
            }
        }
        test.world().despawn(eye);
    }
}
