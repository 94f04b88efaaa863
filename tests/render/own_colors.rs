//! Unlit art keeps its colours under Bevy's default tone mapping.

use bevy::{camera::Hdr, core_pipeline::tonemapping::Tonemapping, prelude::*};
use bevy_phigs::{PaletteAsset, phigs_palette::Palette, prelude::*};
use bevy_phigs_tiled::{PhigsTiledPlugin, TiledMap};

use crate::{
    maps::{layer, spawn_text},
    openings::families,
    picture::Picture,
    render_test::{RenderTest, SIZE, pixel, unlit},
    sprites::image,
};

/// The colours of the PICO-8 console, from its manual.
const PICO_8: [u32; 16] = [
    0x000000, 0x1d2b53, 0x7e2553, 0x008751, 0xab5236, 0x5f574f, 0xc2c3c7, 0xfff1e8, 0xff004d,
    0xffa300, 0xffec27, 0x00e436, 0x29adff, 0x83769c, 0xff77a8, 0xffccaa,
];

fn bytes(color: u32) -> [u8; 3] {
    [16, 8, 0].map(|shift| (color >> shift) as u8)
}

fn color(index: u32) -> Vec3 {
    Vec3::from(bytes(PICO_8[index as usize]).map(f32::from))
}

/// It is 4 units square, with one texel of each colour.
fn swatches(test: &mut RenderTest) -> WorldSprite {
    let image = image(test, uvec2(4, 4), |at| Some(color(at.y * 4 + at.x)));
    WorldSprite::new(image).with_pixels_per_unit(1.0).with_pivot(Vec2::splat(0.5))
}

/// How many of the swatches in the middle of a picture, which is 16 units high, have another colour.
fn changed(picture: &Picture) -> usize {
    let middle = |i: u32| SIZE.as_vec2() / 2.0 + (uvec2(i % 4, i / 4).as_vec2() - 1.5) * 16.0;
    (0..16).filter(|&i| !picture.at(middle(i)).abs_diff_eq(color(i), 1.0)).count()
}

#[test]
fn an_unlit_sprite_has_its_own_colours_and_a_mesh_beside_it_is_tone_mapped() {
    let mut test = RenderTest::new();
    let sprite = swatches(&mut test).with_unlit(true);
    let sprite = test.world().spawn(sprite).id();
    test.world().spawn(DirectionalLight::default());
    let view = ViewSpec::cabinet().with_height(16.0);
    let ball = Vec3::X * 5.0;
    test.add(Sphere::new(1.0), unlit(Vec3::splat(255.0)), ball);
    for (name, view) in families() {
        let view = view.with_height(16.0).centered_on(Vec3::ZERO);
        assert_eq!(changed(&test.show_by_default(view, ())), 0, "{name}");
    }
    let outlined = || (PixelArt::new(4.0), PixelOutlines::default());
    let mut pictures = vec![
        ("default", test.show_by_default(view, ())),
        ("HDR", test.show_by_default(view, Hdr)),
        ("outlines", test.show_by_default(view, outlined())),
        ("HDR and outlines", test.show_by_default(view, (Hdr, outlined()))),
    ];
    test.world().entity_mut(sprite).insert(Silhouette::default());
    pictures.push(("HDR and a silhouette", test.show_by_default(view, Hdr)));
    test.world().entity_mut(sprite).remove::<Silhouette>();
    test.world().get_mut::<WorldSprite>(sprite).unwrap().set_blending(true);
    pictures.push(("blended", test.show_by_default(view, ())));
    for (name, picture) in pictures {
        picture.keep(&format!("own colours {name}"));
        assert_eq!(changed(&picture), 0, "{name}");
        assert!((180.0..210.0).contains(&picture.at(pixel(view, ball, SIZE)).x), "{name}");
    }
}

#[test]
fn thick_fog_is_the_same_on_a_sprite_as_on_a_mesh() {
    let mut test = RenderTest::new();
    let sprite = swatches(&mut test);
    test.world().spawn(sprite);
    test.add(Sphere::new(1.0), unlit(Vec3::ZERO), Vec3::X * 5.0);
    let view = ViewSpec::cabinet().with_height(16.0);
    let fog = |start: f32| DistanceFog {
        falloff: FogFalloff::Linear { start, end: start + 1.0 },
        ..default()
    };
    assert_eq!(changed(&test.show_by_default(view, fog(500.0))), 0);
    let picture = test.show_by_default(view, fog(0.0));
    let on_the_mesh = picture.at(pixel(view, Vec3::X * 5.0, SIZE));
    assert!(
        picture.at(SIZE.as_vec2() / 2.0).abs_diff_eq(on_the_mesh, 2.0) && on_the_mesh.x > 150.0
    );
}

#[test]
fn a_sprite_has_its_own_colours_until_the_game_first_has_a_light() {
    let mut test = RenderTest::new();
    let sprite = swatches(&mut test);
    test.world().spawn(sprite);
    let view = ViewSpec::cabinet().with_height(16.0);
    assert_eq!(changed(&test.show_by_default(view, ())), 0);
    let lamp =
        test.world().spawn((PointLight::default(), Transform::from_xyz(90.0, 0.0, 0.0))).id();
    assert_eq!(changed(&test.show_by_default(view, ())), 15);
    test.world().despawn(lamp);
    assert_eq!(changed(&test.show_by_default(view, ())), 15);
}

#[test]
fn art_that_is_drawn_in_a_palettes_colours_keeps_every_one() {
    let mut test = RenderTest::new();
    let palette = PaletteAsset::new(Palette::new(PICO_8.map(bytes)).unwrap());
    let palette = PixelPalette::new(test.world().add_asset(palette));
    let view = ViewSpec::cabinet().with_height(16.0);
    let sprite = swatches(&mut test).with_unlit(true);
    let material = StandardMaterial { unlit: true, ..sprite.image().clone().into() };
    let sprite = test.world().spawn(sprite).id();
    assert_eq!(changed(&test.show_by_default(view, palette.clone())), 0);
    test.world().despawn(sprite);

    test.add(Rectangle::from_length(4.0), material, Vec3::ZERO);
    assert_eq!(changed(&test.show_by_default(view, palette.clone())), 0);
    assert_eq!(changed(&test.show_by_default(view, (palette, Hdr))), 0);
    assert!(changed(&test.show_by_default(view, ())) > 8, "Bevy's own materials are tone mapped");
}

#[test]
fn an_unlit_map_and_one_with_no_light_look_as_they_do_without_tone_mapping() {
    let mut test = RenderTest::with(PhigsTiledPlugin);
    let object = r#"<objectgroup><object id="1" gid="3" x="40" y="30" width="16" height="12"/></objectgroup>"#;
    let body = layer(4, "", &[1, 2, 3, 1, 2, 3, 1, 2])
        + &layer(4, "shape=upright", &[2, 0, 0, 0, 0, 0, 0, 0]);
    let attributes = r#"orientation="orthogonal" width="4" height="2""#;
    let (map, grid) = spawn_text(&mut test, attributes, &(body + object));
    let view = grid.view().with_height(5.0);
    let expected = test.show_by_default(view, Tonemapping::None);
    assert!(expected.iter().filter(|(_, color)| color.max_element() > 200.0).count() > 1000);
    let is_expected = |picture: Picture| picture.mismatch(&expected) == 0.0;
    assert!(is_expected(test.show_by_default(view, ())));
    assert!(is_expected(test.show_by_default(view, Hdr)));
    test.world().get_mut::<TiledMap>(map).unwrap().set_unlit(false);
    assert!(is_expected(test.show_by_default(view, ())));
    test.world().spawn((PointLight::default(), Transform::from_xyz(90.0, 0.0, 0.0)));
    assert!(!is_expected(test.show_by_default(view, ())));
}
