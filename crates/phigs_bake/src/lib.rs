//! Sprite sheets from glTF models, under any PHIGS view.
//!
//! A [`Bake`] turns a file, or a folder of them, into PNG pages with JSON in the layout of Aseprite
//! and TexturePacker. It draws on the CPU, so it needs no display and no GPU, and the same input gives
//! the same files.
//!
//! ```no_run
//! use phigs_bake::{Bake, Scale};
//! use phigs_view::ViewSpec;
//!
//! let bake = Bake::new(ViewSpec::cabinet()).with_directions(4).with_scale(Scale::PixelsPerUnit(32.0));
//! let report = bake.run("models", "assets/sprites")?;
//! report.failed.iter().for_each(|error| eprintln!("{error}"));
//! # Ok::<(), phigs_bake::BakeError>(())
//! ```

#![forbid(unsafe_code)]

mod animation_files;
mod assembly;
mod bake;
mod coverage;
mod draw;
mod error;
mod extent;
mod face;
mod file_names;
mod folder;
mod frame;
mod job;
mod lens;
mod look;
mod masks;
mod material;
mod metadata;
mod model;
mod motion;
mod names;
mod outlines;
mod output;
mod ownership;
mod pack;
mod paint;
mod parts;
mod progress;
mod raster;
mod run;
mod samples;
mod shadow_map;
mod source;
mod subject;
mod texture;

pub use bake::{Bake, Scale};
pub use error::{BakeError, ModelError};
pub use folder::models_in;
pub use look::{Bands, Outlines};
pub use model::{Model, ModelNode, PosedMesh};
pub use phigs_palette;
pub use phigs_view;
pub use progress::Progress;
pub use run::Report;
