//! The widget for one view.

use bevy::prelude::*;
use bevy_egui::egui::{self, Button, CollapsingHeader, ComboBox, Ui};
use bevy_phigs::prelude::*;

use crate::{
    files::{Files, Outcome},
    history::History,
    parameters, readouts, rust_code, simple,
};

/// Kept in egui's memory.
#[derive(Clone)]
struct State {
    history: History,
    /// The last valid view, which presets take their place and zoom from.
    last_good: ViewSpec,
    focused: Option<egui::Id>,
    files: Files,
    /// The outcome of the last copy, save or load.
    status: Option<Outcome>,
}

/// Edits a view: presets, simple controls, the PHIGS parameters, read-outs, undo, and buttons to
/// copy, save and load it. Returns whether the user changed it.
///
/// The view may become invalid. It is then flagged at the field to mend, and a `PhigsCamera` that
/// is given it keeps its last good picture. For two views in one `Ui`, use `Ui::push_id`.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::prelude::*;
/// # use bevy_phigs_egui::{bevy_egui::{EguiContexts, egui}, view_ui};
/// fn panel(mut contexts: EguiContexts, mut camera: Single<&mut PhigsCamera>) -> Result {
///     egui::Window::new("View").show(contexts.ctx_mut()?, |ui| {
///         let mut view = camera.view();
///         if view_ui(ui, &mut view) {
///             camera.set_view(view);
///         }
///     });
///     Ok(())
/// }
/// ```
pub fn view_ui(ui: &mut Ui, view: &mut ViewSpec) -> bool {
    edit(ui, view, None)
}

/// The read-outs are of `shown`, if there is one.
pub(crate) fn edit(ui: &mut Ui, view: &mut ViewSpec, shown: Option<ViewSpec>) -> bool {
    let (id, before) = (ui.id().with("bevy_phigs view"), *view);
    let mut state = ui.data(|data| data.get_temp(id)).unwrap_or_else(|| State {
        history: History::new(before),
        last_good: ViewSpec::isometric(),
        focused: None,
        files: Files::default(),
        status: None,
    });
    if view.matrices().is_ok() {
        state.last_good = *view;
    }

    let undone = ui.horizontal(|ui| toolbar(ui, view, &mut state)).inner;
    readouts::summary(ui, *view);
    simple::controls(ui, view);
    state.status = ui.horizontal(|ui| state.files.show(ui, view)).inner.or(state.status);
    match &state.status {
        Some(Ok(message)) => drop(ui.label(message)),
        Some(Err(message)) => drop(ui.colored_label(ui.visuals().error_fg_color, message)),
        None => {}
    }
    let force_open = view.matrices().is_err().then_some(true);
    CollapsingHeader::new("PHIGS parameters")
        .open(force_open)
        .show(ui, |ui| parameters::fields(ui, view));
    CollapsingHeader::new("Matrices")
        .show(ui, |ui| readouts::matrices(ui, shown.unwrap_or(state.last_good)));

    // The code is compared because NaN is not equal to itself.
    let changed = *view != before && rust_code(*view) != rust_code(before);
    if changed && !undone {
        state.history.record(before);
    }
    let focused = ui.memory(|memory| memory.focused());
    let is_going_on =
        ui.input(|input| input.pointer.any_down()) || focused.is_some() && focused == state.focused;
    if !is_going_on {
        state.history.end_step();
    }
    state.focused = focused;
    ui.data_mut(|data| data.insert_temp(id, state));
    changed
}

/// Returns whether it undid a step.
fn toolbar(ui: &mut Ui, view: &mut ViewSpec, state: &mut State) -> bool {
    ComboBox::from_id_salt("presets").selected_text("Presets").width(70.0).height(420.0).show_ui(
        ui,
        |ui| {
            for (name, preset) in ViewSpec::presets() {
                if ui.button(name.replace('_', " ")).clicked() {
                    let center =
                        state.last_good.matrices().map_or(Vec3::ZERO, |matrices| matrices.center());
                    let size = state.last_good.window().size();
                    *view = preset.with_height(size.y).with_size(size).centered_on(center);
                }
            }
        },
    );
    let undo = ui.add_enabled(state.history.can_undo(), Button::new("Undo")).clicked();
    if undo {
        *view = state.history.undo().unwrap_or(*view);
    }
    if ui
        .button("Reset")
        .on_hover_text("Go back to the view that the inspector first saw")
        .clicked()
    {
        *view = state.history.first();
    }
    if ui.button("Copy as Rust").on_hover_ui(|ui| drop(ui.monospace(rust_code(*view)))).clicked() {
        ui.ctx().copy_text(rust_code(*view));
        state.status = Some(Ok("Copied.".into()));
    }
    undo
}
