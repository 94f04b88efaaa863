//! Telling the files that a bake wrote from a user's own, which must never be replaced.

use std::{
    fs,
    path::{Path, PathBuf},
};

use serde_json::Value;

/// The type and the data of the PNG text chunk that every baked picture has.
const SIGNATURE: &[u8] = b"tEXtSoftware\0bevy_phigs";
/// The length of `IEND`, the last chunk of a PNG file.
const END: usize = 12;

/// Adds the signature to a PNG file. A paint program drops it or writes its own name there.
pub(crate) fn sign(png: &mut Vec<u8>) {
    let length = (SIGNATURE.len() as u32 - 4).to_be_bytes();
    let chunk = [&length, SIGNATURE, &crc32(SIGNATURE).to_be_bytes()].concat();
    let at = png.len().saturating_sub(END);
    png.splice(at..at, chunk);
}

/// The checksum of a PNG chunk.
fn crc32(bytes: &[u8]) -> u32 {
    let shift = |crc: u32, _| (crc >> 1) ^ ((crc & 1) * 0xedb8_8320);
    !bytes.iter().fold(!0, |crc, &byte| (0..8).fold(crc ^ u32::from(byte), shift))
}

/// The `meta` object of a page's JSON file, if a bake wrote the file.
fn baked_meta(path: &Path) -> Option<Value> {
    let bytes = path.is_file().then(|| fs::read(path).ok())??;
    let json: Value = serde_json::from_slice(&bytes).ok()?;
    json["meta"]["phigs"].is_object().then(|| json["meta"].clone())
}

/// A sheet that is in the output folder already.
pub(crate) struct EarlierSheet {
    /// The pictures that its pages name, if it was baked by a release that signed none.
    unsigned: Vec<PathBuf>,
}

impl EarlierSheet {
    /// Returns `None` unless `json` is the first page of a baked sheet.
    pub fn read(json: &Path) -> Option<Self> {
        let first = baked_meta(json)?;
        let beside = |name: &Value| Some(json.with_file_name(name.as_str()?));
        let pages = first["phigs"]["pages"].as_array().into_iter().flatten();
        let unsigned = pages
            .filter_map(|page| baked_meta(&beside(page)?))
            .filter(|meta| meta["phigs"]["signed"] != true)
            .flat_map(|meta| ["image", "normalMap", "depthMap"].map(|key| beside(&meta[key])));
        Some(Self { unsigned: unsigned.flatten().collect() })
    }

    /// Whether a bake wrote this file.
    pub fn owns(&self, path: &Path) -> bool {
        let is_signed = |png: Vec<u8>| png.windows(SIGNATURE.len()).any(|part| part == SIGNATURE);
        self.unsigned.iter().any(|picture| picture == path)
            || baked_meta(path).is_some()
            || fs::read(path).is_ok_and(is_signed)
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_checksum_is_the_one_that_every_png_file_ends_with() {
        assert_eq!(super::crc32(b"IEND"), 0xae42_6082);
    }
}
