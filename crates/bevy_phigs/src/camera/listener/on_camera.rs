//! Moving the ears of a `SpatialListener` that is on a camera or on one of its descendants.
//!
//! Bevy's audio reads the ears' offsets in `PostUpdate`. They are changed for that schedule only, so a game and
//! its saved scenes see the values that the game gave. The component is reached by reflection, because
//! `bevy_audio` needs a system library that a game without sound should not have to install.

use bevy::{
    ecs::{archetype::Archetypes, component::ComponentId},
    math::Affine3A,
    prelude::*,
};

use super::{ListenerPoses, ViewListener};
use crate::camera::{lens::CameraLens, sets::PhigsSystems, sync};

/// The names of the fields in `SpatialListener`.
const EARS: [&str; 2] = ["left_ear_offset", "right_ear_offset"];

/// Bevy's `SpatialListener` component.
#[derive(Resource)]
struct ListenerType {
    id: ComponentId,
    reflect: ReflectComponent,
}

/// The listeners whose ears are moved in this frame.
#[derive(Resource, Default)]
struct MovedListeners(Vec<MovedListener>);

struct MovedListener {
    entity: Entity,
    /// Takes an ear's offset to the one that puts it where the player is looking.
    change: Affine3A,
    /// The skew that the entity's `GlobalTransform` gets in [`PhigsSystems::Pose`]. Only a camera has one.
    skew: Mat2,
    /// The offsets that the game gave.
    original: [Vec3; 2],
}

pub(super) fn plugin(app: &mut App) {
    let any_moved = |moved: Res<MovedListeners>| !moved.0.is_empty();
    let move_ears =
        (find_listeners.run_if(resource_exists::<ListenerType>), move_ears.run_if(any_moved))
            .chain()
            .after(PhigsSystems::Resolve)
            .before(TransformSystems::Propagate);
    let cancel_skew = cancel_skew.after(TransformSystems::Propagate).before(PhigsSystems::Pose);
    app.init_resource::<MovedListeners>()
        .add_systems(First, find_listener_type.run_if(run_once))
        .add_systems(PostUpdate, (move_ears, cancel_skew.run_if(any_moved)))
        .add_systems(Last, restore_ears.run_if(any_moved));
}

fn find_listener_type(world: &mut World) {
    let registry = world.resource::<AppTypeRegistry>().read();
    let found = registry.get_with_type_path("bevy_audio::audio::SpatialListener");
    let reflect = found.and_then(|found| found.data::<ReflectComponent>()).cloned();
    drop(registry);
    if let Some(reflect) = reflect {
        let id = reflect.register_component(world);
        world.insert_resource(ListenerType { id, reflect });
    }
}

/// Lists each listener that a camera carries, unless a [`ViewListener`] already places it.
fn find_listeners(
    listener: Res<ListenerType>,
    archetypes: &Archetypes,
    carried: Query<(&Transform, &ChildOf), Without<ViewListener>>,
    lenses: Query<&CameraLens>,
    poses: ListenerPoses,
    mut moved: ResMut<MovedListeners>,
) {
    let with_listener = archetypes.component_index().get(&listener.id).into_iter().flatten();
    let entities = with_listener.flat_map(|(&archetype, _)| archetypes[archetype].entities());
    moved.0.extend(entities.filter_map(|entity| {
        let entity = entity.id();
        let (mut camera, mut camera_from_listener) = (entity, Affine3A::IDENTITY);
        while !lenses.contains(camera) {
            let (transform, child_of) = carried.get(camera).ok()?;
            camera_from_listener = transform.compute_affine() * camera_from_listener;
            camera = child_of.parent();
        }
        let pose = Affine3A::from(poses.on_camera(camera)?);
        let change = camera_from_listener.inverse() * pose * camera_from_listener;
        let skew = lenses.get(entity).ok().and_then(|lens| lens.0).map(|lens| lens.skew);
        let skew = skew.unwrap_or(Mat2::IDENTITY);
        change.is_finite().then_some(MovedListener { entity, change, skew, original: default() })
    }));
}

/// Gives the ears the offsets that are right while the camera's `GlobalTransform` has no skew.
fn move_ears(world: &mut World) {
    edit_ears(world, |listener, ear, offset| {
        listener.original[ear] = offset;
        listener.change.transform_point3(offset)
    });
    world.resource_scope(|world, moved: Mut<MovedListeners>| {
        for listener in moved.0.iter().filter(|listener| listener.skew != Mat2::IDENTITY) {
            // Propagation then removes the skew of the last frame.
            if let Some(mut transform) = world.get_mut::<Transform>(listener.entity) {
                transform.set_changed();
            }
        }
    });
}

/// Adds the cameras' skews, and changes the offsets so that the ears stay where they are. Bevy's audio has no
/// public set to be ordered against, so both happen in one system.
fn cancel_skew(world: &mut World) -> Result {
    world.run_system_cached(sync::pose)?;
    edit_ears(world, |listener, _, offset| {
        (listener.skew.inverse() * offset.xy()).extend(offset.z)
    });
    Ok(())
}

fn restore_ears(world: &mut World) {
    edit_ears(world, |listener, ear, _| listener.original[ear]);
    world.resource_mut::<MovedListeners>().0.clear();
}

/// Replaces each ear's offset with what `edit` makes of it, given the ear's index in [`EARS`].
fn edit_ears(world: &mut World, edit: fn(&mut MovedListener, usize, Vec3) -> Vec3) {
    let reflect = world.resource::<ListenerType>().reflect.clone();
    world.resource_scope(|world, mut moved: Mut<MovedListeners>| {
        for listener in &mut moved.0 {
            let Ok(mut entity) = world.get_entity_mut(listener.entity) else { continue };
            let Some(mut component) = reflect.reflect_mut(&mut entity) else { continue };
            let Ok(fields) = component.reflect_mut().as_struct() else { continue };
            for (ear, name) in EARS.into_iter().enumerate() {
                if let Some(offset) = fields.field_mut(name).and_then(|it| it.try_downcast_mut()) {
                    *offset = edit(listener, ear, *offset);
                }
            }
        }
    });
}
