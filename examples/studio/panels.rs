//! The panels.

use std::path::Path;

use bevy::prelude::*;
use bevy_phigs::{SvgExport, phigs_drawing::Style, prelude::*};
use bevy_phigs_egui::{
    bevy_egui::{
        EguiContext, PrimaryEguiContext,
        egui::{self, LayerId, Panel, ProgressBar, ScrollArea, Slider, Ui, UiBuilder},
    },
    inspector_ui, matrix_ui,
};
use phigs_demo::{Shown, Subject};

use super::{
    Inside, Outside, Status,
    framing::outside_view,
    model::{self, Baking},
    stages::{self, Stages},
    viewports::{self, Crop},
};

/// How to export.
#[derive(Default)]
pub struct Export {
    hidden_lines: bool,
    fill: bool,
    baking: Baking,
}

pub fn draw(world: &mut World, mut export: Local<Export>) -> Result {
    let mut contexts = world.query_filtered::<&mut EguiContext, With<PrimaryEguiContext>>();
    let context = contexts.single_mut(world)?.get_mut().clone();
    let inside = world.query_filtered::<Entity, With<Inside>>().single(world)?;
    let outside = world.query_filtered::<Entity, With<Outside>>().single(world)?;
    let everything =
        UiBuilder::new().layer_id(LayerId::background()).max_rect(context.viewport_rect());
    let mut ui = Ui::new(context, "studio".into(), everything);

    // On a phone the controls go under the pictures, and scroll together.
    let room = ui.max_rect().size();
    let (is_narrow, is_low) = (room.x < 640.0, room.y < 480.0);
    let panel = match is_narrow {
        true => Panel::bottom("inspector").exact_size(room.y * 0.42),
        false => Panel::left("inspector").exact_size(310.0),
    };
    let mut reframe = false;
    panel.resizable(false).show(&mut ui, |ui| {
        ScrollArea::both().auto_shrink(false).show(ui, |ui| {
            ui.set_max_width(if is_narrow { room.x - 24.0 } else { 290.0 });
            ui.add_space(6.0);
            scenes(ui, world);
            ui.checkbox(&mut world.resource_mut::<Crop>().0, "Crop the picture to the window");
            exporting(ui, world, inside, &mut export);
            model::controls(ui, world, inside, &mut export.baking);
            match &world.resource::<Status>().0 {
                Ok(message) => ui.label(message),
                Err(message) => ui.colored_label(ui.visuals().error_fg_color, message),
            };
            ui.separator();
            inspector_ui(ui, world);
            if is_narrow || is_low {
                ui.separator();
                reframe = normalisation(ui, &mut world.resource_mut());
            }
        });
    });
    if !(is_narrow || is_low) {
        let panel = Panel::bottom("stages").exact_size(104.0).resizable(false);
        reframe = panel.show(&mut ui, |ui| normalisation(ui, &mut world.resource_mut())).inner;
    }
    if let (true, Some(shown), Some(view)) =
        (reframe, world.get_resource::<Shown>(), world.get::<PhigsView>(inside))
    {
        let blend = Blend::to(outside_view(view.spec(), shown.bounds), 0.4);
        world.entity_mut(outside).insert(blend);
    }

    viewports::share(&ui, world, inside, outside);
    Ok(())
}

fn scenes(ui: &mut Ui, world: &mut World) {
    let current = world.get_resource::<Shown>().map(|shown| shown.subject.clone());
    ui.horizontal(|ui| {
        ui.label("Scene");
        for subject in Subject::BUILT_IN {
            if ui
                .selectable_label(current.as_ref() == Some(&subject), subject.to_string())
                .clicked()
            {
                world.write_message(subject);
            }
        }
        #[cfg(target_arch = "wasm32")]
        if ui.button("Open").on_hover_text(super::web::CHOICES).clicked() {
            world.resource::<super::web::Picker>().open(true);
        }
    });
}

fn exporting(ui: &mut Ui, world: &mut World, camera: Entity, export: &mut Export) {
    ui.horizontal(|ui| {
        if let Some(running) = world.get::<SvgExport>(camera) {
            ui.add(ProgressBar::new(running.progress()).show_percentage());
            return;
        }
        if ui.button("Export SVG").clicked() {
            let style = Style::default().with_hidden_lines(export.hidden_lines);
            world.entity_mut(camera).insert(new_export().with_style(style).with_fill(export.fill));
        }
        ui.checkbox(&mut export.hidden_lines, "hidden lines");
        ui.checkbox(&mut export.fill, "fill");
        model::bake_button(ui, world, camera, &mut export.baking);
    });
}

/// To a file that does not exist yet, or in a browser to memory.
fn new_export() -> SvgExport {
    if cfg!(target_arch = "wasm32") {
        return SvgExport::in_memory();
    }
    let mut names = (1..).map(|number| format!("drawing-{number}.svg"));
    SvgExport::new(names.find(|name| !Path::new(name).exists()).unwrap_or_default())
        .with_overwrite(false)
}

/// Returns whether the outside view should be framed again.
fn normalisation(ui: &mut Ui, stages: &mut Mut<Stages>) -> bool {
    ui.add_space(4.0);
    let end = stages.steps.len().max(1) as f32;
    let buttons = ui.horizontal_wrapped(|ui| {
        if ui.button(if stages.playing { "Pause" } else { "Play" }).clicked() {
            stages.playing ^= true;
            stages.position %= end;
        }
        ui.spacing_mut().slider_width = (ui.available_width() - 270.0).clamp(60.0, 400.0);
        let slider =
            Slider::new(&mut stages.position, 0.0..=end).clamping(egui::SliderClamping::Edits);
        ui.add(slider.fixed_decimals(2).text("Normalise"));
        ui.button("Frame outside view").clicked()
    });
    ui.horizontal_top(|ui| match stages.current() {
        Some((step, matrix)) => {
            matrix_ui(ui, matrix);
            ui.add_space(8.0);
            ui.add(egui::Label::new(format!("{step}\n{}", stages::describe(step))).wrap());
        }
        None => {
            drop(ui.label("The slider carries the scene and its volume into the canonical one."))
        }
    });
    buttons.inner
}
