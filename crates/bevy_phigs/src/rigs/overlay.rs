use bevy::prelude::*;

use super::{Grid, pixel_lock::PixelLock};
use crate::PhigsCamera;

/// What to show in this frame in place of the camera's own view.
#[derive(Component, Default, PartialEq)]
pub(crate) struct Overlay {
    pub(super) camera: Option<PhigsCamera>,
    /// How far the targets of its `Follow` are to be moved, to be drawn on whole pixels.
    pub(super) snap: Vec3,
    pub grid: Option<Grid>,
    pub(super) lock: Option<PixelLock>,
}

impl Overlay {
    /// The camera to show, when `own` is the one that the game set.
    pub fn over(&self, own: PhigsCamera) -> PhigsCamera {
        self.camera.unwrap_or(own)
    }
}
