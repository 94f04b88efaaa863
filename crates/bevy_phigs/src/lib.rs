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
//! shadows, culling, levels of detail, the sky, spatial sound and Bevy's own mouse rays are right under every view.
//!
//! # Contents
//!
//! | to | use |
//! | --- | --- |
//! | choose a projection | [`ViewSpec::isometric`], [`ViewSpec::cabinet`], [`ViewSpec::military`] and the other [presets](ViewSpec::presets) |
//! | fit the view to a window of any shape | [`AspectPolicy`] |
//! | find the ground under the cursor, or the way that "up" walks | [`PhigsView::ground_point`], [`PhigsView::ground_direction`] |
//! | find what the cursor is over, actors and sprites included | [`CursorQuery`] |
//! | find a point's pixel, spawn off screen, or keep a hero on screen | [`PhigsView::pixel_of`], [`PhigsView::point_off_screen`], [`PhigsView::nearest_on_screen`] |
//! | select what is in a rectangle | [`PhigsView::screen_box`] |
//! | steer the camera | [`Follow`], [`Orbit`], [`FirstPerson`], [`Rail`] |
//! | stop at a street's ends, never scroll back, or lock the screen | [`ScrollLimit`], [`Follow::with_lane`], [`Follow::set_locked`] |
//! | add effects on top of any rig | [`Blend`], [`Shake`], [`PixelSnap`], [`AvoidObstacles`] |
//! | switch between views by priority or by place | [`Shot`], [`Zone`], [`LiveShot`] |
//! | read the keyboard, the mouse, touch and gamepads | [`RigBindings`], [`RigClick`], or your own input through [`RigIntent`] |
//! | load a view from a file | [`ViewFile`], [`view_file`] |
//! | order your systems against the camera's | [`PhigsSystems`] |
//! | see or switch the changes to Bevy's shaders | [`Corrections`] |
//! | keep the hero in sight behind walls and indoors | [`SeeThrough`], [`Occluder`], [`CutStyle`], [`Roof`], [`Silhouette`] |
//! | show where a jump will land | [`BlobShadow`] |
//! | stand sprites in the scene, lit and sorted by the pixel | [`WorldSprite`], [`SpriteAnimation`], `BakedSprite` |
//! | give a picture of a floor, a wall or a box its true depth | [`SpriteShape`] |
//! | draw at a low resolution | [`PixelArt`], [`OnPixelGrid`] |
//! | make that look drawn | [`PixelOutlines`], [`OutlineOverride`], [`LightBands`], [`PixelPalette`] |
//! | keep a name over an entity, or an arrow at the screen's edge | `PinnedTo`, `OffScreenArrow` |
//! | choose how wide the sky is, or where levels of detail are measured from | [`SkyFov`], [`RangeByZoom`] |
//! | place the listener of another audio crate | [`ViewListener`] |
//!
//! # Cargo features
//!
//! [`PhigsPlugin`] adds every feature that is compiled in. With `default-features = false` it adds only the
//! camera, which makes a download for the web smaller.
//!
//! | feature | default | what it adds |
//! | --- | --- | --- |
//! | `rigs` | on | [`Follow`], [`Orbit`], [`Shot`] and the other components that move a camera, with their input, and [`CursorQuery`]. |
//! | `view_files` | on | [`ViewFile`] and [`view_file`]. |
//! | `sprites` | on | [`WorldSprite`], with its animations and shapes. |
//! | `see_through` | on | [`SeeThrough`], [`Occluder`], [`Roof`] and [`Silhouette`]. |
//! | `blob_shadows` | on | [`BlobShadow`]. |
//! | `pixel_art` | on | [`PixelArt`], with its outlines, bands of light and palettes. |
//! | `ui` | on | `PinnedTo` and the picking of sprites. [`RigBindings`] leaves the pointer to `bevy_ui` nodes. |
//! | `sprite_sheets` | on | `BakedSprite`, which plays a sheet from `phigs bake`, Aseprite or TexturePacker. |
//! | `depth_of_field` | on | Bevy's `DepthOfField` in parallel and off-axis views. |
//! | `terrain` | off | `Terrain`, which makes meshes the ground of an [`Orbit`]. |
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
//! - **Nothing is drawn.** Read the log. An invalid view and a component on the wrong entity each log one
//!   warning with the cure.
//! - **The hero jitters.** A target that moves in `FixedUpdate` has to be interpolated, and one that moves in
//!   `PostUpdate` has to move before [`PhigsSystems::Rigs`].
//!
//! The repository's `docs` folder has the manual, with a tutorial, recipes by kind of game, and more symptoms.

#![forbid(unsafe_code)]
#![cfg_attr(
    not(all(
        feature = "blob_shadows",
        feature = "pixel_art",
        feature = "see_through",
        feature = "ui"
    )),
    allow(
        dead_code,
        unused_imports,
        unused_macros,
        reason = "the shared modules serve features that are off"
    )
)]

#[cfg(feature = "blob_shadows")]
mod blob_shadow;
mod camera;
#[cfg(feature = "rigs")]
mod cursor;
#[cfg(feature = "sprites")]
mod device_limits;
mod geometry;
#[cfg(feature = "gizmos")]
mod gizmos;
#[cfg(feature = "sprites")]
mod load_retries;
mod materials;
mod misplaced;
#[cfg(feature = "ui")]
mod pin;
#[cfg(feature = "pixel_art")]
mod pixel_art;
mod plugin;
mod plugin_order;
mod renderer;
#[cfg(feature = "rigs")]
mod rigs;
#[cfg(any(feature = "rigs", feature = "ui"))]
mod scene_ray;
#[cfg(feature = "see_through")]
mod see_through;
mod settings;
#[cfg(feature = "sprites")]
mod sprites;
#[cfg(feature = "drawing")]
mod svg;
mod template;
mod version;
#[cfg(feature = "view_files")]
pub mod view_file;
mod warnings;

#[cfg(feature = "blob_shadows")]
pub use blob_shadow::BlobShadow;
#[cfg(feature = "pixel_art")]
pub use camera::pixel_grid::PixelArt;
pub use camera::{
    PhigsCamera, aspect::AspectPolicy, billboard::Billboard, listener::ViewListener,
    selection::ScreenBox, sets::PhigsSystems, view::PhigsView,
};
#[cfg(feature = "rigs")]
pub use cursor::{CursorHit, CursorQuery};
#[cfg(feature = "gizmos")]
pub use gizmos::{ViewGizmo, ViewGizmos};
#[cfg(feature = "bake")]
pub use phigs_bake;
#[cfg(feature = "drawing")]
pub use phigs_drawing;
#[cfg(feature = "pixel_art")]
pub use phigs_palette;
pub use phigs_view::{self, ViewError, ViewSpec};
#[cfg(feature = "ui")]
pub use pin::{OffScreenArrow, PinnedTo};
#[cfg(feature = "pixel_art")]
pub use pixel_art::{
    bands::LightBands,
    on_grid::OnPixelGrid,
    outlines::{OutlineOverride, PixelOutlines},
    palette::{PaletteAsset, PixelPalette},
};
pub use plugin::PhigsPlugin;
// The hidden items are for the plugins in this project's other crates.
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
#[cfg(feature = "rigs")]
pub use rigs::{
    common::{
        clocks::RealTime,
        events::{BlendEnded, BlendStarted},
        intent::RigIntent,
        ray_query::Sightline,
    },
    effects::{blend::Blend, obstacles::AvoidObstacles, shake::Shake, snap::PixelSnap},
    input::{RigBindings, RigClick, RigInputPause},
    shots::{Shot, live::LiveShot, zone::Zone},
    steering::{
        first_person::FirstPerson,
        follow::{Follow, scroll::ScrollLimit},
        orbit::Orbit,
        rail::Rail,
    },
};
#[cfg(feature = "see_through")]
pub use see_through::{
    CutStyle, Occluder, OpeningEdge, Roof, SeeThrough, Storey,
    cuts::Cutaways,
    events::{RoofChanged, StoreyChanged},
    see_through_material,
    silhouette::Silhouette,
};
#[cfg(feature = "sprite_in_world")]
pub use sprites::in_world::SpriteInWorld;
#[cfg(feature = "sprite_sheets")]
pub use sprites::sheet::baked::{BakedSheet, BakedSprite};
#[cfg(feature = "sprites")]
pub use sprites::{
    WorldSprite,
    animation::SpriteAnimation,
    events::{SpriteAnimationFinished, SpriteAnimationLooped, SpriteFrameReached},
    shape::SpriteShape,
};
#[cfg(feature = "drawing")]
pub use svg::{ExportError, LeftOut, SvgExport, SvgExported};
pub use template::{AssetTemplate, with_asset, with_entity};
#[cfg(feature = "view_files")]
pub use view_file::asset::{ViewAsset, ViewFile};
#[doc(hidden)]
pub use {
    geometry::opacity::AlphaMask, materials::plugin::add_material, plugin_order::install_when,
};
#[cfg(feature = "sprites")]
#[doc(hidden)]
pub use {
    load_retries::{FilesRead, LoadRetries},
    sprites::render::scene_light::HasLights,
};

/// What most games need.
pub mod prelude {
    pub use phigs_view::{Fov, Side, ViewError, ViewKind, ViewSpec};

    #[cfg(feature = "sprite_sheets")]
    pub use crate::BakedSprite;
    #[cfg(feature = "blob_shadows")]
    pub use crate::BlobShadow;
    #[cfg(feature = "sprite_in_world")]
    pub use crate::SpriteInWorld;
    #[cfg(feature = "terrain")]
    pub use crate::Terrain;
    #[cfg(feature = "view_files")]
    pub use crate::ViewFile;
    pub use crate::{
        AspectPolicy, Billboard, PhigsCamera, PhigsPlugin, PhigsSystems, PhigsView, RangeByZoom,
        SkyFov, ViewListener,
    };
    #[cfg(feature = "rigs")]
    pub use crate::{
        AvoidObstacles, Blend, BlendEnded, BlendStarted, CursorQuery, FirstPerson, Follow,
        LiveShot, Orbit, PixelSnap, Rail, RealTime, RigBindings, RigClick, RigInputPause,
        RigIntent, ScrollLimit, Shake, Shot, Sightline, Zone,
    };
    #[cfg(feature = "see_through")]
    pub use crate::{
        CutStyle, Occluder, OpeningEdge, Roof, RoofChanged, SeeThrough, Silhouette, Storey,
        StoreyChanged,
    };
    #[cfg(feature = "pixel_art")]
    pub use crate::{
        LightBands, OnPixelGrid, OutlineOverride, PixelArt, PixelOutlines, PixelPalette,
    };
    #[cfg(feature = "ui")]
    pub use crate::{OffScreenArrow, PinnedTo};
    #[cfg(feature = "sprites")]
    pub use crate::{
        SpriteAnimation, SpriteAnimationFinished, SpriteAnimationLooped, SpriteFrameReached,
        SpriteShape, WorldSprite,
    };
}
