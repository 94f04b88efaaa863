//! Putting out a lamp for the cameras that have removed its storey.
//!
//! Bevy's lights are shared by all views, and on most devices the GPU fills the clusters. So a lamp carries the slots of
//! those cameras in its radius, and [`Correction::StoreyLamps`](crate::Correction::StoreyLamps) leaves it out for them.

use bevy::{
    ecs::entity::EntityHashMap,
    pbr::ExtractedPointLight,
    prelude::*,
    render::{Extract, Render, RenderApp, sync_world::MainEntity},
};

use crate::{
    materials::cut_group::CutEntities,
    renderer::{
        reserved::lamp_radius,
        view_marks::{AfterExtraction, ViewSlot},
    },
};

/// For each lamp that is out for any camera, a bit for each such camera. It is `None` while no camera has a slot.
#[derive(Resource, Default)]
struct LampsOut(Option<EntityHashMap<u8>>);

pub(super) fn install(app: &mut App) {
    if let Some(app) = app.get_sub_app_mut(RenderApp) {
        app.init_resource::<LampsOut>()
            .add_systems(ExtractSchedule, extract)
            .add_systems(Render, mark.in_set(AfterExtraction));
    }
}

fn extract(
    cameras: Extract<Query<(&ViewSlot, &CutEntities)>>,
    lamps: Extract<Query<(), Or<(With<PointLight>, With<SpotLight>)>>>,
    mut out: ResMut<LampsOut>,
) {
    out.0 = None;
    for (slot, gone) in cameras.iter().filter(|(slot, _)| slot.0 > 0) {
        let out = out.0.get_or_insert_default();
        for &lamp in gone.0.keys().filter(|&&it| lamps.contains(it)) {
            *out.entry(lamp).or_default() |= 1 << (slot.0 - 1);
        }
    }
}

fn mark(out: Res<LampsOut>, lamps: Query<(&MainEntity, &mut ExtractedPointLight)>) {
    let Some(out) = &out.0 else { return };
    for (lamp, mut light) in lamps {
        let radius = lamp_radius(light.radius, out.get(&lamp.id()).copied().unwrap_or_default());
        if light.radius != radius {
            light.radius = radius;
        }
    }
}
