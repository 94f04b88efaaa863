//! The buffers from which `see_through.wgsl` reads the cuts. Writing to them touches no material.

use bevy::{
    ecs::entity::Entities,
    platform::collections::HashMap,
    prelude::*,
    render::{
        Extract, RenderApp,
        render_resource::Buffer,
        renderer::{RenderDevice, RenderQueue},
    },
};

use super::{
    cuts::{Cuts, MAX_CAMERAS, MAX_OPENINGS},
    groups::Group,
};
use crate::{
    look::material::{bytes_of, new_buffer},
    renderer::ViewSlot,
};

/// One for each group.
#[derive(Resource, Default)]
pub(super) struct Buffers(HashMap<Group, Buffer>);

impl Buffers {
    pub fn of(&mut self, group: Group, device: &RenderDevice) -> Buffer {
        let empty = || new_buffer(device, &[Vec4::ZERO; MAX_CAMERAS + 3 * MAX_OPENINGS]);
        self.0.entry(group).or_insert_with(empty).clone()
    }
}

pub(super) fn install(app: &mut App) {
    app.init_resource::<Buffers>().add_systems(Last, forget.run_if(resource_changed::<Buffers>));
    if let Some(app) = app.get_sub_app_mut(RenderApp) {
        app.add_systems(ExtractSchedule, upload);
    }
}

fn forget(mut buffers: ResMut<Buffers>, entities: &Entities) {
    buffers
        .bypass_change_detection()
        .0
        .retain(|group, _| group.roof.is_none_or(|roof| entities.contains(roof)));
}

fn upload(
    buffers: Extract<Res<Buffers>>,
    cameras: Extract<Query<(&ViewSlot, &Cuts)>>,
    queue: Option<Res<RenderQueue>>,
    mut written: Local<HashMap<Group, Vec<Vec4>>>,
) {
    let Some(queue) = queue else { return };
    written.retain(|group, _| buffers.0.contains_key(group));
    for (group, buffer) in &buffers.0 {
        let mut rows = vec![Vec4::ZERO; MAX_CAMERAS];
        for (ViewSlot(slot), cuts) in cameras.iter().filter(|(slot, _)| slot.0 > 0) {
            let count = |rows: &[Vec4]| ((rows.len() - MAX_CAMERAS) / 3) as f32;
            let first = count(&rows);
            rows.extend(cuts.openings_in(*group).flat_map(|opening| opening.rows()));
            rows[usize::from(slot - 1)] = vec4(first, count(&rows), cuts.fade_of(*group), 0.0);
        }
        if written.get(group) != Some(&rows) {
            queue.write_buffer(buffer, 0, &bytes_of(&rows));
            written.insert(*group, rows);
        }
    }
}
