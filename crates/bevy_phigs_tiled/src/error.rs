//! The reasons why a map, or a file that it names, does not load.

use std::{io, path::PathBuf};

use bevy::{asset::ReadAssetBytesError, prelude::*};

/// The most warnings that are logged for one map.
const MAX_WARNINGS: usize = 8;

/// Why a file does not load. It prints as the cause and the cure, after the file has been named.
#[derive(Debug, thiserror::Error)]
pub(crate) enum MapError {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error("it cannot be read ({0}); put the file there, or find it again in Tiled")]
    Missing(#[from] Box<ReadAssetBytesError>),
    #[error("it is not text; save it again in Tiled")]
    NotText,
    #[error("it is not XML; save it in Tiled as a TMX, TSX or TX file, and not as JSON")]
    NotXml,
    #[error("it is damaged at line {line} ({cause}); save it again in Tiled")]
    Xml { line: usize, cause: String },
    #[error("it is damaged ({0}); save it again in Tiled")]
    Tiled(#[from] Box<tiled::Error>),
    #[error("it is damaged ({0}); save it again in Tiled")]
    Json(#[from] serde_json::Error),
    #[error("it is made from another {0}; save it again in Tiled")]
    Circular(&'static str),
    #[error("its cells have no area; give it larger ones, or less skew, in Tiled's map properties")]
    CellsWithoutArea,

    #[error("its groups are nested over the limit of 25 deep; split it into several maps")]
    NestedTooDeep,
    #[error(
        "its layers together have over the limit of 32 million cells; split it into several maps"
    )]
    TooManyCells,
    #[error("it reaches past the limit of 32,768 columns and rows; split it into several maps")]
    TooWide,
    #[error("its cells are over the limit of {0} pixels; make them smaller")]
    CellsTooLarge(u32),
    #[error("it uses over the limit of 500,000 tiles and frames; use fewer")]
    TooManyTiles,
    #[error(
        "the tiles and the image layers that it uses do not fit the limit of 16,384 by 8,192 pixels together; make \
         them smaller, or split the map"
    )]
    AtlasTooLarge,
    #[error(
        "its tiles and image layers do not fit this device's limit of {0} by {0} pixels; make them smaller, or remove \
         the tilesets that it does not use"
    )]
    AtlasTooLargeForDevice(u32),
    #[error(
        "with {path:?}, which is {} by {}, the images that it uses are over the limit of 16,384 by 16,384 pixels \
         together; make them smaller", size.x, size.y
    )]
    ImagesTooLarge { path: PathBuf, size: UVec2 },
    #[error("its image layer {0:?} repeats over the limit of a million times; use a larger image")]
    TooManyRepeats(String),
    #[error(
        "with the layer {layer:?}, its {tiles} take over the limit of 1.5 GB; split it into several maps"
    )]
    TooMuchMemory { layer: String, tiles: &'static str },
}

pub(crate) fn log_warnings(map: &str, warnings: &[String]) {
    warnings.iter().take(MAX_WARNINGS).for_each(|one| warn!("In the map {map}, {one}"));
    if let Some(more @ 1..) = warnings.len().checked_sub(MAX_WARNINGS) {
        warn!("The map {map} has {more} more such warnings");
    }
}
