//! Decoding the primitives that Draco has compressed.

use draco_core::{DecoderBuffer, Mesh, MeshDecoder, PointIndex};
use serde_json::Value;

use super::container::{Container, Json, index};

/// Gives a primitive plain accessors, if Draco has compressed it. An error says what is wrong with its data.
pub(super) fn decode_draco(primitive: &mut Json, file: &mut Container) -> Result<(), String> {
    let extensions = primitive.get_mut("extensions").and_then(Value::as_object_mut);
    let Some(settings) = extensions.and_then(|all| all.remove("KHR_draco_mesh_compression")) else {
        return Ok(());
    };
    let packed = index(&settings["bufferView"]).and_then(|view| file.view(view));
    let (mut packed, mut mesh) = (DecoderBuffer::new(packed.unwrap_or_default()), Mesh::new());
    MeshDecoder::new().decode(&mut packed, &mut mesh).map_err(|error| error.to_string())?;

    for (name, id) in settings["attributes"].as_object().into_iter().flatten() {
        let Some(reference) = primitive.get_mut("attributes").and_then(|all| all.get_mut(name))
        else {
            continue;
        };
        let lacks = || format!("it lacks {name}");
        let attribute = index(id).and_then(|id| mesh.attribute_by_unique_id(id as u32));
        let attribute = attribute.ok_or_else(lacks)?;
        let size = attribute.byte_stride() as usize;
        let mut bytes = Vec::new();
        for point in 0..mesh.num_points() as u32 {
            let start = (attribute.mapped_index(PointIndex(point)).0 as usize).saturating_mul(size);
            let value = attribute.buffer().data().get(start..).and_then(|rest| rest.get(..size));
            bytes.extend(value.ok_or_else(lacks)?);
            // Each element of an attribute starts at a multiple of four bytes.
            bytes.resize(bytes.len().next_multiple_of(4), 0);
        }
        let old = index(reference).and_then(|at| file.json.get("accessors")?.get(at)?.as_object());
        let mut accessor = old.ok_or_else(lacks)?.clone();
        let view = file.add_view(&bytes);
        if let Some(view) = file.json.get_mut("bufferViews").and_then(|all| all.get_mut(view)) {
            view["byteStride"] = size.next_multiple_of(4).into();
        }
        accessor.remove("byteOffset");
        accessor.insert("bufferView".into(), view.into());
        accessor.insert("count".into(), mesh.num_points().into());
        *reference = file.push("accessors", accessor.into()).into();
    }
    let indices: Vec<_> = mesh.faces().iter().flatten().map(|point| point.0).collect();
    primitive.insert("indices".into(), file.add_indices(&indices));
    primitive.remove("mode");
    Ok(())
}
