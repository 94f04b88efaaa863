//! Loading a map's file: reading it, packing its tiles, and planning it with the default rules.

use std::sync::Arc;

use bevy::{
    asset::{AssetLoader, LoadContext, io::Reader},
    prelude::*,
};
use bevy_phigs::{FilesRead, LoadRetries};

use crate::{
    atlas::{self, Atlas},
    contents::Contents,
    error::{MapError, log_warnings},
    map_file::MapFile,
    plan::Plan,
    read::{self, Description, Files},
    rules::MapRules,
    scene::size,
};

/// The label of the atlas of a file whose levels have labels too. No level's name has a space in it.
const SHARED_ATLAS: &str = "Shared Atlas";

#[derive(TypePath)]
#[type_path = "bevy_phigs_tiled"]
pub(crate) struct Loader {
    pub retries: LoadRetries,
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
        let read = read::file(
            bytes,
            Files { context, read: &mut files, server: &self.server },
            &mut warnings,
        )
        .await;
        let has_labels = read.as_ref().is_ok_and(|it| !it.labeled.is_empty());
        let file = read.and_then(|description| add_assets(description, context, &mut warnings));
        // A game that shows one level has no handle to the whole file, but keeps the atlas.
        if has_labels {
            self.retries.note(
                &context.path().clone().with_label(SHARED_ATLAS),
                files.clone(),
                file.is_err(),
            );
        }
        self.retries.note(context.path(), files, file.is_err());
        if file.is_ok() {
            log_warnings(&context.path().to_string(), &warnings);
        }
        file
    }

    /// `.json` is not among them, as that would take it from other loaders. Bevy finds this one by the asset's type.
    fn extensions(&self) -> &[&str] {
        &[
            "tmx",
            "TMX",
            "tmj",
            "world",
            #[cfg(feature = "ldtk")]
            "ldtk",
        ]
    }
}

/// Adds the atlas and the levels as labelled assets, and returns the whole map.
fn add_assets(
    Description { mut whole, mut labeled, tiles }: Description,
    context: &mut LoadContext,
    warnings: &mut Vec<String>,
) -> Result<MapFile, MapError> {
    let maps = labeled.iter_mut().map(|(_, level)| level).chain([&mut whole]);
    let image = atlas::pack_for(&mut Vec::from_iter(maps), tiles, warnings)?;
    let label = if labeled.is_empty() { "Atlas" } else { SHARED_ATLAS };
    let mut atlas = Atlas {
        size: image.size(),
        image: context.add_labeled_asset(label.to_owned(), image),
        layouts: default(),
    };
    let frames = label.replace("Atlas", "Frames");
    for map in labeled.iter().map(|(_, level)| level).chain([&whole]) {
        atlas.add_layouts(map, |tile, layout| {
            context.add_labeled_asset(format!("{frames}{tile}"), layout)
        });
    }
    let atlas = Arc::new(atlas);
    let file_of = |map: Contents, warnings: &mut Vec<String>| {
        let plan = Plan::new(map.into(), atlas.clone(), MapRules::default(), warnings);
        size::check(&plan).map(|()| MapFile { plan: plan.into() })
    };
    let file = file_of(whole, warnings)?;
    for (label, level) in labeled {
        context.add_labeled_asset(label, file_of(level, &mut Vec::new())?);
    }
    Ok(file)
}
