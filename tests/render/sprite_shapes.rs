//! Sprites that are pictures of floors, walls and boxes, beside Bevy's meshes of those solids.

use bevy::{
    core_pipeline::prepass::{DepthPrepass, MotionVectorPrepass, NormalPrepass},
    picking::{
        hover::HoverMap,
        pointer::{Location, PointerId, PointerLocation},
    },
    prelude::*,
};
use bevy_phigs::prelude::*;

use crate::{
    openings::families,
    picture::Picture,
    render_test::{LIMIT, RenderTest, SIZE, pixel, unlit},
    see_through::{FLOOR, RED, WALL, hero, share, solid},
    sprite_looks::plain,
    sprites::image,
};

pub const WHITE: Vec3 = Vec3::splat(255.0);

/// The material that a lit sprite is shaded as.
pub fn matte() -> StandardMaterial {
    StandardMaterial { perceptual_roughness: 1.0, reflectance: 0.0, ..default() }
}

pub fn sun() -> impl Bundle {
    let light = DirectionalLight { illuminance: 2500.0, shadow_maps_enabled: true, ..default() };
    (light, Transform::default().looking_to(vec3(-0.8, -1.0, 0.45), Vec3::Y))
}

/// A sprite of a box in one colour, as Bevy's mesh of it is drawn under `view` at 16 pixels to a unit.
fn picture_of_box(test: &mut RenderTest, view: ViewSpec, size: Vec3, color: Vec3) -> WorldSprite {
    let mesh = test.add(Cuboid::from_size(size), unlit(color), Vec3::Y * size.y / 2.0).id();
    let picture = test.show(view.with_height(16.0), ());
    test.world().despawn(mesh);
    let image = image(test, SIZE, |at| Some(picture.at(at.as_vec2())).filter(|&it| it == color));
    WorldSprite::new(image).with_pivot(Vec2::splat(0.5))
}

#[test]
fn under_its_own_view_every_shape_is_the_artists_picture_texel_for_texel() {
    let mut test = RenderTest::new();
    let color = |at: UVec2| {
        (at.x * 3 + at.y * 5 % 7 != 40).then(|| (at * 7 + 3).extend(at.x % 2 * 255).as_vec3())
    };
    let (size, corner) = (uvec2(32, 36), vec2(96.0, 74.0));
    let art = WorldSprite::new(image(&mut test, size, color))
        .with_pivot(vec2(0.5, 0.25))
        .with_unlit(true);
    test.add(Plane3d::new(Vec3::Y, Vec2::splat(50.0)), solid(FLOOR), Vec3::ZERO);
    for view in [ViewSpec::pixel_dimetric(), ViewSpec::three_quarter(), ViewSpec::cabinet()] {
        for (shape, is_flipped) in [
            (SpriteShape::upright(), false),
            (SpriteShape::floor(view), false),
            (SpriteShape::wall(view, Vec3::X), true),
            (SpriteShape::wall(view, Vec3::Z), false),
            (SpriteShape::cuboid(view, vec3(0.8, 0.9, 0.6)), true),
        ] {
            let sprite = art
                .clone()
                .with_shape(shape.clone())
                .with_flip_x(is_flipped)
                .with_flip_y(is_flipped);
            let sprite = test.world().spawn(sprite).id();
            let picture = test.show(
                view.with_height(8.0),
                (Msaa::Sample4, DepthPrepass, NormalPrepass, MotionVectorPrepass),
            );
            test.world().despawn(sprite);
            let expected = Picture::from_fn(SIZE, |at| {
                let texel = ((at - corner) / 2.0).floor().as_ivec2().as_uvec2();
                let texel = Some(texel).filter(|it| it.cmplt(size).all());
                texel
                    .and_then(|it| color(if is_flipped { size - 1 - it } else { it }))
                    .unwrap_or(FLOOR)
            });
            picture.keep("texel for texel");
            let wrong =
                expected.iter().filter(|&(at, color)| !picture.at(at).abs_diff_eq(color, 1.0));
            assert_eq!(wrong.count(), 0, "{shape:?}");
        }
    }
}

#[test]
fn a_picture_of_a_box_or_a_long_wall_is_sorted_lit_and_shaded_as_the_solid_is() {
    let mut test = RenderTest::new();
    let drawn_for = ViewSpec::pixel_dimetric();
    let solids = [
        (
            vec3(3.0, 2.5, 2.0),
            vec3(0.0, 0.0, 3.0),
            SpriteShape::cuboid(drawn_for, vec3(3.0, 2.5, 2.0)),
        ),
        (vec3(9.0, 2.0, 0.001), vec3(0.0, 0.0, -1.5), SpriteShape::wall(drawn_for, Vec3::X)),
        (vec3(3.0, 0.001, 3.0), vec3(-4.0, 1.0, 3.0), SpriteShape::floor(drawn_for)),
    ];
    let sprites = solids.clone().map(|(size, _, shape)| {
        picture_of_box(&mut test, drawn_for, size, WHITE).with_shape(shape)
    });
    test.add(
        Plane3d::new(Vec3::Y, Vec2::splat(50.0)),
        StandardMaterial { base_color: Color::srgb(0.3, 0.6, 0.3), ..matte() },
        Vec3::ZERO,
    );
    test.world().spawn(sun());
    // One ball is behind the wall's near end, one is before its far end, and one is half in the box.
    for at in [vec3(3.0, 0.8, -2.4), vec3(-3.5, 0.8, -0.6), vec3(1.5, 2.5, 3.5)] {
        test.add(Sphere::new(0.8), unlit(RED), at);
    }
    let views = || {
        [("its own", drawn_for)]
            .into_iter()
            .chain(families())
            .map(|(name, view)| (name, view.with_height(13.0)))
    };

    let meshes = solids.clone().map(|(size, at, _)| {
        test.add(Cuboid::from_size(size), matte(), at + Vec3::Y * size.y / 2.0).id()
    });
    let references: Vec<_> = views().map(|(_, view)| test.show(view, ())).collect();
    assert!(meshes.into_iter().all(|mesh| test.world().despawn(mesh)));
    for (sprite, (_, at, _)) in sprites.into_iter().zip(solids) {
        test.world().spawn((sprite, Transform::from_translation(at)));
    }
    for ((name, view), reference) in views().zip(references) {
        let picture = test.show(view, ());
        picture.keep(&format!("solids {name}"));
        reference.keep(&format!("solids {name} reference"));
        assert!(picture.mismatch(&reference) < LIMIT, "{name}: {}", picture.mismatch(&reference));
    }
}

#[test]
fn of_two_floors_in_one_plane_the_higher_order_or_the_child_shows_and_a_figure_stands_on_them() {
    let mut test = RenderTest::new();
    let floor = |test: &mut RenderTest, size, color| {
        plain(test, UVec2::splat(size), color)
            .with_pivot(Vec2::splat(0.5))
            .with_shape(SpriteShape::floor(ViewSpec::three_quarter()))
    };
    let (tile, rug) = (floor(&mut test, 48, FLOOR), floor(&mut test, 16, WALL));
    let figure = plain(&mut test, uvec2(8, 16), RED);
    test.world().spawn((tile.clone(), Transform::from_xyz(-2.0, 0.0, 0.0)));
    test.world().spawn((rug.clone().with_order(1), Transform::from_xyz(-2.0, 0.0, -0.5)));
    test.world().spawn((tile, Transform::from_xyz(2.0, 0.0, 0.0), children![rug.clone()]));
    // A floor that is a figure's child, as a marker is, is no layer of it.
    test.world().spawn((figure, Transform::from_xyz(0.0, 0.0, 2.5), children![rug]));
    for (name, view) in families() {
        let view = view.with_height(9.0);
        let picture = test.show(view, Msaa::Sample4);
        let at = |point: Vec3, up: f32| picture.at(pixel(view, point, SIZE) - Vec2::Y * up);
        let found =
            [at(vec3(-2.0, 0.0, -0.5), 0.0), at(Vec3::X * 2.0, 0.0), at(Vec3::Z * 2.5, 2.0)];
        assert_eq!(found, [WALL, WALL, RED], "{name}");
    }
}

#[test]
fn a_normal_map_lights_a_sprite_as_a_plane_with_that_normal_is_lit() {
    let mut test = RenderTest::new();
    test.world().spawn(sun()).get_mut::<DirectionalLight>().unwrap().shadow_maps_enabled = false;
    let view = ViewSpec::isometric().with_height(8.0);
    let axes = Mat3::from_mat4(view.matrices().unwrap().world_from_vrc());
    let local = vec3(0.48, 0.36, 0.8);
    let map = image(&mut test, UVec2::splat(32), |_| Some(local * 127.5 + 128.0));
    let sprite = plain(&mut test, UVec2::splat(32), WHITE)
        .with_unlit(false)
        .with_pivot(Vec2::splat(0.5))
        .with_normal_map(map);
    for mirror in [1.0, -1.0] {
        let plane = test
            .add(
                Plane3d::new(axes * local.with_x(local.x * mirror), Vec2::ONE),
                matte(),
                Vec3::ZERO,
            )
            .id();
        let expected = test.show(view, ()).at(SIZE.as_vec2() / 2.0);
        test.world().despawn(plane);
        for shape in [SpriteShape::upright(), SpriteShape::floor(view)] {
            let entity =
                test.world().spawn(sprite.clone().with_shape(shape).with_flip_x(mirror < 0.0)).id();
            let found = test.show(view, ()).at(SIZE.as_vec2() / 2.0);
            assert!(found.abs_diff_eq(expected, 3.0), "{mirror}: {found} is not {expected}");
            test.world().despawn(entity);
        }
    }
}

#[test]
fn a_sprite_of_any_shape_is_picked_only_where_it_is_opaque() {
    let mut test = RenderTest::with((PhigsPlugin, MeshPickingPlugin));
    let view = ViewSpec::pixel_dimetric().with_height(16.0);
    let has_hole = |at: UVec2| (at.min_element() < 24 || at.max_element() > 40).then_some(WHITE);
    let ring =
        WorldSprite::new(image(&mut test, UVec2::splat(64), has_hole)).with_pivot(Vec2::splat(0.5));
    test.camera(PhigsCamera::new(view));
    let (pointer, target) = (PointerId::Touch(7), test.offscreen.target().normalize(None).unwrap());
    let entity = test.world().spawn((ring.clone(), Pickable::default())).id();
    for shape in [
        None,
        Some(SpriteShape::floor(view)),
        Some(SpriteShape::upright()),
        Some(SpriteShape::cuboid(view, Vec3::ONE)),
    ] {
        test.world().get_mut::<WorldSprite>(entity).unwrap().set_shape(shape.clone());
        (0..2).for_each(|_| test.offscreen.settle());
        let hits = [vec2(128.0, 128.0), vec2(150.0, 110.0), vec2(170.0, 110.0)].map(|position| {
            let location = PointerLocation::new(Location { target: target.clone(), position });
            let finger = test.world().spawn((pointer, location)).id();
            test.world().run_schedule(PreUpdate);
            let hit = test.world().resource::<HoverMap>()[&pointer]
                .get(&entity)
                .and_then(|hit| hit.position);
            test.world().despawn(finger);
            hit
        });
        assert_eq!(hits.map(|hit| hit.is_some()), [false, true, false], "{shape:?}");
        assert!(shape != Some(SpriteShape::floor(view)) || hits[1].unwrap().y.abs() < 0.01);
    }
}

#[test]
fn a_wall_opens_for_the_hero_and_the_floor_that_he_stands_on_does_not() {
    let mut test = RenderTest::new();
    let drawn_for = ViewSpec::pixel_dimetric();
    let wall = picture_of_box(&mut test, drawn_for, vec3(12.0, 4.0, 0.001), WALL)
        .with_shape(SpriteShape::wall(drawn_for, Vec3::X));
    let floor = plain(&mut test, UVec2::splat(512), FLOOR).with_pivot(Vec2::splat(0.5));
    test.world().spawn((floor.with_shape(SpriteShape::floor(drawn_for)), Occluder));
    let hero = hero(&mut test, Vec3::ZERO);
    let wall = test.world().spawn((wall.with_unlit(true), Occluder)).id();
    for (name, view) in families() {
        test.world().entity_mut(wall).insert(Transform::from_xyz(0.0, 0.0, -20.0));
        let whole = test.show(view, ());
        test.world().entity_mut(wall).insert(Transform::from_xyz(0.0, 0.0, 0.8));
        let (hidden, opened) = (test.show(view, ()), test.show(view, SeeThrough::new([hero])));
        opened.keep(&format!("shaped opening {name}"));
        assert!(share(&hidden, &whole, RED) < 0.1 && share(&opened, &whole, RED) > 0.98, "{name}");
        assert!(
            whole.iter().all(|(at, color)| color != FLOOR || opened.at(at) != Vec3::ZERO),
            "{name}"
        );
    }
}

#[test]
fn a_hidden_box_has_a_silhouette_and_a_roof_of_one_fades() {
    let mut test = RenderTest::new();
    let (view, size) = (ViewSpec::pixel_dimetric().with_height(16.0), vec3(3.0, 1.0, 3.0));
    let slab = picture_of_box(&mut test, view, size, WALL).with_unlit(true);
    let slab = test
        .world()
        .spawn((
            slab.with_shape(SpriteShape::cuboid(view, size)),
            Transform::from_xyz(0.0, 2.0, 0.0),
        ))
        .id();
    let whole = test.show(view, ());
    let screen = test.add(Cuboid::new(40.0, 40.0, 0.1), solid(FLOOR), Vec3::Z * 4.0).id();
    test.world().entity_mut(slab).insert(Silhouette::new(Color::srgb(0.0, 0.0, 1.0)));
    assert!(share(&test.show(view, ()), &whole, WALL) == 1.0 && test.world().despawn(screen));

    test.world().entity_mut(slab).remove::<Silhouette>().insert(Roof::default());
    for (x, left) in [(0.0, 0.0), (-5.0, 1.0)] {
        let hero = hero(&mut test, Vec3::X * x);
        assert_eq!(share(&test.show(view, SeeThrough::new([hero])), &whole, WALL), left, "{x}");
        test.world().despawn(hero);
    }
}
