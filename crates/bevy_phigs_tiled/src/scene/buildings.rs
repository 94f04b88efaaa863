//! Dividing the roofs and the upper storeys of a map into buildings, so that each fades by itself.

use std::collections::BTreeMap;

use bevy::{
    platform::collections::{HashMap, HashSet},
    prelude::*,
};
use bevy_phigs::Roof;

use super::parts::MapPart;
use crate::{layout::points_in, placement::Level};

/// A footprint loses this much at each side, so that one which ends on a cell's edge stays out of the next.
const MARGIN: f32 = 0.2;

/// A building is a set of unit squares of the ground that touch, and have something over them that fades.
#[derive(Default)]
pub(super) struct Buildings {
    of_square: HashMap<IVec2, usize>,
    /// The entity of each level of each building. Each is a child of the one below, so it fades with that.
    levels: Vec<BTreeMap<Level, Entity>>,
}

impl Buildings {
    /// Adds rectangles of the ground, in x and z. Those that touch a building join it.
    pub fn add(&mut self, footprints: impl IntoIterator<Item = Rect>) {
        let squares = footprints.into_iter().flat_map(|footprint| {
            let Rect { min, max } = footprint.inflate(-MARGIN).union_point(footprint.center());
            points_in(IRect { min: min.floor().as_ivec2(), max: max.floor().as_ivec2() })
        });
        let new: Vec<_> = squares.filter(|square| !self.of_square.contains_key(square)).collect();
        let mut left: HashSet<_> = new.iter().copied().collect();
        for first in new {
            let (mut group, mut known, mut next) = (Vec::from_iter(left.take(&first)), None, 0);
            while let Some(&square) = group.get(next) {
                for neighbour in points_in(IRect { min: square - 1, max: square + 1 }) {
                    known = known.or(self.of_square.get(&neighbour).copied());
                    group.extend(left.take(&neighbour));
                }
                next += 1;
            }
            if known.is_none() && !group.is_empty() {
                self.levels.push(default());
            }
            let building = known.unwrap_or(self.levels.len().saturating_sub(1));
            self.of_square.extend(group.into_iter().map(|square| (square, building)));
        }
    }

    /// The entity of a level of the building whose footprint has this middle. It is spawned if it is new.
    pub fn entity(
        &mut self,
        middle: Vec2,
        level: Level,
        map: Entity,
        commands: &mut Commands,
    ) -> Entity {
        let Some(&building) = self.of_square.get(&middle.floor().as_ivec2()) else { return map };
        let levels = &mut self.levels[building];
        if let Some(&known) = levels.get(&level) {
            return known;
        }
        let below = levels.range(..level).next_back().map_or(map, |(_, entity)| *entity);
        let entity =
            commands.spawn((MapPart, Name::new("Roof"), Roof::default(), ChildOf(below))).id();
        if let Some(Ok(mut above)) =
            levels.range(level..).next().map(|(_, it)| commands.get_entity(*it))
        {
            above.try_insert(ChildOf(entity));
        }
        levels.insert(level, entity);
        entity
    }
}
