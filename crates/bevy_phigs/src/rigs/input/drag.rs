//! The mouse buttons that are being held down on a camera.

use bevy::prelude::*;

use super::pointer_target::PointerTarget;

/// What dragging with a button does.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Action {
    Drag,
    Orbit,
    Zoom,
    Select,
    /// The button is bound to no drag, but can still make a click.
    None,
}

/// A button that went down on a camera. Positions are in logical pixels of the window.
pub(super) struct Press {
    pub button: MouseButton,
    pub action: Action,
    pub start: Vec2,
    pub has_strayed: bool,
}

/// The buttons that are down. They all belong to the camera on which the first of them was pressed.
#[derive(Resource, Default)]
pub(super) struct Drag {
    /// The camera that is being dragged, and the cursor's last position.
    pub on: Option<(PointerTarget, Vec2)>,
    pub presses: Vec<Press>,
    pub grabs: bool,
}

impl Drag {
    /// The window and the camera of an orbiting drag that is to hold the cursor.
    pub fn wants_grab(&self) -> Option<(Entity, Entity)> {
        self.on.filter(|_| self.grabs).map(|(target, _)| (target.window, target.camera))
    }

    pub fn end(&mut self) {
        self.presses.clear();
        (self.on, self.grabs) = (None, false);
    }
}
