//! Drawing lines on a frame, from its depths. `outlines.wgsl` in `bevy_phigs` has the same rules.
//!
//! Across a plane the depth changes by the same amount from each pixel to the next. So a change that is much
//! larger than those before and after it is a gap between two surfaces, and a change of slope is a crease.

use phigs_view::glam::*;

use super::frame::{Pixel, places};
use crate::{
    Outlines,
    model::texture::{from_srgb, to_srgb},
};

/// The least gap that gets a line, in pixels, and the least angle of a crease, in radians.
const GAP: f32 = 2.0;
const CREASE: f32 = 0.6;
/// A gap of this many pixels or more is not part of a crease.
const STEP: f32 = 0.23;
/// The distance where there is no face, in pixels.
const FAR: f32 = 1e9;

/// What the lines need to know of one pixel.
#[derive(Clone, Copy)]
pub(crate) struct Depth {
    /// That of the nearest solid face, in pixels. It is infinite where there is none.
    pub distance: f32,
    /// Whether the pixel shows that face, which it does not behind glass or where a mask is nearest.
    pub shows: bool,
}

/// Draws the lines on the `colors` of a frame of this `size`.
pub(crate) fn draw(outlines: &Outlines, size: IVec2, depths: &[Depth], colors: &mut [Pixel]) {
    let distance = |at: IVec2| {
        let is_inside = at.cmpge(IVec2::ZERO).all() && at.cmplt(size).all();
        if is_inside { depths[(at.y * size.x + at.x) as usize].distance.min(FAR) } else { FAR }
    };
    for ((pixel, color), _) in places(size).zip(colors).zip(depths).filter(|(_, depth)| depth.shows)
    {
        let slopes = [IVec2::X, IVec2::Y].map(|way| {
            [-2, -1, 0, 1]
                .map(|step| distance(pixel + way * (step + 1)) - distance(pixel + way * step))
        });
        let scaled = |factor: f32| to_srgb((from_srgb(*color) * factor).min(Vec3::ONE).extend(1.0));
        if slopes.into_iter().any(is_outline) {
            *color = outlines.color.map_or(scaled(outlines.shade), |[r, g, b]| [r, g, b, 255]);
        } else if slopes.into_iter().any(is_crease) {
            *color = scaled(outlines.highlight);
        }
    }
}

/// The four slopes are the changes of distance from two pixels before one to two after it.
fn is_outline([a, b, c, d]: [f32; 4]) -> bool {
    let is_gap = |middle: f32, most: f32| middle > most + GAP + 0.5 * most.abs();
    is_gap(c, b.max(d)) || is_gap(-b, -c.min(a))
}

/// Whether the surface bends away from the viewer, and this pixel is the nearest to the bend.
fn is_crease([a, b, c, d]: [f32; 4]) -> bool {
    let (before, here, after) = (b - a, c - b, d - c);
    // A crease half-way between two pixels goes to the first.
    let is_nearest = here > 1.02 * before && 1.02 * here >= after;
    let (low, high) = if after > before { (b, c.max(d)) } else { (a.min(b), c) };
    // Where an outline runs out, its gap is too small for a line. That step is no crease.
    let is_step = c > b.max(d) + STEP || b < a.min(c) - STEP;
    is_nearest && !is_step && high.atan() - low.atan() > CREASE
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_gap_is_an_outline_on_its_near_side_and_a_steep_plane_or_a_fold_is_none() {
        assert!(is_outline([1.0, 1.0, 9.0, 1.0]) && is_outline([1.0, -9.0, 1.0, 1.0]));
        for slopes in
            [[1.0, 9.0, 1.0, 1.0], [40.0; 4], [0.0, 0.0, 20.0, 40.0], [9.0, 9.0, 0.0, 0.0]]
        {
            assert!(!is_outline(slopes), "{slopes:?}");
        }
    }

    #[test]
    fn a_ridge_marks_one_pixel_wherever_it_lies_and_a_valley_marks_none() {
        for tenths in 0..10 {
            let marked = |sign: f32| {
                let distance = |x: i32| sign * (x as f32 - tenths as f32 / 10.0).abs();
                let slopes =
                    |x: i32| [-2, -1, 0, 1].map(|by| distance(x + by + 1) - distance(x + by));
                Vec::from_iter((-4..5).filter(|&x| is_crease(slopes(x))))
            };
            assert_eq!((marked(1.0), marked(-1.0)), (vec![i32::from(tenths > 5)], vec![]));
        }
    }
}
