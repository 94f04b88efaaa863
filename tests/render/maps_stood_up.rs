//! Maps that stand up by themselves.

use std::path::Path;

use bevy::{
    core_pipeline::prepass::{DeferredPrepass, DepthPrepass, NormalPrepass},
    ecs::system::RunSystemOnce,
    prelude::*,
};
use bevy_phigs::prelude::*;
use bevy_phigs_tiled::{CellFace, CellTints, LayerRole, MapGrid, MapRules, TileSettings, TiledMap};
use phigs_demo::ASSETS;

use crate::{
    maps::{as_drawn, assert_agrees, layer, on_black, read, spawn, spawn_text, stored, test},
    picture::Picture,
    render_test::{RenderTest, SIZE, pixel, unlit},
    see_through::share,
};

const MAGENTA: Vec3 = vec3(255.0, 0.0, 255.0);

/// The town's middle house covers x from 12 to 19. Its front is at z = 7, and its blocked cells start at z = 4.
fn town(test: &mut RenderTest) -> (Entity, MapGrid) {
    spawn(test, &Path::new(ASSETS).join("town/town.tmx"))
}

#[test]
fn the_towns_picture_is_tileds_own_and_a_flood_leaves_only_what_stands() {
    let (mut test, tileds) = (test(), read("town.expected.png"));
    let ((_, grid), size) = (town(&mut test), tileds.size());
    let expected = Picture::from_fn(size, |at| on_black(&tileds, at));
    assert_agrees("town", &test.shoot(size, as_drawn(&grid, size)), &expected);
    let with_prepass = (as_drawn(&grid, size), Msaa::Sample4, DepthPrepass, NormalPrepass);
    assert_agrees("town with MSAA", &test.shoot(size, with_prepass), &expected);
    assert_agrees(
        "town deferred",
        &test.shoot(size, (as_drawn(&grid, size), DepthPrepass, DeferredPrepass)),
        &expected,
    );

    test.add(Plane3d::new(Vec3::Y, Vec2::splat(99.0)), unlit(MAGENTA), Vec3::Y * 0.3);
    let flooded = test.shoot(size, as_drawn(&grid, size));
    flooded.keep("town flooded");
    let is_dry = |cell: Vec2| flooded.at(cell * 16.0) != MAGENTA;
    // A roof, a window, a crown and a barrel stand. The grass, the path, the pond and a painted shadow lie.
    assert!(
        [vec2(15.5, 2.5), vec2(14.5, 5.5), vec2(10.0, 2.0), vec2(9.5, 7.3)].into_iter().all(is_dry)
    );
    assert!(
        ![vec2(15.5, 0.5), vec2(5.5, 10.0), vec2(24.5, 15.5), vec2(9.55, 3.7)]
            .into_iter()
            .any(is_dry)
    );
}

#[test]
fn no_guess_changes_the_picture_of_random_tiles_in_any_kind_of_map() {
    let mut test = test();
    for name in ["orthogonal", "isometric", "staggered", "hexagonal", "infinite"] {
        let (map, grid) = spawn(&mut test, &stored(&format!("{name}.tmx")));
        let size = grid.size_in_pixels() + 24;
        let flat = test.shoot(size, as_drawn(&grid, size));
        let layers = Vec::from_iter(
            test.world().get::<TiledMap>(map).unwrap().layers().map(|it| it.0.to_owned()),
        );
        let roles = [LayerRole::Sorted, LayerRole::Overhead, LayerRole::Plain].into_iter().cycle();
        let rules = layers.iter().zip(roles).fold(MapRules::default(), |rules, (layer, role)| {
            let is_solid = Some(role == LayerRole::Sorted);
            rules.with_role(layer, role).with_layer(layer, TileSettings { is_solid, ..default() })
        });
        test.world().get_mut::<TiledMap>(map).unwrap().set_rules(rules);
        assert_agrees(&format!("{name} stood up"), &test.shoot(size, as_drawn(&grid, size)), &flat);
        let grid = test.world().get::<MapGrid>(map).unwrap();
        assert!(grid.inferred(grid.cells()).count() > 5, "{name}");
        test.world().despawn(map);
    }
}

#[test]
fn a_house_casts_one_whole_shadow_under_a_sun_at_its_side_or_behind_it() {
    let mut test = test();
    let (map, grid) = town(&mut test);
    test.world().get_mut::<TiledMap>(map).unwrap().set_unlit(false);
    let sun = test.world().spawn(DirectionalLight { shadow_maps_enabled: true, ..default() }).id();
    let view = grid.view().with_height(14.0).centered_on(vec3(15.5, 0.0, 6.0));
    // The house is 2.5 high and as deep, so a sun at 45 degrees throws its shadow 2.5 from its walls.
    for (way, shaded, lit) in [
        (
            vec3(-1.0, -1.0, 0.0),
            [vec3(11.8, 0.0, 6.6), vec3(10.8, 0.0, 6.6), vec3(9.8, 0.0, 5.2)],
            [vec3(9.1, 0.0, 6.0), vec3(11.5, 0.0, 7.5)],
        ),
        (
            vec3(0.0, -1.0, 1.0),
            [vec3(12.3, 0.0, 7.2), vec3(15.5, 0.0, 8.2), vec3(18.7, 0.0, 9.2)],
            [vec3(15.5, 0.0, 9.9), vec3(19.4, 0.0, 8.5)],
        ),
    ] {
        test.world().entity_mut(sun).insert(Transform::default().looking_to(way, Vec3::Y));
        let mut picture = |has_shadows| {
            test.world().get_mut::<DirectionalLight>(sun).unwrap().shadow_maps_enabled =
                has_shadows;
            test.show(view, ())
        };
        let (with, without) = (picture(true), picture(false));
        with.keep(&format!("town shadow {way}"));
        let light =
            |point| with.at(pixel(view, point, SIZE)).y / without.at(pixel(view, point, SIZE)).y;
        assert!(shaded.map(light).iter().all(|&it| it < 0.5), "{way}: {:?}", shaded.map(light));
        assert!(lit.map(light).iter().all(|&it| it > 0.95), "{way}: {:?}", lit.map(light));
    }
}

#[test]
fn a_door_that_the_hero_can_stand_in_is_as_light_as_its_wall() {
    let mut test = test();
    let (map, grid) = town(&mut test);
    test.world().get_mut::<TiledMap>(map).unwrap().set_unlit(false);
    let pose = Transform::default().looking_to(vec3(1.0, -1.0, -0.5), Vec3::Y);
    let sun = test.world().spawn((DirectionalLight::default(), pose)).id();
    let view = grid.view().with_height(8.0).centered_on(vec3(15.5, 0.0, 6.0));
    test.world()
        .get_mut::<TiledMap>(map)
        .unwrap()
        .set_tile("Collision", ivec2(15, 6), None)
        .unwrap();
    let without = test.show(view, ());
    test.world().get_mut::<DirectionalLight>(sun).unwrap().shadow_maps_enabled = true;
    let with = test.show(view, ());
    for height in [0.3, 0.9, 1.6] {
        let at = pixel(view, vec3(15.5, height, 7.0), SIZE);
        assert!(with.at(at).y > 0.95 * without.at(at).y, "{height}");
    }
}

#[test]
fn the_hero_goes_behind_a_house_and_a_tree_and_they_open_for_him_under_each_family_of_view() {
    let mut test = test();
    let (_, grid) = town(&mut test);
    let hero = test.add(Capsule3d::new(0.3, 0.6), unlit(MAGENTA), Vec3::ZERO).id();
    for view in [grid.view(), ViewSpec::cabinet(), ViewSpec::isometric(), ViewSpec::three_point()] {
        let mut pictures = |feet: Vec3| {
            test.world()
                .entity_mut(hero)
                .insert(Transform::from_translation(feet + Vec3::Y * 0.62));
            let view = view.with_height(8.0).centered_on(feet);
            (test.show(view, ()), test.show(view, SeeThrough::new([hero])))
        };
        let (whole, _) = pictures(vec3(16.0, 0.0, 10.0));
        for feet in [vec3(14.5, 0.0, 3.9), vec3(9.8, 0.0, 3.4)] {
            let (plain, opened) = pictures(feet);
            opened.keep(&format!("town {:?} {feet}", view.class()));
            let shares = [plain, opened].map(|picture| share(&picture, &whole, MAGENTA));
            assert!(shares[0] < 0.85 && shares[1] > 0.95, "{:?} {feet}: {shares:?}", view.class());
        }
    }
}

#[test]
fn the_cursor_finds_a_roofs_cell_and_looks_past_the_clear_corner_of_a_crown() {
    let mut test = test();
    let (map, grid) = town(&mut test);
    let view = grid.view().with_height(12.0).centered_on(vec3(14.0, 0.0, 4.0));
    let camera = test.camera(PhigsCamera::new(view));
    let ask = |test: &mut RenderTest, point: Vec3| {
        let (at, grid) = (pixel(view, point, SIZE), grid.clone());
        let both = move |cursor: CursorQuery, view: Single<&PhigsView>| {
            [
                grid.cell_of(cursor.hit_at(camera, at, |_| true).unwrap()),
                grid.hit_under(&view, at).unwrap(),
            ]
        };
        test.world().run_system_once(both).unwrap().map(|hit| (hit.cell, hit.face))
    };
    test.world().run_system_once(|_: CursorQuery| ()).unwrap();
    let plain = test.capture();
    assert_eq!(ask(&mut test, vec3(15.5, 2.5, 5.5)), [(ivec2(15, 5), CellFace::Top); 2]);
    assert_eq!(ask(&mut test, vec3(15.5, 1.0, 7.0)), [(ivec2(15, 6), CellFace::Side); 2]);
    assert_eq!(ask(&mut test, vec3(9.2, 0.0, 1.2)), [(ivec2(9, 1), CellFace::Ground); 2]);

    let cell = ivec2(15, 8);
    test.world().entity_mut(map).insert(CellTints([(cell, Color::srgb(1.0, 0.0, 1.0))].into()));
    let (Rect { min, max }, corner) =
        (test.capture().extent_of(MAGENTA).unwrap(), vec3(15.0, 0.0, 8.0));
    assert!(
        min.abs_diff_eq(pixel(view, corner, SIZE), 1.5)
            && max.abs_diff_eq(pixel(view, corner + vec3(1.0, 0.0, 1.0), SIZE), 1.5)
    );
    test.world().entity_mut(map).remove::<CellTints>();
    assert!(test.capture() == plain);
}

#[test]
fn what_tiled_draws_later_shows_over_a_shaped_tile_a_ramp_and_an_object() {
    let mut test = test();
    let (attributes, size) = (r#"orientation="orthogonal" width="2" height="1""#, uvec2(32, 12));
    let mut picture = |body: &str| {
        let (map, grid) = spawn_text(&mut test, attributes, body);
        let picture = test.shoot(size, as_drawn(&grid, size));
        test.world().despawn(map);
        picture
    };
    let (first, second) = (layer(2, "", &[1, 2]), layer(2, "", &[2, 1]));
    let expected = picture(&(first.clone() + &second));
    assert!(expected != picture(&(second.clone() + &first)));
    let objects = |ids: [u32; 2]| {
        format!(
            r#"<objectgroup><object gid="{}" x="0" y="12"/><object gid="{}" x="16" y="12"/></objectgroup>"#,
            ids[0], ids[1]
        )
    };
    for (name, body) in [
        ("a wall", layer(2, "shape=wall_x", &[1, 2]) + &second),
        ("a box", layer(2, "height=5 elevation=3", &[1, 2]) + &second),
        ("a ramp", layer(2, "shape=ramp rises=east height=6", &[1, 2]) + &second),
        ("an object", objects([1, 2]) + &second),
        ("an earlier object", objects([1, 2]) + &objects([2, 1])),
    ] {
        assert_agrees(&format!("over {name}"), &picture(&body), &expected);
    }
}
