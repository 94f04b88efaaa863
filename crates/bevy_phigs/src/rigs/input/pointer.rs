//! Finding the camera that is under a cursor or a finger.

use bevy::{ecs::system::SystemParam, math::Affine2, prelude::*};

use super::{
    RigInputPause,
    cameras::{CameraFilter, InputCamera, InputCameras},
    pointer_target::{PointerTarget, UiHit},
};

/// Finds the camera that gets the pointer at a position in a window.
#[derive(SystemParam)]
pub(super) struct PointerTargets<'w, 's> {
    pause: Res<'w, RigInputPause>,
    pub windows: Query<'w, 's, (Entity, &'static Window)>,
    #[cfg(feature = "ui")]
    ui: super::ui::Nodes<'w, 's>,
}

impl PointerTargets<'_, '_> {
    /// The camera with bindings that the mouse's cursor is over, and where that is in its window.
    pub fn under_cursor(&self, inputs: &InputCameras) -> Option<(PointerTarget, Vec2)> {
        let mut cursors = self.windows.iter().filter_map(|(e, w)| Some((e, w.cursor_position()?)));
        cursors
            .find_map(|(window, at)| Some((self.find(inputs, window, at, true, has_bindings)?, at)))
    }

    /// The `PhigsCamera` that is drawn at a position in a window, with or without bindings.
    pub fn view_at(
        &self,
        inputs: &InputCameras,
        window: Entity,
        at: Vec2,
    ) -> Option<PointerTarget> {
        self.find(inputs, window, at, true, |input| input.is_phigs)
    }

    /// Whether a UI has the mouse, in any window.
    pub fn is_over_ui(&self, inputs: &InputCameras) -> bool {
        let is_on_widget = |(window, state): (Entity, &Window)| {
            let hit = |at| self.ui_hit(inputs, window, state, at, true, |input| input.is_phigs);
            matches!(state.cursor_position().map(hit), Some(UiHit::Widget))
        };
        self.pause.pointer || self.windows.iter().any(is_on_widget)
    }

    /// The camera with bindings that a finger has come down on.
    pub fn under_finger(
        &self,
        inputs: &InputCameras,
        window: Entity,
        at: Vec2,
    ) -> Option<PointerTarget> {
        self.find(inputs, window, at, false, has_bindings)
    }

    /// Only a camera that is `wanted` can be the result. Any camera can cover another.
    fn find(
        &self,
        inputs: &InputCameras,
        window: Entity,
        at: Vec2,
        is_mouse: bool,
        wanted: CameraFilter,
    ) -> Option<PointerTarget> {
        let (_, window_state) = self.windows.get(window).ok().filter(|_| !self.pause.pointer)?;
        match self.ui_hit(inputs, window, window_state, at, is_mouse, wanted) {
            UiHit::Widget => return None,
            UiHit::Picture(target) => return Some(target),
            UiHit::Nothing => {}
        }
        let under = |input: &InputCamera| {
            let scale = input.offscreen.map_or(Vec2::ONE, |size| size / window_state.size());
            let is_there = input.window == Some(window) && input.viewport?.contains(at * scale);
            let target_from_window = Affine2::from_scale(scale);
            is_there.then_some(PointerTarget { camera: input.camera, window, target_from_window })
        };
        let candidates = inputs.all.iter().filter(|input| {
            wanted(input) && under(input).is_some() && !self.is_shown_by_node(input)
        });
        let top = candidates
            .max_by_key(|input| (input.offscreen.is_none(), input.order, input.camera.index()))?;
        // A higher camera that covers the whole viewport, as a UI's camera does, lets the pointer
        // through. A smaller one, such as a minimap, blocks it.
        let whole = match top.offscreen {
            Some(_) => Rect::from_corners(Vec2::ZERO, window_state.size()),
            None => top.viewport?,
        };
        let hides = |input: &InputCamera| {
            let is_inset =
                input.viewport.is_some_and(|own| own.inflate(1.0).intersect(whole) != whole);
            let is_above = top.offscreen.is_none() && input.order > top.order;
            is_above && is_inset && input.offscreen.is_none() && under(input).is_some()
        };
        under(top).filter(|_| !inputs.all.iter().any(hides))
    }

    #[cfg(feature = "ui")]
    fn ui_hit(
        &self,
        inputs: &InputCameras,
        window: Entity,
        window_state: &Window,
        at: Vec2,
        mouse: bool,
        wanted: CameraFilter,
    ) -> UiHit {
        self.ui.ui_hit(inputs, window, window_state.scale_factor(), at, mouse, wanted)
    }

    /// Whether a UI node shows the camera's image. The camera then takes the pointer only through
    /// that node.
    #[cfg(feature = "ui")]
    fn is_shown_by_node(&self, input: &InputCamera) -> bool {
        input.offscreen.is_some() && self.ui.any_shows(input)
    }

    #[cfg(not(feature = "ui"))]
    fn ui_hit(
        &self,
        _: &InputCameras,
        _: Entity,
        _: &Window,
        _: Vec2,
        _: bool,
        _: CameraFilter,
    ) -> UiHit {
        UiHit::Nothing
    }

    #[cfg(not(feature = "ui"))]
    fn is_shown_by_node(&self, _: &InputCamera) -> bool {
        false
    }
}

fn has_bindings(input: &InputCamera) -> bool {
    input.bindings.is_some()
}
