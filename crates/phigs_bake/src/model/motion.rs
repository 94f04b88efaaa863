//! What an animation does as a whole: whether it carries the model along, and whether it loops.

use phigs_view::glam::*;

use super::{Clip, Pose};
use crate::Model;

// These four are shares of the model's size.
/// A node that is no higher than this above the model's lowest point is on the ground.
const GROUND: f32 = 0.1;
/// Hips may sway this far from their steady course, and end this much higher or lower than they began.
const SWAY: f32 = 0.05;
/// A root that moves less than this is still.
const STILL: f32 = 0.002;
/// Two poses that differ by less than this are the same.
const SAME_POSE: f32 = 0.01;
/// How many moments are looked at to tell whether a root moves.
const SAMPLES: u8 = 16;
/// Some exporters end a loop one key before it returns to its first pose. This is that time, in seconds.
const KEY_INTERVAL: f32 = 1.0 / 24.0;

/// The node whose movement over the ground carries the model along.
#[derive(Clone, Copy)]
pub(crate) struct RootMotion {
    node: usize,
    /// Where it is to be kept.
    home: Vec3,
    start: Vec3,
    /// From there to where it ends.
    pub travel: Vec3,
    /// How far it may stray from `home`.
    sway: f32,
}

/// What is needed of a model to judge its animations.
pub(crate) struct Motion<'a> {
    model: &'a Model,
    rest: Pose,
    bottom: f32,
    size: f32,
    /// The nodes that move most of the vertices, from the top of the hierarchy down.
    main_nodes: Vec<usize>,
}

impl<'a> Motion<'a> {
    pub fn new(model: &'a Model) -> Self {
        let (skeleton, [min, max]) = (&model.skeleton, model.bounds(None).unwrap_or_default());
        let rest = skeleton.pose(None);
        let mut vertices = vec![0; rest.world.len()];
        for (node, shape) in model.instances() {
            for joint in shape.main_joints() {
                vertices[joint.and_then(|joint| skeleton.joint(node, joint)).unwrap_or(node)] += 1;
            }
        }
        let all: usize = vertices.iter().sum();
        for (node, parent) in skeleton.hierarchy().rev() {
            parent.into_iter().for_each(|parent| vertices[parent] += vertices[node]);
        }
        let nodes = skeleton.hierarchy().map(|(node, _)| node);
        let main_nodes = nodes.filter(|&node| vertices[node] * 2 > all).collect();
        Self { model, rest, bottom: min.y, size: (max - min).max_element(), main_nodes }
    }

    /// A root on the ground is there only to carry the model, so all its movement counts. Hips also
    /// sway, sit and fall, so they count only if they take the whole model to another place, and end at the
    /// height where they began.
    pub fn root(&self, clip: &Clip) -> Option<RootMotion> {
        let mut moved = self.main_nodes.iter().copied().filter(|&node| clip.translates(node));
        moved.find_map(|node| {
            let at = |share: f32| {
                let pose = self.model.skeleton.pose(Some((clip, clip.seconds * share)));
                Vec3::from(pose.world[node].translation)
            };
            let (rest, start) = (Vec3::from(self.rest.world[node].translation), at(0.0));
            let (travel, sway) = (at(1.0) - start, SWAY * self.size);
            let is_far = |offset: Vec3| offset.xz().length() > STILL * self.size;
            let motion = RootMotion { node, home: start, start, travel: travel.with_y(0.0), sway };
            if rest.y - self.bottom > GROUND * self.size {
                let travels = is_far(travel) && travel.y.abs() < sway;
                return (travels && self.takes_everything(clip, motion.travel)).then_some(motion);
            }
            let mut samples = (1..=SAMPLES).map(|step| at(f32::from(step) / f32::from(SAMPLES)));
            let moves = samples.any(|place| is_far(place - start));
            moves.then_some(RootMotion { home: rest, sway: 0.0, ..motion })
        })
    }

    /// Whether every vertex ends at least half of `travel` from where it began.
    fn takes_everything(&self, clip: &Clip, travel: Vec3) -> bool {
        let [first, last] = [0.0, clip.seconds].map(|time| pose(self.model, clip, time, None));
        let mut pairs = self.model.points(&first).zip(self.model.points(&last));
        pairs.all(|(from, to)| (to - from).dot(travel) >= travel.length_squared() / 2.0)
    }

    /// Whether the animation ends in its first pose, or one ordinary key before that.
    pub fn loops(&self, clip: &Clip, root: Option<RootMotion>) -> bool {
        let step = KEY_INTERVAL.min(clip.seconds / 8.0);
        let [first, second, last_but_one, last] = [0.0, step, clip.seconds - step, clip.seconds]
            .map(|time| {
                let pose = pose(self.model, clip, time, root);
                self.model.points(&pose).collect::<Vec<_>>()
            });
        let gap = |a: &[Vec3], b: &[Vec3]| {
            a.iter().zip(b).map(|(a, b)| a.distance(*b)).fold(0.0, f32::max)
        };
        let ordinary = gap(&first, &second).min(gap(&last_but_one, &last));
        gap(&first, &last) <= (SAME_POSE * self.size).max(1.5 * ordinary)
    }
}

/// The pose at a time in a clip, with the movement of `root` over the ground taken out.
pub(crate) fn pose(model: &Model, clip: &Clip, seconds: f32, root: Option<RootMotion>) -> Pose {
    let mut pose = model.skeleton.pose(Some((clip, seconds)));
    if let Some(RootMotion { node, home, start, travel, sway }) = root {
        let place = Vec3::from(pose.world[node].translation);
        let steady = start + travel * (seconds / clip.seconds.max(f32::MIN_POSITIVE));
        let kept = (place - steady).with_y(0.0).clamp_length_max(sway.max(0.0));
        let shift = Vec3A::from((home - place).with_y(0.0) + kept);
        pose.world.iter_mut().for_each(|node| node.translation += shift);
    }
    pose
}
