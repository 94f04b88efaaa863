//! Lanterns: light every lantern in the village. Some show in only one projection.
//!
//! It is also a template. `rules` and `camera` are the whole game and need no GPU; `village`, `art`
//! and `hud` draw it.

mod art;
mod camera;
mod hud;
mod level;
#[cfg(test)]
mod playthrough;
mod route;
mod rules;
mod village;

use std::path::PathBuf;

use bevy::prelude::*;
use phigs_demo::{Flags, Parser, demo_app, fail};

use crate::level::Level;

const KEYS: &str = "WASD, arrows or click: walk   1 to 5, Tab: change the view   R: restart";

/// Light every lantern in the village.
#[derive(Parser)]
struct Arguments {
    #[command(flatten)]
    flags: Flags,
    /// The village to play, in the format of assets/village.level
    #[arg(long, value_name = "FILE")]
    level: Option<PathBuf>,
}

fn main() -> AppExit {
    let Arguments { flags, level } = Arguments::parse();
    let level =
        Level::load(&level.unwrap_or(level::VILLAGE.into())).unwrap_or_else(|error| fail(error));
    let mut views = camera::views();
    let current = flags.pick(&mut views).unwrap_or(0);
    demo_app("lanterns", KEYS, &flags)
        .insert_resource(level)
        .insert_resource(camera::Views { all: views, current })
        .add_plugins((rules::plugin, camera::plugin, village::plugin, art::plugin, hud::plugin))
        .run()
}
