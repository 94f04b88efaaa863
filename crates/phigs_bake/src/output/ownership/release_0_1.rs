//! Recognising the JSON files of release 0.1, which have no checksum.

use serde_json::Value;

/// Every key that the release wrote, apart from the names in the top-level `animations`.
const KEYS: &str = "anchor animation animations anims app axes bounds color depthMap depthRange direction \
    directions duration filename format frame frameRate frameTags frames from h image key keys layers lit loop \
    meta name normalMap pages phigs pivot pixelsPerUnit rate related_multi_packs repeat right rotated scale \
    signed size slices smooth sourceSize spriteSourceSize step steps to trimmed version w x y";

/// Whether a page has only that release's keys, its layout, and values that agree with each other.
pub(super) fn is_unchanged(text: &str, page: &Value) -> bool {
    let (Some(top), Some(frames)) = (page.as_object(), page["frames"].as_array()) else {
        return false;
    };
    let (meta, keys) = (&page["meta"], Vec::from_iter(KEYS.split(' ')));
    let has_known_parts = top.iter().all(|(key, value)| match key.as_str() {
        "animations" => true,
        "frames" | "anims" | "meta" => has_only(&keys, value),
        _ => false,
    });
    let has_a_line_for_each_frame = text.starts_with("{\"frames\": [")
        && text.lines().filter(|line| line.contains("\"filename\":")).count() == frames.len();
    let has_only_the_pivot = meta["slices"].as_array().is_some_and(|slices| slices.len() == 1);
    has_known_parts
        && has_a_line_for_each_frame
        && has_only_the_pivot
        && frames.iter().all(|frame| agrees(frame, &frames[0], &meta["phigs"]))
}

fn has_only(keys: &[&str], value: &Value) -> bool {
    match value {
        Value::Array(items) => items.iter().all(|item| has_only(keys, item)),
        Value::Object(items) => {
            items.iter().all(|(key, item)| keys.contains(&key.as_str()) && has_only(keys, item))
        }
        _ => true,
    }
}

/// Whether a frame has the sheet's one pivot, and the duration that its rate gives.
fn agrees(frame: &Value, first: &Value, settings: &Value) -> bool {
    let duration = frame["duration"].as_f64().zip(settings["rate"].as_f64());
    duration.is_some_and(|(milliseconds, rate)| (milliseconds - 1000.0 / rate).abs() <= 1.0)
        && frame["pivot"] == first["pivot"]
        && frame.get("anchor").is_none_or(|anchor| *anchor == frame["pivot"])
}
