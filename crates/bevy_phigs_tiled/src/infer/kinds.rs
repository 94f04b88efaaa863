//! Learning which tiles are ground, from how the whole map uses them.

use bevy::{
    platform::collections::HashSet,
    prelude::*,
    tasks::{ComputeTaskPool, ParallelSlice, TaskPool},
};

use super::window::{Grid, STEPS, Window};
use crate::{cells::Cell, contents::Contents, rules::LayerRole, terrain::Terrain, tile::Tile};

/// The neighbours that come later in a map. Looking at these from every cell covers every pair.
const LATER: [IVec2; 4] = [IVec2::X, ivec2(-1, 1), IVec2::Y, IVec2::ONE];
/// A tile that is in so many blocked cells is not in them by chance.
const OFTEN: u32 = 4;
/// Two colours are alike if each of their channels is within one of this many steps.
const COLOR_STEPS: f32 = 40.0;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Kind {
    /// How often the tile is in an open place where the hero walks over it, and how often in a blocked cell.
    pub walked: u32,
    blocked: u32,
    /// Whether it fills its cell, and the hero walks over it.
    pub is_ground: bool,
    /// Whether it repeats in both directions, as water, a field and the middle of a roof do.
    pub is_area: bool,
    /// Whether it is the border of ground or of an area, or a narrow path.
    is_border: bool,
}

impl Kind {
    /// Whether it takes more than a blocked cell to make the tile stand.
    pub fn is_usually_flat(self) -> bool {
        self.is_area || self.is_border || 2 * self.walked > self.blocked
    }

    /// Whether the tile blocks in several places, and the hero walks over it in no open place.
    pub fn is_usually_blocked(self) -> bool {
        self.walked == 0 && self.blocked >= OFTEN
    }
}

#[derive(Clone, Debug)]
pub(super) struct Kinds {
    all: Vec<Kind>,
    pub usual_ground: Option<usize>,
}

/// Whether a tile covers all of its cell and no more.
pub(super) fn fills_cell(tile: &Tile, contents: &Contents) -> bool {
    tile.opaque.share > 0.98 && tile.size.y == contents.layout.cell_size.y
}

/// Whether `other` is one `step` from `cell` in their tileset's image too, which makes them parts of one drawing.
pub(super) fn is_beside_in_image(
    contents: &Contents,
    cell: Cell,
    other: Cell,
    step: IVec2,
) -> bool {
    let [a, b] = [cell, other].map(|it| &contents.tiles[it.tile]);
    let step = IVec2::select(BVec2::new(cell.flips.x, cell.flips.y), -step, step);
    let step = if cell.flips.diagonal { step.yx() } else { step };
    a.place_in_image.is_some_and(|place| b.place_in_image == Some(place + step))
        && cell.flips == other.flips
        && a.id.map(|it| it.tileset()) == b.id.map(|it| it.tileset())
}

/// How some part of a map uses each tile.
struct Uses {
    kinds: Vec<Kind>,
    /// For each tile, the later neighbours that it has both in the map and in its tileset's image.
    neighbours: Vec<[Option<u32>; 4]>,
}

impl Uses {
    fn new(terrain: &Terrain, ranges: &[IRect]) -> Self {
        let count = terrain.contents().tiles.len();
        let mut uses = Self { kinds: vec![default(); count], neighbours: vec![default(); count] };
        for &range in ranges {
            let window = Window::new(terrain, range.inflate(1));
            let is_under = |it: &&usize| terrain.plan.layers[**it].role != LayerRole::Overhead;
            for &layer in window.layers.iter().filter(is_under) {
                uses.add(terrain, layer, range, &window);
            }
        }
        uses
    }

    fn add(&mut self, terrain: &Terrain, layer: usize, range: IRect, window: &Window) {
        let (contents, mut tiles) = (terrain.contents(), Grid::<Option<Cell>>::new(window.range));
        terrain.cells[layer].within(window.range).for_each(|(at, cell)| tiles.set(at, Some(cell)));
        terrain.cells[layer].within(range).for_each(|(at, cell)| {
            let kind = &mut self.kinds[cell.tile];
            if window.is_blocked(at) {
                kind.blocked += 1;
            } else if !window.overhead.get(at)
                && !STEPS.iter().any(|&it| window.is_blocked(at + it))
            {
                kind.walked += 1;
            }
            kind.is_area = kind.is_area
                || contents.tiles[cell.tile].opaque.share > 0.4
                    && LATER
                        .iter()
                        .all(|&it| [at + it, at - it].map(|it| tiles.get(it)) == [Some(cell); 2]);
            if contents.layout.is_orthogonal() {
                let known = LATER.into_iter().zip(&mut self.neighbours[cell.tile]);
                for (step, known) in known.filter(|(_, known)| known.is_none()) {
                    let is_beside = |it: &Cell| {
                        it.tile != cell.tile && is_beside_in_image(contents, cell, *it, step)
                    };
                    *known = tiles.get(at + step).filter(is_beside).map(|it| it.tile as u32);
                }
            }
        });
    }

    fn joined(mut self, other: Self) -> Self {
        for (own, other) in self.kinds.iter_mut().zip(other.kinds) {
            own.walked += other.walked;
            own.blocked += other.blocked;
            own.is_area |= other.is_area;
        }
        let others = other.neighbours.as_flattened();
        for (own, other) in self.neighbours.as_flattened_mut().iter_mut().zip(others) {
            *own = own.or(*other);
        }
        self
    }
}

impl Kinds {
    pub fn new(terrain: &Terrain, ranges: &[IRect]) -> Self {
        let (contents, pool) =
            (terrain.contents(), ComputeTaskPool::get_or_init(TaskPool::default));
        // The thread that waits for the others takes a share too.
        let share = ranges.len().div_ceil(pool.thread_num() + 1).max(1);
        let parts = ranges.par_chunk_map(pool, share, |_, ranges| Uses::new(terrain, ranges));
        let Uses { kinds: mut all, neighbours } =
            parts.into_iter().reduce(Uses::joined).unwrap_or_else(|| Uses::new(terrain, &[]));

        for (kind, tile) in all.iter_mut().zip(&*contents.tiles) {
            kind.is_ground = kind.walked > 0 && fills_cell(tile, contents);
        }
        for (one, others) in neighbours.iter().enumerate() {
            for other in others.iter().flatten().map(|&it| it as usize) {
                all[one].is_border |= all[other].is_area || all[other].is_ground;
                all[other].is_border |= all[one].is_area || all[one].is_ground;
            }
        }
        // A path that leads on where the hero cannot go is mostly blocked, as a fence is. But it has the colour of some
        // ground, and he does walk on it somewhere.
        let color_of = |tile: &Tile| (tile.opaque.color * COLOR_STEPS).as_ivec3();
        let grounds = all.iter().zip(&*contents.tiles).filter(|(kind, _)| kind.is_ground);
        let colors = HashSet::<_>::from_iter(grounds.map(|(_, tile)| color_of(tile)));
        for (kind, tile) in all.iter_mut().zip(&*contents.tiles).filter(|(it, _)| it.walked > 0) {
            let mut alike = (0..27).map(|i| color_of(tile) + ivec3(i, i / 3, i / 9) % 3 - 1);
            kind.is_border |= alike.any(|it| colors.contains(&it));
        }
        let usual_ground =
            (0..all.len()).filter(|&it| all[it].is_ground).max_by_key(|&it| all[it].walked);
        Self { all, usual_ground }
    }

    pub fn of(&self, tile: usize) -> Kind {
        self.all[tile]
    }
}
