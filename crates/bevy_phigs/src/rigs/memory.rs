use bevy::prelude::*;

use super::{ease::Ease, fence::Fence, trace::Trace};
use crate::PhigsCamera;

/// What the rigs remember about a camera.
///
/// A game cannot name this component, so it cannot save it for a rollback. The public components
/// that make it matter keep a copy each, and a copy that comes back with its camera is taken up.
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Reflect)]
#[reflect(Component, Default, Debug, Clone)]
pub(crate) struct Memory {
    /// The camera's [frame count](crate::camera::Stamp) when this was current.
    pub(super) frame: u64,
    pub(super) trace: Trace,
    /// The last valid picture, without shaking or snapping.
    pub(super) shown: Option<PhigsCamera>,
    /// The strict bounds of the live shot, or else of the camera.
    pub(super) fence: Option<Fence>,
    pub(super) was_blending: bool,
    pub(super) ease: Option<Ease>,
}

impl Memory {
    /// Goes back to the frame that `camera` is from, if the game has put back an earlier one.
    pub(super) fn recall(&mut self, camera: &PhigsCamera, copies: [Option<&Self>; 3]) -> Frames {
        // A new `PhigsCamera` has counted nothing, and only changes the view.
        let frame = camera.stamp.frame;
        if frame != 0
            && let Some(copy) = copies.into_iter().flatten().find(|copy| copy.frame == frame)
        {
            *self = *copy;
        } else if frame != 0 && frame != self.frame {
            // The view counts as an edit, which a blend hides and anything else shows at once.
            self.ease = None;
        }
        Frames { counted: self.frame, stamped: frame }
    }

    pub(super) fn is_busy(&self) -> bool {
        self.ease.is_some() || self.trace.is_busy()
    }
}

/// Tells a rig's state that belongs with the camera's view from one that the game has kept aside.
#[derive(Clone, Copy)]
pub(super) struct Frames {
    counted: u64,
    stamped: u64,
}

impl Frames {
    /// Whether a state that was marked with `frame` is the last frame's, or came back with the view.
    pub fn is_current(self, frame: u64) -> bool {
        frame == self.counted || frame == self.stamped
    }

    /// What to mark this frame's state with.
    pub fn next(self) -> u64 {
        self.counted + 1
    }
}
