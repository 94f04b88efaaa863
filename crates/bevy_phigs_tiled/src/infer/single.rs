//! Standing up the tiles of a map that is not orthogonal. There each tile is a thing of its own, in its own cell.

use bevy::prelude::*;

use super::pieces::{Piece, Pieces};
use crate::{
    contents::Contents,
    standing::{CANOPY_HEIGHT, Form, MAX_HEIGHT, Stand},
};

/// An overhead tile belongs to a thing that stands up to this many cells straight below it on screen.
const MOST_CELLS_BELOW: i32 = 4;

/// How each piece stands.
pub(super) fn stands(pieces: &Pieces, contents: &Contents) -> Vec<Option<Stand>> {
    let stand = |piece: &Piece| {
        piece.reason?;
        Some(if piece.is_overhead() {
            overhead(piece, pieces, contents)
        } else {
            in_cell(piece, contents)
        })
    };
    pieces.all.iter().map(stand).collect()
}

fn middle(piece: &Piece, contents: &Contents) -> Vec2 {
    contents.layout.center(piece.at) + contents.layers[piece.layer].offset().as_vec2()
}

fn in_cell(piece: &Piece, contents: &Contents) -> Stand {
    let (middle, size) = (middle(piece, contents), contents.layout.cell_size.as_vec2());
    // The foot is nearer to its own row than to the next, so that it sorts with a hero by row.
    let reach = 0.75 * (contents.layout.pitch().y as f32).min(size.y / 2.0);
    let foot = (piece.area.max.y as f32).clamp(middle.y - reach, middle.y + reach) as i32;
    // A picture that is cut off at a side is a block, or a slice of a wall or a house.
    let is_cut =
        [IVec2::NEG_X, IVec2::X].into_iter().any(|step| piece.opaque.edge(step).count_ones() >= 2);
    let height =
        (middle.y - size.y / 2.0 - piece.area.min.y as f32).min(MAX_HEIGHT * -contents.view.rise.y);
    let is_box = is_cut && piece.area.width() as f32 <= size.x && height > size.y / 4.0;
    let cross = (!is_cut).then_some(piece.area.as_rect().center().x);
    piece.stand(
        foot,
        if is_box && !contents.layout.is_hexagonal() {
            Form::Cell { height }
        } else {
            Form::Card { cross }
        },
    )
}

fn overhead(piece: &Piece, pieces: &Pieces, contents: &Contents) -> Stand {
    let (layout, height) = (contents.layout, CANOPY_HEIGHT * -contents.view.rise.y);
    let pixels = (0..=MOST_CELLS_BELOW)
        .map(|it| layout.center(piece.at) + (IVec2::Y * it * layout.cell_size).as_vec2());
    let mut below =
        pixels.flat_map(|pixel| pieces.in_cell(layout.cell_at(pixel))).map(|it| &pieces.all[it]);
    match below.find(|it| it.reason.is_some() && !it.is_overhead()) {
        Some(support) => piece.stand(in_cell(support, contents).foot, Form::Card { cross: None }),
        None => piece.stand(piece.area.max.y + height as i32, Form::Canopy { height }),
    }
}
