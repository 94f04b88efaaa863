//! Finding the models in a folder.

use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

use crate::{BakeError, ModelError};

/// The files that [`Bake::run`](crate::Bake::run) takes `scene` to stand for, in the order of their
/// names. That is `scene` itself unless it is a folder.
pub fn models_in(scene: impl AsRef<Path>) -> Vec<PathBuf> {
    entries(scene.as_ref()).into_iter().flatten().collect()
}

/// The same, with an error for each subfolder that cannot be read.
pub(crate) fn entries(scene: &Path) -> Vec<Result<PathBuf, BakeError>> {
    if !scene.is_dir() {
        return vec![Ok(scene.into())];
    }
    // Hidden files include the `._hero.glb` that macOS leaves beside `hero.glb`.
    let is_shown = |entry: &DirEntry| {
        entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".")
    };
    let has_ending = |path: &Path| {
        let ending = path.extension().unwrap_or_default();
        ["gltf", "glb"].iter().any(|known| ending.eq_ignore_ascii_case(known))
    };
    // A link to a folder above it, or to some other file that is gone, hides no model.
    let matters = |entry: &walkdir::Result<DirEntry>| match entry {
        Ok(entry) => !entry.file_type().is_dir() && has_ending(entry.path()),
        Err(error) => {
            error.loop_ancestor().is_none()
                && error.path().is_none_or(|path| path.exists() || has_ending(path))
        }
    };
    let unreadable = |error: walkdir::Error| BakeError::Model {
        path: error.path().unwrap_or(scene).into(),
        source: ModelError::new(error, "let it be read, or move it"),
    };
    let all = WalkDir::new(scene)
        .follow_links(true)
        .sort_by_file_name()
        .into_iter()
        .filter_entry(is_shown);
    let models = all.filter(matters);
    models.map(|entry| entry.map(DirEntry::into_path).map_err(unreadable)).collect()
}
