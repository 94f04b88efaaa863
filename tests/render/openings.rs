//! What an opening cuts, and what it leaves, in levels like those of real kits.

use bevy::{asset::RenderAssetUsages, camera::visibility::VisibilityRange, prelude::*};
use bevy_phigs::prelude::*;

use crate::{
    picture::Picture,
    render_test::{RenderTest, SIZE, ground_at, pixel, unlit, usual},
    see_through::{BEHIND, FLOOR, MIDDLE, RED, WALL, block, hero, share, solid},
    sprites::image,
};

/// One view of each family, from the side of +z.
pub fn families() -> impl Iterator<Item = (&'static str, ViewSpec)> {
    let names = ["isometric", "cabinet", "military", "three_quarter", "three_point"];
    let views = ViewSpec::presets().filter(move |(name, _)| names.contains(name));
    let views = usual(&["isometric", "cabinet", "three_point"], views);
    views.map(|(name, view)| (name, view.with_height(7.0).centered_on(MIDDLE)))
}

pub fn toward(view: ViewSpec) -> Vec3 {
    -view.matrices().unwrap().projector(Vec2::splat(0.5)).1
}

/// One mesh of boxes, each given by its size and its centre.
pub fn joined(boxes: &[(Vec3, Vec3)]) -> Mesh {
    let mut all =
        boxes.iter().map(|&(size, at)| Mesh::from(Cuboid::from_size(size)).translated_by(at));
    let mut mesh = all.next().unwrap();
    all.for_each(|other| mesh.merge(&other).unwrap());
    mesh
}

fn occluder(test: &mut RenderTest, mesh: Mesh, color: Vec3) -> Entity {
    test.add(mesh, solid(color), Vec3::ZERO).insert(Occluder).id()
}

/// The picture without `SeeThrough`, and with it.
fn closed_and_cut(test: &mut RenderTest, name: &str, view: ViewSpec, hero: Entity) -> [Picture; 2] {
    let pictures = [test.show(view, ()), test.show(view, SeeThrough::new([hero]))];
    pictures[1].keep(name);
    pictures
}

fn changed<'a>([closed, cut]: &'a [Picture; 2]) -> impl Iterator<Item = (Vec2, Vec3)> + 'a {
    closed.iter().filter(|(at, color)| cut.at(*at) != *color)
}

#[test]
fn the_ground_stays_whole_under_a_hero_whose_sword_is_in_it() {
    let mut test = RenderTest::new();
    let hero = hero(&mut test, Vec3::ZERO);
    test.add(Cuboid::new(0.1, 1.6, 0.1), unlit(RED), vec3(0.55, -0.6, 0.0)).insert(ChildOf(hero));
    let alone: Vec<_> = families().map(|(_, view)| test.show(view, ())).collect();
    block(&mut test, vec3(12.0, 8.0, 0.5), vec3(0.0, 2.0, 1.1), WALL);
    let tiles = (0..400).map(|i| {
        (
            vec3(0.6, 0.1 + 0.02 * (i % 3) as f32, 0.6),
            vec3((i % 20) as f32 * 0.6 - 6.0, -0.05, (i / 20) as f32 * 0.6 - 6.0),
        )
    });
    let stairs =
        (-12..12).map(|i| (vec3(0.4, 4.0, 12.0), vec3(i as f32 * 0.4, i as f32 * 0.15 - 2.0, 0.0)));
    let slope = Plane3d::new(vec3(-0.3, 1.0, 0.2), Vec2::splat(8.0)).into();
    for (kind, ground) in [
        ("tiles", joined(&tiles.collect::<Vec<_>>())),
        ("stairs", joined(&stairs.collect::<Vec<_>>())),
        ("slope", slope),
    ] {
        let ground = occluder(&mut test, ground, FLOOR);
        for ((name, view), alone) in families().zip(&alone) {
            let [_, cut] = closed_and_cut(&mut test, &format!("ground {kind} {name}"), view, hero);
            test.world().entity_mut(ground).remove::<Occluder>();
            let uncut_ground = test.show(view, SeeThrough::new([hero]));
            test.world().entity_mut(ground).insert(Occluder);
            assert!(cut == uncut_ground, "{kind} is cut under {name}");
            assert!(
                share(&cut, alone, RED) > 0.85,
                "{kind} under {name}: {}",
                share(&cut, alone, RED)
            );
        }
        test.world().despawn(ground);
    }
}

#[test]
fn only_the_part_of_a_joined_mesh_that_hides_the_hero_opens() {
    let mut test = RenderTest::new();
    let hero = hero(&mut test, Vec3::ZERO);
    for (name, view) in families() {
        let (near, alone) = (toward(view).with_y(0.0).normalize(), test.show(view, ()));
        let floor = (vec3(30.0, 1.0, 30.0), Vec3::Y * -0.5);
        let pillar = (vec3(0.2, 3.0, 0.2), Vec3::Y.cross(near) * 0.72 + near * 0.2 + Vec3::Y * 1.5);
        let (tower, block) = ((vec3(2.0, 9.0, 2.0), near * -6.0), (Vec3::splat(0.6), near * 7.0));
        let level = occluder(&mut test, joined(&[floor, pillar, tower, block]), WALL);
        let in_full_view = closed_and_cut(&mut test, &format!("joined {name}"), view, hero);
        assert_eq!(
            (share(&in_full_view[0], &alone, RED), changed(&in_full_view).count()),
            (1.0, 0),
            "{name}"
        );
        test.world().despawn(level);

        // The pillar is within the opening that a screen gets, and stays whole.
        let parts =
            [joined(&[floor]), joined(&[pillar])].map(|mesh| occluder(&mut test, mesh, WALL));
        test.world().entity_mut(parts[0]).insert(Visibility::Hidden);
        let pillar_alone = test.show(view, ());
        parts.into_iter().for_each(|part| assert!(test.world().despawn(part)));
        let screen = (Vec3::splat(1.0), MIDDLE + toward(view) * 4.0);
        let level = occluder(&mut test, joined(&[pillar, screen]), WALL);
        let [closed, cut] = closed_and_cut(&mut test, &format!("joined screen {name}"), view, hero);
        assert!(share(&closed, &alone, RED) < 0.7 && share(&cut, &alone, RED) == 1.0, "{name}");
        assert_eq!(share(&cut, &pillar_alone, WALL), 1.0, "{name}");
        test.world().despawn(level);
    }
}

#[test]
fn what_is_not_drawn_neither_widens_an_opening_nor_causes_one() {
    let mut test = RenderTest::new();
    let hero = hero(&mut test, Vec3::ZERO);
    let view = ViewSpec::isometric().with_height(7.0).centered_on(MIDDLE);
    let wall = block(&mut test, vec3(30.0, 20.0, 0.3), vec3(0.0, 4.5, 3.0), WALL);
    let expected = test.show(view, SeeThrough::new([hero]));
    let ring = || Torus::new(3.9, 4.0);
    let clear = StandardMaterial::from(Color::NONE);
    test.add(ring(), unlit(RED), Vec3::ZERO).insert((ChildOf(hero), Visibility::Hidden));
    test.add(ring(), unlit(RED), Vec3::ZERO)
        .insert((ChildOf(hero), VisibilityRange::abrupt(0.0, 0.1)));
    test.add(ring(), unlit(RED), Vec3::ZERO)
        .insert(ChildOf(hero))
        .remove::<MeshMaterial3d<StandardMaterial>>();
    test.add(ring(), clear, Vec3::ZERO).insert(ChildOf(hero));
    assert!(test.show(view, SeeThrough::new([hero])) == expected);

    // A wall that is seen from its back is not drawn, and the fence that it touches hides nothing.
    test.world().despawn(wall);
    test.add(Plane3d::new(-Vec3::Z, Vec2::splat(5.0)), solid(WALL), Vec3::Z).insert(Occluder);
    block(&mut test, vec3(9.0, 0.15, 0.1), vec3(0.0, 0.0, 1.0), BEHIND);
    assert_eq!(changed(&closed_and_cut(&mut test, "back of a wall", view, hero)).count(), 0);
}

#[test]
fn a_hero_who_shows_through_clear_texels_or_glass_opens_nothing() {
    let mut test = RenderTest::new();
    let hero = hero(&mut test, Vec3::ZERO);
    // The middle of this texture is clear, like an archway that is painted on a quad.
    let frame = |at: UVec2| (at.min_element() < 3 || at.max_element() > 28).then_some(WALL);
    let base_color_texture = Some(image(&mut test, uvec2(32, 32), frame));
    let archway = StandardMaterial {
        base_color_texture,
        alpha_mode: AlphaMode::Mask(0.5),
        ..unlit(Vec3::splat(255.0))
    };
    let moved = bevy::math::Affine2::from_scale(Vec2::splat(0.05));
    let only_frame = StandardMaterial { uv_transform: moved, ..archway.clone() };
    let glass = |alpha| StandardMaterial::from(Color::srgba(0.2, 0.4, 1.0, alpha));
    for (kind, material, hides) in [
        ("archway", archway, false),
        ("frame", only_frame, true),
        ("glass", glass(0.2), false),
        ("dark glass", glass(0.9), true),
    ] {
        let quad = test.add(Rectangle::new(9.0, 9.0), material, Vec3::ZERO).insert(Occluder).id();
        for (name, view) in families() {
            let facing = Transform::from_translation(MIDDLE + toward(view) * 2.5)
                .looking_to(-toward(view), Vec3::Y);
            test.world().entity_mut(quad).insert(facing);
            let pictures = closed_and_cut(&mut test, &format!("{kind} {name}"), view, hero);
            assert_eq!(changed(&pictures).count() > 0, hides, "{kind} under {name}");
        }
        test.world().despawn(quad);
    }
}

#[test]
fn the_opening_fits_a_hero_of_any_size() {
    let mut test = RenderTest::new();
    for scale in [0.05, 1.0, 60.0] {
        let hero = hero(&mut test, Vec3::ZERO);
        test.world()
            .entity_mut(hero)
            .insert(Transform::from_translation(MIDDLE * scale).with_scale(Vec3::splat(scale)));
        let view = ViewSpec::isometric().with_height(7.0 * scale).centered_on(MIDDLE * scale);
        let alone = test.show(view, ());
        // Its vertices are kept only on the GPU, as those of a large level often are.
        let mut wall = joined(&[(vec3(30.0, 20.0, 0.3) * scale, vec3(0.0, 4.5, 3.0) * scale)]);
        wall.asset_usage = RenderAssetUsages::RENDER_WORLD;
        let wall = occluder(&mut test, wall, WALL);
        let pictures = closed_and_cut(&mut test, &format!("fit {scale}"), view, hero);
        let area = alone.iter().filter(|(_, color)| *color == RED).count();
        let opened = changed(&pictures).count();
        assert!(
            share(&pictures[1], &alone, RED) == 1.0 && opened < 3 * area,
            "{scale}: {opened} for {area}"
        );
        [hero, wall].into_iter().for_each(|entity| assert!(test.world().despawn(entity)));
    }
}

#[test]
fn a_thick_wall_with_no_bottom_is_cut_to_a_solid_face() {
    let mut test = RenderTest::new();
    let hero = hero(&mut test, Vec3::ZERO);
    // The floor ends half-way under the wall, and the wall has only its sides and its top.
    block(&mut test, vec3(30.0, 0.2, 10.0), vec3(0.0, -0.1, -4.2), FLOOR);
    let mut wall = joined(&[(vec3(30.0, 6.0, 1.2), vec3(0.0, 3.0, 1.05))]);
    let without_bottom = wall.indices().unwrap().iter().take(30).map(|index| index as u32);
    wall.insert_indices(bevy::mesh::Indices::U32(without_bottom.collect()));
    let wall = occluder(&mut test, wall, WALL);
    for (name, view) in families() {
        let pictures = closed_and_cut(&mut test, &format!("solid {name}"), view, hero);
        assert_eq!(pictures[1].at(pixel(view, MIDDLE, SIZE)), RED, "{name}");
        for (at, _) in changed(&pictures).filter(|(at, _)| pictures[1].at(*at) != RED) {
            assert!(
                pictures[1].at(at) == FLOOR && ground_at(view, at).z < 0.55,
                "{name}: {at} looks into the wall"
            );
        }
    }

    // A lit wall shows its thickness as a darker rim.
    let white = MeshMaterial3d::<StandardMaterial>(test.world().add_asset(Color::WHITE));
    test.world().entity_mut(wall).insert(white);
    test.world().resource_mut::<GlobalAmbientLight>().brightness = 800.0;
    let [closed, cut] = closed_and_cut(&mut test, "rim", families().next().unwrap().1, hero);
    let row: Vec<_> = (128..256).map(|x| cut.at(vec2(x as f32, 128.0))).collect();
    let face = closed.at(vec2(250.0, 128.0));
    let rim =
        row.iter().filter(|color| color.x == color.z && (20.0..0.7 * face.x).contains(&color.x));
    assert!(rim.count() >= 2 && row[127] == face, "{row:?}");
}

#[test]
fn a_sprite_opens_only_where_its_own_texels_hide_the_hero() {
    let mut test = RenderTest::new();
    let hero = hero(&mut test, Vec3::ZERO);
    // The left half of the tree is clear.
    let tree = image(&mut test, uvec2(96, 96), |at| (at.x >= 48).then_some(WALL));
    let tree = test.world().spawn((WorldSprite::new(tree).with_unlit(true), Occluder)).id();
    for (name, view) in families() {
        let (near, right) =
            (toward(view).with_y(0.0).normalize(), view.vup().cross(view.vpn()).normalize());
        let mut place = |at: Vec3| {
            test.world().entity_mut(tree).insert(Transform::from_translation(at));
            closed_and_cut(&mut test, &format!("tree {name}"), view, hero)
        };
        let behind = place(-near - right);
        let beside = place(near + right * 0.65);
        let [closed, cut] = place(near - right);
        assert_eq!((changed(&behind).count(), changed(&beside).count()), (0, 0), "{name}");
        assert!(
            share(&closed, &behind[0], RED) < 0.1 && share(&cut, &behind[0], RED) == 1.0,
            "{name}"
        );
        assert!(share(&cut, &closed, WALL) > 0.4, "{name}");
    }
}

#[test]
fn a_swinging_limb_and_a_blinking_hero_do_not_make_a_wall_pulse() {
    let mut test = RenderTest::new();
    let hero = hero(&mut test, Vec3::ZERO);
    let arm = test
        .add(Cuboid::new(0.8, 0.25, 0.25), unlit(RED), Vec3::X * 0.7)
        .insert(ChildOf(hero))
        .id();
    block(&mut test, vec3(4.0, 6.0, 0.3), vec3(2.55, 3.0, 1.0), WALL);
    let view = ViewSpec::elevation(Side::Front).with_height(7.0).centered_on(MIDDLE);
    test.camera((PhigsCamera::new(view), SeeThrough::new([hero])));
    test.offscreen.settle();
    for frame in 0..60 {
        let reach = if frame % 30 < 10 { 0.7 } else { 0.0 };
        let visibility = if frame % 8 < 4 { Visibility::Inherited } else { Visibility::Hidden };
        test.world().entity_mut(hero).insert(visibility);
        test.world().get_mut::<Transform>(arm).unwrap().translation.x = reach;
        let picture = Picture::new(&test.offscreen.capture_next());
        assert_eq!(
            picture.at(pixel(view, vec3(0.65, 1.2, 0.0), SIZE)),
            Vec3::ZERO,
            "frame {frame}"
        );
    }
}
