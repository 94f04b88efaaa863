//! Which camera a place in a window belongs to.

use bevy::{ecs::system::SystemParam, math::Affine2, prelude::*};

use super::{
    RigInputPause,
    seats::{Seat, Seats},
};

/// A camera under the pointer.
#[derive(Clone, Copy)]
pub(super) struct Surface {
    pub camera: Entity,
    pub window: Entity,
    /// From logical pixels of the window to those of the camera's render target.
    pub target_from_window: Affine2,
}

impl Surface {
    pub fn to_target(self, at: Vec2) -> Vec2 {
        self.target_from_window.transform_point2(at)
    }
}

/// What `bevy_ui` has at a place.
#[cfg_attr(not(feature = "ui"), expect(dead_code, reason = "only `bevy_ui` covers anything"))]
pub(super) enum Cover {
    Nothing,
    Widget,
    /// A node that shows what a camera draws.
    Picture(Surface),
}

#[derive(SystemParam)]
pub(super) struct Surfaces<'w, 's> {
    pause: Res<'w, RigInputPause>,
    pub windows: Query<'w, 's, (Entity, &'static Window)>,
    #[cfg(feature = "ui")]
    ui: super::ui::Nodes<'w, 's>,
}

impl Surfaces<'_, '_> {
    /// The camera with bindings that the mouse's cursor is over, and where that is in its window.
    pub fn under_cursor(&self, seats: &Seats) -> Option<(Surface, Vec2)> {
        let mut cursors = self.windows.iter().filter_map(|(e, w)| Some((e, w.cursor_position()?)));
        cursors.find_map(|(window, at)| Some((self.find(seats, window, at, true)?, at)))
    }

    /// The camera with bindings that a finger has come down on.
    pub fn under_finger(&self, seats: &Seats, window: Entity, at: Vec2) -> Option<Surface> {
        self.find(seats, window, at, false)
    }

    fn find(&self, seats: &Seats, window: Entity, at: Vec2, is_mouse: bool) -> Option<Surface> {
        let (_, pane) = self.windows.get(window).ok().filter(|_| !self.pause.pointer)?;
        match self.cover(seats, window, pane, at, is_mouse) {
            Cover::Widget => return None,
            Cover::Picture(surface) => return Some(surface),
            Cover::Nothing => {}
        }
        let under = |seat: &Seat| {
            let scale = seat.offscreen.map_or(Vec2::ONE, |size| size / pane.size());
            let is_there = seat.window == Some(window) && seat.viewport?.contains(at * scale);
            let target_from_window = Affine2::from_scale(scale);
            is_there.then_some(Surface { camera: seat.camera, window, target_from_window })
        };
        let candidates = seats.all.iter().filter(|seat| {
            seat.bindings.is_some() && under(seat).is_some() && !self.is_framed(seat)
        });
        let top = candidates
            .max_by_key(|seat| (seat.offscreen.is_none(), seat.order, seat.camera.index()))?;
        // A camera that covers all of another draws over it, as a UI's does. A smaller one hides it.
        let whole = match top.offscreen {
            Some(_) => Rect::from_corners(Vec2::ZERO, pane.size()),
            None => top.viewport?,
        };
        let hides = |seat: &Seat| {
            let is_inset =
                seat.viewport.is_some_and(|own| own.inflate(1.0).intersect(whole) != whole);
            let is_above = top.offscreen.is_none() && seat.order > top.order;
            is_above && is_inset && seat.offscreen.is_none() && under(seat).is_some()
        };
        under(top).filter(|_| !seats.all.iter().any(hides))
    }

    #[cfg(feature = "ui")]
    fn cover(&self, seats: &Seats, window: Entity, pane: &Window, at: Vec2, mouse: bool) -> Cover {
        self.ui.cover(seats, window, pane.scale_factor(), at, mouse)
    }

    /// Whether a node shows the camera's image, which then is nowhere else.
    #[cfg(feature = "ui")]
    fn is_framed(&self, seat: &Seat) -> bool {
        seat.offscreen.is_some() && self.ui.any_shows(seat)
    }

    #[cfg(not(feature = "ui"))]
    fn cover(&self, _: &Seats, _: Entity, _: &Window, _: Vec2, _: bool) -> Cover {
        Cover::Nothing
    }

    #[cfg(not(feature = "ui"))]
    fn is_framed(&self, _: &Seat) -> bool {
        false
    }
}
