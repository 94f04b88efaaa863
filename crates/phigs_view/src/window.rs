//! The rectangle on the view plane that a view shows.

use glam::{Vec2, vec2};

/// The rectangle on the view plane that fills the picture, in VRC.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "bevy_reflect", derive(bevy_reflect::Reflect))]
pub struct ViewWindow {
    /// The left edge.
    pub u_min: f32,
    /// The right edge.
    pub u_max: f32,
    /// The bottom edge.
    pub v_min: f32,
    /// The top edge.
    pub v_max: f32,
}

impl ViewWindow {
    pub(crate) const fn from_corners(min: Vec2, max: Vec2) -> Self {
        Self { u_min: min.x, u_max: max.x, v_min: min.y, v_max: max.y }
    }

    /// The bottom left corner.
    #[must_use]
    pub const fn min(&self) -> Vec2 {
        vec2(self.u_min, self.v_min)
    }

    /// The top right corner.
    #[must_use]
    pub const fn max(&self) -> Vec2 {
        vec2(self.u_max, self.v_max)
    }

    /// The centre, CW in the book.
    #[must_use]
    pub fn center(&self) -> Vec2 {
        (self.min() + self.max()) / 2.0
    }

    /// The width and the height.
    #[must_use]
    pub fn size(&self) -> Vec2 {
        self.max() - self.min()
    }
}
