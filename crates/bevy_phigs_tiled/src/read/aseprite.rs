//! Aseprite's own files, which LDtk and Tiled take as images.

use std::panic;

use ah_asefile::AsepriteFile;
use bevy::prelude::*;
use image::RgbaImage;

/// The types of the chunks that a picture is made from: three kinds of palette, a layer, a cel and a tileset.
const PICTURE_CHUNKS: [u16; 6] = [0x0004, 0x0011, 0x2019, 0x2004, 0x2005, 0x2023];
const DAMAGED: &str = "it is damaged";

/// The size that the file's header gives, or `None` if it is not one of Aseprite's.
pub(super) fn size(bytes: &[u8]) -> Option<UVec2> {
    let &[_, _, _, _, 0xe0, 0xa5, _, _, x0, x1, y0, y1, ..] = bytes else { return None };
    Some(uvec2(u16::from_le_bytes([x0, x1]).into(), u16::from_le_bytes([y0, y1]).into()))
}

/// The visible layers of the first frame, which is what the editors show.
pub(super) fn first_frame(bytes: &[u8]) -> Result<RgbaImage, String> {
    let file = only_first_picture(bytes).ok_or(DAMAGED)?;
    // The decoder panics if the parts of a file disagree about their sizes.
    let decoded = panic::catch_unwind(|| AsepriteFile::read(&*file).map(|it| it.frame(0).image()));
    decoded.map_err(|_| DAMAGED)?.map_err(|error| error.to_string())
}

/// The file with only what its first picture needs. The decoder refuses a whole file for a thing that it does not know, such as
/// a tag that plays in reverse ping-pong, or pixels that are not square. Returns `None` if the file is cut short.
fn only_first_picture(bytes: &[u8]) -> Option<Vec<u8>> {
    let (header, frames) = bytes.split_first_chunk::<128>()?;
    let (frame_header, mut rest) = split_by_length(frames)?.0.split_first_chunk::<16>()?;
    let mut chunks = Vec::new();
    while !rest.is_empty() {
        let chunk;
        (chunk, rest) = split_by_length(rest)?;
        if PICTURE_CHUNKS.contains(&u16::from_le_bytes(*chunk.get(4..)?.first_chunk()?)) {
            chunks.push(chunk);
        }
    }
    let (mut header, mut frame_header) = (*header, *frame_header);
    // These are the number of frames, the shape of a pixel, and the frame's number of chunks in its old and its new form.
    header[6..8].copy_from_slice(&1_u16.to_le_bytes());
    header[34..36].fill(1);
    frame_header[6..8].fill(0);
    frame_header[12..].copy_from_slice(&(chunks.len() as u32).to_le_bytes());
    Some([&header[..], &frame_header, &chunks.concat()].concat())
}

/// Splits off a frame or a chunk, each of which starts with its length.
fn split_by_length(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    bytes.split_at_checked(u32::from_le_bytes(*bytes.first_chunk()?) as usize)
}
