//! A page's JSON, in the array layout of Aseprite and TexturePacker, with the keys that PixiJS and Phaser
//! read. `docs/sheet-format.md` has the format.

use std::{collections::BTreeMap, ops::Range};

use phigs_view::{files, glam::*};
use serde_json::{Value, json};

use super::{file_names::FileNames, pack::Page, source::Source};
use crate::plan::job::{Job, Place};

const VERSION: u32 = 1;

/// The shortest decimal that reads back as the same `f32`.
fn short(number: f32) -> f64 {
    (number + 0.0).to_string().parse().unwrap_or_default()
}

fn rectangle(corner: IVec2, size: IVec2) -> Value {
    json!({ "x": corner.x, "y": corner.y, "w": size.x, "h": size.y })
}

/// An item to a line keeps the file short and its changes easy to read.
fn lines(items: impl Iterator<Item = impl ToString>) -> String {
    Vec::from_iter(items.map(|item| item.to_string())).join(",\n")
}

pub(crate) struct Metadata<'a> {
    pub job: &'a Job<'a>,
    pub names: FileNames<'a>,
    pub pages: &'a [Page<'a>],
    pub source: Source,
}

impl Metadata<'_> {
    pub fn text(&self, page: usize) -> Vec<u8> {
        let mut text = format!("{{\"frames\": [\n{}\n],\n", lines(self.frames(page)));
        text += &format!("\"animations\": {{\n{}\n}},\n", lines(self.pixi_animations(page)));
        if page == 0 {
            text += &format!("\"anims\": [\n{}\n],\n", lines(self.phaser_animations()));
        }
        // The checksum comes last, as a name elsewhere in the file may have the same text.
        let (meta, checksum) = (self.meta(page), files::BLANK_CHECKSUM);
        text += &format!("\"meta\": {meta:#},\n\"checksum\": \"{checksum}\"}}\n");
        files::fill_in_checksum(text).into_bytes()
    }

    fn tag_name(&self, place: Place) -> String {
        format!("{}_{}", self.job.runs[place.run].name, place.turn)
    }

    /// `number` is the frame's place in its page.
    fn frame_name(&self, place: Place, number: usize) -> String {
        match self.job.bake.numbers_frames {
            true => number.to_string(),
            false => format!("{}_{}", self.tag_name(place), place.step),
        }
    }

    /// The first frame and the range of frames for each animation and direction on a page.
    fn tags(&self, page: usize) -> impl Iterator<Item = (Place, Range<usize>)> {
        let tags =
            self.pages[page].frames.chunk_by(|a, b| (a.0.run, a.0.turn) == (b.0.run, b.0.turn));
        tags.scan(0, |count, tag| {
            *count += tag.len();
            Some((tag[0].0, *count - tag.len()..*count))
        })
    }

    fn frames(&self, page: usize) -> impl Iterator<Item = Value> {
        let (corner, size) = self.job.cell.pixels();
        let pivot = -corner.as_dvec2() / size.as_dvec2();
        // Durations are whole milliseconds, and their errors must not add up.
        let start =
            |step: usize| (step as f64 * 1000.0 / f64::from(self.job.bake.rate)).round() as u64;
        self.pages[page].frames.iter().enumerate().map(move |(number, &(place, frame, at))| {
            json!({
                "filename": self.frame_name(place, number),
                "frame": rectangle(at + 1, frame.size),
                "rotated": false,
                "trimmed": frame.size != size,
                "spriteSourceSize": rectangle(frame.corner - corner, frame.size),
                "sourceSize": { "w": size.x, "h": size.y },
                "pivot": { "x": pivot.x, "y": pivot.y },
                "anchor": { "x": pivot.x, "y": pivot.y },
                "duration": start(place.step + 1) - start(place.step),
                "phigs": { "animation": place.run, "direction": place.turn, "step": place.step },
            })
        })
    }

    /// PixiJS knows the frames of an array by their numbers, whatever their names are.
    fn pixi_animations(&self, page: usize) -> impl Iterator<Item = String> {
        self.tags(page).map(|(first, numbers)| {
            let frames = Value::from_iter(numbers.map(|number| number.to_string()));
            format!("{}: {frames}", Value::from(self.tag_name(first)))
        })
    }

    /// What Phaser's `anims.fromJSON` takes. Unlike a tag, one of these can span several pages.
    fn phaser_animations(&self) -> impl Iterator<Item = Value> {
        let mut animations = BTreeMap::<Place, Vec<Value>>::new();
        for (page, Page { frames, .. }) in self.pages.iter().enumerate() {
            let key = self.names.of(page, "json");
            for (number, &(place, ..)) in frames.iter().enumerate() {
                let frame = json!({ "key": key, "frame": self.frame_name(place, number) });
                animations.entry(Place { step: 0, ..place }).or_default().push(frame);
            }
        }
        animations.into_iter().map(|(first, frames)| {
            json!({
                "key": format!("{}/{}", self.names.0, self.tag_name(first)),
                "frameRate": short(self.job.bake.rate),
                "repeat": if self.job.runs[first.run].loops { -1 } else { 0 },
                "frames": frames,
            })
        })
    }

    fn meta(&self, page: usize) -> Value {
        let (Job { bake, runs, lens, cell, .. }, names) = (self.job, self.names);
        let (corner, size) = cell.pixels();
        let tags = self.tags(page).map(|(first, numbers)| {
            let (name, from, to) = (self.tag_name(first), numbers.start, numbers.end - 1);
            let mut tag = json!({ "name": name, "from": from, "to": to, "direction": "forward" });
            if !runs[first.run].loops {
                tag["repeat"] = "1".into();
            }
            tag
        });
        let key = json!({
            "frame": 0,
            "bounds": rectangle(IVec2::ZERO, size),
            "pivot": { "x": -corner.x, "y": -corner.y },
        });
        let animations = runs
            .iter()
            .map(|run| json!({ "name": run.name, "steps": run.steps, "loop": run.loops }));
        let rounded = |value: f32| short((value * 1e4).round() / 1e4);
        let mut meta = json!({
            "app": "bevy_phigs",
            "version": VERSION.to_string(),
            "image": names.of(page, "png"),
            "format": "RGBA8888",
            "size": { "w": self.pages[page].size.x, "h": self.pages[page].size.y },
            "scale": "1",
            "frameTags": Value::from_iter(tags),
            "layers": [],
            "slices": [{ "name": "pivot", "color": "#0000ffff", "keys": [key] }],
            "phigs": {
                "version": VERSION,
                "pages": Value::from_iter((0..self.pages.len()).map(|page| names.of(page, "json"))),
                "pixelsPerUnit": short(lens.pixels_per_unit),
                "axes": lens.steps().map(|step| step.to_array().map(rounded)),
                "right": lens.u.to_array().map(rounded),
                "directions": bake.directions,
                "rate": short(bake.rate),
                "smooth": bake.is_smooth(),
                "lit": !bake.unlit,
                "shadow": bake.shadow,
                "signed": true,
                "source": self.source.to_json(),
                "animations": Value::from_iter(animations),
            },
        });
        if self.pages.len() > 1 {
            let others = (0..self.pages.len()).filter(|&other| other != page);
            meta["related_multi_packs"] = others.map(|page| names.of(page, "json")).collect();
        }
        if bake.normals {
            meta["normalMap"] = names.of(page, "normal.png").into();
        }
        if bake.depth {
            meta["depthMap"] = names.of(page, "depth.png").into();
            meta["phigs"]["depthRange"] = json!([short(cell.min.z), short(cell.max.z)]);
        }
        meta
    }
}
