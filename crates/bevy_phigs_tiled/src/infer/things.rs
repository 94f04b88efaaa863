//! Joining columns into things, and giving each thing its shape.
//!
//! A thing that fills its cells is a box. Its blocked cells are its footprint, so the rest of its picture is its
//! height. Any other thing is an upright card.

use bevy::{
    platform::collections::{HashMap, HashSet},
    prelude::*,
};

use super::{
    columns::{Column, Columns, Joint},
    pieces::{Piece, Pieces},
    window::Window,
};
use crate::{
    contents::Contents,
    standing::{CANOPY_HEIGHT, Form, MAX_HEIGHT, Stand},
};

/// The feet of two neighbouring columns of one thing differ by at most this many rows.
const MOST_STAGGER: i32 = 3;
/// A thing is a box if it covers over this share of its cells, or over `SQUARE` of the rectangle round it, as a
/// counter does.
const FILLED: f32 = 0.75;
const SQUARE: f32 = 0.82;
/// No card is more rows high than this, and none that is wider than `WIDEST_CROSSED` cells has a second plane.
const HIGHEST_CARD: f32 = 12.0;
const WIDEST_CROSSED: f32 = 4.0;
/// A box is up to this many rows high, unless the hero can walk behind more of it.
const HIGHEST_BY_GUESS: f32 = 4.0;
/// A tile that covers less than this share of its cell, as the edge of a roof does, hides little of a hero.
const THIN: f32 = 0.25;
/// So many rows of the picture of a wall that has no roof are its top.
const WALL_TOP: f32 = 0.5;

/// One column of a thing, with its pieces. Lengths are in pixels.
struct Part {
    column: Column,
    pieces: Vec<usize>,
    top: i32,
    /// The row of pixels that its lowest pieces stand on, if those are a doorway and so behind the rest.
    doorway: Option<i32>,
}

/// How each piece stands.
pub(super) fn stands(
    pieces: &Pieces,
    columns: Columns,
    window: &Window,
    contents: &Contents,
) -> Vec<Option<Stand>> {
    let mut parts = Vec::from_iter(columns.all.iter().map(|&column| Part {
        column,
        pieces: Vec::new(),
        top: i32::MAX,
        doorway: None,
    }));
    for (number, column) in columns.of_piece.iter().enumerate() {
        let Some(part) = column.map(|it| &mut parts[it]) else { continue };
        part.pieces.push(number);
        part.top = part.top.min(pieces.all[number].area.min.y);
    }
    let mut parts = Vec::from_iter(things_of(&columns).into_iter().zip(parts));
    parts.sort_by_key(|(thing, _)| *thing);

    let (mut stands, mut thing) = (vec![None; pieces.all.len()], Vec::new());
    let mut parts = parts.into_iter().peekable();
    while let Some((number, part)) = parts.next() {
        thing.push(part);
        if parts.peek().is_none_or(|(next, _)| *next != number) {
            align_feet(&mut thing, pieces, window, contents);
            shape(&thing, pieces, (window, contents), &mut stands);
            thing.clear();
        }
    }
    hang(pieces, &mut stands);
    close_boxes(pieces, &mut stands, contents.layout.cell_size.y);
    stands
}

/// A number for each column, which those of one thing share.
fn things_of(columns: &Columns) -> Vec<usize> {
    fn root(parents: &mut [usize], mut column: usize) -> usize {
        while parents[column] != column {
            parents[column] = parents[parents[column]];
            column = parents[column];
        }
        column
    }
    let mut parents = Vec::from_iter(0..columns.all.len());
    for &(left, right, joint) in &columns.joints {
        let [a, b] = [left, right].map(|it| columns.all[it]);
        let most = if joint == Joint::Touching { 0 } else { MOST_STAGGER };
        if (a.row - b.row).abs() <= most && a.is_grounded == b.is_grounded {
            let [left, right] = [left, right].map(|it| root(&mut parents, it));
            parents[right] = left;
        }
    }
    (0..parents.len()).map(|it| root(&mut parents, it)).collect()
}

/// Gives the columns that stand in one row the same foot. One or two that a barrel has lengthened, or that a door has
/// shortened, go to the row of the wall beside them.
fn align_feet(thing: &mut [Part], pieces: &Pieces, window: &Window, contents: &Contents) {
    let base = |column: &Column| pieces.all[column.lowest].at.with_y(column.row);
    // What is drawn in a free cell, such as the bottom of a wall's stones, says nothing of where the wall is.
    let is_solid = |part: &&Part| pieces.all[part.column.lowest].is_blocked;
    let has_solid = thing.iter().any(|part| is_solid(&part));
    let solid = thing.iter().filter(|part| !has_solid || is_solid(part));
    let bases = HashSet::<_>::from_iter(solid.map(|part| base(&part.column)));
    let mut counts = HashMap::<i32, u32>::new();
    bases.iter().for_each(|base| *counts.entry(base.y).or_default() += 1);
    let usual = counts.iter().map(|(&row, &count)| (count, row)).max().map_or(0, |(_, row)| row);
    let is_in_wall = |cell: IVec2| {
        let has_run = |first: i32| (first..first + 3).all(|x| bases.contains(&cell.with_x(x)));
        cell.y == usual && bases.contains(&cell) || (cell.x - 2..=cell.x).any(has_run)
    };
    let mut feet = HashMap::<i32, i32>::new();
    for Part { column, doorway, .. } in thing.iter_mut() {
        let (lowest, own) = (&pieces.all[column.lowest], base(column));
        if !is_in_wall(own) && own.y != usual {
            let mut near = [0, 1, -1, 2, -2, 3, -3]
                .into_iter()
                .flat_map(|x| [1, -1, 2, -2].map(|y| own + ivec2(x, y)));
            // A wall that moves back must leave the hero no free cell to be hidden in.
            let wall = near.find(|&it| {
                let is_safe = !lowest.is_under_hero() || window.is_blocked(own.with_y(it.y));
                is_in_wall(it) && (it.y > own.y || is_safe)
            });
            if let Some(wall) = wall {
                *doorway =
                    (wall.y > own.y && !window.is_blocked(own + IVec2::Y)).then_some(column.foot);
                (column.row, column.foot) = (wall.y, i32::MIN);
            }
        }
        // The foot is in front of the middle of its cell, where a hero in the same row stands.
        let least = row_bottom(lowest, column.row, contents) - contents.layout.cell_size.y * 3 / 8;
        let foot = feet.entry(column.row).or_insert(least);
        *foot = column.foot.max(*foot);
    }
    thing.iter_mut().for_each(|part| part.column.foot = feet[&part.column.row]);
}

/// The row of pixels under a row of cells, in a piece's layer.
fn row_bottom(piece: &Piece, row: i32, contents: &Contents) -> i32 {
    contents.layers[piece.layer].anchor(piece.at.with_y(row)).y
}

/// How many rows high the picture of the median column is.
fn usual_rows(thing: &[Part], cell_size: IVec2) -> f32 {
    let mut heights = Vec::from_iter(thing.iter().map(|it| it.column.foot - it.top));
    *heights.select_nth_unstable(thing.len() / 2).1 as f32 / cell_size.y as f32
}

fn shape(
    thing: &[Part],
    pieces: &Pieces,
    (window, contents): (&Window, &Contents),
    stands: &mut [Option<Stand>],
) {
    let (size, unit) = (contents.layout.cell_size, -contents.view.rise.y);
    let all = || thing.iter().flat_map(|part| &part.pieces).map(|&it| &pieces.all[it]);
    let mut shares = HashMap::<IVec2, f32>::new();
    for piece in all() {
        let share = shares.entry(piece.at).or_default();
        *share = share.max(piece.opaque.share);
    }
    let area = all().fold(IRect::EMPTY, |area, piece| area.union(piece.area)).as_rect();
    let rows =
        thing.iter().map(|it| it.column.foot - it.top).max().unwrap_or(0) as f32 / size.y as f32;
    let width = area.width() / size.x as f32;
    let covered = shares.values().sum::<f32>();
    let is_filled = covered > FILLED * shares.len() as f32 && rows > 1.2;
    let is_square = covered > SQUARE * width * area.height() / size.y as f32 && width > 0.9;
    let is_box = is_filled || is_square || rows > HIGHEST_CARD;

    // The hero can walk behind an overhead part of the picture in a free cell, so the box is at least that high.
    let above_free = thing.iter().flat_map(|part| {
        let free = part.pieces.iter().map(|&it| &pieces.all[it]).filter(|it| {
            it.is_overhead()
                && !it.is_blocked
                && it.at.y < part.column.row
                && it.opaque.share > THIN
        });
        free.map(|piece| row_bottom(piece, piece.at.y, contents) - part.top)
    });
    // A cliff or the wall of a room is painted with the ground, and has no roof.
    let is_wall = all().filter(|it| it.is_lowest).count() * 2 > all().count()
        && !all().any(Piece::is_overhead);
    let guess = if is_wall { usual_rows(thing, size) - WALL_TOP } else { rows / 2.0 };
    let guess = guess.min(width.ceil()).min(HIGHEST_BY_GUESS) * size.y as f32;
    let height = guess.max(above_free.max().unwrap_or(0) as f32).min(MAX_HEIGHT * unit).round();
    let is_narrow =
        width <= WIDEST_CROSSED && area.width() <= 1.5 * area.height().max(size.y as f32);
    let has_blocked_foot = thing.iter().any(|part| pieces.all[part.column.lowest].is_blocked);

    for Part { column, pieces: own, top, doorway } in thing {
        let (lowest, mut foot) = (&pieces.all[column.lowest], column.foot);
        let bottom = row_bottom(lowest, column.row, contents);
        // The game draws its hero over a door while he is in it, so the door is behind the middle of its cell.
        let is_door = lowest.is_under_hero() && !lowest.is_blocked && lowest.at.y <= column.row;
        let behind_hero = row_bottom(lowest, lowest.at.y, contents) - size.y * 5 / 8;
        let doorway = if is_door { Some(behind_hero) } else { *doorway }.filter(|_| is_box);
        if is_door && !is_box && !has_blocked_foot {
            foot = behind_hero;
        }
        // The game draws an overhead foot over the head of a hero who is just in front of it.
        let is_lifted = |part: &Part| {
            let lowest = &pieces.all[part.column.lowest];
            lowest.is_overhead() && !window.is_blocked(lowest.at + IVec2::Y)
        };
        if !is_box
            && thing.iter().all(|part| pieces.all[part.column.lowest].is_overhead())
            && thing.iter().any(is_lifted)
        {
            foot = bottom + size.y * 5 / 8;
        }
        let form = match column.is_grounded {
            false => Form::Canopy { height: CANOPY_HEIGHT * unit },
            true if is_box => Form::Box { height, back: *top as f32 + height, sides: [false; 2] },
            true => Form::Card { cross: is_narrow.then_some(area.center().x) },
        };
        if let Form::Canopy { height } = form {
            foot = area.max.y as i32 + height as i32;
        }
        for (piece, stand) in own.iter().map(|&it| (&pieces.all[it], it)) {
            // The doorway is high enough for the hero's head, which is in the row above the one that he stands in.
            let is_low = piece.at.y >= lowest.at.y - i32::from(is_door) && !piece.is_overhead();
            stands[stand] = Some(match doorway.filter(|_| is_low) {
                Some(behind) => piece.stand(behind, Form::Doorway { depth: foot - behind, height }),
                None => piece.stand(foot, form),
            });
        }
    }
}

/// Puts each piece that is drawn over a nearer one in its cell, as a window is over a wall, on the surface of that one.
fn hang(pieces: &Pieces, stands: &mut [Option<Stand>]) {
    for (number, piece) in pieces.all.iter().enumerate() {
        for behind in pieces.in_cell(piece.at).start..number {
            let Some(host) = stands[behind].filter(|_| piece.lies_on(&pieces.all[behind])) else {
                continue;
            };
            if stands[number].is_none_or(|own| own.foot < host.foot) {
                stands[number] = Some(piece.stand(host.foot, host.form));
            }
        }
    }
}

/// Gives a box a side wherever no other box stands next to it.
fn close_boxes(pieces: &Pieces, stands: &mut [Option<Stand>], row_height: i32) {
    let wall_foot = |stands: &[Option<Stand>], number: usize| {
        let stand = stands[number].filter(|it| matches!(it.form, Form::Box { .. }));
        stand.filter(|_| pieces.all[number].opaque.share > 0.4).map(|it| it.foot)
    };
    for (number, piece) in pieces.all.iter().enumerate() {
        let Some(foot) = wall_foot(stands, number) else { continue };
        let is_open = [IVec2::NEG_X, IVec2::X].map(|step| {
            let mut others = pieces.in_cell(piece.at + step).filter_map(|it| wall_foot(stands, it));
            !others.any(|other| other >= foot - row_height / 4)
        });
        if let Some(Stand { form: Form::Box { sides, .. }, .. }) = &mut stands[number] {
            *sides = is_open;
        }
    }
}
