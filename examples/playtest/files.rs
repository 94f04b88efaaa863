//! Loading a map or a sheet from anywhere, and again whenever it is saved. Bevy's own watcher covers only the
//! `assets` folder.

use std::{
    fs,
    path::{self, Path, PathBuf},
    time::{Duration, SystemTime},
};

use bevy::{
    asset::{AssetLoadError, AssetPath},
    prelude::*,
    time::common_conditions::on_real_timer,
};

/// The extensions of the files that a map or a sheet is made from.
const PARTS: [&str; 5] = ["json", "png", "tmx", "tsx", "tx"];

pub fn has_extension(path: &Path, wanted: &str) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
}

/// A file that is loaded again when it changes, or when an image or a tileset in its folder does.
#[derive(Component)]
pub struct Watched {
    path: PathBuf,
    /// When each of those files was last saved.
    saved: Vec<(PathBuf, SystemTime)>,
}

impl Watched {
    pub fn load<A: Asset>(assets: &AssetServer, path: &Path) -> (Handle<A>, Self) {
        let path = path::absolute(path).unwrap_or(path.into());
        (assets.load(AssetPath::from_path_buf(path.clone())), Self { saved: saved(&path), path })
    }
}

fn saved(path: &Path) -> Vec<(PathBuf, SystemTime)> {
    let entries = path.parent().into_iter().flat_map(fs::read_dir).flatten().flatten();
    let parts = entries.filter(|entry| PARTS.iter().any(|part| has_extension(&entry.path(), part)));
    parts
        .filter_map(|entry| Some((entry.path(), entry.metadata().ok()?.modified().ok()?)))
        .collect()
}

pub fn plugin(app: &mut App) {
    app.add_systems(Update, reload.run_if(on_real_timer(Duration::from_millis(500))));
}

fn reload(assets: Res<AssetServer>, files: Query<&mut Watched>) {
    for mut file in files {
        let now = saved(&file.path);
        let before = std::mem::replace(&mut file.saved, now);
        let mut changed = file.saved.iter().filter(|it| !before.contains(it)).peekable();
        if changed.peek().is_some() {
            let images = changed.map(|(path, _)| path).filter(|path| has_extension(path, "png"));
            for path in
                images.chain([&file.path]).map(|path| AssetPath::from_path_buf(path.clone()))
            {
                if assets.get_path_id(&path).is_some() {
                    assets.reload(path);
                }
            }
        }
    }
}

/// What a loader said, without the path and the loader's name.
pub fn cause(error: &AssetLoadError) -> String {
    let cause = match error {
        AssetLoadError::AssetLoaderError(error) => error.error().to_string(),
        _ => error.to_string(),
    };
    cause.lines().next().unwrap_or_default().into()
}
