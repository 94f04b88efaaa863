//! Sprites against walls, against the ground, and against the other layers of their figure.

use bevy::{core_pipeline::prepass::DepthPrepass, prelude::*};
use bevy_phigs::prelude::*;

use crate::{
    openings::{families, toward},
    picture::Picture,
    render_test::{RenderTest, SIZE, pixel},
    see_through::{BEHIND, FLOOR, RED, WALL, solid},
    sprite_looks::plain,
};

#[test]
fn all_of_a_figure_shows_in_a_far_corner_and_none_in_a_near_one() {
    let mut test = RenderTest::new();
    let figure = plain(&mut test, uvec2(24, 28), RED);
    test.world().spawn(figure);
    let isometric = ViewSpec::isometric().with_height(7.0);
    for (name, view) in families()
        .chain([("turned", isometric.rotated_around(Vec3::ZERO, Quat::from_rotation_y(2.8)))])
    {
        let (alone, signs) = (test.show(view, Msaa::Sample4), toward(view).signum());
        let floor = test.add(Cuboid::new(30.0, 1.0, 30.0), solid(FLOOR), Vec3::Y * -0.5).id();
        // A wall that is seen edge-on has no side to be on.
        let sides =
            [Vec3::X, Vec3::Z].into_iter().filter(|axis| axis.dot(toward(view)).abs() > 0.1);
        let walls: Vec<_> = sides
            .map(|axis| {
                (
                    axis * signs,
                    test.add(
                        Cuboid::from_size(Vec3::splat(16.0) - axis * 15.95),
                        solid(WALL),
                        Vec3::ZERO,
                    )
                    .id(),
                )
            })
            .collect();
        for (side, expected) in [(-1.0, 255.0), (1.0, 0.0)] {
            for &(axis, wall) in &walls {
                test.world()
                    .entity_mut(wall)
                    .insert(Transform::from_translation(axis * side * 0.275));
            }
            let picture = test.show(view, (Msaa::Sample4, DepthPrepass));
            picture.keep(&format!("corner {name} {side}"));
            let mut whole_pixels = alone.iter().filter(|(_, color)| *color == RED).peekable();
            assert!(whole_pixels.peek().is_some());
            assert!(whole_pixels.all(|(at, _)| picture.at(at).x == expected), "{name} {side}");
        }
        walls
            .iter()
            .map(|(_, wall)| *wall)
            .chain([floor])
            .for_each(|entity| assert!(test.world().despawn(entity)));
    }
}

#[test]
fn a_figure_that_walks_across_a_slope_and_along_a_rough_wall_stays_whole() {
    let mut test = RenderTest::new();
    let figure = plain(&mut test, uvec2(24, 28), RED);
    let figure = test.world().spawn(figure).id();
    test.add(Plane3d::new(vec3(-0.4, 1.0, 0.0), Vec2::splat(20.0)), solid(FLOOR), Vec3::ZERO);
    test.add(Cuboid::new(30.0, 30.0, 0.2), solid(WALL), Vec3::Z * -0.45);
    for i in -8..8 {
        let x = i as f32 * 0.45;
        test.add(
            Cuboid::new(0.3, 0.2, 0.1),
            solid(WALL),
            vec3(x, 0.4 * x + 0.3 * (i & 3) as f32, -0.35),
        );
    }
    let view = ViewSpec::isometric().with_height(16.0);
    test.camera(PhigsCamera::new(view));
    test.offscreen.settle();
    for x in (-20..20).map(|step| step as f32 * 0.07) {
        test.world().entity_mut(figure).insert(Transform::from_xyz(x, 0.4 * x, 0.0));
        let picture = Picture::new(&test.offscreen.capture_next());
        assert_eq!(picture.iter().filter(|(_, color)| *color == RED).count(), 24 * 28, "at {x}");
    }
}

#[test]
fn layers_keep_their_order_whatever_their_sheets() {
    let mut test = RenderTest::new();
    let (red, blue) = (plain(&mut test, uvec2(16, 32), RED), plain(&mut test, uvec2(20, 24), WALL));
    let mut expected = Vec::new();
    for (row, blending) in [false, true].into_iter().enumerate() {
        let [red, blue] = [&red, &blue].map(|sprite| sprite.clone().with_blending(blending));
        let mut at =
            (0..).map(|i| Transform::from_xyz(i as f32 * 3.0 - 6.0, 0.0, row as f32 * 7.0 - 3.0));
        let mut figure = |color: Vec3, spawn: &dyn Fn(&mut EntityWorldMut)| {
            let pose = at.next().unwrap();
            spawn(&mut test.world().spawn((pose, Visibility::default())));
            expected.push((pose.translation, color));
        };
        figure(WALL, &|it| _ = it.insert(red.clone()).with_child(blue.clone()));
        figure(RED, &|it| _ = it.insert(blue.clone()).with_child(red.clone()));
        figure(RED, &|it| _ = it.insert(red.clone()).with_child(blue.clone().with_order(-1)));
        figure(RED, &|it| _ = it.with_child(blue.clone()).with_child(red.clone()));
        figure(WALL, &|it| {
            _ = it
                .insert(red.clone())
                .with_child((blue.clone().with_roll(0.2), Transform::from_xyz(-0.3, 0.0, 0.0)))
        });
    }
    for (name, view) in families() {
        let view = view.with_height(22.0);
        let picture = test.show(view, (Msaa::Sample4, DepthPrepass));
        picture.keep(&format!("layers {name}"));
        for (i, &(feet, color)) in expected.iter().enumerate() {
            let chest = (6..12).map(|up| picture.at(pixel(view, feet, SIZE) - Vec2::Y * up as f32));
            assert_eq!(chest.collect::<Vec<_>>(), [color; 6], "figure {i} under {name}");
        }
    }
}

#[test]
fn a_figure_of_layers_sorts_against_another_as_one() {
    let mut test = RenderTest::new();
    let (body, weapon) =
        (plain(&mut test, uvec2(32, 32), RED), plain(&mut test, uvec2(32, 32), WALL));
    // Along x, the weapon's own place is nearer than the other figure.
    let layers =
        [weapon.clone(), weapon.clone(), weapon].map(|it| (it, Transform::from_xyz(0.6, 0.0, 0.0)));
    test.world().spawn((body, Children::spawn(SpawnIter(layers.into_iter()))));
    let other = plain(&mut test, uvec2(96, 96), BEHIND).with_pivot(vec2(0.5, 0.2));
    let other = test.world().spawn(other).id();
    let view = ViewSpec::isometric().with_height(16.0);
    for (ahead, color) in [(0.03, BEHIND), (-0.03, WALL)] {
        test.world().entity_mut(other).insert(Transform::from_xyz(ahead, 0.0, ahead));
        assert_eq!(test.show(view, ()).at(pixel(view, vec3(0.3, 1.0, 0.0), SIZE)), color);
    }
}

#[test]
fn of_two_figures_in_one_row_one_is_wholly_in_front() {
    let mut test = RenderTest::new();
    // Each layer is a little narrower than the one behind it, so every layer has a stripe that shows.
    let layers = |test: &mut RenderTest, channel: Vec3| {
        [0, 1, 2, 3].map(|i| plain(test, uvec2(24, 24 - 5 * i), channel * (100 + 40 * i) as f32))
    };
    let (reds, blues) = (layers(&mut test, Vec3::X), layers(&mut test, Vec3::Z));
    let places = (0..64).map(|i| vec3((i % 8) as f32 * 2.0 - 7.0, 0.0, (i / 8) as f32 * 2.0 - 6.0));
    for (index, at) in places.clone().enumerate() {
        // The second figure's stripes are between those of the first.
        for (sprites, pivot) in [(&reds, 0.0), (&blues, -0.1)] {
            let [body, rest @ ..] = sprites.clone().map(|it| it.with_pivot(vec2(0.5, pivot)));
            let layers = Children::spawn(SpawnIter(rest.into_iter()));
            test.world().spawn((body, Transform::from_translation(at), layers));
            test.world().spawn_batch(vec![(); index % 9]);
        }
    }
    let view = ViewSpec::three_quarter().with_height(16.0);
    let picture = test.show_by_default(view, ());
    picture.keep("figures in one row");
    for at in places {
        let column = (4..22).map(|up| picture.at(pixel(view, at, SIZE) - Vec2::Y * up as f32));
        let is_red: Vec<_> = column.map(|color| color.x > color.z).collect();
        assert!(is_red.iter().all(|&it| it == is_red[0]), "{at}: {is_red:?}");
    }
}
