//! The buffers from which `see_through.wgsl` reads the cuts. Writing to them touches no material.

use bevy::{
    ecs::entity::EntityHashMap,
    prelude::*,
    render::{Extract, Render, RenderApp, RenderSystems, renderer::RenderQueue},
};

use super::{
    OpeningEdge, Roof,
    cuts::{Cuts, MAX_CAMERAS},
    groups::FadingOccluders,
};
use crate::{
    materials::cut_group::{BUFFER_ROWS, CutBuffers, CutGroup},
    renderer::view_marks::ViewSlot,
};

/// Each slot has two rows at the start of a buffer. Those of the slot 0 are zeros.
const HEAD_ROWS: usize = 2 * (1 + MAX_CAMERAS);
/// The rows that the openings and the clips of all cameras share. The shader reads one row past a clip with no outline.
pub(super) const FREE_ROWS: usize = BUFFER_ROWS - HEAD_ROWS - 1;

/// The buffer of something that no longer fades is kept for this many frames, by when its materials are gone too.
const FRAMES_KEPT: u32 = 30;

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
    (roofs, fading): (Extract<Query<(), With<Roof>>>, Extract<Res<FadingOccluders>>),
    mut unused: Local<EntityHashMap<u32>>,
    mut extracted: ResMut<ExtractedCuts>,
    mut buffers: ResMut<CutBuffers>,
) {
    let last = std::mem::take(&mut *unused);
    buffers.0.retain(|group, _| {
        let over = group.roof.filter(|it| !(roofs.contains(*it) || fading.0.contains(it)));
        let frames =
            over.map(|it| *unused.entry(it).or_insert(last.get(&it).map_or(0, |it| it + 1)));
        frames.is_none_or(|frames| frames < FRAMES_KEPT)
    });
    extracted.0.clear();
    let numbered = cameras.iter().filter(|(slot, _)| slot.0 > 0);
    extracted.0.extend(numbered.map(|(slot, cuts)| (usize::from(slot.0), cuts.clone())));
}

/// Writes each group's buffer, if its contents have changed.
fn upload(cameras: Res<ExtractedCuts>, mut buffers: ResMut<CutBuffers>, queue: Res<RenderQueue>) {
    for (&group, (buffer, written)) in &mut buffers.0 {
        let rows = rows_of(group, &cameras.0);
        if *written != rows {
            let bytes: Vec<u8> = rows.iter().flatten().flat_map(|it| it.to_le_bytes()).collect();
            queue.write_buffer(buffer, 0, &bytes);
            *written = rows;
        }
    }
}

fn rows_of(group: CutGroup, cameras: &[(usize, Cuts)]) -> Vec<[u32; 4]> {
    let bits = |row: Vec4| row.to_array().map(f32::to_bits);
    let mut rows = vec![[0; 4]; HEAD_ROWS];
    for (slot, cuts) in cameras {
        let openings = rows.len() as f32;
        rows.extend(cuts.openings_in(group).flat_map(|opening| opening.rows()).map(bits));
        let clips = rows.len() as f32;
        rows.extend(cuts.clips_in(group).flat_map(|(clip, progress)| clip.rows(progress)));
        rows[2 * slot] = bits(vec4(openings, clips, rows.len() as f32, cuts.fade_of(group)));
        rows[2 * slot + 1] = bits(match cuts.edge {
            OpeningEdge::Thickness => Vec4::ZERO,
            OpeningEdge::Soft => Vec4::W,
            OpeningEdge::Rim(color) => color.to_linear().to_vec3().extend(2.0),
        });
    }
    rows
}
