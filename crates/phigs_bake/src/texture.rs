//! Reading a texture, and sRGB.

use std::{borrow::Cow, sync::LazyLock};

use gltf::texture::{MagFilter, Sampler, WrappingMode};
use image::{Rgba, RgbaImage};
use phigs_view::glam::*;

static LINEAR: LazyLock<[f32; 256]> = LazyLock::new(|| {
    std::array::from_fn(|byte| match byte as f32 / 255.0 {
        dark @ ..=0.04045 => dark / 12.92,
        light => ((light + 0.055) / 1.055).powf(2.4),
    })
});

pub(crate) fn to_bytes(values: Vec4) -> [u8; 4] {
    values.to_array().map(|value| (value * 255.0 + 0.5) as u8)
}

pub(crate) fn to_srgb(color: Vec4) -> [u8; 4] {
    let curve = |x: f32| if x <= 0.0031308 { x * 12.92 } else { 1.055 * x.powf(1.0 / 2.4) - 0.055 };
    to_bytes(color.xyz().map(curve).extend(color.w))
}

/// What an image's numbers mean.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    Data,
    Color,
    /// A texel's colour counts only as much as it is opaque, so that none leaks from the clear ones.
    Cutout,
}

/// An image, and copies that are each half as large as the last.
pub(crate) struct Pyramid<'a> {
    levels: Vec<Cow<'a, RgbaImage>>,
    kind: Kind,
}

impl<'a> Pyramid<'a> {
    pub fn new(image: &'a RgbaImage, kind: Kind, has_levels: bool) -> Self {
        let mut pyramid = Self { levels: vec![Cow::Borrowed(image)], kind };
        while let Some(last) = pyramid.levels.last().filter(|last| has_levels && last.len() > 4) {
            let size = UVec2::from(last.dimensions());
            let half = (size / 2).max(UVec2::ONE);
            let next = RgbaImage::from_fn(half.x, half.y, |x, y| {
                let corners = [UVec2::ZERO, UVec2::X, UVec2::Y, UVec2::ONE];
                let texels = corners.map(|step| ((uvec2(x, y) * 2 + step).min(size - 1), 0.25));
                let mean = pyramid.mix(last, &texels);
                Rgba(if kind == Kind::Data { to_bytes(mean) } else { to_srgb(mean) })
            });
            pyramid.levels.push(Cow::Owned(next));
        }
        pyramid
    }

    fn mix(&self, level: &RgbaImage, texels: &[(UVec2, f32)]) -> Vec4 {
        let (linear, mut sum, mut total) = (&*LINEAR, Vec4::ZERO, 0.0);
        for &(at, share) in texels {
            let bytes = level.get_pixel(at.x, at.y).0;
            let mut value = U8Vec4::from(bytes).as_vec4() / 255.0;
            if self.kind != Kind::Data {
                value = Vec4::from(bytes.map(|byte| linear[usize::from(byte)])).with_w(value.w);
            }
            let weight = if self.kind == Kind::Cutout { share * (value.w + 1e-4) } else { share };
            sum += value * Vec3::splat(weight).extend(share);
            total += weight;
        }
        sum / Vec3::splat(total).extend(1.0)
    }

    /// `area` is how much of the whole texture one pixel covers.
    pub fn sample(&self, uv: Vec2, area: f32, sampler: &Sampling) -> Vec4 {
        let texels = area * (self.levels[0].len() / 4) as f32;
        let level =
            &self.levels[((texels as u32).max(1).ilog2() as usize / 2).min(self.levels.len() - 1)];
        let size = UVec2::from(level.dimensions()).as_ivec2();
        let wrapped = |at: IVec2| {
            UVec2::from_array([0, 1].map(|i| wrap(at[i], size[i], sampler.wraps[i]) as u32))
        };
        let at = (uv * size.as_vec2()).clamp(Vec2::splat(-1e9), Vec2::splat(1e9));
        if sampler.is_sharp {
            return self.mix(level, &[(wrapped(at.floor().as_ivec2()), 1.0)]);
        }
        let (corner, share) = ((at - 0.5).floor(), (at - 0.5).fract_gl());
        let [low, high] = [0, 1].map(|step| wrapped(corner.as_ivec2() + step));
        let texels = [
            (low, (1.0 - share.x) * (1.0 - share.y)),
            (low.with_x(high.x), share.x * (1.0 - share.y)),
            (low.with_y(high.y), (1.0 - share.x) * share.y),
            (high, share.x * share.y),
        ];
        self.mix(level, &texels)
    }
}

pub(crate) struct Sampling {
    wraps: [WrappingMode; 2],
    is_sharp: bool,
}

impl Sampling {
    pub fn new(sampler: &Sampler) -> Self {
        let is_sharp = sampler.mag_filter() == Some(MagFilter::Nearest);
        Self { wraps: [sampler.wrap_s(), sampler.wrap_t()], is_sharp }
    }
}

fn wrap(at: i32, size: i32, mode: WrappingMode) -> i32 {
    match mode {
        _ if (0..size).contains(&at) => at,
        WrappingMode::ClampToEdge => at.clamp(0, size - 1),
        WrappingMode::Repeat => at.rem_euclid(size),
        WrappingMode::MirroredRepeat => at.rem_euclid(2 * size).min((-1 - at).rem_euclid(2 * size)),
    }
}
