//! Warnings that name an entity, and are logged once for it.

use std::{
    fmt::Display,
    panic::Location,
    sync::{Mutex, PoisonError},
};

use bevy::{ecs::system::SystemParam, platform::collections::HashSet, prelude::*};

/// One place in the code logs at most this many warnings, however many entities have the same
/// mistake.
const MAX_ALIKE: usize = 20;

/// Each entity that has been warned about, with the place in the code that warned.
#[derive(Resource, Default)]
pub(crate) struct Warned(Mutex<HashSet<(&'static Location<'static>, &'static str, Entity)>>);

impl Warned {
    /// Logs "`component` on `entity` `problem`", unless the caller has done so before.
    #[track_caller]
    pub fn warn(
        &self,
        component: &'static str,
        (entity, name): (Entity, Option<&Name>),
        problem: impl Display,
    ) {
        let place = Location::caller();
        let mut warned = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let is_new = !warned.contains(&(place, component, entity));
        let alike = warned.iter().filter(|known| (known.0, known.1) == (place, component));
        if is_new && alike.count() < MAX_ALIKE {
            warned.insert((place, component, entity));
            match name {
                Some(name) => warn!("{component} on {entity} ({name}) {problem}"),
                None => warn!("{component} on {entity} {problem}"),
            }
        }
    }
}

/// Logs warnings through [`Warned`] from a system, with each entity's `Name`.
#[derive(SystemParam)]
pub(crate) struct Warnings<'w, 's> {
    warned: Res<'w, Warned>,
    names: Query<'w, 's, &'static Name>,
}

impl Warnings<'_, '_> {
    /// See [`Warned::warn`].
    #[track_caller]
    pub fn warn(&self, component: &'static str, entity: Entity, problem: impl Display) {
        self.warned.warn(component, (entity, self.names.get(entity).ok()), problem);
    }
}

/// Logs a warning through [`Warned`] from a hook or an exclusive system.
#[track_caller]
pub(crate) fn warn_in(
    world: &World,
    component: &'static str,
    entity: Entity,
    problem: impl Display,
) {
    let named = (entity, world.get(entity));
    match world.get_resource::<Warned>() {
        Some(warned) => warned.warn(component, named, problem),
        None => Warned::default().warn(component, named, problem),
    }
}
