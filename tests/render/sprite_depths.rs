//! Sprites that take their depths from a picture, beside the solids that those show.

use std::{f32::consts::FRAC_PI_2, path::Path};

use bevy::prelude::*;
use bevy_phigs::{
    phigs_bake::{Bake, Scale},
    prelude::*,
};

use crate::{
    baking::{Live, load, robot},
    picture::Picture,
    render_test::{LIMIT, RenderTest, SIZE, unlit},
    see_through::{RED, hero, share},
    sprite_shapes::{WHITE, matte, sun},
    sprites::image,
};

/// The share of the pixels that are red in `whole` for which two pictures disagree on whether they are.
fn disagreement(whole: &Picture, a: &Picture, b: &Picture) -> f32 {
    let all = whole.iter().filter(|(_, color)| *color == RED).map(|(at, _)| at).collect::<Vec<_>>();
    all.iter().filter(|&&at| (a.at(at) == RED) != (b.at(at) == RED)).count() as f32
        / all.len() as f32
}

#[test]
fn a_depth_map_of_a_ball_is_sorted_and_lit_as_the_ball_is_and_opens_for_the_hero() {
    let mut test = RenderTest::new();
    let view = ViewSpec::isometric().with_height(8.0);
    let depth = |at: UVec2| {
        Some(4.0 - ((at.as_vec2() + 0.5) / 32.0 - 2.0).length_squared())
            .filter(|&it| it > 0.0)
            .map(f32::sqrt)
    };
    let colors = image(&mut test, UVec2::splat(128), |at| depth(at).map(|_| WHITE));
    let depths =
        image(&mut test, UVec2::splat(128), |at| depth(at).map(|depth| WHITE * depth / 2.0 + 0.5));
    let sprite = WorldSprite::new(colors).with_pixels_per_unit(32.0).with_pivot(Vec2::splat(0.5));
    let sprite = sprite.with_shape(SpriteShape::depth_map(view, depths, [0.0, 2.0]));

    test.world()
        .spawn(sun())
        .insert(Transform::default().looking_to(vec3(-1.0, -1.2, -0.8), Vec3::Y));
    let plank = test.add(Cuboid::new(7.0, 0.1, 1.5), unlit(RED), vec3(0.0, 0.5, 0.8)).id();
    let ball = test.add(Sphere::new(2.0).mesh().uv(96, 48), matte(), Vec3::ZERO).id();
    let reference = test.show(view, ());
    test.world().despawn(ball);
    let sprite = test.world().spawn((sprite, Occluder)).id();
    let picture = test.show(view, ());
    picture.keep("depth ball");
    reference.keep("depth ball reference");
    assert!(picture.mismatch(&reference) < LIMIT, "{}", picture.mismatch(&reference));

    test.world().despawn(plank);
    let hero = hero(&mut test, vec3(-1.5, -2.4, -1.5));
    let (hidden, opened) = (test.show(view, ()), test.show(view, SeeThrough::new([hero])));
    test.world().despawn(sprite);
    let whole = test.show(view, ());
    assert!(share(&hidden, &whole, RED) == 0.0 && share(&opened, &whole, RED) > 0.98);
}

/// The most that a sheet and its model disagree on, of a red ball that is put at each place in turn.
fn worst_disagreement(
    path: &Path,
    bake: Bake,
    view: ViewSpec,
    turn: f32,
    ball: Mesh,
    places: &[Vec3],
) -> f32 {
    let (mut test, out) = (RenderTest::new(), tempfile::tempdir().unwrap());
    let report = bake.with_depth(true).run(path, out.path()).unwrap();
    let sheet = load(&mut test, report.written.last().unwrap()).unwrap();
    test.world().resource_mut::<Time<Virtual>>().pause();
    let sprite = test.world().spawn(BakedSprite::new(sheet)).id();
    let model = Live::of(&mut test, path, 1).roots[0];
    let ball = test.add(ball, unlit(RED), Vec3::ZERO).id();
    let found = places.iter().map(|&place| {
        test.world().entity_mut(ball).insert(Transform::from_translation(place));
        let [whole, of_model, of_sprite] = [None, Some(model), Some(sprite)].map(|shown| {
            for entity in [model, sprite] {
                let visibility =
                    if shown == Some(entity) { Visibility::Visible } else { Visibility::Hidden };
                test.world()
                    .entity_mut(entity)
                    .insert((visibility, Transform::from_rotation(Quat::from_rotation_y(turn))));
            }
            test.shoot(SIZE, PhigsCamera::new(view))
        });
        of_sprite.keep(&format!("baked depth {place}"));
        assert!(
            (0.05..0.95).contains(&share(&of_model, &whole, RED)),
            "the model hides all or none at {place}"
        );
        disagreement(&whole, &of_model, &of_sprite)
    });
    found.fold(0.0, f32::max)
}

#[test]
fn a_sheet_that_was_baked_with_depths_hides_what_its_model_would() {
    let view = ViewSpec::military().with_height(SIZE.y as f32 / 64.0);
    let bake = Bake::new(view)
        .with_scale(Scale::PixelsPerUnit(64.0))
        .with_directions(4)
        .with_animations([""; 0]);
    let places = [vec3(0.0, 0.7, 0.0), vec3(-0.2, 0.9, -0.2), vec3(0.1, 0.3, -0.3)];
    let worst = worst_disagreement(
        robot().as_ref(),
        bake,
        view,
        FRAC_PI_2,
        Sphere::new(0.4).into(),
        &places,
    );
    assert!(worst < 0.02, "{worst}");
}
