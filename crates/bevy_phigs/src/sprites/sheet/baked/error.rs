//! The reasons why a sheet does not load.

use std::io;

use bevy::{asset::ReadAssetBytesError, image::TextureError, prelude::*};

/// Why a sheet does not load. It prints as the cause and the cure, after Bevy has named the file.
#[derive(Debug, thiserror::Error)]
pub(super) enum SheetError {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error("it is not JSON ({0}); export it again")]
    NotJson(serde_json::Error),
    #[error("it is not JSON, nor any text in UTF-8; export it again")]
    NotText,
    #[error(
        "it is not a sheet, as it lacks `frames` or `meta`; export it from Aseprite or TexturePacker as JSON, or \
         bake it with phigs"
    )]
    NotASheet,
    #[error(
        "it is a map from Tiled, and not a sheet; give it to a `TiledMap`, and under `AssetMode::Processed`, which \
         knows a file only by its extension, end its name in `.tmj`"
    )]
    IsTiledMap,
    #[error("its version is {found}, and this bevy_phigs reads {known}; update bevy_phigs")]
    Version { found: f64, known: f64 },
    #[error("it is damaged ({0}); export it again")]
    Damaged(serde_json::Error),
    #[error("it has no frames; export it with at least one")]
    NoFrames,
    #[error("{0} over the limit of {1}; split the sheet")]
    OverLimit(String, &'static str),

    #[error("it names {0:?}, which is not in its own folder; export it again")]
    PageElsewhere(String),
    #[error("its page {0:?} cannot be read: {1}; put it beside the sheet")]
    PageMissing(String, Box<ReadAssetBytesError>),
    #[error("its page {0:?} cannot be read: {1}")]
    Page(String, Box<Self>),
    #[error("its image {0:?} cannot be read ({1}); put it beside the sheet")]
    ImageMissing(String, Box<ReadAssetBytesError>),
    #[error("its image {0:?} is damaged ({1}); export it again")]
    ImageDamaged(String, TextureError),
    #[error("{0:?} is not a PNG of its image's size; make the two together")]
    MapSize(String),
    #[error("its frame {frame:?} reaches outside {image:?}, which is {} by {}; export the two together", size.x, size.y)]
    FrameOutside { frame: String, image: String, size: UVec2 },

    #[error("it has {0} directions, and the limits are 1 and {1}; bake it again")]
    Directions(usize, usize),
    #[error("it lacks frame {step} of {animation:?} in direction {direction}; bake it again")]
    MissingStep { animation: String, step: usize, direction: usize },
    #[error("{animation:?} has a frame {frame:?} that it lacks; export it again")]
    UnknownFrame { animation: String, frame: String },
    #[error("the directions of {0:?} are on two pages; make it with larger ones")]
    DirectionsApart(String),

    #[error(
        "it was exported with Split Grid, so its tags do not fit its frames; export it without that, or without Tags"
    )]
    SplitGrid,
    #[error(
        "several of its frames have one name, so its tags cannot be matched to them; export it with the default \
         Item Filename"
    )]
    SharedNames,
    #[error(
        "it was exported from several files or layers, and does not say which of them each tag is from; export it \
         with Split Tags, or one file at a time"
    )]
    UnmatchedTags,
    #[error("its tag {tag:?} runs from frame {from} to {to}; export it again")]
    TagRange { tag: String, from: usize, to: usize },
    #[error(
        "its tag {tag:?} runs from frame {from} to {to}, and its last frame is {last}; export it with all its frames \
         and without Ignore Empty, or with Split Tags"
    )]
    TagPastEnd { tag: String, from: usize, to: usize, last: usize },
    #[error(
        "its tag {0:?} has the direction {1:?}; use forward, reverse, pingpong or pingpong_reverse"
    )]
    TagDirection(String, String),
}
