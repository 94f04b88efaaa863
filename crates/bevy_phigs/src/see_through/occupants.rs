//! Finding what goes with a storey or a roof: the people, sprites and lamps that are on it.

use bevy::{
    ecs::{entity::EntityHashMap, system::SystemParam},
    prelude::*,
};

use super::{Roof, SeeThrough, cuts::Cuts};
use crate::{
    geometry::{Geometry, bounds::Box3, crossings},
    materials::cut_group::{CutEntities, CutGroup},
    sprites::WorldSprite,
};

// These lengths are shares of the first target's size.
/// A hierarchy that is larger than this is a part of the level, and no single actor.
const LARGEST_ACTOR: f32 = 4.0;
/// An actor is on a roof if it is no higher than this over it, as it is in a jump.
const OVER_ROOF: f32 = 2.0;
/// The box of an actor may reach this far into its floor.
const SINKING: f32 = 0.15;

/// Something that stays or goes as a whole.
#[derive(Clone, Copy)]
struct Actor {
    root: Entity,
    bounds: Box3,
}

/// The storeys and roofs that each camera has removed, and where things stand.
#[derive(SystemParam)]
pub(crate) struct Occupants<'w, 's> {
    geometry: Geometry<'w, 's>,
    cameras: Query<'w, 's, (&'static Cuts, &'static SeeThrough)>,
    roofs: Query<'w, 's, &'static Roof>,
    parts: Query<'w, 's, (&'static GlobalTransform, Option<&'static CutGroup>, Has<WorldSprite>)>,
    parents: Query<'w, 's, &'static ChildOf>,
    children: Query<'w, 's, &'static Children>,
}

impl Occupants<'_, '_> {
    /// Whether a label goes with a storey or a roof. It belongs to a `target`, or else to a `point`.
    #[cfg(feature = "ui")]
    pub fn is_label_gone(&self, camera: Entity, target: Option<Entity>, point: Vec3) -> bool {
        let Some(removed) = self.removed(camera) else { return false };
        match target {
            Some(target) => removed.takes(target, &mut default()).is_some(),
            None => removed.is_over(Box3::new(point, Vec3::ZERO)).is_some(),
        }
    }

    /// Returns `None` if the camera has removed nothing.
    fn removed(&self, camera: Entity) -> Option<Removed<'_, '_, '_>> {
        let (cuts, settings) = self.cameras.get(camera).ok()?;
        let gone =
            cuts.roofs.iter().filter(|(roof, fade)| *fade >= 0.5 && self.roofs.contains(**roof));
        let roofs: Vec<_> = gone.map(|(roof, _)| *roof).collect();
        (!(roofs.is_empty() && cuts.storeys.is_empty())).then_some(Removed {
            world: self,
            cuts,
            settings,
            roofs,
        })
    }

    fn group(&self, entity: Entity) -> CutGroup {
        self.parts.get(entity).ok().and_then(|(_, group, _)| group.copied()).unwrap_or_default()
    }

    fn origin(&self, entity: Entity) -> Option<Box3> {
        Some(Box3::new(self.parts.get(entity).ok()?.0.translation(), Vec3::ZERO))
    }

    /// The box of an entity's own mesh, or the place of its sprite.
    fn drawn_bounds(&self, entity: Entity) -> Option<Box3> {
        let is_sprite = || self.parts.get(entity).is_ok_and(|(.., is_sprite)| is_sprite);
        self.geometry.index.bounds(entity).or_else(|| self.origin(entity).filter(|_| is_sprite()))
    }

    fn lineage(&self, entity: Entity) -> impl Iterator<Item = Entity> {
        [entity].into_iter().chain(self.parents.iter_ancestors(entity))
    }

    fn family(&self, root: Entity) -> impl Iterator<Item = Entity> {
        [root].into_iter().chain(self.children.iter_descendants_depth_first(root))
    }

    /// The largest hierarchy round `part` that is small, is cut as `part` is, and has its origin in itself. `known` has
    /// the box of each hierarchy that has been measured, or `None` for one that is no actor.
    fn actor_of(
        &self,
        part: Entity,
        size: f32,
        known: &mut EntityHashMap<Option<Box3>>,
    ) -> Option<Actor> {
        let mut actor =
            Actor { root: part, bounds: self.drawn_bounds(part).or(self.origin(part))? };
        let group = self.group(part);
        for root in self.lineage(part) {
            let measure = || {
                let mut drawn =
                    self.family(root).filter_map(|it| Some((it, self.drawn_bounds(it)?)));
                drawn.try_fold(Box3::EMPTY, |all, (entity, bounds)| {
                    let is_small = all.union(bounds).size().max_element() < LARGEST_ACTOR * size;
                    (is_small && self.group(entity) == group).then(|| all.union(bounds))
                })
            };
            let Some(drawn) = *known.entry(root).or_insert_with(measure) else { break };
            let bounds = if drawn == Box3::EMPTY { actor.bounds } else { drawn };
            let is_near = |it: Box3| bounds.inflated(size).overlaps(it);
            if self.origin(root).is_some_and(is_near) && is_near(actor.bounds) {
                actor = Actor { root, bounds };
            }
        }
        Some(actor)
    }
}

/// The storeys and the roofs that are at least half gone for one camera.
struct Removed<'a, 'w, 's> {
    world: &'a Occupants<'w, 's>,
    cuts: &'a Cuts,
    settings: &'a SeeThrough,
    roofs: Vec<Entity>,
}

impl Removed<'_, '_, '_> {
    fn casts_shadow(&self, roof: Entity) -> bool {
        self.world.roofs.get(roof).is_ok_and(Roof::has_shadow)
    }

    /// If `part` goes with one of them, returns its actor and whether that still casts a shadow.
    fn takes(
        &self,
        part: Entity,
        known: &mut EntityHashMap<Option<Box3>>,
    ) -> Option<(Entity, bool)> {
        let world = self.world;
        let owner =
            world.lineage(part).find(|it| self.cuts.hero == Some(*it) || self.roofs.contains(it));
        if let Some(owner) = owner {
            return self.roofs.contains(&owner).then(|| (part, self.casts_shadow(owner)));
        }
        let actor = world.actor_of(part, self.cuts.size, known)?;
        let has_hero =
            self.cuts.hero.is_some_and(|hero| world.lineage(hero).any(|it| it == actor.root));
        Some((actor.root, self.is_over(actor.bounds).filter(|_| !has_hero)?))
    }

    /// If something with this box is on one of them, returns whether it still casts a shadow.
    fn is_over(&self, bounds: Box3) -> Option<bool> {
        let (middle, size) = (bounds.center(), self.cuts.size);
        // A lamp that is fixed to the ceiling belongs to the room under it.
        let feet = middle.with_y((bounds.min.y + SINKING * size).min(middle.y - 0.02 * size));
        let storeys = self.cuts.storeys.iter();
        let over = storeys.filter(|(it, _)| {
            it.removes(feet) && feet.y < it.bounds.max.y + OVER_ROOF * size / 2.0
        });
        if over.map(|(_, share)| share).sum::<f32>() >= 0.5 {
            return Some(self.settings.storey_shadows);
        }
        if self.roofs.is_empty() {
            return None;
        }
        let (from, depth) = (feet + Vec3::Y * 0.05 * size, OVER_ROOF * size);
        let roof_of = |mesh| self.world.group(mesh).roof.filter(|roof| self.roofs.contains(roof));
        let column = Box3 { min: from - Vec3::Y * depth, max: from };
        let below = self.world.geometry.meshes_in(&column.planes(), |it| roof_of(it).is_some());
        let is_floor =
            |mesh| crossings([mesh], from, Vec3::NEG_Y, depth).iter().any(|it| it.enters);
        Some(self.casts_shadow(roof_of(below.iter().find(|&mesh| is_floor(mesh))?.entity)?))
    }

    /// Boxes that hold whatever may be on one of them.
    fn reach(&self) -> impl Iterator<Item = Box3> {
        let (world, size) = (self.world, self.cuts.size);
        let roofs = self.roofs.iter().map(move |&roof| {
            world
                .family(roof)
                .filter_map(|it| world.drawn_bounds(it))
                .fold(Box3::EMPTY, Box3::union)
        });
        let all = roofs
            .filter(|&it| it != Box3::EMPTY)
            .chain(self.cuts.storeys.iter().map(|(it, _)| it.bounds));
        all.map(move |Box3 { min, max }| Box3 { min, max: max + Vec3::Y * OVER_ROOF * size })
    }
}

/// Lists what is gone with each camera's storeys and roofs.
pub(super) fn find(
    cameras: Query<(Entity, &mut CutEntities)>,
    placed: Query<
        (Entity, &GlobalTransform),
        Or<(With<WorldSprite>, With<PointLight>, With<SpotLight>)>,
    >,
    world: Occupants,
) {
    for (camera, mut gone) in cameras {
        gone.0.clear();
        let Some(removed) = world.removed(camera) else { continue };
        // The meshes of a roof fade by themselves, and the clip cuts those of the level.
        for &roof in &removed.roofs {
            let has_shadow = removed.casts_shadow(roof);
            let lamps = world
                .family(roof)
                .filter(|&it| placed.contains(it) && world.group(it).roof.is_none());
            gone.0.extend(
                lamps
                    .filter(|&it| removed.takes(it, &mut default()).is_some())
                    .map(|it| (it, has_shadow)),
            );
        }
        let is_clipped = |mesh: Entity| removed.roofs.is_empty() && world.group(mesh).has_storeys();
        let is_fading = |mesh| removed.cuts.fade_of(world.group(mesh)) > 0.0;
        let mut known = default();
        for reach in removed.reach() {
            let meshes = world.geometry.index.entities_in(&reach.planes());
            let others = placed.iter().filter(|(_, pose)| reach.contains(pose.translation()));
            for part in
                meshes.into_iter().filter(|&it| !is_clipped(it)).chain(others.map(|(it, _)| it))
            {
                if !(gone.contains(part) || is_fading(part))
                    && let Some((root, has_shadow)) = removed.takes(part, &mut known)
                {
                    let is_alike = |&it: &Entity| {
                        world.group(it) == world.group(part) || world.drawn_bounds(it).is_none()
                    };
                    gone.0.extend(world.family(root).filter(is_alike).map(|it| (it, has_shadow)));
                }
            }
        }
    }
}
