//! Bevy's effects under `PixelArt`, beside the same effects in a picture that really is that small.

use bevy::{
    anti_alias::{fxaa::Fxaa, taa::TemporalAntiAliasing},
    camera::Viewport,
    core_pipeline::tonemapping::DebandDither,
    pbr::ScreenSpaceAmbientOcclusion,
    post_process::{bloom::Bloom, dof::DepthOfField},
    prelude::*,
};
use bevy_phigs::prelude::*;

use crate::{
    effect_scene::compare,
    picture::Picture,
    render_test::{RenderTest, unlit},
};

const SMALL: UVec2 = uvec2(128, 128);
const SCALE: u32 = 3;

fn scene() -> RenderTest {
    let mut test = RenderTest::new();
    test.world().resource_mut::<GlobalAmbientLight>().brightness = 1500.0;
    test.add(Plane3d::new(Vec3::Y, Vec2::splat(40.0)), Color::WHITE, Vec3::ZERO);
    for i in 0..16 {
        let at = vec3((i % 4) as f32 * 2.2 - 3.3, 0.4, (i / 4) as f32 * 2.2 - 3.3);
        let color = Color::hsl(i as f32 * 40.0, 0.8, 0.3);
        test.add(Cuboid::new(1.1, 1.6, 1.1), color, at);
    }
    let base_color = LinearRgba::rgb(60.0, 30.0, 9.0).into();
    test.add(Sphere::new(0.4), StandardMaterial { base_color, ..unlit(Vec3::ZERO) }, Vec3::Y * 2.0);
    test
}

/// Checks that an effect changes the art's pixels as it changes those of a small picture.
fn judge(name: &str, test: &mut RenderTest, view: ViewSpec, effect: impl Bundle + Clone) {
    let view = view.with_height(8.0);
    // Pixel art draws a small fraction of a pixel off centre.
    let nudge = view
        .matrices()
        .unwrap()
        .world_from_vrc()
        .transform_vector3(vec3(-1.0 / 16.0, 1.0 / 37.0, 0.0) / 16.0);
    let [expected, found] = [1, SCALE].map(|scale| {
        let [off, on] = [false, true].map(|is_on| {
            test.offscreen.resize(SMALL * scale, 1.0);
            let shown = if scale == 1 { view.translated(nudge) } else { view };
            let mut camera =
                test.world().spawn((PhigsCamera::new(shown), Msaa::Off, DebandDither::Disabled));
            if scale > 1 {
                camera.insert(PixelArt::new(16.0));
            }
            if is_on {
                camera.insert(effect.clone());
            }
            let camera = camera.id();
            let picture = test.capture();
            test.world().despawn(camera);
            picture
        });
        on.keep(&format!("{name} at a scale of {scale}"));
        let block = |at: Vec2| on.at((at / scale as f32).floor() * scale as f32);
        assert!(on.iter().all(|(at, color)| color == block(at)), "{name} splits the art's pixels");
        Picture::from_fn(SMALL, |at| on.at(at * scale as f32) - off.at(at * scale as f32))
    });
    let (wrong, area) = compare(&found, &expected);
    println!("pixel art | {name} | {wrong} wrong of {area}");
    let changed = compare(&expected, &found).1;
    assert!(area > 200 && changed * 2 > area, "{name} changes {changed} pixels, and should {area}");
    assert!(wrong * 20 < area, "{name} is wrong in {wrong} of {area} pixels");
}

#[test]
fn depth_of_field_bloom_and_fxaa_act_on_the_arts_pixels() {
    let mut test = scene();
    let blur = DepthOfField { aperture_f_stops: 0.01, ..default() };
    judge("depth of field", &mut test, ViewSpec::isometric(), blur);
    judge("bloom", &mut test, ViewSpec::cabinet(), Bloom::NATURAL);
    judge("FXAA", &mut test, ViewSpec::isometric(), Fxaa::default());
}

#[test]
fn ambient_occlusion_and_taa_act_on_the_arts_pixels() {
    let mut test = scene();
    test.warm_up = 16;
    let taa = TemporalAntiAliasing::default();
    judge("TAA", &mut test, ViewSpec::isometric(), taa.clone());
    judge("SSAO", &mut test, ViewSpec::military(), (ScreenSpaceAmbientOcclusion::default(), taa));
}

#[test]
fn a_pixel_art_camera_with_no_clear_colour_draws_over_an_earlier_one() {
    let mut test = RenderTest::new();
    test.add(Cuboid::from_length(4.0), unlit(Vec3::X * 255.0), Vec3::ZERO);
    let blue = Camera { clear_color: Color::srgb(0.0, 0.0, 1.0).into(), ..default() };
    test.camera((blue, Transform::from_xyz(0.0, 0.0, -99.0)));
    let viewport =
        Viewport { physical_position: uvec2(128, 64), physical_size: SMALL, ..default() };
    let over = Camera {
        order: 1,
        viewport: Some(viewport),
        clear_color: ClearColorConfig::None,
        ..default()
    };
    let view = ViewSpec::elevation(Side::Front).with_height(8.0);
    let picture = test.show(view, (over, PixelArt::new(4.0)));
    assert_eq!(picture.extent_of(Vec3::X * 255.0), Some(Rect::new(160.0, 96.0, 224.0, 160.0)));
    assert_eq!(picture.iter().filter(|(_, color)| *color != Vec3::Z * 255.0).count(), 64 * 64);
}
