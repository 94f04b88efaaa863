//! Transparency, fog, the sky, gizmos and post-processing.

use bevy::{
    anti_alias::taa::TemporalAntiAliasing,
    light::DirectionalLightShadowMap,
    pbr::ScreenSpaceAmbientOcclusion,
    post_process::{bloom::Bloom, dof::DepthOfField},
    prelude::*,
};
use bevy_phigs::prelude::*;

use crate::{
    lighting_scene::LightingScene,
    picture::Picture,
    reference::{DISTANCE, reference, sheared},
    render_test::{LIMIT, RenderTest, SIZE, conform, from_below, ground_at, pixel, unlit, views},
    sky::skybox,
};

#[test]
fn transparent_things_sort_along_the_projectors() {
    let mut test = RenderTest::new();
    let mut rng = fastrand::Rng::with_seed(3);
    for i in 0..30 {
        let base_color = Color::hsla(i as f32 * 67.0 % 360.0, 1.0, 0.5, 0.6);
        let glass =
            StandardMaterial { base_color, alpha_mode: AlphaMode::Blend, unlit: true, ..default() };
        let at = vec3(rng.f32(), rng.f32(), rng.f32()) * 10.0 - 5.0;
        test.add(Cuboid::from_length(3.0), glass, at);
    }
    conform("transparency", |view| [test.show(view, ()), reference(&mut test, view, DISTANCE, ())]);
}

/// Bevy's fog is round its eye. From far enough away that is a depth cue.
#[test]
fn fog_grows_with_the_depth_behind_the_prp() {
    let mut scene = LightingScene::new();
    let fog = |shift: f32| DistanceFog {
        color: Color::srgb(0.6, 0.7, 0.9),
        falloff: FogFalloff::Linear { start: shift + 20.0, end: shift + 70.0 },
        ..default()
    };
    conform("fog", |view| {
        let (far, matrices) = (900.0, view.matrices().unwrap());
        let shift = match view.kind() {
            ViewKind::Parallel => far - matrices.prp().distance(matrices.center()),
            ViewKind::Perspective => 0.0,
        };
        let picture = scene.show(view, fog(0.0));
        // In fog, a blurred outline of a shadow is too faint to count as an edge of the reference.
        scene.test.world().insert_resource(DirectionalLightShadowMap { size: 4096 });
        [picture, scene.reference(view, far, fog(shift))]
    });
}

/// With no field of view of the sky's own, parallel projectors all meet it at one point. So does a very distant
/// eye's window.
#[test]
fn the_skybox_is_seen_along_the_projectors() {
    let mut test = RenderTest::new();
    let sky = skybox(&mut test);
    conform("skybox", |view| {
        let expected = if view.kind() == ViewKind::Parallel {
            let pose = Transform::default().looking_to(-view.matrices().unwrap().prp(), Vec3::X);
            let narrow = Projection::Perspective(PerspectiveProjection { fov: 0.001, ..default() });
            test.shoot(SIZE, (pose, narrow, sky.clone()))
        } else {
            reference(&mut test, view, DISTANCE, sky.clone())
        };
        assert!(expected.at(Vec2::ZERO).max_element() > 30.0, "the sky is missing");
        [test.show(view, (sky.clone(), SkyFov::new(0.0))), expected]
    });
}

#[test]
fn gizmo_lines_lie_on_their_points_and_behind_what_hides_them() {
    const ENDS: [Vec3; 2] = [vec3(-4.0, 0.5, 1.5), vec3(4.0, -0.5, -1.5)];
    let (red, blue) = (Vec3::X * 255.0, Vec3::Z * 255.0);
    let draw = |mut gizmos: Gizmos| gizmos.line(ENDS[0], ENDS[1], LinearRgba::RED);
    let mut test = RenderTest::with((PhigsPlugin, move |app: &mut App| {
        app.add_systems(Update, draw);
    }));
    test.add(Sphere::new(0.5), unlit(blue), Vec3::ZERO);
    for (name, view) in views() {
        let picture = test.show(view, ());
        let color = |share| picture.at(pixel(view, ENDS[0].lerp(ENDS[1], share), SIZE));
        for (share, expected) in [(0.03, red), (0.25, red), (0.5, blue), (0.75, red), (0.97, red)] {
            assert!(
                color(share).abs_diff_eq(expected, 20.0),
                "{name} at {share}: {}",
                color(share)
            );
        }
        let [a, b] = ENDS.map(|end| pixel(view, end, SIZE));
        let off_line = |at: Vec2| (at - a).perp_dot((b - a).normalize()).abs() > 1.5;
        assert!(!picture.iter().any(|(at, color)| color.x > 20.0 && off_line(at)), "{name}");
    }
}

/// The mean error on the edges in `shapes`, which the reference has smoothed by being drawn larger.
fn jaggedness(picture: &Picture, reference: &Picture, shapes: &Picture) -> f32 {
    let edges = reference.iter().filter(|&(at, _)| shapes.is_edge(at));
    let errors: Vec<_> = edges.map(|(at, color)| picture.at(at).distance(color)).collect();
    errors.iter().sum::<f32>() / errors.len() as f32
}

fn anti_aliasing(feature: &str, frames: u32, extras: impl Bundle + Clone) {
    let mut scene = LightingScene::new();
    conform(feature, |view| {
        // A shadow's outline would count as an edge, though it is the shadow map that draws it.
        scene.sun_shadows(false);
        let shapes = scene.show(view, ());
        scene.sun_shadows(true);
        let (aliased, reference) =
            (scene.show(view, ()), scene.reference(view, DISTANCE, Msaa::Sample4));
        scene.test.warm_up = frames;
        let smooth = scene.show(view, extras.clone());
        scene.test.warm_up = 0;
        let [before, after] =
            [&aliased, &smooth].map(|picture| jaggedness(picture, &reference, &shapes));
        println!("{feature} takes the edges' error from {before:.1} to {after:.1}");
        assert!(after < before, "{feature} took the edges' error from {before} to {after}");
        [smooth, reference]
    });
}

#[test]
fn msaa_smooths_edges() {
    anti_aliasing("MSAA", 0, Msaa::Sample4);
}

#[test]
fn taa_smooths_edges_and_blurs_nothing_else() {
    anti_aliasing("TAA", 12, TemporalAntiAliasing::default());
}

#[test]
fn taa_jitters_by_under_half_a_pixel_at_any_depth() {
    let mut test = RenderTest::new();
    let card = test.add(Rectangle::from_length(4.0), unlit(Vec3::splat(255.0)), Vec3::ZERO).id();
    let plain = ViewSpec::orthographic(-8.0, 8.0, -8.0, 8.0, 0.0, 100.0);
    for (view, distance) in
        [(plain, 30.0), (plain, 99.0), (ViewSpec::cabinet().with_height(16.0), 900.0)]
    {
        let (center, forward) = view.matrices().unwrap().projector(Vec2::splat(0.5));
        // The card's edges are a quarter of a pixel from the centres of pixels.
        let at = center + forward.normalize() * distance + vec3(1.0, 1.0, 0.0) / 64.0;
        test.world().entity_mut(card).insert(Transform::from_translation(at));
        let corner = |test: &mut RenderTest, offset: Vec2| {
            let jitter = bevy::render::camera::TemporalJitter { offset };
            test.show(view, jitter).extent_of(Vec3::splat(255.0)).unwrap().min
        };
        let still = corner(&mut test, Vec2::ZERO);
        assert_eq!(corner(&mut test, Vec2::splat(0.45)), still + Vec2::NEG_Y, "{distance}");
        assert_eq!(corner(&mut test, Vec2::splat(-0.45)), still + Vec2::X, "{distance}");
    }
}

/// Bloom works on the finished picture, so a warped reference would smear it. Unlit shapes are
/// right under the sheared matrix.
#[test]
fn bloom_is_round_on_screen() {
    let mut test = RenderTest::new();
    for at in [vec3(-3.0, 0.0, 1.0), vec3(2.0, 2.0, -1.0), vec3(1.0, -2.0, 2.0)] {
        let glow = StandardMaterial {
            base_color: LinearRgba::rgb(30.0, 12.0, 4.0).into(),
            ..unlit(Vec3::ZERO)
        };
        test.add(Sphere::new(0.6), glow, at);
    }
    conform("bloom", |view| {
        let picture = test.show(view, Bloom::NATURAL);
        assert!(picture.mismatch(&test.show(view, ())) > 10.0, "nothing glows");
        [picture, test.shoot(SIZE, (sheared(view), Bloom::NATURAL))]
    });
}

#[test]
fn depth_of_field_works_in_centred_perspective() {
    let mut scene = LightingScene::new();
    let (eye, fov) = (vec3(9.0, 7.0, 14.0), 0.7);
    let view = ViewSpec::look_at(eye, Vec3::ZERO, Vec3::Y, Fov::Vertical(fov), 1.0);
    let blur = DepthOfField { focal_distance: 8.0, aperture_f_stops: 0.02, ..default() };
    let pose = Transform::from_translation(eye).looking_at(Vec3::ZERO, Vec3::Y);
    let stock = Projection::Perspective(PerspectiveProjection { fov, ..default() });
    let expected = scene.test.shoot(SIZE, (pose, stock, blur));
    let mismatch = scene.show(view, blur).mismatch(&expected);
    println!("conformance | depth of field | centred | {mismatch:.2}");
    assert!(mismatch <= LIMIT);
    assert!(scene.show(view, ()).mismatch(&expected) > 10.0 * LIMIT, "nothing is blurred");
}

/// Bevy's own SSAO is wrong under its orthographic camera, so geometry is the reference: open
/// ground is not occluded, and the foot of a wall is.
#[test]
fn ambient_occlusion_darkens_creases_and_leaves_open_ground() {
    let mut test = RenderTest::new();
    test.world().insert_resource(GlobalAmbientLight { brightness: 6000.0, ..default() });
    // Bevy lets white surfaces bounce nearly all the lost light back.
    let grey = Color::linear_rgb(0.1, 0.1, 0.1);
    test.add(Cuboid::new(200.0, 0.001, 200.0), grey, Vec3::ZERO);
    test.add(Cuboid::new(4.0, 3.0, 2.0), grey, Vec3::NEG_Z);
    conform("SSAO", |view| {
        let (plain, occluded) =
            (test.show(view, ()), test.show(view, ScreenSpaceAmbientOcclusion::default()));
        let side = if from_below(view) { -1.0 } else { 1.0 };
        let crease = (-5..=5).map(|i| pixel(view, vec3(i as f32 * 0.3, 0.08 * side, 0.0), SIZE));
        let darkening = crease.map(|at| plain.at(at).x - occluded.at(at).x).sum::<f32>() / 11.0;
        assert!(darkening > 8.0, "the crease is darker by only {darkening}");

        let corners = (0..8)
            .map(|i| vec3([-3.0, 3.0][i & 1], [0.0, 1.5 * side][i >> 1 & 1], [-3.0, 1.0][i >> 2]));
        let wall =
            corners.fold(Rect::EMPTY, |rect, corner| rect.union_point(pixel(view, corner, SIZE)));
        let open =
            |at: Vec2| !wall.inflate(12.0).contains(at) && ground_at(view, at).length() < 90.0;
        let expected =
            Picture::from_fn(SIZE, |at| if open(at) { &plain } else { &occluded }.at(at));
        [occluded, expected]
    });
}
