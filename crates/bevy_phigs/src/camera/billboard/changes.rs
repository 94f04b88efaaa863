//! Finding the few billboards that have changed among many that stand still.
//!
//! A `Changed` filter tests one entity at a time, and a billboard needs four such filters. Reading the change
//! ticks of a table as slices lets the compiler test many at once.

use bevy::{
    camera::primitives::Aabb,
    ecs::change_detection::{ContiguousRef, Tick},
    prelude::*,
};

use super::Billboard;

/// The number of billboards whose ticks are tested together.
const BLOCK: usize = 64;

/// The components that decide where a billboard stands.
pub(super) type Inputs<'a> = (
    Entity,
    Ref<'a, GlobalTransform>,
    Ref<'a, Billboard>,
    Option<Ref<'a, Aabb>>,
    Option<Ref<'a, Mesh3d>>,
);

/// Replaces `changed` with the billboards whose inputs have changed. Returns `false` if more than a sixteenth
/// of them have, as a filtered query is then quicker than visiting each by its entity.
pub(super) fn find(billboards: &Query<Inputs>, changed: &mut Vec<Entity>) -> bool {
    changed.clear();
    let Ok(tables) = billboards.contiguous_iter() else { return false };
    let limit = billboards.iter().len() / 16;
    for (entities, poses, settings, bounds, meshes) in tables {
        let now = poses.this_run_tick().get();
        let since_last_run = now.wrapping_sub(poses.last_run_tick().get());
        let is_new = |tick: &Tick| now.wrapping_sub(tick.get()) < since_last_run;
        let columns = [ticks(Some(poses)), ticks(Some(settings)), ticks(bounds), ticks(meshes)];

        for start in (0..entities.len()).step_by(BLOCK) {
            let rows = start..entities.len().min(start + BLOCK);
            let blocks = columns.iter().filter_map(|ticks| ticks.get(rows.clone()));
            // Unlike `any`, a fold has no branch to keep it from being vectorised.
            if !blocks.flatten().fold(false, |any, tick| any | is_new(tick)) {
                continue;
            }
            let has_changed =
                |&row: &usize| columns.iter().any(|it| it.get(row).is_some_and(is_new));
            changed.extend(rows.filter(has_changed).map(|row| entities[row]));
            if changed.len() > limit {
                return false;
            }
        }
    }
    true
}

/// A table that lacks the component has no ticks.
fn ticks<T>(column: Option<ContiguousRef<'_, T>>) -> &[Tick] {
    column.map_or(&[], |column| column.changed_ticks_slice())
}
