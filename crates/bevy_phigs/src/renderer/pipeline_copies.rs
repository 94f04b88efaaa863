//! Drawing a mesh a second time, with a changed copy of the pipeline that Bevy has made for it.

use bevy::{
    platform::collections::HashMap,
    prelude::*,
    render::{
        RenderApp, RenderStartup,
        render_resource::{CachedRenderPipelineId, PipelineCache, RenderPipelineDescriptor},
    },
};

/// Changes a pipeline. It returns `None` for one whose meshes are not to be drawn again.
pub(crate) type Change = fn(RenderPipelineDescriptor) -> Option<RenderPipelineDescriptor>;

/// The copy of each pipeline for each purpose. It is in the render world.
#[derive(Resource, Default)]
pub(crate) struct PipelineCopies(
    HashMap<(CachedRenderPipelineId, &'static str), Option<CachedRenderPipelineId>>,
);

impl PipelineCopies {
    /// Finds or queues the copy of `original` that has this label. Returns `None` until the original has compiled.
    pub fn get(
        &mut self,
        original: CachedRenderPipelineId,
        (label, change): (&'static str, Change),
        cache: &PipelineCache,
    ) -> Option<CachedRenderPipelineId> {
        cache.get_render_pipeline(original)?;
        *self.0.entry((original, label)).or_insert_with(|| {
            let copy = change(cache.get_render_pipeline_descriptor(original).clone())?;
            let label = Some(label.into());
            Some(cache.queue_render_pipeline(RenderPipelineDescriptor { label, ..copy }))
        })
    }
}

pub(super) fn finish(app: &mut App) {
    // Bevy runs `RenderStartup` again after it has replaced a lost device and its pipelines.
    app.sub_app_mut(RenderApp)
        .init_resource::<PipelineCopies>()
        .add_systems(RenderStartup, |mut copies: ResMut<PipelineCopies>| copies.0.clear());
}
