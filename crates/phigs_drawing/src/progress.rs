//! Watching a drawing's progress from another thread.

use std::sync::{
    Arc,
    atomic::{AtomicU32, Ordering},
};

/// How far a drawing has got. Give a clone to [`Scene::with_progress`](crate::Scene::with_progress)
/// and read this one from another thread.
#[derive(Clone, Debug, Default)]
pub struct Progress(Arc<AtomicU32>);

impl Progress {
    /// The share that is done, from 0 to 1. It never goes back.
    #[must_use]
    pub fn fraction(&self) -> f32 {
        f32::from_bits(self.0.load(Ordering::Relaxed))
    }
}

/// A stretch of a [`Progress`] for one stage to fill.
#[derive(Clone, Copy)]
pub(crate) struct Stage<'a> {
    progress: &'a Progress,
    start: f32,
    length: f32,
}

impl<'a> Stage<'a> {
    pub fn whole(progress: &'a Progress) -> Self {
        Self { progress, start: 0.0, length: 1.0 }
    }

    /// The part of this stage between two shares of it, each from 0 to 1.
    pub fn part(self, from: f32, to: f32) -> Self {
        Self { start: self.start + self.length * from, length: self.length * (to - from), ..self }
    }

    /// Reports that this share of the stage is done.
    pub fn reach(self, share: f32) {
        // Positive floats sort as their bits do.
        let fraction = (self.start + self.length * share).min(1.0);
        self.progress.0.fetch_max(fraction.to_bits(), Ordering::Relaxed);
    }

    /// Works through `items` on every core, and keeps the results in order. Neighbouring items share
    /// a clone of `each`, and so any state that it has.
    pub fn map<T: Sync, R: Send>(
        self,
        items: &[T],
        each: impl FnMut(&T, &mut Vec<R>) + Clone + Sync,
    ) -> Vec<R> {
        use rayon::prelude::*;
        let done = AtomicU32::new(0);
        let chunk = |chunk: &[T]| {
            let (mut results, mut each) = (Vec::new(), each.clone());
            chunk.iter().for_each(|item| each(item, &mut results));
            let count = chunk.len() as u32;
            self.reach(
                (done.fetch_add(count, Ordering::Relaxed) + count) as f32 / items.len() as f32,
            );
            results
        };
        let results = items.par_chunks(128).flat_map_iter(chunk).collect();
        self.reach(1.0);
        results
    }
}
