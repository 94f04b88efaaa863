//! The order of tile objects, among themselves and against the tiles of layers.

use bevy::{platform::collections::HashMap, prelude::*};

use super::{MARGIN, area_and_foot, covers, unstated_over};
use crate::{
    cells::block_of,
    fit,
    infer::window::hides,
    layout::points_in,
    plan::objects::{ObjectPicture, PlacedObject},
    rules::LayerRole,
    shape::TileShape,
    standing::{Form, Stand, StandReason},
    terrain::Terrain,
};

/// An object is this many units in front of what it covers, which is more than sprites in one place are apart.
const GAP: f32 = 0.015;
/// A tile that stands is drawn up to this many units in front of its foot.
const TILE_GAP: f32 = 0.04;
/// Objects are sorted into squares of this many pixels, to find those that overlap.
const SQUARE: f32 = 128.0;
/// An object is compared with up to this many of the last ones in each square, and in so many squares each way.
const MOST_IN_SQUARE: usize = 64;
const MOST_SQUARES: f32 = 64.0;

/// The tile objects that stand, by their numbers.
#[derive(Clone, Debug, Default)]
pub(in crate::infer) struct ObjectOrder {
    /// How many pixels each is raised, if it is.
    lifts: HashMap<usize, f32>,
    /// Those that reach into each block of cells, and have a tile layer after them.
    under_tiles: HashMap<IVec2, Vec<usize>>,
}

impl ObjectOrder {
    /// Raises the objects that need it, and stands up the tiles that are drawn over them.
    pub fn new(terrain: &mut Terrain) -> Self {
        let (plan, mut order) = (terrain.plan.clone(), Self::default());
        let gap = GAP * plan.contents.view.pixel_from_ground.matrix2.y_axis.y.abs().max(1.0);
        let stands = |it: &PlacedObject| {
            it.object.is_visible && it.placement.shape_or(TileShape::Upright) != TileShape::Floor
        };
        let all = plan
            .objects
            .iter()
            .enumerate()
            .filter(|(_, it)| stands(it) && terrain.shown[it.object.node]);
        let mut all =
            Vec::from_iter(all.filter_map(|(number, it)| Some((number, it, it.picture?))));
        all.sort_by(|a, b| {
            a.1.object.node.cmp(&b.1.object.node).then(a.2.draw_order.total_cmp(&b.2.draw_order))
        });

        let mut earlier = HashMap::<IVec2, Vec<(Rect, f32)>>::new();
        for (number, placed, picture) in
            all.into_iter().filter(|it| it.2.area.size().max_element() < SQUARE * MOST_SQUARES)
        {
            let [min, max] =
                [picture.area.min, picture.area.max].map(|at| (at / SQUARE).floor().as_ivec2());
            let (squares, own) = (points_in(IRect { min, max }), picture.area.inflate(-0.5));
            if placed.placement.shape_or(TileShape::Upright) == TileShape::Upright
                && placed.placement.elevation == 0.0
            {
                let near = squares
                    .clone()
                    .filter_map(|it| earlier.get(&it))
                    .flat_map(|it| it.iter().rev().take(MOST_IN_SQUARE));
                let feet =
                    near.filter(|(area, _)| !area.intersect(own).is_empty()).map(|(_, foot)| *foot);
                let least =
                    feet.chain(foot_of_tiles_under(terrain, placed, picture)).reduce(f32::max);
                order.lifts.extend(
                    least.map(|it| (number, it + gap - picture.foot.y)).filter(|it| it.1 > 0.0),
                );
            }
            let nearest = order.nearest(number, placed, picture);
            squares.for_each(|square| earlier.entry(square).or_default().push((own, nearest)));

            if plan.contents.layers.last().is_some_and(|it| it.settings.node > placed.object.node) {
                let cells =
                    plan.contents.layout.cells_among(fit::corners(picture.area)).inflate(MARGIN);
                let blocks =
                    points_in(IRect { min: block_of(cells.min), max: block_of(cells.max) });
                blocks.for_each(|block| order.under_tiles.entry(block).or_default().push(number));
                order.stand_tiles_over(terrain, number, cells);
            }
        }
        order
    }

    pub fn lift_of(&self, object: usize) -> f32 {
        self.lifts.get(&object).copied().unwrap_or_default()
    }

    /// The row of pixels at which an object's nearest point is over the ground.
    fn nearest(&self, number: usize, placed: &PlacedObject, picture: ObjectPicture) -> f32 {
        picture.area.max.y + placed.placement.elevation + self.lift_of(number)
    }

    /// Stands the tiles in a range in front of the objects that they are drawn over.
    pub fn keep_with_tiles(&self, terrain: &mut Terrain, range: IRect) {
        let blocks = points_in(IRect { min: block_of(range.min), max: block_of(range.max) });
        for &number in blocks.filter_map(|block| self.under_tiles.get(&block)).flatten() {
            self.stand_tiles_over(terrain, number, range);
        }
    }

    fn stand_tiles_over(&self, terrain: &mut Terrain, number: usize, range: IRect) {
        let plan = terrain.plan.clone();
        let (placed, contents) = (&plan.objects[number], &plan.contents);
        let Some(picture) = placed.picture else { return };
        let (foot, area) =
            (self.nearest(number, placed, picture).ceil() as i32 + 1, picture.area.inflate(-0.5));
        let later = (0..contents.layers.len())
            .filter(|&it| contents.layers[it].settings.node > placed.object.node);
        for layer in Vec::from_iter(later.filter(|&it| hides(terrain, it))) {
            // An image layer has cells of its own size, which `range` does not count.
            let all = IRect { min: IVec2::MIN, max: IVec2::MAX };
            let range = if contents.layers[layer].is_image { all } else { range };
            for (at, cell) in Vec::from_iter(unstated_over(terrain, layer, area.as_irect(), range))
            {
                let old = terrain.standing.get((layer, at));
                if contents.tiles[cell.tile].opaque.share > 0.0
                    && old.is_none_or(|it| it.foot < foot)
                {
                    let (reason, lacks_ground) =
                        old.map_or((StandReason::Hung, false), |it| (it.reason, it.lacks_ground));
                    terrain.standing.set(
                        (layer, at),
                        Stand { foot, form: Form::Card { cross: None }, reason, lacks_ground },
                    );
                }
            }
        }
    }
}

/// The nearest foot of the standing tiles that Tiled draws an object over.
///
/// A game draws its actors under its overhead layers wherever their own layer is, and a tile's shape sorts it by depth.
/// So such a tile counts only for an object that is wholly on it, as a sign is on a wall.
fn foot_of_tiles_under(
    terrain: &Terrain,
    placed: &PlacedObject,
    picture: ObjectPicture,
) -> Option<f32> {
    let (layers, area) = (&terrain.contents().layers, picture.area.inflate(-0.5));
    let ends = [area.min.y, area.max.y].map(|y| vec2(area.center().x, y));
    let (mut surely, mut if_on, mut is_on) = (None, None, [false; 2]);
    for layer in (0..layers.len())
        .filter(|&it| layers[it].settings.node < placed.object.node && terrain.is_shown(it))
    {
        for (place, cell) in
            terrain.tiles_over(layer, area.as_irect()).map(|(at, it)| ((layer, at), it))
        {
            let foot = match terrain.standing.get(place) {
                Some(stand)
                    if terrain.plan.layers[layer].role != LayerRole::Overhead
                        && !matches!(stand.form, Form::On { .. }) =>
                {
                    surely = surely.max(Some(stand.foot));
                    stand.foot
                }
                Some(stand) => stand.foot,
                None if terrain.plan.placement(layer, cell).is_ground() => continue,
                None => area_and_foot(terrain, place, cell).1,
            };
            for (is_on, _) in
                is_on.iter_mut().zip(ends).filter(|(_, end)| covers(terrain, place, cell, *end))
            {
                (*is_on, if_on) = (true, if_on.max(Some(foot)));
            }
        }
    }
    surely
        .max(if_on.filter(|_| is_on == [true; 2]))
        .map(|foot| foot as f32 + TILE_GAP * -terrain.contents().view.rise.y)
}
