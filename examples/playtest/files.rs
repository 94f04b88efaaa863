//! Loading a map or a sheet from anywhere, and again whenever it is saved. Bevy's own watcher covers only the
//! `assets` folder.

use std::{
    collections::BTreeSet,
    fs,
    path::{self, Path, PathBuf},
    time::{Duration, SystemTime},
};

use bevy::{
    asset::{AssetLoadError, AssetPath},
    prelude::*,
    time::common_conditions::on_real_timer,
};

/// A world names a map, which names a template, which names a tileset, which names an image.
const MAX_DEPTH: u32 = 4;
/// The extensions of the images that a map or a sheet may name.
const IMAGES: [&str; 5] = ["ase", "aseprite", "jpeg", "jpg", "png"];
/// The extensions of the other files that it may name.
const TEXTS: [&str; 8] = ["json", "ldtkl", "tj", "tmj", "tmx", "tsj", "tsx", "tx"];

pub fn has_extension(path: &Path, wanted: &str) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
}

/// A file that is loaded again when it changes, or when an image or a tileset that it names does.
#[derive(Component)]
pub struct Watched {
    path: AssetPath<'static>,
    /// When each of those files was last saved, if it exists.
    saved: Vec<(PathBuf, Option<SystemTime>)>,
}

impl Watched {
    pub fn load<A: Asset>(
        assets: &AssetServer,
        path: &Path,
        label: Option<String>,
    ) -> (Handle<A>, Self) {
        let path = AssetPath::from_path_buf(path::absolute(path).unwrap_or(path.into()));
        let path = label.into_iter().fold(path, AssetPath::with_label);
        (assets.load(path.clone()), Self { saved: saved(path.path()), path })
    }
}

fn saved(path: &Path) -> Vec<(PathBuf, Option<SystemTime>)> {
    with_parts(path, MAX_DEPTH).into_iter().map(|part| (part.clone(), modified(&part))).collect()
}

fn modified(path: &Path) -> Option<SystemTime> {
    fs::metadata(path).ok()?.modified().ok()
}

/// A file, with the tilesets, templates and images that it names, down to this depth.
fn with_parts(path: &Path, depth: u32) -> Vec<PathBuf> {
    let is_text = depth > 0 && !IMAGES.iter().any(|it| has_extension(path, it));
    let text = if is_text { fs::read(path).unwrap_or_default() } else { Vec::new() };
    // Tiled escapes the slashes in its JSON.
    let text = String::from_utf8_lossy(&text).replace("\\/", "/");
    let names = text
        .split(['"', '\''])
        .filter(|name| IMAGES.iter().chain(&TEXTS).any(|it| has_extension(name.as_ref(), it)));
    let asset = AssetPath::from_path(path);
    let parts = BTreeSet::from_iter(
        names.filter_map(|name| Some(asset.resolve_embed_str(name).ok()?.path().to_owned())),
    );
    parts.iter().flat_map(|part| with_parts(part, depth - 1)).chain([path.into()]).collect()
}

pub fn plugin(app: &mut App) {
    app.add_systems(Update, reload.run_if(on_real_timer(Duration::from_millis(500))));
}

fn reload(assets: Res<AssetServer>, files: Query<&mut Watched>) {
    for mut file in files {
        let is_same = |(path, time): &(PathBuf, Option<SystemTime>)| modified(path) == *time;
        if file.saved.iter().all(is_same) {
            continue;
        }
        let now = saved(file.path.path());
        let before = std::mem::replace(&mut file.saved, now);
        let mut changed = file.saved.iter().filter(|it| !before.contains(it)).peekable();
        if changed.peek().is_some() {
            let images = changed.map(|(path, _)| path).filter(|path| has_extension(path, "png"));
            for path in
                images.map(|path| AssetPath::from_path_buf(path.clone())).chain([file.path.clone()])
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_maps_tileset_and_its_image_are_watched_in_other_folders() {
        let folder = tempfile::tempdir().unwrap();
        let path = |name: &str| folder.path().join(name);
        ["maps", "sets"].iter().for_each(|name| fs::create_dir(path(name)).unwrap());
        fs::write(path("maps/a.tmx"), r#"<map><tileset source="../sets/b.tsx"/></map>"#).unwrap();
        fs::write(path("sets/b.tsx"), r#"<tileset><image source='../art/c.png'/></tileset>"#)
            .unwrap();
        let parts = with_parts(&path("maps/a.tmx"), MAX_DEPTH);
        assert_eq!(parts, ["art/c.png", "sets/b.tsx", "maps/a.tmx"].map(path));
    }
}
