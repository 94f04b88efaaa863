//! Sprite sheets from glTF models, with no display and no GPU.

mod bar;
mod preview;

use std::path::PathBuf;

use bevy::prelude::*;
use bevy_phigs::phigs_bake::{Bake, BakeError, Progress, Scale};
use bevy_phigs::prelude::*;
use phigs_demo::{ASSETS, Flags, Parser, fail, views};

/// Bakes a glTF file, or a folder of them, into PNG and JSON files. --screenshot, --size and --plain
/// are for a picture of the result.
#[derive(Parser)]
struct Arguments {
    /// A .gltf or .glb file, or a folder. The default is a small robot
    #[arg(long, value_name = "FILE|FOLDER")]
    scene: Option<PathBuf>,
    /// Where the sheets go
    #[arg(long, value_name = "FOLDER", default_value = "sprites")]
    out: PathBuf,
    /// How many ways each model faces
    #[arg(long, value_name = "N", default_value_t = 8)]
    directions: u32,
    /// Frames in a second of each animation
    #[arg(long, value_name = "FPS", default_value_t = 12.0)]
    rate: f32,
    /// Bake only this animation. It may be given several times
    #[arg(long, value_name = "NAME")]
    animation: Vec<String>,
    /// Choose the scale at which every frame fits a square of this side
    #[arg(long, value_name = "PIXELS", default_value_t = 128, group = "scale")]
    fit: u32,
    /// Draw a unit on the view plane as this many pixels
    #[arg(long, value_name = "PIXELS", group = "scale")]
    pixels_per_unit: Option<f32>,
    /// Draw a unit square of the ground this wide, so that tiles fit together
    #[arg(long, value_name = "PIXELS", group = "scale")]
    tile_width: Option<u32>,
    /// The default is smooth, or hard with --tile-width
    #[arg(long, value_parser = ["smooth", "hard"])]
    edges: Option<String>,
    /// The direction towards the sun
    #[arg(long, value_name = "X,Y,Z", value_parser = direction, allow_hyphen_values = true)]
    sun: Option<Vec3>,
    /// Draw the materials' own colours, with no light
    #[arg(long)]
    unlit: bool,
    /// Draw a shadow on the ground
    #[arg(long)]
    shadow: bool,
    /// Write a sheet of normals too
    #[arg(long)]
    normals: bool,
    /// Write a sheet of depths too
    #[arg(long)]
    depth: bool,
    /// The longest side of a page
    #[arg(long, value_name = "PIXELS")]
    page_size: Option<u32>,
    /// Then play the last sheet in a window
    #[arg(long)]
    preview: bool,
    #[command(flatten)]
    flags: Flags,
}

fn direction(text: &str) -> Result<Vec3, &'static str> {
    let numbers: Option<Vec<f32>> = text.split(',').map(|part| part.trim().parse().ok()).collect();
    let three = numbers.and_then(|numbers| numbers.try_into().ok());
    three.map(Vec3::from_array).ok_or("give three numbers, as in -1,2,1")
}

impl Arguments {
    fn bake(&self, view: ViewSpec) -> Bake {
        let scale = self.pixels_per_unit.map(Scale::PixelsPerUnit);
        let scale = scale.or(self.tile_width.map(Scale::TileWidth)).unwrap_or(Scale::Fit(self.fit));
        let bake = Bake::new(view)
            .with_directions(self.directions)
            .with_rate(self.rate)
            .with_animations(&self.animation)
            .with_scale(scale)
            .with_unlit(self.unlit)
            .with_shadow(self.shadow)
            .with_normals(self.normals)
            .with_depth(self.depth);
        let bake = self.sun.into_iter().fold(bake, Bake::with_sun);
        let bake = self.page_size.into_iter().fold(bake, Bake::with_page_size);
        self.edges.iter().map(|edges| edges == "smooth").fold(bake, Bake::with_smooth_edges)
    }
}

fn main() -> AppExit {
    let arguments = Arguments::parse();
    let mut views = views::presets(|view| view);
    let view = arguments.flags.pick(&mut views).map_or(ViewSpec::isometric(), |at| views[at].1);
    let scene = arguments.scene.clone().unwrap_or(format!("{ASSETS}/models/robot.glb").into());

    let progress = Progress::default();
    let bake = arguments.bake(view).with_progress(progress.clone());
    let report = match bar::while_running(&progress, || bake.run(&scene, &arguments.out)) {
        Ok(report) => report,
        Err(stopped @ BakeError::Cancelled) => {
            eprintln!("{stopped}");
            return AppExit::from_code(130);
        }
        Err(error) => fail(error),
    };
    report.warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
    report.written.iter().for_each(|path| println!("wrote {}", path.display()));
    report.failed.iter().for_each(|error| eprintln!("error: {error}"));
    let Some(sheet) = report.written.last() else { return AppExit::error() };
    println!("The scale is {} pixels to a unit.", report.pixels_per_unit);

    if arguments.preview || arguments.flags.screenshot.is_some() {
        let height = arguments.flags.size.y as f32 / report.pixels_per_unit;
        preview::show(sheet, view.with_height(height), arguments.directions, &arguments.flags);
    }
    if report.failed.is_empty() { AppExit::Success } else { AppExit::error() }
}
