//! The viewing model against OpenPHIGS, the book and plain geometry.

mod blending;
mod clipping;
mod conversions;
mod fitting;
mod invalid_views;
mod openphigs;
mod presets;
mod properties;
mod support;
