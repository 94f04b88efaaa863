//! The reasons why a bake can fail.

use std::{fmt::Display, io, path::PathBuf};

use phigs_view::ViewError;

/// Why a glTF file cannot be used. It prints as one sentence, with the cause and the cure.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct ModelError(String);

impl ModelError {
    pub(crate) fn new(cause: impl Display, cure: impl Display) -> Self {
        Self(format!("{cause}; {cure}"))
    }

    pub(crate) fn damaged(cause: impl Display) -> Self {
        Self::new(format!("it is an invalid glTF file, as {cause}"), "export it again as glTF 2.0")
    }
}

/// Why sprites were not baked.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum BakeError {
    /// The view is invalid.
    #[error("the view's {0}")]
    View(#[from] ViewError),
    /// A setting is out of its range, or there is nothing to bake.
    #[error("{0}")]
    Setting(String),
    /// A model cannot be read, or its sheet would be too large.
    #[error("cannot bake {}: {source}", path.display())]
    Model {
        /// The model.
        path: PathBuf,
        /// The cause.
        source: ModelError,
    },
    /// A file cannot be written.
    #[error("cannot write {}: {source}", path.display())]
    Io {
        /// The file or its folder.
        path: PathBuf,
        /// The cause.
        source: io::Error,
    },
    /// [`Progress::cancel`](crate::Progress::cancel) was called.
    #[error("the bake was stopped, and every sheet is either the old one or the new one, whole")]
    Cancelled,
}
