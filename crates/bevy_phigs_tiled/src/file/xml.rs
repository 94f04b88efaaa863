//! Preparing a map, a tileset or a template for the `tiled` crate.
//!
//! The crate refuses some files that Tiled opens, panics on a layer with too few tiles, and drops a tile that no
//! tileset has. It also does not tell the tilesets' first IDs. So each file is first rewritten:
//!
//! - Every layer becomes a chunk of an infinite map, whose length the crate does check.
//! - A tileset of no tiles comes first, and catches the IDs that no other has.
//! - The numbers that older files lack are filled in. They are measured on the images in any case.
//! - Tiles that are stored as XML or with Zstandard are stored in another way.

use std::{error::Error, io::Read};

use base64::{Engine, engine::general_purpose::STANDARD};
use quick_xml::{
    Reader, Writer,
    events::{BytesEnd, BytesStart, BytesText, Event},
};

use crate::map::MAX_COORDINATE;

/// The most cells in all of a map's layers together.
const MAX_CELLS: u64 = 32_000_000;
const CATCH_ALL: &str =
    r#"<tileset firstgid="0" tilewidth="1" tileheight="1" tilecount="0" columns="0"></tileset>"#;

#[derive(Default)]
pub(super) struct Prepared {
    pub bytes: Vec<u8>,
    /// Each `"tileset"` and `"template"` that it names, with the path from its own folder.
    pub named: Vec<(&'static str, String)>,
    /// The ID that the first tile of each of its tilesets has in layers.
    pub first_gids: Vec<u32>,
    pub is_infinite: bool,
}

pub(super) fn prepare(bytes: &[u8]) -> Result<Prepared, String> {
    let text = decode(bytes).ok_or("it is not text; save it in Tiled as a TMX or TSX file")?;
    if !text.trim_start().starts_with('<') {
        return Err(
            "it is not XML; save it in Tiled as a TMX, TSX or TX file, and not as JSON".into()
        );
    }
    let mut reader = Reader::from_str(&text);
    reader.expand_empty_elements(true);
    let mut rewriter = Rewriter::default();
    loop {
        match reader.read_event().map_err(Into::into).and_then(|event| rewriter.take(event)) {
            Ok(true) => {}
            Ok(false) => return Ok(rewriter.out),
            Err(error) => {
                let before = text.bytes().take(reader.buffer_position());
                let line = before.filter(|&byte| byte == b'\n').count() + 1;
                return Err(format!(
                    "it is damaged at line {line} ({error}); save it again in Tiled"
                ));
            }
        }
        if let Some(limit) = rewriter.passed_limit.take() {
            return Err(format!("{limit}; split it into several maps"));
        }
    }
}

/// The text of a file, without a byte-order mark, and with Unix line endings.
fn decode(bytes: &[u8]) -> Option<String> {
    let utf_16 = |rest: &[u8], unit: fn([u8; 2]) -> u16| {
        String::from_utf16(&Vec::from_iter(rest.as_chunks().0.iter().copied().map(unit))).ok()
    };
    let text = match bytes {
        [0xff, 0xfe, rest @ ..] => utf_16(rest, u16::from_le_bytes)?,
        [0xfe, 0xff, rest @ ..] => utf_16(rest, u16::from_be_bytes)?,
        [0xef, 0xbb, 0xbf, rest @ ..] | rest => str::from_utf8(rest).ok()?.into(),
    };
    Some(text.replace("\r\n", "\n"))
}

#[derive(Default)]
struct Rewriter {
    out: Prepared,
    /// The width and the height of the layer that is being read.
    layer_size: [String; 2],
    /// How the tiles that are being read are stored, unless the crate can read that.
    storage: Option<Storage>,
    is_first_tile: bool,
    /// Whether the last thing that was written is a start tag.
    has_just_started: bool,
    cells: u64,
    /// How many elements have started and not ended.
    depth: usize,
    passed_limit: Option<String>,
}

#[derive(Clone, Copy, PartialEq)]
enum Storage {
    Xml,
    Zstandard,
}

type Outcome<T> = Result<T, Box<dyn Error>>;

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
            Event::Eof if self.depth > 0 => return Err("it ends too early".into()),
            Event::Eof => return Ok(false),
            Event::Start(tag) => {
                self.depth += 1;
                // The crate reads groups by recursion, which would overflow the stack.
                if self.depth > 32 {
                    self.passed_limit =
                        Some("its groups are nested over the limit of 25 deep".into());
                }
                self.start(&tag)?;
            }
            Event::End(tag) => {
                self.depth = self.depth.saturating_sub(1);
                match tag.name().as_ref() {
                    b"tile" if self.storage == Some(Storage::Xml) => return Ok(true),
                    b"data" if !self.out.is_infinite => {
                        self.write(Event::End(BytesEnd::new("chunk")))?
                    }
                    _ => {}
                }
                self.storage.take_if(|_| tag.name().as_ref() == b"data");
                self.write(Event::End(tag))?;
            }
            Event::Text(text) => match self.storage {
                None => self.write(Event::Text(text))?,
                Some(Storage::Zstandard) if !text.trim_ascii().is_empty() => {
                    let (packed, mut tiles) = (STANDARD.decode(text.trim_ascii())?, Vec::new());
                    let decoder = ruzstd::decoding::StreamingDecoder::new(packed.as_slice())?;
                    decoder.take(4 * MAX_CELLS).read_to_end(&mut tiles)?;
                    self.write(Event::Text(BytesText::from_escaped(STANDARD.encode(tiles))))?;
                }
                Some(_) => {}
            },
            Event::CData(_) => self.write(event)?,
            _ => {}
        }
        Ok(true)
    }

    fn start(&mut self, tag: &BytesStart) -> Outcome<()> {
        let mut changes = Vec::new();
        match tag.name().as_ref() {
            b"map" => {
                self.out.is_infinite = get(tag, "infinite")?.is_some_and(|it| it == "1");
                self.check_reach(tag)?;
                self.write(Event::Start(with(
                    tag,
                    &[("infinite", Some("1")), ("version", Some("1.0"))],
                )?))?;
                return self.write(Event::Text(BytesText::from_escaped(CATCH_ALL)));
            }
            b"tileset" => {
                self.out
                    .first_gids
                    .extend(get(tag, "firstgid")?.map(|it| it.parse::<u32>()).transpose()?);
                match get(tag, "source")? {
                    Some(source) => self.out.named.push(("tileset", source)),
                    None => changes.extend([("tilecount", Some("0")), ("columns", Some("0"))]),
                }
            }
            b"object" => self.out.named.extend(get(tag, "template")?.map(|it| ("template", it))),
            b"image" => changes.extend([("width", Some("0")), ("height", Some("0"))]),
            // Tiled writes a colour that has not been chosen as an empty one.
            b"property" if get(tag, "value")?.is_some_and(|it| it.is_empty()) => {
                changes.push(("type", None))
            }
            b"layer" => {
                self.layer_size =
                    [get(tag, "width")?, get(tag, "height")?].map(Option::unwrap_or_default);
            }
            b"data" => return self.start_data(tag),
            b"chunk" => self.start_chunk(tag)?,
            b"tile" if self.storage == Some(Storage::Xml) => {
                let comma = if std::mem::take(&mut self.is_first_tile) { "" } else { "," };
                let id = get(tag, "gid")?.unwrap_or("0".into());
                return self.write(Event::Text(BytesText::new(&format!("{comma}{id}"))));
            }
            _ => {}
        }
        self.write(Event::Start(if changes.is_empty() {
            tag.borrow()
        } else {
            with(tag, &changes)?
        }))
    }

    fn start_data(&mut self, tag: &BytesStart) -> Outcome<()> {
        let (storage, change) = match (get(tag, "encoding")?, get(tag, "compression")?.as_deref()) {
            (None, _) => (Some(Storage::Xml), Some(("encoding", Some("csv")))),
            (_, Some("zstd")) => (Some(Storage::Zstandard), Some(("compression", None))),
            _ => (None, None),
        };
        self.storage = storage;
        self.write(Event::Start(with(tag, change.as_slice())?))?;
        if self.out.is_infinite {
            return Ok(());
        }
        let [width, height] = self.layer_size.each_ref().map(String::as_str);
        let whole = [("x", "0"), ("y", "0"), ("width", width), ("height", height)];
        let chunk = BytesStart::new("chunk").with_attributes(whole);
        self.start_chunk(&chunk)?;
        self.write(Event::Start(chunk))
    }

    fn start_chunk(&mut self, tag: &BytesStart) -> Outcome<()> {
        self.is_first_tile = true;
        self.cells += self.check_reach(tag)?;
        if self.cells > MAX_CELLS {
            self.passed_limit =
                Some("its layers together have over the limit of 32 million cells".into());
        }
        Ok(())
    }

    /// Checks that the cells of a map or a chunk are within the limit, and returns how many there are.
    fn check_reach(&mut self, tag: &BytesStart) -> Outcome<u64> {
        let number = |name| Outcome::Ok(get(tag, name)?.map_or(Ok(0), |it| it.parse::<i64>())?);
        let [x, y, width, height] =
            [number("x")?, number("y")?, number("width")?, number("height")?];
        let ends = [x, y, x.saturating_add(width), y.saturating_add(height)];
        if ends.iter().any(|end| end.unsigned_abs() > MAX_COORDINATE as u64) {
            self.passed_limit = Some("it reaches past the limit of 32,768 columns and rows".into());
            return Ok(0);
        }
        Ok((width * height).unsigned_abs())
    }
}
