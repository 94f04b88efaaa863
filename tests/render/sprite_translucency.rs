//! Texels that are neither solid nor clear, such as those of a painted shadow.

use bevy::{camera::Hdr, core_pipeline::prepass::DepthPrepass, prelude::*};
use bevy_phigs::prelude::*;

use crate::{
    openings::families,
    picture::Picture,
    render_test::{RenderTest, SIZE, pixel},
    see_through::{RED, WALL},
    sprite_looks::plain,
    sprites::image_with_alpha,
};

const ALPHAS: [f32; 4] = [255.0, 160.0, 100.0, 0.0];

/// It is 4 wide and 2 high, and red. Its quarters have the [`ALPHAS`] from left to right.
fn fading(test: &mut RenderTest) -> WorldSprite {
    let image = image_with_alpha(test, uvec2(4, 2), |at| RED.extend(ALPHAS[at.x as usize]));
    WorldSprite::new(image).with_pixels_per_unit(1.0)
}

/// Red over a colour, blended in linear light.
fn red_over(behind: Vec3, alpha: f32) -> Vec3 {
    let linear = |color: Vec3| (color / 255.0).map(Srgba::gamma_function);
    linear(behind).lerp(linear(RED), alpha / 255.0).map(Srgba::gamma_function_inverse) * 255.0
}

#[track_caller]
fn assert_quarters(picture: &Picture, view: ViewSpec, expected: [Vec3; 4], name: &str) {
    picture.keep(&format!("translucent {name}"));
    for (x, expected) in [-24.0, -8.0, 8.0, 24.0].into_iter().zip(expected) {
        let found = picture.at(pixel(view, Vec3::ZERO, SIZE) + vec2(x, -16.0));
        assert!(found.abs_diff_eq(expected, 3.0), "{name}: {found} is not {expected}");
    }
}

#[test]
fn translucent_texels_are_blended_over_what_is_behind_and_hidden_by_what_is_before() {
    let mut test = RenderTest::new();
    let (sprite, other) = (fading(&mut test), plain(&mut test, uvec2(160, 160), WALL));
    test.world().spawn(sprite);
    let other = test.world().spawn(other.with_pivot(vec2(0.5, 0.2))).id();
    for (name, view) in families() {
        let view = view.with_height(16.0).centered_on(Vec3::ZERO);
        let toward = crate::openings::toward(view).with_y(0.0).normalize();
        test.world().entity_mut(other).insert(Transform::from_translation(-toward));
        let blended = ALPHAS.map(|alpha| red_over(WALL, alpha));
        assert_quarters(&test.show_by_default(view, ()), view, blended, name);
        if name == "cabinet" {
            assert_quarters(&test.show_by_default(view, (Hdr, DepthPrepass)), view, blended, "HDR");
            assert_quarters(&test.show_by_default(view, PixelArt::new(4.0)), view, blended, "art");
        }
        test.world().entity_mut(other).insert(Transform::from_translation(toward));
        assert_quarters(&test.show_by_default(view, ()), view, [WALL; 4], name);
    }
}

#[test]
fn the_solid_texels_of_such_a_sprite_still_hide_glass_whose_middle_is_nearer() {
    let mut test = RenderTest::new();
    let sprite = fading(&mut test);
    test.world().spawn(sprite);
    let base_color = Color::srgba(0.0, 1.0, 0.0, 0.5);
    let glass =
        StandardMaterial { base_color, unlit: true, alpha_mode: AlphaMode::Blend, ..default() };
    test.add(Plane3d::new(Vec3::Y, Vec2::splat(20.0)), glass, Vec3::Z * 5.0);
    let view = ViewSpec::three_quarter().with_height(16.0);
    let picture = test.show_by_default(view, ());
    assert_eq!(picture.at(vec2(104.0, 112.0)), RED);
    assert!(picture.at(vec2(152.0, 112.0)).y > 100.0);
}
