//! Watching and cancelling a bake from another thread.

use std::sync::{
    Arc,
    atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed},
};

use crate::BakeError;

/// How far a bake has got. Give a clone to [`Bake::with_progress`](crate::Bake::with_progress), and
/// use this one from another thread.
#[derive(Clone, Debug, Default)]
pub struct Progress(Arc<Counts>);

#[derive(Debug, Default)]
struct Counts {
    done: AtomicUsize,
    total: AtomicUsize,
    is_cancelled: AtomicBool,
}

impl Progress {
    /// The share of the frames that have been drawn, from 0 to 1.
    #[must_use]
    pub fn fraction(&self) -> f32 {
        (self.0.done.load(Relaxed) as f32 / self.0.total.load(Relaxed).max(1) as f32).min(1.0)
    }

    /// Stops the bake at its next frame. Sheets that it has finished stay.
    pub fn cancel(&self) {
        self.0.is_cancelled.store(true, Relaxed);
    }

    pub(crate) fn start(&self, total: usize) {
        self.0.done.store(0, Relaxed);
        self.0.total.store(total, Relaxed);
    }

    pub(crate) fn advance(&self, frames: usize) {
        self.0.done.fetch_add(frames, Relaxed);
    }

    pub(crate) fn check(&self) -> Result<(), BakeError> {
        if self.0.is_cancelled.load(Relaxed) { Err(BakeError::Cancelled) } else { Ok(()) }
    }
}
