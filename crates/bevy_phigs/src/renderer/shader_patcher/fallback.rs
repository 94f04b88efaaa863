//! Taking out a set of patches that keeps a shader from compiling.
//!
//! A new Bevy can keep the lines that a patch looks for, and rename what the patch's code uses. Nothing
//! would then be drawn. So when a pipeline fails, all the sets in its shaders are withheld. If it still
//! fails, the fault is elsewhere and they all go back. Otherwise they go back one by one, and any that makes
//! the pipeline fail again stays out.

use bevy::{
    prelude::*,
    render::{
        MainWorld,
        render_resource::{CachedPipeline, CachedPipelineState, PipelineCache, PipelineDescriptor},
    },
    shader::ShaderCacheError,
};

use super::{ShaderPatcher, state::CorrectionState};

/// The number of frames from a change to the patches until Bevy has queued the pipeline again.
const DELAY: u8 = 3;

/// The search for the set that breaks one pipeline.
pub(super) struct Trial {
    pipeline: usize,
    /// The index of the set that went back last.
    suspect: Option<usize>,
}

/// Looks for a pipeline that fails to compile, and takes one step of the search for the set that
/// breaks it.
pub(super) fn watch_pipelines(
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
            let used = shaders_used_by(pipeline, main.resource());
            let ShaderPatcher { files, sets, is_current } =
                main.resource_mut::<ShaderPatcher>().into_inner();
            for set in sets.iter_mut().filter(|set| set.state == CorrectionState::Applied) {
                set.is_withheld =
                    set.patches.iter().any(|&(_, file)| used.contains(&files[file].patched()));
            }
            *is_current = false;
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
    let ShaderPatcher { sets, is_current, .. } = main.resource_mut::<ShaderPatcher>().into_inner();
    match (pipeline.filter(|pipeline| is_broken(pipeline)), trial.suspect) {
        (Some(_), Some(suspect)) => sets[suspect].breaks_compilation = true,
        (Some(pipeline), None) => {
            broken_anyway.push(shaders_of(pipeline));
            sets.iter_mut().for_each(|set| set.is_withheld = false);
        }
        (None, _) => {}
    }
    *is_current = false;
    (trial.suspect, *wait) =
        (sets.iter_mut().rposition(|set| std::mem::take(&mut set.is_withheld)), DELAY);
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

/// The pipeline's shaders, and all that those import.
fn shaders_used_by(pipeline: &CachedPipeline, shaders: &Assets<Shader>) -> Vec<AssetId<Shader>> {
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
    used
}
