//! Dividing the roofs and the upper storeys of a map into buildings, so that each fades by itself.

use std::collections::BTreeMap;

use bevy::{
    platform::collections::{HashMap, HashSet},
    prelude::*,
};
use bevy_phigs::Roof;

use super::parts::{MapPart, Spawner};
use crate::{layout::points_in, placement::Level};

/// A footprint loses this much at each side, so that one which ends on a cell's edge stays out of the next.
const MARGIN: f32 = 0.2;

/// What has parts that fade.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Owner {
    /// A layer's number, and a block of its cells.
    Block(usize, IVec2),
    Objects,
}

/// A building is a set of unit squares of the ground that touch, and have something over them that fades.
#[derive(Default)]
pub(super) struct Buildings {
    /// The rectangle of the ground under each part, in x and z, with its level.
    parts: HashMap<Owner, Vec<(Rect, Level)>>,
    has_changed: bool,
    of_square: HashMap<IVec2, usize>,
    /// The entity of each level of each building. Each is a child of the one below, so it fades with that.
    levels: HashMap<usize, BTreeMap<Level, Entity>>,
    /// How many numbers have been given to buildings.
    count: usize,
    /// The entities of the levels that are gone.
    unused: Vec<Entity>,
}

fn square_at(point: Vec2) -> IVec2 {
    point.floor().as_ivec2()
}

impl Buildings {
    pub fn set_parts(&mut self, owner: Owner, parts: Vec<(Rect, Level)>) {
        self.has_changed |= self.parts.get(&owner).map_or(&[][..], Vec::as_slice) != parts;
        match parts.is_empty() {
            true => self.parts.remove(&owner),
            false => self.parts.insert(owner, parts),
        };
    }

    /// Finds the buildings again if any parts have changed, and gives each of their levels an entity. Returns the
    /// owners that have a part which is now in another building.
    pub fn regroup(&mut self, map: Entity, commands: &mut Commands) -> Vec<Owner> {
        if !std::mem::take(&mut self.has_changed) {
            return Vec::new();
        }
        let before = std::mem::take(&mut self.of_square);
        self.number_squares(&before);
        let mut old = std::mem::take(&mut self.levels);
        for &(footprint, level) in self.parts.values().flatten() {
            let Some(&building) = self.of_square.get(&square_at(footprint.center())) else {
                continue;
            };
            self.levels.entry(building).or_default().entry(level).or_insert_with(|| {
                let known = old.get_mut(&building).and_then(|levels| levels.remove(&level));
                known.unwrap_or_else(|| {
                    commands.spawn((MapPart, Name::new("Roof"), Roof::default())).id()
                })
            });
        }
        self.unused.extend(old.into_values().flat_map(BTreeMap::into_values));
        for levels in self.levels.values() {
            for (&level, &below) in levels.values().zip([&map].into_iter().chain(levels.values())) {
                // The game may have despawned either of them.
                commands.queue(move |world: &mut World| {
                    let is_due = world.get::<ChildOf>(level).is_none_or(|parent| parent.0 != below);
                    if is_due && world.get_entity([level, below]).is_ok() {
                        world.entity_mut(level).insert(ChildOf(below));
                    }
                });
            }
        }
        let has_moved = |(footprint, _): &(Rect, Level)| {
            let square = square_at(footprint.center());
            before.get(&square) != self.of_square.get(&square)
        };
        self.parts
            .iter()
            .filter(|(_, parts)| parts.iter().any(has_moved))
            .map(|(owner, _)| *owner)
            .collect()
    }

    /// A building keeps a number that one of its squares had `before`, so that its fade goes on.
    fn number_squares(&mut self, before: &HashMap<IVec2, usize>) {
        let squares = self.parts.values().flatten().flat_map(|(footprint, _)| {
            let Rect { min, max } = footprint.inflate(-MARGIN).union_point(footprint.center());
            points_in(IRect { min: square_at(min), max: square_at(max) })
        });
        let (mut left, mut taken) = (HashSet::<_>::from_iter(squares.clone()), HashSet::new());
        for first in squares {
            let (mut group, mut next) = (Vec::from_iter(left.take(&first)), 0);
            while let Some(&square) = group.get(next) {
                group.extend(
                    points_in(IRect { min: square - 1, max: square + 1 })
                        .filter_map(|it| left.take(&it)),
                );
                next += 1;
            }
            let known =
                group.iter().filter_map(|square| before.get(square)).find(|&&it| taken.insert(it));
            self.count += usize::from(known.is_none() && !group.is_empty());
            let building = known.copied().unwrap_or(self.count);
            self.of_square.extend(group.into_iter().map(|square| (square, building)));
        }
    }

    /// The entity of a level of the building whose footprint has this middle.
    pub fn entity(&self, middle: Vec2, level: Level) -> Option<Entity> {
        self.levels.get(self.of_square.get(&square_at(middle))?)?.get(&level).copied()
    }

    /// Despawns the levels that are gone. Call it once their parts have moved to others.
    pub fn despawn_unused(&mut self, spawner: &mut Spawner) {
        self.unused.drain(..).for_each(|level| spawner.despawn(level));
    }
}
