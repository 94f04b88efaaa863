//! Parsing maps with the `tiled` crate.
//!
//! Bevy reads files asynchronously and the crate does not, so a map's tilesets and templates are read before it starts.

use std::{
    io::{self, Cursor},
    path::{Path, PathBuf},
    sync::Arc,
};

use bevy::platform::collections::HashMap;
use tiled::DefaultResourceCache;

use super::xml::{self, Prepared};
use crate::{
    error::MapError,
    layout::MAX_CELLS,
    read::{Files, left_out, paths},
};

/// What stands for a tileset or a template that cannot be read.
const NO_TILESET: &str =
    r#"<tileset tilewidth="1" tileheight="1" tilecount="0" columns="0"></tileset>"#;
const NO_TEMPLATE: &str = "<template><object/></template>";

pub(super) struct Parsed {
    /// From the folder of the file that is being loaded.
    pub path: String,
    pub map: tiled::Map,
    pub prepared: Prepared,
}

/// The maps that one of these parses share their tilesets and their templates.
#[derive(Default)]
pub(super) struct Parser {
    files: PreparedFiles,
    cache: DefaultResourceCache,
    /// How many cells the layers of all those maps have.
    cells: u64,
}

#[derive(Default)]
struct PreparedFiles(HashMap<PathBuf, Arc<[u8]>>);

impl Parser {
    pub async fn parse(
        &mut self,
        bytes: Vec<u8>,
        path: &str,
        files: &mut Files<'_, '_>,
        warnings: &mut Vec<String>,
    ) -> Result<Parsed, MapError> {
        let mut prepared = xml::prepare(&bytes, "map", path)?;
        drop(bytes);
        self.cells += prepared.cells;
        if self.cells > MAX_CELLS {
            return Err(MapError::TooManyCells);
        }
        let own = PathBuf::from(paths::key(path));
        self.files.0.insert(own.clone(), std::mem::take(&mut prepared.bytes).into());
        let mut wanted = std::mem::take(&mut prepared.named);
        while let Some((kind, path)) = wanted.pop() {
            if self.files.0.contains_key(Path::new(&paths::key(&path))) {
                continue;
            }
            let file = files.read(&path).await.and_then(|bytes| xml::prepare(&bytes, kind, &path));
            // A map names templates, which name tilesets. Any further link could only be a circle.
            let file =
                file.and_then(|file| match file.named.iter().any(|(inner, _)| *inner == kind) {
                    true => Err(MapError::Circular(kind)),
                    false => Ok(file),
                });
            let bytes = match file {
                Ok(mut file) => {
                    wanted.extend(file.named.into_iter().filter(|_| kind == "template"));
                    prepared.embedded.append(&mut file.embedded);
                    prepared.isometric_grids.append(&mut file.isometric_grids);
                    prepared.has_classes |= file.has_classes;
                    file.bytes
                }
                Err(cause) => {
                    warnings.push(left_out(kind, &path, &cause));
                    if kind == "tileset" { NO_TILESET } else { NO_TEMPLATE }.into()
                }
            };
            self.files.0.insert(paths::key(&path).into(), bytes.into());
        }
        let mut loader =
            tiled::Loader::with_cache_and_reader(std::mem::take(&mut self.cache), &self.files);
        let map = loader.load_tmx_map(own).map_err(Box::new)?;
        self.cache = loader.into_inner().0;
        Ok(Parsed { path: path.into(), map, prepared })
    }
}

impl tiled::ResourceReader for &PreparedFiles {
    type Resource = Cursor<Arc<[u8]>>;
    type Error = io::Error;

    fn read_from(&mut self, path: &Path) -> io::Result<Self::Resource> {
        Ok(Cursor::new(self.0.get(path).ok_or(io::ErrorKind::NotFound)?.clone()))
    }
}
