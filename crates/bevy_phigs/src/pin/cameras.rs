//! Choosing the camera whose picture a pin is in.

use bevy::{ecs::system::SystemParam, prelude::*};

use crate::camera::view::PhigsView;

#[derive(SystemParam)]
pub(super) struct PinCameras<'w, 's>(
    Query<
        'w,
        's,
        (Entity, &'static Camera, &'static GlobalTransform, Option<&'static PhigsView>),
        With<Camera3d>,
    >,
);

impl PinCameras<'_, '_> {
    /// The camera that a pin has `named`. Without one, it is the `host` that draws the node if that is a 3D camera,
    /// and otherwise the active 3D camera with the lowest order.
    pub fn choose(
        &self,
        named: Option<Entity>,
        host: Entity,
    ) -> Option<(Entity, &Camera, &GlobalTransform, Option<&PhigsView>)> {
        if let Some(named) = named {
            return self.0.get(named).ok();
        }
        let active = self.0.iter().filter(|(_, camera, ..)| camera.is_active);
        self.0.get(host).ok().or_else(|| active.min_by_key(|(_, camera, ..)| camera.order))
    }
}
