//! Reading and writing files, for the other crates of bevy_phigs. It is not a stable API.

mod checksum;
mod writing;

pub use self::{
    checksum::{BLANK_CHECKSUM, fill_in_checksum, has_valid_checksum},
    writing::{FolderLock, Staged, check_folder, check_writable, is_input, read_ordinary, write},
};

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
