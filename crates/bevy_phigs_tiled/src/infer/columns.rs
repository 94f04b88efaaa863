//! Stacking the tiles that stand into columns, each of which has one foot.

use std::cmp;

use bevy::prelude::*;

use super::pieces::{Piece, Pieces};
use crate::{rules::LayerRole, tile::opaque::WIDE_EDGE};

/// A column with nothing under it takes the foot of one that is up to this many columns to its side.
const MOST_OVERHANG: usize = 8;

#[derive(Clone, Copy)]
pub(super) struct Column {
    /// The number of its lowest piece.
    pub lowest: usize,
    /// The row that it stands in, and the row of pixels under its lowest texels.
    pub row: i32,
    pub foot: i32,
    /// Whether it reaches the ground, or is joined to a column that does.
    pub is_grounded: bool,
}

/// How surely two columns that touch are parts of one thing.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Joint {
    Touching,
    SameLayer,
    OneDrawing,
}

pub(super) struct Columns {
    pub all: Vec<Column>,
    /// The column of each piece that stands.
    pub of_piece: Vec<Option<usize>>,
    /// Each column, with one that touches it on the right.
    pub joints: Vec<(usize, usize, Joint)>,
}

pub(super) fn find(pieces: &Pieces) -> Columns {
    let mut columns =
        Columns { all: Vec::new(), of_piece: vec![None; pieces.all.len()], joints: Vec::new() };
    for (number, piece) in pieces.all.iter().enumerate().filter(|(_, it)| it.reason.is_some()) {
        let column = columns.support_of(pieces, number).unwrap_or(columns.all.len());
        if column == columns.all.len() {
            let (row, foot) = (piece.at.y, piece.area.max.y);
            columns.all.push(Column {
                lowest: number,
                row,
                foot,
                is_grounded: !piece.is_overhead(),
            });
        }
        columns.of_piece[number] = Some(column);
    }
    for (piece, own) in pieces.all.iter().zip(&columns.of_piece) {
        let Some(own) = *own else { continue };
        let joints = pieces.beside(piece, IVec2::X).filter_map(|it| {
            Some((own, columns.of_piece[it]?, joint(pieces, piece, &pieces.all[it])?))
        });
        columns.joints.extend(joints);
    }
    columns.fill_gaps(pieces);
    columns.ground_overhangs(pieces);
    columns
}

fn joint(pieces: &Pieces, left: &Piece, right: &Piece) -> Option<Joint> {
    // The rails of a fence meet exactly, and its picture ends within its row.
    let is_rail = left.cell == right.cell
        || left.opaque.edge(IVec2::X) == right.opaque.edge(IVec2::NEG_X)
            && [left, right]
                .iter()
                .all(|it| !it.is_overhead() && it.opaque.edge(IVec2::NEG_Y) == 0);
    match left.contact(right, IVec2::X) {
        _ if pieces.is_one_drawing(left, right, IVec2::X) => Some(Joint::OneDrawing),
        WIDE_EDGE.. if left.layer == right.layer => Some(Joint::SameLayer),
        WIDE_EDGE.. => Some(Joint::Touching),
        1.. if is_rail => Some(Joint::Touching),
        _ => None,
    }
}

impl Columns {
    /// The column that a piece rests on, if it has no foot of its own. All the pieces below it have their columns.
    fn support_of(&self, pieces: &Pieces, number: usize) -> Option<usize> {
        let piece = &pieces.all[number];
        let with_column = |it: usize| Some((&pieces.all[it], self.of_piece[it]?));
        let below = || pieces.beside(piece, IVec2::Y).filter_map(with_column);
        let nearest = |all: &mut dyn Iterator<Item = (&Piece, usize)>| {
            all.max_by_key(|&(it, column)| (it.layer == piece.layer, self.all[column].row))
                .map(|it| it.1)
        };
        // A fence that runs up the screen repeats one tile, and each of those stands in its own cell.
        let is_repeated =
            |step| pieces.beside(piece, step).any(|it| pieces.all[it].cell == piece.cell);
        let is_fence = piece.opaque.share < 0.7
            && piece.is_blocked
            && (is_repeated(IVec2::Y) || is_repeated(IVec2::NEG_Y));

        let is_one_drawing = |&(other, _): &(&Piece, usize)| {
            // A thing's overhead part is its top, so a blocked tile above that is the foot of the next thing.
            let is_next_thing = other.is_overhead()
                && !other.is_blocked
                && piece.is_blocked
                && !piece.is_overhead();
            !(is_fence || is_next_thing) && pieces.is_one_drawing(piece, other, IVec2::Y)
        };
        let found = nearest(&mut below().filter(is_one_drawing));
        if found.is_some() || piece.role == LayerRole::Sorted {
            return found;
        }
        let mut behind = (pieces.in_cell(piece.at).start..number).rev().filter_map(with_column);
        let wall = behind.find(|&(other, column)| {
            other.fills_cell
                && piece.rows == 1
                && (self.all[column].row > piece.at.y || piece.is_overhead())
        });
        // A tile on a later layer is in front of this one, and not under it.
        let touches = |&(other, _): &(&Piece, usize)| match piece.contact(other, IVec2::Y) {
            0 => false,
            length => piece.is_overhead() || length >= WIDE_EDGE && other.layer <= piece.layer,
        };
        wall.map(|(_, column)| column)
            .or_else(|| nearest(&mut below().filter(|it| !is_fence && touches(it))))
    }

    /// Gives a column that ends within a roof, as one with a chimney can, the foot of those on both sides of it.
    fn fill_gaps(&mut self, pieces: &Pieces) {
        let mut sides = vec![[None::<Column>; 2]; self.all.len()];
        for &(left, right, _) in self.joints.iter().filter(|it| it.2 > Joint::Touching) {
            for (own, side, other) in [(left, 1, right), (right, 0, left)] {
                let nearest = sides[own][side].into_iter().chain([self.all[other]]);
                sides[own][side] = nearest.max_by_key(|it| (it.row, it.foot));
            }
        }
        for (column, sides) in self.all.iter_mut().zip(sides) {
            let mut below =
                pieces.beside(&pieces.all[column.lowest], IVec2::Y).map(|it| &pieces.all[it]);
            if let [Some(left), Some(right)] = sides
                && let further = cmp::min_by_key(left, right, |it| it.row)
                && further.row > column.row + 1
                && below.any(|it| it.is_blocked && it.reason.is_some())
            {
                *column = Column { lowest: column.lowest, ..further };
            }
        }
    }

    /// Gives the columns that do not reach the ground, such as the sides of a tree's crown, the foot of their thing.
    fn ground_overhangs(&mut self, pieces: &Pieces) {
        for _ in 0..MOST_OVERHANG {
            let pairs =
                self.joints.iter().flat_map(|&(a, b, joint)| [(a, b, joint), (b, a, joint)]);
            let mut found = Vec::from_iter(pairs.filter_map(|(own, other, joint)| {
                let [column, support] = [own, other].map(|it| self.all[it]);
                let holds = !column.is_grounded && support.is_grounded && support.row >= column.row;
                holds.then_some((own, joint, support))
            }));
            if found.is_empty() {
                break;
            }
            found.sort_by_key(|&(_, joint, support)| (joint, support.row));
            for (own, _, support) in found {
                self.all[own] = Column { lowest: self.all[own].lowest, ..support };
            }
        }
        self.all.iter_mut().for_each(|it| it.is_grounded |= pieces.all[it.lowest].is_blocked);
    }
}
