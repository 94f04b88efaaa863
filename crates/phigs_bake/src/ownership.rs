//! Telling the files that a bake wrote from a user's own, which must never be replaced or removed.

use std::{
    fs,
    path::{Path, PathBuf},
};

use serde_json::Value;

use crate::output::{FileNames, PICTURES};

/// The length of `IEND`, the last chunk of a PNG file.
const END: usize = 12;

/// The PNG text chunk that ends a baked picture. It has the checksum of all that comes before it, so it
/// does not hold for a picture that has been edited, even by a program that keeps text chunks.
fn signature(before: &[u8]) -> Vec<u8> {
    let text = format!("tEXtSoftware\0bevy_phigs {:08x}", crc32fast::hash(before)).into_bytes();
    [&(text.len() as u32 - 4).to_be_bytes(), &text[..], &crc32fast::hash(&text).to_be_bytes()]
        .concat()
}

pub(crate) fn sign(png: &mut Vec<u8>) {
    let at = png.len().saturating_sub(END);
    png.splice(at..at, signature(&png[..at]));
}

/// Whether this is a picture as a bake wrote it.
pub(crate) fn is_signed(path: &Path) -> bool {
    let png = read(path).unwrap_or_default();
    let (before, rest) = png.split_at(png.len().saturating_sub(END + signature(&[]).len()));
    rest.starts_with(&signature(before))
}

/// A device or a pipe might never end, so only an ordinary file is read.
fn read(path: &Path) -> Option<Vec<u8>> {
    path.is_file().then(|| fs::read(path).ok())?
}

/// The `meta` object of a page's JSON file, if a bake wrote the file.
fn baked_meta(path: &Path) -> Option<Value> {
    let mut json: Value = serde_json::from_slice(&read(path)?).ok()?;
    json["meta"]["phigs"].is_object().then(|| json["meta"].take())
}

/// The files in `folder` that earlier bakes wrote for the sheet with these names.
pub(crate) fn files_of(folder: &Path, names: FileNames) -> Vec<PathBuf> {
    let (mut files, mut listed) = (Vec::new(), 0);
    // Earlier releases left pages beyond those that the first one lists.
    for page in 0.. {
        let json = folder.join(names.of(page, "json"));
        let meta = match baked_meta(&json) {
            Some(meta) => meta,
            None if page == 0 || page < listed => continue,
            None => break,
        };
        let pages = &meta["phigs"]["pages"];
        // `hero.2.json` may also be the first page of `hero.2.glb`.
        if page > 0 && pages[0] != names.of(0, "json") {
            continue;
        }
        listed = listed.max(pages.as_array().map_or(0, Vec::len));
        let named = PICTURES.iter().map(|(key, ending)| (key, names.of(page, ending)));
        let named =
            named.filter(|(key, name)| meta[**key] == *name).map(|(_, name)| folder.join(name));
        files.extend(named.filter(|picture| is_baked(picture, &meta)).chain([json]));
    }
    files
}

/// Whether the picture that a page names is still the one that was baked. Earlier releases signed none,
/// so of theirs only the size can be checked.
fn is_baked(picture: &Path, meta: &Value) -> bool {
    let has_size =
        |(width, height): (u32, u32)| meta["size"]["w"] == width && meta["size"]["h"] == height;
    is_signed(picture)
        || meta["phigs"]["signed"] != true
            && picture.is_file()
            && image::image_dimensions(picture).is_ok_and(has_size)
}
