//! Support for Bevy's `bsn!` scenes.

use bevy::{
    ecs::template::{EntityTemplate, FnTemplate, TemplateContext, template},
    prelude::*,
};

/// In `bsn!`, builds a component from an entity that the scene names.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::{prelude::*, with_entity};
/// fn level() -> impl SceneList {
///     bsn_list![
///         (#Hero Transform),
///         (
///             PhigsCamera::new(ViewSpec::cabinet())
///             with_entity(#Hero, |hero| Follow::new(hero).with_damping(0.2))
///         ),
///     ]
/// }
/// ```
pub fn with_entity<C: Component>(
    entity: EntityTemplate,
    build: impl Fn(Entity) -> C + Clone,
) -> FnTemplate<impl Fn(&mut TemplateContext) -> Result<C> + Clone, C> {
    template(move |context| Ok(build(entity.build_template(context)?)))
}
