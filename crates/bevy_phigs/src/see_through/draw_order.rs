//! Drawing the opaque meshes that are being cut before the other opaque meshes.
//!
//! They are the walls nearest the viewer, so they hide much of the ground. Bevy would draw them last, as their pipelines are
//! the newest, and would by then have shaded all of that ground.

use bevy::{
    core_pipeline::core_3d::{Opaque3d, Opaque3dBatchSetKey},
    prelude::*,
    render::{
        Render, RenderApp, RenderSystems, batching::sort_binned_render_phase,
        render_phase::ViewBinnedRenderPhases, render_resource::PipelineCache,
    },
};

use crate::materials::{cut_group::CutBuffers, extension::is_extended};

pub(super) fn install(app: &mut App) {
    let Some(app) = app.get_sub_app_mut(RenderApp) else { return };
    let sort = sort.run_if(|buffers: Res<CutBuffers>| buffers.0.keys().any(|group| group.occludes));
    app.add_systems(
        Render,
        sort.after(sort_binned_render_phase::<Opaque3d>).in_set(RenderSystems::PhaseSort),
    );
}

fn sort(mut phases: ResMut<ViewBinnedRenderPhases<Opaque3d>>, cache: Res<PipelineCache>) {
    let is_whole = |key: &Opaque3dBatchSetKey| {
        cache.pipelines().nth(key.pipeline.id()).is_none_or(|it| !is_extended(&it.descriptor))
    };
    for phase in phases.values_mut() {
        phase.multidrawable_meshes.sort_by_cached_key(|key, _| is_whole(key));
        phase.batchable_meshes.sort_by_cached_key(|(key, _), _| is_whole(key));
        phase.unbatchable_meshes.sort_by_cached_key(|(key, _), _| is_whole(key));
    }
}
