//! Choosing, for each mesh, between the game's material and its cutaway material.
//!
//! A shader that may leave pixels out is slower, so only the meshes that a cut reaches have it.

use std::any::TypeId;

use bevy::{
    asset::UntypedAssetId, camera::visibility::VisibleEntities, ecs::entity::EntityHashSet,
    prelude::*,
};

use super::{cuts::Cuts, groups::Group, warm_up::Warming};
use crate::{
    WorldSprite,
    look::{compilation::Compilation, drawn::Materials, geometry::MeshIndex},
    warnings::Warnings,
};

#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Swapping;

/// A mesh's cutaway material, and whether the mesh is drawn with it.
#[derive(Component)]
pub(super) struct Swap {
    pub cutaway: UntypedAssetId,
    pub is_on: bool,
    pub warming: Warming,
}

pub(super) fn choose(
    cameras: Query<&Cuts>,
    groups: Query<(Entity, &Group), With<Swap>>,
    mut meshes: Query<(&mut Swap, &mut Mesh3d)>,
    index: Res<MeshIndex>,
    compilation: Res<Compilation>,
    mut swapped: Local<EntityHashSet>,
) {
    let mut wanted = EntityHashSet::new();
    for cuts in &cameras {
        for opening in cuts.openings_in(Group { occludes: true, roof: None }) {
            let reached = index.entities_in(&opening.region()).into_iter();
            wanted.extend(reached.filter(|&mesh| groups.get(mesh).is_ok_and(|it| it.1.occludes)));
        }
        let roofs = groups.iter().take_while(|_| cuts.has_fades());
        wanted.extend(roofs.filter(|(_, group)| cuts.fade_of(**group) > 0.0).map(|(mesh, _)| mesh));
    }
    swapped.extend(&wanted);
    swapped.retain(|entity| {
        let Ok((mut swap, mut mesh)) = meshes.get_mut(*entity) else { return false };
        let is_on = match wanted.contains(entity) {
            true => swap.is_on || compilation.has_ours_for(*swap.warming),
            false => swap.is_on && !compilation.has_all_for(*swap.warming),
        };
        if swap.is_on != is_on {
            swap.is_on = is_on;
            // This has Bevy find its pipelines and its bindings again.
            mesh.set_changed();
        }
        is_on
    });
}

/// Takes what has faded out of each camera's list, which leaves its shadow. A mesh whose material cannot
/// be cut goes half-way through the fade.
pub(super) fn hide_faded(
    cameras: Query<(&Cuts, &mut VisibleEntities)>,
    meshes: Query<(&Group, Has<Swap>, Has<WorldSprite>)>,
) {
    for (cuts, mut visible) in cameras {
        if cuts.has_fades() {
            visible.get_mut(TypeId::of::<Mesh3d>()).retain(|&mesh| {
                let Ok((&group, can_fade, is_sprite)) = meshes.get(mesh) else { return true };
                cuts.fade_of(group) < if can_fade || is_sprite { 1.0 } else { 0.5 }
            });
        }
    }
}

/// Warns of each occluder that an opening reaches, and cannot cut as it should.
pub(super) fn warn_of_uncut(
    cameras: Query<&Cuts>,
    meshes: Query<(&Group, Has<Swap>)>,
    (index, materials): (Res<MeshIndex>, Materials),
    warnings: Warnings,
) {
    let openings =
        cameras.iter().flat_map(|cuts| cuts.openings_in(Group { occludes: true, roof: None }));
    for mesh in openings.flat_map(|opening| index.entities_in(&opening.region())) {
        let Ok((Group { occludes: true, .. }, can_be_cut)) = meshes.get(mesh) else { continue };
        if !can_be_cut && materials.is_drawn(mesh) && materials.standard(mesh).is_none() {
            let cure =
                "cannot open its material; add the plugin `see_through_material::<M>` for it";
            warnings.warn("Occluder", mesh, cure);
        } else if index.is_unreadable(mesh) {
            let cure = "opens for its whole box, as its vertices cannot be read; give the mesh \
                        `RenderAssetUsages::MAIN_WORLD` and uncompressed positions";
            warnings.warn("Occluder", mesh, cure);
        }
    }
}
