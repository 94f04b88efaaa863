//! Turning Tiled's JSON into its XML, which is all that the `tiled` crate reads.
//!
//! The two have the same contents. Most members of an object are attributes of the same name, and the others are listed
//! here. A member is parsed only when it is reached, so a layer's tiles stay text until their size has been checked.

use std::collections::BTreeMap;

use quick_xml::escape::escape;
use serde_json::value::RawValue;

use super::MAX_DEPTH;
use crate::error::MapError;

type Members<'a> = BTreeMap<String, &'a RawValue>;
type Written = Result<(), MapError>;

/// The members that are no attributes of their own object's element.
const NOT_ATTRIBUTES: [&str; 11] = [
    "capsule",
    "compression",
    "data",
    "ellipse",
    "encoding",
    "image",
    "imageheight",
    "imagewidth",
    "point",
    "text",
    "transparentcolor",
];

/// `kind` is the root element: `map`, `tileset` or `template`.
pub(super) fn to_xml(text: &str, kind: &'static str) -> Result<String, MapError> {
    let root: Members = serde_json::from_str(text)?;
    let required: &[_] = match kind {
        "map" => &["layers", "orientation"],
        "tileset" => &["tilewidth"],
        _ => &["object"],
    };
    if !required.iter().all(|&name| root.contains_key(name)) {
        return Err(MapError::OtherJson(kind));
    }
    let mut writer = Writer::default();
    writer.element(kind, root)?;
    Ok(writer.xml)
}

#[derive(Default)]
struct Writer {
    xml: String,
    depth: usize,
}

/// The first character of a value, which tells its type.
fn first_of(value: &RawValue) -> char {
    value.get().chars().next().unwrap_or_default()
}

/// The text of a string, a number or a boolean.
fn text_of(value: &RawValue) -> Option<String> {
    match first_of(value) {
        '"' => serde_json::from_str(value.get()).ok(),
        '[' | '{' | 'n' => None,
        // Other programs write whole numbers with a point.
        _ => Some(value.get().strip_suffix(".0").unwrap_or(value.get()).into()),
    }
}

fn text(members: &Members, name: &str) -> Option<String> {
    text_of(members.get(name)?)
}

/// The members of a member. One that is missing has none.
fn object<'a>(members: &Members<'a>, name: &str) -> Result<Members<'a>, MapError> {
    let value = members.get(name).filter(|it| first_of(it) != 'n');
    Ok(value.map(|it| serde_json::from_str(it.get())).transpose()?.unwrap_or_default())
}

/// The objects in a member that is a list. One that is missing has none.
fn list<'a>(members: &Members<'a>, name: &str) -> Result<Vec<Members<'a>>, MapError> {
    let value = members.get(name).filter(|it| first_of(it) != 'n');
    Ok(value.map(|it| serde_json::from_str(it.get())).transpose()?.unwrap_or_default())
}

impl Writer {
    /// Writes an element with those attributes that have a value, and with what `inside` writes.
    fn tag<'a>(
        &mut self,
        name: &str,
        attributes: impl IntoIterator<Item = (&'a str, Option<String>)>,
        inside: impl FnOnce(&mut Self) -> Written,
    ) -> Written {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return Err(MapError::NestedTooDeep);
        }
        self.xml.extend(["<", name]);
        for (key, value) in attributes {
            value.into_iter().for_each(|it| self.xml.extend([" ", key, "=\"", &escape(&it), "\""]));
        }
        self.xml.push('>');
        inside(self)?;
        self.xml.extend(["</", name, ">"]);
        self.depth -= 1;
        Ok(())
    }

    /// Writes an object as the element of this name.
    fn element(&mut self, name: &str, mut members: Members) -> Written {
        // Only there is `type` a class. Elsewhere it says what kind of object this is.
        if !matches!(name, "object" | "tile") {
            members.remove("type");
        }
        // Other programs add members, whose names need not be valid in XML.
        let is_attribute = |key: &str| {
            !NOT_ATTRIBUTES.contains(&key)
                && !key.is_empty()
                && key.bytes().all(|it| it.is_ascii_lowercase())
        };
        let attributes = members.iter().filter(|(key, _)| is_attribute(key)).map(|(key, value)| {
            let text = match value.get() {
                "true" => Some("1".into()),
                "false" => Some("0".into()),
                // An infinite layer states the size of all its chunks together, which no limit is for.
                _ if members.contains_key("chunks") && ["width", "height"].contains(&&**key) => {
                    Some("0".into())
                }
                _ => text_of(value),
            };
            (key.as_str(), text)
        });
        self.tag(name, attributes, |writer| writer.children(name, &members))
    }

    fn children(&mut self, name: &str, members: &Members) -> Written {
        self.properties(
            members,
            "properties",
            &object(members, "propertytypes").unwrap_or_default(),
        )?;
        if let Some(source) = text(members, "image") {
            let clear = ("trans", text(members, "transparentcolor"));
            self.tag("image", [("source", Some(source)), clear], |_| Ok(()))?;
        }
        for child in ["tileoffset", "grid", "objectgroup", "tileset", "object"] {
            if members.get(child).is_some_and(|it| first_of(it) == '{') {
                self.element(child, object(members, child)?)?;
            }
        }
        match name {
            "map" | "group" => {
                list(members, "tilesets")?
                    .into_iter()
                    .try_for_each(|it| self.element("tileset", it))?;
                list(members, "layers")?.into_iter().try_for_each(|it| self.layer(it))
            }
            "tileset" => self.tiles(members),
            "tile" if members.contains_key("animation") => self.tag("animation", [], |writer| {
                list(members, "animation")?
                    .into_iter()
                    .try_for_each(|it| writer.element("frame", it))
            }),
            "layer" => {
                let encoding = text(members, "encoding").or(Some("csv".into()));
                let storage =
                    [("encoding", encoding), ("compression", text(members, "compression"))];
                self.tag("data", storage, |writer| {
                    writer.tile_data(members);
                    list(members, "chunks")?
                        .into_iter()
                        .try_for_each(|it| writer.element("chunk", it))
                })
            }
            "chunk" => {
                self.tile_data(members);
                Ok(())
            }
            "objectgroup" => {
                list(members, "objects")?.into_iter().try_for_each(|it| self.element("object", it))
            }
            "object" => self.shape(members),
            "text" => {
                self.xml.push_str(&escape(&text(members, "text").unwrap_or_default()));
                Ok(())
            }
            _ => Ok(()),
        }
    }

    fn layer(&mut self, layer: Members) -> Written {
        match text(&layer, "type").unwrap_or_default().as_str() {
            "tilelayer" => self.element("layer", layer),
            kind @ ("objectgroup" | "imagelayer" | "group") => self.element(kind, layer),
            kind => Err(MapError::Damaged(format!("a layer has the unknown type \"{kind:.20}\""))),
        }
    }

    /// A list of numbers is CSV without its brackets.
    fn tile_data(&mut self, members: &Members) {
        if let Some(data) = members.get("data") {
            let base64 = text_of(data);
            self.xml.push_str(&escape(
                base64.as_deref().unwrap_or(data.get().trim_matches(['[', ']'])),
            ));
        }
    }

    fn tiles(&mut self, tileset: &Members) -> Written {
        if tileset.get("tiles").is_some_and(|it| first_of(it) == '[') {
            return list(tileset, "tiles")?.into_iter().try_for_each(|it| self.element("tile", it));
        }
        // Before Tiled 1.2 the tiles and their properties were in objects of their own, by ID.
        let [tiles, values, types] =
            ["tiles", "tileproperties", "tilepropertytypes"].map(|it| object(tileset, it));
        let (tiles, values, types) = (tiles?, values?, types?);
        for id in tiles.keys().chain(values.keys().filter(|&id| !tiles.contains_key(id))) {
            let number = RawValue::from_string(id.clone())?;
            let mut tile = object(&tiles, id)?;
            tile.insert("id".into(), &number);
            tile.extend(values.get(id).map(|&it| ("properties".into(), it)));
            tile.extend(types.get(id).map(|&it| ("propertytypes".into(), it)));
            self.element("tile", tile)?;
        }
        Ok(())
    }

    fn shape(&mut self, members: &Members) -> Written {
        for kind in ["capsule", "ellipse", "point"] {
            if members.get(kind).is_some_and(|it| it.get() == "true") {
                self.tag(kind, [], |_| Ok(()))?;
            }
        }
        for kind in ["polygon", "polyline"].into_iter().filter(|&it| members.contains_key(it)) {
            let corner = |point: &Members| {
                ["x", "y"].map(|it| text(point, it).unwrap_or_default()).join(",")
            };
            let points = Vec::from_iter(list(members, kind)?.iter().map(corner)).join(" ");
            self.tag(kind, [("points", Some(points))], |_| Ok(()))?;
        }
        match members.contains_key("text") {
            true => self.element("text", object(members, "text")?),
            false => Ok(()),
        }
    }

    /// Writes the properties that are in the member `name`. The members of a class are a plain object, as all
    /// properties were before Tiled 1.2, which had their `types` beside them.
    fn properties(&mut self, members: &Members, name: &str, types: &Members) -> Written {
        let Some(all) = members.get(name) else { return Ok(()) };
        self.tag("properties", [], |writer| match first_of(all) {
            '[' => list(members, name)?
                .iter()
                .try_for_each(|it| writer.property("property", text(it, "name"), it)),
            _ => object(members, name)?.into_iter().try_for_each(|(name, value)| {
                let mut property = Members::from([("value".into(), value)]);
                property.extend(types.get(&name).map(|&it| ("type".into(), it)));
                writer.property("property", Some(name), &property)
            }),
        })
    }

    /// Writes a `property`, or an `item` of a list.
    fn property(&mut self, tag: &str, name: Option<String>, members: &Members) -> Written {
        let Some(value) = members.get("value") else { return Ok(()) };
        let own_type = match first_of(value) {
            '{' => "class",
            '[' => "list",
            't' | 'f' => "bool",
            '"' | 'n' => "string",
            _ if value.get().parse::<i32>().is_ok() => "int",
            _ => "float",
        };
        let attributes = [
            ("name", name),
            ("type", text(members, "type").or(Some(own_type.into()))),
            ("propertytype", text(members, "propertytype")),
            ("value", text_of(value).or(Some(String::new()))),
        ];
        self.tag(tag, attributes, |writer| match own_type {
            "class" => writer.properties(members, "value", &Members::new()),
            "list" => {
                list(members, "value")?.iter().try_for_each(|it| writer.property("item", None, it))
            }
            _ => Ok(()),
        })
    }
}
