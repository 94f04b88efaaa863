//! `phigs bake`: sprite sheets, as flags and an options file ask for them.

mod options;
mod settings;

use std::{
    fs,
    path::{Path, PathBuf},
};

use phigs_bake::{Bake, BakeError, Progress, Report, models_in};
use phigs_view::ViewSpec;

use self::options::Options;
use self::settings::Settings;
use crate::{print, progress};

/// The name of the options file that is found without a flag.
const OPTIONS: &str = "phigs.toml";

/// The flags of a bake, apart from `--view`.
#[derive(clap::Args, Clone, Debug)]
pub struct BakeFlags {
    /// A .gltf or .glb file, or a folder of them
    #[arg(long, value_name = "FILE|FOLDER")]
    pub scene: Option<PathBuf>,
    /// Where the sheets go [default: sprites]
    #[arg(long, value_name = "FOLDER")]
    pub out: Option<PathBuf>,
    /// Read options from this file
    #[arg(long, value_name = "FILE.toml")]
    pub options: Option<PathBuf>,
    /// How the sheets are baked.
    #[command(flatten)]
    pub settings: Settings,
}

/// How a bake ended.
pub struct Baked {
    /// The program's exit status, which is 1 if any model was not baked.
    pub status: u8,
    /// What was done.
    pub report: Report,
    /// The view of the models that have none of their own.
    pub view: ViewSpec,
    /// Their number of directions.
    pub directions: u32,
}

/// The nearest options file in a scene's folder or above it. With no scene, that is the current folder.
#[must_use]
pub fn options_for(scene: Option<&Path>) -> Option<PathBuf> {
    let here = fs::canonicalize(".").ok()?;
    let scene = here.join(scene.unwrap_or("".as_ref()));
    let folder = fs::canonicalize(if scene.is_dir() { &scene } else { scene.parent()? }).ok()?;
    let path = folder.ancestors().map(|folder| folder.join(OPTIONS)).find(|path| path.exists())?;
    Some(path.strip_prefix(here).unwrap_or(&path).into())
}

/// Bakes, and prints what was done.
pub fn run(flags: &BakeFlags) -> Result<Baked, String> {
    let options = flags.options.as_deref().map(Options::read).transpose()?.unwrap_or_default();
    // The folder that the options file is in stands for all that the file bakes.
    let has_options = |folder: &Path, file: &Path| {
        let beside = fs::canonicalize(folder.join(file.file_name().unwrap_or_default()));
        beside.is_ok_and(|beside| fs::canonicalize(file).is_ok_and(|file| file == beside))
    };
    let is_whole =
        |scene: &Path| flags.options.as_ref().is_some_and(|file| has_options(scene, file));
    let scene = flags.scene.as_ref().filter(|scene| !is_whole(scene)).or(options.scene.as_ref());
    let scene = scene
        .ok_or(format!("there is no {OPTIONS} here; name a .gltf or .glb file, or a folder"))?;
    let out = flags.out.clone().or(options.out_for(scene)).unwrap_or("sprites".into());
    flags
        .options
        .iter()
        .for_each(|path| print(format_args!("The options are from {}.", path.display())));

    let settings = flags.settings.over(&options.all);
    let (view, directions, progress) =
        (settings.view()?, settings.directions(), Progress::default());
    let mut bake = settings.bake()?.with_progress(progress.clone());
    for model in models_in(scene) {
        if let Some(own) = options.of_model(&model) {
            let own = flags.settings.over(&own.over(&options.all)).bake();
            let own = own.map_err(|error| format!("for {}, {error}", model.display()))?;
            bake = bake.with_settings_for(model, own);
        }
    }
    let (status, report) = match with_progress(&bake, &progress, scene, &out) {
        Ok(report) => (u8::from(!report.failed.is_empty()), report),
        Err(stopped @ BakeError::Cancelled) => {
            eprintln!("{stopped}");
            (progress::INTERRUPTED, Report::default())
        }
        Err(error) => return Err(error.to_string()),
    };
    report.warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
    report.written.iter().for_each(|path| print(format_args!("wrote {}", path.display())));
    report.removed.iter().for_each(|path| print(format_args!("removed {}", path.display())));
    report.failed.iter().for_each(|error| eprintln!("error: {error}"));
    if !report.written.is_empty() && !options.has_own_scales() {
        print(format_args!("The scale is {} pixels to a unit.", report.pixels_per_unit));
    }
    Ok(Baked { status, report, view, directions })
}

fn with_progress(
    bake: &Bake,
    progress: &Progress,
    scene: &Path,
    out: &Path,
) -> Result<Report, BakeError> {
    let stop = progress.clone();
    let work = || progress::with_bar(|| progress.fraction(), || bake.run(scene, out));
    progress::with_cancel(move || stop.cancel(), work)
}
