//! Where a [`Follow`]'s targets are, and how much of that is their own motion.

use bevy::{ecs::entity::MapEntities, prelude::*};

use super::Follow;
use crate::rigs::common::parent_space::ParentSpace;

/// One target in one frame.
#[derive(Clone, Copy, Debug, Reflect, MapEntities)]
#[type_path = "bevy_phigs::rigs::follow::targets"]
#[type_name = "Sighting"]
pub(super) struct TargetSample {
    #[entities]
    target: Entity,
    weight: f32,
    /// The target's position. It is `None` if the target has been despawned, or has no weight.
    at: Option<Vec3>,
}

/// All the targets in one frame.
pub(super) struct TargetGroup {
    /// The weighted mean of the targets' positions, with the aim added.
    pub center: Vec3,
    /// The weighted mean of the steps of the targets that existed in the last frame too. A change
    /// of targets also moves `center`, but must not count as a teleport or set a heading.
    pub moved: Vec3,
    /// Whether the targets or their weights are others than in the last frame.
    pub changed: bool,
    /// The forward direction of the first target, in x and z.
    pub forward: Option<Vec2>,
}

pub(super) fn weighted(targets: &[Entity], weights: &[f32]) -> impl Iterator<Item = (Entity, f32)> {
    targets.iter().copied().zip(weights.iter().copied().chain(std::iter::repeat(1.0)))
}

impl Follow {
    /// Reads the targets' positions. Returns `None` if there is no target to follow.
    pub(super) fn sample_targets(&mut self, places: &ParentSpace) -> Option<TargetGroup> {
        let (mut sum, mut steps, mut forward) = (Vec4::ZERO, Vec4::ZERO, None);
        let mut changed = self.sightings.len() != self.targets.len();
        self.sightings.truncate(self.targets.len());
        for (index, (target, weight)) in weighted(&self.targets, &self.weights).enumerate() {
            let pose = places.of(target).filter(|_| weight > 0.0);
            let now = TargetSample { target, weight, at: pose.map(|pose| pose.translation.into()) };
            if index == self.sightings.len() {
                self.sightings.push(TargetSample { at: None, ..now });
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
        center.is_finite().then_some(TargetGroup { center, moved, changed, forward })
    }

    /// The target's position, if the rig has found exactly one, and whether pixel art keeps it still on screen.
    pub(crate) fn single_target(&self) -> Option<(Vec3, bool)> {
        let mut found = self.sightings.iter().filter_map(|seen| seen.at);
        found.next().filter(|_| found.next().is_none()).map(|at| (at, !self.smooth_scrolling))
    }

    /// Each target that was found, with the aim added, as an offset from `center`.
    pub(super) fn offsets(&self, center: Vec3) -> impl Iterator<Item = Vec3> + Clone {
        self.sightings.iter().filter_map(move |seen| Some(seen.at? + self.aim - center))
    }
}
