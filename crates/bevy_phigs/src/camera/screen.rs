//! Where a camera's picture lies on its render target.

use bevy::{camera::SubCameraView, prelude::*};

/// Pixel art keeps its scale until the zoom is this far past half-way to the next whole scale, so
/// that it does not flicker between two.
const HYSTERESIS: f32 = 0.08;

/// Where a camera's picture lies on its target, in logical pixels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Screen {
    /// What the camera draws to.
    pub viewport: Rect,
    /// Where the whole window would be. It differs from the viewport under a [`SubCameraView`].
    pub picture: Rect,
    /// Whether there is a [`SubCameraView`].
    pub cropped: bool,
    /// For pixel art, a unit of a parallel view is a whole multiple of this many logical pixels.
    pub step: Option<f32>,
    /// The scale of the pixel art in the last frame, if the picture had the same size then.
    last_scale: Option<f32>,
}

impl Screen {
    /// Returns `None` while the render target has no size: before it exists, or while it is
    /// minimised. `density` is the pixel art's pixels per unit, and `grid` is the art's grid in the
    /// last frame.
    pub fn of(camera: &Camera, density: Option<f32>, grid: Option<PixelGrid>) -> Option<Self> {
        let physical = camera.physical_viewport_rect()?.as_rect();
        let scale = camera.target_scaling_factor().unwrap_or(1.0);
        let viewport = Rect { min: physical.min / scale, max: physical.max / scale };
        if !(viewport.size().is_finite() && viewport.size().cmpgt(Vec2::ZERO).all()) {
            return None;
        }
        let part = camera.sub_camera_view.as_ref().map_or(WHOLE, shown_part);
        let size = viewport.size() / part.size();
        let min = viewport.min - part.min * size;
        let picture = Rect { min, max: min + size };
        let step = density.map(|density| density / scale);
        let is_alike = |grid: &PixelGrid| {
            Some(grid.pixels_per_unit) == density && grid.picture == picture.size()
        };
        let last_scale = grid.filter(is_alike).map(|grid| grid.scale as f32);
        Some(Self {
            viewport,
            picture,
            cropped: camera.sub_camera_view.is_some(),
            step,
            last_scale,
        })
    }

    /// The same screen without pixel art.
    pub const fn smooth(self) -> Self {
        Self { step: None, ..self }
    }

    /// The scale of pixel art at which a parallel view is this high, before it is rounded.
    pub fn exact_scale(self, height: f32) -> Option<f32> {
        Some(self.picture.height() / height / self.step?)
    }

    /// The whole scale at which a parallel view of about this height is drawn.
    pub fn whole_scale(self, height: f32) -> Option<f32> {
        let exact = self.exact_scale(height)?;
        let last = self.last_scale.filter(|last| (exact - last).abs() < 0.5 + HYSTERESIS);
        Some(last.unwrap_or(exact.round()).max(1.0))
    }
}

/// The art's pixels on the screen.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct PixelGrid {
    pub pixels_per_unit: f32,
    /// The side of one pixel of the art, in physical pixels.
    pub scale: u32,
    /// The corner of one pixel of the art, in physical pixels from the viewport's top left.
    pub phase: UVec2,
    /// The pixel of the art whose corner is the world's origin, counted from that at `phase`, modulo 8. It
    /// keeps dither patterns still in the world.
    pub origin: UVec2,
    /// The size of the picture that the grid was made for, in logical pixels.
    pub picture: Vec2,
}

const WHOLE: Rect = Rect { min: Vec2::ZERO, max: Vec2::ONE };

/// The share of the picture that a sub view shows, from the top left. An empty sub view shows the
/// whole picture.
pub(crate) fn shown_part(sub_view: &SubCameraView) -> Rect {
    let full = sub_view.full_size.as_vec2();
    let part = Rect {
        min: sub_view.offset / full,
        max: (sub_view.offset + sub_view.size.as_vec2()) / full,
    };
    if part.size().is_finite() && !part.is_empty() { part } else { WHOLE }
}
