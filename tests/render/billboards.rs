//! Sprites keep their shape, stand on their anchors and sort against walls.

use bevy::{
    asset::RenderAssetUsages,
    image::ImageSampler,
    prelude::*,
    render::render_resource::{Extent3d, TextureDimension, TextureFormat},
};
use bevy_phigs::prelude::*;

use crate::{
    picture::Picture,
    render_test::{RenderTest, SIZE, pixel, unlit, views},
};

/// The quarters of the texture, from the top left.
const QUARTERS: [[u8; 4]; 4] =
    [[255, 0, 0, 255], [0, 255, 0, 255], [0, 0, 255, 255], [255, 255, 0, 255]];
const ANCHOR: Vec3 = vec3(1.0, 0.0, 0.0);

/// A sprite 2 wide and 4 high.
fn sprite(test: &mut RenderTest) -> Entity {
    let mut image = Image::new(
        Extent3d { width: 2, height: 2, depth_or_array_layers: 1 },
        TextureDimension::D2,
        QUARTERS.concat(),
        TextureFormat::Rgba8UnormSrgb,
        RenderAssetUsages::default(),
    );
    image.sampler = ImageSampler::nearest();
    let base_color_texture = Some(test.world().add_asset(image));
    let material = StandardMaterial { base_color_texture, unlit: true, ..default() };
    test.add(Rectangle::new(2.0, 4.0), material, ANCHOR).insert(Billboard::default()).id()
}

/// Each quarter must fill its rectangle, above the anchor.
fn assert_whole(picture: &Picture, name: &str, foot: Vec2, unit: f32) {
    for (i, [r, g, b, _]) in QUARTERS.into_iter().enumerate() {
        let color = vec3(r.into(), g.into(), b.into());
        let min = foot + vec2((i % 2) as f32 - 1.0, (i / 2) as f32 * 2.0 - 4.0) * unit;
        let expected = Rect { min, max: min + vec2(1.0, 2.0) * unit };
        let found = picture.extent_of(color).unwrap_or_else(|| panic!("{name} lacks quarter {i}"));
        let close =
            found.min.abs_diff_eq(expected.min, 1.0) && found.max.abs_diff_eq(expected.max, 1.0);
        assert!(close, "{name}: {found:?} is not {expected:?}");
        let inside = picture.iter().filter(|(at, _)| expected.inflate(-1.0).contains(*at));
        assert!(inside.into_iter().all(|(_, pixel)| pixel.abs_diff_eq(color, 20.0)), "{name}");
    }
}

#[test]
fn a_billboard_is_undistorted_before_a_wall_and_hidden_behind_one() {
    let mut test = RenderTest::new();
    sprite(&mut test);
    let grey = Vec3::splat(128.0);
    let wall = test.add(Cuboid::new(40.0, 40.0, 0.1), unlit(grey), Vec3::ZERO).id();
    for (name, view) in views() {
        // The wall faces the viewer, a fifth of a unit from the sprite.
        let right = view.vup().cross(view.vpn()).normalize();
        let normal = right.cross(Vec3::Y);
        let mut place = |offset: f32| {
            let pose =
                Transform::from_translation(ANCHOR + normal * offset).looking_to(normal, Vec3::Y);
            test.world().entity_mut(wall).insert(pose);
            test.show(view, ())
        };
        assert_whole(&place(-0.2), name, pixel(view, ANCHOR, SIZE), 16.0);
        assert!(place(0.2).iter().all(|(_, color)| color.max_element() < 140.0), "{name}");
    }
}

#[test]
fn a_billboard_shows_from_straight_above_and_a_flat_one_never_tapers() {
    let mut test = RenderTest::new();
    let sprite = sprite(&mut test);
    let floor = test
        .add(Plane3d::new(Vec3::Y, Vec2::splat(20.0)), unlit(Vec3::splat(128.0)), Vec3::ZERO)
        .id();
    let top = ViewSpec::elevation(Side::Top).with_height(16.0);
    assert_whole(&test.show(top, ()), "top", pixel(top, ANCHOR, SIZE), 16.0);

    test.world().despawn(floor);
    test.world().entity_mut(sprite).insert(Billboard::default().flat());
    let tilted = ViewSpec::three_point().with_height(16.0).centered_on(ANCHOR);
    assert_whole(&test.show(tilted, ()), "three-point", SIZE.as_vec2() / 2.0, 16.0);
}
