//! Writing a drawing to a file without losing a user's work. It is for the other crates of bevy_phigs, and is
//! not a stable API.

use std::{
    io,
    path::{Path, PathBuf},
};

use phigs_view::files;
use wildmatch::WildMatch;

/// Every kind of line in a drawing from release 0.1, in which `*` stands for a value.
const LINES_OF_RELEASE_0_1: [&str; 13] = [
    r#"<svg xmlns="http://www.w3.org/2000/svg" width="*mm" height="*mm" viewBox="0 0 *" stroke-linecap="round" stroke-linejoin="round">"#,
    "<title>*</title>",
    r#"<rect width="*" height="*" fill="white"/>"#,
    r#"<g id="*">"#,
    r#"<g class="faces" stroke-width="*">"#,
    r##"<path fill="#??????" stroke="#??????" d="M*Z"/>"##,
    r#"<g class="hidden" stroke-width="*" stroke-dasharray="*" fill="none" stroke="black">"#,
    r#"<g class="visible" stroke-width="*" fill="none" stroke="black">"#,
    "<g>",
    r#"<polyline points="*"/>"#,
    "</g>",
    r#"<text x="*" y="*" font-family="sans-serif" font-size="3.5" text-anchor="middle">*</text>"#,
    "</svg>",
];

/// Where a drawing is to be written.
#[derive(Clone, Debug)]
pub struct SvgFile {
    /// The file.
    pub path: PathBuf,
    /// Whether the user chose the name. If not, only an unchanged drawing of ours is replaced.
    pub is_named: bool,
    /// The files that the drawing is made from.
    pub inputs: Vec<PathBuf>,
}

impl SvgFile {
    /// Says why the file must not be written. Call it before the drawing is made.
    pub fn check(&self) -> io::Result<()> {
        let fault =
            "it is not a drawing as bevy_phigs wrote it; move it, or name the file to write";
        files::check_writable(&self.path, &self.inputs, || {
            (self.is_named || is_unchanged_drawing(&self.path)).then_some(()).ok_or(fault)
        })
    }

    /// Checks again, and writes the drawing with a checksum in a comment at its end.
    pub fn write(&self, svg: &str) -> io::Result<()> {
        self.check()?;
        let text = files::fill_in_checksum(format!("{svg}<!-- {} -->\n", files::BLANK_CHECKSUM));
        files::write(&self.path, text.as_bytes())
    }
}

fn is_unchanged_drawing(path: &Path) -> bool {
    let text = files::read_ordinary(path).ok().and_then(|bytes| String::from_utf8(bytes).ok());
    text.is_some_and(|text| files::has_valid_checksum(&text) || is_from_release_0_1(&text))
}

/// Such a drawing has no checksum. It counts as unchanged if it has no element, attribute or spacing that the
/// release did not write.
fn is_from_release_0_1(text: &str) -> bool {
    let patterns = LINES_OF_RELEASE_0_1.map(|pattern| (pattern, WildMatch::new(pattern)));
    let marks = |line: &str| ['"', '<'].map(|mark| line.matches(mark).count());
    let is_known = |line: &str| {
        patterns.iter().any(|(plain, pattern)| marks(plain) == marks(line) && pattern.matches(line))
    };
    // Only a sheet of several views has text, and a single view has the id `view`.
    let has_added_text = text.contains(r#"<g id="view">"#) && text.contains("<text ");
    text.contains(r#"<g class="visible""#) && !has_added_text && text.lines().all(is_known)
}
