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
//!
//! To move it, add rigs: [`Follow`], [`Orbit`], [`FirstPerson`] or [`Rail`] steer, and [`Blend`],
//! [`Shake`], [`PixelSnap`] and [`AvoidObstacles`] work on top of any of them. A [`Shot`] is a view
//! with rigs of its own, which the camera blends to while it has the highest priority.
//!
//! [`PhigsLookPlugin`] adds what oblique games draw: [`SeeThrough`] for walls that hide the hero,
//! [`WorldSprite`] and [`PixelArt`].

#![forbid(unsafe_code)]

mod aspect;
mod atomic;
mod billboard;
mod bindings;
mod camera;
mod drive;
#[cfg(feature = "drawing")]
mod export;
#[cfg(feature = "gizmos")]
mod gizmos;
mod ground;
mod look;
mod misplaced;
mod needs;
mod pose;
mod renderer;
mod rigs;
mod screen;
mod selection;
mod sets;
mod template;
mod version;
mod view;
pub mod view_file;
mod warnings;

use bevy::{
    app::AnimationSystems,
    camera::{CameraUpdateSystems, visibility::VisibilitySystems},
    ecs::schedule::ScheduleLabel,
    light::SimulationLightSystems,
    prelude::*,
};

pub use aspect::AspectPolicy;
pub use billboard::Billboard;
pub use bindings::{RigBindings, RigClick, RigInputPause};
pub use camera::PhigsCamera;
#[cfg(feature = "drawing")]
pub use export::{ExportError, LeftOut, SvgExport, SvgExported};
#[cfg(feature = "gizmos")]
pub use gizmos::{ViewGizmo, ViewGizmos};
#[cfg(feature = "ui")]
pub use look::PinnedTo;
#[cfg(feature = "sprite_sheets")]
pub use look::{BakedSheet, BakedSprite};
pub use look::{
    Cutaways, Occluder, PhigsLookPlugin, Roof, SeeThrough, Silhouette, SpriteAnimation,
    SpriteAnimationFinished, SpriteAnimationLooped, SpriteFrameReached, WorldSprite,
    see_through_material,
};
#[cfg(feature = "bake")]
pub use phigs_bake;
#[cfg(feature = "drawing")]
pub use phigs_drawing;
pub use phigs_view::{self, ViewError, ViewSpec};
pub use renderer::{Correction, CorrectionState, Corrections, RangeByZoom};
#[cfg(feature = "terrain")]
pub use rigs::Terrain;
pub use rigs::{
    AvoidObstacles, Blend, BlendEnded, BlendStarted, FirstPerson, Follow, LiveShot, OnPixelGrid,
    Orbit, PixelArt, PixelSnap, Rail, RealTime, RigIntent, Shake, Shot, Sightline, Zone,
};
pub use selection::ScreenBox;
pub use sets::PhigsSystems;
pub use template::with_entity;
pub use view::PhigsView;
pub use view_file::asset::{ViewAsset, ViewFile, ViewFileTemplate};

/// What most games need.
pub mod prelude {
    pub use phigs_view::{Fov, Side, ViewError, ViewKind, ViewSpec};

    #[cfg(feature = "sprite_sheets")]
    pub use crate::BakedSprite;
    #[cfg(feature = "ui")]
    pub use crate::PinnedTo;
    #[cfg(feature = "terrain")]
    pub use crate::Terrain;
    pub use crate::{
        AspectPolicy, AvoidObstacles, Billboard, Blend, BlendEnded, BlendStarted, FirstPerson,
        Follow, LiveShot, Occluder, OnPixelGrid, Orbit, PhigsCamera, PhigsLookPlugin, PhigsPlugin,
        PhigsSystems, PhigsView, PixelArt, PixelSnap, Rail, RangeByZoom, RealTime, RigBindings,
        RigClick, RigInputPause, RigIntent, Roof, SeeThrough, Shake, Shot, Sightline, Silhouette,
        SpriteAnimation, SpriteAnimationFinished, SpriteAnimationLooped, SpriteFrameReached,
        ViewFile, WorldSprite, Zone,
    };
}

/// Makes every [`PhigsCamera`] work.
#[derive(Debug, Default)]
pub struct PhigsPlugin;

impl Plugin for PhigsPlugin {
    fn build(&self, app: &mut App) {
        app.init_resource::<warnings::Warned>()
            .register_type::<PhigsCamera>()
            .register_type::<PhigsView>()
            .configure_sets(
                PostUpdate,
                PhigsSystems::Face
                    .after(PhigsSystems::Pose)
                    .after(VisibilitySystems::CalculateBounds)
                    .before(VisibilitySystems::CheckVisibility),
            )
            .add_plugins((
                billboard::plugin,
                bindings::plugin,
                drive::plugin,
                misplaced::plugin,
                renderer::plugin,
                rigs::plugin,
            ));

        #[cfg(feature = "drawing")]
        app.add_plugins(export::plugin);
        view_file::asset::register(app);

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
        view_file::asset::register(app);
        #[cfg(feature = "gizmos")]
        gizmos::finish(app);
    }
}
