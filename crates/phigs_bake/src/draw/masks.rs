//! Finding the shapes that can hide or shadow a layer, so that the others need not be drawn into its sheet.

use std::slice;

use phigs_view::glam::*;

use super::shadow_map::{MARGIN, sun_from_model};
use crate::{
    model::Placed,
    plan::{
        extent::{Extent, vertices},
        lens::Lens,
        parts::Part,
    },
};

/// The rectangles round some shapes in the picture and as the sun sees them, in pixels. `min` and `max` each have
/// the picture's x and y, and then the sun's.
#[derive(Clone, Copy)]
struct Bounds {
    min: Vec4,
    max: Vec4,
}

impl Bounds {
    fn of(shapes: &[Placed], lens: &Lens, has_shadow: bool) -> Self {
        let (picture, sun) = (Extent::of(shapes, lens, has_shadow), sun_from_model(lens));
        let (mut min, mut max) = (Vec2::INFINITY, Vec2::NEG_INFINITY);
        for &point in vertices(shapes) {
            let at = (sun * point).xy() * lens.pixels_per_unit;
            (min, max) = (min.min(at), max.max(at));
        }
        Self { min: (picture.min.xy(), min).into(), max: (picture.max.xy(), max).into() }
    }

    fn overlaps(self, other: Self) -> bool {
        // A shadow map of a large model has texels of up to two pixels.
        let margin = 2.0 * MARGIN as f32;
        let axes = (self.min.max(other.min) - margin).cmple(self.max.min(other.max)).bitmask();
        axes & 0b0011 == 0b0011 || axes & 0b1100 == 0b1100
    }
}

/// The shapes that hide layers, in one pose and one direction.
pub(crate) struct Masks<'a> {
    all: Vec<(Bounds, Part, &'a Placed<'a>)>,
    lens: &'a Lens,
    has_shadow: bool,
}

impl<'a> Masks<'a> {
    pub fn new(
        parts: impl Iterator<Item = (Part, &'a [Placed<'a>])>,
        lens: &'a Lens,
        has_shadow: bool,
    ) -> Self {
        let shapes = parts.flat_map(|(part, shapes)| shapes.iter().map(move |shape| (part, shape)));
        let all = shapes.map(|(part, shape)| {
            (Bounds::of(slice::from_ref(shape), lens, has_shadow), part, shape)
        });
        Self { all: all.collect(), lens, has_shadow }
    }

    /// Those that may hide or shadow a part, which has these `shapes`. Nothing hides the body.
    pub fn of(&self, part: Part, shapes: &[Placed]) -> Vec<&'a Placed<'a>> {
        if part == Part::Body {
            return Vec::new();
        }
        let own = Bounds::of(shapes, self.lens, self.has_shadow);
        let near =
            self.all.iter().filter(|(bounds, other, _)| bounds.overlaps(own) && *other != part);
        near.map(|(.., shape)| *shape).collect()
    }
}
