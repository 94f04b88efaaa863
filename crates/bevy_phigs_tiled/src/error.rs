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
    #[error("it cannot be read ({0}); put the file there, or find it again in the editor")]
    Missing(#[from] Box<ReadAssetBytesError>),
    #[error("it is not text; save it again in its editor")]
    NotText,
    #[error("it is neither XML nor JSON; save it in Tiled as TMX or as JSON")]
    NotTiled,
    #[error("it is JSON, but not that of a Tiled {0}; name a file that Tiled has saved")]
    OtherJson(&'static str),
    #[error("it is damaged ({0}); save it again in Tiled")]
    Damaged(String),
    #[error("it is damaged at line {line} ({cause}); save it again in Tiled")]
    Xml { line: usize, cause: String },
    #[error("it is damaged ({0}); save it again in Tiled")]
    Tiled(#[from] Box<tiled::Error>),
    #[error("it is damaged ({0}); save it again in Tiled")]
    Json(#[from] serde_json::Error),
    #[error("it is made from another {0}; save it again in Tiled")]
    Circular(&'static str),
    #[error("its cells have no area; give it larger ones, or less skew")]
    CellsWithoutArea,

    #[error("its part {0:?} does not load, as {1}")]
    InPart(String, Box<MapError>),
    #[error("it has no level that can be read; add one, and save it again")]
    NoLevels,
    #[error("its cells differ from those of the world's first map; load it as a map of its own")]
    OtherGrid,
    #[error("a pattern of its file names is wrong ({0}); correct the `regexp`")]
    Pattern(String),

    #[error("its image cannot be read; load it from a PNG, for the main world too")]
    ImageNotReadable,
    #[error("its image of {} by {} has no tile of {} by {}; correct its `TileGrid`", image.x, image.y, tile.x, tile.y)]
    ImageWithoutTiles { image: UVec2, tile: UVec2 },

    #[cfg(feature = "ldtk")]
    #[error("it is damaged ({0}); save it again in LDtk 1.0 or later")]
    Ldtk(String),
    #[cfg(not(feature = "ldtk"))]
    #[error("it is a project of LDtk; turn on the feature `ldtk` of bevy_phigs_tiled")]
    LdtkIsOff,
    #[error(
        "it is one level of LDtk, which has no tilesets; load its project, as in \"game.ldtk#Level_0\""
    )]
    LdtkLevelAlone,

    #[error("its groups are nested over the limit of 25 deep; split it into several maps")]
    NestedTooDeep,
    #[error(
        "its layers together have over the limit of 32 million cells; split it into several maps"
    )]
    TooManyCells,
    #[error("it reaches past the limit of 32,768 columns and rows; split it into several maps")]
    TooWide,
    #[error("its cells are over the limit of 4096 pixels; make them smaller")]
    CellsTooLarge,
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
