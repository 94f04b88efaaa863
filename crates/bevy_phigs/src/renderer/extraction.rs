//! Giving the renderer's copy of a camera or of a light a component.

use bevy::{
    ecs::{component::Mutable, system::SystemParam},
    prelude::*,
};

/// Writes a component of render entities, from a system in `ExtractSchedule`. Bevy's `ExtractComponentPlugin` would
/// allocate in every frame, and cannot read resources or assets.
#[derive(SystemParam)]
pub(crate) struct Extracted<'w, 's, C: Component<Mutability = Mutable>> {
    known: Query<'w, 's, &'static mut C>,
    commands: Commands<'w, 's>,
}

impl<C: Component<Mutability = Mutable>> Extracted<'_, '_, C> {
    /// Inserts or replaces the entity's component, or removes it for `None`.
    pub fn set(&mut self, entity: Entity, value: Option<C>) {
        match (self.known.get_mut(entity), value) {
            (Ok(mut known), Some(value)) => *known = value,
            (Ok(_), None) => _ = self.commands.entity(entity).try_remove::<C>(),
            (Err(_), Some(value)) => _ = self.commands.entity(entity).try_insert(value),
            (Err(_), None) => {}
        }
    }
}
