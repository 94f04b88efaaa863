//! How the time to load a sheet or a map grows with what it holds.

use std::{
    fs,
    path::{Path, PathBuf},
};

use bevy::prelude::*;
use bevy_phigs::{BakedSheet, prelude::*};
use bevy_phigs_tiled::{MapGrid, PhigsTiledPlugin, TiledMap};
use phigs_demo::{ASSETS, Offscreen};
use serde_json::{Value, json};

use crate::{compare, is_wanted};

/// The file that an app loads in each step.
#[derive(Resource)]
struct File(PathBuf);

/// Returns the text of a file that holds so many of something.
type Text = fn(usize) -> String;

pub fn run() {
    let folder = tempfile::tempdir().unwrap();
    fs::copy(Path::new(ASSETS).join("village/tiles.png"), folder.path().join("sheet.png")).unwrap();
    let cases: [(&str, &str, usize, Text); 7] = [
        ("sprites with names of their own", "json", 10_000, named_sprites),
        ("frames of one tag", "json", 20_000, |count| tagged(1, 1, count)),
        ("tags", "json", 5000, |count| tagged(1, count, 2)),
        ("layers of a sheet", "json", 500, |count| tagged(count, 5, 4)),
        ("tile layers", "tmx", 1000, tile_layers),
        ("named objects", "tmx", 10_000, objects),
        ("tiles of a tileset", "tmx", 4000, tileset),
    ];
    for (what, extension, count, text) in cases {
        let case = format!("loading {} {what}, beside {count}", 10 * count);
        if !is_wanted(&case) {
            continue;
        }
        let apps = [count, 10 * count].map(|count| {
            let path = folder.path().join(format!("{count} {what}.{extension}"));
            fs::write(&path, text(count)).unwrap();
            let mut app = Offscreen::app(UVec2::splat(16), false);
            app.add_plugins((PhigsPlugin, PhigsTiledPlugin)).insert_resource(File(path));
            Offscreen::start(app)
        });
        compare(&case, 12.0, 9, apps, if extension == "json" { load_sheet } else { load_map });
    }
}

fn load<A: Asset>(offscreen: &mut Offscreen) -> Handle<A> {
    let world = offscreen.app.world();
    let server = world.resource::<AssetServer>().clone();
    let handle = server.load(world.resource::<File>().0.clone());
    assert!(!server.is_loaded(&handle), "the last step's asset is still there");
    while !server.is_loaded(&handle) {
        assert!(!server.load_state(&handle).is_failed(), "{:?}", server.load_state(&handle));
        offscreen.frame();
    }
    handle
}

fn load_sheet(offscreen: &mut Offscreen) {
    drop(load::<BakedSheet>(offscreen));
    offscreen.frame();
}

fn load_map(offscreen: &mut Offscreen) {
    let file = load(offscreen);
    let map = offscreen.app.world_mut().spawn(TiledMap::new(file)).id();
    while offscreen.app.world().get::<MapGrid>(map).is_none() {
        offscreen.frame();
    }
    offscreen.app.world_mut().despawn(map);
    (0..2).for_each(|_| offscreen.frame());
}

fn frame(name: String, number: usize) -> Value {
    let area = json!({"x": number % 32 * 4, "y": number / 32 % 8 * 4, "w": 4, "h": 4});
    json!({"filename": name, "frame": area, "duration": 100})
}

fn named_sprites(count: usize) -> String {
    let frames = Vec::from_iter((0..count).map(|i| frame(format!("item{i}x.png"), i)));
    json!({"frames": frames, "meta": {"image": "sheet.png"}}).to_string()
}

/// A sheet from Aseprite, with Split Layers if it has several.
fn tagged(layers: usize, tags: usize, steps: usize) -> String {
    let name = |i| match layers {
        1 => format!("hero {i}.aseprite"),
        _ => format!("hero (Layer{}x) {}.aseprite", i / (tags * steps), i % (tags * steps)),
    };
    let frames = Vec::from_iter((0..layers * tags * steps).map(|i| frame(name(i), i)));
    let tag = |i| json!({"name": format!("tag{i}x"), "from": i * steps, "to": (i + 1) * steps - 1});
    let tags = Vec::from_iter((0..tags).map(tag));
    let meta = json!({"app": "https://www.aseprite.org/", "image": "sheet.png", "frameTags": tags});
    json!({"frames": frames, "meta": meta}).to_string()
}

fn map(side: usize, content: String) -> String {
    format!(
        r#"<map orientation="isometric" width="{side}" height="{side}" tilewidth="32" tileheight="16">
        {content}</map>"#
    )
}

fn village() -> String {
    format!(r#"<tileset firstgid="1" source="{ASSETS}/village/tiles.tsx"/>"#)
}

fn layer(name: usize, side: usize, id: impl Fn(usize) -> usize) -> String {
    let tiles = Vec::from_iter((0..side * side).map(|i| id(i).to_string())).join(",");
    format!(
        r#"<layer name="{name}" width="{side}" height="{side}"><data encoding="csv">{tiles}</data></layer>"#
    )
}

fn tile_layers(count: usize) -> String {
    map(8, village() + &String::from_iter((0..count).map(|name| layer(name, 8, |i| i % 5 + 1))))
}

fn objects(count: usize) -> String {
    let object = |i| format!(r#"<object id="{i}" name="spot{i}" x="{}" y="{}"/>"#, i % 99, i % 97);
    let objects = String::from_iter((1..=count).map(object));
    map(8, format!("{}<objectgroup>{objects}</objectgroup>", village()))
}

/// A map that uses each tile of a collection of images once.
fn tileset(count: usize) -> String {
    let tile = |i| {
        let (x, y) = (i % 200, i / 200);
        format!(
            r#"<tile id="{i}" x="{x}" y="{y}" width="4" height="4"><image source="sheet.png"/></tile>"#
        )
    };
    let (tiles, side) = (String::from_iter((0..count).map(tile)), count.isqrt());
    let set = format!(
        r#"<tileset firstgid="1" name="all" tilewidth="4" tileheight="4" tilecount="{count}" columns="0">{tiles}</tileset>"#
    );
    map(side, set + &layer(0, side, |i| i + 1))
}
