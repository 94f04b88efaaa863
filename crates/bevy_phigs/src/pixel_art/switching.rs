//! Keeps the picture on screen while a game turns [`PixelArt`] on or off.
//!
//! `PixelArt` changes the camera's `Msaa` and `DebandDither`, so Bevy needs a new pipeline for every
//! material. Bevy compiles pipelines in the background and draws nothing meanwhile, which would make the
//! whole picture blink. So the renderer waits for the pipelines in that one frame. The same holds when a game
//! first uses bands of light or outlines, which edit Bevy's lighting shader.

use bevy::{
    ecs::entity::EntityHashMap,
    prelude::*,
    render::{
        Extract, Render, RenderApp, RenderSystems,
        render_resource::{CachedRenderPipelineId, PipelineCache},
    },
};

use super::{PixelArt, lighting::LightingEdited};
use crate::camera::PhigsCamera;

#[derive(Resource, Default)]
struct PixelArtSwitches {
    /// Whether each camera had `PixelArt` in the previous frame.
    previous: EntityHashMap<bool>,
    /// Whether a camera that already existed needs new pipelines in this frame.
    has_switched: bool,
}

pub(crate) fn install(app: &mut App) {
    let Some(app) = app.get_sub_app_mut(RenderApp) else { return };
    let wait = wait_for_pipelines.run_if(|switches: Res<PixelArtSwitches>| switches.has_switched);
    app.init_resource::<PixelArtSwitches>()
        .add_systems(ExtractSchedule, detect_switches)
        .add_systems(Render, wait.after(RenderSystems::Prepare).before(RenderSystems::Render));
}

fn detect_switches(
    cameras: Extract<Query<(Entity, Has<PixelArt>), (With<Camera>, With<PhigsCamera>)>>,
    edited: Extract<Option<Res<LightingEdited>>>,
    switches: ResMut<PixelArtSwitches>,
) {
    let PixelArtSwitches { previous, has_switched } = switches.into_inner();
    let is_edited_now = edited.as_ref().is_some_and(Res::is_added) && !previous.is_empty();
    *has_switched = is_edited_now
        || cameras.iter().any(|(camera, has_art)| previous.get(&camera) == Some(&!has_art));
    previous.clear();
    previous.extend(&cameras);
}

fn wait_for_pipelines(mut cache: ResMut<PipelineCache>) {
    cache.process_queue();
    for pipeline in Vec::from_iter(cache.waiting_pipelines()) {
        cache.block_on_render_pipeline(CachedRenderPipelineId::new(pipeline));
    }
}
