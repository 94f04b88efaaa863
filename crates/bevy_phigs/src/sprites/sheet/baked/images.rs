//! Reading the images of a sheet.
//!
//! A sheet keeps copies of its own. One that the game had loaded already would have another filter, and one that is
//! saved again would show before the sheet had checked it.

use std::path::Path;

use bevy::{
    asset::{AssetPath, LoadContext},
    image::{CompressedImageFormats, ImageLoaderSettings, ImageSampler, ImageType},
    prelude::*,
};

use super::{
    error::SheetError,
    json::Page,
    packing::{MAX_SIZE, MAX_TEXELS, Packing},
};
use crate::{
    load_retries::FilesRead,
    sprites::sheet::{
        bit_depth,
        depth_map::{DepthMap, Depths},
    },
};

/// The file of this name in the sheet's folder. Aseprite may write the whole path that an image had on the
/// artist's computer, so the folders of an absolute path are left out.
pub(super) fn beside(context: &LoadContext, name: &str) -> AssetPath<'static> {
    let (sheet, name) = (context.path(), name.replace('\\', "/"));
    let is_absolute = name.starts_with('/') || name.get(1..3) == Some(":/");
    let name = if is_absolute { name.rsplit('/').next().unwrap_or_default() } else { &name };
    sheet.resolve_embed(&AssetPath::from_path(Path::new(name)))
}

/// Returns `None` for a compressed texture, and in a game that cannot decode the image, such as a server.
async fn read(
    name: &str,
    is_srgb: bool,
    files: &mut FilesRead,
    context: &mut LoadContext<'_>,
) -> Result<Option<Image>, SheetError> {
    let bytes = files
        .read(beside(context, name), context)
        .await
        .map_err(|error| SheetError::ImageMissing(name.into(), error.into()))?;
    let extension = match &bytes[..] {
        [0x89, b'P', b'N', b'G', rest @ ..] => {
            let sides = rest.get(12..).unwrap_or_default().as_chunks().0.iter().take(2);
            if sides.map(|&side| u64::from(u32::from_be_bytes(side))).product::<u64>() > MAX_TEXELS
            {
                return Err(SheetError::OverLimit(format!("its image {name:?} is"), MAX_SIZE));
            }
            "png"
        }
        [0xff, 0xd8, ..] => "jpg",
        [b'R', b'I', b'F', b'F', ..] => "webp",
        _ => "",
    };
    let Some(format) = ImageFormat::from_extension(extension) else { return Ok(None) };
    let (kind, formats) = (ImageType::Format(format), CompressedImageFormats::NONE);
    let image = Image::from_buffer(&bytes, kind, formats, is_srgb, default(), default())
        .map_err(|error| SheetError::ImageDamaged(name.into(), error))?;
    Ok(Some(image))
}

/// The images of one page. One that the loader cannot decode is left to Bevy's.
pub(super) struct Images {
    pub colors: Option<Image>,
    normals: Option<Option<Image>>,
    depths: Option<Depths>,
}

pub(super) struct Handles {
    pub image: Handle<Image>,
    pub normals: Option<Handle<Image>>,
    pub depths: Option<DepthMap>,
}

impl Images {
    /// Reads a page's images, and packs its frames anew if they need that.
    pub async fn read(
        page: &mut Page,
        files: &mut FilesRead,
        context: &mut LoadContext<'_>,
    ) -> Result<Self, SheetError> {
        let Page { meta, frames, .. } = page;
        let reduced =
            |image: Image, is_srgb| bit_depth::to_8_bits(&image, is_srgb).unwrap_or(image);
        let mut colors =
            read(&meta.image, true, files, context).await?.map(|image| reduced(image, true));
        let size = colors.as_ref().map_or(UVec2::MAX, Image::size);
        let picture = Rect { min: Vec2::ZERO, max: size.as_vec2() };
        let mut drawn = frames.iter().filter(|entry| entry.layers.is_empty());
        if let Some(entry) = drawn.find(|entry| picture.union(entry.area()) != picture) {
            let (frame, image) = (entry.filename.clone(), meta.image.clone());
            return Err(SheetError::FrameOutside { frame, image, size });
        }

        // A game may have left out the maps that it does not need, and its sheet still plays.
        let path = context.path().clone();
        let go_on = |cause: &SheetError| {
            warn!("The sheet {path} is drawn without one of its maps, as {cause}")
        };
        let (mut normals, mut depths) = (None, None);
        if let Some(name) = &meta.normal_map {
            let found = read(name, false, files, context).await.inspect_err(go_on);
            normals = found.ok().map(|image| image.map(|image| reduced(image, false)));
        }
        if let (Some(name), Some(range)) =
            (&meta.depth_map, meta.phigs.as_ref().and_then(|it| it.depth_range))
        {
            let found = read(name, false, files, context).await.and_then(|picture| {
                let depths =
                    picture.filter(|it| it.size() == size).and_then(|it| Depths::read(&it, range));
                depths.ok_or_else(|| SheetError::MapSize(name.clone()))
            });
            depths = found.inspect_err(go_on).ok();
        }

        if meta.phigs.is_none()
            && colors.is_some()
            && let Some(packing) = Packing::of(frames, size)?
        {
            colors = colors.map(|image| packing.draw(frames, image));
            normals = normals.and_then(|map| {
                let map = map.filter(|map| map.size() == size).ok_or_else(|| {
                    SheetError::MapSize(meta.normal_map.clone().unwrap_or_default())
                });
                Some(Some(packing.draw(frames, map.inspect_err(go_on).ok()?)))
            });
            packing.move_frames(frames);
        }
        Ok(Self { colors, normals, depths })
    }

    /// Makes them parts of the sheet's asset. `number` is that of their page.
    pub fn add(self, page: &Page, number: usize, context: &mut LoadContext) -> Handles {
        let meta = &page.meta;
        let sampler = match &meta.phigs {
            Some(settings) if settings.smooth => ImageSampler::linear(),
            None if !meta.is_from_aseprite() => ImageSampler::Default,
            _ => ImageSampler::nearest(),
        };
        let mut add = |kind: &str, image: Option<Image>, name: &str| {
            let (sampler, is_srgb) = (sampler.clone(), kind == "Image");
            if let Some(image) = image {
                return context
                    .add_labeled_asset(format!("{kind}{number}"), Image { sampler, ..image });
            }
            let settings = move |settings: &mut ImageLoaderSettings| {
                (settings.sampler, settings.is_srgb) = (sampler.clone(), is_srgb);
            };
            let path = beside(context, name);
            context.load_builder().with_settings(settings).load(path)
        };
        let image = add("Image", self.colors, &meta.image);
        let normals =
            self.normals.zip(meta.normal_map.as_ref()).map(|(map, name)| add("Normals", map, name));
        let view = meta
            .phigs
            .as_ref()
            .and_then(|settings| Some((settings.view()?, settings.pixels_per_unit)));
        let depths = self.depths.zip(view).map(|(depths, (view, pixels_per_unit))| {
            let mut add =
                |kind: &str, image| context.add_labeled_asset(format!("{kind}{number}"), image);
            let normals = normals
                .clone()
                .unwrap_or_else(|| add("Normals", depths.to_normals(&view, pixels_per_unit)));
            DepthMap { depths: add("Depths", depths.to_image()), normals, view, step: depths.step }
        });
        Handles { image, normals, depths }
    }
}
