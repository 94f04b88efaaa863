//! What each camera cuts away in this frame.

use bevy::{ecs::system::SystemParam, prelude::*};

use super::{
    SeeThrough,
    body::LastSeen,
    groups::Targets,
    opening::Opening,
    roofs,
    scene::{Scene, SceneData},
    target::{Pace, Target},
};
use crate::{
    camera::view::PhigsView,
    geometry::index::{MeshIndex, SolidSprite},
    materials::cut_group::CutGroup,
    renderer::view_marks::ViewSlot,
    sprites::{WorldSprite, render::instances::Instances},
    warnings::Warnings,
};

/// The limits of `Cuts` in `see_through.wgsl`. The second is for all cameras together.
pub(super) const MAX_CAMERAS: usize = 8;
pub(super) const MAX_OPENINGS: usize = 32;
/// How many points are tested on a target, and on all the targets of a camera.
const POINTS: std::ops::RangeInclusive<usize> = 64..=384;
const POINTS_IN_ALL: usize = 1536;

/// What a camera cuts away.
#[derive(Component, Clone, Default)]
pub(crate) struct Cuts {
    openings: Vec<Opening>,
    roofs: Fades,
    /// The sprites that hide a target. The openings cut no others.
    sprites: Fades,
}

/// What a camera remembers from frame to frame.
#[derive(Component, Default)]
pub(crate) struct CutHistory {
    targets: Vec<(Entity, Target, LastSeen)>,
    /// The roofs that a target was under.
    roofs: Vec<Entity>,
    has_run: bool,
}

impl Cuts {
    /// The openings that cut the meshes of a group.
    pub(super) fn openings_in(&self, group: CutGroup) -> impl Iterator<Item = &Opening> {
        self.openings.iter().filter(move |_| group.occludes)
    }

    /// How far the roof that a group belongs to has faded, from 0 to 1.
    pub(super) fn fade_of(&self, group: CutGroup) -> f32 {
        group.roof.map_or(0.0, |roof| self.roofs.of(roof))
    }

    pub(super) fn has_fades(&self) -> bool {
        !self.roofs.0.is_empty()
    }

    /// The meshes whose boxes reach into one of the openings.
    pub(super) fn reached_meshes(&self, index: &MeshIndex) -> impl Iterator<Item = Entity> {
        self.openings.iter().flat_map(|opening| index.entities_in(&opening.region()))
    }
}

/// How far each of some entities has faded or opened, from 0 to 1.
#[derive(Clone, Default)]
struct Fades(Vec<(Entity, f32)>);

impl Fades {
    fn of(&self, entity: Entity) -> f32 {
        let found = self.0.iter().find(|(known, _)| *known == entity);
        found.map_or(0.0, |(_, progress)| EaseFunction::SmoothStep.sample_clamped(*progress))
    }

    /// Moves the `wanted` entities towards 1 by `step`. The others move towards 0, and are dropped
    /// there.
    fn advance(&mut self, wanted: &[Entity], step: f32) {
        for &entity in wanted {
            if self.0.iter().all(|(known, _)| *known != entity) {
                self.0.push((entity, 0.0));
            }
        }
        self.0.retain_mut(|(entity, progress)| {
            let is_wanted = wanted.contains(entity);
            *progress = (*progress + if is_wanted { step } else { -step }).clamp(0.0, 1.0);
            is_wanted || *progress > 0.0
        });
    }
}

/// Says what [`SeeThrough`] has cut away, for a game's own ray casts. Bevy's picking already goes through
/// openings.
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
    cameras: Query<'w, 's, (&'static Cuts, &'static PhigsView)>,
    groups: Query<'w, 's, (&'static CutGroup, Has<WorldSprite>, Has<SolidSprite>)>,
}

impl Cutaways<'_, '_> {
    /// Whether `camera` leaves out at least half of `mesh`, or of a sprite, at a point. The answer is
    /// the same for any normal.
    #[must_use]
    pub fn has(&self, camera: Entity, mesh: Entity, point: Vec3, _normal: Vec3) -> bool {
        let (Ok((cuts, view)), Ok((&group, is_sprite, is_solid))) =
            (self.cameras.get(camera), self.groups.get(mesh))
        else {
            return false;
        };
        let removes = |opening: &Opening| match is_sprite && !is_solid {
            true => opening.outlines(point, opening.progress.min(cuts.sprites.of(mesh))),
            false => opening.removes(point, view.toward_viewer(point)),
        };
        cuts.fade_of(group) >= 0.5 || cuts.openings_in(group).any(removes)
    }

    /// Whether `mesh` is part of a roof that is at least half gone for `camera`.
    pub(crate) fn has_faded(&self, camera: Entity, mesh: Entity) -> bool {
        let found = self.cameras.get(camera).ok().zip(self.groups.get(mesh).ok());
        found.is_some_and(|((cuts, _), (&group, ..))| cuts.fade_of(group) >= 0.5)
    }
}

/// Works out each camera's openings and faded roofs, and gives the camera its slot in the shader's
/// buffer.
pub(super) fn update(
    time: Res<Time<Real>>,
    cameras: Query<(
        Entity,
        &SeeThrough,
        (&mut Cuts, &mut CutHistory, &mut ViewSlot),
        (&Camera, &GlobalTransform, &PhigsView),
    )>,
    (world, targets): (SceneData, Targets),
    warnings: Warnings,
) {
    let (mut slots, mut spare_openings) = (1..=MAX_CAMERAS as u8, MAX_OPENINGS);
    for (entity, settings, (mut cuts, mut history, mut slot), (camera, eye, view)) in cameras {
        slot.0 = if camera.is_active { slots.next().unwrap_or_default() } else { 0 };
        if slot.0 == 0 {
            (*cuts, *history) = default();
            if camera.is_active {
                let cure =
                    format_args!("cuts nothing; at most {MAX_CAMERAS} active cameras can have it");
                warnings.warn("SeeThrough", entity, cure);
            }
            continue;
        }
        let scene = Scene {
            world: &world,
            camera: entity,
            view,
            clip_from_world: camera.clip_from_view() * eye.to_matrix().inverse(),
            viewport: view.screen.map_or(Vec2::ONE, |screen| screen.viewport.size()),
        };
        let is_eased = std::mem::replace(&mut history.has_run, true) && settings.seconds > 0.0;
        let step = if is_eased { time.delta_secs() / settings.seconds } else { 1.0 };
        let targets: Vec<_> = targets.of(entity).collect();
        cuts.update(&mut history, &targets, &scene, Pace { step, scale: settings.size });
        if cuts.openings.len() > spare_openings {
            let cure = format_args!(
                "leaves some openings closed; there is room for {MAX_OPENINGS} at once"
            );
            warnings.warn("SeeThrough", entity, cure);
            cuts.openings.truncate(spare_openings);
        }
        spare_openings -= cuts.openings.len();
    }
}

/// Tells the sprites' shader how far the openings are open in each sprite that hides a target.
pub(super) fn open_sprites(cameras: Query<&Cuts>, mut instances: ResMut<Instances>) {
    for Cuts { sprites, .. } in &cameras {
        for &(sprite, _) in &sprites.0 {
            instances.open(sprite, sprites.of(sprite));
        }
    }
}

impl Cuts {
    fn update(&mut self, history: &mut CutHistory, targets: &[Entity], scene: &Scene, pace: Pace) {
        // An entity that is no longer a target is kept until its opening has closed.
        history.targets.retain(|(target, state, _)| targets.contains(target) || !state.is_closed());
        for &target in targets {
            if history.targets.iter().all(|(known, ..)| *known != target) {
                history.targets.push((target, default(), default()));
            }
        }
        let count = (POINTS_IN_ALL / targets.len().max(1)).clamp(*POINTS.start(), *POINTS.end());
        let bodies = history
            .targets
            .iter_mut()
            .map(|(it, _, last)| last.update(*it, count, scene, pace.step));
        let bodies: Vec<_> = bodies.collect();

        let mut entered = Vec::new();
        for ((target, ..), body) in history.targets.iter().zip(&bodies) {
            if let Some(body) = body.as_ref().filter(|_| targets.contains(target)) {
                roofs::over(body, scene, |roof| history.roofs.contains(&roof), &mut entered);
            }
        }
        // When a roof fades, the roofs among its descendants fade too.
        let is_fading = |&roof: &Entity| {
            let mut lineage = [roof].into_iter().chain(scene.world.parents.iter_ancestors(roof));
            !entered.is_empty() && lineage.any(|above| entered.contains(&above))
        };
        let fading: Vec<_> =
            scene.world.roofs.iter().map(|(roof, _)| roof).filter(is_fading).collect();
        self.roofs.advance(&fading, pace.step);
        history.roofs = entered;

        let occludes = |entity| {
            let group = scene.group(entity);
            group.occludes && group.roof.is_none_or(|roof| !fading.contains(&roof))
        };
        let mut sprites = Vec::new();
        self.openings.clear();
        for ((target, state, _), body) in history.targets.iter_mut().zip(&bodies) {
            let is_leaving = !targets.contains(target);
            match body {
                Some(body) => self.openings.extend(state.update(
                    body,
                    scene,
                    occludes,
                    is_leaving,
                    pace,
                    &mut sprites,
                )),
                None => *state = default(),
            }
        }
        self.sprites.advance(&sprites, pace.step);
    }
}
