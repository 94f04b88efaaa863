//! What the rigs remember about a camera from one frame to the next.

use bevy::prelude::*;

use super::{frame_counts::FrameCounts, previous::PreviousSteering};
use crate::{
    camera::PhigsCamera,
    rigs::common::{bounds::StrictBounds, catch_up::CatchUp},
};

/// What the rigs remember about a camera.
///
/// This component is private, so a game cannot save it for a rollback. Therefore `Follow`, `Blend`
/// and `LiveShot` each keep a copy while it matters, and [`restore`](Self::restore) takes up a copy
/// that the game has put back.
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Reflect)]
#[reflect(Component, Default, Debug, Clone)]
#[type_path = "bevy_phigs::rigs::memory"]
#[type_name = "Memory"]
pub(crate) struct RigHistory {
    /// How many frames the camera's rigs had run when this value was current.
    pub(crate) frame: u64,
    pub(crate) trace: PreviousSteering,
    /// The last valid picture, without shaking or snapping.
    pub(crate) shown: Option<PhigsCamera>,
    /// The strict bounds of the live shot, or else of the camera.
    pub(crate) fence: Option<StrictBounds>,
    pub(crate) was_blending: bool,
    pub(crate) ease: Option<CatchUp>,
}

impl RigHistory {
    /// If the game has restored `camera` from an earlier frame, this takes up the copy of the
    /// history from that same frame.
    pub(crate) fn restore(
        &mut self,
        camera: &PhigsCamera,
        copies: [Option<&Self>; 3],
    ) -> FrameCounts {
        // A newly made `PhigsCamera` has a frame count of 0. It is no rollback, and only changes
        // the view.
        let frame = camera.stamp.frame;
        if frame != 0
            && let Some(copy) = copies.into_iter().flatten().find(|copy| copy.frame == frame)
        {
            *self = *copy;
        } else if frame != 0 && frame != self.frame {
            // With no copy to restore, the view counts as set by the game. A blend eases that
            // change, and otherwise it shows at once.
            self.ease = None;
        }
        FrameCounts { counted: self.frame, stamped: frame }
    }

    pub(crate) fn is_busy(&self) -> bool {
        self.ease.is_some() || self.trace.is_busy()
    }
}
