//! Which samples a triangle covers.
//!
//! Corners are put on a fine grid and all else is in whole numbers, so that a sample on an edge belongs
//! to exactly one side of it. That holds between two tiles as it does within a mesh.

use std::ops::Range;

use phigs_view::glam::*;

/// The grid's steps in a pixel.
const FINE: i64 = 256;

/// As `array::map`, which the compiler does not inline into the loops over faces and pixels.
#[inline(always)]
pub(crate) fn map3<T, R>([a, b, c]: [T; 3], each: impl Fn(T) -> R) -> [R; 3] {
    [each(a), each(b), each(c)]
}

/// The point of the grid that is nearest to a place in pixels. `None` if that is very far away.
#[inline(always)]
pub(crate) fn snap(place: Vec2) -> Option<IVec2> {
    let fine = place.as_dvec2() * FINE as f64;
    place
        .abs()
        .cmplt(Vec2::splat(1e6))
        .all()
        .then(|| (fine + DVec2::splat(0.5).copysign(fine)).as_ivec2())
}

/// As `Vec2::floor`, which is a call to the C library unless the program is built for a newer processor.
#[inline(always)]
pub(crate) fn floor(place: Vec2) -> IVec2 {
    let toward_zero = place.as_ivec2();
    toward_zero - IVec2::from(toward_zero.as_vec2().cmpgt(place))
}

/// A point's place in Bayer's ordered dither of 4 by 4, from 0 to 15.
pub(crate) fn bayer_order(at: IVec2) -> f32 {
    let (mixed, row) = (at.x ^ at.y, at.y);
    ((mixed & 1) * 8 + (row & 1) * 4 + (mixed & 2) + (row & 2) / 2) as f32
}

/// Some rows of a frame's samples.
#[derive(Clone, Copy)]
pub(crate) struct Band {
    /// Its top left pixel, and its size in pixels.
    pub corner: IVec2,
    pub size: IVec2,
    /// Samples along a side of a pixel.
    pub across: i32,
}

impl Band {
    pub fn samples(&self) -> usize {
        (self.size * self.across).element_product() as usize
    }

    /// The number of the sample in this column and row.
    pub fn number(&self, sample: IVec2) -> usize {
        (sample.y * self.size.x * self.across + sample.x) as usize
    }

    pub fn place(&self, sample: IVec2) -> Vec2 {
        self.corner.as_vec2() + (sample.as_vec2() + 0.5) / self.across as f32
    }
}

/// Samples that are side by side, and a value that changes evenly along them.
pub(crate) struct Span {
    /// The column and the row of the first.
    pub first: IVec2,
    pub numbers: Range<usize>,
    start: f32,
    slope: f32,
}

impl Span {
    pub fn value(&self, step: i32) -> f32 {
        self.start + self.slope * step as f32
    }
}

/// A triangle's picture.
#[derive(Clone, Copy)]
pub(crate) struct Outline {
    corners: [I64Vec2; 3],
    twice_area: i64,
}

impl Outline {
    /// The corners are from [`snap`]. `None` if it has no area.
    #[inline(always)]
    pub fn new(corners: [IVec2; 3]) -> Option<Self> {
        let corners = map3(corners, |corner| corner.as_i64vec2());
        let twice_area = (corners[1] - corners[0]).perp_dot(corners[2] - corners[0]);
        (twice_area != 0).then_some(Self { corners, twice_area })
    }

    /// As it is seen, with y running down.
    pub fn is_anticlockwise(&self) -> bool {
        self.twice_area < 0
    }

    /// In pixels, and doubled.
    pub fn twice_area(&self) -> f32 {
        self.twice_area.abs() as f32 / (FINE * FINE) as f32
    }

    /// Each corner's share in a place.
    #[inline(always)]
    pub fn shares(&self, place: Vec2) -> Vec3 {
        let place = (place * FINE as f32).as_i64vec2();
        let [a, b, c] = map3(self.corners, |corner| (corner - place).as_vec2());
        vec3(b.perp_dot(c), c.perp_dot(a), a.perp_dot(b)) / self.twice_area as f32
    }

    /// Calls `each` with the samples that it covers in each row. `values` are those at the corners.
    #[inline(always)]
    pub fn cover(&self, band: &Band, values: Vec3, mut each: impl FnMut(Span)) {
        let (pitch, limit) =
            (FINE / i64::from(band.across), (band.size * band.across).as_i64vec2());
        let origin = band.corner.as_i64vec2() * FINE + pitch / 2;
        let [a, b, c] = map3(self.corners, |corner| corner - origin);
        let first = ((a.min(b).min(c) + pitch - 1) >> pitch.ilog2()).max(I64Vec2::ZERO);
        let last = (a.max(b).max(c) >> pitch.ilog2()).min(limit - 1);
        if first.cmpgt(last).any() {
            return;
        }
        // For the side across from each corner: its height at the first sample, and its steps.
        let sides = map3([(b, c), (c, a), (a, b)], |(from, to)| {
            let way = (to - from) * self.twice_area.signum();
            let is_top_or_left = way.y < 0 || (way.y == 0 && way.x > 0);
            let height = way.perp_dot(first * pitch - from) - i64::from(!is_top_or_left);
            i64vec3(height, -way.y * pitch, way.x * pitch)
        });
        let [mut row, right, down] =
            map3([0, 1, 2], |i| i64vec3(sides[0][i], sides[1][i], sides[2][i]));
        let (base, values) = (values.x, (values - values.x) / self.twice_area.abs() as f32);
        let at = |heights: I64Vec3| heights.y as f32 * values.y + heights.z as f32 * values.z;
        let slope = at(right);
        for y in first.y..=last.y {
            // The steps along the row for which no height is negative.
            let (mut from, mut to) = (0, last.x - first.x);
            for (height, step) in row.to_array().into_iter().zip(right.to_array()) {
                if step > 0 && height < 0 {
                    from = from.max((step - 1 - height) / step);
                } else if height < 0 {
                    to = -1;
                } else if step < 0 {
                    to = to.min(height / -step);
                }
            }
            if from <= to {
                let first = i64vec2(first.x + from, y).as_ivec2();
                let numbers = band.number(first)..band.number(first) + (to - from + 1) as usize;
                each(Span { first, numbers, start: base + at(row + right * from), slope });
            }
            row += down;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fan_of_triangles_covers_each_sample_of_its_square_once() {
        // The spokes run through many samples, and some are level or upright.
        let (band, middle) =
            (Band { corner: IVec2::ZERO, size: IVec2::splat(9), across: 1 }, Vec2::splat(4.5));
        let turns = [Vec2::X, Vec2::Y, Vec2::NEG_X, Vec2::NEG_Y];
        let rim = turns.map(|turn| {
            (-4..4).map(move |along| middle + turn.rotate(vec2(4.5, along as f32 * 1.125)))
        });
        let rim: Vec<_> = rim.into_iter().flatten().collect();
        let mut counts = vec![0; band.samples()];
        for (&from, &to) in rim.iter().zip(rim.iter().cycle().skip(1)) {
            let outline =
                Outline::new([middle, from, to].map(|corner| snap(corner).unwrap())).unwrap();
            outline.cover(&band, vec3(middle.x, from.x, to.x), |span| {
                assert!((span.value(1) - span.first.x as f32 - 1.5).abs() < 0.01);
                counts[span.numbers].iter_mut().for_each(|count| *count += 1);
            });
        }
        assert_eq!(counts, [1; 81]);
    }
}
