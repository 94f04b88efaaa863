//! Lanterns: light every lantern in the village. Some show in only one projection.
//!
//! `rules` and `camera` are the whole game and need no GPU; the other files draw it.

mod art;
mod camera;
mod hud;
mod inn;
mod level;
#[cfg(test)]
mod playthrough;
mod route;
mod rules;
mod stairs;
mod village;

use std::path::PathBuf;

use bevy::prelude::*;
use phigs_demo::{Flags, Parser, ViewFromFlag, arguments, demo_app, fail};

use self::level::Level;

const KEYS: &str =
    "WASD, arrows or click: walk   1 to 5, Tab: change the view   P: pixel art   R: restart";

/// Light every lantern in the village.
#[derive(Parser)]
struct Arguments {
    #[command(flatten)]
    flags: Flags,
    /// The village to play, in the format of assets/village.level
    #[arg(long, value_name = "FILE")]
    level: Option<PathBuf>,
    /// Leave out the light shafts, which WebGL2 never has
    #[arg(long)]
    no_shafts: bool,
    /// Start in pixel art
    #[arg(long)]
    pixel_art: bool,
}

pub(crate) fn main() -> AppExit {
    let Arguments { flags, level, no_shafts, pixel_art } = arguments();
    let level = level.map_or_else(Level::village, |path| Level::load(&path));
    let level = level.unwrap_or_else(|error| fail(error));
    let has_shafts = !(no_shafts || cfg!(target_arch = "wasm32"));
    let mut views = camera::views();
    let current = flags.pick(&mut views).unwrap_or(0);
    demo_app("lanterns", KEYS, &flags)
        .insert_resource(level)
        .insert_resource(camera::Views { all: views, current })
        .add_plugins((rules::plugin, camera::plugin, village::plugin, art::plugin, hud::plugin))
        .add_systems(PostStartup, mark_the_first_shot)
        .add_systems(Startup, camera::toggle_pixel_art.run_if(move || pixel_art))
        .add_systems(Update, village::switch_shafts.run_if(move || has_shafts))
        .run()
}

fn mark_the_first_shot(
    mut commands: Commands,
    views: Res<camera::Views>,
    shots: Query<(Entity, &camera::Number)>,
) {
    for (shot, _) in shots.iter().filter(|(_, number)| number.0 == views.current) {
        commands.entity(shot).insert(ViewFromFlag);
    }
}
