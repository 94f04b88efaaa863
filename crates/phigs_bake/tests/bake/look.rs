//! Outlines, bands of light and palettes.

use std::collections::BTreeSet;

use phigs_bake::{phigs_palette::Palette, *};
use phigs_view::{ViewSpec, glam::*};

use crate::support::*;

fn bake(view: ViewSpec) -> Bake {
    Bake::new(view).with_directions(1).with_scale(Scale::PixelsPerUnit(24.0))
}

fn only_frame(bake: &Bake, file: &serde_json::Value) -> Pixels {
    Sheet::of(bake, file).frames("image").into_values().next().unwrap()
}

fn colors(pixels: &Pixels) -> BTreeSet<[u8; 4]> {
    pixels.values().copied().collect()
}

/// Half of a standing tube, whose faces turn from the right, by the front, to the left.
fn tube() -> serde_json::Value {
    let face = |step: u8| {
        let (sin, cos) = (f32::from(step) / 40.0 * std::f32::consts::PI).sin_cos();
        quad(vec3(cos, 0.0, sin), vec3(sin, 0.0, -cos) * 0.08, Vec3::Y)
    };
    quads(&Vec::from_iter((0..=40).map(face)))
}

#[test]
fn the_outline_is_the_outermost_pixels_and_only_creases_are_lighter() {
    for view in [ViewSpec::pixel_dimetric(), ViewSpec::cabinet(), ViewSpec::three_point()] {
        let plain = only_frame(&bake(view).with_smooth_edges(false), &cube());
        let outlines = Outlines::default().with_color(Some([9, 8, 7]));
        let lined = only_frame(&bake(view).with_outlines(outlines), &cube());
        assert_eq!(lined.len(), plain.len());
        for (&at, &color) in &lined {
            let steps = [IVec2::X, IVec2::Y, IVec2::NEG_X, IVec2::NEG_Y];
            let is_border = steps.iter().any(|step| !plain.contains_key(&(at + step)));
            assert_eq!(color == [9, 8, 7, 255], is_border, "at {at}");
            // The faces of a cube differ in their light, so a crease is where that changes.
            let is_on_crease =
                steps.iter().any(|step| plain.get(&(at + step)) != Some(&plain[&at]));
            assert!(is_border || color == plain[&at] || is_on_crease && color[0] > plain[&at][0]);
        }
        assert!(lined.iter().filter(|(at, color)| color[0] > plain[at][0]).count() > 30);
    }
}

#[test]
fn a_curved_surface_has_as_many_colours_as_bands_with_or_without_a_dither() {
    let lit = bake(ViewSpec::oblique(0.0, 0.0)).with_sun(vec3(1.0, 0.0, 0.4));
    for count in [2, 3, 5] {
        let [flat, dithered] = [0.0, 1.0].map(|dither| {
            only_frame(&lit.clone().with_bands(Bands::new(count).with_dither(dither)), &tube())
        });
        assert_eq!(colors(&flat).len(), count as usize);
        assert!(dithered != flat && colors(&dithered) == colors(&flat));
    }
}

#[test]
fn every_pixel_has_a_colour_of_the_palette() {
    let greys = [[20; 3], [150; 3], [200; 3], [250; 3]];
    let bake = bake(ViewSpec::oblique(0.0, 0.0))
        .with_outlines(Outlines::default())
        .with_palette(Palette::new(greys).unwrap());
    let found = colors(&only_frame(&bake, &tube()));
    assert!(
        found.len() >= 3
            && found.iter().all(|&[color @ .., alpha]| greys.contains(&color) && alpha == 255)
    );
}

#[test]
fn a_setting_that_cannot_be_drawn_is_named() {
    let plain = bake(ViewSpec::oblique(0.0, 0.0));
    for (bake, words) in [
        (plain.clone().with_bands(Bands::new(1)), "number of bands is 1"),
        (plain.clone().with_bands(Bands::new(3).with_dither(f32::NAN)), "dither is NaN"),
        (
            plain.with_outlines(Outlines::default()).with_smooth_edges(true),
            "outlines need hard edges",
        ),
    ] {
        let error = bake.run_in_memory(&read(&cube()).unwrap()).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}
