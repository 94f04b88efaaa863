//! Lights, shadows and highlights against the reference.

use bevy::{
    core_pipeline::prepass::{DeferredPrepass, DepthPrepass},
    light::cluster::{ClusterConfig, GlobalClusterSettings},
    pbr::{DefaultOpaqueRendererMethod, ScreenSpaceAmbientOcclusion},
    prelude::*,
    render::render_resource::{Extent3d, TextureDimension, TextureFormat},
};
use bevy_phigs::prelude::*;

use crate::{
    lighting_scene::LightingScene,
    picture::Picture,
    reference::{DISTANCE, reference, sheared},
    render_test::{LIMIT, RenderTest, SIZE, conform, conform_in, parallel_views, views},
};

fn cluster_on_the_cpu(scene: &mut LightingScene) {
    scene.test.world().resource_mut::<GlobalClusterSettings>().gpu_clustering = None;
}

/// Planes that lean in the camera's space, and cut none of the scene that is in view.
fn with_planes(view: ViewSpec) -> ViewSpec {
    view.with_front(if view.kind() == ViewKind::Parallel { 30.0 } else { 18.0 }).with_back(-38.0)
}

#[test]
fn lights_clustered_on_the_gpu() {
    let mut scene = LightingScene::new();
    conform_in(views(), "GPU clustering", |view| scene.pair(view, ()));
    assert!(scene.clusters_on_the_gpu());
}

#[test]
fn lights_clustered_on_the_cpu() {
    let mut scene = LightingScene::new();
    cluster_on_the_cpu(&mut scene);
    conform("CPU clustering", |view| scene.pair(view, ()));
}

#[test]
fn deferred_shading() {
    let mut test = RenderTest::new();
    test.world().insert_resource(DefaultOpaqueRendererMethod::deferred());
    let mut scene = LightingScene::build(test);
    conform("deferred", |view| {
        let deferred = || (DepthPrepass, DeferredPrepass);
        [scene.show(view, deferred()), scene.reference(view, DISTANCE, deferred())]
    });
}

#[test]
fn clipping_planes_leave_the_lighting_alone() {
    let mut scene = LightingScene::new();
    let mut references = Vec::new();
    conform("F and B, GPU", |view| {
        references.push(scene.reference(view, DISTANCE, ()));
        [scene.show(with_planes(view), ()), references.last().unwrap().clone()]
    });
    cluster_on_the_cpu(&mut scene);
    conform("F and B, CPU", |view| [scene.show(with_planes(view), ()), references.remove(0)]);
}

#[test]
fn environment_maps() {
    let mut scene = LightingScene::new();
    let (red, green, blue) =
        (Color::srgb(1.0, 0.2, 0.1), Color::srgb(0.1, 1.0, 0.2), Color::srgb(0.1, 0.2, 1.0));
    let mut images = scene.test.world().resource_mut::<Assets<Image>>();
    let map = EnvironmentMapLight::hemispherical_gradient(&mut images, red, green, blue);
    let map = EnvironmentMapLight { intensity: 400.0, rotation: Quat::from_rotation_x(1.0), ..map };
    conform("environment map", |view| scene.pair(view, map.clone()));
}

#[test]
fn the_plain_sheared_matrix_fails_the_suite() {
    let mut scene = LightingScene::new();
    for (name, view) in parallel_views() {
        let reference = scene.reference(view, DISTANCE, ());
        let mismatch = scene.test.shoot(SIZE, sheared(view)).mismatch(&reference);
        println!("conformance | sheared matrix | {name} | {mismatch:.2}");
        // Isometric has no shear, which shows that the shear is what fails.
        assert_eq!(mismatch > LIMIT, name != "isometric", "{name}: {mismatch}%");
    }
}

/// With a single cluster, every light reaches every pixel.
#[test]
fn no_cluster_misses_a_light_however_skewed_the_view() {
    let mut scene = LightingScene::new();
    scene.sun_shadows(false);
    let views = [(45f32, 2.0), (135.0, 4.0)]
        .map(|(degrees, scale)| ViewSpec::oblique(degrees.to_radians(), scale).with_height(24.0));
    let expected = views.map(|view| scene.show(view, ClusterConfig::Single));
    assert!(scene.clusters_on_the_gpu());
    for device in ["GPU", "CPU"] {
        for (view, expected) in views.into_iter().zip(&expected) {
            assert_eq!(scene.show(view, ()).mismatch(expected), 0.0, "{device}, {view:?}");
        }
        cluster_on_the_cpu(&mut scene);
    }
}

/// The light is out of range of the surface, and in range of the back of the material.
#[test]
fn a_light_shines_through_a_thick_translucent_surface() {
    let mut test = RenderTest::new();
    let wax = StandardMaterial { diffuse_transmission: 1.0, thickness: 3.0, ..default() };
    test.add(Plane3d::new(Vec3::Y, Vec2::splat(30.0)), wax, Vec3::ZERO);
    let light = PointLight { range: 4.0, ..default() };
    test.world().spawn((light, Transform::from_xyz(0.0, -4.5, 0.0)));
    let view = ViewSpec::military().with_height(16.0);
    let expected = reference(&mut test, view, DISTANCE, ClusterConfig::Single);
    let [middle, corner] = [SIZE.as_vec2() / 2.0, Vec2::ONE].map(|at| expected.at(at).x);
    assert!(middle > corner + 100.0, "{middle} and {corner}");
    assert!(test.show(view, ClusterConfig::Single).mismatch(&expected) <= LIMIT);
}

/// The first light is a ball that sticks out of the floor, though its centre is under it. The second
/// is behind the floor's mapped normal, and before its clearcoat's.
#[test]
fn a_light_behind_a_surface_still_reaches_its_gloss_and_its_clearcoat() {
    let mut test = RenderTest::new();
    test.world().insert_resource(GlobalAmbientLight::NONE);
    let (size, format) = (Extent3d::default(), TextureFormat::Rgba8Unorm);
    let tilted =
        Image::new_fill(size, TextureDimension::D2, &[255, 128, 140, 255], format, default());
    let gloss = StandardMaterial { metallic: 1.0, perceptual_roughness: 0.7, ..default() };
    let coated = StandardMaterial {
        normal_map_texture: Some(test.world().add_asset(tilted)),
        clearcoat: 1.0,
        clearcoat_perceptual_roughness: 0.7,
        ..default()
    };
    let view = ViewSpec::military().with_height(16.0);
    for (material, place, radius) in
        [(gloss, vec3(0.0, -0.2, 0.0), 4.0), (coated, vec3(-14.0, 6.0, -10.0), 0.0)]
    {
        let floor = Mesh::from(Plane3d::new(Vec3::Y, Vec2::splat(30.0))).with_generated_tangents();
        let floor = test.add(floor.unwrap(), material, Vec3::ZERO).id();
        let light = PointLight { radius, range: 60.0, intensity: 2e8, ..default() };
        let light = test.world().spawn((light, Transform::from_translation(place))).id();
        let expected = reference(&mut test, view, DISTANCE, ClusterConfig::Single);
        let lit = expected.iter().filter(|(_, color)| color.x > 40.0).count();
        assert!(lit > 5000, "only {lit} pixels are lit");
        assert!(test.show(view, ClusterConfig::Single).mismatch(&expected) <= LIMIT);
        for entity in [floor, light] {
            test.world().despawn(entity);
        }
    }
}

#[test]
fn a_sudden_zoom_puts_no_light_out() {
    let mut scene = LightingScene::new();
    scene.sun_shadows(false);
    for device in ["GPU", "CPU"] {
        let view = ViewSpec::cavalier();
        let camera = scene.test.camera(PhigsCamera::new(view.with_height(8.0)));
        scene.test.offscreen.settle();
        scene.test.world().entity_mut(camera).insert(PhigsCamera::new(view.with_height(40.0)));
        let at_once = Picture::new(&scene.test.offscreen.capture_next());
        assert_eq!(at_once.mismatch(&scene.test.capture()), 0.0, "{device}");
        scene.test.world().despawn(camera);
        cluster_on_the_cpu(&mut scene);
    }
}

#[test]
fn point_lights_light_a_cavalier_view_unless_the_game_turns_clusters_off() {
    let mut scene = LightingScene::new();
    scene.sun_shadows(false);
    let view = ViewSpec::cavalier().with_height(16.0);
    let lit = scene.show(view, ());
    // With no clusters, Bevy's GPU clustering stops the renderer, whatever the camera.
    cluster_on_the_cpu(&mut scene);
    assert!(lit.mismatch(&scene.show(view, ClusterConfig::None)) > 30.0);
}

#[test]
fn the_plugin_changes_no_pixel_of_a_stock_camera() {
    let [without, with] = [RenderTest::with(()), RenderTest::new()].map(|test| {
        let mut scene = LightingScene::build(test);
        let falloff = FogFalloff::Linear { start: 20.0, end: 90.0 };
        let extras = (DistanceFog { falloff, ..default() }, ScreenSpaceAmbientOcclusion::default());
        [ViewSpec::isometric(), ViewSpec::three_point()]
            .map(|view| scene.reference(view.with_height(16.0), DISTANCE, extras.clone()))
    });
    for (name, (without, with)) in
        ["parallel", "perspective"].into_iter().zip(without.iter().zip(&with))
    {
        let errors = without.iter().map(|(at, color)| (with.at(at) - color).abs().max_element());
        let errors = Vec::from_iter(errors.filter(|&error| error > 0.0));
        let most = errors.iter().copied().fold(0.0, f32::max);
        assert!(errors.is_empty(), "{name}: {} pixels differ, by up to {most}", errors.len());
    }
}
