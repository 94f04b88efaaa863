//! A sky with a field of view of its own.

use bevy::{
    asset::RenderAssetUsages,
    light::{Atmosphere, Skybox, atmosphere::ScatteringMedium},
    pbr::AtmosphereSettings,
    prelude::*,
    render::render_resource::{
        Extent3d, TextureDimension, TextureFormat, TextureViewDescriptor, TextureViewDimension,
    },
};
use bevy_phigs::prelude::*;

use crate::{
    picture::Picture,
    render_test::{LIMIT, RenderTest},
};

const SIZE: UVec2 = uvec2(192, 128);
const FOV: f32 = 1.1;

/// Each face has a gradient of its own.
pub fn skybox(test: &mut RenderTest) -> Skybox {
    let texel = |i: u32| [(i % 16 * 16) as u8, (i / 16 % 16 * 16) as u8, (i / 256 * 50) as u8, 255];
    let mut image = Image::new(
        Extent3d { width: 16, height: 16, depth_or_array_layers: 6 },
        TextureDimension::D2,
        (0..16 * 16 * 6).flat_map(texel).collect(),
        TextureFormat::Rgba8UnormSrgb,
        RenderAssetUsages::default(),
    );
    image.texture_view_descriptor =
        Some(TextureViewDescriptor { dimension: Some(TextureViewDimension::Cube), ..default() });
    let rotation = Quat::from_euler(EulerRot::YXZ, 0.3, 0.2, 0.1);
    Skybox { image: Some(test.world().add_asset(image)), brightness: 1000.0, rotation }
}

/// Bevy's camera, which looks along the projectors of a parallel view.
fn stock(view: ViewSpec) -> (Transform, Projection) {
    let forward = view.matrices().unwrap().projector(Vec2::splat(0.5)).1;
    let pose = Transform::default().looking_to(forward, view.vup());
    (pose, Projection::Perspective(PerspectiveProjection { fov: FOV, ..default() }))
}

#[test]
fn a_sky_with_a_field_of_view_is_a_stock_cameras() {
    let mut test = RenderTest::new();
    let sky = skybox(&mut test);
    let cut = ViewSpec::cabinet().with_front(9.0).with_back(-9.0);
    for view in [ViewSpec::isometric(), ViewSpec::cavalier(), ViewSpec::military(), cut] {
        let expected = test.shoot(SIZE, (stock(view), sky.clone()));
        assert!(!expected.at(Vec2::ZERO).abs_diff_eq(expected.at(SIZE.as_vec2()), 30.0));
        let camera = (PhigsCamera::new(view.with_height(8.0)), SkyFov::new(FOV), sky.clone());
        assert!(test.shoot(SIZE, camera.clone()).mismatch(&expected) <= LIMIT);
        let coarse = test.shoot(SIZE, (camera, PixelArt::new(8.0)));
        assert!(coarse.mismatch(&expected) <= 3.0, "{}", coarse.mismatch(&expected));
    }
}

#[test]
fn with_a_field_of_view_of_zero_the_sky_is_one_colour_under_pixel_art_too() {
    let mut test = RenderTest::new();
    let sky = skybox(&mut test);
    for x in [0.03, -0.03] {
        let view = ViewSpec::cabinet().with_height(4.0).translated(Vec3::X * x);
        let picture = test.shoot(
            SIZE,
            (PhigsCamera::new(view), PixelArt::new(8.0), SkyFov::new(0.0), sky.clone()),
        );
        assert!(
            picture.iter().all(|(_, color)| color == picture.at(Vec2::ZERO) && color != Vec3::ZERO)
        );
    }
}

#[test]
fn by_default_the_sky_is_that_of_bevys_default_camera_and_a_blend_leads_smoothly_to_a_narrow_one() {
    let mut test = RenderTest::new();
    let sky = skybox(&mut test);
    let view = ViewSpec::isometric();
    let narrow = Projection::Perspective(PerspectiveProjection { fov: 0.3, ..default() });
    let at_start = test.shoot(SIZE, (stock(view).0, sky.clone()));
    let at_end = test.shoot(SIZE, (stock(view).0, narrow, sky.clone()));
    let eye = test.camera((PhigsCamera::new(view), sky));
    let mut last = test.capture();
    assert!(last.mismatch(&at_start) <= LIMIT && last.mismatch(&at_end) > 50.0);
    let end = ViewSpec::look_at(Vec3::splat(20.0), Vec3::ZERO, Vec3::Y, Fov::Vertical(0.3), 1.5);
    test.world().entity_mut(eye).insert(Blend::to(end, 0.5));
    for frame in 0..35 {
        let picture = Picture::new(&test.offscreen.capture_next());
        assert!(picture.mismatch(&last) < 10.0, "the sky jumps in frame {frame}");
        last = picture;
    }
    assert!(last.mismatch(&at_end) <= LIMIT);
}

#[test]
fn the_sky_stays_the_same_through_a_blend_to_perspective() {
    let mut test = RenderTest::new();
    let sky = skybox(&mut test);
    let expected = test.shoot(SIZE, (stock(ViewSpec::isometric()), sky.clone()));
    let eye = test.camera((PhigsCamera::new(ViewSpec::isometric()), SkyFov::new(FOV), sky));
    test.capture();
    let end = ViewSpec::look_at(Vec3::splat(6.0), Vec3::ZERO, Vec3::Y, Fov::Vertical(FOV), 1.5);
    test.world().entity_mut(eye).insert(Blend::to(end, 0.25));
    for frame in 0..20 {
        let mismatch = Picture::new(&test.offscreen.capture_next()).mismatch(&expected);
        assert!(mismatch <= LIMIT, "{mismatch}% in frame {frame}");
    }
    assert_eq!(test.world().get::<PhigsView>(eye).unwrap().spec().kind(), ViewKind::Perspective);
}

#[test]
#[ignore = "needs a GPU, or a software driver newer than Mesa 22"]
fn the_atmosphere_has_its_horizon_where_a_stock_camera_has_it() {
    let mut test = RenderTest::new();
    let air = test.world().add_asset(ScatteringMedium::default());
    test.world().spawn(Atmosphere::earth(air));
    let sun = Transform::default().looking_to(vec3(0.6, -0.7, -0.35), Vec3::Y);
    test.world().spawn((DirectionalLight::default(), sun));
    let view = ViewSpec::cabinet().with_height(16.0).translated(Vec3::Y * 200.0);
    test.offscreen.resize(SIZE, 1.0);
    let camera =
        test.camera((PhigsCamera::new(view), SkyFov::new(FOV), AtmosphereSettings::default()));
    let picture = test.capture();
    let eye = test.world().get::<GlobalTransform>(camera).unwrap().translation();
    test.world().despawn(camera);

    let (pose, projection) = stock(view);
    let expected =
        test.shoot(SIZE, (pose.with_translation(eye), projection, AtmosphereSettings::default()));
    picture.keep("atmosphere with a field of view");
    assert!(
        !expected.at(Vec2::ZERO).abs_diff_eq(expected.at(SIZE.as_vec2()), 20.0),
        "there is no horizon"
    );
    assert!(picture.mismatch(&expected) <= LIMIT, "{}", picture.mismatch(&expected));
}
