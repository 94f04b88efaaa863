//! Reading and writing text files, for the other crates of bevy_phigs. It is not a stable API.

use std::{
    fs,
    io::{self, Write},
    path::Path,
};

/// Writes beside `path` and then renames, so that a failure leaves the old file whole. A link is
/// followed, and the file keeps its permissions.
pub fn write(path: &Path, bytes: &[u8]) -> io::Result<()> {
    if cfg!(all(target_arch = "wasm32", target_os = "unknown")) {
        return Err(io::Error::new(io::ErrorKind::Unsupported, "a browser has no file system"));
    }
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.into());
    let old = fs::metadata(&path).ok();
    if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only"));
    }
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return Err(io::Error::other("it is not an ordinary file"));
    }
    let folder =
        path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(".".as_ref());
    // By default a temporary file is private to its owner.
    let mut file = tempfile::Builder::new().make_in(folder, |name| fs::File::create_new(name))?;
    file.write_all(bytes)?;
    if let Some(old) = old {
        file.as_file().set_permissions(old.permissions())?;
    }
    file.as_file().sync_all()?;
    file.persist(path).map(drop).map_err(|failure| failure.error)
}

/// The text of a file in UTF-8 or UTF-16, with Unix line endings. Of a file in another code page, only
/// the ASCII characters are right.
pub fn decode(bytes: &[u8]) -> String {
    let utf_16 = |unit: fn([u8; 2]) -> u16| {
        let (pairs, odd) = bytes.as_chunks();
        let units = pairs.iter().map(|&pair| unit(pair)).chain(odd.iter().map(|_| 0xFFFD));
        String::from_utf16_lossy(&units.collect::<Vec<_>>())
    };
    // A crate for this would put every code page into a web game's download.
    let text = match bytes {
        [0xFE, 0xFF, ..] | [0, ..] => utf_16(u16::from_be_bytes),
        [0xFF, 0xFE, ..] | [_, 0, ..] => utf_16(u16::from_le_bytes),
        _ => String::from_utf8_lossy(bytes).into_owned(),
    };
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\0', '\u{1a}']);
    text.replace("\r\n", "\n").replace('\r', "\n").replace('\u{a0}', " ") + "\n"
}
