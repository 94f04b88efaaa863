//! Loading a sheet's JSON files and its images.

use std::{path::Path, sync::Arc};

use bevy::{
    asset::{AssetLoader, AssetPath, LoadContext, io::Reader},
    image::{CompressedImageFormats, ImageLoaderSettings, ImageSampler, ImageType},
    prelude::*,
};

use super::{
    BakedSheet, from_drawing, from_model,
    json::{self, Page},
};
use crate::sprites::depth_map::{DepthMap, Depths};

#[derive(Default, TypePath)]
#[type_path = "bevy_phigs::look::sprite::baked::file"]
pub(super) struct Loader;

// It claims no extension, so that a game's other `.json` files keep their loaders.
impl AssetLoader for Loader {
    type Asset = BakedSheet;
    type Settings = ();
    type Error = String;

    async fn load(
        &self,
        reader: &mut dyn Reader,
        _settings: &(),
        context: &mut LoadContext<'_>,
    ) -> Result<BakedSheet, String> {
        let mut bytes = Vec::new();
        reader.read_to_end(&mut bytes).await.map_err(|error| error.to_string())?;
        let pages = all_pages(json::parse(&bytes)?, context).await?;
        let settings = pages[0].meta.phigs.as_ref();
        let (animations, mut tables) = match settings {
            Some(settings) => from_model::animations(&pages, settings)?,
            None => from_drawing::animations(&pages)?,
        };

        let (mut images, mut normal_maps) = (Vec::new(), Vec::new());
        for (number, page) in pages.iter().enumerate() {
            let maps = load_maps(page, number, context).await?;
            for (_, table) in tables.0.iter_mut().filter(|(on, _)| *on == number) {
                (table.normal_map, table.depth_map) = (maps.normals.clone(), maps.depths.clone());
            }
            images.push(maps.image);
            normal_maps.extend(maps.normals);
        }
        Ok(BakedSheet {
            animations,
            tables: tables.0.into_iter().map(|(page, table)| (page, Arc::new(table))).collect(),
            pages: images,
            normal_maps,
            bake: settings.map(json::Settings::bake),
            has_pivots: from_drawing::has_pivots(&pages),
        })
    }
}

/// The pages of a file, and those in the other files that it names.
async fn all_pages(own: Vec<Page>, context: &mut LoadContext<'_>) -> Result<Vec<Page>, String> {
    let (names, mut pages) = match &own[0].meta.phigs {
        Some(settings) if settings.pages.len() > 1 => (settings.pages.clone(), Vec::new()),
        // A baked sheet of one page may have been renamed.
        Some(_) => (Vec::new(), own),
        None => (own[0].meta.other_pages.clone(), own),
    };
    for name in names {
        if Path::new(&name).file_name() != Some(name.as_ref()) {
            return Err(format!(
                "it names {name:?}, which is not in its own folder; export it again"
            ));
        }
        let bytes = context.read_asset_bytes(beside(context, &name)).await;
        let bytes = bytes.map_err(|error| format!("{error}; put it beside the sheet"));
        let found = bytes.and_then(|bytes| json::parse(&bytes));
        pages.extend(found.map_err(|cause| format!("its page {name:?} cannot be read: {cause}"))?);
    }
    Ok(pages)
}

/// The file of this name in the sheet's folder. Aseprite may write the whole path that an image had on the
/// artist's computer, so the folders of an absolute path are left out.
fn beside(context: &LoadContext, name: &str) -> AssetPath<'static> {
    let (sheet, name) = (context.path(), name.replace('\\', "/"));
    let is_absolute = name.starts_with('/') || name.get(1..3) == Some(":/");
    let name = if is_absolute { name.rsplit('/').next().unwrap_or_default() } else { &name };
    sheet.resolve_embed(&AssetPath::from_path(Path::new(name)))
}

struct Maps {
    image: Handle<Image>,
    normals: Option<Handle<Image>>,
    depths: Option<DepthMap>,
}

/// Reads an image now, so that a missing one fails the sheet, and a game keeps the last sheet that loaded.
/// This also has Bevy load the sheet again when the image changes.
///
/// Returns `None` for any image but a PNG, and in a game that cannot decode one, such as a server.
async fn read_image(name: &str, context: &mut LoadContext<'_>) -> Result<Option<Image>, String> {
    let bytes = context.read_asset_bytes(beside(context, name)).await.map_err(|error| {
        format!("its image {name:?} cannot be read ({error}); put it beside the sheet")
    })?;
    let Some(png) = ImageFormat::from_extension("png").filter(|_| bytes.starts_with(b"\x89PNG"))
    else {
        return Ok(None);
    };
    let (kind, formats) = (ImageType::Format(png), CompressedImageFormats::NONE);
    let image = Image::from_buffer(&bytes, kind, formats, false, default(), default());
    image
        .map(Some)
        .map_err(|error| format!("its image {name:?} is damaged ({error}); export it again"))
}

async fn load_maps(
    page: &Page,
    number: usize,
    context: &mut LoadContext<'_>,
) -> Result<Maps, String> {
    let Page { meta, frames, .. } = page;
    let size = read_image(&meta.image, context).await?.map_or(UVec2::MAX, |image| image.size());
    let picture = Rect { min: Vec2::ZERO, max: size.as_vec2() };
    if let Some(entry) = frames.iter().find(|entry| picture.union(entry.area()) != picture) {
        return Err(format!(
            "its frame {:?} reaches outside {:?}, which is {} by {}; export the two together",
            entry.filename, meta.image, size.x, size.y
        ));
    }
    let sampler = match &meta.phigs {
        Some(settings) if settings.smooth => ImageSampler::linear(),
        None if !meta.app.contains("sprite") => ImageSampler::Default,
        _ => ImageSampler::nearest(),
    };
    let load = |name: &str, is_srgb: bool, context: &mut LoadContext| {
        let (path, sampler) = (beside(context, name), sampler.clone());
        let settings = move |settings: &mut ImageLoaderSettings| {
            (settings.sampler, settings.is_srgb) = (sampler.clone(), is_srgb);
        };
        context.load_builder().with_settings(settings).load(path)
    };

    // A game may have left out the maps that it does not need, and its sheet still plays.
    let path = context.path().clone();
    let go_on =
        |cause: &String| warn!("The sheet {path} is drawn without one of its maps, as {cause}");
    let mut maps = Maps { image: load(&meta.image, true, context), normals: None, depths: None };
    if let Some(name) = &meta.normal_map {
        let found = read_image(name, context).await.inspect_err(go_on);
        maps.normals = found.ok().map(|_| load(name, false, context));
    }
    if let (Some(name), Some(settings)) = (&meta.depth_map, &meta.phigs)
        && let (Some(view), Some(range)) = (settings.view(), settings.depth_range)
    {
        let depths = read_image(name, context).await.and_then(|picture| {
            let depths =
                picture.filter(|it| it.size() == size).and_then(|it| Depths::read(&it, range));
            depths
                .ok_or_else(|| format!("{name:?} is not a PNG of its image's size; bake it again"))
        });
        maps.depths = depths.inspect_err(go_on).ok().map(|depths| {
            let mut add =
                |kind: &str, image| context.add_labeled_asset(format!("{kind}{number}"), image);
            let follow_depths =
                || add("Normals", depths.to_normals(&view, settings.pixels_per_unit));
            let normals = maps.normals.clone().unwrap_or_else(follow_depths);
            DepthMap { depths: add("Depths", depths.to_image()), normals, view, step: depths.step }
        });
    }
    Ok(maps)
}
