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

// A bake goes through these stages, and each imports only those before it: `settings`, `model`, `plan`, `draw`,
// `sheet` and `output`. `run` takes a batch of models through them.
mod draw;
mod error;
mod model;
mod output;
mod plan;
mod progress;
mod raster;
mod run;
mod settings;
mod sheet;

pub use error::{BakeError, ModelError};
pub use model::{Model, ModelNode, PosedMesh};
pub use phigs_palette;
pub use phigs_view;
pub use plan::folder::models_in;
pub use progress::Progress;
pub use run::Report;
pub use settings::{
    Bake, Scale,
    look::{Bands, Outlines},
};
