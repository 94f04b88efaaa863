//! Drawing one frame on the CPU.
//!
//! [`paint`] projects each [`face`], finds the nearest at each of the [`samples`], and shades it with the
//! [`shadow_map`]. [`outlines`] are then drawn on the [`frame`]. [`masks`] finds what can hide a layer.

pub(crate) mod face;
pub(crate) mod frame;
pub(crate) mod masks;
pub(crate) mod outlines;
pub(crate) mod paint;
pub(crate) mod samples;
pub(crate) mod shadow_map;
