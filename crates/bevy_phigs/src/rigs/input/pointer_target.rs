//! What can be under a pointer.

use bevy::{math::Affine2, prelude::*};

/// A camera under the pointer.
#[derive(Clone, Copy)]
pub(super) struct PointerTarget {
    pub camera: Entity,
    pub window: Entity,
    /// From logical pixels of the window to those of the camera's render target.
    pub target_from_window: Affine2,
}

impl PointerTarget {
    pub fn to_target(self, at: Vec2) -> Vec2 {
        self.target_from_window.transform_point2(at)
    }
}

/// What `bevy_ui` draws at a position in a window.
#[cfg_attr(not(feature = "ui"), expect(dead_code, reason = "only `bevy_ui` covers anything"))]
pub(super) enum UiHit {
    Nothing,
    Widget,
    /// A node that shows what a camera draws.
    Picture(PointerTarget),
}
