//! The inputs and outputs of a steering rig in one frame.

use bevy::prelude::*;

use super::frame_counts::FrameCounts;
use crate::{
    camera::{PhigsCamera, screen::Screen, view::PhigsView},
    rigs::common::intent::RigIntent,
};
use phigs_view::ViewError;

/// The view that the steering rigs of a camera or a shot hand from one to the next.
pub(crate) struct SteeringContext {
    pub camera: PhigsCamera,
    pub screen: Option<Screen>,
    pub intent: RigIntent,
    /// Whether the camera shows this view or is blending to it. Only then does the player steer it.
    pub is_live: bool,
    pub dt: f32,
    pub real_dt: f32,
    pub frames: FrameCounts,
    /// Whether the game has changed the view since the rigs last ran.
    pub edited: bool,
    /// Whether the rigs are to drop their lag and momentum.
    pub restart: bool,
    /// How far a followed target has moved the view in this frame. A blend moves the view that it
    /// started from by the same amount.
    pub carry: Vec3,
    /// The point that a rig keeps in view.
    pub subject: Option<Vec3>,
    /// A rig sets this if its view may have jumped, as after a change of a setting. A jump is then
    /// eased.
    pub may_have_jumped: bool,
    /// A rig sets this if its view is meant to jump, as after a teleport. The jump is then shown at
    /// once.
    pub cut: bool,
    /// The rig whose view was ignored, and why.
    pub fault: Option<(&'static str, ViewError)>,
}

impl SteeringContext {
    /// Adopts the view that a rig computed. An invalid view is ignored, and is reported later
    /// through `fault`.
    pub fn steer_to(&mut self, camera: PhigsCamera, rig: &'static str) {
        if camera == self.camera {
            return;
        }
        if let Err(error) = camera.view().matrices() {
            self.fault = Some((rig, error));
        } else {
            // Planes that touch a shape would cut it from any other side.
            let is_fitted = self.camera.view().has_fitted_planes();
            let view = camera.view();
            self.camera.set_view(if is_fitted {
                view.without_front().without_back()
            } else {
                view
            });
            self.camera.set_aspect(camera.aspect());
        }
    }

    /// What `camera` would show, in its parent's space. `None` if its view is invalid.
    pub fn preview(&self, camera: PhigsCamera) -> Option<PhigsView> {
        camera.fitted(self.screen).ok()
    }
}
