//! Taking out a correction that keeps a shader from compiling.
//!
//! A new Bevy can keep the lines that a correction looks for, and rename what its code uses. Nothing
//! would then be drawn. So when a pipeline fails, the corrections in its shaders are taken out. If it
//! still fails, the fault is elsewhere and they all go back. Otherwise they go back one by one.

use bevy::{
    prelude::*,
    render::{
        MainWorld,
        render_resource::{CachedPipeline, CachedPipelineState, PipelineCache, PipelineDescriptor},
    },
    shader::ShaderCacheError,
};

use super::Editor;
use crate::renderer::corrections::{Correction, Corrections};

/// The frames from a decision here until the pipeline has been queued again.
const DELAY: u8 = 3;

pub(super) struct Trial {
    pipeline: usize,
    /// The correction that went back last.
    suspect: Option<Correction>,
}

pub(super) fn watch(
    cache: Option<Res<PipelineCache>>,
    mut main: ResMut<MainWorld>,
    mut current: Local<Option<Trial>>,
    mut wait: Local<u8>,
    mut broken_anyway: Local<Vec<[Option<AssetId<Shader>>; 2]>>,
) {
    *wait = wait.saturating_sub(1);
    let Some(cache) = cache.filter(|_| *wait == 0) else { return };
    let Some(trial) = &mut *current else {
        let is_new = |pipeline: &CachedPipeline| {
            is_broken(pipeline) && !broken_anyway.contains(&shaders_of(pipeline))
        };
        if let Some((index, pipeline)) =
            cache.pipelines().enumerate().find(|(_, pipeline)| is_new(pipeline))
        {
            let suspects = corrections_in(pipeline, &main);
            let mut editor = main.resource_mut::<Editor>();
            (editor.withheld, editor.done_for) = (suspects, None);
            (*current, *wait) = (Some(Trial { pipeline: index, suspect: None }), DELAY);
        }
        return;
    };
    let pipeline = cache.pipelines().nth(trial.pipeline);
    let is_done = |pipeline: &CachedPipeline| {
        is_broken(pipeline) || matches!(pipeline.state, CachedPipelineState::Ok(_))
    };
    if pipeline.is_some_and(|pipeline| !is_done(pipeline)) {
        return;
    }
    let mut editor = main.resource_mut::<Editor>();
    match (pipeline.filter(|pipeline| is_broken(pipeline)), trial.suspect) {
        (Some(_), Some(suspect)) => editor.guilty.push(suspect),
        (Some(pipeline), None) => {
            broken_anyway.push(shaders_of(pipeline));
            editor.withheld.clear();
        }
        (None, _) => {}
    }
    editor.done_for = None;
    (trial.suspect, *wait) = (editor.withheld.pop(), DELAY);
    if trial.suspect.is_none() {
        *current = None;
    }
}

fn is_broken(pipeline: &CachedPipeline) -> bool {
    matches!(
        pipeline.state,
        CachedPipelineState::Err(
            ShaderCacheError::ProcessShaderError(_) | ShaderCacheError::CreateShaderModule(_)
        )
    )
}

fn shaders_of(pipeline: &CachedPipeline) -> [Option<AssetId<Shader>>; 2] {
    match &pipeline.descriptor {
        PipelineDescriptor::RenderPipelineDescriptor(render) => [
            Some(render.vertex.shader.id()),
            render.fragment.as_ref().map(|stage| stage.shader.id()),
        ],
        PipelineDescriptor::ComputePipelineDescriptor(compute) => [Some(compute.shader.id()), None],
        #[allow(unreachable_patterns, reason = "Bevy 0.20 has mesh shaders, and draws with none")]
        _ => [None; 2],
    }
}

/// The applied corrections in the pipeline's shaders, and in all that those import.
fn corrections_in(pipeline: &CachedPipeline, main: &World) -> Vec<Correction> {
    let shaders = main.resource::<Assets<Shader>>();
    let mut used: Vec<_> = shaders_of(pipeline).into_iter().flatten().collect();
    let mut next = 0;
    while let Some(&id) = used.get(next) {
        next += 1;
        let Some(shader) = shaders.get(id) else { continue };
        for (id, other) in shaders.iter() {
            if shader.imports.contains(&other.import_path) && !used.contains(&id) {
                used.push(id);
            }
        }
    }
    let (editor, corrections) = (main.resource::<Editor>(), main.resource::<Corrections>());
    Correction::all()
        .filter(|&correction| corrections.is_applied(correction))
        .filter(|&correction| {
            editor.files_of(correction).any(|(_, file)| used.contains(&file.handle.id()))
        })
        .collect()
}
