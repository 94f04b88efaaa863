//! Moving the ears of a `SpatialListener` that is on the camera itself.
//!
//! Bevy's audio reads the ears' offsets in `PostUpdate`. They are changed for that schedule only, so a game and
//! its saved scenes see the values that the game gave. The component is reached by reflection, because
//! `bevy_audio` needs a system library that a game without sound should not have to install.

use bevy::prelude::*;

use super::ListenerPoses;
use crate::{camera::sets::PhigsSystems, renderer::lens::CameraLens, sync};

#[derive(Resource)]
struct CameraEars {
    listener: ReflectComponent,
    moved: Vec<MovedEar>,
}

/// An ear whose offset has been changed in this frame.
struct MovedEar {
    camera: Entity,
    /// The name of the ear's field in `SpatialListener`.
    field: &'static str,
    /// The offset that the game gave.
    original: Vec3,
    /// The skew that the camera's `GlobalTransform` gets in [`PhigsSystems::Pose`].
    skew: Mat2,
}

pub(super) fn plugin(app: &mut App) {
    let any_moved = |ears: Option<Res<CameraEars>>| ears.is_some_and(|ears| !ears.moved.is_empty());
    let move_ears =
        find_poses.pipe(move_ears).after(PhigsSystems::Resolve).before(TransformSystems::Propagate);
    let cancel_skew = cancel_skew.after(TransformSystems::Propagate).before(PhigsSystems::Pose);
    app.add_systems(First, find_listener_type.run_if(run_once))
        .add_systems(PostUpdate, move_ears.run_if(resource_exists::<CameraEars>))
        .add_systems(PostUpdate, cancel_skew.run_if(any_moved))
        .add_systems(Last, restore_ears.run_if(any_moved));
}

fn find_listener_type(registry: Res<AppTypeRegistry>, mut commands: Commands) {
    let registry = registry.read();
    let found = registry.get_with_short_type_path("SpatialListener");
    if let Some(listener) = found.and_then(|found| found.data::<ReflectComponent>()) {
        commands.insert_resource(CameraEars { listener: listener.clone(), moved: Vec::new() });
    }
}

/// Changes the offset in a listener's `field`, and returns what it was. Returns `None` if there is no listener.
fn edit_ear(
    listener: &ReflectComponent,
    camera: &mut EntityWorldMut,
    field: &str,
    edit: impl FnOnce(Vec3) -> Vec3,
) -> Option<Vec3> {
    let listener = listener.reflect_mut(camera)?.into_inner().reflect_mut().as_struct().ok()?;
    let offset = listener.field_mut(field)?.try_downcast_mut::<Vec3>()?;
    Some(std::mem::replace(offset, edit(*offset)))
}

/// Each camera, with the pose that a listener should have on it, and its skew.
fn find_poses(
    cameras: Query<(Entity, &CameraLens)>,
    poses: ListenerPoses,
) -> Vec<(Entity, Isometry3d, Mat2)> {
    cameras
        .iter()
        .filter_map(|(camera, lens)| Some((camera, poses.on_camera(camera)?, lens.0?.skew)))
        .collect()
}

/// Gives the ears the offsets that are right while the camera's `GlobalTransform` has no skew.
fn move_ears(In(cameras): In<Vec<(Entity, Isometry3d, Mat2)>>, world: &mut World) {
    world.resource_scope(|world, ears: Mut<CameraEars>| {
        let CameraEars { listener, moved } = ears.into_inner();
        for (camera, pose, skew) in cameras {
            let mut entity = world.entity_mut(camera);
            for field in ["left_ear_offset", "right_ear_offset"] {
                let original = edit_ear(listener, &mut entity, field, |offset| pose * offset);
                moved.extend(original.map(|original| MovedEar { camera, field, original, skew }));
            }
            if skew != Mat2::IDENTITY
                && listener.contains(&entity)
                && let Some(mut transform) = entity.get_mut::<Transform>()
            {
                // Propagation then removes the skew of the last frame.
                transform.set_changed();
            }
        }
    });
}

/// Adds the cameras' skews, and changes the offsets so that the ears stay where they are. Bevy's audio has no
/// public set to be ordered against, so both happen in one system.
fn cancel_skew(world: &mut World) -> Result {
    world.run_system_cached(sync::pose)?;
    edit_moved_ears(world, |ear, offset| (ear.skew.inverse() * offset.xy()).extend(offset.z));
    Ok(())
}

fn restore_ears(world: &mut World) {
    edit_moved_ears(world, |ear, _| ear.original);
    world.resource_mut::<CameraEars>().moved.clear();
}

fn edit_moved_ears(world: &mut World, edit: fn(&MovedEar, Vec3) -> Vec3) {
    world.resource_scope(|world, ears: Mut<CameraEars>| {
        for ear in &ears.moved {
            if let Ok(mut camera) = world.get_entity_mut(ear.camera) {
                edit_ear(&ears.listener, &mut camera, ear.field, |offset| edit(ear, offset));
            }
        }
    });
}
