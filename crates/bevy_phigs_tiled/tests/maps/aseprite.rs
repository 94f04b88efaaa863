//! Tilesets whose image is a file of Aseprite's, written here as its `ase-file-specs.md` says.

use std::{collections::BTreeSet, io::Write};

use bevy::prelude::*;
use flate2::write::ZlibEncoder;

use crate::support::*;

fn words(words: &[u16]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

/// The header, each frame and each chunk start with their whole length.
fn with_length(parts: &[&[u8]]) -> Vec<u8> {
    let body = parts.concat();
    [&(body.len() as u32 + 4).to_le_bytes()[..], &body].concat()
}

fn layer_chunk(is_visible: bool, opacity: u8) -> Vec<u8> {
    with_length(&[&words(&[0x2004, is_visible.into(), 0, 0, 0, 0, 0]), &[opacity, 0, 0, 0, 0, 0]])
}

/// A cel of 32 by 32 pixels, of which the file holds only `count`.
fn cel(layer: u16, color: [u8; 4], count: usize) -> Vec<u8> {
    let mut pixels = ZlibEncoder::new(Vec::new(), default());
    pixels.write_all(&color.repeat(count)).unwrap();
    let (place, size) = (words(&[0x2005, layer, 0, 0]), words(&[32, 32]));
    with_length(&[&place, &[255, 2, 0], &[0; 7], &size, &pixels.finish().unwrap()])
}

/// One tag with no name, which plays in reverse ping-pong.
fn tags() -> Vec<u8> {
    with_length(&[&words(&[0x2018, 1, 0, 0, 0, 0, 0, 1]), &[3], &[0; 14]])
}

fn frame(chunks: &[Vec<u8>]) -> Vec<u8> {
    with_length(&[&words(&[0xf1fa, chunks.len() as u16, 100, 0, 0, 0]), &chunks.concat()])
}

/// Its first frame is red, under hidden blue and under green that is a fifth opaque. Its second frame is white, and its
/// pixels are twice as wide as they are high.
fn file(count: usize) -> Vec<u8> {
    let first = frame(&[
        layer_chunk(true, 255),
        layer_chunk(false, 255),
        layer_chunk(true, 51),
        tags(),
        cel(0, [250, 0, 0, 255], count),
        cel(1, [0, 0, 250, 255], count),
        cel(2, [0, 250, 0, 255], count),
    ]);
    let header = words(&[0xa5e0, 2, 32, 32, 32, 1]);
    with_length(&[&header, &[0; 18], &[2, 1], &[0; 92], &first, &frame(&[cel(0, [255; 4], count)])])
}

fn opaque_colors(test: &MapTest) -> BTreeSet<[u8; 4]> {
    let images = test.app.world().resource::<Assets<Image>>();
    let texels = images.iter().filter(|(_, it)| it.texture_descriptor.format.is_srgb());
    let texels = texels.flat_map(|(_, it)| it.data.as_ref().unwrap().as_chunks().0);
    texels.copied().filter(|texel: &[u8; 4]| texel[3] == 255).collect()
}

fn with_tiled_tileset(image: &[u8]) -> MapTest {
    let mut test = MapTest::new();
    test.write("art/blocks.aseprite", image);
    test.write("sets/blocks.tsx", TILESET.replace(".png", ".aseprite"));
    test.save(map(ORTHOGONAL, &layer("L", "1,0,2,4,3,0"))).unwrap();
    test
}

#[test]
fn the_tiles_are_the_visible_layers_of_the_first_frame() {
    let blended = BTreeSet::from([[200, 50, 0, 255]]);
    assert_eq!(opaque_colors(&with_tiled_tileset(&file(32 * 32))), blended);

    #[cfg(feature = "ldtk")]
    {
        let mut test = MapTest::new();
        test.write("art/blocks.ase", file(32 * 32));
        test.open("maps/game.ldtk", crate::ldtk::two_levels().replace(".png", ".ase")).unwrap();
        assert!(opaque_colors(&test).is_superset(&blended));
    }
}

#[test]
fn the_tiles_of_a_damaged_file_are_not_drawn_and_the_map_loads() {
    for image in [&file(32 * 32)[..200], &file(5)] {
        let mut test = with_tiled_tileset(image);
        assert_eq!((test.ids("L"), test.bounds(test.map)), ([0, -1, 1, 3, 2, -1], None));
    }
}
