//! The system sets that a game orders its own systems against.

use bevy::prelude::*;

/// The plugin's systems. They run in this order, and all but the first in `PostUpdate`, so a change
/// made in `Update` shows in the same frame.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum PhigsSystems {
    /// Fills in each [`RigIntent`](crate::RigIntent) from its
    /// [`RigBindings`](crate::RigBindings). Runs in `PreUpdate`.
    Input,
    /// Moves the view along with a `Transform` that the game has changed. Runs after
    /// [`CameraUpdateSystems`](bevy::camera::CameraUpdateSystems).
    Carry,
    /// Runs the rigs. Anything that moves a followed target in `PostUpdate` belongs before it.
    Rigs,
    /// Turns the view into a `Transform`, a `Projection` and a [`PhigsView`](crate::PhigsView).
    /// Runs before [`TransformSystems::Propagate`].
    Resolve,
    /// Completes the camera's `GlobalTransform`. Runs after [`TransformSystems::Propagate`] and
    /// before frusta, shadow cascades and light clusters. Read the final camera after it.
    Pose,
    /// Places what depends on the final camera, such as each [`Billboard`](crate::Billboard). Runs
    /// before [`CheckVisibility`](bevy::camera::visibility::VisibilitySystems::CheckVisibility).
    Face,
}
