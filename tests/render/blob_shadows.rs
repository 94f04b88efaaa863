//! Where a blob shadow falls.

use std::f32::consts::FRAC_PI_2;

use bevy::{camera::visibility::RenderLayers, prelude::*};
use bevy_phigs::prelude::*;

use crate::{
    picture::Picture,
    render_test::{RenderTest, SIZE, pixel, unlit},
    see_through::RED,
    sprites::image,
};

const WHITE: Vec3 = Vec3::splat(255.0);

fn families() -> [ViewSpec; 4] {
    let off_axis = ViewSpec::one_point().with_prp(vec3(5.0, 12.0, 14.0));
    [ViewSpec::cabinet(), ViewSpec::three_quarter(), ViewSpec::isometric(), off_axis]
}

fn floor(test: &mut RenderTest, size: Vec3, top: Vec3) -> Entity {
    test.add(Cuboid::from_size(size), unlit(WHITE), top - Vec3::Y * size.y / 2.0).id()
}

/// The share of the light that is missing at a point of a white floor.
fn darkness(picture: &Picture, view: ViewSpec, point: Vec3) -> f32 {
    1.0 - Srgba::gamma_function(picture.at(pixel(view, point, SIZE)).y / 255.0)
}

fn next_frame(test: &mut RenderTest) -> Picture {
    Picture::new(&test.offscreen.capture_next())
}

#[test]
fn it_is_straight_under_a_mesh_or_a_sprite_in_the_frame_in_which_that_moves() {
    let mut test = RenderTest::new();
    floor(&mut test, vec3(30.0, 1.0, 30.0), Vec3::ZERO);
    let ball = test.add(Sphere::new(0.8), unlit(RED), Vec3::ZERO).id();
    let sprite = WorldSprite::new(image(&mut test, uvec2(28, 16), |_| Some(RED))).with_unlit(true);
    let sprite = test.world().spawn(sprite).id();
    for actor in [ball, sprite] {
        test.world().entity_mut(actor).insert(BlobShadow::default());
    }
    // Bevy's default MSAA is on.
    let camera = test.camera((PhigsCamera::default(), Msaa::default()));
    test.capture();
    for (step, view) in families().into_iter().enumerate() {
        test.world().get_mut::<PhigsCamera>(camera).unwrap().set_view(view);
        let feet = [vec3(-2.0, 0.0, step as f32 - 1.0), vec3(2.0, 0.0, 2.0 - step as f32)];
        for (actor, foot) in [ball, sprite].into_iter().zip(feet) {
            test.world()
                .entity_mut(actor)
                .insert(Transform::from_translation(foot + Vec3::Y * 3.0));
        }
        let picture = next_frame(&mut test);
        picture.keep(&format!("blob {step}"));
        for foot in feet {
            let dark = |offset: Vec3| darkness(&picture, view, foot + offset);
            assert!((0.45..0.7).contains(&dark(Vec3::ZERO)), "{step}: {}", dark(Vec3::ZERO));
            let [left, right] = [-0.65, 0.65].map(|x| dark(Vec3::X * x));
            assert!(
                left > 0.05 && left < dark(Vec3::ZERO) && (left - right).abs() < 0.12,
                "{left} {right}"
            );
            assert!(dark(Vec3::X * 1.3) < 0.01 && dark(Vec3::Z * 1.3) < 0.01);
        }
    }
    test.world().entity_mut(ball).insert(Visibility::Hidden);
    test.world().entity_mut(sprite).remove::<BlobShadow>();
    let is_grey = |color: Vec3| (20.0..250.0).contains(&color.x);
    let picture = next_frame(&mut test);
    assert!(picture.iter().all(|(at, color)| !is_grey(color) || picture.is_edge(at)));
}

#[test]
fn it_lies_on_a_slope_on_both_sides_of_a_step_and_only_on_top_of_a_bridge() {
    let mut test = RenderTest::new();
    floor(&mut test, vec3(30.0, 1.0, 30.0), Vec3::NEG_Y * 3.0);
    floor(&mut test, vec3(2.0, 0.4, 2.0), vec3(-3.0, 0.0, -1.0));
    floor(&mut test, vec3(2.0, 0.4, 2.0), vec3(-3.0, -0.4, 1.0));
    floor(&mut test, vec3(2.0, 0.1, 2.0), Vec3::ZERO);
    let slope = floor(&mut test, vec3(2.4, 0.001, 2.4), Vec3::X * 3.0);
    let tilt = Quat::from_rotation_x(0.5);
    test.world().get_mut::<Transform>(slope).unwrap().rotation = tilt;
    for x in [-3.0, 0.0, 3.0] {
        test.world().spawn((BlobShadow::new(0.9), Transform::from_xyz(x, 0.0, 0.0)));
    }
    let on_slope = |z: f32| Vec3::X * 3.0 + tilt * Vec3::Z * z;
    let shaded =
        [vec3(-3.0, 0.0, -0.3), vec3(-3.0, -0.4, 0.3), Vec3::ZERO, on_slope(-0.4), on_slope(0.4)];
    let camera = test.camera(PhigsCamera::default());
    test.capture();
    for (step, view) in families().into_iter().enumerate() {
        test.world().get_mut::<PhigsCamera>(camera).unwrap().set_view(view);
        let picture = next_frame(&mut test);
        picture.keep(&format!("blob steps {step}"));
        for point in shaded {
            assert!((darkness(&picture, view, point) - 0.69).abs() < 0.04, "{step}: {point}");
        }
        assert!(darkness(&picture, view, Vec3::NEG_Y * 3.0) < 0.01, "{step}");
    }
}

#[test]
fn it_keeps_to_its_actors_layers_and_to_the_cameras_up_and_is_under_glass() {
    let mut test = RenderTest::new();
    let turn = Transform::from_rotation(Quat::from_rotation_x(FRAC_PI_2));
    let world = test.world().spawn((turn, Visibility::default())).id();
    let ground = floor(&mut test, vec3(30.0, 1.0, 30.0), Vec3::ZERO);
    test.world().entity_mut(ground).insert(ChildOf(world));
    for (x, layer) in [(-3.0, 0), (0.0, 1), (3.0, 0)] {
        let at = Transform::from_xyz(x, 0.0, 0.0);
        test.world().spawn((BlobShadow::new(1.0), at, RenderLayers::layer(layer), ChildOf(world)));
    }
    let paint = StandardMaterial { alpha_mode: AlphaMode::Blend, ..unlit(WHITE) };
    test.add(Cuboid::new(1.0, 3.0, 0.01), paint, vec3(3.0, 1.0, 0.5)).insert(ChildOf(world));
    let view = ViewSpec::three_quarter();
    let picture = test.show(view, ChildOf(world));
    let found = [-3.0, 0.0, 3.0].map(|x| darkness(&picture, view, Vec3::X * x) > 0.01);
    assert_eq!(found, [true, false, false]);
}

#[test]
fn a_sprite_that_loads_late_has_one_on_a_floor_that_faces_down() {
    let mut test = RenderTest::new();
    test.add(Plane3d::new(Vec3::NEG_Y, Vec2::splat(9.0)), unlit(WHITE), Vec3::ZERO);
    let sprite = WorldSprite::default().with_unlit(true);
    let actor = (sprite, BlobShadow::default(), Transform::from_xyz(0.0, 3.0, 0.0));
    let (actor, view) = (test.world().spawn(actor).id(), ViewSpec::three_quarter());
    test.camera(PhigsCamera::new(view));
    test.capture();
    let loaded = image(&mut test, uvec2(48, 16), |_| Some(RED));
    test.world().get_mut::<WorldSprite>(actor).unwrap().set_image(loaded);
    test.offscreen.frame();
    assert!(darkness(&test.capture(), view, Vec3::X * 0.6) > 0.4);
}
