//! The text of a view file.

use std::fmt;

use glam::Vec3;
use ron::{Error, error::SpannedError, extensions::Extensions};
use serde::{
    Deserialize, Deserializer,
    de::{self, EnumAccess, SeqAccess, VariantAccess, Visitor},
};

use super::ViewFileError;
use crate::{ViewKind, ViewSpec};

const VERSION: u32 = 1;
/// A view needs far less.
const MAX_DEPTH: usize = 24;

/// Read first, so that a newer file is refused for its version and not for a field.
#[derive(Deserialize)]
#[serde(rename = "View")]
struct Header {
    version: u32,
}

#[derive(Deserialize)]
#[serde(rename = "View", deny_unknown_fields)]
struct Version1 {
    version: u32,
    kind: Kind,
    vrp: Vector,
    vpn: Vector,
    vup: Vector,
    prp: Vector,
    window: Window,
    view_plane: Option<f32>,
    front: Option<f32>,
    back: Option<f32>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Window {
    u_min: f32,
    u_max: f32,
    v_min: f32,
    v_max: f32,
}

pub(super) fn read(text: &str) -> Result<ViewSpec, ViewFileError> {
    let options = ron::Options::default()
        .with_default_extension(Extensions::IMPLICIT_SOME)
        .with_recursion_limit(MAX_DEPTH);
    let file = options.from_str::<Version1>(text);
    let version = file
        .as_ref()
        .map(|file| file.version)
        .or_else(|_| options.from_str(text).map(|Header { version }| version));
    match version {
        Ok(0) => return Err(ViewFileError::new("version is 0; the first version is 1")),
        Ok(newer) if newer > VERSION => {
            let cause = format!(
                "version {newer} is newer than {VERSION}, the last that this bevy_phigs reads; upgrade it"
            );
            return Err(ViewFileError::new(cause));
        }
        Err(error) if error.code == Error::ExceededRecursionLimit => {
            return Err(explain(&error, text));
        }
        _ => {}
    }
    let file = file.map_err(|error| explain(&error, text))?;
    let Window { u_min, u_max, v_min, v_max } = file.window;
    let view = ViewSpec::parallel()
        .with_kind(file.kind.0)
        .with_vrp(file.vrp.0)
        .with_vpn(file.vpn.0)
        .with_vup(file.vup.0)
        .with_prp(file.prp.0)
        .with_window(u_min, u_max, v_min, v_max)
        .with_view_plane(file.view_plane.unwrap_or(0.0));
    let view = file.front.map_or(view, |front| view.with_front(front));
    Ok(file.back.map_or(view, |back| view.with_back(back)))
}

fn explain(error: &SpannedError, text: &str) -> ViewFileError {
    let at = error.span.end;
    // The parser takes the digits after a decimal comma for a name, or expects a bracket there.
    let line: Vec<char> =
        text.lines().nth(at.line.saturating_sub(1)).unwrap_or_default().chars().collect();
    let stop = at.col.saturating_sub(1).min(line.len());
    let digits = line[..stop].iter().rev().take_while(|c| c.is_ascii_digit()).count();
    let is_digit = |index: usize| line.get(index).is_some_and(char::is_ascii_digit);
    let has_decimal_comma = [stop.wrapping_sub(digits + 1), stop]
        .into_iter()
        .any(|i| line.get(i) == Some(&',') && is_digit(i.wrapping_sub(1)) && is_digit(i + 1));
    let cause = match &error.code {
        Error::ExceededRecursionLimit => "brackets are nested far too deeply for a view".into(),
        Error::ExpectedNamedStructLike("View") => "expected a view, which starts with `(`".into(),
        Error::ExpectedIdentifier
        | Error::SuggestRawIdentifier(_)
        | Error::ExpectedStructLikeEnd
        | Error::ExpectedOptionEnd
            if has_decimal_comma =>
        {
            "a number has a decimal comma; write 1.5, not 1,5".into()
        }
        // It may quote a name of any length.
        other => other.to_string().chars().take(300).collect::<String>(),
    };
    ViewFileError { line: Some(at.line), ..ViewFileError::new(cause) }
}

/// `{:?}` prints the shortest digits that read back as the same `f32`.
pub(super) fn write(view: ViewSpec) -> String {
    let vector = |v: Vec3| format!("({:?}, {:?}, {:?})", v.x, v.y, v.z);
    let number = |n: f32| format!("{n:?}");
    let w = view.window();
    let window = format!(
        "(u_min: {:?}, u_max: {:?}, v_min: {:?}, v_max: {:?})",
        w.u_min, w.u_max, w.v_min, w.v_max
    );
    let fields = [
        ("version", Some(VERSION.to_string())),
        ("kind", Some(format!("{:?}", view.kind()))),
        ("vrp", Some(vector(view.vrp()))),
        ("vpn", Some(vector(view.vpn()))),
        ("vup", Some(vector(view.vup()))),
        ("prp", Some(vector(view.prp()))),
        ("window", Some(window)),
        ("view_plane", Some(view.view_plane()).filter(|&n| n != 0.0).map(number)),
        ("front", view.front().map(number)),
        ("back", view.back().map(number)),
    ];
    let lines: String = fields
        .into_iter()
        .filter_map(|(name, value)| Some(format!("    {name}: {},\n", value?)))
        .collect();
    format!("(\n{lines})\n")
}

/// `Parallel` or `Perspective`, in any letter case.
struct Kind(ViewKind);

impl<'de> Deserialize<'de> for Kind {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_enum("kind", &["Parallel", "Perspective"], KindVisitor)
    }
}

struct KindVisitor;

impl<'de> Visitor<'de> for KindVisitor {
    type Value = Kind;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Parallel or Perspective")
    }

    fn visit_enum<A: EnumAccess<'de>>(self, data: A) -> Result<Kind, A::Error> {
        let (kind, rest) = data.variant_seed(self)?;
        rest.unit_variant().map(|()| kind)
    }

    fn visit_str<E: de::Error>(self, name: &str) -> Result<Kind, E> {
        match name.to_lowercase().as_str() {
            "parallel" => Ok(Kind(ViewKind::Parallel)),
            "perspective" => Ok(Kind(ViewKind::Perspective)),
            _ => Err(E::custom(format!("kind must be Parallel or Perspective, not `{name}`"))),
        }
    }
}

impl<'de> de::DeserializeSeed<'de> for KindVisitor {
    type Value = Kind;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Kind, D::Error> {
        deserializer.deserialize_identifier(self)
    }
}

/// Three numbers in brackets.
struct Vector(Vec3);

impl<'de> Deserialize<'de> for Vector {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_tuple(3, VectorVisitor)
    }
}

struct VectorVisitor;

impl<'de> Visitor<'de> for VectorVisitor {
    type Value = Vector;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("three numbers in brackets")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut numbers: A) -> Result<Vector, A::Error> {
        let mut next = || numbers.next_element::<f32>();
        match [next()?, next()?, next()?, next()?] {
            [Some(x), Some(y), Some(z), None] => Ok(Vector(Vec3::new(x, y, z))),
            [.., None] => Err(de::Error::custom("a vector has fewer than three numbers")),
            _ => Err(de::Error::custom(
                "a vector has more than three numbers; if one has a decimal comma, write 1.5, not 1,5",
            )),
        }
    }
}
