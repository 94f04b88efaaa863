//! Loading a sheet's JSON files and its images.

use std::{path::Path, sync::Arc};

use bevy::{
    asset::{AssetLoader, LoadContext, io::Reader},
    platform::collections::HashMap,
    prelude::*,
};

use super::{
    BakedSheet, aseprite,
    error::SheetError,
    from_drawing, from_model,
    images::{Images, beside},
    json::{self, Page},
    sequences::{self, Sequence},
};
use crate::{
    load_retries::{FilesRead, LoadRetries},
    sprites::sheet::frame::FrameTable,
};

#[derive(TypePath)]
#[type_path = "bevy_phigs::look::sprite::baked::file"]
pub(super) struct Loader {
    pub retries: LoadRetries,
    /// Whether the game uses `AssetMode::Processed`, and has no loader of its own for `.json` files.
    pub claims_json: bool,
}

impl AssetLoader for Loader {
    type Asset = BakedSheet;
    type Settings = ();
    type Error = SheetError;

    async fn load(
        &self,
        reader: &mut dyn Reader,
        _settings: &(),
        context: &mut LoadContext<'_>,
    ) -> Result<BakedSheet, SheetError> {
        let (mut bytes, mut files) = (Vec::new(), FilesRead::default());
        reader.read_to_end(&mut bytes).await?;
        let sheet = load(&bytes, &mut files, context).await;
        self.retries.note(context.path(), files, sheet.is_err());
        sheet
    }

    /// A claim on `json` would fail a `load_folder` that meets a game's other JSON files. Bevy's processor needs
    /// one, as it ignores a file whose extension no loader claims.
    fn extensions(&self) -> &[&str] {
        if self.claims_json { &["sheet.json", "json"] } else { &["sheet.json"] }
    }
}

async fn load(
    bytes: &[u8],
    files: &mut FilesRead,
    context: &mut LoadContext<'_>,
) -> Result<BakedSheet, SheetError> {
    let mut pages = all_pages(json::parse(bytes)?, files, context).await?;
    let baked = pages[0].meta.phigs.as_ref().map(|it| from_model::animations(&pages, it));
    let baked = baked.transpose()?;
    let sequences =
        if baked.is_some() { Vec::new() } else { drawn_sequences(&mut pages, context)? };
    let mut images = Vec::new();
    for page in &mut pages {
        // Aseprite names no image if it was asked only for the JSON.
        if page.meta.image.is_empty() {
            page.meta.image = context
                .path()
                .path()
                .with_extension("png")
                .file_name()
                .unwrap_or_default()
                .display()
                .to_string();
        }
        images.push(Images::read(page, files, context).await?);
    }
    // Reading an image may repack its drawn frames, so their places are known only now.
    let (animations, tables) = match baked {
        Some(baked) => baked,
        None => from_drawing::animations(&pages, &sequences)?,
    };
    let bake =
        pages[0].meta.phigs.as_ref().map(|settings| settings.bake(images[0].colors.as_ref()));

    let add =
        |((images, page), number): ((Images, &Page), usize)| images.add(page, number, context);
    let handles: Vec<_> = images.into_iter().zip(&pages).zip(0..).map(add).collect();
    let tables = tables.all.into_iter().map(|(page, table)| {
        let own = &handles[page];
        let (image, normal_map, depth_map) =
            (own.image.clone(), own.normals.clone(), own.depths.clone());
        Arc::new(FrameTable { image, normal_map, depth_map, ..table })
    });
    // Of two with one key, the later counts.
    let names =
        || animations.iter().enumerate().rev().map(|(number, it)| (it.name.clone(), number));
    let numbers = names().map(|(name, number)| (name.to_ascii_lowercase(), number)).chain(names());
    let slices =
        pages[0].meta.slices.iter().rev().map(|slice| (slice.name.clone(), slice.keys.clone()));
    Ok(BakedSheet {
        numbers: HashMap::from_iter(numbers),
        tables: tables.collect(),
        images: handles
            .iter()
            .flat_map(|own| [&own.image].into_iter().chain(&own.normals))
            .cloned()
            .collect(),
        slices: slices.collect(),
        bake,
        has_pivots: from_drawing::has_pivots(&pages),
        animations,
    })
}

fn drawn_sequences(pages: &mut [Page], context: &LoadContext) -> Result<Vec<Sequence>, SheetError> {
    match pages {
        _ if pages.iter().all(|page| page.frames.is_empty()) => Err(SheetError::NoFrames),
        [page]
            if !page.meta.frame_tags.is_empty()
                || page.meta.is_from_aseprite() && page.animations.is_empty() =>
        {
            let (sequences, warnings) = aseprite::sequences(page)?;
            warnings.iter().for_each(|warning| warn!("In the sheet {}, {warning}", context.path()));
            Ok(sequences)
        }
        _ => sequences::by_names(pages),
    }
}

/// The pages of a file, and those in the other files that it names.
async fn all_pages(
    own: Vec<Page>,
    files: &mut FilesRead,
    context: &mut LoadContext<'_>,
) -> Result<Vec<Page>, SheetError> {
    let (names, mut pages) = match &own[0].meta.phigs {
        Some(settings) if settings.pages.len() > 1 => (settings.pages.clone(), Vec::new()),
        // A baked sheet of one page may have been renamed.
        Some(_) => (Vec::new(), own),
        None => (own[0].meta.other_pages.clone(), own),
    };
    for name in names {
        if Path::new(&name).file_name() != Some(name.as_ref()) {
            return Err(SheetError::PageElsewhere(name));
        }
        let bytes = files.read(beside(context, &name), context).await;
        let bytes = bytes.map_err(|error| SheetError::PageMissing(name.clone(), error.into()))?;
        pages.extend(json::parse(&bytes).map_err(|cause| SheetError::Page(name, cause.into()))?);
    }
    Ok(pages)
}
