//! Turning the bytes of a file into text, for all the crates of bevy_phigs. It is not a stable API.

use std::borrow::Cow;

/// The text of a file in UTF-8 or UTF-16, without its byte-order mark. Returns `None` for any other bytes.
pub fn decode(bytes: &[u8]) -> Option<Cow<'_, str>> {
    // `encoding_rs` would put the tables of every code page into a web game's download.
    let unit = match bytes {
        [0xFE, 0xFF, ..] | [0, ..] => u16::from_be_bytes,
        [0xFF, 0xFE, ..] | [_, 0, ..] => u16::from_le_bytes,
        _ => return Some(str::from_utf8(bytes).ok()?.trim_start_matches('\u{feff}').into()),
    };
    let (pairs, []) = bytes.as_chunks() else { return None };
    let text = String::from_utf16(&Vec::from_iter(pairs.iter().copied().map(unit))).ok()?;
    Some(text.trim_start_matches('\u{feff}').to_owned().into())
}

/// The text of a file that people type, with Unix line endings and plain spaces. Of a file in another code page, only
/// the ASCII characters are right.
pub fn decode_typed(bytes: &[u8]) -> String {
    let text = decode(bytes).unwrap_or_else(|| String::from_utf8_lossy(bytes));
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\0', '\u{1a}']);
    text.replace("\r\n", "\n").replace('\r', "\n").replace('\u{a0}', " ") + "\n"
}
