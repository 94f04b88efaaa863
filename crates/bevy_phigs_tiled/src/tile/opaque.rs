//! Where a tile's picture hides what is behind it, in the few numbers that inference needs.

use bevy::{
    math::{U8Vec3, U64Vec3},
    prelude::*,
};
use image::RgbaImage;

use super::Flips;

/// A texel with more alpha than this is part of a thing. One with less is its painted shadow or its soft edge.
/// `ground.wgsl` has the same number.
pub(crate) const LEAST_ALPHA: u8 = 200;
/// An edge with this many of its eighths opaque is a cut through a wall or a roof.
pub(crate) const WIDE_EDGE: u32 = 6;

/// The opaque texels of a tile's first frame.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Opaque {
    /// The rectangle round them, from the picture's top left. It is empty if there are none.
    pub bounds: IRect,
    /// The share of the picture that they cover.
    pub share: f32,
    /// The share of them that are as blue as water.
    pub blue: f32,
    /// The mean of their sRGB values, from 0 to 1.
    pub color: Vec3,
    /// One bit for each part of an 8 by 8 grid that has any, row by row.
    pub grid: u64,
    /// One bit for each eighth of the left, the top, the right and the bottom edge that has any.
    pub edges: [u8; 4],
}

impl Opaque {
    pub fn of(picture: &RgbaImage) -> Self {
        let (width, height) = picture.dimensions();
        let (mut found, mut count, mut blue) = (Self::default(), 0u32, 0u32);
        let mut sum = U64Vec3::ZERO;
        let (mut min, mut max) = ([u32::MAX; 2], [0; 2]);
        // A texel of a picture that is under 8 texels long spans several eighths.
        let eighths = |at: u32, length: u32| {
            (at * 8 / length..=(at * 8 + 7) / length).fold(0u8, |bits, i| bits | 1 << i)
        };
        for (&[red, green, b, alpha], i) in picture.as_raw().as_chunks().0.iter().zip(0..) {
            if alpha <= LEAST_ALPHA {
                continue;
            }
            let (x, y) = (i % width, i / width);
            min = [min[0].min(x), min[1].min(y)];
            max = [max[0].max(x + 1), y + 1];
            count += 1;
            sum += U8Vec3::new(red, green, b).as_u64vec3();
            blue += u32::from(b.saturating_sub(red) > 30 && green.saturating_sub(b) <= 10);
            found.grid |= 1 << (y * 8 / height * 8 + x * 8 / width);
            if x == 0 || y == 0 || x + 1 == width || y + 1 == height {
                let [across, down] = [eighths(x, width), eighths(y, height)];
                let sides = [(x == 0, down), (y == 0, across)];
                let sides = [sides, [(x + 1 == width, down), (y + 1 == height, across)]];
                for (edge, &(is_on, bits)) in found.edges.iter_mut().zip(sides.as_flattened()) {
                    *edge |= if is_on { bits } else { 0 };
                }
            }
        }
        if count > 0 {
            found.bounds = URect { min: min.into(), max: max.into() }.as_irect();
            found.share = count as f32 / (width * height) as f32;
            found.color = sum.as_vec3() / (255.0 * count as f32);
            found.blue = blue as f32 / count as f32;
        }
        found
    }

    /// From 0 for black to 1 for white.
    pub fn brightness(&self) -> f32 {
        self.color.element_sum() / 3.0
    }

    /// The same for the flipped picture. `size` is that of the picture before it is flipped.
    pub fn flipped(mut self, flips: Flips, mut size: IVec2) -> Self {
        let moved = |grid: u64, to: fn(u64, u64) -> u64| {
            (0..64).fold(0, |all, i| all | (grid >> i & 1) << to(i % 8, i / 8))
        };
        if flips.diagonal {
            let ([left, top, right, bottom], IRect { min, max }) = (self.edges, self.bounds);
            self.edges = [top, left, bottom, right];
            self.bounds = IRect { min: min.yx(), max: max.yx() };
            (self.grid, size) = (moved(self.grid, |x, y| x * 8 + y), size.yx());
        }
        if flips.x {
            let [left, top, right, bottom] = self.edges;
            self.edges = [right, top.reverse_bits(), left, bottom.reverse_bits()];
            self.grid = moved(self.grid, |x, y| y * 8 + 7 - x);
        }
        if flips.y {
            let [left, top, right, bottom] = self.edges;
            self.edges = [left.reverse_bits(), bottom, right.reverse_bits(), top];
            self.grid = self.grid.swap_bytes();
        }
        let (IRect { min, max }, is_flipped) = (self.bounds, BVec2::new(flips.x, flips.y));
        self.bounds.min = IVec2::select(is_flipped, size - max, min);
        self.bounds.max = IVec2::select(is_flipped, size - min, max);
        self
    }

    /// The edge that faces a neighbouring cell, which is one step away along x or y.
    pub fn edge(&self, step: IVec2) -> u8 {
        self.edges[usize::from(step.y != 0) + 2 * usize::from(step.element_sum() > 0)]
    }
}

#[cfg(test)]
mod tests {
    use image::{Rgba, imageops};

    use super::*;

    #[test]
    fn flipping_the_numbers_gives_those_of_the_flipped_picture() {
        let alpha = |x, y| if x < 5 && y > 2 * x + 6 || x > 13 && y < 3 { 255 } else { 90 };
        let picture = RgbaImage::from_fn(16, 24, |x, y| Rgba([0, 0, 0, alpha(x, y)]));
        for bits in 0..8 {
            let flips = Flips { x: bits & 1 != 0, y: bits & 2 != 0, diagonal: bits & 4 != 0 };
            let mut flipped = match flips.diagonal {
                true => imageops::flip_horizontal(&imageops::rotate90(&picture)),
                false => picture.clone(),
            };
            if flips.x {
                imageops::flip_horizontal_in_place(&mut flipped);
            }
            if flips.y {
                imageops::flip_vertical_in_place(&mut flipped);
            }
            let found = Opaque::of(&picture).flipped(flips, ivec2(16, 24));
            assert_eq!(found, Opaque::of(&flipped), "{flips:?}");
        }
    }
}
