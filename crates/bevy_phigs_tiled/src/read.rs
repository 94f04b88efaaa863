//! Reading a `.tmx` file, with all that it names, into a description of the map.
//!
//! [`xml`] prepares each file for the `tiled` crate, and takes out the [`tile_data`]. [`tilesets`] cuts the tiles out of
//! the [`images`], and [`layers`] and [`objects`] say where they are.
//!
//! As in Tiled, a tileset, a template or an image that cannot be read does not stop the map from loading.

mod image_layers;
mod images;
mod layers;
mod objects;
mod paths;
mod project;
mod shapes;
mod tile_data;
mod tilesets;
mod xml;

use std::{
    f32::consts::FRAC_PI_2,
    io::{self, Cursor},
    path::{Path, PathBuf},
};

use bevy::{asset::LoadContext, platform::collections::HashMap, prelude::*};
use bevy_phigs::FilesRead;

use self::{images::Images, tilesets::TileList, xml::Prepared};
use crate::{
    contents::{Contents, Pictures},
    error::MapError,
    layout::{Kind, Layout},
    placement::{PropertyReader, word},
    properties::{MapProperties, srgba},
    view::MapView,
};

/// No cell is wider or higher than this many pixels, and none is skewed by more.
const MAX_CELL_SIZE: u32 = 4096;
/// What stands for a tileset or a template that cannot be read.
const NO_TILESET: &str =
    r#"<tileset tilewidth="1" tileheight="1" tilecount="0" columns="0"></tileset>"#;
const NO_TEMPLATE: &str = "<template><object/></template>";

/// `server` is there because only it can list a folder, to find the project's file.
pub(crate) async fn tmx(
    bytes: Vec<u8>,
    server: &AssetServer,
    context: &mut LoadContext<'_>,
    files: &mut FilesRead,
    warnings: &mut Vec<String>,
) -> Result<(Contents, Pictures), MapError> {
    let mut loading = Loading { context, files, reader: default() };
    let read = loading.load(bytes, server).await;
    warnings.append(&mut loading.reader.warnings);
    read
}

struct Loading<'a, 'b> {
    context: &'a mut LoadContext<'b>,
    files: &'a mut FilesRead,
    reader: PropertyReader,
}

impl Loading<'_, '_> {
    async fn load(
        &mut self,
        bytes: Vec<u8>,
        server: &AssetServer,
    ) -> Result<(Contents, Pictures), MapError> {
        let mut prepared = xml::prepare(&bytes, "map")?;
        drop(bytes);
        let map = self.parse(&mut prepared).await?;
        if prepared.has_classes {
            self.read_classes(&map, server).await;
        }
        let (mut images, mut embedded) =
            (Images::default(), HashMap::<_, _>::from_iter(prepared.embedded.drain(..)));
        for path in tilesets::image_paths(&map) {
            let bytes = match embedded.remove(&path) {
                Some(bytes) if bytes.is_empty() => continue,
                Some(bytes) => Ok(bytes),
                None => self.read(&path).await.map_err(|cause| left_out("image", &path, &cause)),
            };
            self.reader
                .warnings
                .extend(bytes.and_then(|bytes| images.add(path.into(), bytes)).err());
        }
        self.convert(&map, &prepared, images)
    }

    /// Reads a file whose path is from the map's folder. Bevy then loads the map again when the file changes.
    async fn read(&mut self, path: &str) -> Result<Vec<u8>, MapError> {
        Ok(self
            .files
            .read(paths::of_asset(path, self.context), self.context)
            .await
            .map_err(Box::new)?)
    }

    /// Bevy reads files asynchronously and the `tiled` crate does not, so all the tilesets and templates are read
    /// before it starts.
    async fn parse(&mut self, map: &mut Prepared) -> Result<tiled::Map, MapError> {
        let own = PathBuf::from(paths::key("map"));
        let mut files = HashMap::from([(own.clone(), std::mem::take(&mut map.bytes))]);
        let mut wanted = std::mem::take(&mut map.named);
        while let Some((kind, path)) = wanted.pop() {
            if files.contains_key(Path::new(&paths::key(&path))) {
                continue;
            }
            let file = self.read(&path).await.and_then(|bytes| xml::prepare(&bytes, &path));
            // A map names templates, which name tilesets. Any further link could only be a circle.
            let file =
                file.and_then(|file| match file.named.iter().any(|(inner, _)| *inner == kind) {
                    true => Err(MapError::Circular(kind)),
                    false => Ok(file),
                });
            let bytes = match file {
                Ok(mut file) => {
                    wanted.extend(file.named.into_iter().filter(|_| kind == "template"));
                    map.embedded.append(&mut file.embedded);
                    map.isometric_grids.append(&mut file.isometric_grids);
                    map.has_classes |= file.has_classes;
                    file.bytes
                }
                Err(cause) => {
                    self.reader.warnings.push(left_out(kind, &path, &cause));
                    if kind == "tileset" { NO_TILESET } else { NO_TEMPLATE }.into()
                }
            };
            files.insert(paths::key(&path).into(), bytes);
        }
        Ok(tiled::Loader::with_reader(Files(&files)).load_tmx_map(own).map_err(Box::new)?)
    }

    async fn read_classes(&mut self, map: &tiled::Map, server: &AssetServer) {
        let path = match MapProperties::new("", &map.properties).text("project") {
            Some(name) if name.ends_with(".tiled-project") => {
                Some(paths::of_asset(&paths::beside("map", name), self.context))
            }
            _ => project::find(self.context.path(), server).await,
        };
        let Some(path) = path else { return };
        let bytes = self
            .files
            .read(path.clone(), self.context)
            .await
            .map_err(|error| MapError::Missing(error.into()));
        match bytes.and_then(|bytes| project::classes(&bytes)) {
            Ok(classes) => self.reader.classes = classes,
            Err(cause) => self.reader.warnings.push(left_out("project", &path.to_string(), &cause)),
        }
    }

    fn convert(
        &mut self,
        map: &tiled::Map,
        prepared: &Prepared,
        mut images: Images,
    ) -> Result<(Contents, Pictures), MapError> {
        let side = map.hex_side_length.unwrap_or_default();
        let lengths = [map.skew_x, map.skew_y, side].map(i32::unsigned_abs);
        if lengths.into_iter().chain([map.tile_width, map.tile_height]).any(|it| it > MAX_CELL_SIZE)
        {
            return Err(MapError::CellsTooLarge(MAX_CELL_SIZE));
        }
        let reader = &mut self.reader;
        let properties = reader.properties(&map.user_type, &map.properties);
        let own = ("the map", &properties);
        reader.storey_height =
            reader.pixels(own, "storey_height", 0.0).unwrap_or(map.tile_width as f32);
        let is_smooth =
            reader.get(own, ("smooth", "true or false"), MapProperties::flag) == Some(true);
        let lean =
            reader.get(own, ("lean", "up, up_left, up_right, or from 20 to 160 degrees"), lean);

        let layout = layout_of(map);
        let view =
            MapView::new(&layout, lean.unwrap_or(FRAC_PI_2)).ok_or(MapError::CellsWithoutArea)?;
        let mut tiles = TileList::new(map, prepared, &mut images, reader);
        let found = layers::read(map, layout, prepared, &mut tiles)?;
        let (tiles, tile_numbers, pictures) = tiles.finish();
        let contents = Contents {
            layout,
            view,
            extent: found.extent,
            properties,
            background: map.background_color.map(srgba),
            is_smooth,
            tiles,
            tile_numbers,
            tree: found.tree,
            layers: found.layers,
            object_layers: found.object_layers,
        };
        Ok((contents, pictures))
    }
}

fn layout_of(map: &tiled::Map) -> Layout {
    use tiled::{Orientation, RenderOrder};
    let mut cell_size = uvec2(map.tile_width, map.tile_height).as_ivec2();
    let order = match map.render_order {
        RenderOrder::RightDown => ivec2(1, 1),
        RenderOrder::RightUp => ivec2(1, -1),
        RenderOrder::LeftDown => ivec2(-1, 1),
        RenderOrder::LeftUp => ivec2(-1, -1),
    };
    let kind = match map.orientation {
        Orientation::Orthogonal => Kind::Rows { skew: IVec2::ZERO, order },
        Orientation::Oblique => Kind::Rows { skew: ivec2(map.skew_x, map.skew_y), order },
        Orientation::Isometric => Kind::Isometric { rows: map.height as i32 },
        Orientation::Staggered | Orientation::Hexagonal => {
            let is_hexagonal = map.orientation == Orientation::Hexagonal;
            let side = map.hex_side_length.filter(|_| is_hexagonal).unwrap_or_default();
            let shifts_columns = map.stagger_axis == tiled::StaggerAxis::X;
            // Tiled rounds a cell down so that its two points are equally long.
            let sides = if shifts_columns { IVec2::X } else { IVec2::Y } * side;
            cell_size = (cell_size - sides) / 2 * 2 + sides;
            let shifts_even = map.stagger_index == tiled::StaggerIndex::Even;
            Kind::Staggered { shifts_columns, shifts_even, side }
        }
    };
    Layout { cell_size, kind }
}

fn left_out(kind: &str, path: &str, cause: &MapError) -> String {
    format!("the {kind} {path:?} is left out, as {cause}")
}

struct Files<'a>(&'a HashMap<PathBuf, Vec<u8>>);

impl<'a> tiled::ResourceReader for Files<'a> {
    type Resource = Cursor<&'a [u8]>;
    type Error = io::Error;

    fn read_from(&mut self, path: &Path) -> io::Result<Self::Resource> {
        Ok(Cursor::new(self.0.get(path).ok_or(io::ErrorKind::NotFound)?))
    }
}

/// The direction in which height is drawn, in radians anticlockwise from the right.
fn lean(properties: &MapProperties, key: &str) -> Option<f32> {
    let degrees = properties.number(key).or_else(|| match word(properties.text(key)?).as_str() {
        "up" => Some(90.0),
        "upleft" => Some(135.0),
        "upright" => Some(45.0),
        _ => None,
    });
    degrees.filter(|degrees| (20.0..=160.0).contains(degrees)).map(f32::to_radians)
}
