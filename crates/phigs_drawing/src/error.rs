//! The reasons why a drawing can fail.

use phigs_view::ViewError;

use crate::Scene;

/// Why there is no drawing.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum DrawError {
    /// The view is invalid.
    #[error("the view's {0}")]
    View(#[from] ViewError),
    /// The scene is beyond [`Scene::MAX_SIZE`].
    #[error("the scene has {0} triangles, segments or vertices, and the limit is {max}; draw less of it", max = Scene::MAX_SIZE)]
    TooLarge(usize),
    /// A true scale was asked of a perspective view.
    #[error("a perspective view has no true scale; leave the scale out, or use a parallel view")]
    ScaleInPerspective,
    /// A size in the style is not a positive number.
    #[error("the {0} is not a positive, finite number")]
    BadStyle(&'static str),
}
