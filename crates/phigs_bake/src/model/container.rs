//! A glTF file as JSON and one buffer.

mod meshopt;

use std::io;

use base64::{Engine, prelude::BASE64_STANDARD_NO_PAD};
use percent_encoding::percent_decode_str;
use phigs_view::text;
use serde_json::{Map, Value, json};

use self::meshopt::{decode_meshopt, meshopt_settings};
use crate::ModelError;

/// The most bytes of an accessor that has no data. One that asks for more is refused.
const MAX_ZEROS: usize = 256 << 20;

pub(super) type Json = Map<String, Value>;
/// Reads a file that the model names.
pub(super) type Beside<'a> = &'a dyn Fn(&str) -> io::Result<Vec<u8>>;

#[derive(Clone)]
pub(super) struct Container {
    pub json: Json,
    pub data: Vec<u8>,
}

/// The objects in one of the file's lists. Anything else in it fails the later check.
pub(super) fn objects<'a>(
    parent: &'a mut Json,
    name: &str,
) -> impl Iterator<Item = &'a mut Json> + use<'a> {
    let list = parent.get_mut(name).and_then(Value::as_array_mut);
    list.into_iter().flatten().filter_map(Value::as_object_mut)
}

/// The items of a list, or none if it is anything else.
pub(super) fn items(list: Option<&Value>) -> impl Iterator<Item = &Value> {
    list.and_then(Value::as_array).into_iter().flatten()
}

pub(super) fn index(value: &Value) -> Option<usize> {
    value.as_u64()?.try_into().ok()
}

pub(super) fn number(object: &Json, name: &str) -> Option<usize> {
    index(object.get(name)?)
}

/// The start of a sentence about an item of a list.
pub(super) fn called(kind: &str, number: usize, item: &Value) -> String {
    let name = item["name"].as_str();
    name.map_or(format!("its {kind} {number}"), |name| format!("its {kind} {name:?}"))
}

/// The bytes that a buffer's or an image's URI stands for.
pub(super) fn fetch(uri: &str, beside: Beside) -> io::Result<Vec<u8>> {
    match uri.strip_prefix("data:").and_then(|rest| rest.split_once(',')) {
        Some((_, text)) => {
            BASE64_STANDARD_NO_PAD.decode(text.trim_end_matches('=')).map_err(io::Error::other)
        }
        None => beside(&file_name(uri)),
    }
}

fn file_name(uri: &str) -> String {
    percent_decode_str(uri).decode_utf8_lossy().replace('\\', "/")
}

/// How a message names a buffer or an image.
pub(super) fn label(object: &Json, number: usize) -> String {
    let text = |key| object.get(key).and_then(Value::as_str);
    let name = text("uri").filter(|uri| !uri.starts_with("data:")).or(text("name"));
    name.map_or(number.to_string(), |name| format!("{name:?}"))
}

impl Container {
    /// The files that its buffers and images are in, from the model's folder.
    pub fn file_names(&self) -> Vec<String> {
        let lists = ["buffers", "images"].map(|name| self.json.get(name).and_then(Value::as_array));
        let uris = lists.into_iter().flatten().flatten().filter_map(|it| it["uri"].as_str());
        uris.filter(|uri| !uri.starts_with("data:")).map(file_name).collect()
    }

    pub fn parse(bytes: &[u8]) -> Result<Self, ModelError> {
        let (json, data) = match bytes {
            [b'g', b'l', b'T', b'F', 2, ..] => {
                chunks(bytes).ok_or_else(|| ModelError::damaged("it is cut short"))?
            }
            [b'g', b'l', b'T', b'F', ..] => {
                return Err(ModelError::damaged("its version is not 2"));
            }
            _ if bytes.starts_with(b"version https://git-lfs") => {
                return Err(ModelError::new("it is only a Git LFS pointer", "run `git lfs pull`"));
            }
            _ => (bytes, &[][..]),
        };
        let json = text::decode(json)
            .ok_or_else(|| ModelError::damaged("its JSON is wrong (it is not text)"))?;
        let mut json: Json = serde_json::from_str(&json)
            .map_err(|error| ModelError::damaged(format!("its JSON is wrong ({error})")))?;
        json.values_mut().for_each(make_whole);
        let version = json.get("asset").and_then(|asset| asset["version"].as_str());
        if !version.is_some_and(|version| version.starts_with('2')) {
            return Err(ModelError::damaged("its version is not 2"));
        }
        Ok(Self { json, data: data.into() })
    }

    /// Joins the buffers into one, and decodes the views that meshopt has compressed. A view that is damaged
    /// becomes empty, so that only what uses it is lost.
    pub fn gather_buffers(&mut self, beside: Beside) -> Result<(), ModelError> {
        // The file's own buffer is there already.
        let (own, mut places) = (0..self.data.len(), Vec::new());
        for (index, buffer) in objects(&mut self.json, "buffers").enumerate() {
            // This stands for the decoded data, and need not exist.
            if meshopt_settings(buffer).is_some_and(|settings| settings["fallback"] == true) {
                places.push(0..0);
                continue;
            }
            let Some(uri) = buffer.get("uri").and_then(Value::as_str) else {
                places.push(own.clone());
                continue;
            };
            let bytes = fetch(uri, beside).map_err(|error| {
                let cause = format!("its buffer {} cannot be read ({error})", label(buffer, index));
                ModelError::new(cause, "keep that beside the model, or export one .glb file")
            })?;
            let start = append(&mut self.data, &bytes);
            places.push(start..self.data.len());
        }
        let range_of = |view: &Json| {
            let offset = number(view, "byteOffset").unwrap_or(0);
            let end = number(view, "byteLength")?.checked_add(offset)?;
            let place = places.get(number(view, "buffer")?).filter(|place| end <= place.len())?;
            Some(place.start + offset..place.start + end)
        };
        for view in objects(&mut self.json, "bufferViews") {
            let range = match meshopt_settings(view) {
                Some(settings) => {
                    let packed = settings.as_object().and_then(range_of);
                    let bytes =
                        packed.and_then(|packed| decode_meshopt(settings, &self.data[packed]));
                    let cause = || ModelError::damaged("its meshopt data cannot be decoded");
                    append(&mut self.data, &bytes.ok_or_else(cause)?)..self.data.len()
                }
                None => range_of(view).unwrap_or_default(),
            };
            view.remove("extensions");
            view.insert("buffer".into(), 0.into());
            view.insert("byteOffset".into(), range.start.into());
            view.insert("byteLength".into(), range.len().into());
        }
        self.add_view(&[0]);
        Ok(())
    }

    /// In glTF an accessor with no buffer view is all zeros, and the `gltf` crate refuses it. This gives
    /// each one a view of zeros.
    pub fn fill_empty_accessors(&mut self) {
        let bytes = |accessor: &Json| {
            let is_empty = !accessor.contains_key("bufferView") && !accessor.contains_key("sparse");
            let numbers = if accessor.get("type")?.as_str()?.starts_with("MAT") { 16 } else { 4 };
            let bytes = number(accessor, "count")?.checked_mul(numbers * size_of::<f32>())?;
            (is_empty && bytes <= MAX_ZEROS).then_some(bytes)
        };
        let Some(most) = objects(&mut self.json, "accessors").filter_map(|one| bytes(one)).max()
        else {
            return;
        };
        let zeros = self.add_view(&vec![0; most]);
        for accessor in objects(&mut self.json, "accessors").filter(|one| bytes(one).is_some()) {
            accessor.insert("bufferView".into(), zeros.into());
            accessor.remove("byteOffset");
        }
    }

    /// The bytes of a buffer view, once the buffers are gathered.
    pub fn view(&self, index: usize) -> Option<&[u8]> {
        let view = self.json.get("bufferViews")?.get(index)?.as_object()?;
        self.data.get(number(view, "byteOffset")?..)?.get(..number(view, "byteLength")?)
    }

    /// Returns the new buffer view's number.
    pub fn add_view(&mut self, bytes: &[u8]) -> usize {
        let start = append(&mut self.data, bytes);
        self.json.insert("buffers".into(), json!([{ "byteLength": self.data.len() }]));
        let view = json!({ "buffer": 0, "byteOffset": start, "byteLength": bytes.len() });
        self.push("bufferViews", view)
    }

    /// Adds to one of the file's lists, and returns the new item's number.
    pub fn push(&mut self, list: &str, item: Value) -> usize {
        let list = self.json.entry(list).or_insert(json!([])).as_array_mut();
        list.map_or(0, |list| {
            list.push(item);
            list.len() - 1
        })
    }

    fn text(&self) -> Vec<u8> {
        // A map with text for its keys can always be written.
        serde_json::to_vec(&self.json).unwrap_or_default()
    }

    pub fn to_glb(&self) -> Vec<u8> {
        let mut file = b"glTF\x02\0\0\0\0\0\0\0".to_vec();
        for (kind, bytes, filler) in [(b"JSON", &self.text(), b' '), (b"BIN\0", &self.data, 0)] {
            file.extend((bytes.len().next_multiple_of(4) as u32).to_le_bytes());
            file.extend(kind);
            file.extend(bytes);
            file.resize(file.len().next_multiple_of(4), filler);
        }
        let length = (file.len() as u32).to_le_bytes();
        file[8..12].copy_from_slice(&length);
        file
    }
}

/// The format allows `12.0` where it asks for a whole number, and the `gltf` crate does not.
fn make_whole(value: &mut Value) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(make_whole),
        Value::Object(items) => items.values_mut().for_each(make_whole),
        _ => {
            if let Some(whole) = value.as_f64().filter(|&x| x == f64::from(x as u32)) {
                *value = (whole as u32).into();
            }
        }
    }
}

/// Returns where the bytes start, which is a multiple of four.
fn append(data: &mut Vec<u8>, bytes: &[u8]) -> usize {
    let start = data.len().next_multiple_of(4);
    data.resize(start, 0);
    data.extend(bytes);
    start
}

/// The JSON and the buffer of a `.glb` file.
fn chunks(file: &[u8]) -> Option<(&[u8], &[u8])> {
    fn next(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
        let length = u32::from_le_bytes(*bytes.first_chunk()?);
        bytes.get(8..)?.split_at_checked(length as usize)
    }
    let (text, rest) = next(file.get(12..)?)?;
    Some((text, if rest.len() < 8 { &[] } else { next(rest)?.0 }))
}
