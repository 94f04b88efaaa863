//! Preparing a map, a tileset or a template for the `tiled` crate.
//!
//! The crate refuses some files that Tiled opens, and drops an object's tile if no tileset has it. It also does not
//! tell the tilesets' first IDs. So each file is first rewritten:
//!
//! - The tiles of each layer are taken out for [`tile_data`](super::tile_data), and the layer's ID becomes its number.
//! - A tileset of no tiles comes first, and catches the IDs that no other has.
//! - The numbers that older files lack are filled in. They are measured on the images in any case.
//! - What only the editor uses is left out, and so are values that the crate cannot parse.
//! - Each path is made to start from the map's folder, in one spelling.

use bevy::math::{I64Vec2, IVec2, UVec2};
use bevy_phigs::phigs_view::text;
use quick_xml::{
    Reader, Writer,
    events::{BytesStart, BytesText, Event},
};

use super::{
    MAX_DEPTH, json,
    tile_data::{Chunk, Outcome, Storage, from_base64},
};
use crate::{
    error::MapError,
    layout::{MAX_CELLS, MAX_COORDINATE},
    read::paths,
};

const CATCH_ALL: &str =
    r#"<tileset firstgid="0" tilewidth="1" tileheight="1" tilecount="0" columns="0"></tileset>"#;
/// The elements that the crate does not need.
const UNUSED: [&[u8]; 5] =
    [b"editorsettings", b"grid", b"terraintypes", b"transformations", b"wangsets"];
/// The attributes that hold a colour.
const COLORS: [&str; 4] = ["backgroundcolor", "color", "tintcolor", "trans"];

#[derive(Default)]
pub(super) struct Prepared {
    pub bytes: Vec<u8>,
    /// Each `"tileset"` and `"template"` that it names, with the path from the map's folder.
    pub named: Vec<(&'static str, String)>,
    /// The images that are inside it, each with the path that stands for it.
    pub embedded: Vec<(String, Vec<u8>)>,
    /// Whether anything in it has a class.
    pub has_classes: bool,
    /// The ID that the first tile of each of its tilesets has in layers.
    pub first_gids: Vec<u32>,
    pub is_infinite: bool,
    /// How many cells its layers have together.
    pub cells: u64,
    /// The tiles of each tile layer, by the ID that the layer has in `bytes`.
    pub tile_layers: Vec<Vec<Chunk>>,
    /// The size of the cells of each isometric tileset, by the crate's name for its file and by its own name.
    pub isometric_grids: Vec<((String, String), [f32; 2])>,
}

/// `kind` is `map`, `tileset` or `template`, and `path` leads to the file from the folder of the one that is being loaded.
pub(super) fn prepare(bytes: &[u8], kind: &'static str, path: &str) -> Result<Prepared, MapError> {
    let text = text::decode(bytes).ok_or(MapError::NotText)?;
    match text.trim_start().chars().next() {
        Some('<') => rewrite(&text.replace("\r\n", "\n"), path),
        // The lines of the translation are not those of the file.
        Some('{') => rewrite(&json::to_xml(&text, kind)?, path).map_err(|error| match error {
            MapError::Xml { cause, .. } => MapError::Damaged(cause),
            other => other,
        }),
        _ => Err(MapError::NotTiled),
    }
}

fn rewrite(text: &str, path: &str) -> Result<Prepared, MapError> {
    let mut reader = Reader::from_str(text);
    reader.expand_empty_elements(true);
    let mut rewriter = Rewriter { path: path.into(), ..Rewriter::default() };
    loop {
        match reader.read_event().map_err(Into::into).and_then(|event| rewriter.take(event)) {
            Ok(true) => {}
            Ok(false) => return Ok(rewriter.out),
            Err(error) => {
                let before = text.bytes().take(reader.buffer_position());
                let line = before.filter(|&byte| byte == b'\n').count() + 1;
                return Err(MapError::Xml { line, cause: error.to_string() });
            }
        }
        if let Some(limit) = rewriter.passed_limit.take() {
            return Err(limit);
        }
    }
}

#[derive(Default)]
struct Rewriter {
    out: Prepared,
    path: String,
    /// The name of the tileset that is being read.
    tileset: String,
    /// The cells of the layer that is being read.
    layer_size: UVec2,
    /// How the tiles that are being read are stored.
    storage: Option<Storage>,
    /// The chunk that is being read, and its text so far.
    chunk: Option<(Chunk, Vec<u8>)>,
    /// Whether the last thing that was written is a start tag.
    has_just_started: bool,
    /// The depth of the element that is being left out, and whether that is the data of an image.
    skipped: Option<(usize, bool)>,
    is_in_image: bool,
    /// How many elements have started and not ended.
    depth: usize,
    passed_limit: Option<MapError>,
}

fn get(tag: &BytesStart, name: &str) -> Outcome<Option<String>> {
    Ok(tag.try_get_attribute(name)?.map(|it| it.unescape_value()).transpose()?.map(Into::into))
}

/// A copy of a tag in which these attributes have these values, or are left out.
fn with(tag: &BytesStart, changes: &[(&str, Option<&str>)]) -> Outcome<BytesStart<'static>> {
    let mut new = BytesStart::new(String::from_utf8_lossy(tag.name().as_ref()).into_owned());
    for attribute in tag.attributes() {
        let attribute = attribute?;
        let key = str::from_utf8(attribute.key.as_ref())?;
        if changes.iter().all(|(name, _)| *name != key) {
            new.push_attribute((key, &*attribute.unescape_value()?));
        }
    }
    new.extend_attributes(changes.iter().filter_map(|&(name, value)| Some((name, value?))));
    Ok(new)
}

/// Whether the crate can parse a property's value as its type. Tiled writes a colour that has not been chosen as an
/// empty one, and takes whole numbers of any size.
fn is_readable(kind: &str, value: &str) -> bool {
    match kind {
        "bool" => value.parse::<bool>().is_ok(),
        "color" => value.parse::<tiled::Color>().is_ok(),
        "float" => value.parse::<f32>().is_ok(),
        "int" => value.parse::<i32>().is_ok(),
        "object" => value.parse::<u32>().is_ok(),
        other => ["class", "file", "list", "string"].contains(&other),
    }
}

impl Rewriter {
    /// Writes an element that has nothing in it as one tag. The crate would take the end tag of a tileset's
    /// reference for that of the map.
    fn write(&mut self, event: Event) -> Outcome<()> {
        let is_start = matches!(event, Event::Start(_));
        match event {
            Event::Text(text) if text.trim_ascii().is_empty() => return Ok(()),
            Event::End(_) if self.has_just_started => {
                self.out.bytes.insert(self.out.bytes.len() - 1, b'/');
            }
            _ => Writer::new(&mut self.out.bytes).write_event(event)?,
        }
        self.has_just_started = is_start;
        Ok(())
    }

    /// Returns `false` at the end of the file.
    fn take(&mut self, event: Event) -> Outcome<bool> {
        match event {
            Event::Start(_) if self.skipped.is_some() => self.depth += 1,
            Event::End(_) if self.skipped.is_some() => {
                self.skipped.take_if(|(depth, _)| *depth == self.depth);
                self.depth -= 1;
            }
            Event::Text(text) if self.skipped.is_some() => {
                if let (Some((_, true)), Some((_, bytes))) =
                    (self.skipped, self.out.embedded.last_mut())
                {
                    *bytes = from_base64(&text).unwrap_or_default();
                }
            }
            Event::CData(_) if self.skipped.is_some() => {}
            Event::Eof if self.depth > 0 => return Err("it ends too early".into()),
            Event::Eof => return Ok(false),
            _ if self.storage.is_some() => self.take_tiles(event)?,
            Event::Start(tag) => {
                self.depth += 1;
                if self.depth > MAX_DEPTH {
                    self.passed_limit = Some(MapError::NestedTooDeep);
                }
                self.start(&tag)?;
            }
            Event::End(tag) => {
                self.depth = self.depth.saturating_sub(1);
                self.is_in_image &= tag.name().as_ref() != b"image";
                self.write(Event::End(tag))?;
            }
            Event::Text(_) | Event::CData(_) => self.write(event)?,
            _ => {}
        }
        Ok(true)
    }

    fn start(&mut self, tag: &BytesStart) -> Outcome<()> {
        let name = tag.name().into_inner();
        if name == b"grid" && get(tag, "orientation")?.is_some_and(|it| it == "isometric") {
            let size = [get(tag, "width")?, get(tag, "height")?];
            let size = size.map(|it| it.and_then(|it| it.parse().ok()).unwrap_or(1.0));
            self.out.isometric_grids.push(((paths::key(&self.path), self.tileset.clone()), size));
        }
        if UNUSED.contains(&name) || name == b"data" && self.is_in_image {
            self.skipped = Some((self.depth, name == b"data"));
            return Ok(());
        }
        let mut changes = Vec::<(&str, Option<String>)>::new();
        let mut set = |name, value: &str| changes.push((name, Some(value.into())));
        match name {
            b"data" => {
                let [encoding, compression] = [get(tag, "encoding")?, get(tag, "compression")?]
                    .map(Option::unwrap_or_default);
                self.storage = Some(Storage::new(&encoding, &compression)?);
                return Ok(());
            }
            b"map" => {
                self.out.is_infinite = get(tag, "infinite")?.is_some_and(|it| it == "1");
                self.cells_of(tag)?;
                set("version", "1.0");
            }
            b"tileset" => {
                self.tileset = get(tag, "name")?.unwrap_or_default();
                self.out
                    .first_gids
                    .extend(get(tag, "firstgid")?.map(|it| it.parse::<u32>()).transpose()?);
                match get(tag, "source")? {
                    Some(source) => set("source", &self.name_file("tileset", &source)),
                    None => ["tilecount", "columns"].into_iter().for_each(|name| set(name, "0")),
                }
                for side in ["tilewidth", "tileheight"] {
                    if get(tag, side)?.is_none_or(|length| length == "0") {
                        set(side, "1");
                    }
                }
            }
            b"object" => {
                let template = get(tag, "template")?;
                template.iter().for_each(|path| set("template", &self.name_file("template", path)));
            }
            b"image" => {
                self.is_in_image = true;
                let source = match get(tag, "source")? {
                    Some(source) if source.is_empty() => source,
                    Some(source) => paths::beside(&self.path, &source),
                    None => {
                        let source =
                            format!("{} (its image {})", self.path, self.out.embedded.len());
                        self.out.embedded.push((source.clone(), Vec::new()));
                        source
                    }
                };
                [("source", &*source), ("width", "0"), ("height", "0")]
                    .into_iter()
                    .for_each(|(a, b)| set(a, b));
            }
            b"tileoffset" => {
                for axis in ["x", "y"] {
                    set(axis, &get(tag, axis)?.unwrap_or("0".into()));
                }
            }
            b"polygon" | b"polyline" => {
                let points = get(tag, "points")?.unwrap_or_default();
                let points = Vec::from_iter(points.split_whitespace()).join(" ");
                set("points", if points.is_empty() { "0,0" } else { &points });
            }
            b"property" | b"item" => {
                if let (Some(kind), value) = (get(tag, "type")?, get(tag, "value")?)
                    && !is_readable(&kind, &value.unwrap_or_default())
                {
                    set("type", "string");
                }
            }
            b"layer" => {
                self.layer_size = self.cells_of(tag)?.1;
                set("id", &self.out.tile_layers.len().to_string());
                self.out.tile_layers.push(Vec::new());
            }
            _ => {}
        }
        for attribute in tag.attributes().with_checks(false) {
            let attribute = attribute?;
            let key = attribute.key.as_ref();
            self.out.has_classes |=
                key == b"class" || key == b"type" && matches!(name, b"object" | b"tile");
            let color = COLORS.into_iter().find(|color| color.as_bytes() == key);
            let is_wrong =
                |_: &&str| !is_readable("color", &String::from_utf8_lossy(&attribute.value));
            changes.extend(color.filter(is_wrong).map(|color| (color, None)));
        }
        let changes: Vec<_> =
            changes.iter().map(|(name, value)| (*name, value.as_deref())).collect();
        self.write(Event::Start(if changes.is_empty() {
            tag.borrow()
        } else {
            with(tag, &changes)?
        }))?;
        if name == b"map" {
            self.write(Event::Text(BytesText::from_escaped(CATCH_ALL)))?;
        }
        Ok(())
    }

    /// Notes a tileset or a template that the file names, and returns the name under which the crate asks for it.
    fn name_file(&mut self, kind: &'static str, source: &str) -> String {
        let path = paths::beside(&self.path, source);
        let key = paths::key(&path);
        self.out.named.push((kind, path));
        key
    }

    /// Takes an event that is inside a layer's `<data>`.
    fn take_tiles(&mut self, event: Event) -> Outcome<()> {
        match event {
            Event::Start(tag) if tag.name().as_ref() == b"chunk" => {
                let cells = self.cells_of(&tag)?;
                self.start_chunk(cells);
            }
            Event::Start(tag) if tag.name().as_ref() == b"tile" => {
                let gid = get(&tag, "gid")?.map_or(Ok(0), |it| it.parse())?;
                self.open_chunk().0.gids.push(gid);
            }
            Event::Text(text) if text.trim_ascii().is_empty() => {}
            Event::Text(text) => self.open_chunk().1.extend(&*text),
            Event::CData(text) => self.open_chunk().1.extend(&*text),
            Event::End(tag) if matches!(tag.name().as_ref(), b"chunk" | b"data") => {
                if let Some(((chunk, text), storage)) = self.chunk.take().zip(self.storage) {
                    let layer = self.out.tile_layers.last_mut().ok_or("its tiles have no layer")?;
                    layer.push(chunk.finish(&text, storage)?);
                }
                if tag.name().as_ref() == b"data" {
                    (self.storage, self.depth) = (None, self.depth - 1);
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// The chunk that is being read. Tiles that are in no `<chunk>` fill their whole layer.
    fn open_chunk(&mut self) -> &mut (Chunk, Vec<u8>) {
        match self.chunk.take() {
            Some(open) => self.chunk.insert(open),
            None => self.start_chunk((IVec2::ZERO, self.layer_size)),
        }
    }

    fn start_chunk(&mut self, (corner, size): (IVec2, UVec2)) -> &mut (Chunk, Vec<u8>) {
        let chunk = Chunk { corner, size, gids: Vec::new() };
        self.out.cells += chunk.count();
        if self.out.cells > MAX_CELLS {
            self.passed_limit.get_or_insert(MapError::TooManyCells);
        }
        self.chunk.insert((chunk, Vec::new()))
    }

    /// The first cell and the size of a map, a layer or a chunk, which have to be within the limit.
    fn cells_of(&mut self, tag: &BytesStart) -> Outcome<(IVec2, UVec2)> {
        let number = |name| Outcome::Ok(get(tag, name)?.map_or(Ok(0), |it| it.parse::<i64>())?);
        let [corner, size] = [
            I64Vec2::new(number("x")?, number("y")?),
            I64Vec2::new(number("width")?, number("height")?),
        ];
        let ends = [corner, corner.saturating_add(size)].map(|it| it.to_array());
        if ends.as_flattened().iter().any(|end| end.unsigned_abs() > MAX_COORDINATE as u64) {
            self.passed_limit = Some(MapError::TooWide);
            return Ok(Default::default());
        }
        Ok((corner.as_ivec2(), size.try_into().map_err(|_| "a size is negative")?))
    }
}
