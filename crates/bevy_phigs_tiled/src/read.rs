//! Reading a map's file, with all that it names, into a description that is the same for every format.
//!
//! As in the editors, a tileset, a template or an image that cannot be read does not stop the map from loading.

mod aseprite;
mod files;
mod image_layers;
mod images;
#[cfg(feature = "ldtk")]
mod ldtk;
mod levels;
mod paths;
mod tmx;

pub(crate) use self::files::Files;
use crate::{
    contents::Contents, error::MapError, placement::PropertyReader, tile_store::TileStore,
};

/// What a file holds.
pub(crate) struct Description {
    pub whole: Contents,
    /// The levels that can be loaded alone, each with its label.
    pub labeled: Vec<(String, Contents)>,
    /// The tiles of them all.
    pub tiles: TileStore,
}

pub(crate) async fn file(
    bytes: Vec<u8>,
    mut files: Files<'_, '_>,
    warnings: &mut Vec<String>,
) -> Result<Description, MapError> {
    let extension =
        files.context.path().path().extension().unwrap_or_default().to_ascii_lowercase();
    let mut reader = PropertyReader::default();
    let read = match extension.to_str() {
        #[cfg(feature = "ldtk")]
        Some("ldtk") => ldtk::read(bytes, &mut files, &mut reader).await,
        #[cfg(not(feature = "ldtk"))]
        Some("ldtk") => Err(MapError::LdtkIsOff),
        Some("ldtkl") => Err(MapError::LdtkLevelAlone),
        Some("world") => tmx::read_world(bytes, &mut files, &mut reader).await,
        _ => tmx::read_map(bytes, &mut files, &mut reader).await,
    };
    warnings.append(&mut reader.warnings);
    read
}

fn left_out(kind: &str, path: &str, cause: &MapError) -> String {
    format!("the {kind} {path:?} is left out, as {cause}")
}
