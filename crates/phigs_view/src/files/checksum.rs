//! A checksum inside a text file, which shows that the file is still as we wrote it.

/// The text that a writer puts where the checksum is to go.
pub const BLANK_CHECKSUM: &str = "bevy_phigs crc32 00000000";
const DIGITS: usize = 8;

/// Fills in the last [`BLANK_CHECKSUM`] of a text.
#[must_use]
pub fn fill_in_checksum(mut text: String) -> String {
    if let Some((start, digits)) = expected_digits(&text) {
        text.replace_range(start..start + DIGITS, &digits);
    }
    text
}

/// Whether a text is as [`fill_in_checksum`] returned it.
#[must_use]
pub fn has_valid_checksum(text: &str) -> bool {
    expected_digits(text).is_some_and(|(start, digits)| text[start..].starts_with(&digits))
}

/// Where the checksum's digits start, and what they should be for the rest of the text.
fn expected_digits(text: &str) -> Option<(usize, String)> {
    let label = &BLANK_CHECKSUM[..BLANK_CHECKSUM.len() - DIGITS];
    let start = text.rfind(label)? + label.len();
    let mut hasher = crc32fast::Hasher::new();
    // Git changes line endings on Windows, which is not an edit.
    for piece in [&text[..start], text.get(start + DIGITS..)?].iter().flat_map(|it| it.split('\r'))
    {
        hasher.update(piece.as_bytes());
    }
    Some((start, format!("{:08x}", hasher.finalize())))
}
