//! Reducing a picture with 16 bits to a channel to 8. Bevy takes such a picture for linear values, even if it has
//! sRGB colours, and loads a grey one in a format that cannot be filtered.

use bevy::{asset::RenderAssetUsages, prelude::*, render::render_resource::TextureFormat};

/// The picture as RGBA with 8 bits to a channel, or `None` if it does not have 16.
pub(crate) fn to_8_bits(image: &Image, is_srgb: bool) -> Option<Image> {
    let channels: &[Option<usize>] = match image.texture_descriptor.format {
        TextureFormat::Rgba16Unorm => &[Some(0), Some(1), Some(2), Some(3)],
        TextureFormat::Rg16Uint => &[Some(0), Some(0), Some(0), Some(1)],
        TextureFormat::R16Uint => &[Some(0), Some(0), Some(0), None],
        _ => return None,
    };
    let width = channels.iter().flatten().max()? + 1;
    let texels = image.data.as_ref()?.as_chunks().0.chunks_exact(width);
    let byte = |word: [u8; 2]| ((u32::from(u16::from_le_bytes(word)) + 128) / 257) as u8;
    let bytes = texels
        .flat_map(|texel| channels.iter().map(move |at| at.map_or(u8::MAX, |at| byte(texel[at]))));
    let mut texture_descriptor = image.texture_descriptor.clone();
    texture_descriptor.format =
        if is_srgb { TextureFormat::Rgba8UnormSrgb } else { TextureFormat::Rgba8Unorm };
    Some(Image {
        data: Some(bytes.collect()),
        texture_descriptor,
        sampler: image.sampler.clone(),
        asset_usage: RenderAssetUsages::default(),
        ..default()
    })
}

/// Replaces an image with its 8-bit form, if it has 16.
pub(crate) fn reduce(handle: &Handle<Image>, is_srgb: bool, images: &mut Assets<Image>) {
    if let Some(reduced) = images.get(handle).and_then(|image| to_8_bits(image, is_srgb)) {
        // The image has just been found, so its handle cannot be out of date.
        let _ = images.insert(handle, reduced);
    }
}
