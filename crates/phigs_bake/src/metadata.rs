//! A page's JSON, in the array layout of Aseprite and TexturePacker. `docs/baking.md` has the format.

use phigs_view::glam::*;
use serde_json::{Value, json};

use crate::{
    Bake,
    job::{Extent, Job},
    pack::Page,
};

const VERSION: u32 = 1;

/// The names of a sheet's files, which come from the model's own file name and nothing else.
pub(crate) struct Names {
    pub stem: String,
    pub pages: usize,
}

impl Names {
    /// `ending` is `json`, `png`, `normal.png` or `depth.png`.
    pub fn of(&self, page: usize, ending: &str) -> String {
        match page {
            0 => format!("{}.{ending}", self.stem),
            _ => format!("{}.{}.{ending}", self.stem, page + 1),
        }
    }
}

/// The shortest decimal that reads back as the same `f32`.
fn short(number: f32) -> f64 {
    (number + 0.0).to_string().parse().unwrap_or_default()
}

fn rectangle(corner: IVec2, size: IVec2) -> Value {
    json!({ "x": corner.x, "y": corner.y, "w": size.x, "h": size.y })
}

pub(crate) fn text(
    (number, page): (usize, &Page),
    names: &Names,
    bake: &Bake,
    job: &Job,
    cell: Extent,
) -> Vec<u8> {
    let (corner, size) = cell.pixels();
    let pivot = -corner.as_dvec2() / size.as_dvec2();
    // Durations are whole milliseconds, and their errors must not add up.
    let start = |step: usize| (step as f64 * 1000.0 / f64::from(bake.rate)).round() as u64;
    let frames = page.frames.iter().map(|&(place, frame, at)| {
        json!({
            "filename": format!("{}_{}_{}", job.runs[place.run].name, place.turn, place.step),
            "frame": rectangle(at + 1, frame.size),
            "rotated": false,
            "trimmed": frame.size != size,
            "spriteSourceSize": rectangle(frame.corner - corner, frame.size),
            "sourceSize": { "w": size.x, "h": size.y },
            "pivot": { "x": pivot.x, "y": pivot.y },
            "duration": start(place.step + 1) - start(place.step),
            "phigs": { "animation": place.run, "direction": place.turn, "step": place.step },
        })
    });
    let mut count = 0;
    let tags = page.frames.chunk_by(|a, b| (a.0.run, a.0.turn) == (b.0.run, b.0.turn)).map(|tag| {
        count += tag.len();
        let name = format!("{}_{}", job.runs[tag[0].0.run].name, tag[0].0.turn);
        json!({ "name": name, "from": count - tag.len(), "to": count - 1, "direction": "forward" })
    });
    let key = json!({
        "frame": 0,
        "bounds": rectangle(IVec2::ZERO, size),
        "pivot": { "x": -corner.x, "y": -corner.y },
    });
    let animations = job.runs.iter().map(|run| json!({ "name": run.name, "steps": run.steps }));
    let rounded = |value: f32| short((value * 1e4).round() / 1e4);
    let mut meta = json!({
        "app": "bevy_phigs",
        "version": VERSION.to_string(),
        "image": names.of(number, "png"),
        "format": "RGBA8888",
        "size": { "w": page.size.x, "h": page.size.y },
        "scale": "1",
        "frameTags": Value::from_iter(tags),
        "layers": [],
        "slices": [{ "name": "pivot", "color": "#0000ffff", "keys": [key] }],
        "phigs": {
            "version": VERSION,
            "pages": Value::from_iter((0..names.pages).map(|page| names.of(page, "json"))),
            "pixelsPerUnit": short(job.lens.pixels_per_unit),
            "axes": job.lens.steps().map(|step| step.to_array().map(rounded)),
            "right": job.lens.u.to_array().map(rounded),
            "directions": bake.directions,
            "rate": short(bake.rate),
            "smooth": bake.is_smooth(),
            "lit": !bake.unlit,
            "signed": true,
            "animations": Value::from_iter(animations),
        },
    });
    if names.pages > 1 {
        let others = (0..names.pages).filter(|&other| other != number);
        meta["related_multi_packs"] = others.map(|page| names.of(page, "json")).collect();
    }
    if bake.normals {
        meta["normalMap"] = names.of(number, "normal.png").into();
    }
    if bake.depth {
        meta["depthMap"] = names.of(number, "depth.png").into();
        meta["phigs"]["depthRange"] = json!([short(cell.min.z), short(cell.max.z)]);
    }
    // A frame to a line keeps the file short and its changes easy to read.
    let frames: Vec<_> = frames.map(|frame| frame.to_string()).collect();
    format!("{{\"frames\": [\n{}\n],\n\"meta\": {meta:#}}}\n", frames.join(",\n")).into_bytes()
}
