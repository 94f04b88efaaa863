//! The `phigs` program.

use std::{path::PathBuf, process::ExitCode};

use clap::{Args, Parser};
use phigs_cli::{
    bake::{self, BakeFlags},
    draw::{self, StyleFlags},
    info,
    pose::PoseFlags,
    print, views,
};
use phigs_view::glam::UVec2;

/// Makes sprite sheets and hidden-line drawings of glTF models, under any projection
#[derive(Parser)]
#[command(name = "phigs", version)]
enum Command {
    /// Bake a glTF file, or a folder of them, into PNG and JSON files
    #[command(after_help = BAKE_NOTES)]
    Bake(Box<Bake>),
    /// Draw a glTF file as an SVG, with its hidden lines removed
    Draw(Draw),
    /// List a model's scenes, nodes, animations, cameras and size
    Info {
        /// A .gltf or .glb file
        file: PathBuf,
    },
}

const BAKE_NOTES: &str = "\
A NAME may be in any letter case, or be a pattern such as '*Sword*'. A flag that takes a NAME or an
animation FILE may be given several times. `phigs info FILE` lists the names.

Options are also read from the nearest phigs.toml in the scene's folder or above it. With no scene,
that file says what to bake. A flag overrules the file.";

#[derive(Args)]
struct Bake {
    /// The same as --scene
    #[arg(value_name = "FILE|FOLDER", conflicts_with = "scene")]
    model: Option<PathBuf>,
    /// The projection; an unknown name lists the known ones [default: isometric]
    #[arg(long, value_name = "NAME|FILE.view.ron")]
    view: Option<String>,
    #[command(flatten)]
    flags: BakeFlags,
}

#[derive(Args)]
struct Draw {
    /// The same as --scene
    #[arg(value_name = "FILE", conflicts_with = "scene", required_unless_present = "scene")]
    model: Option<PathBuf>,
    /// A .gltf or .glb file
    #[arg(long, value_name = "FILE")]
    scene: Option<PathBuf>,
    /// Draw this one of the file's scenes
    #[arg(long, value_name = "NAME")]
    gltf_scene: Option<String>,
    /// The file to write [default: drawing.svg, unless that is a file of your own]
    #[arg(long, value_name = "FILE.svg")]
    svg: Option<PathBuf>,
    /// The projection; an unknown name lists the known ones [default: isometric]
    #[arg(long, value_name = "NAME|FILE.view.ron")]
    view: Option<String>,
    /// The shape of the picture
    #[arg(long, value_name = "WxH", default_value = "1280x720", value_parser = views::size)]
    size: UVec2,
    #[command(flatten)]
    pose: PoseFlags,
    #[command(flatten)]
    style: StyleFlags,
}

fn main() -> ExitCode {
    let status = match Command::parse() {
        Command::Bake(command) => {
            let Bake { model, view, mut flags } = *command;
            (flags.scene, flags.settings.view) = (flags.scene.or(model), view);
            flags.options = flags.options.or_else(|| bake::options_for(flags.scene.as_deref()));
            bake::run(&flags).map(|baked| baked.status)
        }
        Command::Draw(Draw { model, scene, gltf_scene, svg, view, size, pose, style }) => {
            let scene = scene.or(model).unwrap_or_default();
            draw::run(
                &scene,
                gltf_scene.as_deref(),
                svg.as_deref(),
                view.as_deref(),
                size,
                &pose,
                &style,
            )
            .map(|()| 0)
        }
        Command::Info { file } => info::describe(&file).map(print).map(|()| 0),
    };
    ExitCode::from(status.unwrap_or_else(|error| {
        eprintln!("error: {error}");
        2
    }))
}
