//! What the rigs show on top of the view that the game set.

use bevy::prelude::*;

use super::{PhigsCamera, screen::PixelGrid};

/// What the rigs want to show in this frame, in place of the camera's own view.
#[derive(Component, Default, PartialEq)]
pub(crate) struct Overlay {
    pub(crate) camera: Option<PhigsCamera>,
    /// How far the targets of its `Follow` are to be moved, to be drawn on whole pixels.
    pub(crate) snap: Vec3,
    pub grid: Option<PixelGrid>,
    /// Whether the player looks through the eye of a first-person rig, with no blend under way.
    pub is_first_person: bool,
    /// During a blend, how much of the picture comes from parallel views, from 0 to 1.
    pub parallel_share: Option<f32>,
}

impl Overlay {
    /// The camera to show, when `own` is the one that the game set.
    pub fn over(&self, own: &PhigsCamera) -> PhigsCamera {
        *self.camera.as_ref().unwrap_or(own)
    }
}
