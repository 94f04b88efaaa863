//! Decoding the tiles of a layer, in each of the ways that Tiled stores them.
//!
//! The `tiled` crate could do most of this, but it keeps four times the memory for each cell, panics on a layer with too
//! few tiles, and inflates compressed data without a limit.

use std::{error::Error, io::Read};

use base64::{Engine, engine::general_purpose::STANDARD};
use bevy::prelude::*;
use flate2::read::{GzDecoder, ZlibDecoder};

pub(super) type Outcome<T> = Result<T, Box<dyn Error>>;

/// A rectangle of a layer's cells. A finite map has one for each layer.
pub(super) struct Chunk {
    pub corner: IVec2,
    pub size: UVec2,
    /// The ID of each cell's tile with the bits of its flips, row by row. An empty cell has 0.
    pub gids: Vec<u32>,
}

#[derive(Clone, Copy)]
pub(super) enum Storage {
    /// Each tile is an element of its own.
    Xml,
    Csv,
    Base64,
    Gzip,
    Zlib,
    Zstandard,
}

impl Storage {
    pub fn new(encoding: &str, compression: &str) -> Outcome<Self> {
        Ok(match (encoding, compression) {
            ("", _) => Self::Xml,
            ("csv", "") => Self::Csv,
            ("base64", "") => Self::Base64,
            ("base64", "gzip") => Self::Gzip,
            ("base64", "zlib") => Self::Zlib,
            ("base64", "zstd") => Self::Zstandard,
            _ => Err(format!("its tiles are in the unknown format {encoding:?} {compression:?}"))?,
        })
    }
}

/// Other programs break the text into lines.
pub(super) fn from_base64(text: &[u8]) -> Outcome<Vec<u8>> {
    Ok(STANDARD
        .decode(Vec::from_iter(text.iter().copied().filter(|byte| !byte.is_ascii_whitespace())))?)
}

impl Chunk {
    pub fn count(&self) -> u64 {
        self.size.as_u64vec2().element_product()
    }

    /// Adds the tiles that are stored in `text`, and checks that each cell now has one.
    pub fn finish(mut self, text: &[u8], storage: Storage) -> Outcome<Self> {
        let count = self.count() as usize;
        match storage {
            Storage::Xml => self.gids.truncate(count),
            Storage::Csv => {
                for id in str::from_utf8(text)?.split(',').take(count).map(str::trim) {
                    let id = id.strip_suffix(".0").unwrap_or(id);
                    self.gids.push(
                        id.parse().map_err(|_| format!("a layer has \"{id:.20}\" for a tile"))?,
                    );
                }
            }
            _ => {
                let (packed, mut bytes) = (from_base64(text)?, Vec::new());
                let decoder: Box<dyn Read> = match storage {
                    Storage::Gzip => Box::new(GzDecoder::new(&packed[..])),
                    Storage::Zlib => Box::new(ZlibDecoder::new(&packed[..])),
                    Storage::Zstandard => {
                        Box::new(ruzstd::decoding::StreamingDecoder::new(&packed[..])?)
                    }
                    _ => Box::new(&packed[..]),
                };
                // A small file could otherwise ask for any amount of memory.
                decoder.take(4 * self.count()).read_to_end(&mut bytes)?;
                self.gids = bytes.as_chunks().0.iter().map(|&it| u32::from_le_bytes(it)).collect();
            }
        }
        match self.gids.len() {
            found if found < count => Err(format!("a layer has {found} tiles for {count} cells"))?,
            _ => Ok(self),
        }
    }

    /// Each cell that has a tile, with that tile's ID.
    pub fn tiles(&self) -> impl Iterator<Item = (IVec2, u32)> {
        let rows = self.gids.chunks(self.size.x.max(1) as usize).zip(self.corner.y..);
        rows.flat_map(|(row, y)| {
            row.iter().zip(self.corner.x..).map(move |(&it, x)| (ivec2(x, y), it))
        })
        .filter(|&(_, gid)| gid != 0)
    }
}
