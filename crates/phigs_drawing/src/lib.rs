//! Hidden-line drawings under any PHIGS view.
//!
//! Put [`Part`]s in a [`Scene`], [draw](Scene::draw) it from a view, and write the [`Drawing`] as
//! SVG. Visibility is worked out from the geometry, so the lines are exact at any magnification.
//!
//! ```
//! use phigs_drawing::{Part, Scene, Style};
//! use phigs_view::{ViewSpec, glam::Vec3};
//!
//! let corners = [Vec3::ZERO, Vec3::X, Vec3::Y, Vec3::Z];
//! let faces = [[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]];
//! let scene = Scene::new([Part::triangles(corners, faces).named("tetrahedron")]);
//!
//! let drawing = scene.draw(ViewSpec::isometric())?;
//! assert_eq!((drawing.visible().len(), drawing.hidden().len()), (3, 3));
//! let svg = drawing.to_svg(&Style::default().with_hidden_lines(true).with_scale(20.0))?;
//! # Ok::<(), phigs_drawing::DrawError>(())
//! ```

#![forbid(unsafe_code)]

mod crossings;
mod drawing;
mod edges;
mod error;
mod fill;
mod index;
mod join;
mod overlap;
mod pairs;
mod part;
mod progress;
mod scene;
mod sheet;
mod space;
mod surface;
mod svg;
#[doc(hidden)]
pub mod svg_file;
mod visibility;
mod weld;

pub use drawing::{Drawing, Segment, Skipped};
pub use error::DrawError;
pub use part::Part;
pub use phigs_view;
pub use progress::Progress;
pub use scene::Scene;
pub use sheet::{Layout, Sheet};
pub use svg::Style;
