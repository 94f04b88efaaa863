//! Light in a few flat bands. `shaders/lighting.wgsl` draws it.

use std::ops::RangeInclusive;

use bevy::prelude::*;

use super::PixelArt;
use crate::settings::settings;

/// Draws the light of a [`PixelArt`] camera in a few flat bands, with no highlights. Materials keep their own
/// colours and textures.
///
/// The first band is the shade, and the last is the full light of the brightest sun. Point and spot lights add
/// as many bands of their own, up to white. It covers every material that uses Bevy's lighting, apart from
/// glass. It does nothing while the camera has no `PixelArt`.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::prelude::*;
/// fn spawn_camera(mut commands: Commands) {
///     commands.spawn((PixelArt::new(16.0), LightBands::new(3).with_dither(0.5)));
/// }
/// ```
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Component, Default, Debug, Clone, PartialEq, no_auto_register)]
#[require(PixelArt)]
#[must_use]
#[type_path = "bevy_phigs"]
pub struct LightBands {
    count: u32,
    dither: f32,
}

impl Default for LightBands {
    /// It has four bands and no dither.
    fn default() -> Self {
        Self::new(4)
    }
}

impl LightBands {
    pub(crate) const COUNTS: RangeInclusive<u32> = 2..=32;

    /// So many bands, from 2 to 32.
    pub const fn new(count: u32) -> Self {
        Self { count, dither: 0.0 }
    }

    settings! {
        /// See [`new`](Self::new).
        with_count, set_count, count => count: u32;
        /// The share of each band that an ordered dither mixes with the next, from 0 to 1. The default is 0.
        /// The pattern stays where it is in the world, and is not drawn on sprites.
        with_dither, set_dither, dither => dither: f32;
    }

    /// The number of steps between the bands, and the dither in sixteenths.
    pub(super) fn steps_and_sixteenths(&self) -> (u32, u32) {
        let steps = self.count.clamp(*Self::COUNTS.start(), *Self::COUNTS.end()) - 1;
        (steps, (self.dither.clamp(0.0, 1.0) * 16.0).round() as u32)
    }
}
