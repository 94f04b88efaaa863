//! The other ways to open: fading as a whole, knee-high walls, edges, and a wider reach.

use bevy::prelude::*;
use bevy_phigs::prelude::*;

use crate::{
    openings::{families, toward},
    picture::Picture,
    render_test::{RenderTest, SIZE, pixel, unlit},
    see_through::{BEHIND, FLOOR, MIDDLE, RED, WALL, block, hero, share, solid},
    sprites::image,
    storeys::{GROUND, house, level, place, views, wait, walls},
};

#[test]
fn a_tree_that_hides_the_hero_fades_as_a_whole_and_its_neighbour_stays() {
    let view = ViewSpec::three_quarter().with_height(14.0);
    let mut test = RenderTest::new();
    let hero = hero(&mut test, Vec3::X * 9.0);
    let picture =
        WorldSprite::new(image(&mut test, uvec2(32, 96), |_| Some(BEHIND))).with_unlit(true);
    let sprite = (picture, CutStyle::Fade, Transform::from_xyz(-4.0, 0.0, 2.0));
    let mut trees = vec![(test.world().spawn(sprite).id(), -4.0, BEHIND)];
    let material = MeshMaterial3d(test.world().add_asset::<StandardMaterial>(solid(WALL)));
    for x in [0.0, 3.0] {
        let tree = test
            .world()
            .spawn((CutStyle::Fade, Transform::from_xyz(x, 0.0, 2.0), Visibility::default()))
            .id();
        for (radius, height) in [(1.2, 2.0), (0.7, 5.0)] {
            test.add(Sphere::new(radius), solid(WALL), Vec3::Y * height)
                .insert((material.clone(), ChildOf(tree)));
        }
        trees.push((tree, x, WALL));
    }
    let camera = test.camera((PhigsCamera::new(view), SeeThrough::new([hero])));
    let whole = test.capture();
    for &(tree, x, color) in &trees[..2] {
        place(&mut test, hero, Vec3::X * x);
        let mut shown = || share(&Picture::new(&test.offscreen.capture_next()), &whole, color);
        let shares: Vec<_> = (0..18).map(|_| shown()).collect();
        assert!(
            shares.windows(2).all(|pair| (0.0..0.25).contains(&(pair[0] - pair[1]))),
            "{shares:?}"
        );
        let faded = test.capture();
        test.world().entity_mut(tree).insert(Visibility::Hidden);
        test.world().entity_mut(camera).remove::<SeeThrough>();
        assert!(faded == test.capture());

        test.world().entity_mut(tree).insert(Visibility::Inherited);
        test.world().entity_mut(camera).insert(SeeThrough::new([hero]));
        wait(&mut test, 2);
        place(&mut test, hero, Vec3::X * 9.0);
        let mut shown = || share(&Picture::new(&test.offscreen.capture_next()), &whole, color);
        let shares: Vec<_> = (0..42).map(|_| shown()).collect();
        assert!(shares.is_sorted() && test.capture() == whole, "{shares:?}");
    }
}

#[test]
fn the_walls_before_the_room_go_down_to_the_knee_and_those_behind_it_stay() {
    let mut test = RenderTest::new();
    let hero = hero(&mut test, vec3(3.5, 0.0, 2.8));
    let room = [walls(0.0), vec![GROUND]].concat();
    for (name, view) in views() {
        let toward = toward(view);
        let is_before = |(min, max): (Vec3, Vec3)| {
            min.z > 3.0 || min.x * toward.x > 0.5 && max.x * toward.x > 0.5 && max.z - min.z > 7.0
        };
        let top = |min, max: Vec3| if is_before((min, max)) { max.y.min(0.54) } else { max.y };
        let low = room.iter().map(|&(min, max, color)| (min, max.with_y(top(min, max)), color));
        let by_hand = level(&mut test, &Vec::from_iter(low.filter(|it| it.0.y < it.1.y)), false);
        let expected = test.show(view, ());
        test.world().despawn(by_hand);
        for is_joined in [false, true] {
            let level = level(&mut test, &room, is_joined);
            test.world().entity_mut(level).insert(CutStyle::KneeHigh);
            let picture = test.show(view, SeeThrough::new([hero]));
            picture.keep(&format!("knee high {name} {is_joined}"));
            let shares = [FLOOR, RED, WALL].map(|color| share(&picture, &expected, color));
            assert!(shares.iter().all(|&share| share > 0.9), "{name} {is_joined}: {shares:?}");
            // No floor shows inside a wall.
            assert!(share(&expected, &picture, FLOOR) > 0.98, "{name} {is_joined}");
            test.world().despawn(level);
        }
    }
}

#[test]
fn a_style_that_is_given_indoors_leaves_no_top_of_a_wall_in_the_air() {
    let (mut test, view) = (RenderTest::new(), ViewSpec::military().with_height(20.0));
    let (hero, house) = (hero(&mut test, Vec3::ZERO), level(&mut test, &house(), false));
    let camera = test.camera((PhigsCamera::new(view), SeeThrough::new([hero])));
    let high = test.capture();
    test.world().entity_mut(house).insert(CutStyle::KneeHigh);
    wait(&mut test, 20);
    let low = test.capture();
    test.world().despawn(camera);
    assert!(low != high && low == test.show(view, SeeThrough::new([hero])));
}

#[test]
fn an_opening_has_the_edge_that_the_game_asks_for() {
    let mut test = RenderTest::new();
    let (hero, view) = (
        hero(&mut test, Vec3::ZERO),
        ViewSpec::elevation(Side::Front).with_height(5.0).centered_on(MIDDLE),
    );
    let wall = block(&mut test, vec3(30.0, 9.0, 0.3), vec3(0.0, 2.0, 2.0), WALL);
    let show =
        |test: &mut RenderTest, edge| test.show(view, SeeThrough::new([hero]).with_edge(edge));
    // The number of times that the colour changes from the middle to the side.
    let changes = |picture: &Picture| {
        (128..255)
            .filter(|&x| {
                picture.at(vec2(x as f32, 128.0)) != picture.at(vec2(x as f32 + 1.0, 128.0))
            })
            .count()
    };
    let (hard, soft) = (show(&mut test, default()), show(&mut test, OpeningEdge::Soft));
    soft.keep("a soft edge");
    assert!(changes(&hard) == 2 && changes(&soft) > 4, "{} {}", changes(&hard), changes(&soft));

    let rim = OpeningEdge::Rim(unlit(BEHIND).base_color);
    let on_mesh = show(&mut test, rim);
    on_mesh.keep("a coloured rim");
    test.world().despawn(wall);
    let sprite =
        WorldSprite::new(image(&mut test, uvec2(128, 128), |_| Some(WALL))).with_unlit(true);
    test.world().spawn((sprite, Occluder, Transform::from_xyz(0.0, -3.0, 2.0)));
    for picture in [on_mesh, show(&mut test, rim)] {
        let (ring, body) = (picture.extent_of(BEHIND).unwrap(), picture.extent_of(RED).unwrap());
        assert!(
            changes(&picture) == 3
                && ring.union(body) == ring
                && share(&picture, &hard, RED) == 1.0
        );
    }
}

#[test]
fn an_enemy_within_reach_shows_and_the_wall_behind_them_stays() {
    let mut test = RenderTest::new();
    block(&mut test, vec3(40.0, 1.0, 40.0), Vec3::Y * -0.5, FLOOR);
    block(&mut test, vec3(30.0, 2.0, 0.3), vec3(0.0, 1.0, -1.2), Vec3::splat(128.0));
    let hero = hero(&mut test, Vec3::ZERO);
    test.add(Capsule3d::new(0.4, 1.0), unlit(BEHIND), MIDDLE + Vec3::X * 2.0);
    for (name, view) in families().map(|(name, view)| (name, view.with_height(12.0))) {
        let open = test.show(view, ());
        let wall = block(&mut test, vec3(30.0, 6.0, 0.3), vec3(0.0, 3.0, 1.5), WALL);
        let [narrow, wide] =
            [0.0, 2.5].map(|it| test.show(view, SeeThrough::new([hero]).with_reach(it)));
        wide.keep(&format!("reach {name}"));
        assert!(
            share(&narrow, &open, BEHIND) < 0.5 && share(&wide, &open, BEHIND) > 0.95,
            "{name}"
        );
        let behind = pixel(view, vec3(1.0, 1.0, -1.05), SIZE);
        assert!(share(&wide, &open, RED) > 0.95 && wide.at(behind) == open.at(behind), "{name}");
        test.world().despawn(wall);
    }
}
