//! Decoding the data that meshopt and Draco have compressed.

use draco_core::{DecoderBuffer, Mesh, MeshDecoder, PointIndex};
use optimesh::{indexcodec, vertexcodec, vertexfilter};
use serde_json::Value;

use super::container::{Container, Json, index};

/// The most bytes that one buffer view is decoded to.
const MAX_BYTES: usize = 1 << 30;

/// The settings of either meshopt extension on a buffer or a buffer view.
pub(super) fn meshopt_settings(object: &Json) -> Option<&Value> {
    let all = object.get("extensions")?;
    all.get("EXT_meshopt_compression").or(all.get("KHR_meshopt_compression"))
}

/// The bytes of a buffer view with these `settings`. Returns `None` if it is damaged.
pub(super) fn decode_meshopt(settings: &Value, packed: &[u8]) -> Option<Vec<u8>> {
    let (count, stride) = (index(&settings["count"])?, index(&settings["byteStride"])?);
    let length = count.checked_mul(stride).filter(|length| (1..=MAX_BYTES).contains(length))?;
    let mode = settings["mode"].as_str()?;
    if mode != "ATTRIBUTES" {
        let mut indices = vec![0_u32; matches!(stride, 2 | 4).then_some(count)?];
        match mode {
            "TRIANGLES" if count % 3 == 0 => indexcodec::decode_index_buffer(&mut indices, packed),
            "INDICES" => indexcodec::decode_index_sequence(&mut indices, packed),
            _ => return None,
        }
        .ok()?;
        let bytes = |index: &u32| index.to_le_bytes().into_iter().take(stride);
        return Some(indices.iter().flat_map(bytes).collect());
    }
    if stride % 4 != 0 || stride > 256 {
        return None;
    }
    let mut bytes = vec![0; length];
    vertexcodec::decode_vertex_buffer(&mut bytes, count, stride, packed).ok()?;
    macro_rules! filtered {
        ($filter:ident, $number:ty) => {{
            let numbers = bytes.as_chunks().0.iter().map(|&one| <$number>::from_le_bytes(one));
            let mut numbers: Vec<_> = numbers.collect();
            vertexfilter::$filter(&mut numbers);
            Some(numbers.into_iter().flat_map(<$number>::to_le_bytes).collect())
        }};
    }
    match (settings["filter"].as_str().unwrap_or("NONE"), stride) {
        ("NONE", _) => Some(bytes),
        ("OCTAHEDRAL", 4) => filtered!(decode_filter_oct8, i8),
        ("OCTAHEDRAL", 8) => filtered!(decode_filter_oct16, i16),
        ("QUATERNION", 8) => filtered!(decode_filter_quat, i16),
        ("EXPONENTIAL", _) => filtered!(decode_filter_exp, u32),
        ("COLOR", 4) => filtered!(decode_filter_color8, u8),
        ("COLOR", 8) => filtered!(decode_filter_color16, u16),
        _ => None,
    }
}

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
