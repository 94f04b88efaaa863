//! How much of each part of a masked texture is drawn, for where its texels are smaller than samples.

use image::{GrayImage, Luma, RgbaImage};
use phigs_view::glam::*;

use super::Sampling;
use crate::raster::floor;

/// Pictures that are each half as large as the last, and the first half as large as the texture. Each value is the
/// share of the texels under it that are drawn.
pub(crate) struct Coverage {
    texels: f32,
    levels: Vec<GrayImage>,
}

fn halved(size: UVec2, value: impl Fn(UVec2) -> u8) -> GrayImage {
    let half = (size / 2).max(UVec2::ONE);
    GrayImage::from_fn(half.x, half.y, |x, y| {
        let steps = [UVec2::ZERO, UVec2::X, UVec2::Y, UVec2::ONE];
        let sum: u16 =
            steps.map(|step| u16::from(value((uvec2(x, y) * 2 + step).min(size - 1)))).iter().sum();
        Luma([((sum + 2) / 4) as u8])
    })
}

impl Coverage {
    /// A texel is drawn if its alpha is at least `least`, out of 255.
    pub fn new(image: &RgbaImage, least: u16) -> Self {
        let is_drawn = |at: UVec2| u16::from(image[at.into()][3]) >= least;
        let mut levels =
            vec![halved(image.dimensions().into(), |at| u8::MAX * u8::from(is_drawn(at)))];
        while let Some(last) = levels.last().filter(|last| last.len() > 1) {
            levels.push(halved(last.dimensions().into(), |at| last[at.into()][0]));
        }
        Self { texels: (image.len() / 4) as f32, levels }
    }

    /// The share that is drawn of a sample that covers this `area` of the whole texture. Returns `None` if that
    /// is under four texels.
    pub fn sample(&self, uv: Vec2, area: f32, sampling: &Sampling) -> Option<f32> {
        let halvings = ((area * self.texels).round() as u32).max(1).ilog2() as usize / 2;
        let level = self.levels[..halvings.min(self.levels.len())].last()?;
        let size = UVec2::from(level.dimensions()).as_ivec2();
        let at = floor((uv * size.as_vec2()).clamp(Vec2::splat(-1e9), Vec2::splat(1e9)));
        Some(f32::from(level[sampling.wrapped(at, size).into()][0]) / 255.0)
    }
}
