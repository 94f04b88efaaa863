//! The shadow that a model casts on itself.

use image::{Rgba, RgbaImage};
use phigs_bake::*;
use phigs_view::{ViewSpec, glam::*};
use serde_json::{Value, json};

use crate::support::*;

const PIXELS: f32 = 32.0;

/// A wall of 6 × 6 in the plane z = 0, and a unit square that is 2 units before its middle.
fn wall_and_square() -> Value {
    let mut file = quads(&[quad(Vec3::ZERO, Vec3::X, Vec3::Y)]);
    file["meshes"] = json!([file["meshes"][0], file["meshes"][0]]);
    file["materials"] = json!([file["materials"][0], file["materials"][0]]);
    file["meshes"][1]["primitives"][0]["material"] = 1.into();
    file["nodes"] = json!([
        { "name": "square", "mesh": 0, "translation": [0, 0, 2] },
        { "name": "wall", "mesh": 1, "scale": [6, 6, 6] },
    ]);
    file["scenes"][0]["nodes"] = json!([0, 1]);
    file
}

fn front() -> Bake {
    let bake =
        Bake::new(ViewSpec::parallel()).with_directions(1).with_scale(Scale::PixelsPerUnit(PIXELS));
    bake.with_sun(vec3(-1.0, 0.5, 1.0))
}

/// The area and the middle of what self-shadows make darker, in units right and down.
fn shadow(bake: &Bake, file: &Value) -> (f32, Vec2) {
    let [plain, shadowed] = [false, true].map(|is_on| {
        let mut sheet =
            Sheet::of(&bake.clone().with_self_shadows(is_on).with_smooth_edges(false), file);
        let has_layer = sheet.0.contains_key("model-wall.json");
        sheet.0.retain(|name, _| name.contains("wall") == has_layer);
        sheet.rest("image")
    });
    let (pixels, middle) =
        mass(&shadowed.into_iter().filter(|(at, pixel)| pixel[0] < plain[at][0]).collect());
    (pixels / (PIXELS * PIXELS), middle / PIXELS)
}

#[test]
fn a_shadow_falls_where_the_sun_puts_it_also_on_a_layer() {
    for bake in [front(), front().with_layers(["wall"])] {
        let (area, middle) = shadow(&bake, &wall_and_square());
        assert!(
            (area - 1.0).abs() < 0.05 && middle.distance(vec2(2.0, 1.0)) < 0.08,
            "{area} {middle}"
        );
    }
    assert_eq!(shadow(&front().with_hidden(["square"]), &wall_and_square()).0, 0.0);
    assert_eq!(shadow(&front().with_unlit(true), &wall_and_square()).0, 0.0);
}

#[test]
fn the_clear_part_of_a_texture_casts_none() {
    let half =
        RgbaImage::from_fn(64, 1, |x, _| Rgba([255, 255, 255, if x < 32 { 255 } else { 0 }]));
    let mut file = with_texture(wall_and_square(), &uri(&png(&half)));
    file["materials"][0]["alphaMode"] = "MASK".into();
    let (area, middle) = shadow(&front(), &file);
    assert!(
        (area - 0.5).abs() < 0.05 && middle.distance(vec2(1.75, 1.0)) < 0.08,
        "{area} {middle}"
    );
}

#[test]
fn a_convex_model_is_not_shadowed_under_any_view_or_sun() {
    for (name, view) in ViewSpec::presets() {
        for sun in [Vec3::Y, vec3(0.3, 0.05, 1.0), vec3(-1.0, 2.0, 0.5)] {
            let bake = Bake::new(view).with_directions(5).with_scale(Scale::Fit(32)).with_sun(sun);
            let [plain, shadowed] = [false, true]
                .map(|is_on| Sheet::of(&bake.clone().with_self_shadows(is_on), &cube()));
            assert!(plain.0 == shadowed.0, "{name} {sun}");
        }
    }
}
