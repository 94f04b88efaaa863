//! Taking what is wholly cut away out of the lists of what each camera and each shadow map draws.

use std::any::TypeId;

use bevy::{
    camera::visibility::{
        CascadesVisibleEntities, CubemapVisibleEntities, VisibleEntities, VisibleMeshEntities,
    },
    ecs::entity::{EntityHashMap, EntityHashSet},
    prelude::*,
};

use super::{
    Roof,
    clip_meshes::{ClipMeshes, ClipProxy},
    cuts::Cuts,
    swap::CutawaySwap,
};
use crate::{
    geometry::index::MeshIndex,
    materials::cut_group::{CutEntities, CutGroup},
    sprites::WorldSprite,
};

/// Leaves out of each camera's picture the meshes that have faded or are clipped as a whole, and the proxies that are
/// not its own caps. A mesh whose material cannot be cut goes half-way through its fade.
pub(super) fn cull_pictures(
    cameras: Query<(Entity, Option<(&Cuts, &CutEntities)>, &mut VisibleEntities)>,
    meshes: Query<(&CutGroup, Has<CutawaySwap>, Has<WorldSprite>)>,
    proxies: Query<(Entity, &ClipProxy)>,
    index: Res<MeshIndex>,
    mut unwanted: Local<EntityHashSet>,
) {
    for (camera, cuts, mut visible) in cameras {
        let foreign = proxies.iter().filter(|(_, it)| it.is_stand_in || it.camera != camera);
        unwanted.clear();
        unwanted.extend(foreign.map(|(proxy, _)| proxy));
        let is_gone = |mesh: Entity, share: &dyn Fn(CutGroup) -> f32| {
            meshes.get(mesh).is_ok_and(|(&group, can_fade, is_sprite)| {
                share(group) >= if can_fade || is_sprite { 0.999 } else { 0.5 }
            })
        };
        if let Some((cuts, gone)) = cuts {
            unwanted.extend(gone.0.keys());
            unwanted.extend(cuts.clipped_meshes(&index).filter(|&mesh| {
                index
                    .bounds(mesh)
                    .is_some_and(|it| is_gone(mesh, &|group| cuts.clipped_whole(group, it)))
            }));
        }
        let fades = cuts.map(|(cuts, _)| cuts).filter(|cuts| !cuts.roofs.is_empty());
        if fades.is_some() || !unwanted.is_empty() {
            visible.get_mut(TypeId::of::<Mesh3d>()).retain(|&mesh| {
                !(unwanted.contains(&mesh)
                    || fades.is_some_and(|it| is_gone(mesh, &|group| it.fade_of(group))))
            });
        }
    }
}

/// Leaves out of the shadow maps what has lost its shadow, and the stand-ins that are for another camera.
///
/// A sun has shadow maps for each camera. Those of a lamp are shared, so they change only if there is one camera.
pub(super) fn cull_shadows(
    cameras: Query<(Entity, &Camera, Option<(&Cuts, &CutEntities)>), With<Camera3d>>,
    (made, proxies): (Res<ClipMeshes>, Query<(Entity, &ClipProxy)>),
    (roofs, children): (Query<&Roof>, Query<&Children>),
    groups: Query<&CutGroup>,
    suns: Query<&mut CascadesVisibleEntities>,
    (points, spots): (Query<&mut CubemapVisibleEntities>, Query<&mut VisibleMeshEntities>),
) {
    let stand_ins = || proxies.iter().filter(|(_, proxy)| proxy.is_stand_in);
    let active = cameras.iter().filter(|(_, camera, _)| camera.is_active);
    let unwanted = active.map(|(camera, _, cuts)| {
        let foreign = stand_ins().filter(|(_, proxy)| proxy.camera != camera);
        let mut unwanted: EntityHashSet = foreign.map(|(proxy, _)| proxy).collect();
        let own = made.0.iter().filter(|it| it.camera == camera);
        unwanted.extend(own.flat_map(|it| it.unshaded.iter().flatten()));
        if let Some((cuts, gone)) = cuts {
            unwanted
                .extend(gone.0.iter().filter(|(_, has_shadow)| !**has_shadow).map(|(it, _)| it));
            for (&roof, _) in
                cuts.roofs.iter().filter(|(it, _)| roofs.get(**it).is_ok_and(|it| !it.has_shadow()))
            {
                let parts = children.iter_descendants(roof).chain([roof]);
                unwanted
                    .extend(parts.filter(|&it| groups.get(it).is_ok_and(|it| it.roof.is_some())));
            }
        }
        (camera, unwanted)
    });
    let unwanted: EntityHashMap<_> = unwanted.collect();
    if unwanted.values().all(|it| it.is_empty()) {
        return;
    }
    let cull = |list: &mut VisibleMeshEntities, unwanted: &EntityHashSet| {
        list.entities.retain(|mesh| !unwanted.contains(mesh));
    };
    for mut sun in suns {
        for (camera, cascades) in &mut sun.entities {
            if let Some(unwanted) = unwanted.get(camera) {
                cascades.iter_mut().for_each(|cascade| cull(cascade, unwanted));
            }
        }
    }
    let all_stand_ins = stand_ins().map(|(proxy, _)| proxy).collect();
    let shared = unwanted.values().next().filter(|_| unwanted.len() == 1).unwrap_or(&all_stand_ins);
    for mut faces in points {
        faces.iter_mut().for_each(|face| cull(face, shared));
    }
    for mut list in spots {
        cull(&mut list, shared);
    }
}
