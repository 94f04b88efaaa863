//! Cells in the world, the solids of tiles, and changing them.

use bevy::{camera::RenderTargetInfo, prelude::*};
use bevy_phigs::prelude::*;
use bevy_phigs_tiled::{LayerRole, MapRules, MapTile, TileError, TileSettings, TileShape};

use crate::support::*;

#[test]
fn cells_follow_the_maps_entity_and_are_found_under_the_cursor() {
    let mut test = MapTest::with(&map(ISOMETRIC, &layer("L", "1,1,1,1,1,1")));
    assert!(test.grid().cell_center(ivec2(2, 1)).abs_diff_eq(vec3(2.5, 0.0, 1.5), 1e-5));
    let pose = Transform::from_xyz(10.0, 3.0, 0.0)
        .with_rotation(Quat::from_rotation_y(1.0))
        .with_scale(Vec3::splat(2.0));
    test.app.world_mut().entity_mut(test.map).insert(pose);
    test.app.update();
    let grid = test.grid();
    assert!(grid.cell_center(ivec2(2, 1)).abs_diff_eq(pose * vec3(2.5, 0.0, 1.5), 1e-4));
    assert_eq!(grid.cell_at(pose * vec3(-0.1, 7.0, 1.9)), ivec2(-1, 1));

    // Tiled's picture of this map is 80 by 40, with the top corner of the first cell at (32, 0).
    let mut camera = Camera::default();
    camera.computed.target_info =
        Some(RenderTargetInfo { physical_size: uvec2(80, 40), scale_factor: 1.0 });
    let view = grid.view().with_height(40.0 / grid.pixels_per_unit());
    let eye = test.app.world_mut().spawn((camera, PhigsCamera::new(view))).id();
    test.app.update();
    let view = test.app.world().get::<PhigsView>(eye).unwrap();
    let found = [vec2(32.0, 1.0), vec2(78.0, 24.0), vec2(2.0, 16.0)]
        .map(|cursor| grid.cell_under(view, cursor));
    assert_eq!(found, [ivec2(0, 0), ivec2(2, 0), ivec2(0, 1)].map(Some));
}

#[test]
fn a_tile_that_is_set_shows_at_once_and_survives_a_reload_and_a_saved_game() {
    let text =
        map(ORTHOGONAL, &format!(r#"<group name="G">{}</group>"#, layer("L", "1,0,0,0,0,0")));
    let mut test = MapTest::with(&text);
    let door = MapTile::new(0, 1).with_flips(true, false, true);
    assert_eq!(test.tiled().set_tile("M", IVec2::ZERO, None), Err(TileError::NoLayer("M".into())));
    assert_eq!(
        test.tiled().set_tile("L", IVec2::ZERO, Some(MapTile::new(0, 4))),
        Err(TileError::NoTile(MapTile::new(0, 4)))
    );
    assert_eq!(test.tiled().set_tile("L", IVec2::MIN, None), Err(TileError::TooFar(IVec2::MIN)));
    test.tiled().set_tile("G/L", ivec2(200, 1), Some(door)).unwrap();
    test.tiled().set_tile("L", IVec2::ZERO, None).unwrap();
    test.app.update();
    let check = |test: &mut MapTest| {
        let [min, max] = test.bounds(test.map).unwrap();
        assert!(
            min.abs_diff_eq(vec3(200.0, 0.0, 1.0), 0.01)
                && max.abs_diff_eq(vec3(201.0, 0.0, 2.0), 0.01)
        );
        assert_eq!(test.tiled().tile("L", ivec2(200, 1)), Some(door));
        assert_eq!(test.tiled().tile_properties(door).unwrap().class(), "door");
    };
    check(&mut test);
    test.save(&text).unwrap();
    check(&mut test);

    test.save_and_load(|text| text);
    check(&mut test);

    test.tiled().set_layer_visible("G", false);
    test.app.update();
    assert_eq!(test.bounds(test.map), None);
}

#[test]
fn a_scene_keeps_the_rules_and_one_that_was_saved_without_any_has_the_defaults() {
    let mut test = MapTest::with(&map(ORTHOGONAL, &layer("L", "1,1,1,1,1,1")));
    let settings =
        TileSettings { rises: Some(bevy::math::CompassQuadrant::East), ..TileShape::Ramp.into() };
    let rules = MapRules::default()
        .with_role("L", LayerRole::Sorted)
        .with_tile(MapTile::new(0, 1), settings);
    test.tiled().set_rules(rules.clone());
    test.tiled().set_inferred_shapes(false);
    test.wait().unwrap();
    test.save_and_load(|text| text);
    assert!(*test.tiled().rules() == rules && !test.tiled().has_inferred_shapes());

    // The component's last field in the scenes of 0.1 is `visibility`.
    test.save_and_load(|text| {
        let (start, end) = (text.find("flat:").unwrap(), text.rfind("\n        ),").unwrap());
        [&text[..start], &text[end..]].concat()
    });
    assert!(*test.tiled().rules() == MapRules::default() && test.tiled().has_inferred_shapes());
}

#[test]
fn properties_stand_a_tile_up_and_raise_it_along_the_line_of_sight() {
    // The tile is the square from (1, 1) to (2, 2). A unit of height is drawn one cell up the screen.
    for (properties, min, max) in [
        (&[("shape", "Wall X")][..], vec3(1.0, 0.0, 2.0), vec3(2.0, 1.0, 2.0)),
        (&[("height", "4")], vec3(1.0, 0.0, 1.25), vec3(2.0, 0.25, 2.0)),
        (&[("elevation", "32")], vec3(1.0, 2.0, 3.0), vec3(2.0, 2.0, 4.0)),
        (&[("storey", "1"), ("shape", "upright")], vec3(1.0, 1.0, 3.0), vec3(2.0, 2.0, 3.0)),
        (&[("shape", "circle"), ("height", "tall")], vec3(1.0, 0.0, 1.0), vec3(2.0, 0.0, 2.0)),
    ] {
        let mut test = MapTest::with(&map(
            ORTHOGONAL,
            &with_properties(layer("L", "0,0,0,0,1,0"), properties),
        ));
        let found = test.bounds(test.map).unwrap();
        assert!(
            found[0].abs_diff_eq(min, 0.04) && found[1].abs_diff_eq(max, 0.04),
            "{properties:?}: {found:?}"
        );
    }
}

#[test]
fn each_building_has_its_own_roof_which_fades_with_the_storey_below() {
    let upstairs = with_properties(layer("Upstairs", "1,0,0,0,0,0"), &[("storey", "1")]);
    let roofs =
        with_properties(layer("Roofs", "1,0,1,1,0,0"), &[("storey", "1"), ("roof", "true")]);
    let mut test = MapTest::with(&map(ORTHOGONAL, &(roofs + &upstairs)));
    let mut query = test.app.world_mut().query_filtered::<(Entity, &ChildOf), With<Roof>>();
    let roofs: Vec<_> =
        query.iter(test.app.world()).map(|(roof, parent)| (roof, parent.0 == test.map)).collect();
    let describe = |(roof, is_outermost)| {
        let [min, max] = test.bounds(roof).unwrap().map(|corner| corner.round().as_ivec3());
        (min.x, max.z - min.z, is_outermost)
    };
    let mut found: Vec<_> = roofs.into_iter().map(describe).collect();
    found.sort_unstable();
    assert_eq!(found, [(0, 2, false), (0, 2, true), (2, 1, true)]);
}

#[test]
fn an_image_layer_takes_no_tile_and_hides_no_tile_layer_of_its_name() {
    let image = |name| {
        format!(r#"<imagelayer name="{name}"><image source="../art/blocks.png"/></imagelayer>"#)
    };
    let mut test =
        MapTest::with(&map(ORTHOGONAL, &(image("Sky") + &image("L") + &layer("L", "2,0,0,0,0,0"))));
    assert_eq!(
        test.tiled().set_tile("Sky", IVec2::ZERO, None),
        Err(TileError::NoLayer("Sky".into()))
    );
    assert_eq!(test.tiled().tile("L", IVec2::ZERO), Some(MapTile::new(0, 1)));
}
