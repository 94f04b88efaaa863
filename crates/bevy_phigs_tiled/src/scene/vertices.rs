//! The compact forms in which a map's meshes keep their normals and indices. A large map has millions of each, and
//! Bevy and the device each keep a copy.

use bevy::{
    mesh::{Indices, MeshVertexAttribute, VertexAttributeValues, VertexFormat},
    prelude::*,
};

/// Bevy's own attribute, in four bytes where that has twelve. A shader reads both alike.
pub(super) const NORMAL: MeshVertexAttribute =
    MeshVertexAttribute { format: VertexFormat::Snorm8x4, ..Mesh::ATTRIBUTE_NORMAL };

pub(super) type Normal = [i8; 4];

pub(super) fn normal(direction: Vec3) -> Normal {
    (direction * 127.0).round().extend(0.0).as_i8vec4().into()
}

pub(super) fn normals(mut all: Vec<Normal>) -> VertexAttributeValues {
    all.shrink_to_fit();
    VertexAttributeValues::Snorm8x4(all)
}

/// They have 16 bits each if they fit those.
pub(super) fn indices(all: Vec<u32>) -> Indices {
    let mut narrow = Indices::U16(Vec::new());
    narrow.extend(all);
    narrow
}
