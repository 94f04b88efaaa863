//! Maps in an app with no renderer. The workspace's render tests compare their pictures with Tiled's.

mod aseprite;
mod blocking;
mod drawing;
mod files;
mod from_code;
mod json;
mod layers;
#[cfg(feature = "ldtk")]
mod ldtk;
mod objects;
mod opening;
mod standing;
mod support;
mod tiles;
mod walking;
