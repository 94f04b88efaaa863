//! Searching the level's triangles for a building or a room, in the background and only when the last answer is out of date.

use std::{
    hash::{BuildHasher, Hash, Hasher},
    sync::Arc,
};

use bevy::{
    platform::hash::FixedHasher,
    prelude::*,
    tasks::{AsyncComputeTaskPool, Task, futures::check_ready},
};

use super::plan::{CELL, Plan, Stance};
use crate::{
    geometry::{bounds::Box3, detached::Detached},
    see_through::clip::{
        Clip,
        cells::{Cells, Grid},
    },
};

/// The level is compared with what was searched this often, in seconds.
const CHECK_PERIOD: f32 = 0.25;
/// A floor that is higher or lower by this share of the target's size may be another storey. A target that sways on
/// one stair stays within it.
const STEP: f32 = 0.3;

/// What a search has found round a target.
pub(super) struct Area {
    pub clip: Option<Clip>,
    grid: Grid,
    /// The clip begins when the target is on one of these cells.
    inside: Cells,
    /// The clip ends when the target is on none of these cells.
    around: Cells,
    /// These cells belong to something else, which needs a search of its own.
    elsewhere: Cells,
    /// Whether what was found goes on beyond the grid.
    pub is_partial: bool,
}

impl Area {
    pub fn new(plan: &Plan, clip: Option<Clip>, cells: [Cells; 3], is_partial: bool) -> Self {
        let [inside, around, elsewhere] = cells;
        Self { clip, grid: plan.grid, inside, around, elsewhere, is_partial }
    }

    /// An area whose clip holds wherever the target is.
    pub fn endless(clip: Clip) -> Self {
        let (grid, all) =
            (Grid { origin: Vec2::ZERO, axis: Vec2::ZERO }, Cells::with(IVec2::ONE, |_| true));
        Self {
            clip: Some(clip),
            grid,
            inside: all.clone(),
            around: all,
            elsewhere: default(),
            is_partial: false,
        }
    }
}

/// An [`Area`], with what it was found from.
struct Answer<K> {
    area: Area,
    clip: Option<Arc<Clip>>,
    stance: Stance,
    key: K,
    /// The part of the level that it depends on, and the [`fingerprint`] of that.
    bounds: Box3,
    fingerprint: u64,
}

/// The latest answer to one kind of search. `K` is whatever else the answer depends on.
pub(super) struct Search<K> {
    answer: Option<Answer<K>>,
    task: Option<Task<Answer<K>>>,
    is_inside: bool,
    seconds_unchecked: f32,
}

impl<K> Default for Search<K> {
    fn default() -> Self {
        Self { answer: None, task: None, is_inside: false, seconds_unchecked: 0.0 }
    }
}

impl<K: Send + 'static> Search<K> {
    /// Where the target stood for the last answer, and that answer's key.
    pub fn last(&self) -> Option<(Stance, &K)> {
        self.answer.as_ref().map(|answer| (answer.stance, &answer.key))
    }

    /// Whether the target has gone where the last answer does not hold.
    pub fn has_left(&self, now: Stance) -> bool {
        self.answer.as_ref().is_none_or(|Answer { area, stance, .. }| {
            let (cell, size) = (area.grid.cell_of(now.feet), area.around.size());
            let is_far =
                (2 * cell.clamp(-size, 2 * size) - size).abs().max_element() > size.x / 2 + 1;
            (now.feet.y - stance.feet.y).abs() > STEP * stance.size
                || !(0.5..2.0).contains(&(now.size / stance.size))
                || area.elsewhere.has(cell)
                || is_far && (area.is_partial || !area.around.has(cell))
        })
    }

    /// Whether the level has changed. It looks only now and then, at the `meshes` in a box.
    pub fn has_changed(&mut self, seconds: f32, meshes: impl Fn(Box3) -> Vec<Detached>) -> bool {
        self.seconds_unchecked += seconds;
        if self.seconds_unchecked < CHECK_PERIOD || self.task.is_some() {
            return false;
        }
        self.seconds_unchecked = 0.0;
        self.answer.as_ref().is_some_and(|Answer { bounds, stance, fingerprint: known, .. }| {
            fingerprint(&meshes(*bounds), *bounds, stance.size) != *known
        })
    }

    /// Starts a search among the `meshes` in `within`, unless one is under way. With `is_at_once` it ends before this returns.
    pub fn start(
        &mut self,
        (stance, key, within): (Stance, K, Box3),
        meshes: impl Fn(Box3) -> Vec<Detached>,
        is_at_once: bool,
        find: impl FnOnce(&[Detached]) -> Area + Send + 'static,
    ) {
        if self.task.is_some() {
            return;
        }
        let meshes = meshes(within);
        let search = move || {
            let mut area = find(&meshes);
            let clip = area.clip.take().map(Arc::new);
            let near = Box3::new(stance.feet, Vec3::splat(32.0 * CELL * stance.size));
            let Box3 { min, max } = clip.as_ref().map_or(near, |clip| clip.bounds.union(near));
            let bounds = Box3 { min: min.max(within.min), max: max.min(within.max) };
            let fingerprint = fingerprint(&meshes, bounds, stance.size);
            Answer { area, clip, stance, key, bounds, fingerprint }
        };
        match AsyncComputeTaskPool::try_get().filter(|_| !is_at_once) {
            Some(pool) => self.task = Some(pool.spawn(async move { search() })),
            None => self.answer = Some(search()),
        }
    }

    /// The clip for a target whose feet are here.
    pub fn clip_at(&mut self, feet: Vec3) -> Option<Arc<Clip>> {
        if let Some(answer) = self.task.as_mut().and_then(check_ready) {
            (self.answer, self.task) = (Some(answer), None);
        }
        let Answer { area, clip, .. } = self.answer.as_ref()?;
        let cells = if self.is_inside { &area.around } else { &area.inside };
        self.is_inside = clip.is_some() && cells.has(area.grid.cell_of(feet));
        clip.clone().filter(|_| self.is_inside)
    }

    pub fn is_inside(&self) -> bool {
        self.is_inside
    }
}

/// A number that changes when a mesh in a box comes, goes or changes. Those that are smaller than the target may move
/// freely, as they are mostly actors.
fn fingerprint(meshes: &[Detached], bounds: Box3, size: f32) -> u64 {
    let hashes = meshes.iter().filter(|mesh| mesh.bounds.overlaps(bounds)).map(|mesh| {
        let mut hasher = FixedHasher.build_hasher();
        mesh.hash_shape(&mut hasher);
        if mesh.bounds.size().max_element() > 1.1 * size {
            [mesh.bounds.min, mesh.bounds.max]
                .map(|it| it.to_array().map(f32::to_bits))
                .hash(&mut hasher);
        }
        hasher.finish()
    });
    hashes.fold(0, u64::wrapping_add)
}
