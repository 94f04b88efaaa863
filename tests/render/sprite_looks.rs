//! What each sprite has of its own: its frame's edges, tint, opacity, flash and roll.

use std::f32::consts::FRAC_PI_2;

use bevy::{
    core_pipeline::{core_3d::AlphaMask3d, prepass::DepthPrepass},
    image::ImageSampler,
    prelude::*,
    render::{RenderApp, render_phase::ViewBinnedRenderPhases},
};
use bevy_phigs::prelude::*;

use crate::{
    openings::families,
    picture::Picture,
    render_test::{RenderTest, SIZE, pixel},
    see_through::{RED, WALL},
    sprites::image,
};

const WHITE: Vec3 = Vec3::splat(255.0);

fn front() -> ViewSpec {
    ViewSpec::elevation(Side::Front).with_height(16.0)
}

pub fn plain(test: &mut RenderTest, size: UVec2, color: Vec3) -> WorldSprite {
    WorldSprite::new(image(test, size, |_| Some(color))).with_unlit(true)
}

/// The mean of the linear colours in a rectangle.
fn mean(picture: &Picture, area: Rect) -> Vec3 {
    let inside = picture.iter().filter(|(at, _)| area.contains(*at));
    let linear =
        inside.map(|(_, color)| color.map(|channel| Srgba::gamma_function(channel / 255.0)));
    linear.sum::<Vec3>() / area.size().element_product()
}

#[test]
fn no_texel_of_a_neighbouring_frame_shows() {
    let mut test = RenderTest::new();
    let is_middle = |at: UVec2| at / 16 == UVec2::ONE;
    let sheet = image(&mut test, uvec2(48, 48), |at| Some(if is_middle(at) { WALL } else { RED }));
    let layout =
        test.world().add_asset(TextureAtlasLayout::from_grid(uvec2(16, 16), 3, 3, None, None));
    let sprite =
        WorldSprite::from_atlas(sheet.clone(), TextureAtlas { layout, index: 4 }).with_unlit(true);
    for (i, scale) in [0.07, 0.3, 1.0, 2.3].into_iter().enumerate() {
        let pose =
            Transform::from_xyz(i as f32 * 1.13 - 2.0, 0.0, 0.37).with_scale(Vec3::splat(scale));
        test.world().spawn((sprite.clone().with_roll(0.4 * (i % 2) as f32), pose));
    }
    for sampler in [ImageSampler::nearest(), ImageSampler::linear()] {
        test.world().resource_mut::<Assets<Image>>().get_mut(&sheet).unwrap().sampler = sampler;
        for (name, view) in families() {
            let picture = test.show(view, Msaa::Sample4);
            assert!(
                picture.extent_of(WALL).is_some()
                    && picture.iter().all(|(_, color)| color.x == 0.0),
                "{name}"
            );
        }
    }
}

#[test]
fn opacity_shows_that_share_of_a_sprite_with_or_without_blending() {
    let mut test = RenderTest::new();
    test.world().insert_resource(ClearColor(Color::linear_rgb(0.0, 0.0, 1.0)));
    let sprite = plain(&mut test, uvec2(64, 64), RED);
    let entity = test.world().spawn_empty().id();
    let eye = test.camera((PhigsCamera::new(front()), DepthPrepass));
    for (blending, msaa) in [(false, Msaa::Off), (false, Msaa::Sample4), (true, Msaa::Sample4)] {
        test.world().entity_mut(eye).insert(msaa);
        for alpha in [1.0, 0.7, 0.3, 0.05, 0.0] {
            let faded =
                sprite.clone().with_color(Color::WHITE.with_alpha(alpha)).with_blending(blending);
            test.world().entity_mut(entity).insert(faded);
            let found = mean(&test.capture(), Rect::new(104.0, 72.0, 152.0, 120.0));
            assert!(
                found.abs_diff_eq(vec3(alpha, 0.0, 1.0 - alpha), 0.02),
                "{blending} {msaa:?} {alpha}: {found}"
            );
        }
    }
}

#[test]
fn a_blended_sprite_has_the_soft_edges_of_its_image() {
    let mut test = RenderTest::new();
    let smoke = plain(&mut test, uvec2(4, 1), WHITE).with_pixels_per_unit(0.5).with_blending(true);
    let mut images = test.world().resource_mut::<Assets<Image>>();
    for x in 0..4 {
        images
            .get_mut(smoke.image())
            .unwrap()
            .set_color_at(x, 0, Color::WHITE.with_alpha(0.2 * (x + 1) as f32))
            .unwrap();
    }
    test.world().spawn(smoke);
    let picture = test.show(front(), ());
    for x in [0.0, 1.0, 2.0, 3.0] {
        let found =
            mean(&picture, Rect::from_center_size(vec2(80.0 + 32.0 * x, 112.0), Vec2::splat(2.0)));
        assert!(found.abs_diff_eq(Vec3::splat(0.2 * (x + 1.0)), 0.01), "{x}: {found}");
    }
}

#[test]
fn a_flash_lights_a_sprite_in_the_dark_and_a_roll_turns_it_about_its_pivot() {
    let mut test = RenderTest::new();
    test.world().insert_resource(GlobalAmbientLight::NONE);
    let sprite = plain(&mut test, uvec2(16, 48), RED).with_unlit(false).with_emissive(Color::WHITE);
    test.world().spawn(sprite.with_roll(FRAC_PI_2));
    for (name, view) in families() {
        let view = view.with_height(16.0).centered_on(Vec3::ZERO);
        let found = test.show(view, ()).extent_of(WHITE).expect(name);
        assert!(
            found.min.abs_diff_eq(vec2(80.0, 120.0), 1.0)
                && found.max.abs_diff_eq(vec2(128.0, 136.0), 1.0),
            "{name}: {found:?}"
        );
    }
}

#[test]
fn sprites_with_looks_of_their_own_are_one_batch_and_change_in_the_same_frame() {
    let mut test = RenderTest::new();
    let sprite = plain(&mut test, uvec2(4, 4), WHITE).with_pivot(Vec2::splat(0.5));
    let place = |i: u32| vec3((i % 30) as f32 * 0.5 - 7.25, (i / 30) as f32 * 0.5 - 7.25, 0.0);
    let tint = |i: u32, frame: u32| uvec3(i % 30 * 8, i / 30 * 8, frame * 60).as_vec3();
    let all: Vec<_> = (0..900)
        .map(|i| test.world().spawn((sprite.clone(), Transform::from_translation(place(i)))).id())
        .collect();
    let odd = sprite
        .with_color(Color::NONE)
        .with_roll(1.0)
        .with_emissive(Color::WHITE)
        .with_pivot(Vec2::ONE)
        .with_pixels_per_unit(3.0);
    test.world().spawn(odd);
    test.camera(PhigsCamera::new(front()));
    test.offscreen.settle();
    for frame in 0..3 {
        for (i, &entity) in (0..).zip(&all) {
            let color = Color::srgb_from_array((tint(i, frame) / 255.0).to_array());
            test.world().get_mut::<WorldSprite>(entity).unwrap().set_color(color);
        }
        let picture = Picture::new(&test.offscreen.capture_next());
        assert!(
            (0..900).all(|i| picture
                .at(pixel(front(), place(i), SIZE))
                .abs_diff_eq(tint(i, frame), 1.0))
        );
    }
    let phases = test
        .offscreen
        .app
        .sub_app(RenderApp)
        .world()
        .resource::<ViewBinnedRenderPhases<AlphaMask3d>>();
    let batches = phases.values().map(|it| {
        it.multidrawable_meshes.len() + it.batchable_meshes.len() + it.unbatchable_meshes.len()
    });
    assert_eq!(batches.sum::<usize>(), 1);
}

#[test]
fn a_sprite_keeps_its_own_look_among_many_and_after_a_clone_or_a_despawn() {
    let mut test = RenderTest::new();
    let sprite = plain(&mut test, uvec2(16, 16), WHITE);
    let crowd: Vec<_> =
        test.world().spawn_batch(vec![(sprite.clone(), Visibility::Hidden); 17_000]).collect();
    test.offscreen.frame();
    let red = test.world().spawn(sprite.with_color(Color::linear_rgb(1.0, 0.0, 0.0))).id();
    test.offscreen.frame();
    test.world().despawn(crowd[5]);
    let clone = test.world().entity_mut(red).clone_and_spawn();
    test.world().entity_mut(clone).insert(Transform::from_xyz(3.0, 0.0, 0.0));
    test.world().get_mut::<WorldSprite>(clone).unwrap().set_color(Color::linear_rgb(0.0, 0.0, 1.0));
    let picture = test.show(front(), ());
    assert_eq!(
        [0.0, 3.0].map(|x| picture.at(pixel(front(), vec3(x, 0.5, 0.0), SIZE))),
        [RED, WALL]
    );
}

/// A mesh with a light on its entity has an entity in the render world too, unlike other meshes.
#[test]
fn sprites_whose_materials_are_a_frame_late_show_beside_meshes_that_have_lights() {
    let mut test = RenderTest::new();
    let view = ViewSpec::cabinet().with_height(16.0);
    let places = Vec::from_iter((0..12).map(|i| Vec3::X * (i as f32 - 5.5)));
    for &place in &places {
        test.add(Sphere::new(0.1), Color::BLACK, place - Vec3::Y).insert(PointLight::default());
        let sprite = plain(&mut test, uvec2(8, 8), Vec3::splat(255.0));
        test.world().spawn((sprite, Transform::from_translation(place)));
    }
    let picture = test.show(view, ());
    let shows = |place: &&Vec3| {
        picture.at(crate::render_test::pixel(view, **place + Vec3::Y * 0.25, picture.size)).x
            > 200.0
    };
    assert_eq!(places.iter().filter(shows).count(), places.len());
}
