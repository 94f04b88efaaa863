//! The models that are baked: a skinned character, and the props of a kit that share one texture.

use std::{f32::consts::TAU, io::Cursor};

use image::{ImageFormat, Rgb, RgbImage};
use phigs_view::glam::*;
use serde_json::{Value, json};

/// A gradient in each of 8 × 4 cells, with some grain, as a kit's palette has.
pub fn texture() -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(1);
    let image = RgbImage::from_fn(1024, 1024, |x, y| {
        let (cell, shade) = (x / 128 + y / 256 * 8, 120 - y % 256 / 3 + random.u32(0..2));
        Rgb([37, 59, 83].map(|step| (shade + cell * step % 128) as u8))
    });
    let mut png = Cursor::new(Vec::new());
    image.write_to(&mut png, ImageFormat::Png).unwrap();
    png.into_inner()
}

#[derive(Default)]
struct Glb {
    data: Vec<u8>,
    views: Vec<Value>,
    accessors: Vec<Value>,
    positions: Vec<Vec3>,
    normals: Vec<Vec3>,
    uvs: Vec<Vec2>,
    indices: Vec<u16>,
}

impl Glb {
    fn view(&mut self, bytes: impl IntoIterator<Item = u8>) -> usize {
        let start = self.data.len();
        self.data.extend(bytes);
        self.views.push(
            json!({ "buffer": 0, "byteOffset": start, "byteLength": self.data.len() - start }),
        );
        self.data.resize(self.data.len().next_multiple_of(4), 0);
        self.views.len() - 1
    }

    fn floats<const N: usize>(
        &mut self,
        kind: &str,
        values: impl IntoIterator<Item = impl Into<[f32; N]>>,
    ) -> usize {
        let values: Vec<[f32; N]> = values.into_iter().map(Into::into).collect();
        let bound = |pick: fn(f32, f32) -> f32| {
            Vec::from_iter((0..N).map(|i| values.iter().map(|one| one[i]).reduce(pick)))
        };
        let view = self.view(values.as_flattened().iter().flat_map(|value| value.to_le_bytes()));
        self.accessors.push(json!({
            "bufferView": view, "componentType": 5126, "count": values.len(), "type": kind,
            "min": bound(f32::min), "max": bound(f32::max),
        }));
        self.accessors.len() - 1
    }

    fn shorts(&mut self, kind: &str, width: usize, values: &[u16]) -> usize {
        let view = self.view(values.iter().flat_map(|value| value.to_le_bytes()));
        let count = values.len() / width;
        self.accessors.push(
            json!({ "bufferView": view, "componentType": 5123, "count": count, "type": kind }),
        );
        self.accessors.len() - 1
    }

    /// Adds an ellipsoid of `2 × steps²` triangles, in the colours of one cell of the texture.
    fn ellipsoid(&mut self, middle: Vec3, radii: Vec3, steps: u16, cell: u16) {
        let first = self.positions.len() as u16;
        for (row, column) in
            (0..=steps).flat_map(|row| (0..=steps).map(move |column| (row, column)))
        {
            let share = vec2(column.into(), row.into()) / f32::from(steps);
            let way = Quat::from_rotation_y(share.x * TAU)
                * Quat::from_rotation_x(share.y * TAU / 2.0)
                * Vec3::Y;
            self.positions.push(middle + way * radii);
            self.normals.push((way / radii).normalize());
            self.uvs.push(
                (vec2((cell % 8).into(), (cell / 8 % 4).into()) + 0.1 + share * 0.8)
                    / vec2(8.0, 4.0),
            );
            if row < steps && column < steps {
                let (top, bottom) =
                    (first + row * (steps + 1) + column, first + (row + 1) * (steps + 1) + column);
                self.indices.extend([top, bottom, bottom + 1, top, bottom + 1, top + 1]);
            }
        }
    }

    /// Adds the mesh and its material to the rest of the file's JSON.
    fn finish(mut self, mut file: Value, mut attributes: Value, texture: &[u8]) -> Vec<u8> {
        attributes["POSITION"] = self.floats("VEC3", self.positions.clone()).into();
        attributes["NORMAL"] = self.floats("VEC3", self.normals.clone()).into();
        attributes["TEXCOORD_0"] = self.floats("VEC2", self.uvs.clone()).into();
        let indices = self.shorts("SCALAR", 1, &self.indices.clone());
        file["asset"] = json!({ "version": "2.0" });
        file["meshes"] = json!([{ "primitives": [{ "attributes": attributes, "indices": indices, "material": 0 }] }]);
        file["materials"] = json!([{ "pbrMetallicRoughness": { "baseColorTexture": { "index": 0 }, "metallicFactor": 0 } }]);
        file["textures"] = json!([{ "source": 0 }]);
        file["images"] =
            json!([{ "bufferView": self.view(texture.iter().copied()), "mimeType": "image/png" }]);
        file["buffers"] = json!([{ "byteLength": self.data.len() }]);
        (file["bufferViews"], file["accessors"]) = (self.views.into(), self.accessors.into());

        let mut text = file.to_string().into_bytes();
        text.resize(text.len().next_multiple_of(4), b' ');
        let length = |bytes: usize| (bytes as u32).to_le_bytes();
        let header = [
            *b"glTF",
            length(2),
            length(28 + text.len() + self.data.len()),
            length(text.len()),
            *b"JSON",
        ];
        [header.as_flattened(), &text, &length(self.data.len()), b"BIN\0", &self.data].concat()
    }
}

/// A heap of three shapes, with 384 triangles, that is about a unit across.
pub fn prop(seed: u64, texture: &[u8]) -> Vec<u8> {
    let (mut glb, mut random) = (Glb::default(), fastrand::Rng::with_seed(seed));
    for level in [0.25, 0.5, 0.75] {
        let mut vector = || vec3(random.f32(), random.f32(), random.f32());
        let (middle, radii) = ((vector() * 0.4 - 0.2).with_y(level), vector() * 0.25 + 0.15);
        glb.ellipsoid(middle, radii, 8, random.u16(0..32));
    }
    glb.finish(
        json!({ "scenes": [{ "nodes": [0] }], "nodes": [{ "mesh": 0 }] }),
        json!({}),
        texture,
    )
}

/// Rows of small balls, on the nodes `body`, `part1`, `part2` and so on.
pub fn row_of_parts(count: usize, texture: &[u8]) -> Vec<u8> {
    let mut glb = Glb::default();
    glb.ellipsoid(Vec3::ZERO, Vec3::splat(0.4), 4, 0);
    let node = |i: usize| json!({ "name": if i == 0 { "body".into() } else { format!("part{i}") }, "mesh": 0, "translation": [i % 20, 0, i / 20] });
    let (nodes, roots) = (Vec::from_iter((0..=count).map(node)), Vec::from_iter(0..=count));
    glb.finish(json!({ "scenes": [{ "nodes": roots }], "nodes": nodes }), json!({}), texture)
}

/// A figure of 6,912 triangles on seven joints, with a `walk` of one second.
pub fn character(texture: &[u8]) -> Vec<u8> {
    // Each joint's place, the middle and the radii of its part, and how far it swings.
    let arm = |side: f32| {
        (vec3(0.42 * side, 1.25, 0.0), vec3(0.48 * side, 0.95, 0.0), vec3(0.13, 0.4, 0.13), side)
    };
    let leg = |side: f32| {
        (vec3(0.17 * side, 0.7, 0.0), vec3(0.17 * side, 0.38, 0.0), vec3(0.16, 0.4, 0.16), -side)
    };
    let body = (Vec3::Y * 0.7, Vec3::Y, vec3(0.4, 0.45, 0.3), 0.1);
    let head = (Vec3::Y * 1.4, Vec3::Y * 1.65, Vec3::splat(0.36), 0.2);

    let (mut glb, mut joints, mut weights) = (Glb::default(), Vec::new(), Vec::new());
    let mut nodes = vec![json!({ "name": "root", "children": [1, 2, 3, 4, 5, 6] })];
    let (mut inverses, mut samplers, mut channels) =
        (vec![Mat4::IDENTITY.to_cols_array()], Vec::new(), Vec::new());
    let times: Vec<_> = (0..=24_u8).map(|key| [f32::from(key) / 24.0]).collect();
    let input = glb.floats("SCALAR", times.clone());
    for (joint, (place, middle, radii, swing)) in
        (1..).zip([body, head, arm(1.0), arm(-1.0), leg(1.0), leg(-1.0)])
    {
        glb.ellipsoid(middle, radii, 24, joint * 5);
        for point in &glb.positions[weights.len()..] {
            let own = (point.distance(place) / 0.3).min(1.0);
            joints.extend([joint, 0, 0, 0]);
            weights.push([own, 1.0 - own, 0.0, 0.0]);
        }
        nodes.push(json!({ "name": format!("joint {joint}"), "translation": place.to_array() }));
        inverses.push(Mat4::from_translation(-place).to_cols_array());
        let turns =
            times.iter().map(|[time]| Quat::from_rotation_x(0.7 * swing * (time * TAU).sin()));
        channels.push(
            json!({ "sampler": samplers.len(), "target": { "node": joint, "path": "rotation" } }),
        );
        samplers.push(json!({ "input": input, "output": glb.floats("VEC4", turns) }));
    }
    let skin = json!({ "joints": Vec::from_iter(0..7), "inverseBindMatrices": glb.floats("MAT4", inverses) });
    nodes.push(json!({ "mesh": 0, "skin": 0 }));
    let file = json!({
        "scenes": [{ "nodes": [0, 7] }], "nodes": nodes, "skins": [skin],
        "animations": [{ "name": "walk", "samplers": samplers, "channels": channels }],
    });
    let attributes = json!({ "JOINTS_0": glb.shorts("VEC4", 4, &joints), "WEIGHTS_0": glb.floats("VEC4", weights) });
    glb.finish(file, attributes, texture)
}
