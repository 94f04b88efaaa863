//! Warning of a component that is where it has no effect. Each feature registers its own checks.

use std::collections::VecDeque;

use bevy::prelude::*;

use crate::{version::OnAdd, warnings::warn_in};

/// A game may put an entity together over several frames, so it is checked this many frames later.
const DELAY: u32 = 4;

/// Looks at one entity, and logs a warning for each mistake in it.
type Check = fn(EntityRef, &World);

#[derive(Resource, Default)]
struct Checks {
    all: Vec<Check>,
    /// The entities to check, each with the frame in which that is due.
    unchecked: VecDeque<(u32, Entity)>,
    /// A frame counter, which runs only while `unchecked` is not empty.
    frame: u32,
}

pub(crate) fn plugin(app: &mut App) {
    let any = |checks: Res<Checks>| !checks.unchecked.is_empty();
    app.init_resource::<Checks>().add_systems(Last, check_due.run_if(any));
}

/// Adds a check. An entity that gains one of the components in `B` goes through the checks of all features, as a
/// mistake may involve two of them.
pub(crate) fn add_check<B: Bundle>(app: &mut App, check: Check) {
    app.world_mut().resource_mut::<Checks>().all.push(check);
    app.add_observer(|add: OnAdd<B>, mut checks: ResMut<Checks>| {
        let due = checks.frame.wrapping_add(DELAY);
        checks.unchecked.push_back((due, add.entity));
    });
}

fn check_due(world: &mut World) {
    world.resource_scope(|world, checks: Mut<Checks>| {
        let Checks { all, unchecked, frame } = checks.into_inner();
        *frame = frame.wrapping_add(1);
        while let Some((_, entity)) = unchecked.pop_front_if(|(due, _)| due == frame) {
            if let Ok(entity) = world.get_entity(entity) {
                all.iter().for_each(|check| check(entity, world));
            }
        }
    });
}

/// Iterates over the names of the listed components that an entity has.
macro_rules! present {
    ($entity:expr, $($component:ident),*) => {
        [$($entity.contains::<$component>().then_some(stringify!($component))),*].into_iter().flatten()
    };
}

pub(crate) use present;

/// Warns of each component in `names` if the entity has no mesh for it to act on.
pub(crate) fn warn_without_meshes(
    names: impl Iterator<Item = &'static str>,
    entity: EntityRef,
    world: &World,
) {
    for name in names.filter(|_| !may_have_meshes(entity, world)) {
        let cure = "covers no mesh or sprite; put it on one, or on an ancestor of one";
        warn_in(world, name, entity.id(), cure);
    }
}

/// Whether an entity or a descendant has a mesh, or may get one from a scene.
fn may_have_meshes(entity: EntityRef, world: &World) -> bool {
    let children = entity.get::<Children>().into_iter().flatten();
    entity.contains::<Mesh3d>()
        || is_scene_root(entity, world)
        || children
            .filter_map(|&child| world.get_entity(child).ok())
            .any(|it| may_have_meshes(it, world))
}

/// Whether an entity gets its children from a scene or a map. The components for those are in crates that this
/// one does not need, so they are known by name.
pub(crate) fn is_scene_root(entity: EntityRef, world: &World) -> bool {
    let Some(registry) = world.get_resource::<AppTypeRegistry>().map(|registry| registry.read())
    else {
        return false;
    };
    entity.archetype().iter_components().any(|id| {
        let info =
            world.components().get_info(id).and_then(|it| registry.get_type_info(it.type_id()?));
        let name = info.and_then(|info| info.type_path_table().ident());
        matches!(name, Some("WorldAssetRoot" | "DynamicWorldRoot" | "TiledMap"))
    })
}
