//! Easing cuts in and out.

use bevy::prelude::*;

/// How far each of some things has faded or opened.
#[derive(Clone)]
pub(super) struct Fades<T = Entity>(Vec<(T, f32)>);

impl<T> Default for Fades<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T: Clone + PartialEq> Fades<T> {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Each thing with its eased progress, from 0 to 1. The newest comes last.
    pub fn iter(&self) -> impl Iterator<Item = (&T, f32)> {
        self.0.iter().map(|(it, progress)| (it, EaseFunction::SmoothStep.sample_clamped(*progress)))
    }

    pub fn of(&self, thing: T) -> f32 {
        self.iter().find(|(known, _)| **known == thing).map_or(0.0, |(_, progress)| progress)
    }

    /// Lets `new` go on from where the first thing that `is_alike` has got to, and forgets that thing.
    pub fn replace(&mut self, new: &T, is_alike: impl Fn(&T) -> bool) {
        if self.0.iter().all(|(known, _)| known != new)
            && let Some((known, _)) = self.0.iter_mut().find(|(known, _)| is_alike(known))
        {
            *known = new.clone();
        }
    }

    /// Moves the `wanted` things towards 1 by `step`. The others move towards 0, and are dropped there.
    pub fn advance(&mut self, wanted: &[T], step: f32) {
        for thing in wanted {
            if self.0.iter().all(|(known, _)| known != thing) {
                self.0.push((thing.clone(), 0.0));
            }
        }
        self.0.retain_mut(|(thing, progress)| {
            let is_wanted = wanted.contains(thing);
            *progress = (*progress + if is_wanted { step } else { -step }).clamp(0.0, 1.0);
            is_wanted || *progress > 0.0
        });
    }

    /// Drops the oldest thing. Returns `false` if there is none.
    pub fn drop_oldest(&mut self) -> bool {
        self.0.drain(..self.0.len().min(1)).count() > 0
    }
}
