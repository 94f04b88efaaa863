//! Keeping input from the rigs while egui is using it.

use bevy::{
    prelude::*,
    window::{CursorGrabMode, CursorOptions, PrimaryWindow},
};
use bevy_egui::{
    EguiContext, PrimaryEguiContext,
    egui::{self, Order},
};
use bevy_phigs::RigInputPause;

/// egui draws after the rigs have read their input. So the cursor is tested where it is now against
/// the last frame's layout, or a press in the frame in which it arrives would get through.
pub(crate) fn pause_rigs(
    context: Single<(&mut EguiContext, &Camera), With<PrimaryEguiContext>>,
    window: Single<(&Window, &CursorOptions), With<PrimaryWindow>>,
    mut pause: ResMut<RigInputPause>,
    mut before: Local<[bool; 2]>,
) {
    let ((mut context, camera), (window, cursor)) = (context.into_inner(), *window);
    let context = context.get_mut();
    let corner = camera.logical_viewport_rect().map_or(Vec2::ZERO, |viewport| viewport.min);
    let is_over = window.cursor_position().is_some_and(|at| {
        let at = (at - corner) * window.scale_factor() / context.pixels_per_point();
        covers(context, egui::pos2(at.x, at.y))
    });
    // A grabbed cursor wanders over windows unseen.
    let pointer =
        cursor.grab_mode == CursorGrabMode::None && (is_over || context.egui_is_using_pointer());
    let keyboard = context.egui_wants_keyboard_input();

    // Only changes are written, so that a game can pause the rigs too.
    if pointer != before[0] {
        pause.pointer = pointer;
    }
    if keyboard != before[1] {
        pause.keyboard = keyboard;
    }
    *before = [pointer, keyboard];
}

/// Windows and popups have layers of their own. Panels share the background, where they are found
/// by what they contain.
fn covers(context: &egui::Context, at: egui::Pos2) -> bool {
    let Some(layer) = context.layer_id_at(at) else { return false };
    let everything = context.content_rect();
    layer.order != Order::Background
        || context.viewport(|viewport| {
            let mut widgets = viewport.prev_pass.widgets.get_layer(layer);
            widgets.any(|widget| {
                widget.interact_rect.contains(at) && widget.sense.interactive()
                    || widget.rect.contains(at)
                        && !widget.rect.contains_rect(everything.shrink(1.0))
            })
        })
}
