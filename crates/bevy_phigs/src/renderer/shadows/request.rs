//! The shadow cascades that would suit one camera. Distances run from its eye, along its forward axis.

use bevy::{camera::CameraProjection, light::CascadeShadowConfig, prelude::*};
use smallvec::SmallVec;

use super::depths::{Depths, union};
use crate::camera::lens::{HEADROOM, Lens, REACH_IN_DIAGONALS, USUAL_DISTANCE_IN_HEIGHTS};

/// From this many window diagonals away, a perspective view is shadowed like a parallel one.
const TELEPHOTO: f32 = 4.0;
/// Bevy's bounds suit a subject up to this far away. Beyond it they grow in proportion.
const USUAL_SUBJECT: f32 = 25.0;

/// The far distance of each cascade of a light, and the share of that distance by which the next overlaps it.
#[derive(Clone, PartialEq)]
pub(super) struct CascadeBounds {
    pub far: SmallVec<[f32; 4]>,
    pub overlap: f32,
}

impl CascadeBounds {
    pub fn of(config: &CascadeShadowConfig) -> Self {
        Self { far: SmallVec::from_slice(&config.bounds), overlap: config.overlap_proportion }
    }

    /// The furthest `count` cascades.
    pub fn last(&self, count: usize) -> Self {
        Self { far: SmallVec::from_slice(&self.far[self.far.len() - count..]), ..*self }
    }

    /// The same cascades for an eye that stands `shift` further back. The first overlap keeps its length.
    pub fn shifted(mut self, shift: f32) -> Self {
        self.overlap *= self.far.first().map_or(1.0, |first| first / (first + shift));
        self.far.iter_mut().for_each(|far| *far += shift);
        self
    }

    /// The part of `range` that each cascade has to hold. The last one goes on to the range's end.
    pub fn slices(&self, [mut start, end]: [f32; 2]) -> impl Iterator<Item = [f32; 2]> {
        self.far.iter().enumerate().map(move |(index, &far)| {
            let slice = [start, if index + 1 == self.far.len() { end } else { far.min(end) }];
            start = start.max(far * (1.0 - self.overlap));
            slice
        })
    }
}

pub(super) struct CascadeRequest {
    /// The four cascades that take the place of Bevy's default ones.
    pub plan: CascadeBounds,
    /// The range of distances to shadow: with `plan`, with another camera's bounds, and with a single cascade.
    pub own: [f32; 2],
    pub shared: [f32; 2],
    pub single: [f32; 2],
    /// How far before the eye Bevy's default camera would stand, to show the subject as large.
    pub shift: f32,
    /// The distance of the nearest thing that needs shadows.
    nearest: f32,
    /// Whether the view is parallel or nearly so.
    pub is_boxlike: bool,
}

impl CascadeRequest {
    /// `depths` measures what the camera shows. It is given the range that level ground through the subject covers.
    pub fn new(
        lens: &Lens,
        pose: &GlobalTransform,
        stock: &CascadeBounds,
        depths: impl FnOnce([f32; 2]) -> Option<Depths>,
    ) -> Self {
        let (mut subject, half) = (lens.subject(), lens.half_window());
        let diagonal = 2.0 * half.length();
        let shift_for = |subject: f32| (subject - lens.height * USUAL_DISTANCE_IN_HEIGHTS).max(0.0);
        if lens.volume.perspective && subject < TELEPHOTO * diagonal {
            let mut plan = stock.clone();
            plan.far.iter_mut().for_each(|far| *far *= (subject / USUAL_SUBJECT).max(1.0));
            let own = [lens.volume.near, plan.far[3].min(lens.volume.far())];
            let shift = shift_for(subject);
            return Self {
                plan,
                own,
                shared: own,
                single: own,
                shift,
                nearest: 0.0,
                is_boxlike: false,
            };
        }

        // How far level ground through the window's centre comes forward at the picture's edge.
        let up = pose.affine().matrix3.row(1).abs();
        let reach = REACH_IN_DIAGONALS * diagonal;
        let ground = (half.dot(vec2(up.x, up.y)) / up.z).min(reach);
        let (before, behind) = (ground + diagonal / 4.0, ground + diagonal / 8.0);
        let depths = depths([subject - before, subject + behind]);
        if let Some(Depths { all: [first, last], is_at_subject: false, .. }) = depths {
            // The window is not where the scene is, as in a view that was placed by its eye.
            let step = diagonal / 8.0;
            subject = (first.midpoint(last).min(first + before) / step).ceil().max(1.0) * step;
        }
        let (near, far) = ((subject - before).max(subject / 100.0), subject + behind);
        let (all, small) = (depths.map(|it| it.all), depths.and_then(|it| it.small));
        let within = |[from, to]: [f32; 2]| [from.max(0.0), to.min(lens.volume.far())];
        let holding = |range, other| within(widened(range, other, diagonal / 4.0));
        let own = holding([subject - reach - HEADROOM, far.max(subject + reach) + HEADROOM], all);
        // One cascade never gets longer than Bevy's own for the sake of something far from the subject.
        let longest = stock.far[3];
        let small = small.map(|[from, to]| [from.max(far - longest), to.min(near + longest)]);
        let end = own[1].max(far.next_up());
        Self {
            plan: CascadeBounds {
                far: [near, near.midpoint(far), far, end].into(),
                overlap: (far - near) / far / 20.0,
            },
            own,
            shared: holding([near - diagonal, far + diagonal], all),
            single: holding([near, far + diagonal / 8.0], small),
            shift: shift_for(subject),
            nearest: holding([near, far], all)[0],
            is_boxlike: true,
        }
    }

    /// The range of distances to shadow with a game's own cascades. What is nearer than the place that they
    /// count from is in the picture too, so the first cascade takes it in.
    pub fn range_for(&self, config: &CascadeShadowConfig) -> [f32; 2] {
        let start = config.minimum_distance;
        let end = config.bounds.last().map_or(start, |last| last + self.shift);
        [self.nearest.min(start + self.shift).max(start), end]
    }
}

/// Widens `range` to hold `other`. Each end moves by `step` times a power of two, so that a cascade seldom
/// changes its size while things move.
fn widened(range: [f32; 2], other: Option<[f32; 2]>, step: f32) -> [f32; 2] {
    let [from, to] = union(range, other.unwrap_or(range));
    let rounded = |extra: f32| match extra {
        ..=0.0 => 0.0,
        _ => step * (extra / step).log2().ceil().max(0.0).exp2(),
    };
    [range[0] - rounded(range[0] - from), range[1] + rounded(to - range[1])]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_range_grows_by_a_power_of_two_steps_and_only_if_it_must() {
        assert_eq!(widened([10.0, 20.0], Some([12.0, 20.0]), 2.0), [10.0, 20.0]);
        assert_eq!(widened([10.0, 20.0], Some([9.9, 25.0]), 2.0), [8.0, 28.0]);
    }
}
