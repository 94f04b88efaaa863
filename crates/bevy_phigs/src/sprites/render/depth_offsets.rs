//! Deciding which of two figures is in front, when both stand in one row and so have the same depth.
//!
//! An offset is added to the last bits of a sprite's depth. Each figure takes a range of offsets for its layers,
//! and figures that are near enough to overlap take different ranges.

use std::ops::Range;

use bevy::{ecs::entity::EntityHashMap, prelude::*};
use rstar::{AABB, RTree, primitives::GeomWithData};

/// The step from one layer's offset to the next one's.
pub(super) const LAYER: u16 = 2;
/// Two figures' depths differ by rounding errors, so their ranges are this far apart.
const GAP: u16 = 8;
/// The offsets for figures. Those below are for single sprites. The last is about 0.025 units in a parallel view,
/// and any more would bring a figure through a wall that it touches.
const FOR_FIGURES: Range<u16> = 72..384;

/// A sprite with its layers.
pub(super) struct Figure {
    pub base: Entity,
    pub feet: Vec3,
    /// How far its layers reach from its feet.
    pub radius: f32,
    pub layers: usize,
    /// The first offset of its range, once it has one.
    pub offset: Option<u16>,
}

impl Figure {
    fn range_from(&self, first: u16) -> Range<u16> {
        first..first + GAP + LAYER * self.layers.min(FOR_FIGURES.len()) as u16
    }
}

pub(super) fn of_single_sprite(sprite: Entity) -> u16 {
    (sprite.index_u32() % u32::from((FOR_FIGURES.start - GAP) / LAYER)) as u16 * LAYER
}

/// Returns the first offset of each figure, by its base. A figure keeps the one that it has while it can, so two
/// that overlap do not change places.
pub(super) fn assign(figures: &mut [Figure]) -> EntityHashMap<u16> {
    let places = figures.iter().enumerate().filter(|(_, figure)| figure.feet.is_finite());
    let places = places.map(|(index, figure)| GeomWithData::new(figure.feet.to_array(), index));
    let tree = RTree::bulk_load(places.collect());
    let largest = figures.iter().map(|figure| figure.radius).fold(0.0, f32::max);
    let mut neighbors = Vec::new();
    for index in 0..figures.len() {
        let figure = &figures[index];
        let reach = figure.radius + largest;
        let region = AABB::from_corners((figure.feet - reach).into(), (figure.feet + reach).into());
        let others = tree.locate_in_envelope(region).filter(|other| other.data != index);
        neighbors.clear();
        neighbors.extend(others.map(|other| &figures[other.data]).filter_map(|other| {
            let distance = other.feet.distance(figure.feet);
            let range = other.range_from(other.offset?);
            (distance < other.radius + figure.radius).then_some((range, distance))
        }));
        figures[index].offset = Some(choose(figure, &neighbors));
    }
    figures.iter().filter_map(|figure| Some((figure.base, figure.offset?))).collect()
}

/// The first offset of a range that no neighbour uses. In a crowd that has used them all, it is that of the range
/// whose nearest user is furthest away.
fn choose(figure: &Figure, neighbors: &[(Range<u16>, f32)]) -> u16 {
    let clearance = |first: u16| {
        let own = figure.range_from(first);
        let users = neighbors.iter().filter(|(it, _)| it.start < own.end && own.start < it.end);
        users.map(|(_, distance)| *distance).fold(f32::MAX, f32::min)
    };
    if let Some(kept) = figure.offset.filter(|&kept| clearance(kept) == f32::MAX) {
        return kept;
    }
    let starts = neighbors.iter().map(|(range, _)| range.end);
    let starts = starts.filter(|&first| figure.range_from(first).end <= FOR_FIGURES.end + GAP);
    let candidates = starts.chain([FOR_FIGURES.start]).chain(figure.offset);
    let best = candidates.map(|first| (first, clearance(first))).max_by(|a, b| a.1.total_cmp(&b.1));
    best.map_or(FOR_FIGURES.start, |(first, _)| first)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn figures_that_overlap_get_separate_ranges_and_keep_them() {
        let figure = |i: u32| Figure {
            base: Entity::from_raw_u32(i).unwrap(),
            feet: Vec3::X * 0.3 * i as f32,
            radius: 1.0,
            layers: 2 + i as usize % 5,
            offset: None,
        };
        let mut row: Vec<_> = (0..500).map(figure).collect();
        let first = assign(&mut row);
        for group in row.windows(6) {
            let [own, others @ ..] = group else { unreachable!() };
            let own = own.range_from(own.offset.unwrap());
            let mut others = others.iter().map(|it| it.range_from(it.offset.unwrap()));
            assert!(others.all(|it| it.end <= own.start || own.end <= it.start));
        }
        assert_eq!(assign(&mut row), first);
    }
}
