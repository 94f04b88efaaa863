//! Where a unit can go, by the `pathfinding` crate.

use bevy::{ecs::system::SystemParam, prelude::*};
use bevy_phigs_tiled::{MapGrid, TiledMap};
use pathfinding::prelude::{astar, dijkstra_reach};

use super::hills::{self, LAYER};

/// What a unit may spend in a move. A step costs 1, and 2 if it leads up.
const MOVEMENT: u32 = 5;

/// The cell that a unit, a tree or a brazier takes up.
#[derive(Component, Clone, Copy, PartialEq)]
pub struct Occupies(pub IVec2);

#[derive(SystemParam)]
pub struct Board<'w, 's> {
    map: Single<'w, 's, (&'static TiledMap, &'static MapGrid)>,
    occupied: Query<'w, 's, &'static Occupies>,
}

impl Board<'_, '_> {
    pub fn grid(&self) -> &MapGrid {
        self.map.1
    }

    /// The middle of the top of a cell's column.
    pub fn top_of(&self, cell: IVec2) -> Vec3 {
        let middle = self.grid().cell_center(cell);
        middle.with_y(self.grid().ground_height(middle).unwrap_or(middle.y))
    }

    /// The height in blocks of a cell that a unit can stand in.
    fn height(&self, cell: IVec2) -> Option<u8> {
        self.map
            .0
            .tile(LAYER, cell)
            .filter(|&tile| !hills::is_water(tile))
            .map(|tile| tile.height())
    }

    /// The free cells next to one, each with the cost of stepping there. A unit climbs or drops one block at most.
    fn steps(&self, from: IVec2) -> impl Iterator<Item = (IVec2, u32)> {
        [IVec2::X, IVec2::Y, IVec2::NEG_X, IVec2::NEG_Y].into_iter().filter_map(move |step| {
            let (to, here) = (from + step, self.height(from)?);
            let is_free = self.occupied.iter().all(|it| it.0 != to);
            let there = self.height(to).filter(|there| is_free && there.abs_diff(here) <= 1)?;
            Some((to, 1 + u32::from(there > here)))
        })
    }

    /// The cells that a unit can reach in one move.
    pub fn range(&self, from: IVec2) -> impl Iterator<Item = IVec2> {
        let reached = dijkstra_reach(&from, |&cell| self.steps(cell));
        Vec::from_iter(reached.take_while(|it| it.total_cost <= MOVEMENT).map(|it| it.node))
            .into_iter()
    }

    /// The cells of the cheapest way, with both its ends, if that is within one move.
    pub fn path(&self, from: IVec2, to: IVec2) -> Option<Vec<IVec2>> {
        let (path, cost) = astar(
            &from,
            |&cell| self.steps(cell),
            |cell| cell.manhattan_distance(to),
            |&cell| cell == to,
        )?;
        (cost <= MOVEMENT).then_some(path)
    }
}
