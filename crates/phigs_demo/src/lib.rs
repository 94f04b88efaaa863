//! What the examples, render tests and benchmarks of `bevy_phigs` share.

mod app;
mod character;
mod day;
mod flags;
mod gltf;
mod hud;
#[cfg(not(target_arch = "wasm32"))]
mod offscreen;
#[cfg(target_arch = "wasm32")]
pub mod page;
mod posing;
mod projection;
mod reload;
pub mod scenery;
#[cfg(not(target_arch = "wasm32"))]
mod screenshot;
mod subject;
mod tour;
pub mod views;
mod walker;

pub use app::{ASSETS, app_without_gpu, demo_app};
pub use character::Character;
pub use clap::Parser;
pub use day::Hour;
pub use flags::{Flags, arguments, fail};
pub use hud::{Caption, label};
#[cfg(not(target_arch = "wasm32"))]
pub use offscreen::Offscreen;
pub use phigs_cli::pose::PoseFlags;
pub use posing::{Moment, StartingPose};
pub use projection::FixedProjection;
pub use reload::ViewFromFlag;
pub use subject::{
    Shown, StillLoading, Subject, SubjectFailed, show_subject_messages, show_subjects,
};
pub use tour::Tour;
pub use walker::Walker;
