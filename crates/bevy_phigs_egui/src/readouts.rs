//! What a view is, and its matrices.

use bevy::prelude::*;
use bevy_egui::egui::{CollapsingHeader, Label, RichText, Ui};
use bevy_phigs::prelude::*;

/// Three decimals at most, or three digits of a smaller number.
pub(crate) fn short(value: f32) -> String {
    if value != 0.0 && !(0.01..1e6).contains(&value.abs()) {
        return format!("{value:.2e}");
    }
    // Adding zero turns −0 into 0.
    ((f64::from(value) * 1000.0).round() / 1000.0 + 0.0).to_string()
}

pub(crate) fn summary(ui: &mut Ui, view: ViewSpec) {
    let (class, scales) = match view.class_name().and_then(|class| Ok((class, view.axis_scales()?)))
    {
        Ok((class, scales)) => {
            let [x, y, z] = scales.to_array().map(|scale| format!("{scale:.3}"));
            (RichText::new(class).strong(), format!("Axis scales: X {x}  Y {y}  Z {z}"))
        }
        Err(error) => (
            RichText::new(format!("invalid {}", error.field())).color(ui.visuals().error_fg_color),
            "The last good picture stays.".into(),
        ),
    };
    ui.add(Label::new(class).truncate());
    ui.add(Label::new(scales).truncate());
}

pub(crate) fn matrices(ui: &mut Ui, view: ViewSpec) {
    let Ok(matrices) = view.matrices() else { return };
    let factors = matrices.steps().map(|(step, _)| step.to_string()).filter(|name| name != "M");
    let product = factors.reduce(|product, name| format!("{name} · {product}")).unwrap_or_default();
    let name = if view.kind() == ViewKind::Parallel { "N_par" } else { "N_per" };
    ui.label(format!("{name} = {product}"));
    matrix_ui(ui, matrices.canonical_from_world());
    for (step, matrix) in matrices.steps() {
        CollapsingHeader::new(step.to_string())
            .default_open(true)
            .show_unindented(ui, |ui| matrix_ui(ui, matrix));
    }
}

/// Shows a matrix, row by row, as it is written for column vectors.
pub fn matrix_ui(ui: &mut Ui, matrix: Mat4) {
    let entry = |value: f32| match value.abs() {
        ..5e-7 => format!("{:>8}", 0),
        5e-3..1000.0 => format!("{value:>8.3}"),
        _ => format!("{value:>8.1e}"),
    };
    let rows = [0, 1, 2, 3].map(|row| matrix.row(row).to_array().map(entry).concat());
    ui.add(Label::new(RichText::new(rows.join("\n")).monospace()).extend());
}
