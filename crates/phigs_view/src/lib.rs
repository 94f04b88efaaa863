//! The PHIGS viewing model: every planar projection from one specification.
//!
//! A [`ViewSpec`] describes a view. Start from a named projection, from another camera model or
//! from the PHIGS parameters themselves, then ask it for [matrices](ViewSpec::matrices).
//!
//! ```
//! use phigs_view::{ViewClass, ViewSpec, glam::Vec3};
//!
//! let view = ViewSpec::cabinet().centered_on(Vec3::ZERO).with_height(20.0);
//! assert_eq!(view.class()?, ViewClass::Cabinet);
//!
//! // Five units right of the centre is three quarters of the way across the picture.
//! let npc = view.project(Vec3::new(5.0, 0.0, 0.0))?;
//! assert!((npc.x - 0.75).abs() < 1e-6);
//! # Ok::<(), phigs_view::ViewError>(())
//! ```
//!
//! Coordinates are right-handed with Y up, vectors are columns, and angles are in radians.
//! Builders accept any number. Whatever computes from a view checks it first and returns a
//! [`ViewError`], so nothing panics and no NaN comes out.
//!
//! | space | meaning |
//! | --- | --- |
//! | world | where the scene is |
//! | VRC | view reference coordinates: u right, v up, n towards the viewer, from the VRP |
//! | canonical | the book's unit volume: a box for parallel views, a pyramid for perspective |
//! | clip | the box −1 ≤ x, y ≤ 1, −1 ≤ z ≤ 0, after the divide by w |
//! | NPC | the unit cube, with the front plane at z = 1 and the back plane at z = 0 |

#![forbid(unsafe_code)]

mod adjust;
mod blend;
pub mod clip;
mod convert;
mod error;
#[cfg(feature = "files")]
#[doc(hidden)]
pub mod files;
mod fit;
mod frame;
mod matrices;
mod measure;
mod presets;
mod spec;
#[doc(hidden)]
pub mod text;
#[cfg(feature = "files")]
pub mod view_file;
mod viewport;
mod window;

pub use convert::{Fov, PanTilt};
pub use error::{ViewError, ViewField};
pub use glam;
pub use matrices::{Step, ViewMatrices};
pub use measure::ViewClass;
pub use presets::Side;
pub use spec::{ViewKind, ViewSpec};
pub use viewport::NpcViewport;
pub use window::ViewWindow;
