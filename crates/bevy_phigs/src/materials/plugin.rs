//! Adding Bevy's plugin for a material, at no cost to a game that does not use it.

use std::hash::Hash;

use bevy::{
    ecs::schedule::{ConditionWithAccess, ScheduleLabel, SystemKey},
    prelude::*,
    render::{Extract, RenderApp, erased_render_asset::ErasedRenderAssetPlugin},
};

use crate::plugin_order::IsFinishing;

/// Adds a `MaterialPlugin` that is idle until a mesh has the material. It works also from an `install` that
/// `install_when` has postponed.
pub fn add_material<M: Material>(app: &mut App)
where
    M::Data: PartialEq + Eq + Hash + Clone,
{
    let before = (
        systems(app.main(), PostUpdate),
        app.get_sub_app(RenderApp).map(|it| systems(it, ExtractSchedule)),
    );
    app.add_plugins(MaterialPlugin::<M>::default());
    // These systems start tasks and allocate in every frame, even if no mesh has the material.
    add_condition(app.main_mut(), PostUpdate, &before.0, has_been_used::<M>);
    if let Some((app, before)) = app.get_sub_app_mut(RenderApp).zip(before.1) {
        add_condition(app, ExtractSchedule, &before, has_been_made::<M>);
    }
    // Bevy does not finish a plugin that is added while it is finishing the others.
    if app.world().contains_resource::<IsFinishing>() {
        ErasedRenderAssetPlugin::<MeshMaterial3d<M>>::default().finish(app);
    }
}

fn systems(app: &SubApp, schedule: impl ScheduleLabel) -> Vec<SystemKey> {
    let systems = app.get_schedule(schedule).into_iter().flat_map(|it| it.graph().systems.iter());
    systems.map(|(key, ..)| key).collect()
}

/// Gives a run condition to each system of a schedule that was not there `before`.
fn add_condition<M>(
    app: &mut SubApp,
    schedule: impl ScheduleLabel + Clone,
    before: &[SystemKey],
    condition: impl SystemCondition<M> + Copy,
) {
    for system in systems(app, schedule.clone()).into_iter().filter(|it| !before.contains(it)) {
        let systems = app.get_schedule_mut(schedule.clone()).map(|it| &mut it.graph_mut().systems);
        if let Some(conditions) = systems.and_then(|systems| systems.get_conditions_mut(system)) {
            conditions.push(ConditionWithAccess::new(Box::new(IntoSystem::into_system(condition))));
        }
    }
}

fn has_been_used<M: Material>(
    meshes: Query<(), With<MeshMaterial3d<M>>>,
    mut was_used: Local<bool>,
) -> bool {
    *was_used = *was_used || !meshes.is_empty();
    *was_used
}

/// A material may be made long before a mesh has it, and the renderer hears of it only in that frame.
fn has_been_made<M: Material>(
    materials: Extract<Res<Assets<M>>>,
    mut was_made: Local<bool>,
) -> bool {
    *was_made = *was_made || !materials.is_empty();
    *was_made
}
