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
//! Edit the [`PhigsCamera`] to move or change the view, and read [`PhigsView`] for what it shows. Lights,
//! shadows, culling and Bevy's own mouse rays are right under every view.
//!
//! # Contents
//!
//! | to | use |
//! | --- | --- |
//! | choose a projection | [`ViewSpec::isometric`], [`ViewSpec::cabinet`], [`ViewSpec::military`] and the other [presets](ViewSpec::presets) |
//! | fit the view to a window of any shape | [`AspectPolicy`] |
//! | find the ground under the cursor, or the way that "up" walks | [`PhigsView::ground_point`], [`PhigsView::ground_direction`] |
//! | select what is in a rectangle | [`PhigsView::screen_box`] |
//! | steer the camera | [`Follow`], [`Orbit`], [`FirstPerson`], [`Rail`] |
//! | add effects on top of any rig | [`Blend`], [`Shake`], [`PixelSnap`], [`AvoidObstacles`] |
//! | switch between views by priority or by place | [`Shot`], [`Zone`], [`LiveShot`] |
//! | read the keyboard, the mouse, touch and gamepads | [`RigBindings`], [`RigClick`], or your own input through [`RigIntent`] |
//! | load a view from a file | [`ViewFile`], [`view_file`] |
//! | order your systems against the camera's | [`PhigsSystems`] |
//! | see or switch the changes to Bevy's shaders | [`Corrections`] |
//!
//! These need [`PhigsLookPlugin`] too, which a game adds after `DefaultPlugins`.
//!
//! | to | use |
//! | --- | --- |
//! | keep the hero in sight behind walls and under roofs | [`SeeThrough`], [`Occluder`], [`Roof`], [`Silhouette`] |
//! | stand sprites in the scene, lit and sorted by the pixel | [`WorldSprite`], [`SpriteAnimation`], `BakedSprite` |
//! | give a picture of a floor, a wall or a box its true depth | [`SpriteShape`] |
//! | draw at a low resolution | [`PixelArt`], [`OnPixelGrid`] |
//! | make that look drawn | [`PixelOutlines`], [`OutlineOverride`], [`LightBands`], [`PixelPalette`] |
//! | keep a name over an entity, or an arrow at the screen's edge | `PinnedTo`, `OffScreenArrow` |
//! | show a skybox or the atmosphere in a parallel view | [`SkyFov`] |
//! | hear spatial sound from where the player is looking | [`ViewListener`] |
//!
//! # Cargo features
//!
//! | feature | default | what it adds |
//! | --- | --- | --- |
//! | `ui` | on | `PinnedTo` and the picking of sprites. [`RigBindings`] leaves the pointer to `bevy_ui` nodes. |
//! | `sprite_sheets` | on | `BakedSprite`, which plays a sheet from `phigs bake`, Aseprite or TexturePacker. |
//! | `depth_of_field` | on | Bevy's `DepthOfField` in parallel and off-axis views. |
//! | `terrain` | off | `Terrain`, which makes meshes the ground of an [`Orbit`] and the obstacles of [`AvoidObstacles`]. |
//! | `gizmos` | off | `ViewGizmo`, which draws a camera's view volume. |
//! | `drawing` | off | `SvgExport`, which writes what a camera sees as a hidden-line SVG. |
//! | `bake` | off | `phigs_bake`, which turns glTF models into sprite sheets. |
//!
//! # Versions of Bevy
//!
//! The package `bevy_phigs` is for Bevy 0.19, and `bevy_phigs_0_20` is for Bevy 0.20. Both have this source,
//! and both are imported as `bevy_phigs`.
//!
//! # If something looks wrong
//!
//! - **Nothing is drawn.** Read the log. An invalid view, a missing [`PhigsLookPlugin`] and a component on
//!   the wrong entity each log one warning with the cure.
//! - **The hero jitters.** A target that moves in `FixedUpdate` has to be interpolated, and one that moves in
//!   `PostUpdate` has to move before [`PhigsSystems::Rigs`].
//! - **Sound is silent, or far things vanish.** A parallel view puts Bevy's camera far back. Put the
//!   `SpatialListener` beside a [`ViewListener`], and add [`RangeByZoom`] for meshes with a `VisibilityRange`.
//!
//! The repository's `docs` folder has the manual, with a tutorial, recipes by kind of game, and more symptoms.

#![forbid(unsafe_code)]

mod camera;
mod geometry;
mod input;
mod listener;
mod look_plugin;
mod materials;
mod missing_plugin;
mod pixel_art;
mod renderer;
mod rigs;
mod see_through;
mod settings;
mod sprites;
mod sync;
mod tools;
mod version;
mod warnings;

use bevy::{
    app::AnimationSystems,
    camera::{CameraUpdateSystems, visibility::VisibilitySystems},
    ecs::schedule::ScheduleLabel,
    light::SimulationLightSystems,
    prelude::*,
};

pub use camera::{
    PhigsCamera, aspect::AspectPolicy, selection::ScreenBox, sets::PhigsSystems, view::PhigsView,
};
pub use input::{RigBindings, RigClick, RigInputPause};
pub use listener::ViewListener;
pub use look_plugin::PhigsLookPlugin;
#[cfg(feature = "bake")]
pub use phigs_bake;
#[cfg(feature = "drawing")]
pub use phigs_drawing;
pub use phigs_palette;
pub use phigs_view::{self, ViewError, ViewSpec};
pub use pixel_art::{
    PixelArt,
    bands::LightBands,
    on_grid::OnPixelGrid,
    outlines::{OutlineOverride, PixelOutlines},
    palette::{PaletteAsset, PixelPalette, PixelPaletteTemplate},
};
// This is for `bevy_phigs_tiled`, whose shaders also serve every version of Bevy.
#[doc(hidden)]
pub use renderer::shader_library::add as add_shader;
pub use renderer::{
    corrections::{correction::Correction, switches::Corrections},
    ranges::RangeByZoom,
    shader_patcher::state::CorrectionState,
    sky::SkyFov,
};
#[cfg(feature = "terrain")]
pub use rigs::common::ray_query::terrain::Terrain;
pub use rigs::{
    common::{
        clocks::RealTime,
        events::{BlendEnded, BlendStarted},
        intent::RigIntent,
        ray_query::Sightline,
    },
    effects::{blend::Blend, obstacles::AvoidObstacles, shake::Shake, snap::PixelSnap},
    shots::{Shot, live::LiveShot, zone::Zone},
    steering::{first_person::FirstPerson, follow::Follow, orbit::Orbit, rail::Rail},
};
pub use see_through::{
    Occluder, Roof, SeeThrough, cuts::Cutaways, see_through_material, silhouette::Silhouette,
};
#[cfg(feature = "sprite_sheets")]
pub use sprites::baked::{BakedSheet, BakedSprite};
#[cfg(feature = "ui")]
pub use sprites::pin::{OffScreenArrow, PinnedTo};
pub use sprites::{
    WorldSprite,
    animation::SpriteAnimation,
    billboard::Billboard,
    events::{SpriteAnimationFinished, SpriteAnimationLooped, SpriteFrameReached},
    shape::SpriteShape,
};
#[cfg(feature = "drawing")]
pub use tools::export::{ExportError, LeftOut, SvgExport, SvgExported};
#[cfg(feature = "gizmos")]
pub use tools::gizmos::{ViewGizmo, ViewGizmos};
pub use tools::view_file;
pub use tools::{
    template::with_entity,
    view_file::asset::{ViewAsset, ViewFile, ViewFileTemplate},
};

/// What most games need.
pub mod prelude {
    pub use phigs_view::{Fov, Side, ViewError, ViewKind, ViewSpec};

    #[cfg(feature = "sprite_sheets")]
    pub use crate::BakedSprite;
    #[cfg(feature = "terrain")]
    pub use crate::Terrain;
    pub use crate::{
        AspectPolicy, AvoidObstacles, Billboard, Blend, BlendEnded, BlendStarted, FirstPerson,
        Follow, LightBands, LiveShot, Occluder, OnPixelGrid, Orbit, OutlineOverride, PhigsCamera,
        PhigsLookPlugin, PhigsPlugin, PhigsSystems, PhigsView, PixelArt, PixelOutlines,
        PixelPalette, PixelSnap, Rail, RangeByZoom, RealTime, RigBindings, RigClick, RigInputPause,
        RigIntent, Roof, SeeThrough, Shake, Shot, Sightline, Silhouette, SkyFov, SpriteAnimation,
        SpriteAnimationFinished, SpriteAnimationLooped, SpriteFrameReached, SpriteShape, ViewFile,
        ViewListener, WorldSprite, Zone,
    };
    #[cfg(feature = "ui")]
    pub use crate::{OffScreenArrow, PinnedTo};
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
                sprites::billboard::plugin,
                input::plugin,
                sync::plugin,
                tools::misplaced::plugin,
                pixel_art::plugin,
                renderer::plugin,
                rigs::plugin,
            ));

        #[cfg(feature = "drawing")]
        app.add_plugins(tools::export::plugin);
        tools::view_file::asset::register(app);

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
                    sync::carry.in_set(PhigsSystems::Carry),
                    sync::resolve.in_set(PhigsSystems::Resolve),
                    sync::pose.in_set(PhigsSystems::Pose),
                ),
            );
        }
    }

    fn finish(&self, app: &mut App) {
        renderer::finish(app);
        tools::view_file::asset::register(app);
        #[cfg(feature = "gizmos")]
        tools::gizmos::finish(app);
    }
}
