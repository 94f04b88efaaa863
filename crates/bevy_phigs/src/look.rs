//! What oblique games draw beside their meshes: openings in walls, silhouettes, sprites, pinned UI
//! and the last step of pixel art.

mod compilation;
mod drawn;
mod geometry;
mod material;
mod opacity;
#[cfg(feature = "ui")]
mod pin;
mod see_through;
mod shaders;
mod silhouette;
mod sprite;
mod switching;
mod upscale;

use bevy::{
    app::MainScheduleOrder,
    camera::visibility::NoFrustumCulling,
    ecs::schedule::{ScheduleLabel, SingleThreadedExecutor},
    image::TextureAtlasPlugin,
    pbr::PbrPlugin,
    prelude::*,
};

use self::material::Extended;
#[cfg(feature = "ui")]
pub use self::pin::PinnedTo;
#[cfg(feature = "drawing")]
pub(crate) use self::sprite::SpriteShapes;
#[cfg(feature = "sprite_sheets")]
pub use self::sprite::{BakedSheet, BakedSprite};
pub use self::{
    see_through::{Cutaways, Occluder, Roof, SeeThrough, see_through_material},
    silhouette::Silhouette,
    sprite::{
        SpriteAnimation, SpriteAnimationFinished, SpriteAnimationLooped, SpriteFrameReached,
        WorldSprite,
    },
};

use crate::{misplaced, needs::HasLook, warnings::Warned};

/// Gives entities their meshes and materials, just before `PostUpdate`. That takes `Commands`, which
/// in `PostUpdate` itself would give every game another sync point.
#[derive(ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
struct AssignMaterials;

/// Marks a mesh that this plugin draws for its own ends. It has no parent, as a game's own code walks
/// children, and no `Aabb`, so that no ray cast finds it.
#[derive(Component, Default)]
#[require(NoFrustumCulling, Visibility)]
pub(crate) struct Proxy;

/// Makes [`SeeThrough`], [`Silhouette`], [`WorldSprite`], [`PixelArt`](crate::PixelArt) and
/// `PinnedTo` work. Add it after Bevy's plugins, beside [`PhigsPlugin`](crate::PhigsPlugin).
///
/// It brings a material and shaders, which a game without these should not have to download.
///
/// ```no_run
/// # use bevy::prelude::*;
/// # use bevy_phigs::prelude::*;
/// App::new().add_plugins((DefaultPlugins, PhigsPlugin, PhigsLookPlugin)).run();
/// ```
#[derive(Debug, Default)]
pub struct PhigsLookPlugin;

impl Plugin for PhigsLookPlugin {
    fn build(&self, app: &mut App) {
        app.insert_resource(HasLook);
        let mut schedule = Schedule::new(AssignMaterials);
        schedule.set_executor(SingleThreadedExecutor::new());
        app.add_schedule(schedule);
        if let Some(mut order) = app.world_mut().get_resource_mut::<MainScheduleOrder>() {
            order.insert_before(PostUpdate, AssignMaterials);
        }
        app.init_resource::<Warned>();
        misplaced::watch::<(SeeThrough, Occluder, Roof, Silhouette, SpriteAnimation, WorldSprite)>(
            app,
        );
        app.add_plugins((drawn::plugin, geometry::plugin));
        app.add_plugins((see_through::plugin, silhouette::plugin, sprite::plugin));
        #[cfg(feature = "ui")]
        app.add_plugins((pin::plugin, misplaced::watch::<PinnedTo>));
        if !app.is_plugin_added::<PbrPlugin>() {
            return;
        }
        if !app.is_plugin_added::<TextureAtlasPlugin>() {
            app.add_plugins(TextureAtlasPlugin);
        }
        for install in [
            shaders::install,
            compilation::install,
            see_through::install,
            silhouette::install,
            sprite::install,
            switching::install,
            upscale::install,
        ] {
            install(app);
        }
    }

    fn finish(&self, app: &mut App) {
        if app.is_plugin_added::<PbrPlugin>()
            && !app.world().contains_resource::<Assets<Extended>>()
        {
            error!("PhigsLookPlugin draws nothing, as it was added before DefaultPlugins");
        }
    }
}
