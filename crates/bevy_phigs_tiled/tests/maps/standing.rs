//! What stands up by itself, and where.

use std::collections::BTreeSet;

use bevy::prelude::*;
use bevy_phigs_tiled::{LayerRole, MapRules, MapTile, StandReason, TileShape};

use crate::{drawing::*, support::*};

const SIZE: UVec2 = uvec2(12, 10);

/// Puts some rows at a cell of an empty layer.
fn at(name: &str, parts: &[(IVec2, &str)], size: UVec2) -> String {
    let mut cells = vec![vec!['.'; size.x as usize]; size.y as usize];
    for (corner, rows) in parts {
        for (row, y) in rows.split_whitespace().zip(corner.y as usize..) {
            row.chars().zip(corner.x as usize..).for_each(|(letter, x)| cells[y][x] = letter);
        }
    }
    drawn(name, &Vec::from_iter(cells.iter().map(String::from_iter)).join(" "))
}

/// A house whose front is at z = 5, a tree, a pond, and a fence that runs up the screen.
fn town() -> MapTest {
    let [house, tree, pond, fence] = [ivec2(1, 2), ivec2(8, 2), ivec2(1, 7), ivec2(8, 6)];
    let ground =
        at("Ground", &[(IVec2::ZERO, &"gggggggggggg ".repeat(10)), (pond, "www www")], SIZE);
    let layers = [
        at("Things", &[(house, ".... ABBC LMMR"), (tree, ".. PQ"), (fence, "f f f")], SIZE),
        at("Details", &[(house, "... ... .o.")], SIZE),
        at("Above", &[(house, "abbc"), (tree, "pq")], SIZE),
        at(
            "Collision",
            &[(house, ".... xxxx xxxx"), (tree, ".. xx"), (pond, "xxx xxx"), (fence, "x x x")],
            SIZE,
        ),
    ];
    open(ORTHOGONAL, SIZE, "", &(ground + &layers.concat()))
}

/// The box round the pictures of a layer's tiles that stand in a range of cells.
fn stood(test: &MapTest, layer: &str, cells: IRect) -> Option<[Vec3; 2]> {
    let grid = test.grid();
    let corners = grid
        .inferred(cells)
        .filter(|it| layer.is_empty() || it.layer == layer)
        .flat_map(|it| it.corners);
    corners
        .map(|at| [at; 2])
        .reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
        .map(|it| it.map(|at| (at * 64.0).round() / 64.0))
}

#[test]
fn a_house_is_one_box_a_tree_one_card_and_ground_and_water_lie_flat() {
    let test = town();
    // The house is three rows of picture, and half of those are its height.
    assert_eq!(
        stood(&test, "", IRect::new(0, 0, 6, 5)),
        Some([vec3(1.0, 0.0, 3.5), vec3(5.0, 1.5, 5.0)])
    );
    assert_eq!(
        stood(&test, "Details", IRect::new(0, 0, 6, 5)),
        Some([vec3(2.25, 0.25, 5.0), vec3(2.75, 0.75, 5.0)])
    );
    // The trunk ends two pixels above the bottom of its cell, and the crown starts two below the top of its own.
    assert_eq!(
        stood(&test, "", IRect::new(7, 0, 11, 4)),
        Some([vec3(8.25, 0.0, 3.875), vec3(9.75, 1.75, 3.875)])
    );
    assert_eq!(
        stood(&test, "", IRect::new(8, 6, 8, 8)),
        Some([vec3(8.375, 0.0, 7.0), vec3(8.625, 1.0, 9.0)])
    );
    assert_eq!(stood(&test, "Ground", test.grid().cells()), None);
    assert_eq!(stood(&test, "Collision", test.grid().cells()), None);
    let hit = test.grid().cast_ray(Ray3d::new(vec3(2.5, 9.0, 4.5), Dir3::NEG_Y)).unwrap();
    assert_eq!((hit.cell, hit.point.y), (ivec2(2, 4), 1.5));
}

#[test]
fn a_wall_in_the_lowest_layer_stands_under_its_roof_and_its_door_is_behind_the_hero() {
    let ground = at(
        "Ground",
        &[(IVec2::ZERO, &"gggggggggggg ".repeat(10)), (ivec2(2, 3), "MMMMM MMMMM MMMMM")],
        SIZE,
    );
    let layers = at("Over", &[(ivec2(2, 2), "abbbc ABBBC")], SIZE)
        + &at("Collision", &[(ivec2(2, 3), "xxxxx xxxxx xx.xx")], SIZE);
    let test = open(ORTHOGONAL, SIZE, "", &(ground + &layers));
    let grid = test.grid();
    let reasons = Vec::from_iter(grid.inferred(IRect::new(2, 5, 2, 5)).map(|it| it.reason));
    assert_eq!(reasons, [StandReason::Supports]);
    assert_eq!(
        stood(&test, "", IRect::new(2, 0, 3, 9)),
        Some([vec3(2.0, 0.0, 4.0), vec3(4.0, 2.0, 6.0)])
    );
    let [_, door] = stood(&test, "", IRect::new(4, 4, 4, 4)).unwrap();
    assert!((5.0..5.5).contains(&door.z), "{door}");
}

#[test]
fn a_cliff_in_the_lowest_layer_stands_though_no_hero_can_walk_up_to_it() {
    let ground = [(IVec2::ZERO, &*"gggggggggggg ".repeat(10)), (ivec2(2, 2), "kkkk KKKK")];
    let blocked = at("Collision", &[(IVec2::ONE, &"xxxxxx ".repeat(5))], SIZE);
    let test = open(ORTHOGONAL, SIZE, "", &(at("Ground", &ground, SIZE) + &blocked));
    // All but half a row of its picture is its face.
    assert_eq!(
        stood(&test, "", test.grid().cells()),
        Some([vec3(2.0, 0.0, 3.5), vec3(6.0, 1.5, 4.0)])
    );
}

#[test]
fn a_path_lies_flat_where_it_leads_out_of_reach_and_a_fence_stands() {
    let ground = [(IVec2::ZERO, &*"gggggggggggg ".repeat(10)), (ivec2(9, 7), "dd")];
    let body = at("Ground", &ground, SIZE)
        + &at("Things", &[(IVec2::ZERO, &".i.f ".repeat(10))], SIZE)
        + &at("Collision", &[(IVec2::ZERO, &"xxxxx ".repeat(6))], SIZE);
    let test = open(ORTHOGONAL, SIZE, "", &body);
    assert_eq!(stood(&test, "", IRect::new(1, 0, 1, 9)), None);
    assert_eq!(test.grid().inferred(IRect::new(3, 0, 3, 5)).count(), 6);
}

#[test]
fn a_tree_that_was_left_unblocked_behind_others_stands_as_they_do() {
    let test = on_lawn(
        SIZE,
        "",
        &(at("Things", &[(IVec2::ZERO, "pqpqpqpqpq PQPQPQPQPQ")], SIZE)
            + &at("Collision", &[(ivec2(2, 0), "xxxxxxxx xxxxxxxx"), (ivec2(0, 2), "xx")], SIZE)),
    );
    let reasons = Vec::from_iter(test.grid().inferred(IRect::new(0, 0, 1, 1)).map(|it| it.reason));
    assert!(reasons.len() == 4 && reasons.contains(&StandReason::BlockedElsewhere), "{reasons:?}");
}

#[test]
fn a_desk_stands_whole_though_only_its_top_edge_is_in_a_blocked_cell() {
    let body =
        at("Things", &[(ivec2(3, 2), "t T")], SIZE) + &at("Collision", &[(ivec2(3, 2), "x")], SIZE);
    assert!(
        stood(&on_lawn(SIZE, "", &body), "", IRect::new(3, 3, 3, 3))
            .is_some_and(|[_, max]| max.y > 0.3)
    );
}

#[test]
fn a_roof_is_level_where_one_of_its_tiles_is_in_an_earlier_layer() {
    let layers = [
        at("Things", &[(ivec2(2, 2), "... ... .b. ... ... ... ... LMR")], SIZE),
        at("Above", &[(ivec2(2, 2), "bbb bbb b.b bbb bbb bbb bbb")], SIZE),
        at("Collision", &[(ivec2(2, 3), &"xxx ".repeat(7))], SIZE),
    ];
    let test = on_lawn(SIZE, "", &layers.concat());
    let [left, middle] =
        [2, 3].map(|x| stood(&test, "", IRect::new(x, 2, x, 4)).unwrap().map(|it| it.yz()));
    assert_eq!(middle, left);
}

#[test]
fn something_overhead_with_nothing_under_it_is_above_the_hero() {
    let test = on_lawn(SIZE, "", &at("Foreground", &[(ivec2(3, 3), "abc")], SIZE));
    assert_eq!(
        stood(&test, "", test.grid().cells()),
        Some([vec3(3.0, 2.0, 5.0), vec3(6.0, 2.0, 6.0)])
    );
}

#[test]
fn properties_and_rules_win_and_with_inference_off_nothing_stands() {
    let (mut test, tree) = (town(), IRect::new(7, 0, 11, 4));
    let flat = MapRules::default()
        .with_layer("Things", TileShape::Floor)
        .with_role("Above", LayerRole::Plain);
    test.tiled().set_rules(flat);
    test.wait().unwrap();
    assert_eq!(
        (stood(&test, "", tree), test.tiled().layer_role("Above")),
        (None, Some(LayerRole::Plain))
    );

    test.tiled().set_rules(default());
    test.tiled().set_inferred_shapes(false);
    test.wait().unwrap();
    assert_eq!(test.bounds(test.map).unwrap()[1].y, 0.0);

    let body =
        at("Things", &[(ivec2(2, 2), "f")], SIZE) + &at("Collision", &[(ivec2(2, 2), "x")], SIZE);
    assert!(stood(&on_lawn(SIZE, "", &body), "", IRect::new(2, 2, 2, 2)).is_some());
    assert!(
        stood(
            &on_lawn(SIZE, &tile_with('f', &[("shape", "floor")]), &body),
            "",
            IRect::new(2, 2, 2, 2)
        )
        .is_none()
    );
}

#[test]
fn a_tree_that_the_game_plants_across_blocks_stands_as_one_from_the_file_does_in_the_same_frame() {
    let (size, corner) = (uvec2(40, 40), ivec2(31, 31));
    let layers = |rows: [&str; 3]| {
        let names = ["Things", "Above", "Collision"];
        String::from_iter(
            names.iter().zip(rows).map(|(name, rows)| at(name, &[(corner, rows)], size)),
        )
    };
    let (mut test, planted) = (
        on_lawn(size, "", &layers([".", ".", "."])),
        on_lawn(size, "", &layers([".. PQ", "pq", ".. xx"])),
    );
    let tiles = [("Above", 0, "pq"), ("Things", 1, "PQ"), ("Collision", 1, "xx")];
    let plant = |test: &mut MapTest, is_there: bool| {
        for (layer, y, letters) in tiles {
            for (letter, x) in letters.chars().zip(0..) {
                test.tiled()
                    .set_tile(
                        layer,
                        corner + ivec2(x, y),
                        is_there.then(|| MapTile::new(0, id(letter))),
                    )
                    .unwrap();
            }
        }
        assert_eq!(test.tiled().is_blocked(corner + 1), is_there);
        test.app.update();
    };
    plant(&mut test, true);
    let all = test.grid().cells();
    assert!(stood(&test, "", all).is_some() && stood(&test, "", all) == stood(&planted, "", all));
    assert!(test.bounds(test.map).unwrap()[1].y > 1.7);
    plant(&mut test, false);
    assert_eq!((stood(&test, "", all), test.bounds(test.map).unwrap()[1].y), (None, 0.0));
}

#[test]
fn in_an_isometric_map_a_blocked_tile_stands_in_its_own_cell() {
    let body = lawn(SIZE)
        + &at("Things", &[(ivec2(5, 3), "f")], SIZE)
        + &at("Collision", &[(ivec2(5, 3), "x")], SIZE);
    let test = open(ISOMETRIC, SIZE, "", &body);
    let grid = test.grid();
    let [tile] = Vec::from_iter(grid.inferred(grid.cells()))[..] else {
        panic!("not one tile stands")
    };
    // A hero in the row behind has x + z = 8, and one in the row in front 10.
    assert!(
        tile.corners[0].y > 0.5 && (8.1..9.9).contains(&(tile.corners[0].x + tile.corners[0].z)),
        "{tile:?}"
    );
}

#[test]
fn objects_that_overlap_are_in_tileds_order_under_both_of_its_draw_orders() {
    let object = |name, y| {
        format!(
            r#"<object name="{name}" gid="{}" x="16" y="{y}" width="16" height="16"/>"#,
            id('M') + 1
        )
    };
    let depths = |body: String| {
        let mut test = on_lawn(SIZE, "", &body);
        ["near", "far"].map(|name| {
            let (_, object, pose) = test.object(name).unwrap();
            let moved = pose.translation() - object.foot();
            assert!(
                (moved.y - moved.z).abs() < 1e-4 && moved.x.abs() < 1e-4,
                "it has moved in the picture"
            );
            pose.translation().z
        })
    };
    let group = |order, objects: String| {
        format!(r#"<objectgroup draworder="{order}">{objects}</objectgroup>"#)
    };
    let both = object("near", 48) + &object("far", 40);
    assert_eq!(depths(group("topdown", both.clone())), [3.0, 2.5]);
    for body in [
        group("index", both),
        group("topdown", object("near", 48)) + &group("topdown", object("far", 40)),
    ] {
        let [near, far] = depths(body);
        assert!(near == 3.0 && (3.005..3.1).contains(&far), "{far}");
    }
}

#[test]
fn a_collision_layer_that_holds_the_walls_themselves_is_drawn_and_stands() {
    let test = on_lawn(SIZE, "", &at("Collision", &[(ivec2(2, 2), "MMM")], SIZE));
    assert_eq!(
        stood(&test, "Collision", test.grid().cells()).map(|[_, max]| max),
        Some(vec3(5.0, 0.5, 3.0))
    );
}

#[test]
fn a_later_layer_stands_in_front_of_an_object_unless_the_object_should_show_through_it() {
    let object =
        format!(r#"<objectgroup><object gid="{}" x="32" y="56"/></objectgroup>"#, id('M') + 1);
    let cover = at("Cover", &[(ivec2(2, 2), "B")], SIZE);
    let front = |cover: String| {
        stood(&on_lawn(SIZE, "", &(object.clone() + &cover)), "Cover", IRect::new(2, 2, 2, 2))
    };
    assert!(front(cover.clone()).is_some_and(|[min, _]| min.z > 3.5));
    assert_eq!(front(cover.replacen(" name=", r#" opacity="0.6" name="#, 1)), None);
}

#[test]
fn a_flat_tile_lies_on_a_raised_one_of_an_earlier_layer_but_not_on_a_sunken_one() {
    for (elevation, hung) in [("4", 1), ("-4", 0)] {
        let first =
            with_properties(at("First", &[(IVec2::ONE, "w")], SIZE), &[("elevation", elevation)]);
        let grid =
            open(ORTHOGONAL, SIZE, "", &(first + &at("Second", &[(IVec2::ONE, "o")], SIZE))).grid();
        assert_eq!(
            grid.inferred(grid.cells()).filter(|it| it.reason == StandReason::Hung).count(),
            hung
        );
    }
}

#[test]
fn after_random_changes_the_same_tiles_stand_as_when_the_map_is_spawned_again() {
    let (size, mut random) = (uvec2(70, 8), fastrand::Rng::with_seed(3));
    let (names, letters) =
        (["Things", "Fringe", "Above", "Obstacles"], Vec::from_iter("abcABCLMRpqPQofw".chars()));
    let hexagonal = r#"orientation="hexagonal" tilewidth="16" tileheight="16" hexsidelength="8" staggeraxis="y" staggerindex="odd""#;
    for kind in [ORTHOGONAL, ISOMETRIC, hexagonal] {
        let mut test =
            open(kind, size, "", &(lawn(size) + &names.map(|name| at(name, &[], size)).concat()));
        for turn in 0..300 {
            let tile = MapTile::new(0, id(*random.choice(&letters).unwrap()));
            let tile = tile.with_flips(random.bool(), random.u8(..8) == 0, random.u8(..8) == 0);
            let (layer, cell) =
                (random.choice(names).unwrap(), ivec2(random.i32(22..42), random.i32(0..8)));
            test.tiled().set_tile(layer, cell, (turn % 5 > 0).then_some(tile)).unwrap();
            if turn % 30 == 29 {
                test.app.update();
            }
        }
        let listed = |test: &MapTest| {
            let grid = test.grid();
            BTreeSet::from_iter(grid.inferred(grid.cells()).map(|it| format!("{it:?}")))
        };
        let changed = listed(&test);
        let copy = test.tiled().clone();
        test.map = test.app.world_mut().spawn(copy).id();
        test.wait().unwrap();
        assert!(changed.len() > 50);
        assert_eq!(Vec::from_iter(changed.symmetric_difference(&listed(&test))), [""; 0]);
    }
}
