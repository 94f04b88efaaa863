//! Bands of light and palettes, and the whole drawn look over a pan and beside the baker's.

use std::{collections::BTreeSet, f32::consts::PI, fs, thread, time::Duration};

use bevy::{
    asset::LoadState,
    camera::{Exposure, Viewport},
    core_pipeline::tonemapping::Tonemapping,
    post_process::bloom::Bloom,
    prelude::*,
};
use bevy_phigs::{
    PaletteAsset,
    phigs_bake::{Bake, Bands, Outlines, Scale},
    phigs_palette::Palette,
    prelude::*,
};

use crate::{
    baking::{self, Live},
    picture::Picture,
    render_test::{RenderTest, unlit, usual},
};

const SIZE: UVec2 = UVec2::splat(128);
const SUN: Vec3 = vec3(-0.48, 0.8, 0.36);

/// A sun that makes a white surface this bright, when it shines straight on it.
fn sun(test: &mut RenderTest, brightness: f32, has_shadows: bool) -> Entity {
    let illuminance = brightness * PI / Exposure::default().exposure();
    let sun = DirectionalLight { illuminance, shadow_maps_enabled: has_shadows, ..default() };
    test.world().spawn((sun, Transform::default().looking_to(-SUN, Vec3::Y))).id()
}

/// Each mix of four levels of red, green and blue.
fn cube_of_colors() -> Palette {
    let levels = [7, 90, 171, 250];
    Palette::new((0..64).map(|i| [i / 16, i / 4 % 4, i % 4].map(|level| levels[level]))).unwrap()
}

fn with_palette(test: &mut RenderTest, palette: Palette) -> PixelPalette {
    PixelPalette::new(test.world().add_asset(PaletteAsset::new(palette)))
}

fn bytes(color: Vec3) -> [u8; 3] {
    color.to_array().map(|channel| channel as u8)
}

fn colors(picture: &Picture) -> BTreeSet<[u8; 3]> {
    picture.iter().map(|(_, color)| bytes(color)).collect()
}

fn scatter(test: &mut RenderTest) {
    let mut random = fastrand::Rng::with_seed(1);
    test.add(Plane3d::new(Vec3::Y, Vec2::splat(30.0)), Color::srgb(0.3, 0.6, 0.3), Vec3::ZERO);
    for i in 0..24 {
        // Two tops at one height would fight for the same depth.
        let at = vec3(random.f32() * 8.0 - 4.0, 0.2 + 0.02 * i as f32, random.f32() * 8.0 - 4.0);
        let shape =
            if i % 2 == 0 { Sphere::new(0.6).into() } else { Mesh::from(Cuboid::default()) };
        test.add(shape, Color::hsl(random.f32() * 360.0, 0.7, 0.5), at);
    }
}

#[test]
fn a_ball_has_as_many_colours_as_bands_in_any_sun_and_a_dither_adds_none() {
    let mut test = RenderTest::new();
    test.add(Sphere::new(3.5).mesh().uv(64, 32), Color::srgb(0.9, 0.5, 0.2), Vec3::ZERO);
    let view = PhigsCamera::new(ViewSpec::isometric().with_height(8.0));
    for (count, brightness) in [(2, 0.8), (3, 0.2), (6, 0.8)] {
        let light = sun(&mut test, brightness, false);
        let [flat, dithered] = [0.0, 1.0].map(|dither| {
            test.shoot(SIZE, (view, PixelArt::new(8.0), LightBands::new(count).with_dither(dither)))
        });
        dithered.keep(&format!("{count} bands"));
        // The black background is one more.
        assert_eq!(colors(&flat).len() as u32, count + 1, "{:?}", colors(&flat));
        assert_eq!(colors(&dithered), colors(&flat));
        let changes = |picture: &Picture| {
            picture.iter().filter(|&(at, color)| picture.at(at + Vec2::X) != color).count()
        };
        assert!(changes(&dithered) > 2 * changes(&flat));

        // The last band is as bright as the smooth ball's lit side, without its highlight.
        let lit = flat.iter().map(|(_, color)| color.x).fold(0.0, f32::max);
        let ambient =
            0.452 * GlobalAmbientLight::default().brightness * Exposure::default().exposure();
        let expected =
            Srgba::gamma_function_inverse(Srgba::gamma_function(0.9) * (brightness + ambient));
        assert!((lit - 255.0 * expected).abs() <= 2.0, "{lit} for {expected}");
        test.world().despawn(light);
    }

    test.world()
        .spawn((PointLight { intensity: 3e5, ..default() }, Transform::from_xyz(2.0, 4.5, 2.0)));
    let lamplit = test.shoot(SIZE, (view, PixelArt::new(8.0), LightBands::new(4)));
    assert_eq!(colors(&lamplit).len(), 5, "{:?}", colors(&lamplit));
}

#[test]
fn every_pixel_is_the_palettes_nearest_colour_even_with_bloom_and_the_ui_keeps_its_own() {
    let mut test = RenderTest::new();
    scatter(&mut test);
    sun(&mut test, 1.5, false);
    let glass = StandardMaterial::from(Color::srgba(0.2, 0.4, 1.0, 0.5));
    test.add(Sphere::new(1.0), glass, Vec3::Y * 2.0);
    let (palette, view) =
        (cube_of_colors(), ViewSpec::cabinet().centered_on(vec3(0.013, 0.0, 0.0)));
    let own = with_palette(&mut test, palette.clone());
    let art = |pixels| (PhigsCamera::new(view.with_height(8.0)), PixelArt::new(pixels));
    let oklab =
        |[red, green, blue]: [u8; 3]| Oklaba::from(Color::srgb_u8(red, green, blue)).to_vec3();
    // These are scales of 3 and of 1.
    for pixels in [5.0, 16.0] {
        let (plain, found) =
            (test.shoot(SIZE, art(pixels)), test.shoot(SIZE, (art(pixels), own.clone())));
        assert!(colors(&plain).len() > 200 && colors(&found).len() > 12);
        for (at, color) in found.iter() {
            let distance = |other: [u8; 3]| oklab(other).distance(oklab(bytes(plain.at(at))));
            let least = palette.colors().iter().copied().map(distance).fold(f32::MAX, f32::min);
            assert!(palette.colors().contains(&bytes(color)), "{color} at {at}");
            assert!(distance(bytes(color)) < least + 1e-3, "{color} for {}", plain.at(at));
        }
    }

    let dot = Node { left: px(5), top: px(5), width: px(1), height: px(1), ..default() };
    test.world().spawn((dot, BackgroundColor(Color::srgb_u8(1, 2, 3))));
    let effects = (Bloom::NATURAL, Tonemapping::AcesFitted, IsDefaultUiCamera);
    let found = test.shoot(SIZE, (art(5.0), own, effects));
    let strays = found.iter().filter(|(_, color)| !palette.colors().contains(&bytes(*color)));
    assert_eq!(strays.collect::<Vec<_>>(), [(Vec2::splat(5.5), vec3(1.0, 2.0, 3.0))]);
}

#[test]
fn a_palette_loads_from_text_or_a_picture_and_a_bad_file_names_its_line() {
    let (mut test, folder) = (RenderTest::new(), tempfile::tempdir().unwrap());
    let strip =
        crate::sprites::image(&mut test, uvec2(2, 1), |at| Some(Vec3::splat(at.x as f32 * 200.0)));
    let strip = test.world().resource::<Assets<Image>>().get(&strip).unwrap().clone();
    strip.try_into_dynamic().unwrap().save(folder.path().join("two.png")).unwrap();
    fs::write(folder.path().join("TWO.HEX"), "#000000\r\n\r\nC8C8C8").unwrap();
    fs::write(folder.path().join("bad.gpl"), "GIMP Palette\n0 0 0\n200 200\n").unwrap();
    let mut load = |name: &str| {
        let handle: Handle<PaletteAsset> = test.world().load_asset(folder.path().join(name));
        loop {
            test.offscreen.frame();
            match test.world().resource::<AssetServer>().load_state(&handle) {
                LoadState::Loaded => {
                    let palettes = test.world().resource::<Assets<PaletteAsset>>();
                    break Ok(palettes.get(&handle).unwrap().palette().colors().to_vec());
                }
                LoadState::Failed(error) => break Err(error.to_string()),
                _ => thread::sleep(Duration::from_millis(2)),
            }
        }
    };
    assert_eq!([load("two.png"), load("TWO.HEX")], [(); 2].map(|()| Ok(vec![[0; 3], [200; 3]])));
    assert!(load("bad.gpl").unwrap_err().contains("bad.gpl: line 3: \"200 200\" is not a colour"));
}

#[test]
fn each_of_two_cameras_keeps_its_own_look() {
    let mut test = RenderTest::new();
    scatter(&mut test);
    sun(&mut test, 0.8, false);
    let look = (
        PixelOutlines::default(),
        LightBands::new(3).with_dither(1.0),
        with_palette(&mut test, cube_of_colors()),
    );
    let art = (PhigsCamera::new(ViewSpec::military().with_height(8.0)), PixelArt::new(8.0));
    let alone = [test.shoot(SIZE, art), test.shoot(SIZE, (art, look.clone()))];
    test.offscreen.resize(uvec2(2 * SIZE.x + 3, SIZE.y), 1.0);
    let corners = [UVec2::ZERO, uvec2(SIZE.x + 3, 0)];
    let [_, second] = corners.map(|physical_position| {
        let viewport = Some(Viewport { physical_position, physical_size: SIZE, ..default() });
        test.camera((art, Camera { order: physical_position.x as isize, viewport, ..default() }))
    });
    test.world().entity_mut(second).insert(look);
    let both = test.capture();
    for (corner, alone) in corners.into_iter().zip(alone) {
        assert!(
            Picture::from_fn(SIZE, |at| both.at(at + corner.as_vec2())) == alone,
            "at {corner}"
        );
    }
}

#[test]
fn the_drawn_look_is_only_shifted_over_a_slow_pan() {
    let mut test = RenderTest::new();
    scatter(&mut test);
    sun(&mut test, 0.8, true);
    test.world().spawn((
        PointLight { intensity: 5e4, range: 4.0, ..default() },
        Transform::from_xyz(1.0, 1.5, 0.0),
    ));
    let faint = Silhouette::new(Color::srgba(1.0, 1.0, 1.0, 0.4));
    test.add(Sphere::new(0.7), unlit(Vec3::ZERO), Vec3::Y * -0.8).insert(faint);
    let look = (
        PixelOutlines::default(),
        LightBands::new(4).with_dither(1.0),
        with_palette(&mut test, cube_of_colors()),
    );
    test.offscreen.resize(uvec2(161, 130), 1.0);
    let names = ["pixel_dimetric", "cabinet", "military"];
    for (_, view) in
        usual(&["cabinet"], ViewSpec::presets().filter(|(name, _)| names.contains(name)))
    {
        let view = view.with_height(5.0);
        let eye = test.camera((PhigsCamera::new(view), PixelArt::new(8.0), look.clone()));
        let origin = |test: &mut RenderTest| {
            let (camera, pose) =
                test.world().entity(eye).components::<(&Camera, &GlobalTransform)>();
            camera.world_to_viewport(pose, Vec3::ZERO).unwrap()
        };
        test.warm_up = 8;
        let (first, start) = (test.capture(), origin(&mut test));
        first.keep("drawn look pan");
        let (mut shift, mut worst) = (Vec2::ZERO, 0);
        for frame in 1..=30 {
            let moved = view.translated(vec3(0.031, 0.0, 0.013) * frame as f32);
            test.world().get_mut::<PhigsCamera>(eye).unwrap().set_view(moved);
            let picture = Picture::new(&test.offscreen.capture_next());
            shift = (origin(&mut test) - start).round();
            let whole = Rect::from_corners(Vec2::ZERO, first.size.as_vec2());
            let shared = first.iter().filter(|(at, _)| whole.contains(at + shift));
            worst =
                worst.max(shared.filter(|(at, color)| picture.at(at + shift) != *color).count());
        }
        assert!(shift.abs().min_element() >= 3.0, "{shift}");
        assert_eq!(worst, 0, "that many pixels crawled");
        test.world().despawn(eye);
    }
}

#[test]
fn a_baked_sprite_has_the_lines_bands_and_colours_of_the_live_model() {
    const PIXELS: f32 = 32.0;
    let (mut test, folder) = (RenderTest::new(), tempfile::tempdir().unwrap());
    // These are the baker's lights.
    sun(&mut test, 0.8, false);
    let brightness = 0.3 / 0.452 / Exposure::default().exposure();
    test.world().insert_resource(GlobalAmbientLight { brightness, ..default() });
    test.world().insert_resource(ClearColor(Color::srgb_u8(250, 7, 250)));
    let live = Live::of(&mut test, baking::robot().as_ref(), 1);
    test.world()
        .resource_mut::<Assets<StandardMaterial>>()
        .iter_mut()
        .for_each(|(_, one)| one.unlit = false);
    let look = (
        PixelOutlines::default(),
        LightBands::new(3).with_dither(0.5),
        with_palette(&mut test, cube_of_colors()),
    );
    for (name, view) in [("dimetric", ViewSpec::pixel_dimetric()), ("cabinet", ViewSpec::cabinet())]
    {
        let bake = Bake::new(view)
            .with_directions(1)
            .with_animations(["walk"])
            .with_scale(Scale::PixelsPerUnit(PIXELS))
            .with_sun(SUN)
            // The live model's sun casts no shadows either.
            .with_self_shadows(false)
            .with_outlines(Outlines::default())
            .with_bands(Bands::new(3).with_dither(0.5))
            .with_palette(cube_of_colors());
        let out = folder.path().join(name);
        assert!(bake.run(baking::robot(), &out).unwrap().failed.is_empty());
        let sheet = baking::load(&mut test, &out.join("robot.json")).unwrap();
        live.pose(&mut test, "walk", 0.0);
        let camera = (
            PhigsCamera::new(view.with_height(4.0).centered_on(Vec3::Y)),
            PixelArt::new(PIXELS),
            look.clone(),
        );
        test.world().entity_mut(live.roots[0]).insert(Visibility::Visible);
        let model = test.shoot(SIZE * 2, camera.clone());
        test.world().entity_mut(live.roots[0]).insert(Visibility::Hidden);
        test.world().resource_mut::<Time<Virtual>>().pause();
        let sprite = test
            .world()
            .spawn((BakedSprite::new(sheet), WorldSprite::default().with_unlit(true)))
            .id();
        let baked = test.shoot(SIZE * 2, camera);
        test.world().despawn(sprite);
        model.keep(&format!("drawn model {name}"));
        baked.keep(&format!("drawn sprite {name}"));

        let background = model.at(Vec2::ZERO);
        let shown: Vec<_> = model
            .iter()
            .filter(|&(at, color)| color != background || baked.at(at) != background)
            .collect();
        let share = shown.iter().filter(|&&(at, color)| baked.at(at) == color).count() as f32
            / shown.len() as f32;
        println!(
            "drawn look | {name} | {:.1}% of {} pixels are the same",
            100.0 * share,
            shown.len() / 4
        );
        assert!(shown.len() > 2000 && share > 0.9, "{name}: {share}");
    }
}
