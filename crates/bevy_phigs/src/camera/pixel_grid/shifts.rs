//! Drawing an entity up to a pixel from where it is, without the game seeing the difference.
//!
//! Its `GlobalTransform` is shifted late in the frame, and put back at the start of the next.

use bevy::{ecs::entity::EntityHashMap, pbr::PreviousGlobalTransform, prelude::*};

/// Each entity that has been shifted in this frame, with its real transform and the one that it is
/// drawn with.
#[derive(Resource, Default)]
pub(crate) struct PixelShifts(EntityHashMap<[GlobalTransform; 2]>);

impl PixelShifts {
    /// How far an entity is drawn from where it is.
    #[cfg(feature = "ui")]
    pub fn of(&self, entity: Entity) -> Vec3 {
        self.0
            .get(&entity)
            .map_or(Vec3::ZERO, |[real, drawn]| drawn.translation() - real.translation())
    }

    /// Moves what is drawn of an entity and its descendants, unless it has been moved already.
    pub fn shift(
        &mut self,
        entity: Entity,
        shift: Vec3,
        children: &Query<&Children>,
        poses: &mut Query<&mut GlobalTransform, Without<Camera>>,
    ) {
        if let (false, Ok(mut pose)) = (self.0.contains_key(&entity), poses.get_mut(entity)) {
            let drawn = Transform::from_translation(shift) * *pose;
            self.0.insert(entity, [std::mem::replace(&mut *pose, drawn), drawn]);
            for &child in children.get(entity).into_iter().flatten() {
                self.shift(child, shift, children, poses);
            }
        }
    }
}

pub(crate) fn any_shifted(shifts: Res<PixelShifts>) -> bool {
    !shifts.0.is_empty()
}

/// Puts back the real transforms before the game's systems run.
pub(crate) fn restore_transforms(shifts: Res<PixelShifts>, mut poses: Query<&mut GlobalTransform>) {
    for (&entity, &[real, _]) in &shifts.0 {
        if let Ok(mut pose) = poses.get_mut(entity) {
            *pose = real;
        }
    }
}

/// Sets each shifted mesh's previous transform to where it was drawn. Bevy has just recorded the
/// restored transform there, which would give a still mesh motion vectors.
pub(crate) fn record_drawn(
    mut shifts: ResMut<PixelShifts>,
    mut meshes: Query<(&mut PreviousGlobalTransform, &mut GlobalTransform)>,
) {
    for (entity, [_, drawn]) in shifts.0.drain() {
        if let Ok((mut previous, mut pose)) = meshes.get_mut(entity) {
            previous.bypass_change_detection().0 = drawn.affine();
            // Bevy updates the previous transform only for a mesh that has changed.
            pose.set_changed();
        }
    }
}
