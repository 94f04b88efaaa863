//! Isometric, cavalier, cabinet, top-down oblique and off-axis perspective cameras for Bevy.
//!
//! 1. Add [`PhigsPlugin`].
//! 2. Choose a [`ViewSpec`]: a named projection, or the PHIGS parameters themselves.
//! 3. Spawn it in a [`PhigsCamera`].
//!
//! ```
//! use bevy::prelude::*;
//! use bevy_phigs::prelude::*;
//!
//! fn spawn_camera(mut commands: Commands) {
//!     let view = ViewSpec::cabinet().centered_on(Vec3::ZERO).with_height(20.0);
//!     commands.spawn((Camera3d::default(), PhigsCamera::new(view)));
//! }
//!
//! // A game has `DefaultPlugins` here. These two are enough for tests without a GPU.
//! App::new()
//!     .add_plugins((MinimalPlugins, TransformPlugin, PhigsPlugin))
//!     .add_systems(Startup, spawn_camera)
//!     .update();
//! ```
//!
//! Edit the [`PhigsCamera`] to move or change the view, and read [`PhigsView`] for what it shows.

#![forbid(unsafe_code)]

mod aspect;
mod billboard;
mod camera;
mod drive;
mod ground;
mod renderer;
mod screen;
mod view;

use bevy::{
    camera::{CameraUpdateSystems, visibility::VisibilitySystems},
    ecs::schedule::ScheduleLabel,
    light::SimulationLightSystems,
    prelude::*,
};

pub use aspect::AspectPolicy;
pub use billboard::Billboard;
pub use camera::PhigsCamera;
pub use phigs_view::{self, ViewError, ViewSpec};
pub use view::PhigsView;

/// What most games need.
pub mod prelude {
    pub use phigs_view::{Fov, Side, ViewError, ViewKind, ViewSpec};

    pub use crate::{AspectPolicy, Billboard, PhigsCamera, PhigsPlugin, PhigsSystems, PhigsView};
}

/// Makes every [`PhigsCamera`] work.
#[derive(Debug, Default)]
pub struct PhigsPlugin;

/// The plugin's systems. They run in `PostUpdate` in this order, so a change made in `Update`
/// shows in the same frame.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum PhigsSystems {
    /// Moves the view along with a `Transform` that the game has changed. Runs after
    /// [`CameraUpdateSystems`].
    Carry,
    /// Turns the view into a `Transform`, a `Projection` and a [`PhigsView`]. Runs before
    /// [`TransformSystems::Propagate`].
    Resolve,
    /// Completes the camera's `GlobalTransform`. Runs after [`TransformSystems::Propagate`] and
    /// before frusta, shadow cascades and light clusters. Read the final camera after it.
    Pose,
    /// Places what depends on the final camera, such as each [`Billboard`]. Runs before
    /// [`VisibilitySystems::CheckVisibility`].
    Face,
}

impl Plugin for PhigsPlugin {
    fn build(&self, app: &mut App) {
        app.register_type::<PhigsCamera>()
            .register_type::<PhigsView>()
            .add_observer(drive::take_over)
            .add_observer(drive::release)
            .configure_sets(
                PostUpdate,
                PhigsSystems::Face
                    .after(PhigsSystems::Pose)
                    .after(VisibilitySystems::CalculateBounds)
                    .before(VisibilitySystems::CheckVisibility),
            )
            .add_plugins((billboard::plugin, renderer::plugin));

        // Bevy prepares its own cameras in `PostStartup` too, for the first `Update` to use.
        for schedule in [PostStartup.intern(), PostUpdate.intern()] {
            app.configure_sets(
                schedule,
                (
                    (PhigsSystems::Carry, PhigsSystems::Resolve)
                        .chain()
                        .after(CameraUpdateSystems)
                        .before(TransformSystems::Propagate),
                    PhigsSystems::Pose
                        .after(TransformSystems::Propagate)
                        .before(VisibilitySystems::UpdateFrusta)
                        .before(SimulationLightSystems::UpdateDirectionalLightCascades),
                ),
            )
            .add_systems(
                schedule,
                (
                    drive::carry.in_set(PhigsSystems::Carry),
                    drive::resolve.in_set(PhigsSystems::Resolve),
                    drive::pose.in_set(PhigsSystems::Pose),
                ),
            );
        }
    }

    fn finish(&self, app: &mut App) {
        renderer::finish(app);
    }
}
