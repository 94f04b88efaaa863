//! The system sets that a game orders its own systems against.

use bevy::{
    app::AnimationSystems,
    camera::{CameraUpdateSystems, visibility::VisibilitySystems},
    ecs::schedule::ScheduleLabel,
    light::SimulationLightSystems,
    prelude::*,
};

/// The plugin's systems. They run in this order, and all but the first in `PostUpdate`, so a change
/// made in `Update` shows in the same frame.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum PhigsSystems {
    /// Fills in each [`RigIntent`](crate::RigIntent) from its
    /// [`RigBindings`](crate::RigBindings). Runs in `PreUpdate`.
    Input,
    /// Moves the view along with a `Transform` that the game has changed. Runs after
    /// [`CameraUpdateSystems`].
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
    /// before [`CheckVisibility`](VisibilitySystems::CheckVisibility).
    Face,
}

pub(super) fn plugin(app: &mut App) {
    app.configure_sets(
        PostUpdate,
        PhigsSystems::Face
            .after(PhigsSystems::Pose)
            .after(VisibilitySystems::CalculateBounds)
            .before(VisibilitySystems::CheckVisibility),
    );
    // Bevy prepares its own cameras in `PostStartup` too, for the first `Update` to use.
    for schedule in [PostStartup.intern(), PostUpdate.intern()] {
        app.configure_sets(
            schedule,
            (
                (PhigsSystems::Carry, PhigsSystems::Rigs, PhigsSystems::Resolve)
                    .chain()
                    .after(CameraUpdateSystems)
                    .after(AnimationSystems)
                    .before(TransformSystems::Propagate),
                PhigsSystems::Pose
                    .after(TransformSystems::Propagate)
                    .before(VisibilitySystems::UpdateFrusta)
                    .before(SimulationLightSystems::UpdateDirectionalLightCascades),
            ),
        );
    }
}
