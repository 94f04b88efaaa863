//! What a first-person camera draws of the hero whom it rides.

use bevy::{camera::Viewport, prelude::*};
use bevy_phigs::prelude::*;

use crate::{
    picture::Picture,
    render_test::{RenderTest, SIZE, unlit},
    see_through::RED,
    sprites::image,
};

const BLUE: Vec3 = vec3(0.0, 0.0, 255.0);
const EYE: Vec3 = vec3(0.0, 1.6, 0.0);

/// A hero whose red head, nose and sprite show from inside, with a blue sword. The sun is behind him.
fn hero(test: &mut RenderTest) -> Entity {
    test.add(Plane3d::new(Vec3::Y, Vec2::splat(30.0)), Color::WHITE, Vec3::ZERO);
    let sun = DirectionalLight { shadow_maps_enabled: true, illuminance: 3000.0, ..default() };
    test.world().spawn((sun, Transform::default().looking_to(vec3(0.0, -1.0, -3.0), Vec3::Y)));
    let hero = test.world().spawn((Transform::default(), Visibility::default())).id();
    test.add(Sphere::new(0.5), unlit(RED), EYE).insert(ChildOf(hero));
    test.add(Sphere::new(0.1), unlit(RED), EYE - Vec3::Z * 0.55).insert(ChildOf(hero));
    let cape = WorldSprite::new(image(test, uvec2(8, 30), |_| Some(RED))).with_unlit(true);
    test.world().spawn((
        cape,
        Silhouette::default(),
        Transform::from_xyz(0.0, 0.0, -0.1),
        ChildOf(hero),
    ));
    let sword = Cuboid::new(0.05, 1.2, 0.05);
    test.add(sword, unlit(BLUE), vec3(0.3, 1.5, -0.8)).insert(ChildOf(hero));
    hero
}

fn eyes() -> ViewSpec {
    ViewSpec::look_at(Vec3::Z, Vec3::ZERO, Vec3::Y, Fov::Vertical(1.1), 1.0)
}

fn red_share(picture: &Picture) -> f32 {
    let red = picture.iter().filter(|(_, color)| color.abs_diff_eq(RED, 20.0));
    red.count() as f32 / picture.size.element_product() as f32
}

#[test]
fn the_head_is_hidden_for_the_rider_alone_and_keeps_its_shadow() {
    let mut test = RenderTest::new();
    let hero = hero(&mut test);
    let corner = Viewport { physical_size: SIZE / 4, ..default() };
    let inset = Camera { order: 1, viewport: Some(corner), ..default() };
    let inset = test
        .camera((PhigsCamera::new(ViewSpec::cabinet().centered_on(EYE).with_height(3.0)), inset));
    let rider = test.camera((PhigsCamera::new(eyes()), FirstPerson::riding(hero, EYE)));
    let picture = test.capture();
    picture.keep("first person");
    assert!(picture.extent_of(RED).unwrap().max.max_element() <= 64.0);
    assert!(picture.extent_of(BLUE).unwrap().height() > 200.0);
    // The head's shadow is 4.8 units ahead, which is 1.6 / 4.8 of the eye's distance below the middle.
    let row = 128.0 + 128.0 / 3.0 / 0.55f32.tan();
    assert!(picture.at(vec2(128.0, row)).y < 0.6 * picture.at(vec2(60.0, row)).y);

    test.world().despawn(inset);
    test.world().get_mut::<FirstPerson>(rider).unwrap().set_whole_mount(true);
    assert!(red_share(&test.capture()) > 0.99);
}

#[test]
fn the_head_never_fills_the_picture_in_a_blend_to_the_eyes_or_from_them() {
    let mut test = RenderTest::new();
    let hero = hero(&mut test);
    test.offscreen.resize(SIZE / 4, 1.0);
    test.camera((PhigsCamera::new(ViewSpec::cabinet()), Follow::new(hero)));
    let outside = red_share(&test.capture());
    let film = |test: &mut RenderTest| -> Vec<f32> {
        (0..16).map(|_| red_share(&Picture::new(&test.offscreen.capture_next()))).collect()
    };
    let shot = Shot::new(eyes()).with_blend_seconds(0.2);
    let shot = test.world().spawn((shot, FirstPerson::riding(hero, EYE))).id();
    test.capture();
    film(&mut test);
    test.world().get_mut::<Shot>(shot).unwrap().lower();
    let leaving = film(&mut test);
    test.world().get_mut::<Shot>(shot).unwrap().raise();
    let entering = film(&mut test);
    test.world().despawn(shot);
    let despawned = film(&mut test);
    assert!(outside > 0.0 && [leaving[15], entering[15], despawned[15]] == [outside, 0.0, outside]);
    for shares in [leaving, entering, despawned] {
        assert!(shares.iter().all(|&share| share < 0.4), "{shares:?}");
    }
}
