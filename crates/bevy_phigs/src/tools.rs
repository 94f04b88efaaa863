//! What helps to make a game and is no part of its picture: view files, gizmos, SVG export, `bsn!`
//! templates, and warnings of components that are in the wrong place.

#[cfg(feature = "drawing")]
pub(crate) mod export;
#[cfg(feature = "gizmos")]
pub(crate) mod gizmos;
pub(crate) mod misplaced;
pub(crate) mod template;
pub mod view_file;
