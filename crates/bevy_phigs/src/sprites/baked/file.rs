//! Reading a sheet's JSON files. `docs/baking.md` has the format.

use std::{collections::BTreeMap, path::Path, sync::Arc};

use bevy::{
    asset::{AssetLoader, AssetPath, LoadContext, io::Reader},
    image::{ImageLoaderSettings, ImageSampler},
    prelude::*,
};
use serde::Deserialize;
use serde_json::Value;

use super::{Animation, BakedSheet};
use crate::sprites::sheet::{Baked, Frame, MAX_FRAMES};

const VERSION: f64 = 1.0;

#[derive(Deserialize)]
struct Page {
    frames: Vec<Entry>,
    meta: Meta,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Entry {
    frame: Area,
    sprite_source_size: Area,
    source_size: Size,
    pivot: Point,
    phigs: Place,
}

#[derive(Deserialize)]
struct Area {
    x: u16,
    y: u16,
    w: u16,
    h: u16,
}

#[derive(Deserialize)]
struct Size {
    w: f32,
    h: f32,
}

#[derive(Deserialize)]
struct Point {
    x: f32,
    y: f32,
}

#[derive(Deserialize, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Place {
    animation: usize,
    step: usize,
    direction: usize,
}

#[derive(Deserialize)]
struct Meta {
    image: String,
    phigs: Settings,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Settings {
    pages: Vec<String>,
    pixels_per_unit: f32,
    right: [f32; 3],
    directions: usize,
    rate: f32,
    smooth: bool,
    lit: bool,
    animations: Vec<Listed>,
}

#[derive(Deserialize)]
struct Listed {
    name: String,
    steps: usize,
}

impl Entry {
    fn frame(&self) -> Frame {
        let (corner, size) = (uvec2(self.frame.x.into(), self.frame.y.into()), &self.frame);
        let size = uvec2(size.w.into(), size.h.into());
        let trim = vec2(self.sprite_source_size.x.into(), self.sprite_source_size.y.into());
        let pivot = vec2(self.pivot.x * self.source_size.w, self.pivot.y * self.source_size.h);
        let share = (pivot - trim) / size.max(UVec2::ONE).as_vec2();
        Frame {
            area: URect::from_corners(corner, corner + size),
            pivot: share.with_y(1.0 - share.y),
        }
    }
}

fn parse(bytes: &[u8]) -> Result<Page, String> {
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    let json: Value = serde_json::from_slice(bytes)
        .map_err(|error| format!("it is not JSON in UTF-8 ({error})"))?;
    match json["meta"]["phigs"]["version"].as_f64() {
        Some(VERSION) => {
            Page::deserialize(json).map_err(|error| format!("it is damaged ({error})"))
        }
        Some(other) => Err(format!("its version is {other}, and this bevy_phigs reads {VERSION}")),
        None => Err("it is not a sheet that bevy_phigs has baked".into()),
    }
}

/// A file that a sheet names is in the sheet's own folder.
fn beside(sheet: &AssetPath<'static>, name: &str) -> Result<AssetPath<'static>, String> {
    if Path::new(name).file_name() != Some(name.as_ref()) {
        return Err(format!("it names {name:?}, which is not in its own folder"));
    }
    let path = AssetPath::from_path_buf(sheet.path().with_file_name(name));
    Ok(path.with_source(sheet.source().clone_owned()))
}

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
        let (first, path) = (parse(&bytes)?, context.path().clone());
        let mut pages = Vec::new();
        // A sheet of one page may have been renamed.
        for name in first.meta.phigs.pages.iter().filter(|_| first.meta.phigs.pages.len() > 1) {
            let bytes = context.read_asset_bytes(beside(&path, name)?).await;
            let page = bytes.map_err(|error| error.to_string()).and_then(|bytes| parse(&bytes));
            pages.push(page.map_err(|cause| format!("its page {name:?} cannot be read: {cause}"))?);
        }
        if pages.is_empty() {
            pages.push(first);
        }
        let mut sheet = assemble(&pages)?;
        for page in &pages {
            let is_smooth = page.meta.phigs.smooth;
            let filter = move |settings: &mut ImageLoaderSettings| {
                settings.sampler =
                    if is_smooth { ImageSampler::linear() } else { ImageSampler::nearest() };
            };
            let image = beside(&path, &page.meta.image)?;
            sheet.pages.push(context.load_builder().with_settings(filter).load(image));
        }
        Ok(sheet)
    }
}

/// Everything but the images.
fn assemble(pages: &[Page]) -> Result<BakedSheet, String> {
    let settings = &pages[0].meta.phigs;
    let Settings { directions, rate, pixels_per_unit, right: [x, _, z], .. } = *settings;
    if !(1..=MAX_FRAMES).contains(&directions) {
        return Err(format!(
            "it has {directions} directions, and the limits are 1 and {MAX_FRAMES}"
        ));
    }
    let entries = pages.iter().enumerate().flat_map(|(number, page)| {
        page.frames.iter().map(move |entry| (entry.phigs, (number, entry)))
    });
    let entries: BTreeMap<_, _> = entries.collect();

    let (mut tables, mut animations) = (Vec::<(usize, Baked)>::new(), Vec::new());
    for (animation, Listed { name, steps }) in settings.animations.iter().enumerate() {
        let mut place = |step| {
            let find = |direction| {
                let found = entries.get(&Place { animation, step, direction });
                found.ok_or_else(|| {
                    format!("it lacks frame {step} of {name:?} in direction {direction}")
                })
            };
            let found = (0..directions).map(find).collect::<Result<Vec<_>, _>>()?;
            let page = found[0].0;
            if found.iter().any(|(other, _)| *other != page) {
                return Err(
                    "a frame's directions are on two pages; bake it with larger ones".to_owned()
                );
            }
            let has_room = |(on, table): &(usize, Baked)| {
                *on == page && table.frames.len() + directions <= MAX_FRAMES
            };
            if !tables.last().is_some_and(has_room) {
                tables.push((page, Baked { frames: Vec::new(), directions, yaw: (-z).atan2(x) }));
            }
            let last = tables.len() - 1;
            let frames = &mut tables[last].1.frames;
            frames.extend(found.iter().map(|(_, entry)| entry.frame()));
            Ok((last, frames.len() - directions))
        };
        let steps = (0..*steps).map(&mut place).collect::<Result<_, _>>()?;
        animations.push(Animation { name: name.clone(), steps });
    }
    let tables = tables.into_iter().map(|(page, table)| (page, Arc::new(table))).collect();
    Ok(BakedSheet {
        animations,
        rate,
        pixels_per_unit,
        is_lit: settings.lit,
        pages: Vec::new(),
        tables,
    })
}
