//! Finding a file's images, and taking the textures that cannot be used out of its materials.

use std::{collections::HashSet, io::Cursor, sync::Arc};

use image::{ImageFormat, ImageReader, RgbImage, Rgba, RgbaImage, buffer::ConvertBuffer};
use image_webp::WebPDecoder;
use phigs_view::glam::UVec2;
use serde_json::{Value, json};

use super::container::{Beside, Container, Json, fetch, index, label, number, objects};

/// No device that Bevy supports takes a larger texture.
const MAX_SIDE: u32 = 16384;

/// An image whose header has been read. Its pixels are decoded only if they are needed.
pub(crate) struct EncodedImage {
    pub bytes: Vec<u8>,
    format: ImageFormat,
    pub size: UVec2,
    /// How a message names it.
    label: String,
}

fn damaged(error: impl ToString) -> String {
    format!("is damaged ({})", error.to_string().trim_end())
}

fn left_out(label: &str, cause: &str) -> String {
    format!("the texture {label} {cause}, so it is left out")
}

impl EncodedImage {
    /// An error is the end of a sentence that starts with the image's name.
    fn new(bytes: Vec<u8>, label: String) -> Result<Self, String> {
        let format = image::guess_format(&bytes).ok();
        let size = match format {
            Some(ImageFormat::Png) if !bytes.windows(4).rev().any(|name| name == b"IEND") => {
                return Err(damaged("it is cut short"));
            }
            Some(format @ (ImageFormat::Png | ImageFormat::Jpeg)) => {
                ImageReader::with_format(Cursor::new(&bytes), format)
                    .into_dimensions()
                    .map_err(damaged)?
            }
            Some(ImageFormat::WebP) => {
                WebPDecoder::new(Cursor::new(&bytes)).map_err(damaged)?.dimensions()
            }
            _ if bytes.starts_with(b"\xabKTX") => {
                return Err("is KTX2, which `gltf-transform ktxdecompress` converts".into());
            }
            _ => {
                return Err(
                    "is not PNG, JPEG or WebP, to which `gltf-transform png` converts".into()
                );
            }
        };
        if size.0.max(size.1) > MAX_SIDE {
            return Err(format!("is over {MAX_SIDE} pixels across"));
        }
        Ok(Self { bytes, format: format.unwrap_or(ImageFormat::Png), size: size.into(), label })
    }

    /// Its pixels, or a warning that it is left out.
    pub fn decode(&self) -> Result<RgbaImage, String> {
        let pixels = match self.format {
            ImageFormat::WebP => self.decode_webp(),
            format => {
                let mut reader = ImageReader::with_format(Cursor::new(&self.bytes), format);
                reader.no_limits();
                reader.decode().map(|image| image.into_rgba8()).map_err(damaged)
            }
        };
        pixels.map_err(|cause| left_out(&self.label, &cause))
    }

    /// The `image` crate's own feature for this would be turned on in Bevy too.
    fn decode_webp(&self) -> Result<RgbaImage, String> {
        let mut decoder = WebPDecoder::new(Cursor::new(&self.bytes)).map_err(damaged)?;
        let mut bytes = vec![0; decoder.output_buffer_size().unwrap_or_default()];
        decoder.read_image(&mut bytes).map_err(damaged)?;
        let UVec2 { x: width, y: height } = self.size;
        let image = match decoder.has_alpha() {
            true => RgbaImage::from_raw(width, height, bytes),
            false => RgbImage::from_raw(width, height, bytes).map(|image| image.convert()),
        };
        image.ok_or_else(|| damaged("it is cut short"))
    }
}

/// Reads each of the file's images, and returns those that can be used. No material has one of the others.
pub(super) fn read(
    file: &mut Container,
    beside: Beside,
    warnings: &mut Vec<String>,
) -> Vec<Option<Arc<EncodedImage>>> {
    let listed: Vec<Json> = objects(&mut file.json, "images").map(std::mem::take).collect();
    let read = |(at, image): (usize, &Json)| {
        let bytes = match (image.get("uri").and_then(Value::as_str), number(image, "bufferView")) {
            (Some(uri), _) => {
                fetch(uri, beside).map_err(|error| format!("cannot be read ({error})"))
            }
            (None, view) => {
                view.and_then(|view| file.view(view)).map(Vec::from).ok_or("has no data".into())
            }
        };
        let found = bytes.and_then(|bytes| EncodedImage::new(bytes, label(image, at)));
        found.map(Arc::new).map_err(|cause| left_out(&label(image, at), &cause))
    };
    let mut images: Vec<_> = listed.iter().enumerate().map(read).collect();
    // The last image stands for any that a texture names and the file lacks.
    let spare = images.len();
    images.push(Err("a texture has no image, so it is left out".into()));
    file.json.insert("images".into(), vec![json!({}); images.len()].into());

    let (mut is_usable, mut warned) = (Vec::new(), HashSet::new());
    for texture in objects(&mut file.json, "textures") {
        // WebP and KTX2 images are named by extensions, and the texture's own is then a fallback.
        let extensions = texture.remove("extensions").unwrap_or_default();
        let others =
            extensions.as_object().into_iter().flatten().filter_map(|(_, it)| index(&it["source"]));
        let sources = number(texture, "source").into_iter().chain(others).filter(|&at| at < spare);
        let source = sources.min_by_key(|&at| images[at].is_err()).unwrap_or(spare);
        texture.insert("source".into(), source.into());
        is_usable.push(images[source].is_ok());
        warnings.extend(images[source].as_ref().err().filter(|_| warned.insert(source)).cloned());
    }
    objects(&mut file.json, "materials").for_each(|material| strip(material, &is_usable));
    images.into_iter().map(Result::ok).collect()
}

/// Puts the images into the file's buffer as PNG or JPEG. One that cannot be decoded becomes a white pixel.
pub(super) fn embed(file: &mut Container, images: &[Option<Arc<EncodedImage>>]) {
    let png = |image: RgbaImage| {
        let mut bytes = Cursor::new(Vec::new());
        // Writing to memory cannot fail.
        let _ = image.write_to(&mut bytes, ImageFormat::Png);
        bytes.into_inner()
    };
    let entry = |image: &Option<Arc<EncodedImage>>| {
        let (view, format) =
            match image.as_ref().and_then(|image| Some((image, image.decode().ok()?))) {
                Some((image, _)) if image.format != ImageFormat::WebP => {
                    (file.add_view(&image.bytes), image.format)
                }
                Some((_, pixels)) => (file.add_view(&png(pixels)), ImageFormat::Png),
                None => (
                    file.add_view(&png(RgbaImage::from_pixel(1, 1, Rgba([255; 4])))),
                    ImageFormat::Png,
                ),
            };
        json!({ "bufferView": view, "mimeType": format.to_mime_type() })
    };
    let entries = images.iter().map(entry).collect();
    file.json.insert("images".into(), entries);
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
