//! A small picture, scaled up by a whole number, on a grid that stays with the world.

use bevy::{
    camera::Viewport,
    picking::{
        hover::HoverMap,
        pointer::{Location, PointerId, PointerLocation},
    },
    prelude::*,
};
use bevy_phigs::prelude::*;

use crate::{
    picture::Picture,
    render_test::{RenderTest, all_views, unlit},
    sprites::image,
};

const RED: Vec3 = vec3(255.0, 0.0, 0.0);
const WHITE: Vec3 = Vec3::splat(255.0);

/// Where the camera draws a point, in physical pixels.
fn drawn(test: &mut RenderTest, eye: Entity, point: Vec3) -> Vec2 {
    let (camera, pose) = test.world().entity(eye).components::<(&Camera, &GlobalTransform)>();
    camera.world_to_viewport(pose, point).unwrap() * camera.target_scaling_factor().unwrap()
}

fn is_in_blocks(picture: &Picture, corner: Vec2, scale: f32) -> bool {
    let middle = |at: Vec2| (((at - corner) / scale).floor() + 0.5) * scale + corner;
    picture.iter().all(|(at, color)| picture.at(middle(at)) == color)
}

#[test]
fn still_scenery_is_only_shifted_over_a_slow_diagonal_pan() {
    let mut test = RenderTest::new();
    let mut random = fastrand::Rng::with_seed(1);
    test.add(Plane3d::new(Vec3::Y, Vec2::splat(30.0)), Color::srgb(0.3, 0.6, 0.3), Vec3::ZERO);
    for i in 0..30 {
        let at = vec3(random.f32() * 12.0 - 6.0, 0.4, random.f32() * 12.0 - 6.0);
        let (shape, at) = if i % 2 == 0 {
            (Sphere::new(0.5).into(), at)
        } else {
            (Mesh::from(Cuboid::default()), at.round())
        };
        test.add(
            shape,
            StandardMaterial {
                reflectance: 0.0,
                ..Color::hsl(random.f32() * 360.0, 0.7, 0.5).into()
            },
            at,
        );
    }
    let sun = DirectionalLight { shadow_maps_enabled: true, illuminance: 3000.0, ..default() };
    test.world().spawn((sun, Transform::from_xyz(-2.0, 4.0, 3.0).looking_at(Vec3::ZERO, Vec3::Y)));
    test.offscreen.resize(uvec2(161, 130), 1.0);
    test.set_shadow_map(512);
    for (view, frames) in
        [(ViewSpec::pixel_dimetric(), 240), (ViewSpec::cabinet(), 40), (ViewSpec::military(), 40)]
    {
        let view = view.with_height(5.0);
        let eye = test.camera((PhigsCamera::new(view), PixelArt::new(8.0)));
        let (first, start) = (test.capture(), drawn(&mut test, eye, Vec3::ZERO));
        first.keep(&format!("pixel art pan {frames}"));
        assert!(
            is_in_blocks(&first, start.round(), 3.0)
                && first.iter().any(|(at, _)| first.is_edge(at))
        );
        let (mut before, mut worst) = (Vec2::ZERO, 0);
        for frame in 1..=frames {
            let moved = view.translated(vec3(0.0071, 0.0, 0.0023) * frame as f32);
            test.world().get_mut::<PhigsCamera>(eye).unwrap().set_view(moved);
            let picture = Picture::new(&test.offscreen.capture_next());
            let shift = (drawn(&mut test, eye, Vec3::ZERO) - start).round();
            assert!((shift - std::mem::replace(&mut before, shift)).abs().max_element() <= 1.0);
            let whole = Rect::from_corners(Vec2::ZERO, first.size.as_vec2());
            let shared = first.iter().filter(|(at, _)| whole.contains(at + shift));
            worst = worst.max(
                shared
                    .filter(|(at, color)| !picture.at(at + shift).abs_diff_eq(*color, 2.0))
                    .count(),
            );
        }
        assert!(before.abs().min_element() >= 1.0, "{before}");
        assert_eq!(worst, 0, "that many pixels crawled in {frames} frames");
        test.world().despawn(eye);
    }
}

#[test]
fn a_texel_is_one_pixel_at_any_size_and_the_ui_stays_sharp() {
    let mut test = RenderTest::new();
    let checked = |at: UVec2| if (at.x + at.y).is_multiple_of(2) { RED } else { WHITE };
    let image = image(&mut test, uvec2(5, 7), |at| Some(checked(at)));
    let sprite = WorldSprite::new(image).with_pixels_per_unit(8.0).with_unlit(true);
    test.world().spawn((sprite, Transform::from_xyz(0.31, 0.0, 0.17)));
    let dot = Node { left: px(4), top: px(4), width: px(1), height: px(1), ..default() };
    test.world().spawn((dot, BackgroundColor(Color::srgb(0.0, 0.0, 1.0))));
    let cases = [
        (uvec2(203, 97), 1.0, 2.0),
        (uvec2(150, 151), 1.5, 3.0),
        (uvec2(301, 250), 2.0, 5.0),
        (uvec2(60, 40), 1.0, 1.0),
    ];
    for ((name, view), (size, factor, scale)) in all_views().take(10).zip(cases.into_iter().cycle())
    {
        test.offscreen.resize(size, factor);
        let camera = PhigsCamera::new(view.with_height(6.0)).with_aspect(AspectPolicy::KeepHeight);
        let eye = test.camera((camera, PixelArt::new(8.0), IsDefaultUiCamera));
        let picture = test.capture();
        picture.keep(&format!("pixel art {name}"));
        let found = picture.extent_of(RED).expect(name);
        assert_eq!(found.size(), vec2(5.0, 7.0) * scale, "{name}");
        for (at, color) in picture.iter().filter(|(at, _)| found.contains(*at)) {
            assert_eq!(color, checked(((at - found.min) / scale).as_uvec2()), "{name} at {at}");
        }
        let foot = drawn(&mut test, eye, vec3(0.31, 0.0, 0.17));
        assert!(
            foot.abs_diff_eq(vec2(found.center().x, found.max.y), 0.6 * scale),
            "{name}: {foot}"
        );
        assert!(
            picture.extent_of(Vec3::Z * 255.0).unwrap().size().max_element() <= factor.ceil(),
            "{name}"
        );
        test.world().despawn(eye);
    }
}

#[test]
fn ground_lines_are_stairs_of_two_in_one() {
    let mut test = RenderTest::new();
    test.add(Plane3d::new(Vec3::Y, Vec2::splat(2.37)), unlit(WHITE), vec3(0.13, 0.0, 0.4));
    let view = ViewSpec::pixel_dimetric().with_height(8.0);
    let picture = test.show(view, PixelArt::new(16.0));
    let ground = picture.extent_of(WHITE).unwrap();
    let row = |y: u32| {
        picture
            .iter()
            .filter(move |(at, color)| at.y as u32 == y && *color == WHITE)
            .map(|(at, _)| at.x)
    };
    let rows = (ground.min.y as u32..ground.max.y as u32).step_by(2);
    let ends: Vec<_> = rows.map(|y| vec2(row(y).next().unwrap(), row(y).last().unwrap())).collect();
    let steps: Vec<_> = ends.windows(2).map(|pair| (pair[1] - pair[0]).abs()).collect();
    // The row in which the sides turn may be another.
    assert!(
        steps.len() > 45 && steps.iter().filter(|step| **step != Vec2::splat(4.0)).count() <= 2,
        "{steps:?}"
    );
}

#[test]
fn a_mesh_on_the_grid_keeps_its_shape_as_it_moves() {
    let mut test = RenderTest::new();
    let ball = test.add(Sphere::new(0.45), unlit(RED), Vec3::ZERO).id();
    test.offscreen.resize(UVec2::splat(96), 1.0);
    test.camera((PhigsCamera::new(ViewSpec::cavalier().with_height(4.0)), PixelArt::new(8.0)));
    test.offscreen.settle();
    let shapes = |test: &mut RenderTest| {
        let mut shapes = Vec::new();
        for step in 0..12 {
            let at = vec3(0.037, 0.0, -0.051) * step as f32;
            test.world().entity_mut(ball).insert(Transform::from_translation(at));
            let picture = Picture::new(&test.offscreen.capture_next());
            let corner = picture.extent_of(RED).unwrap().min;
            shapes.push(
                picture
                    .iter()
                    .filter(|(_, color)| *color == RED)
                    .map(|(at, _)| at - corner)
                    .collect::<Vec<_>>(),
            );
            assert_eq!(test.world().get::<Transform>(ball).unwrap().translation, at);
        }
        shapes.dedup();
        shapes.len()
    };
    assert!(shapes(&mut test) > 3);
    test.world().entity_mut(ball).insert(OnPixelGrid);
    assert_eq!(shapes(&mut test), 1);
}

#[test]
fn it_keeps_to_its_viewport_holds_a_drag_and_can_be_taken_off() {
    let mut test = RenderTest::new();
    test.add(Sphere::new(1.5), unlit(RED), Vec3::ZERO);
    test.offscreen.resize(uvec2(300, 100), 1.0);
    let eyes = [(0, ViewSpec::isometric()), (1, ViewSpec::cabinet()), (2, ViewSpec::three_point())]
        .map(|(order, view)| {
            let physical_position = uvec2(order * 100, 0);
            let viewport =
                Some(Viewport { physical_position, physical_size: UVec2::splat(100), ..default() });
            test.camera((
                PhigsCamera::new(view.with_height(5.0)),
                Camera { order: order as isize, viewport, ..default() },
            ))
        });
    let third = |all: &Picture, i: f32| {
        Picture::from_fn(UVec2::splat(100), |at| all.at(at + Vec2::X * 100.0 * i))
    };
    let smooth = test.capture();
    // The view has 20 pixels to a unit, which becomes 3 times 6.
    test.world().entity_mut(eyes[1]).insert((PixelArt::new(6.0), Orbit::default(), Msaa::Sample4));
    test.world().entity_mut(eyes[2]).insert(PixelArt::default().with_rows(25));
    let all = test.capture();
    all.keep("pixel art in viewports");
    assert!(third(&all, 0.0) == third(&smooth, 0.0));
    assert!(
        is_in_blocks(&third(&all, 1.0), Vec2::splat(50.0), 3.0)
            && is_in_blocks(&third(&all, 2.0), Vec2::ZERO, 4.0)
    );
    for i in [1.0, 2.0] {
        assert!(
            third(&all, i).extent_of(RED).unwrap().center().abs_diff_eq(Vec2::splat(50.0), 2.0)
        );
    }

    let mut intent = test.world().get_mut::<RigIntent>(eyes[1]).unwrap();
    (intent.pointer, intent.drag) = (Some(vec2(170.0, 60.0)), vec2(20.0, 10.0));
    test.offscreen.frame();
    assert!(drawn(&mut test, eyes[1], Vec3::ZERO).abs_diff_eq(vec2(170.0, 60.0), 0.01));

    for eye in eyes {
        test.world().entity_mut(eye).remove::<PixelArt>();
    }
    assert!(third(&test.capture(), 2.0) == third(&smooth, 2.0));
    assert_eq!(test.world().get(eyes[1]), Some(&Msaa::Sample4));
}

#[test]
fn picking_and_pinned_ui_agree_with_the_large_pixels() {
    let mut test = RenderTest::with((PhigsPlugin, MeshPickingPlugin));
    let ball = test.add(Sphere::new(0.5), unlit(RED), vec3(2.0, 0.0, 1.3)).id();
    let dot = (
        Node { width: px(2), height: px(2), ..default() },
        BackgroundColor(Color::WHITE),
        Pickable::IGNORE,
    );
    test.world().spawn((PinnedTo::new(ball).with_pivot(Vec2::splat(0.5)), dot));
    test.offscreen.resize(uvec2(300, 260), 2.0);
    let follow = Follow::new(test.world().spawn(Transform::from_xyz(0.37, 0.0, 0.11)).id());
    test.camera((
        PhigsCamera::new(ViewSpec::cavalier().with_height(7.0)),
        follow,
        PixelArt::new(8.0),
        IsDefaultUiCamera,
    ));
    let picture = test.capture();
    let drawn = picture.extent_of(RED).unwrap();
    assert!(picture.extent_of(WHITE).unwrap().center().abs_diff_eq(drawn.center(), 2.6));

    let (pointer, target) = (PointerId::Touch(7), test.offscreen.target().normalize(None).unwrap());
    for (at, picked) in [(drawn.center(), true), (drawn.center().with_x(drawn.max.x + 5.0), false)]
    {
        let location =
            PointerLocation::new(Location { target: target.clone(), position: at / 2.0 });
        let finger = test.world().spawn((pointer, location)).id();
        test.world().run_schedule(PreUpdate);
        assert_eq!(test.world().resource::<HoverMap>()[&pointer].contains_key(&ball), picked);
        test.world().despawn(finger);
    }
}

#[test]
fn a_followed_hero_stands_still_on_screen_while_the_ground_scrolls() {
    let mut test = RenderTest::new();
    let sprite =
        WorldSprite::new(image(&mut test, uvec2(7, 12), |_| Some(RED))).with_pixels_per_unit(8.0);
    let sprite = test.world().spawn(sprite.with_unlit(true)).id();
    let mesh = test.add(Sphere::new(0.6), unlit(RED), Vec3::ZERO).id();
    test.add(Sphere::new(0.4), unlit(WHITE), vec3(1.0, 0.0, -2.0));
    test.offscreen.resize(uvec2(321, 241), 1.0);
    for (view, hero) in [
        (ViewSpec::pixel_dimetric(), sprite),
        (ViewSpec::cabinet(), mesh),
        (ViewSpec::military(), sprite),
    ] {
        for entity in [sprite, mesh] {
            let visibility = if entity == hero { Visibility::Visible } else { Visibility::Hidden };
            test.world().entity_mut(entity).insert((visibility, Transform::default()));
        }
        let eye = test.camera((
            PhigsCamera::new(view.with_height(7.5)),
            PixelArt::new(8.0),
            Follow::new(hero),
        ));
        let first = test.capture();
        let mut picture = first.clone();
        for frame in 1..40 {
            let pose = Transform::from_translation(vec3(1.9, 0.0, 0.4) * frame as f32 / 60.0);
            test.world().entity_mut(hero).insert(pose);
            picture = Picture::new(&test.offscreen.capture_next());
            assert!(
                picture.iter().all(|(at, color)| (color == RED) == (first.at(at) == RED)),
                "frame {frame}"
            );
        }
        assert!(
            first.extent_of(RED).is_some() && picture.extent_of(WHITE) != first.extent_of(WHITE)
        );
        test.world().despawn(eye);
    }
}
