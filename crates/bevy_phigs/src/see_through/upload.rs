//! The buffers from which `see_through.wgsl` reads the cuts. Writing to them touches no material.

use bevy::{
    ecs::entity::Entities,
    prelude::*,
    render::{Extract, Render, RenderApp, RenderSystems, renderer::RenderQueue},
};

use super::{
    cuts::{Cuts, MAX_CAMERAS, MAX_OPENINGS},
    opening::ROWS,
};
use crate::{
    materials::cut_group::{BUFFER_ROWS, CutBuffers},
    renderer::{uniforms::bytes_of, view_marks::ViewSlot},
};

const _: () = assert!(BUFFER_ROWS == MAX_CAMERAS + ROWS * MAX_OPENINGS);

/// Each camera's slot and its cuts.
#[derive(Resource, Default)]
struct ExtractedCuts(Vec<(usize, Cuts)>);

pub(super) fn install(app: &mut App) {
    let Some(app) = app.get_sub_app_mut(RenderApp) else { return };
    let any = |buffers: Res<CutBuffers>| !buffers.0.is_empty();
    app.init_resource::<ExtractedCuts>()
        .add_systems(ExtractSchedule, extract)
        .add_systems(Render, upload.run_if(any).in_set(RenderSystems::PrepareResources));
}

fn extract(
    cameras: Extract<Query<(&ViewSlot, &Cuts)>>,
    entities: Extract<&Entities>,
    mut extracted: ResMut<ExtractedCuts>,
    mut buffers: ResMut<CutBuffers>,
) {
    buffers.0.retain(|group, _| group.roof.is_none_or(|roof| entities.contains(roof)));
    extracted.0.clear();
    let numbered = cameras.iter().filter(|(slot, _)| slot.0 > 0);
    extracted.0.extend(numbered.map(|(slot, cuts)| (usize::from(slot.0 - 1), cuts.clone())));
}

/// Writes each group's buffer, if its contents have changed.
fn upload(cameras: Res<ExtractedCuts>, mut buffers: ResMut<CutBuffers>, queue: Res<RenderQueue>) {
    for (&group, (buffer, written)) in &mut buffers.0 {
        let mut rows = vec![Vec4::ZERO; MAX_CAMERAS];
        for (slot, cuts) in &cameras.0 {
            let count = |rows: &[Vec4]| ((rows.len() - MAX_CAMERAS) / ROWS) as f32;
            let first = count(&rows);
            rows.extend(cuts.openings_in(group).flat_map(|opening| opening.rows()));
            rows[*slot] = vec4(first, count(&rows), cuts.fade_of(group), 0.0);
        }
        if *written != rows {
            queue.write_buffer(buffer, 0, &bytes_of(&rows));
            *written = rows;
        }
    }
}
