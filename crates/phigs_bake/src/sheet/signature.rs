//! The checksum that marks a picture as a bake wrote it.

use std::path::Path;

use phigs_view::files::read_ordinary;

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
pub(crate) fn is_signed_picture(path: &Path) -> bool {
    let png = read_ordinary(path).unwrap_or_default();
    let (before, rest) = png.split_at(png.len().saturating_sub(END + signature(&[]).len()));
    rest.starts_with(&signature(before))
}
