//! The order between the tiles that have a shape from their properties and those that have none.

use bevy::{
    platform::collections::{HashMap, HashSet},
    prelude::*,
};

use super::{MARGIN, area_and_foot, covers, unstated_over};
use crate::{
    cells::Cell,
    infer::window::can_stand,
    standing::{Form, Place, Stand, StandReason},
    terrain::Terrain,
};

/// Hangs the tiles in a range on the shaped tiles of earlier layers, and keeps them behind those of later ones.
pub(in crate::infer) fn keep_order(terrain: &mut Terrain, range: IRect) {
    let layers = || (0..terrain.cells.len()).filter(|&it| can_stand(terrain, it));
    let shaped = Vec::from_iter(layers().filter(|&it| terrain.has_shaped_tiles(it)));
    if shaped.is_empty() {
        return;
    }
    let unstated = Vec::from_iter(layers().filter(|&it| terrain.has_unstated_tiles(it)));
    let standing: HashSet<_> =
        terrain.standing.within(range).map(|((layer, _), _)| layer).collect();
    let mut found = HashMap::<Place, Stand>::new();
    for layer in shaped {
        // A flat tile of an earlier layer is behind the shaped one already.
        let may_conflict =
            |&other: &usize| other > layer || other < layer && standing.contains(&other);
        let others = Vec::from_iter(unstated.iter().copied().filter(may_conflict));
        let tiles = terrain.cells[layer].within(range.inflate(MARGIN));
        for (at, cell) in tiles.take_while(|_| !others.is_empty()) {
            // The ground covers what is sunk.
            let placement = terrain.plan.placement(layer, cell);
            if placement.is_ground() || placement.elevation < 0.0 {
                continue;
            }
            let (area, _) = area_and_foot(terrain, (layer, at), cell);
            for &other in &others {
                for (other_at, tile) in unstated_over(terrain, other, area, range) {
                    let place = (other, other_at);
                    let stand = found.get(&place).copied().or(terrain.standing.get(place));
                    let new = reordered(terrain, ((layer, at), cell), (place, tile), stand);
                    found.extend(new.map(|new| (place, new)));
                }
            }
        }
    }
    found.into_iter().for_each(|(place, stand)| terrain.standing.set(place, stand));
}

/// How a tile has to stand to be in order with a shaped one, unless it is so with the `stand` that it has.
fn reordered(
    terrain: &Terrain,
    (shaped, shaped_cell): (Place, Cell),
    (place, cell): (Place, Cell),
    stand: Option<Stand>,
) -> Option<Stand> {
    let (shaped_area, foot) = area_and_foot(terrain, shaped, shaped_cell);
    if place.0 > shaped.0 {
        let middle = area_and_foot(terrain, place, cell).0.as_rect().center();
        let is_hidden =
            stand.is_none_or(|it| it.foot < foot) && covers(terrain, shaped, shaped_cell, middle);
        let form = Form::On { layer: shaped.0, cell: shaped.1 };
        is_hidden.then_some(Stand { foot, form, reason: StandReason::Hung, lacks_ground: false })
    } else {
        let stand = stand.filter(|it| it.foot >= foot && !matches!(it.form, Form::On { .. }))?;
        let behind = Stand { foot: foot - 1, form: Form::Card { cross: None }, ..stand };
        covers(terrain, place, cell, shaped_area.as_rect().center()).then_some(behind)
    }
}
