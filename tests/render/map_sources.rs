//! Maps from Tiled's JSON, from its worlds, from LDtk and from code, beside pictures of them that are made in other ways.

use std::fs;

use bevy::prelude::*;
use bevy_phigs::prelude::*;
use bevy_phigs_tiled::{MapObject, MapRules, MapTile, TileGrid, TiledMap};
use serde_json::Value;

use crate::{
    maps::{as_drawn, assert_agrees, read, show, spawn, stored, test},
    openings::families,
    picture::Picture,
    render_test::unlit,
    sprites::image,
};

#[test]
fn tileds_json_export_gives_the_scene_that_its_xml_does() {
    let mut test = test();
    test.world().resource_mut::<Time<Virtual>>().pause();
    for name in ["orthogonal", "isometric", "staggered", "hexagonal", "infinite", "objects"] {
        let [xml, json] = ["tmx", "tmj"].map(|extension| {
            let (map, grid) = spawn(&mut test, &stored(&format!("{name}.{extension}")));
            let size = grid.size_in_pixels() + 40;
            let picture = test.shoot(size, as_drawn(&grid, size));
            let mut objects =
                Vec::from_iter(test.world().query::<&MapObject>().iter(test.world()).cloned());
            objects.sort_by_key(MapObject::id);
            let tiled = test.world().get::<TiledMap>(map).unwrap();
            let layers =
                Vec::from_iter(tiled.layers().map(|(name, own)| (name.to_owned(), own.clone())));
            let facts = (
                objects,
                layers,
                tiled.properties().cloned(),
                grid.solids(),
                grid.cells(),
                grid.view(),
            );
            test.world().despawn(map);
            (picture, facts)
        });
        assert_eq!(xml.1, json.1, "{name}");
        assert_eq!(xml.1.0.len(), if name == "objects" { 8 } else { 0 });
        assert!(xml.0 == json.0 && xml.0.iter().any(|(_, color)| color != Vec3::ZERO), "{name}");
    }
}

#[test]
fn a_world_draws_each_map_as_it_is_drawn_alone_but_at_its_place() {
    let (mut test, folder) = (test(), tempfile::tempdir().unwrap());
    // The first place is on the grid of every kind of map, and the second on none.
    for (name, place) in ["orthogonal", "isometric", "staggered", "hexagonal"]
        .into_iter()
        .zip([[160, 24], [163, -7]].repeat(2))
    {
        let files = [(format!("{name}.tmx"), [0, 0]), (format!("{name}.tmj"), place)];
        let maps = files
            .map(|(file, [x, y])| serde_json::json!({ "fileName": stored(&file), "x": x, "y": y }));
        let path = folder.path().join(format!("{name}.world"));
        fs::write(&path, serde_json::json!({ "maps": maps }).to_string()).unwrap();

        let (map, grid) = spawn(&mut test, &stored(&format!("{name}.tmx")));
        let size = grid.size_in_pixels() + uvec2(400, 100);
        let alone = test.shoot(size, as_drawn(&grid, size));
        test.world().despawn(map);
        let (map, _) = spawn(&mut test, &path);
        let both = Picture::from_fn(size, |at| {
            alone.at(at).max(alone.at(at - IVec2::from(place).as_vec2()))
        });
        assert_agrees(&format!("world {name}"), &test.shoot(size, as_drawn(&grid, size)), &both);
        test.world().despawn(map);
    }
}

/// The colour that a level of LDtk has at a pixel, by drawing each of its tiles in turn.
fn painted(level: &Value, tiles: &Image, at: Vec2) -> Option<Vec3> {
    let number = |value: &Value| value.as_f64().unwrap() as f32;
    let pair = |x: &Value, y: &Value| vec2(number(x), number(y));
    let is_within = |at: Vec2, size: Vec2| at.cmpge(Vec2::ZERO).all() && at.cmplt(size).all();
    let mut color = Srgba::hex(level["__bgColor"].as_str().unwrap()).unwrap().to_vec3();
    for layer in level["layerInstances"].as_array().unwrap().iter().rev() {
        let size = Vec2::splat(number(&layer["__gridSize"]));
        for tile in
            ["autoLayerTiles", "gridTiles"].iter().flat_map(|&it| layer[it].as_array().unwrap())
        {
            let place = at
                - pair(&layer["__pxTotalOffsetX"], &layer["__pxTotalOffsetY"])
                - pair(&tile["px"][0], &tile["px"][1]);
            if is_within(place, size) {
                let flips = tile["f"].as_u64().unwrap();
                let place =
                    Vec2::select(BVec2::new(flips & 1 != 0, flips & 2 != 0), size - place, place);
                let texel = (place + pair(&tile["src"][0], &tile["src"][1])).as_uvec2();
                let own = tiles.get_color_at(texel.x, texel.y).unwrap().to_srgba();
                color = color.lerp(
                    own.to_vec3(),
                    own.alpha * number(&tile["a"]) * number(&layer["__opacity"]),
                );
            }
        }
    }
    is_within(at, pair(&level["pxWid"], &level["pxHei"])).then_some(color * 255.0)
}

#[test]
fn each_pixel_of_an_ldtk_world_and_of_one_level_is_where_the_file_puts_it() {
    let (mut test, tiles) = (test(), read("tall.png"));
    let project: Value =
        serde_json::from_slice(&fs::read(stored("stacked.ldtk")).unwrap()).unwrap();
    let [west, east] = [0, 1].map(|it| &project["levels"][it]);
    let world = |at| painted(west, &tiles, at).or(painted(east, &tiles, at - vec2(53.0, 17.0)));
    let one = |at| painted(east, &tiles, at);
    for (label, expected) in [("", &world as &dyn Fn(Vec2) -> Option<Vec3>), ("#East", &one)] {
        let file = test
            .world()
            .resource::<AssetServer>()
            .load(format!("{}{label}", stored("stacked.ldtk").display()));
        let (map, grid) = show(&mut test, TiledMap::new(file));
        let size = grid.size_in_pixels();
        let expected = Picture::from_fn(size, |at| expected(at).unwrap_or_default());
        assert_agrees(
            &format!("ldtk {label}"),
            &test.shoot(size, as_drawn(&grid, size)),
            &expected,
        );
        test.world().despawn(map);
    }
}

#[test]
fn columns_look_like_bevys_own_boxes_from_every_side() {
    const COLORS: [Vec3; 2] = [vec3(40.0, 200.0, 60.0), vec3(150.0, 90.0, 30.0)];
    let mut test = test();
    // Each tile is a block with a diamond on top, and is clear in its corners.
    let tiles = image(&mut test, uvec2(64, 24), |at| {
        let rows = (at.x % 32).min(31 - at.x % 32) / 2;
        (7 - rows..17 + rows).contains(&at.y).then_some(COLORS[at.x as usize / 32])
    });
    let (cells, height) =
        (IRect::new(-2, -2, 1, 1), |cell: IVec2| (cell.x * 3 + cell.y * 2).rem_euclid(5) as u8);
    let map = TiledMap::from_image(
        tiles,
        TileGrid::isometric(uvec2(32, 16)).with_tile_size(uvec2(32, 24)),
    )
    .with_rules(MapRules::default().with_fill(MapTile::new(0, 0), MapTile::new(0, 1)))
    .with_layer("Hills", cells, |cell| {
        (height(cell) > 0).then(|| MapTile::new(0, 0).with_height(height(cell)))
    });
    let (map, _) = show(&mut test, map.unwrap());
    let behind = ViewSpec::isometric()
        .with_height(7.0)
        .rotated_around(Vec3::ZERO, Quat::from_rotation_y(2.8));
    let views = Vec::from_iter(families().chain([("behind", behind)]));
    let ours = Vec::from_iter(views.iter().map(|(_, view)| test.show(*view, ())));
    test.world().despawn(map);

    // This grid draws a unit of height as 8 √6 pixels.
    let block = 1.0 / 6f32.sqrt();
    for cell in (0..16).map(|i| ivec2(i % 4, i / 4) - 2) {
        for level in 0..height(cell) {
            let place =
                vec3(cell.x as f32 + 0.5, (f32::from(level) + 0.5) * block, cell.y as f32 + 0.5);
            let material = unlit(COLORS[usize::from(level + 1 < height(cell))]);
            test.add(Cuboid::new(1.0, block, 1.0), material, place);
        }
    }
    for ((name, view), ours) in views.into_iter().zip(ours) {
        let boxes = test.show(view, ());
        ours.keep(&format!("columns {name}"));
        assert!(boxes.extent_of(COLORS[1]).is_some());
        assert_eq!(ours.mismatch(&boxes), 0.0, "{name}");
    }
}
