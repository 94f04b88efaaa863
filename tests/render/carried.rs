//! What a walking hero carries, under pixel art.

use bevy::prelude::*;
use bevy_phigs::prelude::*;

use crate::{
    picture::Picture,
    render_test::{RenderTest, unlit},
    sprites::image,
};

const COLORS: [Vec3; 4] =
    [vec3(255.0, 0.0, 0.0), vec3(0.0, 255.0, 0.0), vec3(0.0, 0.0, 255.0), Vec3::splat(255.0)];

/// A hero with a hat and a bar, and a post that stands still. They have the four colours in that order.
fn scene(test: &mut RenderTest, has_root: bool) -> Entity {
    let mut sprite = |size, color| {
        WorldSprite::new(image(test, size, |_| Some(color))).with_pixels_per_unit(8.0)
    };
    let (body, hat) = (sprite(uvec2(8, 6), COLORS[0]), sprite(uvec2(5, 2), COLORS[1]));
    let hero = match has_root {
        true => {
            test.world().spawn((Transform::default(), Visibility::default(), children![body])).id()
        }
        false => test.world().spawn(body).id(),
    };
    test.world().spawn((hat, Transform::from_xyz(0.03, 1.1, 0.0), ChildOf(hero)));
    let bar =
        Node { width: px(9), height: px(3), position_type: PositionType::Absolute, ..default() };
    test.world().spawn((
        bar,
        BackgroundColor(Color::srgb(0.0, 0.0, 1.0)),
        PinnedTo::new(hero).with_lift(1.7),
    ));
    test.add(Cuboid::from_length(0.5), unlit(COLORS[3]), vec3(-1.3, 0.0, 0.0));
    test.offscreen.resize(UVec2::splat(192), 1.0);
    hero
}

/// The corner of each colour, at each step of a slow walk.
fn walk(test: &mut RenderTest, hero: Entity, view: ViewSpec, rig: impl Bundle) -> Vec<[Vec2; 4]> {
    test.world().entity_mut(hero).insert(Transform::default());
    let camera = test.camera((
        PhigsCamera::new(view.with_height(6.0)),
        PixelArt::new(8.0),
        IsDefaultUiCamera,
        rig,
    ));
    test.offscreen.settle();
    let corners = (0..10).map(|step| {
        test.world()
            .entity_mut(hero)
            .insert(Transform::from_translation(vec3(0.033, 0.0, 0.021) * step as f32));
        let picture = Picture::new(&test.offscreen.capture_next());
        COLORS.map(|color| picture.extent_of(color).unwrap().min)
    });
    let corners = corners.collect();
    test.world().despawn(camera);
    corners
}

#[test]
fn a_hat_and_a_bar_are_still_against_the_hero_whether_or_not_he_is_followed() {
    for has_root in [false, true] {
        let mut test = RenderTest::new();
        let hero = scene(&mut test, has_root);
        let follow = Follow::new(hero).with_smooth_scrolling(has_root);
        for steps in [
            walk(&mut test, hero, ViewSpec::pixel_dimetric(), ()),
            walk(&mut test, hero, ViewSpec::cabinet(), follow),
        ] {
            let mut offsets: Vec<_> =
                steps.iter().map(|[body, hat, bar, _]| [hat - body, bar - body]).collect();
            offsets.dedup();
            assert!(offsets.len() == 1 && steps[0] != steps[9], "{offsets:?}");
        }
    }
}

#[test]
fn a_follow_keeps_the_hero_still_or_else_scrolls_by_pixels_of_the_screen() {
    let mut test = RenderTest::new();
    let hero = scene(&mut test, false);
    let [still, smooth] = [false, true].map(|is_smooth| {
        walk(
            &mut test,
            hero,
            ViewSpec::three_quarter(),
            Follow::new(hero).with_smooth_scrolling(is_smooth),
        )
    });
    let scrolls = |steps: &[[Vec2; 4]]| {
        Vec::from_iter(steps.windows(2).map(|pair| pair[0][3].x - pair[1][3].x))
    };
    // A step is 1.06 pixels of the screen, and a pixel of the art is 4.
    assert!(scrolls(&smooth).iter().all(|by| (1.0..=2.0).contains(by)), "{smooth:?}");
    assert!(scrolls(&still).iter().all(|by| [0.0, 4.0].contains(by)), "{still:?}");
    assert!(still.iter().all(|step| step[0] == still[0][0]), "{still:?}");
}
