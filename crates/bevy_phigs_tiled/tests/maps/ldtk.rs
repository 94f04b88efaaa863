//! What a game reads from a project of LDtk. The workspace's render tests compare its pixels.

use bevy::prelude::*;
use bevy_phigs::WorldSprite;
use bevy_phigs_tiled::{MapRules, MapTile, TileSettings, Walker, tiled::PropertyValue};
use serde_json::{Value, json};

use crate::support::*;

const FILE: &str = "maps/game.ldtk";

fn with(mut object: Value, more: Value) -> Value {
    object.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    object
}

fn instance(uid: u32, name: &str, kind: &str, more: Value) -> Value {
    let usual = json!({
        "__identifier": name, "__type": kind, "__cWid": 3, "__cHei": 2, "__gridSize": 16, "__opacity": 1,
        "__pxTotalOffsetX": 0, "__pxTotalOffsetY": 0, "iid": name, "levelId": 0, "layerDefUid": uid, "pxOffsetX": 0,
        "pxOffsetY": 0, "visible": true, "optionalRules": [], "intGridCsv": [], "autoLayerTiles": [], "seed": 0,
        "gridTiles": [], "entityInstances": [],
    });
    with(usual, more)
}

fn field(name: &str, kind: &str, value: Value) -> Value {
    json!({ "__identifier": name, "__type": kind, "__value": value, "defUid": 0, "realEditorValues": [] })
}

fn entity(name: &str, more: Value) -> Value {
    let usual = json!({
        "__identifier": name, "__grid": [0, 0], "__pivot": [0.5, 1], "__smartColor": "#000000", "__tags": [], "iid": name,
        "width": 16, "height": 16, "defUid": 9, "px": [8, 32], "fieldInstances": [],
    });
    with(usual, more)
}

/// A level of 3 by 2 cells. Its rules draw a tile in every cell, and those tiles have no alpha, as in LDtk 1.1.
fn level(name: &str, values: [u32; 6], entities: Value) -> Value {
    let tiles = (0..6).map(
        |i| json!({ "px": [i % 3 * 16, i / 3 * 16], "src": [16, 0], "f": 0, "t": 1, "d": [0] }),
    );
    let rules = json!({ "__tilesetDefUid": 7, "intGridCsv": values, "autoLayerTiles": Vec::from_iter(tiles) });
    json!({
        "identifier": name, "iid": name, "uid": 0, "worldX": -1, "worldY": -1, "worldDepth": 0, "pxWid": 48, "pxHei": 32,
        "__bgColor": "#203040", "useAutoIdentifier": false, "bgPivotX": 0, "bgPivotY": 0, "__smartColor": "#000000",
        "__neighbours": [], "fieldInstances": [field("music", "String", name.into())],
        "layerInstances": [
            instance(2, "Entities", "Entities", json!({ "entityInstances": entities })),
            instance(1, "Collisions", "IntGrid", rules),
        ],
    })
}

fn project(levels: Value) -> String {
    let values = [(1, "rock"), (2, "ladder")]
        .map(|(value, name)| json!({ "value": value, "identifier": name, "color": "#ff0000" }));
    let tileset = json!({
        "__cWid": 2, "__cHei": 2, "identifier": "Blocks", "uid": 7, "relPath": "../art/blocks.png", "pxWid": 32, "pxHei": 32,
        "tileGridSize": 16, "spacing": 0, "padding": 0, "tags": [], "savedSelections": [],
        "enumTags": [{ "enumValueId": "Slippery", "tileIds": [1] }], "customData": [{ "tileId": 1, "data": "ice" }],
    });
    let definitions = json!({
        "layers": [
            { "uid": 2, "__type": "Entities", "gridSize": 8 },
            { "uid": 1, "__type": "IntGrid", "gridSize": 16, "intGridValues": values },
        ],
        "entities": [{ "uid": 9, "tileRenderMode": "Stretch", "tileOpacity": 1, "nineSliceBorders": [] }],
        "tilesets": [tileset],
    });
    json!({ "defs": definitions, "worldLayout": "LinearHorizontal", "levels": levels }).to_string()
}

pub fn two_levels() -> String {
    project(json!([
        level("Hall", [1, 2, 0, 0, 0, 0], json!([])),
        level("Cave", [0, 0, 0, 0, 1, 0], json!([]))
    ]))
}

#[test]
fn the_values_of_an_int_grid_block_and_the_tiles_that_it_draws_do_not() {
    let mut test = MapTest::new();
    test.open(FILE, two_levels()).unwrap();
    let row = |test: &mut MapTest| [0, 1, 2].map(|x| test.tiled().is_blocked(ivec2(x, 0)));
    assert_eq!(row(&mut test), [true, true, false]);
    assert_eq!(
        [0, 1, 2].map(|x| test.tiled().int_grid_value("Collisions", ivec2(x, 0))),
        [1, 2, 0]
    );
    let drawn = test.tiled().tile("Collisions #2", IVec2::ZERO).unwrap();
    let properties = test.tiled().tile_properties(drawn).unwrap().clone();
    assert_eq!(
        (drawn, properties.flag("Slippery"), properties.text("data")),
        (MapTile::new(0, 1), Some(true), Some("ice"))
    );

    test.tiled().set_rules(
        MapRules::default()
            .with_class("ladder", TileSettings { is_solid: Some(false), ..default() }),
    );
    test.wait().unwrap();
    assert_eq!(row(&mut test), [true, false, false]);
    test.tiled().set_int_grid_value("Collisions", IVec2::ZERO, 0).unwrap();
    test.tiled().set_int_grid_value("Collisions", ivec2(2, 0), 1).unwrap();
    test.save_and_load(|text| text);
    assert_eq!(row(&mut test), [false, false, true]);
}

#[test]
fn a_wall_stands_one_cell_high_with_sides_and_a_ladder_lies_flat() {
    let mut test = MapTest::new();
    test.open(FILE, project(json!([level("Hall", [1, 0, 2, 1, 0, 2], json!([]))]))).unwrap();
    let hit = |from: Vec3, way: Dir3| test.grid().cast_ray(Ray3d::new(from, way)).unwrap().point;
    assert!(hit(vec3(0.5, 5.0, 1.5), Dir3::NEG_Y).abs_diff_eq(vec3(0.5, 1.0, 1.5), 1e-3));
    assert!(hit(vec3(9.0, 0.5, 1.5), Dir3::NEG_X).abs_diff_eq(vec3(1.0, 0.5, 1.5), 1e-3));
    assert!(hit(vec3(2.5, 5.0, 1.5), Dir3::NEG_Y).y.abs() < 1e-3);

    let mut parts = test.app.world_mut().query::<(Entity, &Name)>();
    let (walls, _) =
        parts.iter(test.app.world()).find(|(_, name)| name.as_str() == "Standing tiles").unwrap();
    let [min, max] = test.bounds(walls).unwrap();
    assert!(
        min.abs_diff_eq(vec3(0.0, 0.0, 1.0), 0.1) && max.abs_diff_eq(vec3(1.0, 1.0, 2.0), 0.1),
        "{min} {max}"
    );
}

#[test]
fn the_hero_walks_from_one_level_into_the_next_and_a_label_loads_one_alone() {
    let mut test = MapTest::new();
    test.open(FILE, two_levels()).unwrap();
    let end =
        test.grid().walk(Walker { radius: 0.25, ..default() }, vec3(0.5, 0.0, 1.5), Vec3::X * 9.0);
    assert!((end.x - 3.75).abs() < 0.01, "{end}");
    let cave = test.tiled().levels()[1].clone();
    assert_eq!((cave.cells, cave.properties.text("music")), (IRect::new(3, 0, 5, 1), Some("Cave")));

    // Its layers are in a file of their own.
    let mut test = MapTest::new();
    test.write("maps/cave.ldtkl", level("Cave", [0, 0, 0, 0, 1, 0], json!([])).to_string());
    let apart = with(
        level("Cave", [0; 6], json!([])),
        json!({ "layerInstances": null, "externalRelPath": "cave.ldtkl" }),
    );
    test.open(&format!("{FILE}#Cave"), project(json!([level("Hall", [1; 6], json!([])), apart])))
        .unwrap();
    test.save_and_load(|text| text);
    assert_eq!(test.grid().cells(), IRect::new(0, 0, 2, 1));
    assert_eq!([0, 1].map(|x| test.tiled().is_blocked(ivec2(x, 1))), [false, true]);

    test.write("maps/cave.ldtkl", level("Cave", [0, 0, 0, 1, 0, 0], json!([])).to_string());
    test.app.world().resource::<AssetServer>().reload(format!("{FILE}#Cave"));
    assert!(test.wait().unwrap().is_reload && test.tiled().is_blocked(ivec2(0, 1)));
}

#[test]
fn an_entity_has_its_fields_its_tile_and_its_references_and_keeps_its_entity() {
    let fields = [
        field("opens", "Array<EntityRef>", json!([{ "entityIid": "Door" }])),
        field("delay", "Float", json!(2)),
        field("glow", "Color", json!("#ff8000")),
        field("key", "LocalEnum.Key", json!(null)),
    ];
    let button = entity(
        "Button",
        json!({ "fieldInstances": fields, "__tags": ["switch"], "width": 32, "px": [24, 16] }),
    );
    let door =
        entity("Door", json!({ "__tile": { "tilesetUid": 7, "x": 0, "y": 16, "w": 16, "h": 16 } }));
    let file = |first: Value| {
        project(json!([level("Hall", [0; 6], first), level("Cave", [0; 6], json!([door]))]))
    };
    let mut test = MapTest::new();
    test.open(FILE, file(json!([button]))).unwrap();

    let ((_, switch, pose), (kept, door, door_pose)) =
        (test.object("Button").unwrap(), test.object("Door").unwrap());
    assert_eq!(switch.area(&pose), Rect::new(0.5, 0.0, 2.5, 1.0));
    let own = switch.properties();
    assert_eq!(
        own.get("opens"),
        Some(&PropertyValue::ListValue(vec![PropertyValue::ObjectValue(door.id())]))
    );
    assert_eq!(
        (own.class(), own.number("delay"), own.flag("switch"), own.get("key")),
        ("Button", Some(2.0), Some(true), None)
    );
    assert_eq!(own.color("glow"), Some(Color::srgb_u8(255, 128, 0)));
    assert!(door_pose.translation().abs_diff_eq(vec3(3.5, 0.0, 2.0), 1e-4), "{door_pose:?}");
    assert_eq!((door.tile(), door.level()), (Some(MapTile::new(0, 2)), "Cave"));
    assert!(test.app.world().get::<WorldSprite>(kept).is_some());

    test.open(FILE, file(json!([entity("New", json!({})), button]))).unwrap();
    assert_eq!(test.object("Door").unwrap().0, kept);
}

#[test]
fn a_bad_project_names_the_cause_and_the_last_good_one_stays() {
    let (mut test, good) = (MapTest::new(), two_levels());
    test.open(FILE, &good).unwrap();
    let apart = with(
        level("Cave", [0; 6], json!([])),
        json!({ "layerInstances": null, "externalRelPath": "gone.ldtkl" }),
    );
    for (text, cause) in [
        (good[..good.len() - 9].to_owned(), "at line 1"),
        ("{}".into(), "missing field `defs`"),
        (project(json!([])), "it has no level"),
        (project(json!([apart])), "its part \"gone.ldtkl\" does not load"),
        (good.replace("[1,2,0,0,0,0]", "[1,2]"), "has 2 values for 3 by 2 cells"),
        (good.replace("\"px\":[0,0]", "\"px\":[0]"), "a place does not have two numbers"),
        (good.replace("\"pxWid\":48", "\"pxWid\":9000000000"), "limit of 32,768 columns"),
        (
            good.replace(":48", ":160000")
                .replace("\"pxHei\":32,\"pxWid\":160000", "\"pxHei\":160000,\"pxWid\":160000"),
            "32 million cells",
        ),
        (good.replace("\"gridSize\":16", "\"gridSize\":0"), "its cells have no area"),
        (good.replace("\"gridSize\":16", "\"gridSize\":5000"), "limit of 4096 pixels"),
    ] {
        test.assert_refuses(FILE, text, cause);
        assert_eq!(test.tiled().levels().len(), 2);
    }
}
