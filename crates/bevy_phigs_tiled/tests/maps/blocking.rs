//! What blocks a hero, from each way in which a map can say so.

use bevy::prelude::*;
use bevy_phigs_tiled::{LayerRole, MapRules, MapSolid, MapTile, MapWords, TileSettings, Walker};

use crate::{drawing::*, support::*};

const SIZE: UVec2 = uvec2(4, 2);

fn hidden(layer: String) -> String {
    layer.replacen(" name=", r#" visible="0" name="#, 1)
}

#[test]
fn layers_objects_and_properties_block_with_inference_and_without() {
    let rectangle = r#"<object id="1" x="16" y="0" width="32" height="16""#;
    let fence = drawn("Things", ".ff. ....");
    for (tiles, body) in [
        (String::new(), drawn("Collision", ".xx. ....")),
        (String::new(), hidden(drawn("collisions", ".xx. ...."))),
        (String::new(), drawn("Obstacles", ".ff. ....")),
        (String::new(), with_properties(fence.clone(), &[("Collides", "true")])),
        (String::new(), format!(r#"<objectgroup>{rectangle} type="collision"/></objectgroup>"#)),
        (
            String::new(),
            format!(r#"<objectgroup visible="0" name="Colliders">{rectangle}/></objectgroup>"#),
        ),
        (tile_with('f', &[("collides", "true")]), fence.clone() + &drawn("Above", ".... ff..")),
        (
            tile_with('f', &[("isWalkable", "false")]),
            fence.clone() + &hidden(drawn("Later", ".... ff..")),
        ),
    ] {
        let mut test = on_lawn(SIZE, &tiles, &body);
        assert_eq!(test.blocked(), ".##. ....", "{tiles} {body}");
        test.tiled().set_inferred_shapes(false);
        assert!(test.wait().unwrap().is_reload);
        assert_eq!(test.blocked(), ".##. ....", "{tiles} {body}");
    }
}

#[test]
fn a_cell_with_no_ground_blocks_and_so_does_every_one_outside_the_map() {
    let mut test = open(ORTHOGONAL, SIZE, "", &drawn("Ground", "gg.g gggg"));
    assert_eq!(test.blocked(), "..#. ....");
    assert!(
        [ivec2(-1, 0), ivec2(0, 2), IVec2::MAX, IVec2::MIN]
            .iter()
            .all(|&it| test.tiled().is_blocked(it))
    );
    let with_color = format!(r##"{ORTHOGONAL} backgroundcolor="#208020""##);
    assert_eq!(open(&with_color, SIZE, "", &drawn("Ground", "gg.g gggg")).blocked(), ".... ....");
}

#[test]
fn in_a_map_of_walls_alone_the_empty_cells_are_the_floor() {
    let walls = drawn("Walls", "MMMM.. M..... M..... ......");
    assert!(!open(ORTHOGONAL, uvec2(6, 4), "", &walls).blocked().contains('#'));
}

#[test]
fn a_tiles_collision_shape_is_flipped_with_it() {
    // The shape is the quarter of the tile that is at its left, in its upper half.
    let shape = format!(
        r#"<tile id="{}"><objectgroup><object x="0" y="0" width="4" height="8"/></objectgroup></tile>"#,
        id('f')
    );
    let mut test = on_lawn(uvec2(3, 3), &shape, &drawn("Things", "... .f. ..."));
    for (flips, expected) in [
        ([false, false, false], Rect::new(1.0, 1.0, 1.25, 1.5)),
        ([true, false, false], Rect::new(1.75, 1.0, 2.0, 1.5)),
        ([false, true, false], Rect::new(1.0, 1.5, 1.25, 2.0)),
        ([true, false, true], Rect::new(1.5, 1.0, 2.0, 1.25)),
    ] {
        let tile = MapTile::new(0, id('f')).with_flips(flips[0], flips[1], flips[2]);
        test.tiled().set_tile("Things", IVec2::ONE, Some(tile)).unwrap();
        test.app.update();
        let [center, size] =
            [expected.center().extend(0.5), expected.size().extend(1.0)].map(|it| it.xzy());
        assert!(test.grid().solids().contains(&MapSolid::Box { center, size }), "{flips:?}");
    }
}

#[test]
fn the_shapes_of_an_isometric_tileset_have_isometric_coordinates() {
    let mut test = MapTest::new();
    test.write("maps/tall.png", png(uvec2(32, 48)));
    // In those coordinates a cell is a square as long as the grid is high.
    test.save(format!(
        r#"<map {ISOMETRIC} width="3" height="2"><tileset firstgid="1" name="tall" tilewidth="32" tileheight="48">
        <grid orientation="isometric" width="32" height="16"/><image source="tall.png"/>
        <tile id="0"><objectgroup><object x="0" y="0" width="16" height="8"/></objectgroup></tile></tileset>{}</map>"#,
        layer("L", "0,0,0,0,1,0")
    ))
    .unwrap();
    let expected = MapSolid::Box { center: vec3(1.5, 0.5, 1.25), size: vec3(1.0, 1.0, 0.5) };
    assert!(test.grid().solids().contains(&expected), "{:?}", test.grid().solids());
}

#[test]
fn neighbouring_cells_are_merged_into_few_boxes_and_other_outlines_stay_whole() {
    let line = r#"<objectgroup name="Collision"><object x="0" y="64"><polyline points="0,0 16,-8"/></object></objectgroup>"#;
    let test = on_lawn(
        uvec2(6, 5),
        "",
        &(drawn("Collision", "...... .xxxx. .xxxx. .x.... ......") + line),
    );
    let solids = test.grid().solids();
    let is_inside = |it: &&MapSolid| matches!(it, MapSolid::Box { center, .. } if test.grid().bounds().contains(center.xz()));
    assert_eq!(
        Vec::from_iter(solids.iter().filter(is_inside).cloned()),
        [
            MapSolid::Box { center: vec3(3.0, 0.5, 2.0), size: vec3(4.0, 1.0, 2.0) },
            MapSolid::Box { center: vec3(1.5, 0.5, 3.5), size: Vec3::ONE },
        ]
    );
    let corners = vec![vec3(0.0, 1.0, 4.0), vec3(1.0, 1.0, 3.5)];
    assert!(solids.contains(&MapSolid::Polygon { corners, bottom: 0.0, is_closed: false }));
    // The other four are the edges of the map.
    assert_eq!((solids.len(), test.grid().bounds()), (7, Rect::new(0.0, 0.0, 6.0, 5.0)));
}

#[test]
fn a_game_can_say_what_blocks_from_code() {
    let class = format!(r#"<tile id="{}" type="post"/>"#, id('f'));
    let mut test =
        on_lawn(SIZE, &class, &(drawn("Zaun", "f... ....") + &drawn("Collision", "...x ....")));
    let solid = TileSettings { is_solid: Some(true), ..default() };
    let words = MapWords { collision: vec!["ZAUN".into()], ..default() };
    for (rules, expected) in [
        (MapRules::default().with_layer("Zaun", solid), "#..# ...."),
        (MapRules::default().with_class("post", solid), "#..# ...."),
        (MapRules::default().with_tile(MapTile::new(0, id('f')), solid), "#..# ...."),
        (MapRules::default().with_role("Zaun", LayerRole::Collision), "#..# ...."),
        (MapRules::default().with_role("Collision", LayerRole::Plain), ".... ...."),
        (MapRules::default().with_words(words), "#... ...."),
        (MapRules::default(), "...# ...."),
    ] {
        test.tiled().set_rules(rules.clone());
        test.wait().unwrap();
        assert_eq!(test.blocked(), expected, "{rules:?}");
    }
}

#[test]
fn an_objects_solid_follows_its_entity_and_does_not_stop_the_object_itself() {
    let gate = r#"<objectgroup><object id="7" name="gate" type="solid" x="16" y="0" width="16" height="16"/></objectgroup>"#;
    let mut test = on_lawn(SIZE, "", gate);
    let (gate, ..) = test.object("gate").unwrap();
    let walk = |test: &MapTest, object| {
        test.grid().walk(Walker { object, ..default() }, vec3(0.5, 0.0, 0.5), Vec3::X).x
    };
    assert!((walk(&test, None) - 0.7).abs() < 1e-3 && (walk(&test, Some(7)) - 1.5).abs() < 1e-3);
    test.app.world_mut().get_mut::<Transform>(gate).unwrap().translation += vec3(2.0, 0.0, 1.0);
    test.app.update();
    assert_eq!(test.blocked(), ".... ...#");
    test.app.world_mut().despawn(gate);
    test.app.update();
    assert_eq!(test.blocked(), ".... ....");
}
