//! Finding the room that a target is in, and the walls between that and the viewer.

use bevy::prelude::*;

use super::{
    plan::{Plan, SHORTEST_WALL},
    search::Area,
};
use crate::see_through::clip::{Clip, Outline, cells::Cells};

// These lengths are shares of the target's size.
/// The height to which walls are cut.
const KNEE: f32 = 0.3;
/// Anything that is lower than this is furniture, and stays whole.
const FURNITURE: f32 = 1.15;
/// A wall counts as no higher than this.
const TALLEST: f32 = 4.0;

// These are counts of cells. Five cells make the target's size.
/// A room ends under a lintel, and at a gap that is less than twice one of these wide. They are tried in turn. The last is
/// for a passage that is narrower than a door.
const HALF_DOORS: [i32; 3] = [2, 4, 0];
/// No wall further than this from the room is cut.
const FURTHEST: f32 = 30.0;

/// Finds the room round the middle of a plan. Outdoors there is none. A projector moves level by `lean` as it rises by a unit towards the viewer.
pub(super) fn find(plan: &Plan, lean: Vec2) -> Area {
    let (stance, walls) = (plan.stance, plan.cells(|column| column.has_wall_or_lintel()));
    let mut free = Cells::with(plan.size, |cell| !walls.has(cell));
    let nearby = free.take_joined(free.nearest(plan.middle(), 2).as_slice(), 8);
    let (everywhere, mut outdoors) = (Cells::with(plan.size, |_| true), Vec::new());
    let closed = HALF_DOORS.into_iter().find_map(|margin| {
        let near_walls = walls.widened(margin);
        let seed = nearby.iter().copied().find(|&cell| !near_walls.has(cell))?;
        let joined =
            Cells::with(plan.size, |cell| !near_walls.has(cell)).take_joined(&[seed], u32::MAX);
        if !joined.iter().any(|&cell| walls.is_on_border(cell)) {
            return Some((Cells::new(plan.size, joined), margin));
        }
        outdoors.push((joined, margin));
        None
    });
    // Every cell counts as inside, so the walls stay down until the next room is known.
    let area = |clip, mut home: Cells, margin: i32, is_partial| {
        home.extend([plan.middle()]);
        let home = home.widened(margin + 2);
        let elsewhere = Cells::with(plan.size, |cell| !home.has(cell) && !walls.has(cell));
        Area::new(plan, clip, [everywhere.clone(), everywhere, elsewhere], is_partial)
    };
    let Some((room, margin)) = closed else {
        let (ground, margin) =
            outdoors.into_iter().max_by_key(|(_, margin)| *margin).unwrap_or_default();
        return area(None, Cells::new(plan.size, ground), margin, true);
    };

    let beside = room.widened(margin + 2);
    let top = beside.iter().map(|cell| plan.at(cell).top).fold(stance.feet.y, f32::max);
    let hidden = plan.grid.steps_of(lean) * (top.min(stance.up(TALLEST)) - stance.feet.y);
    // A wall that is seen nearly edge-on hides no more than the margin, and stays.
    let reach = hidden.map(|cells| match cells.abs() > 1.0 + margin as f32 {
        true => (cells.abs() + (margin + 4) as f32).min(FURTHEST).copysign(cells),
        false => 0.0,
    });
    let before = room.swept(reach.as_ivec2().min(IVec2::ZERO), reach.as_ivec2().max(IVec2::ZERO));
    let is_tall = |cell| plan.at(cell).top > stance.up(FURNITURE);
    let tall =
        Cells::new(plan.size, before.iter().filter(|&it| is_tall(it))).long_pieces(SHORTEST_WALL);
    // The panelling on a wall goes with it, and a barrel that stands against it does not.
    let beside = tall.widened(1);
    let furniture = Cells::with(plan.size, |it| {
        plan.at(it).top > stance.up(KNEE) && !is_tall(it) && !beside.has(it)
    });
    let furniture = furniture.widened(1);
    let cut = beside.iter().filter(|&it| tall.has(it) || before.has(it) && !furniture.has(it));
    let cut = Cells::new(plan.size, cut);
    let clip = Outline::covering(plan.grid, &cut).filter(|_| reach != Vec2::ZERO).map(|outline| {
        let top = cut.iter().map(|cell| plan.at(cell).top).fold(top, f32::max);
        Clip::new(stance.up(KNEE), top, Some(outline), stance.size)
    });
    area(clip, room, margin, false)
}
