//! Choosing, for each mesh, between the game's material and its cutaway material.
//!
//! A shader that may leave pixels out is slower, so only the meshes that a cut reaches have it.

use std::any::TypeId;

use bevy::{asset::UntypedAssetId, ecs::entity::EntityHashSet, prelude::*};

use super::cuts::Cuts;
use crate::{
    geometry::{drawn::Materials, index::MeshIndex},
    materials::{compilation::Compilation, cut_group::CutGroup, warm_up::WarmUp},
    sprites::WorldSprite,
    warnings::Warnings,
};

#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct ChooseMaterials;

/// A mesh's cutaway material, and whether the mesh is drawn with it.
#[derive(Component)]
pub(super) struct CutawaySwap {
    pub cutaway: UntypedAssetId,
    pub is_on: bool,
    /// The types of the mesh's two `MeshMaterial3d`s: the game's, and the cutaway material's.
    pub components: [TypeId; 2],
    /// The warm-ups of the game's material and of the cutaway material.
    pub warm_ups: [WarmUp; 2],
}

/// Switches each mesh that a cut reaches to its cutaway material, and back afterwards, once the
/// pipelines have compiled.
pub(super) fn choose(
    cameras: Query<&Cuts>,
    groups: Query<(Entity, &CutGroup), With<CutawaySwap>>,
    mut meshes: Query<(&mut CutawaySwap, &mut Mesh3d)>,
    index: Res<MeshIndex>,
    compilation: Res<Compilation>,
    mut swapped: Local<EntityHashSet>,
) {
    let mut wanted = EntityHashSet::new();
    for cuts in &cameras {
        let occludes = |&mesh: &Entity| groups.get(mesh).is_ok_and(|(_, group)| group.occludes);
        wanted.extend(cuts.reached_meshes(&index).filter(occludes));
        let is_clipped = |&mesh: &Entity| {
            groups.get(mesh).is_ok_and(|(_, &it)| cuts.clips_in(it).next().is_some())
        };
        wanted.extend(cuts.clipped_meshes(&index).filter(is_clipped));
        let roofs = groups.iter().take_while(|_| !cuts.roofs.is_empty());
        wanted.extend(roofs.filter(|(_, group)| cuts.fade_of(**group) > 0.0).map(|(mesh, _)| mesh));
    }
    swapped.extend(&wanted);
    swapped.retain(|entity| {
        let Ok((mut swap, mut mesh)) = meshes.get_mut(*entity) else { return false };
        let is_on = match wanted.contains(entity) {
            true => swap.is_on || compilation.is_extension_ready(*swap.warm_ups[1]),
            false => swap.is_on && !compilation.is_everything_ready(*swap.warm_ups[0]),
        };
        if swap.is_on != is_on {
            swap.is_on = is_on;
            // This has Bevy find its pipelines and its bindings again.
            mesh.set_changed();
        }
        is_on
    });
}

/// Warns of each occluder that an opening or a clip reaches, and cannot cut as it should.
pub(super) fn warn_of_uncut(
    cameras: Query<&Cuts>,
    meshes: Query<(&CutGroup, Has<CutawaySwap>), Without<WorldSprite>>,
    (index, materials): (Res<MeshIndex>, Materials),
    warnings: Warnings,
) {
    for mesh in cameras
        .iter()
        .flat_map(|cuts| cuts.reached_meshes(&index).chain(cuts.clipped_meshes(&index)))
    {
        let Ok((CutGroup { occludes: true, .. }, can_be_cut)) = meshes.get(mesh) else { continue };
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
