//! Decoding the buffer views that meshopt has compressed.

use optimesh::{indexcodec, vertexcodec, vertexfilter};
use serde_json::Value;

use super::{Json, index};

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
