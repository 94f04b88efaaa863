//! Where a [`Follow`]'s targets are, and how much of that is their own motion.

use bevy::{ecs::entity::MapEntities, prelude::*};

use super::Follow;
use crate::rigs::cue::Places;

/// One target in one frame.
#[derive(Clone, Copy, Debug, Reflect, MapEntities)]
pub(super) struct Sighting {
    #[entities]
    target: Entity,
    weight: f32,
    /// `None` if it is gone, or has no weight.
    at: Option<Vec3>,
}

/// All the targets in one frame.
pub(super) struct Group {
    /// Their weighted mean, with the aim added.
    pub center: Vec3,
    /// The weighted mean of the steps of those that were there in the last frame too. A change of
    /// targets moves `center` as well, but is no motion: it neither teleports nor sets a heading.
    pub moved: Vec3,
    /// Whether the targets or their weights are others than in the last frame.
    pub changed: bool,
    /// The forward direction of the first, in x and z.
    pub forward: Option<Vec2>,
}

pub(super) fn weighted(targets: &[Entity], weights: &[f32]) -> impl Iterator<Item = (Entity, f32)> {
    targets.iter().copied().zip(weights.iter().copied().chain(std::iter::repeat(1.0)))
}

impl Follow {
    /// Looks for the targets. `None` if there is none to follow.
    pub(super) fn sight(&mut self, places: &Places) -> Option<Group> {
        let (mut sum, mut steps, mut forward) = (Vec4::ZERO, Vec4::ZERO, None);
        let mut changed = self.sightings.len() != self.targets.len();
        self.sightings.truncate(self.targets.len());
        for (index, (target, weight)) in weighted(&self.targets, &self.weights).enumerate() {
            let pose = places.of(target).filter(|_| weight > 0.0);
            let now = Sighting { target, weight, at: pose.map(|pose| pose.translation.into()) };
            if index == self.sightings.len() {
                self.sightings.push(Sighting { at: None, ..now });
            }
            let last = std::mem::replace(&mut self.sightings[index], now);
            let before = last.at.filter(|_| last.target == target);
            changed |= last.weight != weight || before.is_some() != now.at.is_some();
            let (Some(at), Some(pose)) = (now.at, pose) else { continue };
            forward = forward.or((-pose.matrix3.z_axis.xz()).try_normalize());
            sum += at.extend(1.0) * weight;
            steps += before.map_or(Vec4::ZERO, |before| (at - before).extend(1.0) * weight);
        }
        let center = sum.xyz() / sum.w + self.aim;
        let moved = if steps.w > 0.0 { steps.xyz() / steps.w } else { Vec3::ZERO };
        center.is_finite().then_some(Group { center, moved, changed, forward })
    }

    /// Where its target is, if it has found exactly one.
    pub(in crate::rigs) fn single_target(&self) -> Option<Vec3> {
        let mut found = self.sightings.iter().filter_map(|seen| seen.at);
        found.next().filter(|_| found.next().is_none())
    }

    /// Each target that was found, with the aim added, as an offset from `center`.
    pub(super) fn offsets(&self, center: Vec3) -> impl Iterator<Item = Vec3> + Clone {
        self.sightings.iter().filter_map(move |seen| Some(seen.at? + self.aim - center))
    }
}
