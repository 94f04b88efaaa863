//! Giving a [`PixelArt`](crate::PixelArt) camera textures of its small size.
//!
//! Bevy's effects take their sizes from the render target, and share their textures between the cameras that have
//! one target. So while those textures are made, a pixel-art camera seems to have a small target of its own.
//! [`upscale`](super::upscale) gives it the real one back.

use bevy::{
    camera::NormalizedRenderTarget,
    core_pipeline::{Core3d, Core3dSystems},
    prelude::*,
    render::{
        Extract, Render, RenderApp, RenderSystems,
        camera::ExtractedCamera,
        view::{ViewTarget, ViewTargetAttachments, prepare_view_targets},
    },
};

use super::{
    schedule_order::{OrderWithinSets, Place},
    small_view::{self, SmallViews},
    upscale::upscale,
};
use crate::camera::pixel_grid::PixelArt;

pub(super) fn install(app: &mut App) {
    let Some(app) = app.get_sub_app_mut(RenderApp) else { return };
    let add_systems = add_systems.run_if(is_used.and_then(run_once));
    app.add_systems(ExtractSchedule, add_systems);
}

fn is_used(cameras: Extract<Query<(), With<PixelArt>>>) -> bool {
    !cameras.is_empty()
}

/// These systems keep others from running in parallel, so a game gets them when it first uses pixel art.
fn add_systems(mut schedules: ResMut<Schedules>) {
    let systems = (
        replace_main_textures.after(prepare_view_targets).in_set(RenderSystems::PrepareViews),
        (
            use_small_targets.before(RenderSystems::PrepareResources),
            use_real_targets.after(RenderSystems::PrepareResources),
        )
            .in_set(RenderSystems::Prepare),
    );
    // Depth of field copies the main textures' size in `PrepareViews`. egui needs the real size in `Prepare`.
    let order = OrderWithinSets::default()
        .with(replace_main_textures, Place::First, RenderSystems::PrepareViews)
        .with(use_small_targets, Place::Last, RenderSystems::Prepare);
    schedules.entry(Render).add_systems(systems.run_if(small_view::any)).add_build_pass(order);

    let order = OrderWithinSets::default().with(upscale, Place::Last, Core3dSystems::PostProcess);
    let upscale = upscale.run_if(small_view::any).in_set(Core3dSystems::PostProcess);
    schedules.entry(Core3d).add_systems(upscale).add_build_pass(order);
}

/// A target that no other camera has.
fn own_target(camera: Entity) -> NormalizedRenderTarget {
    NormalizedRenderTarget::None { width: camera.index_u32(), height: 0 }
}

/// Swaps each small view's `ViewTarget` for a small one. Only Bevy's own system can make that, and it makes one
/// for every camera. So the other cameras are given a size of one pixel, and get their own back afterwards.
fn replace_main_textures(
    world: &mut World,
    cameras: &mut QueryState<(Entity, &mut ExtractedCamera, &mut ViewTarget)>,
) -> Result {
    world.resource_scope(|world, mut small: Mut<SmallViews>| {
        let mut before = Vec::new();
        for (entity, mut camera, textures) in cameras.iter_mut(world) {
            let settings = (camera.target.clone(), camera.physical_target_size, camera.clear_color);
            before.push((entity, settings, textures.clone()));
            camera.physical_target_size = Some(UVec2::ONE);
            if let Some(view) = small.get(entity) {
                camera.target = Some(own_target(entity));
                camera.physical_target_size = Some(view.target_size);
                if view.is_overlay {
                    camera.clear_color = ClearColorConfig::Custom(Color::NONE);
                }
            }
        }
        let mut outputs = world.resource_mut::<ViewTargetAttachments>();
        for (entity, (target, ..), _) in &before {
            if let Some(output) = target.as_ref().and_then(|it| outputs.get(it)).cloned() {
                outputs.insert(own_target(*entity), output);
            }
        }
        let outcome = world.run_system_cached(prepare_view_targets);
        for (entity, settings, real_textures) in before {
            let mut entity = world.entity_mut(entity);
            if let Some(mut camera) = entity.get_mut::<ExtractedCamera>() {
                let camera = &mut *camera;
                (camera.target, camera.physical_target_size, camera.clear_color) = settings;
            }
            match small.get_mut(entity.id()).filter(|_| entity.contains::<ViewTarget>()) {
                Some(view) => view.real_textures = Some(real_textures),
                None => _ = entity.insert(real_textures),
            }
        }
        Ok(outcome?)
    })
}

fn use_small_targets(small: Res<SmallViews>, mut cameras: Query<&mut ExtractedCamera>) {
    for view in small.views.iter().filter(|view| view.real_textures.is_some()) {
        if let Ok(mut camera) = cameras.get_mut(view.camera) {
            camera.target = Some(own_target(view.camera));
            camera.physical_target_size = Some(view.target_size);
            camera.physical_viewport_size = Some(view.small.size());
        }
    }
}

/// Bevy presents a window by its cameras' targets. The sizes stay small until the picture is scaled up.
fn use_real_targets(small: Res<SmallViews>, mut cameras: Query<&mut ExtractedCamera>) {
    for view in &small.views {
        if let Ok(mut camera) = cameras.get_mut(view.camera) {
            camera.target.clone_from(&view.real_camera.target);
        }
    }
}
