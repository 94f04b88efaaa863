//! Reading the files that a map names.

use std::{
    fs,
    path::{Path, PathBuf},
};

use bevy::{
    asset::{AssetPath, LoadContext},
    prelude::*,
    tasks::futures_lite::StreamExt,
};
use bevy_phigs::FilesRead;

use super::paths;
use crate::error::MapError;

/// Bevy loads the map again when a file that was read through this changes.
pub(crate) struct Files<'a, 'b> {
    pub context: &'a mut LoadContext<'b>,
    pub read: &'a mut FilesRead,
    /// Only this can list a folder.
    pub server: &'a AssetServer,
}

impl Files<'_, '_> {
    /// `path` is from the map's folder.
    pub(super) async fn read(&mut self, path: &str) -> Result<Vec<u8>, MapError> {
        self.read_asset(paths::of_asset(path, self.context)).await
    }

    pub(super) async fn read_asset(
        &mut self,
        path: AssetPath<'static>,
    ) -> Result<Vec<u8>, MapError> {
        Ok(self.read.read(path, self.context).await.map_err(Box::new)?)
    }

    /// The files in a folder of the map's asset source, in order. A browser cannot list folders, and finds none.
    pub(super) async fn list(&mut self, folder: &Path) -> Vec<PathBuf> {
        let source = self.server.get_source(self.context.path().source());
        let mut names = Vec::new();
        match source.ok().filter(|_| !cfg!(target_arch = "wasm32")) {
            None => {}
            // Bevy's reader panics when it lists a folder that is outside its own.
            Some(_) if folder.is_absolute() => {
                names.extend(
                    fs::read_dir(folder).into_iter().flatten().flatten().map(|it| it.path()),
                );
            }
            Some(source) => {
                if let Ok(all) = source.reader().read_directory(folder).await {
                    names = all.collect().await;
                }
            }
        }
        names.sort_unstable();
        names
    }
}
