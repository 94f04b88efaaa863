//! What differs between versions of Bevy. Each version has one file, with the same names in it.
//!
//! A value that differs, such as a line of a shader, is chosen where it is used, with a `match` on
//! [`BEVY_MINOR`]. Its last arm is open, as in `20..`, so it holds for later versions until one is added.

#[cfg_attr(not(bevy_0_20), path = "version/bevy_0_19.rs")]
#[cfg_attr(bevy_0_20, path = "version/bevy_0_20.rs")]
mod current;

pub(crate) use current::*;
