//! Which parts of a mesh the viewer can see through, such as the gaps in a fence's texture.

use bevy::{
    image::{ImageAddressMode, ImageSampler},
    math::Affine2,
    mesh::UvChannel,
    prelude::*,
};

/// A blended surface counts as opaque from this alpha upwards.
const BLENDED_CUTOFF: f32 = 0.5;

/// Says that a mesh with a material of its own is clear where this image is, at the mesh's first UVs.
#[derive(Component, Clone, Debug)]
pub struct AlphaMask(pub Handle<Image>);

/// The alpha of a `StandardMaterial` or of a sprite that may be clear in places.
pub(crate) struct Opacity<'a> {
    /// The least alpha that hides what is behind the surface.
    cutoff: f32,
    alpha: f32,
    texture: Option<&'a Image>,
    uv_transform: Affine2,
    pub uv_channel: &'a UvChannel,
}

impl<'a> Opacity<'a> {
    /// Returns `None` for a material that is opaque everywhere.
    pub fn of(material: &'a StandardMaterial, images: &'a Assets<Image>) -> Option<Self> {
        let cutoff = match material.alpha_mode {
            AlphaMode::Opaque | AlphaMode::Multiply => return None,
            AlphaMode::Mask(cutoff) => cutoff,
            AlphaMode::Add => f32::INFINITY,
            _ => BLENDED_CUTOFF,
        };
        Some(Self {
            cutoff,
            alpha: material.base_color.alpha(),
            texture: material.base_color_texture.as_ref().and_then(|image| images.get(image)),
            uv_transform: material.uv_transform,
            uv_channel: &material.base_color_channel,
        })
    }

    pub fn of_image(image: &'a Image, alpha: f32) -> Self {
        let (uv_transform, uv_channel) = (Affine2::IDENTITY, &UvChannel::Uv0);
        Self { cutoff: BLENDED_CUTOFF, alpha, texture: Some(image), uv_transform, uv_channel }
    }

    /// Whether the surface hides what is behind it at a texture coordinate. A texture that cannot be
    /// read on the CPU, such as a compressed one, counts as opaque.
    pub fn hides_at(&self, uv: Option<Vec2>) -> bool {
        let texel = self
            .texture
            .zip(uv)
            .and_then(|(image, uv)| alpha_at(image, self.uv_transform.transform_point2(uv)));
        self.alpha * texel.unwrap_or(1.0) >= self.cutoff
    }
}

/// The alpha of the texel that is nearest to a texture coordinate.
fn alpha_at(image: &Image, uv: Vec2) -> Option<f32> {
    let (mode_u, mode_v) = match &image.sampler {
        ImageSampler::Descriptor(sampler) => (sampler.address_mode_u, sampler.address_mode_v),
        ImageSampler::Default => default(),
    };
    let uv = vec2(wrap(uv.x, mode_u), wrap(uv.y, mode_v));
    let texel = (uv * image.size_f32()).as_uvec2().min(image.size().saturating_sub(UVec2::ONE));
    Some(image.get_color_at(texel.x, texel.y).ok()?.alpha())
}

/// Brings a texture coordinate into the range from 0 to 1, as a sampler does.
fn wrap(coordinate: f32, mode: ImageAddressMode) -> f32 {
    match mode {
        ImageAddressMode::Repeat => coordinate.rem_euclid(1.0),
        ImageAddressMode::MirrorRepeat => 1.0 - (coordinate.rem_euclid(2.0) - 1.0).abs(),
        _ => coordinate.clamp(0.0, 1.0),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn coordinates_wrap_as_each_address_mode_says() {
        let wrapped = |mode| [-0.25, 0.25, 1.25].map(|coordinate| wrap(coordinate, mode));
        assert_eq!(wrapped(ImageAddressMode::Repeat), [0.75, 0.25, 0.25]);
        assert_eq!(wrapped(ImageAddressMode::MirrorRepeat), [0.25, 0.25, 0.75]);
        assert_eq!(wrapped(ImageAddressMode::ClampToEdge), [0.0, 0.25, 1.0]);
    }
}
