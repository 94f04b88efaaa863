//! Adding Bevy's plugin for a material, at no cost to a game that does not use it.

use std::hash::Hash;

use bevy::{
    ecs::schedule::{ConditionWithAccess, SystemKey},
    prelude::*,
    render::erased_render_asset::ErasedRenderAssetPlugin,
};

use crate::plugin_order::IsFinishing;

/// Adds a `MaterialPlugin` that is idle until a mesh has the material. It works also from an `install` that
/// `install_when` has postponed.
pub fn add_material<M: Material>(app: &mut App)
where
    M::Data: PartialEq + Eq + Hash + Clone,
{
    let before = post_update_systems(app);
    app.add_plugins(MaterialPlugin::<M>::default());
    // These systems start tasks and allocate in every frame, even if no mesh has the material.
    for system in post_update_systems(app).into_iter().filter(|system| !before.contains(system)) {
        let condition = Box::new(IntoSystem::into_system(has_been_used::<M>));
        let systems = app.get_schedule_mut(PostUpdate).map(|it| &mut it.graph_mut().systems);
        if let Some(conditions) = systems.and_then(|systems| systems.get_conditions_mut(system)) {
            conditions.push(ConditionWithAccess::new(condition));
        }
    }
    // Bevy does not finish a plugin that is added while it is finishing the others.
    if app.world().contains_resource::<IsFinishing>() {
        ErasedRenderAssetPlugin::<MeshMaterial3d<M>>::default().finish(app);
    }
}

fn post_update_systems(app: &App) -> Vec<SystemKey> {
    let systems = app.get_schedule(PostUpdate).into_iter().flat_map(|it| it.graph().systems.iter());
    systems.map(|(key, ..)| key).collect()
}

fn has_been_used<M: Material>(
    meshes: Query<(), With<MeshMaterial3d<M>>>,
    mut was_used: Local<bool>,
) -> bool {
    *was_used = *was_used || !meshes.is_empty();
    *was_used
}
