//! Standing up the tiles that continue the pictures of those that stand.

use std::collections::VecDeque;

use bevy::prelude::*;

use super::{
    pieces::{Piece, Pieces},
    window::{STEPS, Window},
};
use crate::{standing::StandReason, tile::opaque::WIDE_EDGE};

/// A tile makes others stand up to this many steps from it.
const MOST_STEPS: u32 = 12;
const UP: IVec2 = IVec2::NEG_Y;
const DOWN: IVec2 = IVec2::Y;

pub(super) fn run(pieces: &mut Pieces, window: &Window) {
    let cliffs = Vec::from_iter((0..pieces.all.len()).filter(|&it| is_cliff(pieces, it)));
    cliffs.into_iter().for_each(|it| pieces.all[it].reason = Some(StandReason::Blocked));

    // Whether each piece is overhead, or is below one that is and continues its picture. Such a piece needs a wall
    // under it, even one that looks like ground.
    let mut needs_support = Vec::from_iter(pieces.all.iter().map(|it| it.is_overhead()));
    let standing = (0..pieces.all.len()).filter(|&it| pieces.all[it].reason.is_some());
    let (mut left, mut found) = (VecDeque::from_iter(standing.map(|it| (it, 0))), Vec::new());
    while let Some((number, steps)) = left.pop_front() {
        continuations(pieces, number, needs_support[number], window, &mut found);
        for (other, supports) in found.drain(..).filter(|_| steps < MOST_STEPS) {
            let reason = &mut pieces.all[other].reason;
            if reason.is_none() || supports && !needs_support[other] {
                reason.get_or_insert(if supports {
                    StandReason::Supports
                } else {
                    StandReason::Joined
                });
                needs_support[other] |= supports;
                left.push_back((other, steps + 1));
            }
        }
    }

    let doors = Vec::from_iter((0..pieces.all.len()).filter(|&it| is_door(pieces, it)));
    doors.into_iter().for_each(|door| pieces.all[door].reason = Some(StandReason::Joined));
}

/// Adds the pieces that continue one that stands, each with whether it holds up something overhead.
fn continuations(
    pieces: &Pieces,
    number: usize,
    needs_support: bool,
    window: &Window,
    found: &mut Vec<(usize, bool)>,
) {
    let (piece, mut is_continued_below) = (&pieces.all[number], false);
    for step in STEPS {
        for (next, other) in pieces.beside(piece, step).map(|it| (it, &pieces.all[it])) {
            let is_one_drawing = pieces.is_one_drawing(piece, other, step);
            is_continued_below |= is_one_drawing && step == DOWN;
            // What is drawn in a free cell in front of a wall is a doorstep or a shadow, unless it is most of the thing.
            let is_in_front = step == DOWN
                && piece.is_blocked
                && !(other.is_blocked || piece.is_overhead())
                && other.opaque.share < 2.0 * piece.opaque.share;
            let is_repeated = other.cell == piece.cell
                && other.is_blocked
                && piece.opaque.share > 0.9
                && (step == UP || step != DOWN && !piece.kind.is_area);
            let is_stacked = step == UP
                && other.layer == piece.layer
                && !(other.is_lowest || other.kind.is_area || other.kind.walked > 0)
                && piece.contact(other, step) >= WIDE_EDGE;
            if is_one_drawing && !is_in_front || is_repeated || is_stacked {
                found.push((next, needs_support && step == DOWN));
            }
        }
    }
    if !needs_support || is_continued_below {
        return;
    }
    let can_support = |other: &usize| {
        let other = &pieces.all[*other];
        !other.is_water()
            && (other.is_blocked || piece.is_overhead() || window.overhead.get(other.at))
    };
    let below =
        pieces.beside(piece, DOWN).filter(|&it| piece.contact(&pieces.all[it], DOWN) >= WIDE_EDGE);
    // The eaves of a roof end within their cell, and the wall is on an earlier layer there.
    let is_eaves = piece.has_wide_edge(UP) && !piece.has_wide_edge(DOWN);
    let behind = (pieces.in_cell(piece.at).start..number)
        .filter(|&it| is_eaves && pieces.all[it].fills_cell);
    found.extend(below.chain(behind).filter(can_support).map(|it| (it, true)));
}

/// Whether a piece is in a wall of the lowest layer that no hero can walk up to. Its picture goes on below it, and
/// neither part is like ground.
fn is_cliff(pieces: &Pieces, number: usize) -> bool {
    let is_rock = |it: &Piece| it.is_blocked && !(it.kind.is_usually_flat() || it.is_water());
    let (piece, all) = (&pieces.all[number], &pieces.all);
    let beside = |step| pieces.beside(piece, step).map(|it| &all[it]);
    piece.reason.is_none()
        && is_rock(piece)
        && beside(DOWN).any(|it| is_rock(it) && pieces.is_one_drawing(piece, it, DOWN))
}

/// Whether a piece is in a free cell that has a wall on both sides and above.
fn is_door(pieces: &Pieces, number: usize) -> bool {
    let piece = &pieces.all[number];
    let has_wall = |step| {
        let mut others = pieces.beside(piece, step).map(|it| &pieces.all[it]);
        others
            .any(|it| it.reason.is_some() && it.is_blocked && piece.contact(it, step) >= WIDE_EDGE)
    };
    piece.reason.is_none()
        && !piece.is_blocked
        && [IVec2::NEG_X, IVec2::X, UP].into_iter().all(has_wall)
}
