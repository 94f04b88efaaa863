//! The settings that make a sprite look drawn. They follow `PixelOutlines` and `LightBands` in `bevy_phigs`.

use phigs_view::glam::*;

use crate::raster::bayer_order;

/// Lines of one pixel round a model, and lighter ones along its outer creases.
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Outlines {
    pub(crate) color: Option<[u8; 3]>,
    pub(crate) shade: f32,
    pub(crate) highlight: f32,
}

impl Default for Outlines {
    /// The lines take their colours from the surface.
    fn default() -> Self {
        Self { color: None, shade: 0.25, highlight: 1.8 }
    }
}

impl Outlines {
    /// One colour for the lines round the model, in sRGB. With `None`, the default, each is a darker shade of
    /// its surface.
    pub const fn with_color(self, color: Option<[u8; 3]>) -> Self {
        Self { color, ..self }
    }

    /// What a line with no colour multiplies its surface's light by. The default is 0.25, and 1 draws none.
    pub const fn with_shade(self, shade: f32) -> Self {
        Self { shade, ..self }
    }

    /// What the line on an outer crease multiplies its surface's light by. The default is 1.8, and 1 draws none.
    pub const fn with_highlight(self, highlight: f32) -> Self {
        Self { highlight, ..self }
    }
}

/// Sunlight in a few flat bands, with no highlights.
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Bands {
    pub(crate) count: u32,
    pub(crate) dither: f32,
}

impl Bands {
    /// So many bands, from 2 to 32. The first is the shade, and the last is full sunlight.
    pub const fn new(count: u32) -> Self {
        Self { count, dither: 0.0 }
    }

    /// The share of each band that an ordered dither mixes with the next, from 0 to 1. The default is 0.
    pub const fn with_dither(self, dither: f32) -> Self {
        Self { dither, ..self }
    }

    /// The band of a share of full sunlight, at a pixel that is counted from the pivot.
    pub(crate) fn round(self, sunlight: f32, pixel: IVec2) -> f32 {
        let rounding = 0.5 + (bayer_order(pixel) - 7.5) / 16.0 * self.dither;
        let steps = (self.count - 1) as f32;
        ((sunlight.sqrt() * steps + rounding).floor().min(steps) / steps).powi(2)
    }
}
