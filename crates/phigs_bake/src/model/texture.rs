//! Reading a texture, and sRGB.

pub(crate) mod coverage;

use std::{
    collections::HashMap,
    sync::{Arc, LazyLock, Mutex, OnceLock, PoisonError},
};

use gltf::texture::WrappingMode;
use image::{Rgba, RgbaImage};
use phigs_view::glam::*;
use serde_json::Value;

use self::coverage::Coverage;
use crate::raster::{floor, map3};

/// The steps in the table from linear values to sRGB. Each is less than one step of sRGB.
const STEPS: usize = 4096;

fn decode(srgb: f32) -> f32 {
    if srgb <= 0.04045 { srgb / 12.92 } else { ((srgb + 0.055) / 1.055).powf(2.4) }
}

static LINEAR: LazyLock<[f32; 256]> =
    LazyLock::new(|| std::array::from_fn(|byte| decode(byte as f32 / 255.0)));

/// The sRGB byte at the start of each step, and the linear value at which the next byte takes over.
static SRGB: LazyLock<Vec<(u8, f32)>> = LazyLock::new(|| {
    let mut limits: Vec<_> =
        (0..255_u8).map(|byte| decode((f32::from(byte) + 0.5) / 255.0)).collect();
    limits.push(f32::NAN);
    let step =
        |step: usize| limits[..255].partition_point(|&limit| limit <= step as f32 / STEPS as f32);
    (0..=STEPS).map(step).map(|byte| (byte as u8, limits[byte])).collect()
});

pub(crate) fn to_bytes(values: Vec4) -> [u8; 4] {
    values.to_array().map(|value| (value * 255.0 + 0.5) as u8)
}

pub(crate) fn from_srgb([red, green, blue, _]: [u8; 4]) -> Vec3 {
    map3([red, green, blue], |byte| LINEAR[usize::from(byte)]).into()
}

pub(crate) fn to_srgb(color: Vec4) -> [u8; 4] {
    let table = &SRGB[..];
    let [red, green, blue] = map3(color.xyz().to_array(), |linear| {
        let (byte, limit) = table[((linear * STEPS as f32) as usize).min(STEPS)];
        byte + u8::from(linear >= limit)
    });
    [red, green, blue, (color.w * 255.0 + 0.5) as u8]
}

/// What an image's numbers mean.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Data,
    Color,
    /// A texel's colour counts only as much as it is opaque, so that none leaks from the clear ones.
    Cutout,
}

/// A decoded image, which all the models that embed it share.
pub(crate) struct Texture {
    pub image: RgbaImage,
    /// For each [`Kind`], copies that are each half as large as the last.
    smaller: [OnceLock<Vec<RgbaImage>>; 3],
    /// For each least alpha that has been asked for, out of 255.
    coverages: Mutex<HashMap<u16, Arc<Coverage>>>,
}

impl Texture {
    pub fn new(image: RgbaImage) -> Self {
        Self { image, smaller: Default::default(), coverages: Default::default() }
    }

    /// The coverage of the texels whose alpha is at least `least`.
    pub fn coverage(&self, least: f32) -> Arc<Coverage> {
        let least = (least * 255.0).ceil() as u16;
        let mut all = self.coverages.lock().unwrap_or_else(PoisonError::into_inner);
        all.entry(least).or_insert_with(|| Arc::new(Coverage::new(&self.image, least))).clone()
    }

    pub fn pyramid(&self, kind: Kind, has_levels: bool) -> Pyramid<'_> {
        let alone = Pyramid { image: &self.image, smaller: &[], kind };
        let smaller = || self.smaller[kind as usize].get_or_init(|| alone.halves());
        if has_levels { Pyramid { smaller: smaller(), ..alone } } else { alone }
    }
}

/// A texture as one map of a material reads it.
pub(crate) struct Pyramid<'a> {
    image: &'a RgbaImage,
    smaller: &'a [RgbaImage],
    kind: Kind,
}

impl Pyramid<'_> {
    fn halves(&self) -> Vec<RgbaImage> {
        let mut levels = Vec::new();
        while let Some(last) = levels.last().or(Some(self.image)).filter(|last| last.len() > 4) {
            let size = UVec2::from(last.dimensions());
            let half = (size / 2).max(UVec2::ONE);
            let next = RgbaImage::from_fn(half.x, half.y, |x, y| {
                let corners = [UVec2::ZERO, UVec2::X, UVec2::Y, UVec2::ONE];
                let texels = corners.map(|step| ((uvec2(x, y) * 2 + step).min(size - 1), 0.25));
                let mean = self.mix(last, &texels);
                Rgba(if self.kind == Kind::Data { to_bytes(mean) } else { to_srgb(mean) })
            });
            levels.push(next);
        }
        levels
    }

    #[inline(always)]
    fn mix<const N: usize>(&self, level: &RgbaImage, texels: &[(UVec2, f32); N]) -> Vec4 {
        let (linear, mut sum, mut total) = (&*LINEAR, Vec4::ZERO, 0.0);
        for &(at, share) in texels {
            let bytes @ [red, green, blue, alpha] = level.get_pixel(at.x, at.y).0;
            let value = match self.kind {
                Kind::Data => U8Vec4::from(bytes).as_vec4() / 255.0,
                _ => Vec3::from(map3([red, green, blue], |byte| linear[usize::from(byte)]))
                    .extend(f32::from(alpha) * const { 1.0 / 255.0 }),
            };
            let weight = if self.kind == Kind::Cutout { share * (value.w + 1e-4) } else { share };
            sum += value * Vec3::splat(weight).extend(share);
            total += weight;
        }
        if self.kind == Kind::Cutout { sum / Vec3::splat(total).extend(1.0) } else { sum }
    }

    /// `area` is how much of the whole texture one pixel covers.
    #[inline(always)]
    pub fn sample(&self, uv: Vec2, area: f32, sampler: &Sampling) -> Vec4 {
        let texels = area * (self.image.len() / 4) as f32;
        let halvings = ((texels as u32).max(1).ilog2() as usize / 2).min(self.smaller.len());
        let level = self.smaller[..halvings].last().unwrap_or(self.image);
        let size = UVec2::from(level.dimensions()).as_ivec2();
        let wrapped = |at: IVec2| sampler.wrapped(at, size);
        let at = (uv * size.as_vec2()).clamp(Vec2::splat(-1e9), Vec2::splat(1e9));
        if sampler.is_nearest[usize::from(texels > 1.0)] {
            return self.mix(level, &[(wrapped(floor(at)), 1.0)]);
        }
        let corner = floor(at - 0.5);
        let share = at - 0.5 - corner.as_vec2();
        let (low, high) = (wrapped(corner), wrapped(corner + 1));
        let texels = [
            (low, (1.0 - share.x) * (1.0 - share.y)),
            (low.with_x(high.x), share.x * (1.0 - share.y)),
            (low.with_y(high.y), (1.0 - share.x) * share.y),
            (high, share.x * share.y),
        ];
        self.mix(level, &texels)
    }
}

#[derive(Clone)]
pub(crate) struct Sampling {
    wraps: [WrappingMode; 2],
    /// Whether it takes the nearest texel when texels are larger than pixels, and when they are smaller.
    is_nearest: [bool; 2],
}

impl Sampling {
    /// The numbers in a glTF sampler are OpenGL's.
    pub fn new(sampler: &Value) -> Self {
        let wraps = ["wrapS", "wrapT"].map(|key| match sampler[key].as_u64() {
            Some(33071) => WrappingMode::ClampToEdge,
            Some(33648) => WrappingMode::MirroredRepeat,
            _ => WrappingMode::Repeat,
        });
        let is_nearest = |key| matches!(sampler[key].as_u64(), Some(9728 | 9984 | 9986));
        Self { wraps, is_nearest: ["magFilter", "minFilter"].map(is_nearest) }
    }

    /// The texel that stands for one which may be outside a texture of this size.
    #[inline(always)]
    pub fn wrapped(&self, at: IVec2, size: IVec2) -> UVec2 {
        ivec2(wrap(at.x, size.x, self.wraps[0]), wrap(at.y, size.y, self.wraps[1])).as_uvec2()
    }
}

#[inline(always)]
fn wrap(at: i32, size: i32, mode: WrappingMode) -> i32 {
    match mode {
        _ if (0..size).contains(&at) => at,
        WrappingMode::ClampToEdge => at.clamp(0, size - 1),
        WrappingMode::Repeat => at.rem_euclid(size),
        WrappingMode::MirroredRepeat => at.rem_euclid(2 * size).min((-1 - at).rem_euclid(2 * size)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_agrees_with_the_formula_of_srgb() {
        for linear in (0..=100_000).map(|step| f64::from(step) / 1e5) {
            let exact = if linear <= 0.0031308 {
                linear * 12.92
            } else {
                1.055 * linear.powf(1.0 / 2.4) - 0.055
            };
            let byte = to_srgb(Vec4::splat(linear as f32))[0];
            assert!((f64::from(byte) - exact * 255.0).abs() < 0.501, "{linear}");
        }
        assert_eq!(to_srgb(vec4(-1.0, 9.0, f32::INFINITY, 1.0)), [0, 255, 255, 255]);
    }
}
