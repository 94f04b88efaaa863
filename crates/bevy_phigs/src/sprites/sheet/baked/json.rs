//! The JSON that Aseprite and TexturePacker write, and that `phigs_bake` adds to.
//! `docs/sheet-format.md` has the keys.

use std::{collections::BTreeMap, fmt};

use bevy::prelude::*;
use phigs_view::text;
use serde::{
    Deserialize, Deserializer,
    de::{MapAccess, SeqAccess, Visitor},
};
use serde_json::Value;

use super::error::SheetError;
use crate::sprites::sheet::frame::Frame;

/// The version of the keys that `phigs_bake` adds.
const VERSION: f64 = 1.0;

#[derive(Deserialize)]
pub(super) struct Page {
    #[serde(default, deserialize_with = "list_or_hash")]
    pub frames: Vec<Entry>,
    #[serde(default)]
    pub meta: Meta,
    /// The names of each animation's frames, which TexturePacker writes for PixiJS.
    #[serde(default)]
    pub animations: BTreeMap<String, Vec<String>>,
    /// The pages that TexturePacker writes for Phaser, which are all in one file.
    #[serde(default)]
    textures: Vec<Texture>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Texture {
    image: String,
    normal_map: Option<String>,
    #[serde(deserialize_with = "list_or_hash")]
    frames: Vec<Entry>,
}

#[derive(Deserialize, Clone, Default)]
#[serde(rename_all = "camelCase")]
pub(super) struct Entry {
    #[serde(default)]
    pub filename: String,
    /// Its size is that of the frame before it was rotated.
    frame: Area,
    #[serde(default)]
    rotated: bool,
    sprite_source_size: Option<Area>,
    source_size: Option<Size>,
    pivot: Option<Point>,
    anchor: Option<Point>,
    /// In milliseconds.
    pub duration: Option<f32>,
    pub phigs: Option<Place>,
    /// The corners of its polygon in the image, if TexturePacker has packed polygons.
    #[serde(default, rename = "verticesUV")]
    corners: Vec<[f32; 2]>,
    #[serde(default)]
    triangles: Vec<[usize; 3]>,
    /// The places in its page of the frames that it is made of, from the back. Only a frame that
    /// [`of_layers`](Self::of_layers) has made has any.
    #[serde(skip)]
    pub layers: Vec<usize>,
}

#[derive(Deserialize, Clone, Copy, Debug, Default)]
pub(super) struct Area {
    x: i32,
    y: i32,
    w: u16,
    h: u16,
}

#[derive(Deserialize, Clone, Copy)]
struct Size {
    w: f32,
    h: f32,
}

#[derive(Deserialize, Clone, Copy, Debug)]
pub(super) struct Point {
    pub x: f32,
    pub y: f32,
}

#[derive(Deserialize, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Place {
    pub animation: usize,
    pub step: usize,
    pub direction: usize,
}

#[derive(Deserialize, Default)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct Meta {
    pub app: String,
    pub image: String,
    pub normal_map: Option<String>,
    pub depth_map: Option<String>,
    pub frame_tags: Vec<Tag>,
    pub slices: Vec<Slice>,
    pub layers: Vec<Layer>,
    #[serde(rename = "related_multi_packs")]
    pub other_pages: Vec<String>,
    pub phigs: Option<Settings>,
}

#[derive(Deserialize)]
pub(super) struct Tag {
    pub name: String,
    pub from: usize,
    pub to: usize,
    #[serde(default)]
    pub direction: String,
}

#[derive(Deserialize, Default)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct Layer {
    pub name: String,
    pub blend_mode: Option<String>,
    pub cels: Vec<Cel>,
}

#[derive(Deserialize, Default)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct Cel {
    pub z_index: i32,
}

#[derive(Deserialize)]
pub(super) struct Slice {
    pub name: String,
    pub keys: Vec<SliceKey>,
}

/// What a slice is from one frame on.
#[derive(Deserialize, Clone, Debug)]
pub(super) struct SliceKey {
    pub frame: usize,
    pub bounds: Area,
    /// In texels from the top left of `bounds`.
    pub pivot: Option<Point>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Settings {
    pub pages: Vec<String>,
    pub pixels_per_unit: f32,
    pub right: [f32; 3],
    pub axes: Option<[[f32; 2]; 3]>,
    pub depth_range: Option<[f32; 2]>,
    pub directions: usize,
    pub rate: f32,
    pub smooth: bool,
    pub lit: bool,
    pub shadow: Option<bool>,
    pub animations: Vec<Listed>,
}

#[derive(Deserialize)]
pub(super) struct Listed {
    pub name: String,
    pub steps: usize,
}

impl Meta {
    /// LibreSprite writes the same files.
    pub fn is_from_aseprite(&self) -> bool {
        let app = self.app.to_lowercase();
        app.contains("aseprite") || app.contains("libresprite")
    }
}

/// The key that counts at a frame. `keys` are in the order of their frames.
pub(super) fn key_at(keys: &[SliceKey], frame: usize) -> Option<&SliceKey> {
    keys[..keys.partition_point(|key| key.frame <= frame)].last()
}

impl Area {
    fn of(rect: Rect) -> Self {
        Self {
            x: rect.min.x as i32,
            y: rect.min.y as i32,
            w: rect.width() as u16,
            h: rect.height() as u16,
        }
    }

    pub fn rect(self) -> Rect {
        let corner = ivec2(self.x, self.y).as_vec2();
        Rect { min: corner, max: corner + vec2(self.w.into(), self.h.into()) }
    }
}

// A *canvas* is a frame before it was trimmed. Points on it are in texels from its top left.
impl Entry {
    /// A frame that shows these others over each other, or nothing if there are none. It has the canvas and the
    /// duration of `like`, and no place in the image yet.
    pub fn of_layers(layers: Vec<usize>, frames: &[Self], like: &Self) -> Self {
        let kept = layers.iter().map(|&layer| frames[layer].kept()).reduce(|a, b| a.union(b));
        let (kept, canvas) = (Area::of(kept.unwrap_or_default()), like.canvas_size());
        Self {
            frame: Area { x: 0, y: 0, ..kept },
            sprite_source_size: Some(kept),
            source_size: Some(Size { w: canvas.x, h: canvas.y }),
            duration: like.duration,
            layers,
            ..default()
        }
    }

    /// Aseprite's Inner Padding is within the frame's rectangle, and not in that of the part that was kept.
    pub fn remove_padding(&mut self) {
        let Some(kept) = self.sprite_source_size else { return };
        let extra = self.frame.rect().size() - kept.rect().size();
        if extra.x > 0.0 && extra.x == extra.y {
            self.frame = Area::of(self.frame.rect().inflate(-extra.x / 2.0));
        }
    }

    /// Aseprite's Split Grid gives each cell the size of a cell for its canvas, but its place in the whole
    /// sprite. This puts such a cell on its canvas, and returns whether it was one.
    pub fn remove_grid_offset(&mut self) -> bool {
        let (kept, canvas) = (self.kept(), self.canvas_size());
        let is_cell = kept.size() == canvas && kept.min != Vec2::ZERO;
        self.sprite_source_size.take_if(|_| is_cell).is_some()
    }

    /// Gives it another place in the image.
    pub fn move_to(&mut self, corner: UVec2) {
        (self.frame.x, self.frame.y) = corner.as_ivec2().into();
    }

    /// The triangles of its polygon, in the image. A frame that is a rectangle has none.
    pub fn polygon(&self) -> impl Iterator<Item = [Vec2; 3]> {
        let corner = |at: usize| self.corners.get(at).copied().map(Vec2::from);
        self.triangles
            .iter()
            .filter_map(move |&[a, b, c]| Some([corner(a)?, corner(b)?, corner(c)?]))
    }

    /// What it takes up of the image.
    pub fn area(&self) -> Rect {
        let Rect { min, max } = self.frame.rect();
        Rect { min, max: min + if self.rotated { (max - min).yx() } else { max - min } }
    }

    /// The part of the canvas that was kept.
    pub fn kept(&self) -> Rect {
        let min = self.sprite_source_size.map_or(Vec2::ZERO, |trim| trim.rect().min);
        Rect { min, max: min + self.frame.rect().size() }
    }

    pub fn canvas_size(&self) -> Vec2 {
        self.source_size.map_or(self.kept().max, |size| vec2(size.w, size.h))
    }

    /// Its own pivot, on the canvas.
    pub fn pivot(&self) -> Option<Vec2> {
        self.pivot.or(self.anchor).map(|share| vec2(share.x, share.y) * self.canvas_size())
    }

    /// The frame, with a pivot that is on the canvas.
    pub fn frame(&self, pivot: Vec2) -> Frame {
        let share = (pivot - self.kept().min) / self.kept().size().max(Vec2::ONE);
        let (area, pivot) = (self.area().as_urect(), share.with_y(1.0 - share.y));
        Frame { area, pivot, is_rotated: self.rotated, is_mirrored: false }
    }
}

/// Reads frames in the order of the file, which tags count by. A `Value` would sort those of a hash by name.
fn list_or_hash<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<Entry>, D::Error> {
    struct Frames;

    impl<'de> Visitor<'de> for Frames {
        type Value = Vec<Entry>;

        fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
            formatter.write_str("an array or a hash of frames")
        }

        fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Vec<Entry>, A::Error> {
            std::iter::from_fn(|| list.next_element().transpose()).collect()
        }

        fn visit_map<A: MapAccess<'de>>(self, mut hash: A) -> Result<Vec<Entry>, A::Error> {
            let entries = std::iter::from_fn(|| hash.next_entry().transpose());
            entries
                .map(|found| found.map(|(filename, entry)| Entry { filename, ..entry }))
                .collect()
        }
    }

    deserializer.deserialize_any(Frames)
}

/// The pages in one file. There is at least one.
pub(super) fn parse(bytes: &[u8]) -> Result<Vec<Page>, SheetError> {
    let text = text::decode(bytes).ok_or(SheetError::NotText)?;
    let json: Value = serde_json::from_str(&text).map_err(SheetError::NotJson)?;
    if let Some(found) = json["meta"]["phigs"]["version"].as_f64().filter(|&it| it != VERSION) {
        return Err(SheetError::Version { found, known: VERSION });
    }
    if json["layers"].is_array() && json["tilewidth"].is_number() {
        return Err(SheetError::IsTiledMap);
    }
    let has_frames = json["frames"].is_array() || json["frames"].is_object();
    if !(has_frames && json["meta"].is_object() || json["textures"][0]["image"].is_string()) {
        return Err(SheetError::NotASheet);
    }
    let mut page: Page = serde_json::from_str(&text).map_err(SheetError::Damaged)?;
    page.meta.slices.iter_mut().for_each(|slice| slice.keys.sort_by_key(|key| key.frame));
    let of_texture = |Texture { image, normal_map, frames }| Page {
        frames,
        meta: Meta { image, normal_map, ..default() },
        animations: default(),
        textures: default(),
    };
    Ok(match page.textures.is_empty() {
        true => vec![page],
        false => page.textures.into_iter().map(of_texture).collect(),
    })
}
