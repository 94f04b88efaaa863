//! The compact forms in which a map's meshes keep their normals and indices. A large map has millions of each, and
//! Bevy and the device each keep a copy.

use bevy::{
    mesh::{Indices, MeshVertexAttribute, VertexFormat},
    prelude::*,
};

/// Bevy's attribute for normals, in four bytes instead of twelve. A shader reads both alike.
pub(super) const NORMAL: MeshVertexAttribute =
    MeshVertexAttribute { format: VertexFormat::Snorm8x4, ..Mesh::ATTRIBUTE_NORMAL };

pub(super) type Normal = [i8; 4];

pub(super) fn normal(direction: Vec3) -> Normal {
    (direction * 127.0).round().extend(0.0).as_i8vec4().into()
}

/// Indices of 16 bits each, or of 32 if any needs that.
pub(super) fn indices(all: Vec<u32>) -> Indices {
    let mut narrow = Indices::U16(Vec::new());
    narrow.extend(all);
    narrow
}
