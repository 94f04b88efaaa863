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

use super::extension::is_extended;

/// A mesh's pipelines have been queued this many frames after it was spawned: its material may take a
/// frame to prepare, and the render world is a frame behind.
const FRAMES_TO_QUEUE: u64 = 3;

/// What the renderer was compiling at the end of its last frame.
#[derive(Resource, Default)]
pub(crate) struct Compilation {
    frame: AtomicU64,
    is_compiling_extension: AtomicBool,
    is_compiling: AtomicBool,
}

/// The frame in which a mesh was spawned.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Spawned(u64);

impl Compilation {
    pub fn now(&self) -> Spawned {
        Spawned(self.frame.load(Relaxed))
    }

    /// Whether a mesh that has one of this crate's materials can be drawn.
    pub fn is_extension_ready(&self, mesh: Spawned) -> bool {
        self.now().0 >= mesh.0 + FRAMES_TO_QUEUE && !self.is_compiling_extension.load(Relaxed)
    }

    /// Whether a mesh of any material can be drawn.
    pub fn is_everything_ready(&self, mesh: Spawned) -> bool {
        self.is_extension_ready(mesh) && !self.is_compiling.load(Relaxed)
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
    let (mut is_compiling_extension, mut is_compiling) = (false, false);
    let busy = cache.as_ref().filter(|cache| cache.waiting_pipelines().next().is_some());
    // A pipeline that waits for a missing shader may wait for ever, so it does not count.
    for pipeline in busy.iter().flat_map(|cache| cache.pipelines()) {
        if let CachedPipelineState::Creating(_) = pipeline.state
            && let PipelineDescriptor::RenderPipelineDescriptor(_) = &pipeline.descriptor
        {
            is_compiling = true;
            is_compiling_extension |= is_extended(&pipeline.descriptor);
        }
    }
    compilation.frame.fetch_add(1, Relaxed);
    compilation.is_compiling_extension.store(is_compiling_extension, Relaxed);
    compilation.is_compiling.store(is_compiling, Relaxed);
}
