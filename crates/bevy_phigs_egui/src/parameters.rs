//! Every PHIGS parameter, with the error at the one to mend.

use bevy::prelude::*;
use bevy_egui::egui::{DragValue, Event, Label, RichText, Ui};
use bevy_phigs::{phigs_view::ViewField, prelude::*};

use crate::readouts::short;

pub(crate) fn fields(ui: &mut Ui, view: &mut ViewSpec) {
    let error = view.matrices().err();
    let step = Some(view.window().size().y.abs() / 200.0)
        .filter(|step| *step > 1e-6 && step.is_finite())
        .unwrap_or(0.05);
    let mut row = |field: ViewField, name: &str, hint: &str, contents: &mut dyn FnMut(&mut Ui)| {
        let error = error.filter(|error| error.field() == field);
        let color =
            if error.is_some() { ui.visuals().error_fg_color } else { ui.visuals().text_color() };
        ui.horizontal(|ui| {
            ui.add_sized([46.0, 18.0], Label::new(RichText::new(name).color(color)))
                .on_hover_text(hint);
            contents(ui);
        });
        // Always there, so that the fields below keep their ids, and the one in use its focus.
        ui.scope(|ui| error.map(|error| ui.colored_label(color, error.to_string())));
    };

    let vectors: [(_, _, _, _, fn(&ViewSpec) -> Vec3, fn(ViewSpec, Vec3) -> ViewSpec); 4] = [
        (
            ViewField::Vrp,
            "VRP",
            "The origin of u, v and n, in the world",
            step,
            ViewSpec::vrp,
            ViewSpec::with_vrp,
        ),
        (
            ViewField::Vpn,
            "VPN",
            "The n axis, towards the viewer",
            0.01,
            ViewSpec::vpn,
            ViewSpec::with_vpn,
        ),
        (
            ViewField::Vup,
            "VUP",
            "What is up in the picture",
            0.01,
            ViewSpec::vup,
            ViewSpec::with_vup,
        ),
        (
            ViewField::Prp,
            "PRP",
            "The eye, or where parallel projectors come from, in u, v and n",
            step,
            ViewSpec::prp,
            ViewSpec::with_prp,
        ),
    ];
    for (field, name, hint, step, get, set) in vectors {
        row(field, name, hint, &mut |ui| {
            *view =
                set(*view, Vec3::from(get(view).to_array().map(|value| number(ui, value, step))))
        });
    }
    row(ViewField::Window, "window", "u min, u max, v min, v max", &mut |ui| {
        let w = view.window();
        let [a, b, c, d] =
            [w.u_min, w.u_max, w.v_min, w.v_max].map(|value| number(ui, value, step));
        *view = view.with_window(a, b, c, d);
    });
    row(
        ViewField::ViewPlane,
        "plane",
        "The n of the view plane, which holds the window",
        &mut |ui| {
            *view = view.with_view_plane(number(ui, view.view_plane(), step));
        },
    );
    let ahead = (view.prp().z - view.view_plane()).abs() / 2.0;
    row(ViewField::Front, "front", "F: cuts what is nearer than this n", &mut |ui| {
        *view = optional(ui, view.front(), view.view_plane() + ahead, step)
            .map_or(view.without_front(), |n| view.with_front(n));
    });
    row(ViewField::Back, "back", "B: cuts what is beyond this n", &mut |ui| {
        *view = optional(ui, view.back(), view.view_plane() - ahead, step)
            .map_or(view.without_back(), |n| view.with_back(n));
    });
}

pub(crate) fn number(ui: &mut Ui, mut value: f32, step: f32) -> f32 {
    let before = value;
    let field = DragValue::new(&mut value).speed(step).clamp_existing_to_range(false);
    let field = field.custom_formatter(|value, _| short(value as f32));
    if ui.add(field.custom_parser(parser(ui, before))).changed() { value } else { before }
}

/// egui reads a field's text back when it loses the focus, which would round a `value` that was
/// only looked at. A decimal comma is taken as one, since a field holds a single number.
pub(crate) fn parser(ui: &Ui, value: f32) -> impl Fn(&str) -> Option<f64> + use<> {
    let is_typing = |event: &Event| matches!(event, Event::Text(_) | Event::Paste(_));
    let typed = ui.input(|input| input.events.iter().any(is_typing));
    move |text| text.trim().replace(',', ".").parse().ok().filter(|_| typed || text != short(value))
}

fn optional(ui: &mut Ui, value: Option<f32>, suggestion: f32, step: f32) -> Option<f32> {
    let mut on = value.is_some();
    ui.checkbox(&mut on, "");
    on.then(|| number(ui, value.unwrap_or(suggestion), step))
}
