//! `.view.ron` files, which each hold one view. Needs the `files` feature.
//!
//! ```
//! use phigs_view::{ViewSpec, view_file};
//!
//! let text = view_file::to_string(ViewSpec::cabinet())?;
//! assert_eq!(view_file::parse(text.as_bytes())?, ViewSpec::cabinet());
//! # Ok::<(), view_file::ViewFileError>(())
//! ```

mod editing;
mod format;

use std::{
    fmt,
    fs::File,
    io::{self, Read},
    path::{Path, PathBuf},
};

use crate::{ViewSpec, files};

/// The largest file that is read, in bytes.
pub const MAX_BYTES: u64 = 1 << 20;

/// Why a view could not be read or written. It prints the file, the line or field, and the cause.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ViewFileError {
    path: Option<PathBuf>,
    line: Option<usize>,
    cause: String,
}

impl ViewFileError {
    fn new(cause: impl fmt::Display) -> Self {
        Self { path: None, line: None, cause: cause.to_string() }
    }

    /// Names the file that the bytes came from.
    #[must_use]
    pub fn in_file(self, path: &Path) -> Self {
        Self { path: Some(path.into()), ..self }
    }

    /// The line at fault, from 1, if the fault is on one line.
    #[must_use]
    pub const fn line(&self) -> Option<usize> {
        self.line
    }
}

impl fmt::Display for ViewFileError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(path) = &self.path {
            write!(f, "{}: ", path.display())?;
        }
        if let Some(line) = self.line {
            write!(f, "line {line}: ")?;
        }
        f.write_str(&self.cause)
    }
}

impl std::error::Error for ViewFileError {}

impl From<io::Error> for ViewFileError {
    fn from(error: io::Error) -> Self {
        Self::new(format!("cannot read it: {error}"))
    }
}

/// Reads a file's bytes, in UTF-8, UTF-16, or any code page that extends ASCII.
///
/// # Errors
/// If they are over 1 MiB, are not a view of a known version, or the view is invalid.
pub fn parse(bytes: &[u8]) -> Result<ViewSpec, ViewFileError> {
    if bytes.len() as u64 > MAX_BYTES {
        return Err(ViewFileError::new("the file is over 1 MiB, which no view needs"));
    }
    let view = format::read(&crate::text::decode_typed(bytes))?;
    view.matrices().map_err(ViewFileError::new)?;
    Ok(view)
}

/// The text of a file, which [parses](parse) as the identical view.
///
/// # Errors
/// If the view is invalid.
pub fn to_string(view: ViewSpec) -> Result<String, ViewFileError> {
    view.matrices().map_err(ViewFileError::new)?;
    Ok(format::write(view))
}

/// Reads a file. A browser has none, so use [`parse`] there.
///
/// # Errors
/// If it cannot be read, or as for [`parse`].
pub fn load(path: impl AsRef<Path>) -> Result<ViewSpec, ViewFileError> {
    let (path, mut bytes) = (path.as_ref(), Vec::new());
    File::open(path)
        .and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes))
        .map_err(ViewFileError::from)
        .and_then(|_| parse(&bytes))
        .map_err(|error| error.in_file(path))
}

/// The bytes of a view file, changed to hold `view`. Its comments, its layout and the numbers that are still
/// right stay as they are. If the old file has a mistake, its comments go at the top of a new one.
///
/// # Errors
/// If the view is invalid.
pub fn update(old: &[u8], view: ViewSpec) -> Result<Vec<u8>, ViewFileError> {
    let new = to_string(view)?;
    // The edits work on bytes, so that comments in any code page are kept. UTF-16 has to be decoded.
    let decoded = old.contains(&0).then(|| crate::text::decode_typed(old));
    let old = decoded.as_ref().map_or(old, String::as_bytes);
    let edited = editing::with_values(old, new.as_bytes()).filter(|text| parse(text) == Ok(view));
    Ok(edited.unwrap_or_else(|| [editing::comments(old), new.into_bytes()].concat()))
}

/// Writes a file that [loads](load) as the identical view. An old file is [updated](update), and so keeps its
/// comments.
///
/// # Errors
/// If the view is invalid or the file cannot be written. An old file is then left whole.
pub fn save(path: impl AsRef<Path>, view: ViewSpec) -> Result<(), ViewFileError> {
    let path = path.as_ref();
    let fail =
        |cause: &dyn fmt::Display| ViewFileError::new(format!("not saved: {cause}")).in_file(path);
    let old = files::read_ordinary(path).unwrap_or_default();
    let bytes = update(&old, view).map_err(|error| fail(&error))?;
    files::write(path, &bytes).map_err(|error| fail(&error))
}
