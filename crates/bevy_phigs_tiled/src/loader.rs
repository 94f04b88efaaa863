//! Loading a map's file: reading it, packing its tiles, and planning it with the default rules.

use std::sync::Arc;

use bevy::{
    asset::{AssetLoader, LoadContext, io::Reader},
    prelude::*,
};
use bevy_phigs::{FilesRead, LoadRetries};

use crate::{
    atlas::Atlas,
    error::{MapError, log_warnings},
    map_file::MapFile,
    plan::Plan,
    read,
    rules::MapRules,
    scene::size,
};

#[derive(TypePath)]
#[type_path = "bevy_phigs_tiled"]
pub(crate) struct Loader {
    pub retries: LoadRetries,
    /// Only this can list a folder, to find the project's file.
    pub server: AssetServer,
}

impl AssetLoader for Loader {
    type Asset = MapFile;
    type Settings = ();
    type Error = MapError;

    async fn load(
        &self,
        reader: &mut dyn Reader,
        _settings: &(),
        context: &mut LoadContext<'_>,
    ) -> Result<MapFile, MapError> {
        let mut bytes = Vec::new();
        reader.read_to_end(&mut bytes).await?;
        let (mut files, mut warnings) = (FilesRead::default(), Vec::new());
        let read = read::tmx(bytes, &self.server, context, &mut files, &mut warnings).await;
        let plan = read.and_then(|(mut contents, pictures)| {
            let atlas = Atlas::new(&mut contents, pictures, context, &mut warnings)?;
            let plan = Plan::new(contents.into(), atlas.into(), MapRules::default(), &mut warnings);
            size::check(&plan).map(|()| plan)
        });
        self.retries.note(context.path(), files, plan.is_err());
        let plan = Arc::new(plan?);
        log_warnings(&context.path().to_string(), &warnings);
        Ok(MapFile { plan })
    }

    fn extensions(&self) -> &[&str] {
        &["tmx", "TMX"]
    }
}
