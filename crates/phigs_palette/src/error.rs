//! The reason why a palette cannot be used.

use std::{
    io,
    path::{Path, PathBuf},
};

/// Why a palette cannot be used. It prints with its file and its line, where those are known.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "cannot use the palette{}: {}{cause}",
    file.as_ref().map(|file| format!(" {}", file.display())).unwrap_or_default(),
    line.map(|line| format!("line {line}: ")).unwrap_or_default(),
)]
pub struct PaletteError {
    file: Option<PathBuf>,
    line: Option<usize>,
    cause: String,
}

impl PaletteError {
    pub(crate) fn new(cause: impl Into<String>) -> Self {
        Self { file: None, line: None, cause: cause.into() }
    }

    pub(crate) fn at(line: usize, cause: impl Into<String>) -> Self {
        Self { line: Some(line), ..Self::new(cause) }
    }

    /// The same error, which names this file.
    #[doc(hidden)]
    #[must_use]
    pub fn in_file(self, file: impl AsRef<Path>) -> Self {
        Self { file: Some(file.as_ref().into()), ..self }
    }

    /// The line of a text file that is wrong, counted from 1.
    #[must_use]
    pub const fn line(&self) -> Option<usize> {
        self.line
    }
}

impl From<io::Error> for PaletteError {
    fn from(error: io::Error) -> Self {
        Self::new(error.to_string())
    }
}
