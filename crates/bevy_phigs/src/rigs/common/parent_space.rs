//! Finding where a target is in this frame, before Bevy has propagated transforms.

use bevy::{math::Affine3A, prelude::*, transform::helper::TransformHelper};

/// Finds the poses of entities in the space of a camera's parent, which is the space of its view.
pub(crate) struct ParentSpace<'a, 'w, 's> {
    /// The rigs run before transforms are propagated, when each `GlobalTransform` is a frame old.
    transforms: &'a TransformHelper<'w, 's>,
    world_from_parent: Option<Affine3A>,
}

impl<'a, 'w, 's> ParentSpace<'a, 'w, 's> {
    pub fn new(transforms: &'a TransformHelper<'w, 's>, parent: Option<&ChildOf>) -> Self {
        let parent = parent.and_then(|parent| transforms.compute_global_transform(parent.0).ok());
        Self { transforms, world_from_parent: parent.map(|parent| parent.affine()) }
    }

    /// Returns `None` if the entity has been despawned, or its position is not finite.
    pub fn of(&self, entity: Entity) -> Option<Affine3A> {
        let pose = self.transforms.compute_global_transform(entity).ok()?.affine();
        let pose = self.world_from_parent.map_or(pose, |parent| parent.inverse() * pose);
        pose.translation.is_finite().then_some(pose)
    }

    pub fn world_from_parent(&self) -> Affine3A {
        self.world_from_parent.unwrap_or_default()
    }
}
