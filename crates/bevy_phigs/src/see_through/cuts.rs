//! What each camera cuts away in this frame.

use std::sync::Arc;

use bevy::{ecs::system::SystemParam, prelude::*};

use super::{
    OpeningEdge,
    clip::Clip,
    fades::Fades,
    opening::{Opening, ROWS},
};
use crate::{
    camera::view::PhigsView,
    geometry::{
        bounds::Box3,
        index::{MeshIndex, SolidSprite},
    },
    materials::cut_group::{CutEntities, CutGroup},
    sprites::{WorldSprite, render::instances::Instances},
};

/// The most cameras that `see_through.wgsl` has room for.
pub(super) const MAX_CAMERAS: usize = 8;

/// What a camera cuts away.
#[derive(Component, Clone, Default)]
pub(crate) struct Cuts {
    pub(super) openings: Vec<Opening>,
    pub(super) edge: OpeningEdge,
    /// The roofs, and the occluders that fade as a whole.
    pub(super) roofs: Fades,
    /// The sprites that hide a target. The openings cut no others.
    pub(super) sprites: Fades,
    /// The clips that take storeys off.
    pub(super) storeys: Fades<Arc<Clip>>,
    /// The clips that cut walls down to knee height.
    pub(super) knee_cuts: Fades<Arc<Clip>>,
    /// The height above which the storeys are gone or going.
    pub(super) storey_height: Option<f32>,
    /// The first target, unless the game has chosen the storey. No storey takes it along.
    pub(super) hero: Option<Entity>,
    /// The size of the first target.
    pub(super) size: f32,
}

impl Cuts {
    /// The openings that cut the meshes of a group.
    pub(super) fn openings_in(&self, group: CutGroup) -> impl Iterator<Item = &Opening> {
        self.openings.iter().filter(move |_| group.occludes)
    }

    /// The clips that cut the meshes of a group, each with its progress.
    pub(super) fn clips_in(&self, group: CutGroup) -> impl Iterator<Item = (&Arc<Clip>, f32)> {
        let storeys = self.storeys.iter().filter(move |_| group.has_storeys());
        storeys.chain(self.knee_cuts.iter().filter(move |_| group.has_knee_cut()))
    }

    pub(super) fn clips(&self) -> impl Iterator<Item = &Arc<Clip>> {
        self.storeys.iter().chain(self.knee_cuts.iter()).map(|(clip, _)| clip)
    }

    /// The share that the clips remove of a group's meshes at a point.
    pub(super) fn clipped(&self, group: CutGroup, point: Vec3) -> f32 {
        self.clips_in(group).filter(|(clip, _)| clip.removes(point)).map(|(_, share)| share).sum()
    }

    /// The share that the clips remove of all of a mesh with this box.
    pub(super) fn clipped_whole(&self, group: CutGroup, bounds: Box3) -> f32 {
        self.clips_in(group).filter(|(it, _)| it.removes_all(bounds)).map(|(_, share)| share).sum()
    }

    /// How far the roof that a group belongs to has faded, from 0 to 1.
    pub(super) fn fade_of(&self, group: CutGroup) -> f32 {
        group.roof.map_or(0.0, |roof| self.roofs.of(roof))
    }

    /// The meshes whose boxes reach into one of the openings.
    pub(super) fn reached_meshes(&self, index: &MeshIndex) -> impl Iterator<Item = Entity> {
        self.openings.iter().flat_map(|opening| index.entities_in(&opening.region()))
    }

    /// The meshes whose boxes reach into one of the clips.
    pub(super) fn clipped_meshes(&self, index: &MeshIndex) -> impl Iterator<Item = Entity> {
        self.clips().flat_map(|clip| index.entities_in(&clip.bounds.planes()))
    }

    /// How many rows it takes in the shader's buffer.
    pub(super) fn row_count(&self) -> usize {
        ROWS * self.openings.len() + self.clips().map(|clip| clip.row_count()).sum::<usize>()
    }
}

/// Says what [`SeeThrough`](crate::SeeThrough) has cut away, for a game's own ray casts. Bevy's picking already goes
/// through every cut.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::Cutaways;
/// /// Each hit is a mesh, a point on it and its normal there, nearest first.
/// fn first_seen(cut: &Cutaways, camera: Entity, hits: &[(Entity, Vec3, Vec3)]) -> Option<Entity> {
///     let mut seen = hits.iter().filter(|(mesh, at, normal)| !cut.has(camera, *mesh, *at, *normal));
///     seen.next().map(|(mesh, ..)| *mesh)
/// }
/// ```
#[derive(SystemParam)]
pub struct Cutaways<'w, 's> {
    cameras: Query<'w, 's, (&'static Cuts, &'static CutEntities, &'static PhigsView)>,
    groups: Query<'w, 's, (&'static CutGroup, Has<WorldSprite>, Has<SolidSprite>)>,
}

impl Cutaways<'_, '_> {
    /// Whether `camera` leaves out at least half of `mesh`, or of a sprite, at a point. The answer is
    /// the same for any normal.
    #[must_use]
    pub fn has(&self, camera: Entity, mesh: Entity, point: Vec3, _normal: Vec3) -> bool {
        let is_cut = || {
            let ((cuts, _, view), (&group, is_sprite, is_solid)) =
                self.cameras.get(camera).ok().zip(self.groups.get(mesh).ok())?;
            let is_flat = is_sprite && !is_solid;
            let removes = |opening: &Opening| match is_flat {
                true => opening.outlines(point, opening.progress.min(cuts.sprites.of(mesh))),
                false => opening.removes(point, view.toward_viewer(point)),
            };
            Some(
                !is_flat && cuts.clipped(group, point) >= 0.5
                    || cuts.openings_in(group).any(removes),
            )
        };
        self.has_faded(camera, mesh) || is_cut() == Some(true)
    }

    /// Whether `entity` is gone as a whole for `camera`. It is then a mesh or a sprite of something that has faded by at
    /// least half, or it is on a storey or a roof that has.
    #[must_use]
    pub fn has_faded(&self, camera: Entity, entity: Entity) -> bool {
        self.cameras.get(camera).is_ok_and(|(cuts, gone, _)| {
            gone.contains(entity)
                || self.groups.get(entity).is_ok_and(|(&group, ..)| cuts.fade_of(group) >= 0.5)
        })
    }

    /// Each place where a ray meets the face that closes a cut wall, as the wall's mesh, the distance and the normal.
    pub(crate) fn cap_hits(&self, camera: Entity, ray: Ray3d) -> Vec<(Entity, f32, Vec3)> {
        let clips = self.cameras.get(camera).into_iter().flat_map(|(cuts, ..)| cuts.clips());
        clips.flat_map(|clip| clip.cap_hits(ray)).collect()
    }
}

/// Tells the sprites' shader how far the openings are open in each sprite that hides a target.
pub(super) fn open_sprites(cameras: Query<&Cuts>, mut instances: ResMut<Instances>) {
    for (&sprite, progress) in cameras.iter().flat_map(|cuts| cuts.sprites.iter()) {
        instances.open(sprite, progress);
    }
}
