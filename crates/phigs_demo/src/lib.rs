//! What the examples, render tests and benchmarks of `bevy_phigs` share.

mod app;
mod flags;
mod hud;
mod offscreen;
pub mod scenery;
mod tour;
pub mod views;

pub use app::demo_app;
pub use clap::Parser;
pub use flags::{Flags, fail};
pub use hud::{Caption, label};
pub use offscreen::Offscreen;
pub use tour::Tour;
