//! What the cursor is over.

use bevy::{
    camera::RenderTarget,
    ecs::system::RunSystemOnce,
    prelude::*,
    window::{CursorGrabMode, CursorOptions},
};
use bevy_phigs::{CursorHit, prelude::*};

use crate::{
    picture::Picture,
    render_test::{RenderTest, SIZE, pixel, unlit},
    see_through::{RED, WALL, solid},
    sprites::image,
};

const GREEN: Vec3 = vec3(0.0, 255.0, 0.0);
const WHITE: Vec3 = Vec3::splat(255.0);

fn families() -> [ViewSpec; 4] {
    [ViewSpec::cabinet(), ViewSpec::three_quarter(), ViewSpec::isometric(), ViewSpec::three_point()]
}

fn ask<T: 'static>(
    test: &mut RenderTest,
    question: impl Fn(CursorQuery) -> T + Send + Sync + 'static,
) -> T {
    test.world().run_system_once(move |cursor: CursorQuery| question(cursor)).unwrap()
}

/// Moves the cursor to a pixel of the picture, which stands for the whole window.
fn point_at(test: &mut RenderTest, at: Vec2) {
    let world = test.world();
    let mut window = world.query::<&mut Window>().single_mut(world).unwrap();
    window.set_cursor_position(Some(at));
    test.offscreen.frame();
}

#[test]
fn it_finds_what_is_drawn_at_every_pixel_through_openings_and_clear_texels() {
    let mut test = RenderTest::new();
    let floor = test.add(Plane3d::new(Vec3::Y, Vec2::splat(4.0)), solid(GREEN), Vec3::ZERO).id();
    let paper = Rectangle::new(4.0, 3.5);
    let wall = test.add(paper, solid(WALL), vec3(0.3, 1.75, 1.0)).insert(Occluder).id();
    let hero = test.add(Sphere::new(0.6).mesh().uv(48, 24), solid(RED), Vec3::Y * 0.6).id();
    let ring = image(&mut test, uvec2(32, 32), |at| {
        (at.x / 8 + at.y / 8).is_multiple_of(2).then_some(WHITE)
    });
    let sprite = (WorldSprite::new(ring).with_unlit(true), Transform::from_xyz(-2.5, 0.0, 2.5));
    let sprite = test.world().spawn(sprite).id();
    let camera = test.camera(SeeThrough::new([hero]).with_seconds(0.0));
    for view in families() {
        test.world().get_mut::<PhigsCamera>(camera).unwrap().set_view(view);
        let picture: Picture = test.capture();
        picture.keep(&format!("cursor {:?}", view.class()));
        let places: Vec<_> = picture
            .iter()
            .map(|(at, _)| at)
            .step_by(7)
            .filter(|&at| !picture.is_edge(at))
            .collect();
        let asked = places.clone();
        let hits: Vec<Option<CursorHit>> = ask(&mut test, move |cursor| {
            asked.iter().map(|&at| cursor.hit_at(camera, at, |_| true)).collect()
        });
        let colors = [(floor, GREEN), (wall, WALL), (hero, RED), (sprite, WHITE)];
        for (entity, _) in colors {
            assert!(hits.iter().flatten().filter(|hit| hit.entity == entity).count() > 20);
        }
        let mut wrong = 0;
        for (at, hit) in places.iter().zip(hits) {
            let drawn = colors.iter().find(|(_, color)| picture.at(*at).abs_diff_eq(*color, 12.0));
            wrong += usize::from(hit.map(|hit| hit.entity) != drawn.map(|(entity, _)| *entity));
            let Some(hit) = hit else { continue };
            assert!(pixel(view, hit.point, SIZE).abs_diff_eq(*at, 0.05));
            let (normal, gap) = match hit.entity {
                it if it == floor => (Vec3::Y, hit.point.y),
                it if it == wall => (Vec3::Z, hit.point.z - 1.0),
                it if it == hero => {
                    (hit.point / 0.6 - Vec3::Y, hit.point.distance(Vec3::Y * 0.6) - 0.6)
                }
                _ => (
                    hit.normal.with_y(0.0),
                    (hit.point - vec3(-2.5, 0.0, 2.5)).dot(hit.normal) / 10.0,
                ),
            };
            assert!(hit.normal.abs_diff_eq(normal, 0.1) && gap.abs() < 5e-3, "{hit:?}");
        }
        // The rim of an opening is shaded, and so has the colour of nothing.
        assert!(wrong * 100 < places.len(), "{wrong} of {}", places.len());
    }
}

#[test]
fn it_follows_the_mouse_stops_at_the_ui_and_can_look_past_an_actor() {
    let mut test = RenderTest::new();
    let floor = test.add(Plane3d::new(Vec3::Y, Vec2::splat(40.0)), unlit(GREEN), Vec3::ZERO).id();
    let fox = test.world().spawn((Transform::default(), Visibility::default())).id();
    let leg =
        test.add(Cuboid::new(1.0, 2.0, 1.0), unlit(RED), Vec3::ZERO).insert(ChildOf(fox)).id();
    let view = ViewSpec::three_quarter();
    let camera = test.camera((PhigsCamera::new(view), IsDefaultUiCamera));
    let panel = Node { width: px(50), height: px(50), ..default() };
    test.world().spawn((panel, BackgroundColor(Color::WHITE)));
    test.capture();

    let on_leg = vec3(0.2, 0.3, 0.5);
    point_at(&mut test, pixel(view, on_leg, SIZE));
    let (hit, owner, past, is_over_ui) = ask(&mut test, move |cursor| {
        let hit = cursor.hit().unwrap();
        (
            hit,
            cursor.owner(hit, |it| it == fox),
            cursor.hit_where(|it| it != fox),
            cursor.is_over_ui(),
        )
    });
    assert!(hit.point.abs_diff_eq(on_leg, 1e-3), "{hit:?}");
    assert_eq!((hit.entity, hit.camera, owner, is_over_ui), (leg, camera, Some(fox), false));
    assert_eq!(past.map(|hit| hit.entity), Some(floor));

    let state = |cursor: CursorQuery| (cursor.hit().map(|hit| hit.entity), cursor.is_over_ui());
    test.world().entity_mut(leg).insert(Pickable::IGNORE);
    assert_eq!(ask(&mut test, state), (Some(floor), false));
    test.world().entity_mut(leg).remove::<Pickable>();
    point_at(&mut test, Vec2::splat(20.0));
    let world = test.world();
    // A node takes the pointer only if its camera draws to the window.
    let window = world.query_filtered::<Entity, With<Window>>().single(world).unwrap();
    world.entity_mut(camera).insert(RenderTarget::default());
    test.offscreen.frame();
    assert_eq!(ask(&mut test, state), (None, true));
    test.world().get_mut::<CursorOptions>(window).unwrap().grab_mode = CursorGrabMode::Locked;
    assert_eq!(ask(&mut test, state), (Some(leg), false));
}
