//! Where the mouse's cursor is, for a query that does not need any `RigBindings`.

use bevy::{
    ecs::system::{RunSystemOnce, SystemParam},
    prelude::*,
    window::{CursorGrabMode, CursorOptions},
};

use super::{
    cameras::{self, InputCameras},
    pointer::PointerTargets,
};

/// Finds the camera that the cursor is over.
#[derive(SystemParam)]
pub(crate) struct UnderCursor<'w, 's> {
    _lists_cameras: Local<'s, ListsCameras>,
    inputs: Res<'w, InputCameras>,
    targets: PointerTargets<'w, 's>,
    options: Query<'w, 's, &'static CursorOptions>,
}

/// Has the cameras listed in every frame, from the moment that a system which needs them is initialised.
struct ListsCameras;

impl FromWorld for ListsCameras {
    fn from_world(world: &mut World) -> Self {
        let inputs = world.get_resource_mut::<InputCameras>();
        if inputs.is_some_and(|mut inputs| !std::mem::replace(&mut inputs.is_queried, true)) {
            // This fails only in an app with no clocks.
            let _ = world.run_system_once(cameras::gather);
        }
        Self
    }
}

impl UnderCursor<'_, '_> {
    /// The `PhigsCamera` under the cursor, and the cursor's position in logical pixels of its render target.
    pub fn get(&self) -> Option<(Entity, Vec2)> {
        if let Some(window) = self.locked_window() {
            let views =
                self.inputs.all.iter().filter(|it| it.is_phigs && it.window == Some(window));
            let input = views.min_by_key(|input| !input.first_person)?;
            return Some((input.camera, input.viewport?.center()));
        }
        self.targets.windows.iter().find_map(|(window, state)| {
            let at = state.cursor_position()?;
            let target = self.targets.view_at(&self.inputs, window, at)?;
            Some((target.camera, target.to_target(at)))
        })
    }

    pub fn is_over_ui(&self) -> bool {
        self.locked_window().is_none() && self.targets.is_over_ui(&self.inputs)
    }

    /// The window whose cursor is locked. Such a cursor is not where it was last reported.
    fn locked_window(&self) -> Option<Entity> {
        let is_locked = |window: &Entity| {
            self.options.get(*window).is_ok_and(|it| it.grab_mode == CursorGrabMode::Locked)
        };
        self.targets.windows.iter().map(|(window, _)| window).find(is_locked)
    }
}
