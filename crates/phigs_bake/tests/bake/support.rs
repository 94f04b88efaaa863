//! Small glTF files, and a reader of sheets that knows only the layout that other engines do.

use std::collections::HashMap;

use base64::{Engine, prelude::BASE64_STANDARD};
use image::RgbaImage;
use phigs_bake::*;
use phigs_view::glam::*;
use serde_json::{Value, json};

/// The folder of the tests' files. The manifest for Bevy 0.20 is not beside it, unless it has been packaged.
pub fn data_folder() -> std::path::PathBuf {
    let manifest = std::path::PathBuf::from(env!("CARGO_MANIFEST_DIR"));
    let own = manifest.join("tests/data");
    if own.is_dir() { own } else { manifest.join("../../crates/phigs_bake/tests/data") }
}

pub fn robot_file() -> std::path::PathBuf {
    data_folder().join("robot.glb")
}

pub fn uri(bytes: &[u8]) -> String {
    format!("data:application/octet-stream;base64,{}", BASE64_STANDARD.encode(bytes))
}

/// Adds an accessor with a buffer of its own, and returns its number.
pub fn accessor(file: &mut Value, kind: &str, width: usize, values: &[f32]) -> usize {
    let bytes: Vec<_> = values.iter().flat_map(|value| value.to_le_bytes()).collect();
    let number = file["accessors"].as_array().unwrap().len();
    let bound = |pick: fn(f32, f32) -> f32| {
        Vec::from_iter(
            (0..width).map(|i| values.iter().skip(i).step_by(width).copied().reduce(pick)),
        )
    };
    let accessor = json!({ "bufferView": number, "componentType": 5126, "count": values.len() / width, "type": kind, "min": bound(f32::min), "max": bound(f32::max) });
    for (list, item) in [
        ("accessors", accessor),
        ("bufferViews", json!({ "buffer": number, "byteLength": bytes.len() })),
        ("buffers", json!({ "uri": uri(&bytes), "byteLength": bytes.len() })),
    ] {
        file[list].as_array_mut().unwrap().push(item);
    }
    number
}

/// One node, with these quads in one matt, white material.
pub fn quads(quads: &[[Vec3; 4]]) -> Value {
    let mut file = json!({
        "asset": { "version": "2.0" }, "accessors": [], "bufferViews": [], "buffers": [],
        "scenes": [{ "nodes": [0] }], "nodes": [{ "mesh": 0 }],
        "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0, "TEXCOORD_0": 1 }, "material": 0 }] }],
        "materials": [{ "pbrMetallicRoughness": { "metallicFactor": 0 } }],
    });
    let order = [0, 1, 2, 0, 2, 3];
    let points = quads.iter().flat_map(|quad| order.map(|i| quad[i].to_array())).flatten();
    accessor(&mut file, "VEC3", 3, &points.collect::<Vec<_>>());
    let uvs = order.map(|i| [[0.0, 1.0], [1.0, 1.0], [1.0, 0.0], [0.0, 0.0]][i]);
    accessor(&mut file, "VEC2", 2, &uvs.as_flattened().repeat(quads.len()));
    file
}

/// It faces the way of `right × up`.
pub fn quad(middle: Vec3, right: Vec3, up: Vec3) -> [Vec3; 4] {
    [(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)].map(|(x, y)| middle + right * x + up * y)
}

/// A unit cube that stands on the origin.
pub fn cube() -> Value {
    let face = |n: Vec3| quad((n + Vec3::Y) / 2.0, n.zxy(), n.cross(n.zxy()));
    quads(&Vec::from_iter(Vec3::AXES.into_iter().flat_map(|axis| [face(axis), face(-axis)])))
}

pub fn png(image: &RgbaImage) -> Vec<u8> {
    let mut bytes = std::io::Cursor::new(Vec::new());
    image.write_to(&mut bytes, image::ImageFormat::Png).unwrap();
    bytes.into_inner()
}

pub fn with_texture(mut file: Value, uri: &str) -> Value {
    file["images"] = json!([{ "uri": uri }]);
    file["samplers"] = json!([{ "wrapS": 33071, "wrapT": 33071 }]);
    file["textures"] = json!([{ "source": 0, "sampler": 0 }]);
    file["materials"][0]["pbrMetallicRoughness"]["baseColorTexture"] = json!({ "index": 0 });
    file
}

/// Moves the node, through these values.
pub fn with_animation(
    mut file: Value,
    name: &str,
    kind: &str,
    times: &[f32],
    values: &[Vec3],
) -> Value {
    let input = accessor(&mut file, "SCALAR", 1, times);
    let values: Vec<_> = values.iter().flat_map(Vec3::to_array).collect();
    let output = accessor(&mut file, "VEC3", 3, &values);
    let mut all = file["animations"].as_array().cloned().unwrap_or_default();
    all.push(json!({
        "name": name,
        "samplers": [{ "input": input, "output": output, "interpolation": kind }],
        "channels": [{ "sampler": 0, "target": { "node": 0, "path": "translation" } }],
    }));
    file["animations"] = all.into();
    file
}

pub fn read(file: &Value) -> Result<Model, ModelError> {
    Model::read("model.gltf", |path| match path.to_str() {
        Some("model.gltf") => Ok(file.to_string().into_bytes()),
        _ => Err(std::io::ErrorKind::NotFound.into()),
    })
}

/// A file of a sheet, without the checksums that say which model a JSON file is from.
pub fn without_source(bytes: &[u8]) -> Vec<u8> {
    let Ok(mut page) = serde_json::from_slice::<Value>(bytes) else { return bytes.into() };
    (page["checksum"], page["meta"]["phigs"]["source"]) = (Value::Null, Value::Null);
    page.to_string().into_bytes()
}

pub struct Sheet(pub HashMap<String, Vec<u8>>);

/// The pixels that show, by their places right of and below the pivot.
pub type Pixels = HashMap<IVec2, [u8; 4]>;

pub fn pair(value: &Value, [x, y]: [&str; 2]) -> DVec2 {
    dvec2(value[x].as_f64().unwrap(), value[y].as_f64().unwrap())
}

impl Sheet {
    /// Its frames are named by their animations, directions and steps.
    pub fn of(bake: &Bake, file: &Value) -> Self {
        let bake = bake.clone().with_numbered_frames(false);
        Self(bake.run_in_memory(&read(file).unwrap()).unwrap().into_iter().collect())
    }

    pub fn pages(&self) -> Vec<Value> {
        let mut names: Vec<_> = self.0.keys().filter(|name| name.ends_with(".json")).collect();
        names.sort();
        names.iter().map(|name| serde_json::from_slice(&self.0[*name]).unwrap()).collect()
    }

    pub fn image(&self, page: &Value, layer: &str) -> RgbaImage {
        image::load_from_memory(&self.0[page["meta"][layer].as_str().unwrap()])
            .unwrap()
            .into_rgba8()
    }

    /// Every frame of one layer, by its name.
    pub fn frames(&self, layer: &str) -> HashMap<String, Pixels> {
        let mut frames = HashMap::new();
        for page in self.pages() {
            let image = self.image(&page, layer);
            for frame in page["frames"].as_array().unwrap() {
                let [corner, size] =
                    [["x", "y"], ["w", "h"]].map(|keys| pair(&frame["frame"], keys).as_ivec2());
                let pivot =
                    pair(&frame["pivot"], ["x", "y"]) * pair(&frame["sourceSize"], ["w", "h"]);
                let offset =
                    (pair(&frame["spriteSourceSize"], ["x", "y"]) - pivot).round().as_ivec2();
                let places = (0..size.y).flat_map(|y| (0..size.x).map(move |x| ivec2(x, y)));
                let pixel =
                    |at: IVec2| image.get_pixel((corner + at).x as u32, (corner + at).y as u32).0;
                let pixels =
                    places.map(|at| (at + offset, pixel(at))).filter(|(_, pixel)| pixel[3] > 0);
                frames.insert(frame["filename"].as_str().unwrap().to_owned(), pixels.collect());
            }
        }
        frames
    }

    pub fn rest(&self, layer: &str) -> Pixels {
        self.frames(layer).remove("rest_0_0").unwrap()
    }
}

/// How many pixels are covered, and the middle of those.
pub fn mass(pixels: &Pixels) -> (f32, Vec2) {
    let weighted = |(at, pixel): (&IVec2, &[u8; 4])| {
        (at.as_vec2() + 0.5).extend(1.0) * f32::from(pixel[3]) / 255.0
    };
    let sum: Vec3 = pixels.iter().map(weighted).sum();
    (sum.z, sum.xy() / sum.z)
}

pub const PIXELS: f32 = 16.0;

/// Straight at the plane z = 0.
pub fn front() -> Bake {
    let bake = Bake::new(phigs_view::ViewSpec::parallel()).with_directions(1).with_rate(4.0);
    bake.with_scale(Scale::PixelsPerUnit(PIXELS)).with_smooth_edges(false)
}

/// A unit square that stands on the origin.
pub fn square() -> Value {
    quads(&[quad(Vec3::Y / 2.0, Vec3::X, Vec3::Y)])
}
