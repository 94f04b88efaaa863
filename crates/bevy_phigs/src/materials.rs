//! What openings, silhouettes, sprites and blob shadows share in order to draw: one material extension, its shaders
//! and buffers, and the schedule in which entities get their materials.

pub(crate) mod compilation;
pub(crate) mod cut_group;
pub(crate) mod extension;
mod late;
pub(crate) mod plugin;
pub(crate) mod shaders;
pub(crate) mod warm_up;

use bevy::{
    app::MainScheduleOrder,
    camera::visibility::NoFrustumCulling,
    ecs::schedule::{ScheduleLabel, SingleThreadedExecutor},
    prelude::*,
};

/// Gives entities their meshes and materials, just before `PostUpdate`. That takes `Commands`, which
/// in `PostUpdate` itself would give every game another sync point.
#[derive(ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct AssignMaterials;

/// Marks a mesh that this plugin spawns for itself, to draw a silhouette or blob shadows, or to compile a pipeline.
/// It has no parent, so that a game that walks its children does not meet it, and no `Aabb`, so
/// that no ray cast finds it.
#[derive(Component, Default)]
#[require(NoFrustumCulling, Visibility)]
pub(crate) struct Proxy;

pub(crate) fn plugin(app: &mut App) {
    app.edit_schedule(AssignMaterials, |schedule| {
        schedule.set_executor(SingleThreadedExecutor::new());
    });
    if let Some(mut order) = app.world_mut().get_resource_mut::<MainScheduleOrder>() {
        order.insert_before(PostUpdate, AssignMaterials);
    }
}

/// The part that needs a renderer. Each feature that draws calls it.
pub(crate) fn install(app: &mut App) {
    if app.world().contains_resource::<compilation::Compilation>() {
        return;
    }
    compilation::install(app);
    cut_group::install(app);
    late::install(app);
    shaders::install(app);
    warm_up::install(app);
}
