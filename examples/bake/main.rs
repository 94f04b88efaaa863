//! Sprite sheets from glTF models. It is `phigs bake`, with a window to see the result in.

mod preview;

use bevy::prelude::*;
use phigs_cli::bake::{self, BakeFlags, Baked};
use phigs_demo::{ASSETS, Flags, Parser, fail};

/// Bakes a glTF file, or a folder of them, into PNG and JSON files. The default is a small robot.
/// --screenshot, --size and --plain are for a picture of the result.
#[derive(Parser)]
struct Arguments {
    /// Then play the last sheet in a window
    #[arg(long)]
    preview: bool,
    #[command(flatten)]
    flags: Flags,
    #[command(flatten)]
    bake: BakeFlags,
}

fn main() -> AppExit {
    let Arguments { preview, flags, mut bake } = Arguments::parse();
    bake.settings.view = flags.view.clone();
    if bake.options.is_none() {
        bake.scene.get_or_insert(format!("{ASSETS}/models/robot.glb").into());
    }
    let Baked { status, report, view, directions } =
        bake::run(&bake).unwrap_or_else(|error| fail(error));

    if let Some(sheet) = report.written.last().filter(|_| preview || flags.screenshot.is_some()) {
        let height = flags.size.y as f32 / report.pixels_per_unit;
        preview::show(sheet, view.with_height(height), directions, &flags);
    }
    AppExit::from_code(status)
}
