//! Tiled's JSON and its worlds. The workspace's render tests compare Tiled's own exports with their XML.

use bevy::{
    asset::{AssetLoader, LoadContext, io::Reader},
    prelude::*,
};
use bevy_phigs_tiled::{MapTile, tiled::PropertyValue};
use serde_json::{Value, json};

use crate::support::*;

fn json_map(tileset: Value, layers: Value) -> String {
    json!({
        "type": "map", "orientation": "orthogonal", "width": 3, "height": 2, "tilewidth": 16, "tileheight": 16,
        "tilesets": [tileset], "layers": layers, "made by": "another <program>",
    })
    .to_string()
}

fn plain_map() -> String {
    let tiles = json!({ "type": "tilelayer", "name": "L", "width": 3, "height": 2, "data": [1, 0, 2, 4, 3, 0] });
    json_map(json!({ "firstgid": 1, "source": "../sets/blocks.tsx" }), json!([tiles]))
}

#[test]
fn json_and_xml_files_may_name_each_other() {
    let mut test = MapTest::new();
    let tiles = json!([{ "id": 1, "type": "gate" }]);
    let tileset = json!({ "name": "b", "tilewidth": 16, "tileheight": 16, "image": "../art/blocks.png", "tiles": tiles });
    test.write("sets/blocks.tsj", format!("\u{feff}{tileset:#}").replace('\n', "\r\n"));
    let stats = json!({ "name": "stats", "type": "class", "propertytype": "Stats", "value": { "hp": 3, "speed": 1.5 } });
    let object =
        json!({ "name": "gate", "gid": 2, "width": 16, "height": 16, "properties": [stats] });
    let template = json!({ "type": "template", "tileset": { "firstgid": 1, "source": "blocks.tsj" }, "object": object });
    test.write("sets/gate.tj", template.to_string());
    test.save(map(
        ORTHOGONAL,
        r#"<objectgroup><object id="1" template="../sets/gate.tj" x="16" y="32"/></objectgroup>"#,
    ))
    .unwrap();

    let (_, gate, pose) = test.object("gate").unwrap();
    assert!(pose.translation().abs_diff_eq(vec3(1.5, 0.0, 2.0), 1e-4));
    assert_eq!(gate.properties().class(), "gate");
    let members = [
        ("hp".into(), PropertyValue::IntValue(3)),
        ("speed".into(), PropertyValue::FloatValue(1.5)),
    ];
    let stats =
        PropertyValue::ClassValue { property_type: "Stats".into(), properties: members.into() };
    assert_eq!(gate.properties().get("stats"), Some(&stats));
}

#[test]
fn the_json_of_tiled_1_0_has_its_properties() {
    let mut test = MapTest::new();
    let tileset = json!({
        "firstgid": 1, "name": "b", "tilewidth": 16, "tileheight": 16, "image": "../art/blocks.png",
        "tiles": { "0": { "type": "grass" } },
        "tileproperties": { "1": { "collides": true } }, "tilepropertytypes": { "1": { "collides": "bool" } },
    });
    let tiles = json!({ "type": "tilelayer", "name": "L", "width": 3, "height": 2, "data": [1, 2, 1, 1, 1, 1] });
    test.open("maps/old.json", json_map(tileset, json!([tiles]))).unwrap();
    assert_eq!(test.tiled().tile_properties(MapTile::new(0, 0)).unwrap().class(), "grass");
    assert_eq!([0, 1].map(|x| test.tiled().is_blocked(ivec2(x, 0))), [false, true]);
}

#[test]
fn whole_numbers_may_have_a_point() {
    let mut test = MapTest::new();
    test.open("maps/map.tmj", plain_map().replace(":16", ":16.0").replace("4,3", "4.0,3.0"))
        .unwrap();
    assert_eq!(test.ids("L"), [0, -1, 1, 3, 2, -1]);
}

#[derive(Asset, TypePath)]
struct Dialogue;

#[derive(Default, TypePath)]
struct DialogueLoader;

impl AssetLoader for DialogueLoader {
    type Asset = Dialogue;
    type Settings = ();
    type Error = std::io::Error;

    async fn load(
        &self,
        _: &mut dyn Reader,
        _: &(),
        _: &mut LoadContext<'_>,
    ) -> std::io::Result<Dialogue> {
        Ok(Dialogue)
    }

    fn extensions(&self) -> &[&str] {
        &["json"]
    }
}

#[test]
fn a_json_map_loads_and_is_saved_beside_a_games_own_json_loader() {
    let mut test = MapTest::new();
    test.app.init_asset::<Dialogue>().init_asset_loader::<DialogueLoader>();
    test.write("maps/talk.json", "{}");
    let _talk =
        test.app.world().resource::<AssetServer>().load_builder().load_untyped("maps/talk.json");
    test.open("maps/map.json", plain_map()).unwrap();
    test.save_and_load(|text| text);
    assert_eq!(test.ids("L"), [0, -1, 1, 3, 2, -1]);
    test.run_until(|world| (!world.resource::<Assets<Dialogue>>().is_empty()).then_some(()));
}

#[test]
fn bad_json_names_the_cause_and_the_last_good_map_stays() {
    let (mut test, good) = (MapTest::new(), plain_map());
    test.open("maps/map.tmj", &good).unwrap();
    let nested = (0..40).fold(json!([]), |inner, _| json!([{ "type": "group", "layers": inner }]));
    for (text, cause) in [
        (good[..good.len() - 9].to_owned(), "at line 1"),
        (r#"{"frames": {}, "meta": {}}"#.into(), "not that of a Tiled map"),
        (good.replace("4,3,0]", "4,3]"), "a layer has 5 tiles for 6 cells"),
        (good.replace("4,3,0]", "4,-3,0]"), "a layer has \"-3\" for a tile"),
        (good.replace("tilelayer", "voxels"), "the unknown type \"voxels\""),
        (good.replace("\"width\":3", "\"width\":40000"), "limit of 32,768 columns"),
        (
            json_map(json!({ "firstgid": 1, "source": "../sets/blocks.tsx" }), nested),
            "nested over the limit",
        ),
    ] {
        test.assert_refuses("maps/map.tmj", text, cause);
        assert_eq!(test.ids("L"), [0, -1, 1, 3, 2, -1]);
    }
}

#[test]
fn a_world_is_one_map_in_which_only_its_maps_have_ground() {
    let mut test = MapTest::new();
    let body = layer("L", "1,1,1,1,1,2")
        + r#"<objectgroup><object id="1" name="chest" x="8" y="8"/></objectgroup>"#;
    test.write("maps/x1_y0.tmx", map(ORTHOGONAL, &body));
    test.write("maps/first.tmj", plain_map());
    test.write("maps/diamonds.tmx", map(ISOMETRIC, &layer("L", "1,1,1,1,1,1")));
    let world = json!({
        "maps": [{ "fileName": "first.tmj", "x": -48, "y": 0 }, { "fileName": "gone.tmx" }, { "fileName": "diamonds.tmx" }],
        "patterns": [{ "regexp": r"x(\d+)_y(\d+)\.tmx", "multiplierX": 64, "multiplierY": 32, "offsetY": 16 }],
    });
    test.open("maps/land.world", world.to_string()).unwrap();

    let levels = Vec::from_iter(test.tiled().levels().iter().map(|it| (it.name.clone(), it.cells)));
    assert_eq!(
        levels,
        [
            ("first.tmj".into(), IRect::new(-3, 0, -1, 1)),
            ("x1_y0.tmx".into(), IRect::new(4, 1, 6, 2))
        ]
    );
    // Both maps name one tileset, so it has one number.
    assert_eq!(
        [ivec2(-1, 0), ivec2(6, 2)].map(|cell| test.tiled().tile("L", cell)),
        [Some(MapTile::new(0, 1)); 2]
    );
    assert_eq!([ivec2(4, 1), ivec2(2, 1)].map(|cell| test.tiled().is_blocked(cell)), [false, true]);
    let (_, chest, pose) = test.object("chest").unwrap();
    assert!(
        pose.translation().abs_diff_eq(vec3(4.5, 0.0, 1.5), 1e-4) && chest.level() == "x1_y0.tmx"
    );

    test.assert_refuses(
        "maps/land.world",
        world.to_string().replace("-48", "-9000000000000000000"),
        "limit of 32,768",
    );
    test.assert_refuses(
        "maps/land.world",
        world.to_string().replace(r"x(", "x(("),
        "a pattern of its file names",
    );
    test.assert_refuses("maps/land.world", "{}", "it has no level");
    test.write("maps/first.tmj", "{");
    test.assert_refuses(
        "maps/land.world",
        world.to_string(),
        "its part \"first.tmj\" does not load",
    );
    assert_eq!(test.tiled().levels().len(), 2);
}
