//! Maps in an app with no renderer. The workspace's render tests compare their pictures with Tiled's.

mod files;
mod layers;
mod objects;
mod opening;
mod support;
mod tiles;
