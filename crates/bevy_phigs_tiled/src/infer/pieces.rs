//! The tiles in a window that might stand, and how two of them fit together.

use std::ops::Range;

use bevy::prelude::*;

use super::{
    kinds::{Kind, Kinds, fills_cell, is_beside_in_image},
    walls,
    window::{Grid, Window},
};
use crate::{
    cells::Cell,
    contents::Contents,
    rules::LayerRole,
    standing::{Form, Stand, StandReason},
    terrain::Terrain,
    tile::opaque::{Opaque, WIDE_EDGE},
};

/// A tile that is more rows high than this is never taken to continue the one above it.
const MOST_ROWS: i32 = 4;
/// A tile of the lowest layer is water if over this share of it is blue.
const WATER: f32 = 0.25;

pub(super) struct Piece {
    pub layer: usize,
    pub at: IVec2,
    pub cell: Cell,
    pub role: LayerRole,
    pub kind: Kind,
    pub opaque: Opaque,
    /// The pixels of the map that its opaque texels cover.
    pub area: IRect,
    /// How many rows its picture is high.
    pub rows: i32,
    pub fills_cell: bool,
    pub is_blocked: bool,
    /// Whether no earlier layer has a tile in its cell.
    pub is_lowest: bool,
    /// Why it stands, if it does.
    pub reason: Option<StandReason>,
}

impl Piece {
    pub fn is_overhead(&self) -> bool {
        self.role == LayerRole::Overhead
    }

    /// Whether the game draws it under its hero wherever he is.
    pub fn is_under_hero(&self) -> bool {
        matches!(self.role, LayerRole::Plain | LayerRole::Collision)
    }

    pub fn is_water(&self) -> bool {
        self.is_lowest && self.opaque.blue > WATER
    }

    /// Whether its picture is cut off along most of the edge that faces a step.
    pub fn has_wide_edge(&self, step: IVec2) -> bool {
        self.opaque.edge(step).count_ones() >= WIDE_EDGE
    }

    /// How many eighths of its edge touch the picture of a piece that is one step away.
    pub fn contact(&self, other: &Self, step: IVec2) -> u32 {
        (self.opaque.edge(step) & other.opaque.edge(-step)).count_ones()
    }

    /// Whether most of it is drawn over a piece in the same cell.
    pub fn lies_on(&self, other: &Self) -> bool {
        let shared = (self.opaque.grid & other.opaque.grid).count_ones();
        (self.rows, other.rows) == (1, 1) && 2 * shared > self.opaque.grid.count_ones()
    }

    pub fn stand(&self, foot: i32, form: Form) -> Stand {
        let reason = self.reason.unwrap_or(StandReason::Hung);
        Stand {
            foot,
            form,
            reason,
            lacks_ground: self.is_lowest && self.opaque.share == 1.0 && self.fills_cell,
        }
    }
}

pub(super) struct Pieces<'a> {
    /// From the last row to the first, and in each cell from the back to the front.
    pub all: Vec<Piece>,
    /// The first of each cell's pieces in `all`, and the one after its last.
    cells: Grid<(u32, u32)>,
    contents: &'a Contents,
}

impl<'a> Pieces<'a> {
    pub fn new(terrain: &'a Terrain, window: &Window, kinds: &Kinds) -> Self {
        let contents = terrain.contents();
        let (size, mut all) = (contents.layout.cell_size, Vec::new());
        for &layer in &window.layers {
            terrain.cells[layer].within(window.range).for_each(|(at, cell)| {
                let (tile, kind, role) = (
                    &contents.tiles[cell.tile],
                    kinds.of(cell.tile),
                    terrain.plan.layers[layer].role,
                );
                let is_ground = kind.is_ground && role != LayerRole::Overhead;
                // Only in an orthogonal map can a tile stand for the sake of its neighbours.
                let is_idle = role == LayerRole::Plain
                    && !contents.layout.is_orthogonal()
                    && !window.is_blocked(at);
                if is_ground
                    || is_idle
                    || walls::has_tile(terrain, window, (layer, at), cell)
                    || tile.opaque.share == 0.0
                    || !terrain.plan.placement(layer, cell).is_unstated()
                {
                    return;
                }
                let (own, anchor) =
                    (tile.opaque_area(cell.flips), contents.layers[layer].anchor(at));
                let height = if cell.flips.diagonal { tile.size.x } else { tile.size.y };
                let is_tall = own.min.y < -size.y - size.y / 4;
                let mut piece = Piece {
                    layer,
                    at,
                    cell,
                    // A tile that stays within its cell never covers a hero who is behind it, sorted or not.
                    role: if role == LayerRole::Sorted && !is_tall && !window.is_blocked(at) {
                        LayerRole::Plain
                    } else {
                        role
                    },
                    kind,
                    opaque: tile.opaque.flipped(cell.flips, tile.size),
                    area: IRect { min: own.min + anchor, max: own.max + anchor },
                    rows: (height + size.y - 1) / size.y,
                    fills_cell: fills_cell(tile, contents),
                    is_blocked: window.is_blocked(at),
                    is_lowest: window.is_lowest(layer, at),
                    reason: None,
                };
                if piece.role == LayerRole::Sorted
                    && piece.rows == 1
                    && contents.layout.is_orthogonal()
                {
                    piece.role = LayerRole::Plain;
                }
                // A tile of the lowest layer stands only if it is what stops a hero who walks up to it.
                let stops_hero = match contents.layout.is_orthogonal() {
                    true => !piece.is_lowest || !window.is_blocked(at + IVec2::Y),
                    false => is_tall || !piece.is_lowest,
                };
                piece.reason = match piece.role {
                    LayerRole::Overhead => Some(StandReason::Overhead),
                    LayerRole::Sorted => Some(StandReason::Sorted),
                    _ if kind.is_usually_flat() || piece.is_water() => None,
                    _ if piece.is_blocked => stops_hero.then_some(StandReason::Blocked),
                    _ => (kind.is_usually_blocked() && !piece.is_lowest)
                        .then_some(StandReason::BlockedElsewhere),
                };
                all.push(piece);
            });
        }
        all.sort_by_cached_key(|piece| (-piece.at.y, piece.at.x));
        let (mut cells, mut first) = (Grid::new(window.range), 0);
        for own in all.chunk_by(|a, b| a.at == b.at) {
            cells.set(own[0].at, (first, first + own.len() as u32));
            first += own.len() as u32;
        }
        Self { all, cells, contents }
    }

    pub fn in_cell(&self, cell: IVec2) -> Range<usize> {
        let (first, end) = self.cells.get(cell);
        first as usize..end as usize
    }

    /// The pieces whose pictures border on that of a piece, one step away.
    pub fn beside(&self, piece: &Piece, step: IVec2) -> impl Iterator<Item = usize> {
        // A tall picture is anchored at its bottom, so that of the piece below may be in a later row than the next.
        let distances = match step.y {
            1 => 1..=MOST_ROWS,
            -1 => piece.rows..=piece.rows,
            _ => 1..=1,
        };
        let at = piece.at;
        distances.flat_map(move |distance| {
            self.in_cell(at + step * distance)
                .filter(move |&it| step.y != 1 || self.all[it].rows == distance)
        })
    }

    /// Whether two pieces that are one step apart are parts of one drawing in their tileset.
    pub fn is_one_drawing(&self, piece: &Piece, other: &Piece, step: IVec2) -> bool {
        let longer =
            piece.opaque.edge(step).count_ones().max(other.opaque.edge(-step).count_ones());
        longer > 0
            && 2 * piece.contact(other, step) >= longer
            && is_beside_in_image(self.contents, piece.cell, other.cell, step)
    }
}
