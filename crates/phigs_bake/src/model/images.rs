//! Decoding the images, and taking the textures that cannot be used out of the materials.

use std::{io::Cursor, sync::Arc};

use image::{ImageFormat, Rgba, RgbaImage};
use serde_json::{Value, json};

use super::{
    TextureCache,
    container::{Beside, Container, Json, fetch, label, number, objects},
};
use crate::texture::Texture;

/// Moves each image into the buffer. One that cannot be used becomes a white pixel that no material
/// has, so that no number in the file changes.
pub(super) fn mend(
    file: &mut Container,
    beside: Beside,
    cache: &TextureCache,
    warnings: &mut Vec<String>,
) -> Vec<Arc<Texture>> {
    let white = RgbaImage::from_pixel(1, 1, Rgba([255; 4]));
    let mut png = Cursor::new(Vec::new());
    // Writing to memory cannot fail.
    let _ = white.write_to(&mut png, ImageFormat::Png);
    let white = Arc::new(Texture::new(white));
    let blank = json!({ "bufferView": file.add_view(png.get_ref()), "mimeType": "image/png" });

    let listed: Vec<Json> = objects(&mut file.json, "images").map(std::mem::take).collect();
    file.json.insert("images".into(), json!([]));
    let (mut images, mut faults) = (Vec::new(), Vec::new());
    for (index, old) in listed.iter().enumerate() {
        let (entry, image, fault) = match decode(old, file, beside, cache) {
            Ok((entry, image)) => (entry, image, None),
            Err(cause) => {
                (blank.clone(), white.clone(), Some(format!("{} {cause}", label(old, index))))
            }
        };
        file.push("images", entry);
        images.push(image);
        faults.push(fault);
    }
    let spare = file.push("images", blank);
    images.push(white);

    let mut is_usable = Vec::new();
    for (index, texture) in objects(&mut file.json, "textures").enumerate() {
        // WebP and KTX2 images are named by extensions.
        let mut extensions = texture
            .remove("extensions")
            .into_iter()
            .filter_map(|all| number(all.as_object()?.values().next()?.as_object()?, "source"));
        let source = number(texture, "source").or(extensions.next()).filter(|&at| at < spare);
        let fault = source.map_or(Some(format!("{index} has no image")), |at| faults[at].clone());
        texture.insert("source".into(), source.unwrap_or(spare).into());
        is_usable.push(fault.is_none());
        let warning = fault.map(|fault| format!("the texture {fault}, so it is left out"));
        warnings.extend(warning.filter(|warning| !warnings.contains(warning)));
    }
    objects(&mut file.json, "materials").for_each(|material| strip(material, &is_usable));
    images
}

/// The image's new entry, and its pixels.
fn decode(
    old: &Json,
    file: &mut Container,
    beside: Beside,
    cache: &TextureCache,
) -> Result<(Value, Arc<Texture>), String> {
    let view = match (old.get("uri").and_then(Value::as_str), number(old, "bufferView")) {
        (Some(uri), _) => {
            file.add_view(&fetch(uri, beside).map_err(|error| format!("cannot be read ({error})"))?)
        }
        (None, view) => view.ok_or("has no data")?,
    };
    let bytes = file.view(view).ok_or("has no data")?;
    let format = image::guess_format(bytes).ok();
    let format = format.filter(|format| matches!(format, ImageFormat::Png | ImageFormat::Jpeg));
    let format = format.ok_or("is neither PNG nor JPEG")?;
    Ok((
        json!({ "bufferView": view, "mimeType": format.to_mime_type() }),
        cache.decode(bytes, format)?,
    ))
}

/// Takes all the textures out of a file that will not be drawn.
pub(super) fn remove(json: &mut Json) {
    json.remove("images");
    json.remove("textures");
    objects(json, "materials").for_each(|material| strip(material, &[]));
}

fn strip(object: &mut Json, is_usable: &[bool]) {
    let glowed = object.contains_key("emissiveTexture");
    object.retain(|key, value| {
        let texture = value.as_object().and_then(|texture| number(texture, "index"));
        !key.ends_with("Texture") || texture.is_some_and(|at| is_usable.get(at) == Some(&true))
    });
    // Without the texture that says where, it would glow all over.
    if glowed && !object.contains_key("emissiveTexture") {
        object.remove("emissiveFactor");
    }
    object.values_mut().filter_map(Value::as_object_mut).for_each(|inner| strip(inner, is_usable));
}
