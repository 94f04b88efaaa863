//! Uniform buffers that hold an array of `Vec4`s.

use bevy::{
    prelude::*,
    render::{
        render_resource::{Buffer, BufferInitDescriptor, BufferUsages},
        renderer::RenderDevice,
    },
};

pub(crate) fn new_buffer(device: &RenderDevice, rows: &[Vec4]) -> Buffer {
    device.create_buffer_with_data(&BufferInitDescriptor {
        label: Some("bevy_phigs"),
        contents: &bytes_of(rows),
        usage: BufferUsages::UNIFORM | BufferUsages::COPY_DST,
    })
}

pub(crate) fn bytes_of(rows: &[Vec4]) -> Vec<u8> {
    rows.iter().flat_map(Vec4::to_array).flat_map(f32::to_le_bytes).collect()
}
