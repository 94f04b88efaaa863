//! Loading a `.tmx` file with all that it names.
//!
//! [`xml`] prepares each file for the `tiled` crate. [`tilesets`] cuts out the tiles, which go into one
//! [`atlas`]. Then [`layers`] and [`objects`] put them in their places.

mod atlas;
mod layers;
mod objects;
mod tilesets;
mod xml;

use std::{
    f32::consts::FRAC_PI_2,
    io::{self, Cursor},
    path::{Path, PathBuf},
    sync::Arc,
};

use bevy::{
    asset::{AssetLoader, AssetPath, LoadContext, io::Reader},
    platform::collections::HashMap,
    prelude::*,
};

use self::{tilesets::TileList, xml::Prepared};
use crate::{
    contents::{Contents, MapFile},
    layout::Layout,
    placement::{PropertyReader, word},
    properties::{MapProperties, srgba},
    view::MapView,
};

/// No cell is wider or higher than this many pixels, and none is skewed by more.
const MAX_CELL_SIZE: u32 = 4096;

#[derive(Default, TypePath)]
#[type_path = "bevy_phigs_tiled"]
pub(crate) struct Loader;

impl AssetLoader for Loader {
    type Asset = MapFile;
    type Settings = ();
    type Error = String;

    async fn load(
        &self,
        reader: &mut dyn Reader,
        _settings: &(),
        context: &mut LoadContext<'_>,
    ) -> Result<MapFile, String> {
        let mut bytes = Vec::new();
        reader.read_to_end(&mut bytes).await.map_err(|error| error.to_string())?;
        let mut prepared = xml::prepare(&bytes)?;
        let map = parse(&mut prepared, context).await?;
        let mut images = HashMap::new();
        for path in tilesets::image_paths(&map) {
            let bytes = read("image", &path, context).await?;
            let image = image::load_from_memory(&bytes).map_err(|error| {
                format!("its image {path:?} cannot be decoded ({error}); save it as a PNG")
            })?;
            images.insert(path, image.into_rgba8());
        }
        Ok(MapFile { contents: Arc::new(convert(&map, &prepared, images, context)?) })
    }

    fn extensions(&self) -> &[&str] {
        &["tmx", "TMX"]
    }
}

/// Reads a file whose path is from the map's folder. Bevy then loads the map again when the file changes.
async fn read(kind: &str, path: &Path, context: &mut LoadContext<'_>) -> Result<Vec<u8>, String> {
    let relative = PathBuf::from(path.to_string_lossy().replace('\\', "/"));
    let whole = match relative.is_absolute() {
        true => AssetPath::from_path_buf(relative),
        false => context.path().resolve_embed(&AssetPath::from_path(&relative)),
    };
    context.read_asset_bytes(whole).await.map_err(|error| {
        format!("its {kind} {path:?} cannot be read ({error}); put the file there, or find it again in Tiled")
    })
}

/// Bevy reads files asynchronously and the `tiled` crate does not, so all the tilesets and templates are read
/// before it starts.
async fn parse(map: &mut Prepared, context: &mut LoadContext<'_>) -> Result<tiled::Map, String> {
    let own = PathBuf::from("map.tmx");
    let mut files = HashMap::from([(own.clone(), std::mem::take(&mut map.bytes))]);
    let mut wanted: Vec<_> =
        map.named.iter().map(|(kind, name)| (*kind, PathBuf::from(name))).collect();
    while let Some((kind, path)) = wanted.pop() {
        if files.contains_key(&path) {
            continue;
        }
        let file = xml::prepare(&read(kind, &path, context).await?);
        let file =
            file.map_err(|cause| format!("its {kind} {path:?} cannot be used, as {cause}"))?;
        // A map names templates, which name tilesets. Any further link could only be a circle.
        let named =
            file.named.iter().filter(|(inner, _)| (kind, *inner) == ("template", "tileset"));
        wanted.extend(named.map(|(kind, name)| (*kind, path.with_file_name(name))));
        if kind == "template" && file.named.iter().any(|(inner, _)| *inner == kind) {
            return Err(format!(
                "its template {path:?} is made from a template; save it again in Tiled"
            ));
        }
        files.insert(path, file.bytes);
    }
    let mut loader = tiled::Loader::with_reader(Files(&files));
    loader
        .load_tmx_map(own)
        .map_err(|error| format!("it is damaged ({error}); save it again in Tiled"))
}

struct Files<'a>(&'a HashMap<PathBuf, Vec<u8>>);

impl<'a> tiled::ResourceReader for Files<'a> {
    type Resource = Cursor<&'a [u8]>;
    type Error = io::Error;

    fn read_from(&mut self, path: &Path) -> io::Result<Self::Resource> {
        Ok(Cursor::new(self.0.get(path).ok_or(io::ErrorKind::NotFound)?))
    }
}

fn convert(
    map: &tiled::Map,
    prepared: &Prepared,
    images: HashMap<PathBuf, image::RgbaImage>,
    context: &mut LoadContext,
) -> Result<Contents, String> {
    let side = map.hex_side_length.unwrap_or_default();
    let lengths = [map.skew_x, map.skew_y, side].map(i32::unsigned_abs);
    if lengths.into_iter().chain([map.tile_width, map.tile_height]).any(|it| it > MAX_CELL_SIZE) {
        return Err(format!(
            "its cells are over the limit of {MAX_CELL_SIZE} pixels; make them smaller"
        ));
    }
    let properties = MapProperties::new(&map.user_type, &map.properties);
    let mut reader = PropertyReader { storey_height: map.tile_width as f32, warnings: Vec::new() };
    let own = ("the map", &properties);
    reader.storey_height = reader.pixels(own, "storey_height", 0.0).unwrap_or(reader.storey_height);
    let is_smooth = reader.get(own, ("smooth", "true or false"), MapProperties::flag) == Some(true);
    let lean = reader.get(own, ("lean", "up, up_left, up_right, or from 20 to 160 degrees"), lean);

    let layout = Layout::of(map);
    let view = MapView::new(&layout, lean.unwrap_or(FRAC_PI_2)).ok_or(
        "its cells have no area; give it larger ones, or less skew, in Tiled's map properties",
    )?;
    let mut tiles = TileList::new(map, &prepared.first_gids, images, &mut reader)?;
    let found = layers::read(map, prepared.is_infinite, &mut tiles, &mut reader)?;
    let (image, tiles, tile_numbers) = tiles.pack(is_smooth)?;
    let atlas_size = image.size();
    let mut contents = Contents {
        layout,
        view,
        extent: found.extent,
        properties,
        background: map.background_color.map(srgba),
        is_smooth,
        tiles,
        tile_numbers,
        atlas: context.add_labeled_asset("Atlas".to_owned(), image),
        atlas_size,
        layers: found.layers,
        objects: Vec::new(),
    };
    contents.objects = objects::place(&found.objects, &contents, &mut reader, context);
    if let Some(first) = reader.warnings.first() {
        let more = Some(reader.warnings.len() - 1).filter(|&count| count > 0);
        let more = more
            .map_or(String::new(), |count| format!(", and there are {count} more such warnings"));
        warn!("In the map {}, {first}{more}", context.path());
    }
    Ok(contents)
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
