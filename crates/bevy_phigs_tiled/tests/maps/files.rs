//! The ways in which a file can be written, or be wrong.

use std::io::Read;

use base64::{Engine, engine::general_purpose::STANDARD};
use bevy::prelude::*;
use bevy_phigs_tiled::MapLoaded;
use flate2::read::{GzEncoder, ZlibEncoder};
use ruzstd::encoding::{CompressionLevel, compress_to_vec};

use crate::support::*;

const TILES: &str = "1,0,2,\n4,3,0";
const IDS: [i64; 6] = [0, -1, 1, 3, 2, -1];

#[test]
fn every_encoding_line_ending_and_byte_order_mark_gives_the_same_tiles() {
    let words = [1u32, 0, 2, 4, 3, 0].map(u32::to_le_bytes).concat();
    let packed = compress_to_vec(words.as_slice(), CompressionLevel::Uncompressed);
    let (mut gzip, mut zlib) = (Vec::new(), Vec::new());
    GzEncoder::new(&words[..], default()).read_to_end(&mut gzip).unwrap();
    ZlibEncoder::new(&words[..], default()).read_to_end(&mut zlib).unwrap();
    let with_data = |data: String| {
        map(ORTHOGONAL, &format!(r#"<layer name="L" width="3" height="2">{data}</layer>"#))
    };
    let clean = map(ORTHOGONAL, &layer("L", TILES));
    let windows = format!("\u{feff}<?xml version=\"1.0\"?>\n{clean}").replace('\n', "\r\n");
    let unset_color = r#"<properties><property name="c" type="color" value=""/></properties>"#;
    let files = [
        with_data(format!(r#"<data encoding="base64">{}</data>"#, STANDARD.encode(&words))).into_bytes(),
        with_data(format!("<data encoding=\"base64\" compression=\"zstd\">\n {}\n</data>", STANDARD.encode(packed))).into_bytes(),
        with_data(r#"<data><tile gid="1"/><tile/><tile gid="2"/> <tile gid="4"/><tile gid="3"/><tile/></data>"#.into()).into_bytes(),
        with_data(format!(r#"<data encoding="base64" compression="gzip">{}</data>"#, STANDARD.encode(gzip))).into_bytes(),
        with_data(format!(r#"<data encoding="base64" compression="zlib"><![CDATA[{}]]></data>"#, STANDARD.encode(zlib))).into_bytes(),
        with_data(r#"<data encoding="csv">1,0,2,<!-- The next row. -->4,3,0,</data>"#.into()).into_bytes(),
        map(ORTHOGONAL, &(unset_color.to_owned() + &layer("L", TILES))).into_bytes(),
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        windows.into_bytes(),
    ];
    for (number, bytes) in files.into_iter().enumerate() {
        let mut test = MapTest::new();
        test.write("sets/blocks.tsx", format!("\u{feff}{}", TILESET.replace('\n', "\r\n")));
        test.save(bytes).unwrap();
        assert_eq!(test.ids("L"), IDS, "{number}");
    }
}

#[test]
fn a_bad_file_names_the_file_the_cause_and_the_cure_and_the_last_good_map_stays() {
    let good = map(ORTHOGONAL, &layer("L", TILES));
    let mut test = MapTest::with(&good);
    let bounds = test.bounds(test.map).unwrap();
    for (text, cause) in [
        (good.replace(",0</data>", "</data>"), "a layer has 5 tiles for 6 cells"),
        (good.replace("4,3", "4,x"), "a layer has \"x\" for a tile"),
        (good.replace("csv", "hex"), "the unknown format \"hex\""),
        (good.replace("\"3\" height=\"2\"", "\"-3\" height=\"-2\""), "a size is negative"),
        (good[..good.len() - 6].into(), "it is damaged at line 2"),
        (good.replace("width=\"3\"", "width=\"40000\""), "limit of 32,768 columns"),
        (
            good.replace("\"3\" height=\"2\"", "\"6000\" height=\"6000\""),
            "limit of 32 million cells",
        ),
        (good.replace("tilewidth=\"16\"", "tilewidth=\"5000\""), "limit of 4096 pixels"),
        (good.replace("tilewidth=\"16\"", "tilewidth=\"0\""), "its cells have no area"),
        (
            map(ORTHOGONAL, &("<group>".repeat(40) + &"</group>".repeat(40))),
            "nested over the limit",
        ),
        (
            good.replace("\"orthogonal\"", "\"oblique\" skewx=\"15\" skewy=\"17\""),
            "its cells have no area",
        ),
        ("a map".into(), "it is neither XML nor JSON"),
    ] {
        test.assert_refuses("maps/map.tmx", text, cause);
        assert_eq!((test.ids("L"), test.bounds(test.map)), (IDS, Some(bounds)));
    }
    let loaded = test.reload_until(good.replace("4,3", "1,1"), |world| {
        world.resource_mut::<Messages<MapLoaded>>().drain().next()
    });
    assert!(loaded.is_reload);
    assert_eq!(test.ids("L"), [0, -1, 1, 0, 0, -1]);
}

#[test]
fn an_infinite_map_may_be_sparse_and_reach_before_the_origin() {
    let chunk = |x: i32| {
        format!(r#"<chunk x="{x}" y="-16" width="16" height="1">2{}</chunk>"#, ",0".repeat(15))
    };
    let data = format!(
        r#"<layer name="L" width="3" height="2"><data encoding="csv">{}{}</data></layer>"#,
        chunk(-30_000),
        chunk(16_000)
    );
    let mut test = MapTest::with(&map(&format!("{ORTHOGONAL} infinite=\"1\""), &data));
    assert_eq!(test.grid().cells(), IRect::new(-30_000, -16, 16_015, -1));
    let [min, max] = test.bounds(test.map).unwrap();
    assert!(
        min.abs_diff_eq(vec3(-30_000.0, 0.0, -16.0), 0.01)
            && max.abs_diff_eq(vec3(16_001.0, 0.0, -15.0), 0.01)
    );
}
