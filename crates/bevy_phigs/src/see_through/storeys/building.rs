//! Finding the building that a target is in, and the height at which to take off its upper storeys.

use bevy::prelude::*;

use super::{
    plan::{HEADROOM, Plan, SHORTEST_WALL},
    search::Area,
};
use crate::see_through::clip::{
    Clip, Outline,
    cells::{Cells, SIDES, cells_between},
};

// These are counts of cells. Five cells make the target's size.
/// An uncovered hole of up to this area, such as a stairwell, counts as covered.
const LARGEST_HOLE: usize = 300;
/// Less covered floor than this is an arch or a porch, and no building.
const SMALLEST_FLOOR: usize = 75;
/// The widest strip between two doors that face each other.
const WIDEST_DOOR: i32 = 35;
/// Whatever is over the ground this near to the walls belongs to the building.
const EAVES: i32 = 2;
/// A porch or a balcony belongs to it too, if it ends within this distance.
const LONGEST_PORCH: i32 = 13;
/// A ceiling has to be over all the cells this near to one cell. So a lintel or a beam is none.
const CEILING_RADIUS: i32 = 2;
/// A ceiling that is too low to stand under counts only within this distance. It is the floor that stairs lead to.
const STAIRS: i32 = 15;
/// The target has left once it is this far outside the walls.
const THRESHOLD: i32 = 2;
/// The lowest ceiling that is over this share of the floor is the storey's. A gallery is one, and a flight of stairs is not.
const GALLERY: f32 = 0.12;

/// Finds the building round the middle of a plan.
pub(super) fn find(plan: &Plan) -> Area {
    let covered = covered(plan);
    let walls = walls(plan);
    let (indoors, is_vast) = indoors(&covered, &walls);
    // A building goes on through its inner walls, but not along a garden wall.
    let beside_rooms = indoors.widened(2);
    let mut others =
        Cells::with(plan.size, |it| indoors.has(it) || walls.has(it) && beside_rooms.has(it));
    let seed = indoors.nearest(plan.middle(), 4);
    let own = others.take_joined(seed.as_slice(), u32::MAX);
    let is_partial = is_vast || own.iter().any(|&cell| others.is_on_border(cell));
    let own = Cells::new(plan.size, own);
    let inside = Cells::with(plan.size, |cell| own.has(cell) && indoors.has(cell));

    let clip = height(plan, &inside, &walls).map(|height| {
        let cells = with_eaves(&own, &others, &covered);
        let top = cells.iter().map(|cell| plan.at(cell).top).fold(height, f32::max);
        Clip::new(height, top, Outline::covering(plan.grid, &cells), plan.stance.size)
    });
    let elsewhere = Cells::with(plan.size, |cell| indoors.has(cell) && !own.has(cell));
    Area::new(plan, clip, [inside, own.widened(THRESHOLD), elsewhere], is_partial)
}

/// The ground that has something over it, with its small holes filled.
fn covered(plan: &Plan) -> Cells {
    let headroom = plan.stance.up(HEADROOM);
    let mut covered = plan.cells(|column| column.top > headroom);
    for hole in plan.cells(|column| column.top <= headroom).into_pieces() {
        if hole.len() <= LARGEST_HOLE && !hole.iter().any(|&cell| covered.is_on_border(cell)) {
            covered.extend(hole);
        }
    }
    covered
}

fn walls(plan: &Plan) -> Cells {
    plan.cells(|column| column.has_wall()).long_pieces(SHORTEST_WALL)
}

/// The covered ground that has a wall before the open sky in at least three of four directions. That under eaves or
/// trees has not. The grid's border counts as one wall.
///
/// The flag says that the middle is covered right up to the border in several directions, so that its walls may be beyond.
fn indoors(covered: &Cells, walls: &Cells) -> (Cells, bool) {
    let size = covered.size();
    let is_floor = |cell| covered.has(cell) && !walls.has(cell);
    let beyond = |start: IVec2, side: IVec2| {
        (1..).map(move |i| start + side * i).take_while(move |&it| is_floor(it))
    };
    let facing =
        SIDES.map(|side| Cells::new(size, walls.iter().flat_map(|wall| beyond(wall, side))));
    let unending = SIDES.map(|side| {
        let first = (size - 1) * (-side).max(IVec2::ZERO) - side;
        Cells::new(size, (0..size.x).flat_map(|i| beyond(first + side.perp().abs() * i, side)))
    });
    let count = |sets: &[Cells; 4], cell| sets.iter().filter(|set| set.has(cell)).count();
    let mut indoors = Cells::with(size, |it| {
        is_floor(it) && count(&facing, it) + count(&unending, it).min(1) >= 3
    });
    // The strip from one door to another that faces it has only two walls.
    let mut strips = Vec::new();
    for (cell, side) in indoors.iter().flat_map(|cell| [(cell, IVec2::X), (cell, IVec2::Y)]) {
        let is_gap =
            |&steps: &i32| is_floor(cell + side * steps) && !indoors.has(cell + side * steps);
        let width = (1..=WIDEST_DOOR).take_while(is_gap).count() as i32;
        if indoors.has(cell + side * (width + 1)) {
            strips.extend((1..=width).map(|steps| cell + side * steps));
        }
    }
    indoors.extend(strips);
    (indoors, count(&unending, size / 2) >= 2)
}

/// The height just under the ceilings of the rooms `inside`. Returns `None` if they cover too little.
fn height(plan: &Plan, inside: &Cells, walls: &Cells) -> Option<f32> {
    let (stance, middle) = (plan.stance, plan.middle());
    let ceiling = |cell| plan.at(cell).ceiling(stance.size);
    // A surface that faces up is a ceiling only if the target could walk under it. Otherwise it is the top of a solid.
    let with_ceilings = |mut free: Cells| {
        let seed = free.nearest(middle, 4);
        let reached = Cells::new(plan.size, free.take_joined(seed.as_slice(), u32::MAX));
        let counts = |&cell: &IVec2| {
            ceiling(cell).height.is_finite() && (ceiling(cell).faces_down || reached.has(cell))
        };
        Cells::new(plan.size, inside.iter().filter(counts))
    };
    let is_free = |cell| inside.has(cell) && !walls.has(cell) && !plan.at(cell).has_wall();
    if with_ceilings(Cells::with(plan.size, is_free)).iter().count() < SMALLEST_FLOOR {
        return None;
    }
    // Stairs and ramps lead to the tops of solids too, and they pass the target's head on their way.
    let passes_head = |cell| {
        let column = plan.at(cell);
        column.below > stance.up(HEADROOM - 0.2) || column.first.height < stance.up(HEADROOM + 0.2)
    };
    let roofed = with_ceilings(Cells::with(plan.size, |cell| is_free(cell) && !passes_head(cell)));

    let around = |cell: IVec2| cells_between(cell - CEILING_RADIUS, cell + CEILING_RADIUS);
    let broad_ceiling = |cell: IVec2| {
        let higher = |most: f32, it| roofed.has(it).then(|| most.max(ceiling(it).height));
        let is_near = cell.distance_squared(middle) <= STAIRS * STAIRS;
        around(cell).try_fold(f32::MIN, higher).filter(|&it| is_near || it > stance.up(1.1))
    };
    let broad: Vec<_> = roofed.iter().filter_map(|it| Some((it, broad_ceiling(it)?))).collect();
    let height = match quantile(broad.iter().map(|(_, height)| *height), GALLERY) {
        Some(usual) => {
            let lowest = broad_ceiling(middle).map_or(usual, |own| own.min(usual));
            let is_alike = |height: f32| (-0.3..0.05).contains(&((height - lowest) / stance.size));
            let alike = broad.iter().filter(|(_, height)| is_alike(*height));
            let alike = Cells::new(plan.size, alike.map(|(cell, _)| *cell)).widened(CEILING_RADIUS);
            // This goes under the beams of a ceiling, and down to the eaves of a pitched roof.
            let heights = alike.iter().map(|cell| ceiling(cell).height);
            quantile(heights.filter(|&height| height > lowest - 1.2 * stance.size), 0.05)?
        }
        None => Some(ceiling(middle).height).filter(|height| height.is_finite())?,
    };
    Some(height - 0.04 * stance.size)
}

/// The value that this share of the values is under.
fn quantile(values: impl Iterator<Item = f32>, share: f32) -> Option<f32> {
    let mut values: Vec<_> = values.collect();
    values.sort_unstable_by(f32::total_cmp);
    values.get((values.len() as f32 * share) as usize).copied()
}

/// A building's `own` cells, with the covered ground round them that is not nearer to the `others`.
fn with_eaves(own: &Cells, others: &Cells, covered: &Cells) -> Cells {
    let (mut own, mut others, size) = (own.clone(), others.clone(), own.size());
    let widened = |cells: &Cells, taken: &Cells| {
        Cells::new(size, cells.widened(1).iter().filter(|&it| covered.has(it) && !taken.has(it)))
    };
    for _ in 0..EAVES {
        own = widened(&own, &others);
        others = widened(&others, &own);
    }
    let (beside_own, beside_others) = (own.widened(1), others.widened(1));
    let within_reach = own.widened(LONGEST_PORCH - EAVES);
    let rest = Cells::with(size, |it| covered.has(it) && !own.has(it) && !others.has(it));
    for piece in rest.into_pieces() {
        if piece.iter().any(|&cell| beside_own.has(cell))
            && piece.iter().all(|&cell| within_reach.has(cell) && !beside_others.has(cell))
        {
            own.extend(piece);
        }
    }
    // A face that lies on the edge of a cell has to be inside the outline.
    let margin = own.widened(1);
    Cells::with(size, |cell| own.has(cell) || margin.has(cell) && !covered.has(cell))
}
