//! Maps that Tiled opens although a part of them is missing, old or large.

use base64::{Engine, engine::general_purpose::STANDARD};
use bevy::prelude::*;
use bevy_phigs::prelude::*;
use bevy_phigs_tiled::{MapTile, TileError};

use crate::support::*;

const IDS: [i64; 6] = [0, -1, 1, 3, 2, -1];
const WHOLE: Option<[IVec3; 2]> = Some([IVec3::ZERO, ivec3(3, 0, 2)]);

fn drawn(test: &mut MapTest) -> Option<[IVec3; 2]> {
    test.bounds(test.map).map(|corners| corners.map(|corner| corner.round().as_ivec3()))
}

fn good() -> String {
    map(ORTHOGONAL, &layer("L", "1,0,2,4,3,0"))
}

fn with(more: &str) -> String {
    good().replace("<layer", &format!("{more}<layer"))
}

#[test]
fn a_part_that_the_map_does_not_use_never_refuses_it() {
    let tileset = |body: &str| {
        with(&format!(r#"<tileset firstgid="50" tilewidth="16" tileheight="16">{body}</tileset>"#))
    };
    let property = |kind: &str, value: &str| {
        with(&format!(
            r#"<properties><property name="p" type="{kind}" value="{value}"/></properties>"#
        ))
    };
    let wang = r##"<wangsets><wangset name="w" tile="-1"><wangcornercolor name="c" color="#ff0000"/><wangtile tileid="0" wangid="0x10101010"/></wangset></wangsets>"##;
    for text in [
        tileset(r#"<tile id="0"><image source="gone.png"/></tile>"#),
        tileset(r#"<image source="../sets/blocks.tsx"/>"#),
        tileset(r#"<image source="../art/vast.png"/>"#),
        tileset(&format!(
            r#"<image source="../art/blocks.png" trans=""/><tileoffset y="2"/>{wang}"#
        )),
        tileset(
            r#"<image source="../art/blocks.png"/><tile id="0"><animation><frame tileid="9" duration="1"/></animation></tile>"#,
        ),
        with(r#"<tileset firstgid="50" source="gone.tsx"/>"#),
        with(
            r#"<imagelayer><image/></imagelayer><imagelayer><image source="gone.png"/></imagelayer>"#,
        ),
        with(
            r#"<objectgroup color=""><object template="gone.tx"/><object gid="99"/><object><polygon points=""/></object></objectgroup>"#,
        ),
        property("int", "9000000000"),
        property("bool", "1"),
        property("vector", "1,2"),
        good().replace("2,4,3,0", "2,4,3,77"),
    ] {
        let mut test = MapTest::new();
        // Only its header is read, which says that it is 60,000 pixels on a side.
        test.write(
            "art/vast.png",
            STANDARD
                .decode("iVBORw0KGgoAAAANSUhEUgAA6mAAAOpgCAYAAACA0nVCAAAAAElEQVQ1rwYe")
                .unwrap(),
        );
        test.save(&text).unwrap();
        assert_eq!((test.ids("L"), drawn(&mut test)), (IDS, WHOLE), "{text}");
    }
}

#[test]
fn tiles_whose_image_is_missing_keep_their_properties_and_show_once_it_is_there() {
    let mut test = MapTest::watching(true);
    test.write("sets/blocks.tsx", TILESET.replace("blocks.png", "late.png"));
    test.save(good()).unwrap();
    assert_eq!((test.ids("L"), drawn(&mut test)), (IDS, None));
    assert_eq!(test.tiled().tile_properties(MapTile::new(0, 1)).unwrap().class(), "door");
    test.write("art/late.png", png(UVec2::splat(32)));
    assert!(test.wait().unwrap().is_reload && drawn(&mut test) == WHOLE);
}

#[test]
fn an_image_is_found_from_a_path_with_backslashes_or_inside_the_file() {
    let inside = format!(
        r#"<image format="png"><data encoding="base64">{}</data></image>"#,
        STANDARD.encode(png(UVec2::splat(32)))
    );
    for image in [r#"<image source="own.png"/>"#, &inside] {
        let mut test = MapTest::new();
        test.write(
            "sets/blocks.tsx",
            TILESET.replace(r#"<image source="../art/blocks.png"/>"#, image),
        );
        test.write("sets/own.png", png(UVec2::splat(32)));
        test.write("maps/own.png", png(UVec2::splat(16)));
        test.save(good().replace("../sets/blocks", r"..\sets\blocks")).unwrap();
        assert_eq!((test.ids("L"), drawn(&mut test)), (IDS, WHOLE));
    }
}

#[test]
fn two_spellings_of_a_tilesets_path_are_one_tileset() {
    let mut test = MapTest::new();
    test.write("art/gate.tx", r#"<template><tileset firstgid="1" source="../art/../sets/blocks.tsx"/><object gid="2"/></template>"#);
    test.save(with(r#"<objectgroup><object template="../art/gate.tx"/></objectgroup>"#)).unwrap();
    let second = MapTile::new(1, 0);
    assert_eq!(
        test.tiled().set_tile("L", IVec2::ZERO, Some(second)),
        Err(TileError::NoTile(second))
    );
}

#[test]
fn large_image_layers_load_and_a_small_one_repeats_to_the_maps_end() {
    let image = |name: &str, more: &str| {
        format!(r#"<imagelayer {more}><image source="../art/{name}.png"/></imagelayer>"#)
    };
    let mut test = MapTest::new();
    test.write("art/wide.png", png(uvec2(9600, 16)));
    test.write("art/dot.png", png(UVec2::splat(2)));
    test.save(map(ORTHOGONAL, &image("wide", "").repeat(2))).unwrap();
    assert_eq!(drawn(&mut test), Some([IVec3::ZERO, ivec3(600, 0, 1)]));
    let atlases = test
        .app
        .world()
        .resource::<Assets<Image>>()
        .iter()
        .map(|(_, image)| image.size().max_element());
    assert!(atlases.max().unwrap() <= 2048);
    test.save(
        map(ORTHOGONAL, &image("dot", r#"repeatx="1""#)).replace("width=\"3\"", "width=\"900\""),
    )
    .unwrap();
    assert!(drawn(&mut test).unwrap()[1].x >= 900);
}

#[test]
fn a_map_whose_meshes_would_not_fit_in_memory_is_refused_with_its_layer() {
    let tiles = vec!["1"; 1000 * 1000].join(",");
    let boxes = with_properties(layer("Blocks", &tiles), &[("shape", "box")])
        .replace(r#""3" height="2""#, r#""1000" height="1000""#);
    let error = MapTest::new().save(map(ISOMETRIC, &boxes.repeat(4))).unwrap_err();
    assert!(
        error.contains("\"Blocks") && error.contains("have a shape") && error.contains("1.5 GB"),
        "{error}"
    );
}

#[test]
fn a_class_has_the_default_members_that_the_project_gives_it() {
    let members = r#"[{"name": "shape", "type": "string", "value": "upright"}, {"name": "locked", "type": "bool", "value": false},
        {"name": "cost", "type": "int", "value": 3}]"#;
    let project = format!(
        r#"{{"propertyTypes": [{{"name": "door", "type": "class", "members": {members}}}]}}"#
    );
    let named = r#"<properties><property name="project" type="file" value="../art/game.tiled-project"/></properties>"#;
    for (path, text) in [("game.tiled-project", good()), ("art/game.tiled-project", with(named))] {
        let mut test = MapTest::new();
        test.write(path, &project);
        test.save(text).unwrap();
        let door = test.tiled().tile_properties(MapTile::new(0, 1)).unwrap().clone();
        assert_eq!((door.flag("locked"), door.number("cost")), (Some(true), Some(3.0)));
        assert_eq!(drawn(&mut test).unwrap()[1].y, 1);
    }
}

#[test]
fn a_tilesets_render_size_scales_the_tiles_of_layers_with_their_offset_and_not_objects() {
    let mut test = MapTest::new();
    let large = r#"<tileset tilewidth="32" tileheight="32" tilerendersize="grid"><tileoffset x="32" y="0"/><image source="../art/blocks.png"/></tileset>"#;
    test.write("sets/blocks.tsx", large);
    let object =
        r#"<objectgroup><object name="big" gid="1" width="32" height="32"/></objectgroup>"#;
    test.save(map(ORTHOGONAL, &(layer("L", "1,0,0,0,0,0") + object))).unwrap();
    assert_eq!(drawn(&mut test), Some([IVec3::X, ivec3(2, 0, 1)]));
    let (entity, ..) = test.object("big").unwrap();
    assert!(
        (test.app.world().get::<WorldSprite>(entity).unwrap().pixels_per_unit() - 16.0).abs()
            < 1e-3
    );
}

#[test]
fn a_huge_map_makes_its_meshes_in_several_frames_and_is_whole_when_it_has_loaded() {
    let boxes = |side: usize| {
        let blocks = layer("Blocks", &vec!["1"; side * side].join(","))
            .replace(r#""3" height="2""#, &format!(r#""{side}" height="{side}""#));
        map(ISOMETRIC, &with_properties(blocks, &[("shape", "box")]))
    };
    #[derive(Resource, Default)]
    struct Counts(Vec<usize>);
    let [one, many] = [1, 450].map(|side| {
        let mut test = MapTest::new();
        let count = |meshes: Res<Assets<Mesh>>, mut counts: ResMut<Counts>| {
            counts.0.push(meshes.iter().map(|(_, mesh)| mesh.count_vertices()).sum());
        };
        test.app.init_resource::<Counts>().add_systems(Last, count).update();
        test.save(boxes(side)).unwrap();
        let counts = test.app.world_mut().remove_resource::<Counts>().unwrap().0;
        Vec::from_iter(counts.iter().map(|count| count - counts[0]).filter(|&count| count > 0))
    });
    assert!(many.len() > 1, "{many:?}");
    assert_eq!(many.last(), Some(&(450 * 450 * one[0])));
}
