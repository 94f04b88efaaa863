//! Knowing when pipelines have compiled.
//!
//! Bevy compiles a pipeline in the background, and leaves out its meshes until it is done. A mesh that
//! changed to a new pipeline at once would blink.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use bevy::{
    prelude::*,
    render::{
        Extract, RenderApp,
        render_resource::{CachedPipelineState, PipelineCache, PipelineDescriptor},
    },
};

use super::extension::LABEL;

/// A mesh's pipelines have been queued this many frames after it was spawned: its material may take a
/// frame to prepare, and the render world is a frame behind.
const FRAMES_TO_QUEUE: u64 = 3;

/// What the renderer was compiling at the end of its last frame.
#[derive(Resource, Default)]
pub(crate) struct Compilation {
    frame: AtomicU64,
    has_ours: AtomicBool,
    has_any: AtomicBool,
}

/// The frame in which a mesh was spawned.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Spawned(u64);

impl Compilation {
    pub fn now(&self) -> Spawned {
        Spawned(self.frame.load(Relaxed))
    }

    /// Whether a mesh that has one of this crate's materials can be drawn.
    pub fn has_ours_for(&self, mesh: Spawned) -> bool {
        self.now().0 >= mesh.0 + FRAMES_TO_QUEUE && !self.has_ours.load(Relaxed)
    }

    /// Whether a mesh of any material can be drawn.
    pub fn has_all_for(&self, mesh: Spawned) -> bool {
        self.has_ours_for(mesh) && !self.has_any.load(Relaxed)
    }
}

pub(crate) fn install(app: &mut App) {
    app.init_resource::<Compilation>();
    if let Some(app) = app.get_sub_app_mut(RenderApp) {
        app.add_systems(ExtractSchedule, report);
    }
}

/// Tells the main world which pipelines the renderer is still compiling.
fn report(compilation: Extract<Res<Compilation>>, cache: Option<Res<PipelineCache>>) {
    let (mut has_ours, mut has_any) = (false, false);
    let busy = cache.as_ref().filter(|cache| cache.waiting_pipelines().next().is_some());
    // A pipeline that waits for a missing shader may wait for ever, so it does not count.
    for pipeline in busy.iter().flat_map(|cache| cache.pipelines()) {
        if let CachedPipelineState::Creating(_) = pipeline.state
            && let PipelineDescriptor::RenderPipelineDescriptor(descriptor) = &pipeline.descriptor
        {
            has_any = true;
            has_ours |= descriptor.layout.iter().any(|group| group.label == LABEL);
        }
    }
    compilation.frame.fetch_add(1, Relaxed);
    compilation.has_ours.store(has_ours, Relaxed);
    compilation.has_any.store(has_any, Relaxed);
}
