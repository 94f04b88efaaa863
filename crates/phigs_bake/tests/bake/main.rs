//! Baked sheets against geometry. `tests/render/baking.rs` lays them over Bevy's own pictures.

mod files;
mod models;
mod pictures;
mod support;
