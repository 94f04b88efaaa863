//! Making sure that a mesh is drawn once its material is ready.
//!
//! A sprite's material is often ready a frame after its mesh, and Bevy then tries the mesh again. Bevy 0.19 first
//! looks for it among the visible meshes, with a binary search by the wrong key. That can miss as soon as any visible
//! mesh shares its entity with a light, and the sprite is then never drawn.

use bevy::{
    pbr::PendingMeshMaterialQueues,
    prelude::*,
    render::{
        Render, RenderApp, RenderSystems,
        camera::DirtySpecializations,
        view::{ExtractedView, RenderVisibleEntities},
    },
};

use crate::version::BEVY_MINOR;

pub(super) fn install(app: &mut App) {
    if let (..=19, Some(app)) = (BEVY_MINOR, app.get_sub_app_mut(RenderApp)) {
        let retry =
            retry_missed.after(RenderSystems::PrepareAssets).before(RenderSystems::Specialize);
        app.add_systems(Render, retry);
    }
}

/// Marks each waiting mesh that Bevy would miss as changed, because Bevy finds those by the right key.
fn retry_missed(
    views: Query<(&ExtractedView, &RenderVisibleEntities)>,
    pending: Res<PendingMeshMaterialQueues>,
    mut dirty: ResMut<DirtySpecializations>,
) {
    for (view, visible) in &views {
        let (Some(waiting), Some(visible)) =
            (pending.get(&view.retained_view_entity), visible.get::<Mesh3d>())
        else {
            continue;
        };
        let missed = waiting
            .current_frame
            .iter()
            .filter(|mesh| !visible.entity_pair_is_visible(mesh.0, mesh.1));
        dirty.changed_renderables.extend(missed.map(|mesh| mesh.1));
    }
}
