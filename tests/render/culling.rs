//! What is drawn and what is left out.

use bevy::{
    camera::{RenderTarget, visibility::NoFrustumCulling},
    core_pipeline::prepass::DepthPrepass,
    prelude::*,
    render::occlusion_culling::OcclusionCulling,
    window::WindowResized,
};
use bevy_phigs::prelude::*;

use crate::{
    lighting_scene::LightingScene,
    picture::Picture,
    render_test::{RenderTest, SIZE, conform, ground_at, unlit, views},
};

#[test]
fn front_and_back_planes_cut_parallel_to_the_view_plane() {
    let mut test = RenderTest::new();
    // A slope, so that the planes cut it in plan views too.
    let normal = vec3(0.1, 1.0, 0.45).normalize();
    test.add(Plane3d::new(normal, Vec2::splat(200.0)), unlit(Vec3::splat(255.0)), Vec3::ZERO);
    for (name, view) in views() {
        let level = view.rotated_around(Vec3::ZERO, Quat::from_rotation_arc(normal, Vec3::Y));
        let n = |at: Vec2| ground_at(level, at).dot(level.vpn().normalize());
        let (front, back) = (0.8, -1.1);
        let picture = test.show(view.with_front(front).with_back(back), ());
        let mut counts = [0; 3];
        for (at, color) in picture.iter() {
            let zone = |at: Vec2| usize::from(n(at) > back) + usize::from(n(at) > front);
            let steps = [Vec2::X, Vec2::Y, Vec2::NEG_X, Vec2::NEG_Y];
            if steps.iter().all(|step| zone(at + *step * 0.1) == zone(at)) {
                assert_eq!(color.x > 128.0, zone(at) == 1, "{name} at {at}");
                counts[zone(at)] += 1;
            }
        }
        assert!(
            counts.iter().all(|&count| count > 500),
            "{name} does not show both cuts: {counts:?}"
        );
    }
}

/// Small cubes that cross every side of the volume, with slabs that hide some of them.
fn clutter(test: &mut RenderTest) -> Vec<Entity> {
    let mut rng = fastrand::Rng::with_seed(11);
    let mut random = || vec3(rng.f32(), rng.f32(), rng.f32());
    (0..500)
        .map(|i| {
            let size = if i % 50 == 0 { random() * 9.0 } else { Vec3::splat(0.8) };
            test.add(Cuboid::from_size(size), unlit(random() * 255.0), random() * 26.0 - 13.0).id()
        })
        .collect()
}

#[test]
fn culling_drops_nothing_visible() {
    let mut test = RenderTest::new();
    let meshes = clutter(&mut test);
    let cut =
        |(name, view): (_, ViewSpec)| [(name, view), (name, view.with_front(6.0).with_back(-7.0))];
    let all: Vec<_> = views().flat_map(cut).collect();
    let culled: Vec<_> = all
        .iter()
        .map(|&(_, view)| {
            [test.show(view, DepthPrepass), test.show(view, (DepthPrepass, OcclusionCulling))]
        })
        .collect();
    for mesh in meshes {
        test.world().entity_mut(mesh).insert(NoFrustumCulling);
    }
    for ((name, view), [frustum, occlusion]) in all.into_iter().zip(culled) {
        let whole = test.show(view, DepthPrepass);
        assert!(whole.iter().filter(|(_, color)| *color != Vec3::ZERO).count() > 10_000);
        assert!(frustum == whole, "frustum culling, {name}, F = {:?}", view.front());
        assert!(occlusion == whole, "occlusion culling, {name}, F = {:?}", view.front());
    }
}

#[test]
fn the_picture_is_the_same_10000_units_from_the_origin() {
    let mut scene = LightingScene::new();
    conform("10,000 units out", |view| {
        [vec3(8000.0, 0.0, -6000.0), Vec3::ZERO].map(|offset| {
            scene.test.world().get_mut::<Transform>(scene.root).unwrap().translation = offset;
            scene.face(view);
            scene.test.show(view.translated(offset), ())
        })
    });
}

#[test]
fn the_frame_in_which_the_view_changes_shows_the_new_view() {
    let mut test = RenderTest::new();
    let far_away = vec3(300.0, 0.0, 0.0);
    for at in [Vec3::ZERO, far_away] {
        test.add(Sphere::new(2.0), unlit(Vec3::splat(255.0)), at);
    }
    let camera = test.camera(PhigsCamera::default());
    test.capture();
    let pipelines = test.offscreen.pipeline_count();
    let all = views().chain([("centred", ViewSpec::three_point())]);
    for ((name, view), center) in all.zip([far_away, Vec3::ZERO].into_iter().cycle()) {
        test.world().get_mut::<PhigsCamera>(camera).unwrap().set_view(view.centered_on(center));
        let first = Picture::new(&test.offscreen.capture_next());
        assert!(first.at(SIZE.as_vec2() / 2.0).x > 250.0 && first == test.capture(), "{name}");
    }
    assert_eq!(test.offscreen.pipeline_count(), pipelines, "a change of view compiled shaders");
}

#[test]
fn a_minimised_window_comes_back_as_it_was() {
    let mut test = RenderTest::new();
    let window =
        test.world().query_filtered::<Entity, With<Window>>().single(test.world()).unwrap();
    for (name, view) in views() {
        let camera = test.camera(PhigsCamera::new(view));
        test.world().entity_mut(camera).insert(RenderTarget::default());
        let [before, minimised, after] = [400.0, 0.0, 400.0].map(|side| {
            test.world().get_mut::<Window>(window).unwrap().resolution.set(side, side);
            test.world().write_message(WindowResized { window, width: side, height: side });
            test.offscreen.frame();
            test.world().get::<Camera>(camera).unwrap().clip_from_view()
        });
        assert!(minimised.is_finite() && before == after, "{name}");
        test.world().despawn(camera);
    }
}
