//! What the baked frames show.

use std::{collections::HashMap, f32::consts::TAU};

use image::{Rgba, RgbaImage};
use phigs_bake::*;
use phigs_view::{Side, ViewSpec, glam::*};
use serde_json::json;

use crate::support::*;

fn at_scale(view: ViewSpec, pixels: f32) -> Bake {
    Bake::new(view).with_directions(1).with_scale(Scale::PixelsPerUnit(pixels))
}

/// Where `view` draws a point, in pixels right of and below the origin's picture.
fn drawn(view: ViewSpec, point: Vec3, pixels: f32) -> Vec2 {
    let view = view.centered_on(Vec3::ZERO);
    (view.project(point).unwrap().xy() - 0.5) * view.window().size() * vec2(pixels, -pixels)
}

fn srgb(linear: f32) -> u8 {
    (255.0 * (1.055 * linear.powf(1.0 / 2.4) - 0.055)).round() as u8
}

#[test]
fn each_direction_is_where_the_view_puts_the_turned_model() {
    let middle = vec3(1.0, 0.7, 0.4);
    let mut file = quads(&[quad(middle, vec3(0.3, 0.0, 0.1), vec3(0.0, 0.2, -0.2))]);
    file["materials"][0]["doubleSided"] = true.into();
    for (name, view) in ViewSpec::presets() {
        let frames = Sheet::of(&at_scale(view, 200.0).with_directions(5), &file).frames("image");
        for turn in 0..5 {
            let turned = Quat::from_rotation_y(TAU * turn as f32 / 5.0) * middle;
            let (found, expected) =
                (mass(&frames[&format!("rest_{turn}_0")]).1, drawn(view, turned, 200.0));
            assert!(found.distance(expected) < 0.5, "{name} {turn}: {found} is not {expected}");
        }
    }
}

#[test]
fn unit_tiles_in_a_grid_cover_every_pixel_once() {
    let tile = quads(&[quad(Vec3::ZERO, Vec3::X, Vec3::NEG_Z)]);
    let views = ViewSpec::presets().filter(|(name, _)| {
        ["pixel_dimetric", "military", "cabinet", "isometric", "trimetric", "three_quarter"]
            .contains(name)
    });
    for ((name, view), width) in
        views.flat_map(|view| [16, 30, 33, 64, 128].map(|width| (view, width)))
    {
        let sheet = Sheet::of(
            &Bake::new(view).with_directions(4).with_scale(Scale::TileWidth(width)),
            &tile,
        );
        let meta = &sheet.pages()[0]["meta"]["phigs"];
        let [x, _, z]: [[f32; 2]; 3] = serde_json::from_value(meta["axes"].clone()).unwrap();
        let [x, z] = [x, z].map(Vec2::from);
        let pixels = meta["pixelsPerUnit"].as_f64().unwrap() as f32;
        for (step, axis) in [(x, Vec3::X), (z, Vec3::Z)] {
            assert!(
                step == step.round() && step.abs_diff_eq(drawn(view, axis, pixels), 0.501),
                "{name} {width}"
            );
        }
        assert_eq!(x.x.abs() + z.x.abs(), width as f32);

        let (frames, mut counts) = (sheet.frames("image"), HashMap::<IVec2, u32>::new());
        for (i, j) in (-2..=2).flat_map(|i| (-2..=2).map(move |j| (i, j))) {
            let place = (x * i as f32 + z * j as f32).as_ivec2();
            for (at, pixel) in &frames[&format!("rest_{}_0", (i * i + j + 8) % 4)] {
                *counts.entry(at + place).or_default() += u32::from(pixel[3]);
            }
        }
        // With no overlap and no gap, 25 tiles cover just their area.
        assert!(counts.values().all(|&alpha| alpha == 255), "{name} {width} overlaps");
        assert_eq!(counts.len() as f32, 25.0 * x.perp_dot(z).abs(), "{name} {width} has a gap");
    }
}

#[test]
fn an_edge_has_the_surfaces_own_colour_and_so_has_the_clear_border() {
    let leaf = RgbaImage::from_fn(16, 16, |x, y| {
        Rgba(if x + y < 16 { [255, 200, 0, 255] } else { [0; 4] })
    });
    for (mode, smooth) in [("MASK", true), ("BLEND", true), ("MASK", false)] {
        let mut file = with_texture(
            quads(&[quad(Vec3::Y, vec3(1.0, 0.2, 0.0), vec3(-0.2, 1.0, 0.0))]),
            &uri(&png(&leaf)),
        );
        file["materials"][0]["alphaMode"] = mode.into();
        let bake = at_scale(ViewSpec::elevation(Side::Front), 50.0)
            .with_unlit(true)
            .with_smooth_edges(smooth);
        let sheet = Sheet::of(&bake, &file);
        let image = sheet.image(&sheet.pages()[0], "image");
        assert!(
            image.pixels().all(|Rgba([r, g, b, _])| *r > 250 && g.abs_diff(200) < 4 && *b == 0),
            "{mode}"
        );
        assert_eq!(image.pixels().any(|pixel| (1..255).contains(&pixel[3])), smooth);
        let expected = 1.04 * 2500.0 * 136.0 / 256.0;
        assert!((mass(&sheet.rest("image")).0 / expected - 1.0).abs() < 0.02, "{mode}");
    }
}

#[test]
fn a_fine_pattern_is_averaged_and_glass_is_laid_over_what_is_behind_it() {
    let bake = at_scale(ViewSpec::elevation(Side::Front), 10.0).with_unlit(true);
    let stripes = RgbaImage::from_fn(256, 256, |x, _| {
        Rgba(if x % 2 == 0 { [255; 4] } else { [0, 0, 0, 255] })
    });
    let striped = with_texture(quads(&[quad(Vec3::ZERO, Vec3::X, Vec3::Y)]), &uri(&png(&stripes)));
    assert!(
        Sheet::of(&bake, &striped)
            .rest("image")
            .values()
            .all(|pixel| pixel[0].abs_diff(srgb(0.5)) < 3)
    );

    let mut panes =
        quads(&[quad(Vec3::Z, Vec3::X, Vec3::Y), quad(Vec3::X * 0.5, Vec3::X, Vec3::Y)]);
    panes["materials"][0] = json!({ "alphaMode": "BLEND", "pbrMetallicRoughness": { "baseColorFactor": [1, 0, 0, 0.5] } });
    let pixels = Sheet::of(&bake, &panes).rest("image");
    assert_eq!([-3, 3].map(|x| pixels[&ivec2(x, 0)]), [[255, 0, 0, 128], [255, 0, 0, 191]]);
}

#[test]
fn a_cube_has_the_light_the_normals_the_depths_and_the_shadow_that_geometry_gives() {
    let (view, sun) = (ViewSpec::isometric(), vec3(-1.0, 1.0, 0.0));
    let bake =
        at_scale(view, 60.0).with_sun(sun).with_shadow(true).with_normals(true).with_depth(true);
    let mut mirrored = cube();
    mirrored["nodes"][0]["scale"] = json!([-1, 1, 1]);
    for sheet in [cube(), mirrored].map(|file| Sheet::of(&bake, &file)) {
        let [colors, normals, depths] =
            ["image", "normalMap", "depthMap"].map(|layer| sheet.rest(layer));
        let [far, near]: [f32; 2] =
            serde_json::from_value(sheet.pages()[0]["meta"]["phigs"]["depthRange"].clone())
                .unwrap();
        let toward = Vec3::ONE.normalize();
        let axes = [vec3(1.0, 0.0, -1.0).normalize(), vec3(-1.0, 2.0, -1.0).normalize(), toward];
        for normal in Vec3::AXES {
            let point = (normal + Vec3::Y) / 2.0;
            let at = drawn(view, point, 60.0).floor().as_ivec2();
            let light = 0.3 + 0.8 * normal.dot(sun.normalize()).max(0.0);
            assert!(colors[&at][0].abs_diff(srgb(light)) <= 2, "{normal}: {:?}", colors[&at]);
            let found = U8Vec4::from(normals[&at]).xyz().as_vec3() / 127.5 - 1.0;
            assert!(
                found.abs_diff_eq(axes.map(|axis| axis.dot(normal)).into(), 0.01),
                "{normal}: {found}"
            );
            let depth = far.lerp(near, f32::from(depths[&at][0]) / 255.0);
            assert!((depth - toward.dot(point)).abs() < 0.025, "{normal}: {depth}");
        }
        let ground = |x: f32| drawn(view, Vec3::X * x, 60.0).floor().as_ivec2();
        assert_eq!([1.45, 1.55].map(|x| colors.get(&ground(x))), [Some(&[0, 0, 0, 102]), None]);
        assert!(!normals.contains_key(&ground(1.45)));
    }
}

#[test]
fn a_normal_map_tilts_the_surface_as_gltf_says() {
    let tilted = RgbaImage::from_pixel(1, 1, Rgba([204, 179, 215, 255]));
    let mut file = with_texture(quads(&[quad(Vec3::ZERO, Vec3::X, Vec3::Y)]), &uri(&png(&tilted)));
    file["materials"][0] = json!({ "normalTexture": { "index": 0 } });
    let sheet =
        Sheet::of(&at_scale(ViewSpec::elevation(Side::Front), 8.0).with_normals(true), &file);
    let found = U8Vec4::from(sheet.rest("normalMap")[&IVec2::ZERO]);
    assert!(found.chebyshev_distance(u8vec4(204, 179, 215, 255)) <= 1, "{found}");
}

#[test]
fn each_kind_of_animation_is_sampled_at_the_rate() {
    let (x, zero) = (Vec3::X, Vec3::ZERO);
    let file = quads(&[quad(Vec3::ZERO, Vec3::X, Vec3::Y)]);
    let file = with_animation(file, "line", "LINEAR", &[0.0, 2.0], &[zero, x * 2.0]);
    let file = with_animation(file, "step", "STEP", &[0.5, 1.0, 2.0], &[x, x * 3.0, zero]);
    // x = t³ has these values and slopes at 0 and 2.
    let file = with_animation(
        file,
        "cube",
        "CUBICSPLINE",
        &[0.0, 2.0],
        &[zero, zero, zero, x * 12.0, x * 8.0, zero],
    );
    let frames = Sheet::of(
        &at_scale(ViewSpec::cabinet(), 16.0).with_rate(2.0).with_loop_detection(false),
        &file,
    )
    .frames("image");
    // `step` starts at its first key, so it lasts for three frames.
    assert_eq!(frames.len(), 11);
    for (name, expected) in [
        ("line", &[0.0, 0.5, 1.0, 1.5][..]),
        ("step", &[1.0, 3.0, 3.0]),
        ("cube", &[0.0, 0.125, 1.0, 3.375]),
    ] {
        assert_eq!(
            Vec::from_iter(
                (0..expected.len())
                    .map(|step| mass(&frames[&format!("{name}_0_{step}")]).1.x / 16.0)
            ),
            expected
        );
    }
}

#[test]
fn a_large_frame_is_whole_and_a_large_model_stays_before_the_eye() {
    let diamond = quads(&[quad(Vec3::ZERO, vec3(1.0, 1.0, 0.0), vec3(-1.0, 1.0, 0.0))]);
    let large = Sheet::of(&at_scale(ViewSpec::cabinet(), 200.0), &diamond).rest("image");
    assert!((mass(&large).0 / 80_000.0 - 1.0).abs() < 2e-3);

    let mut giant = cube();
    giant["nodes"][0]["scale"] = json!([500, 500, 500]);
    let pixels =
        Sheet::of(&Bake::new(ViewSpec::three_point()).with_directions(1), &giant).rest("image");
    assert!((8000.0..128.0 * 128.0).contains(&mass(&pixels).0));
}
