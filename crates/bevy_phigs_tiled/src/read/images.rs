//! The images that a map names, which are decoded only when one of their tiles is needed.

use std::{
    io::Cursor,
    path::{Path, PathBuf},
};

use bevy::{platform::collections::HashMap, prelude::*};
use image::{ImageReader, ImageResult, RgbaImage, imageops};

use super::{Files, aseprite, left_out};
use crate::error::MapError;

/// The most texels in the images that are decoded for one map, which is 1 GB.
const MAX_TEXELS: u64 = 16384 * 16384;
/// Tiles that a map does not use are kept if all its images have at most this many texels.
const MAX_SPARE_TEXELS: u64 = 8192 * 8192;

struct File {
    bytes: Vec<u8>,
    size: UVec2,
    pixels: Option<RgbaImage>,
}

#[derive(Default)]
pub(super) struct Images {
    files: HashMap<PathBuf, File>,
    decoded_texels: u64,
}

fn reader(bytes: &[u8]) -> ImageResult<ImageReader<Cursor<&[u8]>>> {
    let mut reader = ImageReader::new(Cursor::new(bytes)).with_guessed_format()?;
    reader.no_limits();
    Ok(reader)
}

fn size_in_header(bytes: &[u8]) -> ImageResult<UVec2> {
    match aseprite::size(bytes) {
        Some(size) => Ok(size),
        None => Ok(reader(bytes)?.into_dimensions()?.into()),
    }
}

fn decode(bytes: &[u8]) -> Result<RgbaImage, String> {
    if aseprite::size(bytes).is_some() {
        return aseprite::first_frame(bytes);
    }
    let image = reader(bytes).and_then(ImageReader::decode).map_err(|error| error.to_string())?;
    Ok(image.into_rgba8())
}

fn undecodable(path: &Path, error: impl std::fmt::Display) -> String {
    format!(
        "the image {path:?} cannot be decoded ({error}), so its tiles are not drawn; save it as a PNG"
    )
}

impl Images {
    /// Reads an image's size. An error is a warning that it is left out.
    pub fn add(&mut self, path: PathBuf, bytes: Vec<u8>) -> Result<(), String> {
        let size = size_in_header(&bytes).map_err(|error| undecodable(&path, error))?;
        self.files.insert(path, File { bytes, size, pixels: None });
        Ok(())
    }

    /// Adds the image that is at a path from the map's folder, or warns that it is left out.
    pub async fn read(
        &mut self,
        path: &str,
        files: &mut Files<'_, '_>,
        warnings: &mut Vec<String>,
    ) {
        if !self.files.contains_key(Path::new(path)) {
            let bytes = files.read(path).await.map_err(|cause| left_out("image", path, &cause));
            warnings.extend(bytes.and_then(|bytes| self.add(path.into(), bytes)).err());
        }
    }

    /// The size of an image, unless it is missing.
    pub fn size(&self, path: &Path) -> Option<UVec2> {
        Some(self.files.get(path)?.size)
    }

    /// Whether the tiles that a map does not use are kept, for a game to set.
    pub fn has_room_for_spare_tiles(&self) -> bool {
        let texels = self.files.values().map(|file| file.size.as_u64vec2().element_product());
        texels.fold(0, u64::saturating_add) <= MAX_SPARE_TEXELS
    }

    /// A part of an image. A size of zero reaches to its edge. The part of an image that is missing or damaged has no size.
    pub fn cut(
        &mut self,
        path: &Path,
        (corner, size): (UVec2, UVec2),
        warnings: &mut Vec<String>,
    ) -> Result<RgbaImage, MapError> {
        let Some(file) = self.files.get_mut(path) else { return Ok(default()) };
        if file.pixels.is_none() {
            self.decoded_texels =
                self.decoded_texels.saturating_add(file.size.as_u64vec2().element_product());
            if self.decoded_texels > MAX_TEXELS {
                return Err(MapError::ImagesTooLarge { path: path.into(), size: file.size });
            }
        }
        let whole = file.pixels.get_or_insert_with(|| {
            let decoded = decode(&file.bytes);
            decoded.map_err(|error| warnings.push(undecodable(path, error))).unwrap_or_default()
        });
        let size = UVec2::select(size.cmpeq(UVec2::ZERO), UVec2::MAX, size);
        Ok(imageops::crop_imm(&*whole, corner.x, corner.y, size.x, size.y).to_image())
    }
}
