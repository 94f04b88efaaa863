//! Maps that are written as text, with one letter for each tile of a small tileset.

use bevy::prelude::*;
use image::{Rgba, RgbaImage};

use crate::support::*;

/// The tileset's rows. Each letter is a tile of 16 by 16 pixels:
///
/// - `g` is grass, `w` water, `x` a collision marker, `o` a window, and `f` a fence.
/// - `abc` is the ridge of a roof, `ABC` the rest of it, and `LMR` the wall under that.
/// - `pq` is a tree's crown, and `PQ` its trunk.
/// - `k` and `K` are a cliff's top and foot, and `t` and `T` the top edge and the rest of a desk.
/// - `d` is dirt, and `i` a narrow path of it.
const TILES: [&str; 5] = ["abc pq g w", "ABC PQ    ", "LMR o f x ", "   k t d i", "   K T    "];
const COLUMNS: u32 = 10;

fn texel(letter: char, at: UVec2) -> Option<[u8; 3]> {
    let within =
        |x: std::ops::Range<u32>, y: std::ops::Range<u32>| x.contains(&at.x) && y.contains(&at.y);
    match letter {
        'g' => Some([60, 160, 60]),
        'w' => Some([40, 90, 220]),
        'x' => Some([255, 0, 0]),
        'a'..='c' | 'A'..='C' => Some([180, 60, 50]),
        'L' | 'M' | 'R' => Some([230, 220, 190]),
        'p' => within(4..16, 2..16).then_some([20, 90, 40]),
        'q' => within(0..12, 2..16).then_some([20, 90, 40]),
        'P' => (within(4..16, 0..4) || within(13..16, 4..14)).then_some([90, 60, 40]),
        'Q' => (within(0..12, 0..4) || within(0..3, 4..14)).then_some([90, 60, 40]),
        'o' => within(4..12, 4..12).then_some([250, 250, 100]),
        'f' => within(6..10, 0..16).then_some([120, 80, 40]),
        'k' | 'K' => Some([110, 110, 100]),
        't' => within(1..15, 13..16).then_some([140, 100, 60]),
        'T' => within(1..15, 0..15).then_some([140, 100, 60]),
        'd' => Some([190, 150, 100]),
        'i' => within(4..12, 0..16).then_some([192, 148, 101]),
        _ => None,
    }
}

pub fn id(letter: char) -> u32 {
    TILES.concat().find(letter).unwrap() as u32
}

/// A layer with a word for each row. A dot is an empty cell.
pub fn drawn(name: &str, rows: &str) -> String {
    let (height, width) =
        (rows.split_whitespace().count(), rows.split_whitespace().next().unwrap().len());
    let ids = rows
        .split_whitespace()
        .flat_map(str::chars)
        .map(|it| if it == '.' { 0 } else { id(it) + 1 });
    let ids = Vec::from_iter(ids.map(|it| it.to_string())).join(",");
    format!(
        r#"<layer name="{name}" width="{width}" height="{height}"><data encoding="csv">{ids}</data></layer>"#
    )
}

/// A layer of grass.
pub fn lawn(size: UVec2) -> String {
    drawn("Ground", &format!("{} ", "g".repeat(size.x as usize)).repeat(size.y as usize))
}

/// Opens a map with the tileset of letters. `tiles` has the tileset's `tile` elements.
pub fn open(kind: &str, size: UVec2, tiles: &str, body: &str) -> MapTest {
    let picture = RgbaImage::from_fn(16 * COLUMNS, 16 * TILES.len() as u32, |x, y| {
        let letter = TILES[y as usize / 16].chars().nth(x as usize / 16).unwrap();
        texel(letter, uvec2(x, y) % 16).map_or(Rgba([0; 4]), |[r, g, b]| Rgba([r, g, b, 255]))
    });
    let (mut test, mut bytes) = (MapTest::new(), std::io::Cursor::new(Vec::new()));
    picture.write_to(&mut bytes, image::ImageFormat::Png).unwrap();
    test.write("maps/letters.png", bytes.into_inner());
    let text = format!(
        r#"<map {kind} width="{}" height="{}"><tileset firstgid="1" name="letters" tilewidth="16" tileheight="16">
        <image source="letters.png"/>{tiles}</tileset>{body}</map>"#,
        size.x, size.y
    );
    test.save(text).unwrap();
    test
}

/// An orthogonal map of grass, with more layers on it.
pub fn on_lawn(size: UVec2, tiles: &str, body: &str) -> MapTest {
    open(ORTHOGONAL, size, tiles, &(lawn(size) + body))
}

/// The `tile` element that gives a letter's tile some properties.
pub fn tile_with(letter: char, properties: &[(&str, &str)]) -> String {
    with_properties(format!(r#"<tile id="{}"><data"#, id(letter)), properties)
        .replace("<data", "</tile>")
}

impl MapTest {
    /// The map with `#` for each blocked cell, and a word for each row.
    pub fn blocked(&mut self) -> String {
        let IRect { min, max } = self.grid().cells();
        let map = self.tiled();
        let row = |y| {
            String::from_iter(
                (min.x..=max.x).map(|x| if map.is_blocked(ivec2(x, y)) { '#' } else { '.' }),
            )
        };
        Vec::from_iter((min.y..=max.y).map(row)).join(" ")
    }
}
