//! Telling the files that a bake wrote from a user's own, which must never be replaced or removed.

mod release_0_1;

use std::path::{Path, PathBuf};

use phigs_view::{
    files::{has_valid_checksum, read_ordinary},
    text,
};
use serde_json::Value;

use crate::sheet::{
    file_names::{FileNames, PICTURES},
    signature::is_signed_picture,
    source::Source,
};

/// The `meta` object of a page's JSON file, if the file is as a bake wrote it.
fn unchanged_meta(path: &Path) -> Option<Value> {
    let bytes = read_ordinary(path).ok()?;
    let text = &*text::decode(&bytes)?;
    let mut json: Value = serde_json::from_str(text).ok()?;
    (has_valid_checksum(text) || release_0_1::is_unchanged(text, &json))
        .then(|| json["meta"].take())
}

/// What earlier bakes wrote into a folder, under one sheet's names.
#[derive(Default)]
pub(crate) struct EarlierSheet {
    /// The files that have not been changed since.
    pub files: Vec<PathBuf>,
    /// The `meta.phigs` object of the first page.
    settings: Value,
}

impl EarlierSheet {
    pub fn find(folder: &Path, names: FileNames) -> Self {
        let (mut sheet, mut listed) = (Self::default(), 0);
        // Earlier releases left pages beyond those that the first one lists.
        for page in 0.. {
            let json = folder.join(names.of(page, "json"));
            if page > 0 && page >= listed && !json.exists() {
                break;
            }
            // A user's copy of another page names that page's picture.
            let is_this_page = |meta: &Value| meta["image"] == names.of(page, "png");
            let Some(mut meta) = unchanged_meta(&json).filter(is_this_page) else { continue };
            let pages = &meta["phigs"]["pages"];
            // `hero.2.json` may also be the first page of `hero.2.glb`.
            if pages[0] != names.of(0, "json") {
                continue;
            }
            listed = listed.max(pages.as_array().map_or(0, Vec::len));
            let named = PICTURES.iter().map(|(key, ending)| (key, names.of(page, ending)));
            let named =
                named.filter(|(key, name)| meta[**key] == *name).map(|(_, name)| folder.join(name));
            sheet.files.extend(named.filter(|picture| is_baked(picture, &meta)).chain([json]));
            if page == 0 {
                sheet.settings = meta["phigs"].take();
            }
        }
        sheet
    }

    /// Whether the sheet was baked from another model than that with this source and these animations.
    pub fn is_of_another_model(&self, source: Source, animations: &[&str]) -> bool {
        if let Some(stored) = self.settings.get("source") {
            return !source.matches(stored);
        }
        // Release 0.1 stored no source. Its sheet is another model's if the two have no animation in common.
        let stored = self.settings["animations"].as_array().into_iter().flatten();
        let stored = stored.filter_map(|it| it["name"].as_str()).filter(|&name| name != "rest");
        let stored: Vec<_> = stored.collect();
        !stored.is_empty() && !stored.iter().any(|name| animations.contains(name))
    }
}

/// Whether the picture that a page names is still the one that was baked. The first sheets had no
/// checksums, so of their pictures only the size can be checked.
fn is_baked(picture: &Path, meta: &Value) -> bool {
    let has_size =
        |(width, height): (u32, u32)| meta["size"]["w"] == width && meta["size"]["h"] == height;
    is_signed_picture(picture)
        || meta["phigs"]["signed"] != true
            && picture.is_file()
            && image::image_dimensions(picture).is_ok_and(has_size)
}
