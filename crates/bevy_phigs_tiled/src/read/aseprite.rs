//! Aseprite's own files, which LDtk and Tiled take as images.

use std::panic;

use ah_asefile::AsepriteFile;
use bevy::prelude::*;
use image::RgbaImage;

/// The size that the file's header gives, or `None` if it is not one of Aseprite's.
pub(super) fn size(bytes: &[u8]) -> Option<UVec2> {
    let &[_, _, _, _, 0xe0, 0xa5, _, _, x0, x1, y0, y1, ..] = bytes else { return None };
    Some(uvec2(u16::from_le_bytes([x0, x1]).into(), u16::from_le_bytes([y0, y1]).into()))
}

/// The visible layers of the first frame, which is what the editors show.
pub(super) fn first_frame(bytes: &[u8]) -> Result<RgbaImage, String> {
    // The decoder panics if the parts of a file disagree about their sizes.
    let decoded = panic::catch_unwind(|| AsepriteFile::read(bytes).map(|it| it.frame(0).image()));
    decoded.map_err(|_| "it is damaged")?.map_err(|error| error.to_string())
}
