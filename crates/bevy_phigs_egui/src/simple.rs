//! Controls that need no knowledge of PHIGS.

use std::ops::RangeInclusive;

use bevy::prelude::*;
use bevy_egui::egui::{Slider, SliderClamping, Ui};
use bevy_phigs::prelude::*;

pub(crate) fn controls(ui: &mut Ui, view: &mut ViewSpec) {
    ui.horizontal(|ui| {
        for (kind, name) in
            [(ViewKind::Parallel, "Parallel"), (ViewKind::Perspective, "Perspective")]
        {
            if ui.selectable_label(view.kind() == kind, name).clicked() {
                *view = view.with_kind(kind);
            }
        }
    });
    // The controls stay in place while the view is invalid, so that nothing moves under the mouse.
    let valid = view.matrices().is_ok();
    let mut edited = if valid { *view } else { ViewSpec::cabinet() };
    ui.add_enabled_ui(valid, |ui| sliders(ui, &mut edited));
    if valid {
        *view = edited;
    }
}

fn sliders(ui: &mut Ui, view: &mut ViewSpec) {
    let Ok(matrices) = view.matrices() else { return };
    // With no depth the angle is not in the view, so the slider remembers it.
    let (id, receding) = (ui.id().with("receding angle"), matrices.receding());
    let remembered = ui.data(|data| data.get_temp(id)).unwrap_or(45.0);
    let drawn = receding.to_angle().to_degrees().rem_euclid(360.0);
    let is_same = receding.length() < 1e-5
        || Vec2::from_angle(f32::to_radians(remembered)).angle_to(receding).abs() < 1e-4;
    let mut angle = if is_same { remembered } else { drawn };
    if let Some(degrees) = slider(ui, "Receding angle", angle, 0.0..=360.0, "°", false) {
        angle = degrees;
        *view = view.with_receding(angle.to_radians(), receding.length());
    }
    ui.data_mut(|data| data.insert_temp(id, angle));
    if let Some(scale) = slider(ui, "Depth scale", receding.length(), 0.0..=2.0, "", false) {
        *view = view.with_receding(angle.to_radians(), scale);
    }

    let height = view.window().size().y;
    if let Some(height) =
        slider(ui, "Zoom (height)", height, 0.5..=500.0, "", true).filter(|&height| height > 0.0)
    {
        *view = view.with_height(height);
    }
    // The eye moves, so that what is on the view plane keeps its size.
    let distance = view.prp().z - view.view_plane();
    let field = (2.0 * (height / 2.0 / distance.abs()).atan()).to_degrees();
    ui.add_enabled_ui(view.kind() == ViewKind::Perspective, |ui| {
        if let Some(degrees) = slider(ui, "Field of view", field, 1.0..=150.0, "°", false) {
            let wanted = height / 2.0 / (degrees.clamp(0.1, 179.0).to_radians() / 2.0).tan();
            *view = view.with_height(height * wanted / distance).with_size(view.window().size());
        }
    });
}

/// The new value, if the user set one. A typed value may be beyond the slider's ends.
fn slider(
    ui: &mut Ui,
    name: &str,
    mut value: f32,
    range: RangeInclusive<f32>,
    unit: &str,
    logarithmic: bool,
) -> Option<f32> {
    let before = value;
    let slider = Slider::new(&mut value, range)
        .clamping(SliderClamping::Never)
        .logarithmic(logarithmic)
        .custom_formatter(|value, _| crate::readouts::short(value as f32))
        .custom_parser(crate::parameters::parser(ui, before))
        .suffix(unit)
        .text(name);
    (ui.add(slider).changed() && value != before && value.is_finite()).then_some(value)
}
