//! What the examples, render tests and benchmarks of `bevy_phigs` share.

mod app;
mod flags;
mod gltf;
mod hud;
mod offscreen;
mod projection;
mod reload;
pub mod scenery;
mod subject;
mod tour;
pub mod views;

pub use app::{ASSETS, app_without_gpu, demo_app};
pub use clap::Parser;
pub use flags::{Flags, fail};
pub use hud::{Caption, label};
pub use offscreen::Offscreen;
pub use projection::FixedProjection;
pub use reload::ViewFromFlag;
pub use subject::{Shown, Subject, SubjectFailed, show_subjects};
pub use tour::Tour;
