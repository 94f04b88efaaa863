//! The commands of the `phigs` program, which the `bake` and `drawing` examples of bevy_phigs run too.
//!
//! This library is not a stable API. A program of your own should use `phigs_bake` or `phigs_drawing`.

#![forbid(unsafe_code)]

#[cfg(not(target_arch = "wasm32"))]
pub mod bake;
#[cfg(not(target_arch = "wasm32"))]
pub mod draw;
pub mod info;
pub mod pose;
#[cfg(not(target_arch = "wasm32"))]
mod progress;
pub mod views;

use std::{
    fmt::Display,
    io::{self, Write},
};

/// Prints a line. Unlike `println!`, it does not panic once a program such as `head` has stopped reading.
pub fn print(line: impl Display) {
    let _ = writeln!(io::stdout(), "{line}");
}
