//! Baked sheets against geometry. `tests/render/baking.rs` lays them over Bevy's own pictures.

mod characters;
mod exports;
mod files;
mod look;
mod materials;
mod models;
mod ownership;
mod pictures;
mod shadows;
mod support;
