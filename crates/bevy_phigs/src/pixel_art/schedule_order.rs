//! Running a system before or after all the others of a set that it is in.
//!
//! Bevy can order a system only against a whole set that it is not in, or against systems that it can name. Pixel
//! art also has to come before or after the systems of other crates.

use bevy::{
    ecs::schedule::{
        FlattenedDependencies, InternedSystemSet, NodeId, ScheduleBuildError, ScheduleBuildPass,
        ScheduleGraph, SystemKey, SystemSetKey,
        graph::{DiGraph, Direction},
    },
    platform::{
        collections::{HashMap, HashSet},
        hash::FixedHasher,
    },
    prelude::*,
};
use indexmap::IndexSet;

#[derive(Clone, Copy, Debug)]
pub(super) enum Place {
    /// Before every system of the set that it does not itself have to follow.
    First,
    /// After every system of the set that does not have to follow it.
    Last,
}

/// A step in building a schedule. A schedule can have only one, so it holds all the rules for that schedule.
#[derive(Debug, Default)]
pub(super) struct OrderWithinSets {
    /// Each rule's system, its place, and the set.
    rules: Vec<(InternedSystemSet, Place, InternedSystemSet)>,
    /// The systems of each set in the schedule that is being built.
    members: HashMap<SystemSetKey, Vec<SystemKey>>,
}

impl OrderWithinSets {
    pub fn with<M>(
        mut self,
        system: impl IntoSystemSet<M>,
        place: Place,
        set: impl SystemSet,
    ) -> Self {
        self.rules.push((system.into_system_set().intern(), place, set.intern()));
        self
    }
}

impl ScheduleBuildPass for OrderWithinSets {
    type EdgeOptions = Self;

    fn add_dependency(&mut self, _: NodeId, _: NodeId, _: Option<&Self>) {}

    fn collapse_set(
        &mut self,
        set: SystemSetKey,
        systems: &IndexSet<SystemKey, FixedHasher>,
        _: &DiGraph<NodeId>,
    ) -> impl Iterator<Item = (NodeId, NodeId)> {
        self.members.insert(set, systems.iter().copied().collect());
        std::iter::empty()
    }

    fn build(
        &mut self,
        _: &mut World,
        graph: &mut ScheduleGraph,
        mut dependencies: FlattenedDependencies<'_>,
    ) -> Result<(), ScheduleBuildError> {
        let members = std::mem::take(&mut self.members);
        let members_of = |set| {
            graph.system_sets.get_key(set).and_then(|key| members.get(&key)).into_iter().flatten()
        };
        for &(system, place, set) in &self.rules {
            let Some(&system) = members_of(system).next() else { continue };
            let direction = match place {
                Place::First => Direction::Incoming,
                Place::Last => Direction::Outgoing,
            };
            let fixed = reachable(dependencies.graph(), system, direction);
            for &other in members_of(set).filter(|other| !fixed.contains(*other)) {
                match place {
                    Place::First => dependencies.add_edge(system, other),
                    Place::Last => dependencies.add_edge(other, system),
                }
            }
        }
        Ok(())
    }
}

/// `start`, with all the systems that have to run before it or after it, as `direction` says.
fn reachable(
    graph: &DiGraph<SystemKey>,
    start: SystemKey,
    direction: Direction,
) -> HashSet<SystemKey> {
    let (mut found, mut unvisited) = (HashSet::new(), vec![start]);
    while let Some(system) = unvisited.pop() {
        if found.insert(system) {
            unvisited.extend(graph.neighbors_directed(system, direction));
        }
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
    struct All;

    #[derive(Resource, Default)]
    struct Log(Vec<u8>);

    fn log<const N: u8>(mut log: ResMut<Log>) {
        log.0.push(N);
    }

    #[test]
    fn a_system_goes_as_far_to_one_end_as_its_own_ordering_allows() {
        let (mut world, mut schedule) = (World::new(), Schedule::default());
        world.init_resource::<Log>();
        let systems =
            (log::<4>, log::<5>.after(log::<4>), log::<3>, log::<2>, log::<1>.before(log::<2>));
        let order = OrderWithinSets::default().with(log::<2>, Place::First, All);
        schedule.add_systems(systems.in_set(All));
        schedule.add_build_pass(order.with(log::<4>, Place::Last, All)).run(&mut world);
        assert_eq!(world.resource::<Log>().0, [1, 2, 3, 4, 5]);
    }
}
