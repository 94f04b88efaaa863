//! The controls for a glTF model: its pose, its cameras, and baking it.

use std::thread::{self, JoinHandle};

use bevy::prelude::*;
use bevy_phigs::{
    phigs_bake::{Bake, Model, Progress},
    prelude::*,
};
use bevy_phigs_egui::bevy_egui::egui::{
    Button, ComboBox, DragValue, ProgressBar, Slider, SliderClamping, Ui,
};
use phigs_demo::{Moment, Shown, Subject};

use super::Status;

const FOLDER: &str = "sprites";

/// How to bake, and the bake that is running.
pub struct Baking {
    directions: u32,
    side: u32,
    shadow: bool,
    running: Option<(Progress, JoinHandle<Result<String, String>>)>,
}

impl Default for Baking {
    fn default() -> Self {
        Self { directions: 8, side: 128, shadow: false, running: None }
    }
}

pub fn bake_button(ui: &mut Ui, world: &mut World, camera: Entity, baking: &mut Baking) {
    if let Some((_, thread)) = baking.running.take_if(|(_, thread)| thread.is_finished()) {
        world.resource_mut::<Status>().0 = thread.join().unwrap_or(Err("The bake crashed.".into()));
    }
    let shown = world.get_resource::<Shown>().filter(|shown| shown.model.is_some()).cloned();
    let button = ui
        .add_enabled(shown.is_some() && baking.running.is_none(), Button::new("Bake"))
        .on_hover_text("Makes a sprite sheet of the model, under this view.")
        .on_disabled_hover_text("Open a glTF model to make a sprite sheet of it.");
    let (true, Some(Shown { subject, model: Some(model), .. }), Some(view)) =
        (button.clicked(), shown, world.get::<PhigsView>(camera))
    else {
        return;
    };
    let progress = Progress::default();
    let bake = Bake::new(view.spec())
        .with_directions(baking.directions)
        .with_scale(bevy_phigs::phigs_bake::Scale::Fit(baking.side))
        .with_shadow(baking.shadow)
        .with_progress(progress.clone());
    let work = move || run(&bake, &subject, &model);
    if cfg!(target_arch = "wasm32") {
        world.resource_mut::<Status>().0 = work();
    } else {
        baking.running = Some((progress, thread::spawn(work)));
    }
}

#[cfg(not(target_arch = "wasm32"))]
fn run(bake: &Bake, subject: &Subject, _: &Model) -> Result<String, String> {
    let Subject::File(path) = subject else { return Err("Only a file can be baked.".into()) };
    let report = bake.run(path, FOLDER).map_err(|error| error.to_string())?;
    let sheet = report.written.last().map(|path| path.display().to_string()).unwrap_or_default();
    let warning =
        report.warnings.first().map(|first| format!(" Warning for {first}.")).unwrap_or_default();
    Ok(format!("Wrote {sheet}, at {:.1} pixels to a unit.{warning}", report.pixels_per_unit))
}

#[cfg(target_arch = "wasm32")]
fn run(bake: &Bake, subject: &Subject, model: &Model) -> Result<String, String> {
    for (name, bytes) in bake.run_in_memory(model).map_err(|error| error.to_string())? {
        bevy_phigs_egui::browser::download(&name, &bytes).map_err(|error| error.to_string())?;
    }
    let warning = model.bake_warnings().first().map(|first| format!(" Note that {first}."));
    Ok(format!("Downloaded the {FOLDER} of {subject}.{}", warning.unwrap_or_default()))
}

/// Shows nothing for a scene that is built in.
pub fn controls(ui: &mut Ui, world: &mut World, camera: Entity, baking: &mut Baking) {
    let Some(Shown { model: Some(model), root, .. }) = world.get_resource().cloned() else {
        return;
    };
    ui.horizontal(|ui| match &baking.running {
        Some((progress, _)) => {
            if ui.button("Stop").clicked() {
                progress.cancel();
            }
            ui.add(ProgressBar::new(progress.fraction()).show_percentage());
        }
        None => {
            ui.label("Sprites");
            ui.add(DragValue::new(&mut baking.directions).range(1..=360).suffix(" directions"));
            ui.add(DragValue::new(&mut baking.side).range(8..=1024).suffix(" px"));
            ui.checkbox(&mut baking.shadow, "shadow");
        }
    });
    let Some(mut moment) = world.get_mut::<Moment>(root) else { return };
    let chosen = pose(ui, &model, moment.0);
    moment.set_if_neq(Moment(chosen));

    let mut view = None;
    ui.menu_button("Use the model's camera", |ui| {
        let cameras = model.cameras(chosen);
        if cameras.is_empty() {
            ui.label("It has none.");
        }
        view = cameras.into_iter().filter(|(name, _)| ui.button(name).clicked()).last();
    });
    if let (Some((_, view)), Some(mut camera)) = (view, world.get_mut::<PhigsCamera>(camera)) {
        camera.set_view(view);
    }
}

fn pose(ui: &mut Ui, model: &Model, moment: Option<(usize, f32)>) -> Option<(usize, f32)> {
    let animations: Vec<_> = model.animations().collect();
    let (mut chosen, mut time) = (moment.map(|at| at.0), moment.map_or(0.0, |at| at.1));
    ui.horizontal(|ui| {
        ui.label("Pose");
        let name = chosen.map_or("at rest", |number| animations[number].0);
        ComboBox::from_id_salt("pose").width(80.0).truncate().selected_text(name).show_ui(
            ui,
            |ui| {
                ui.selectable_value(&mut chosen, None, "at rest");
                for (number, (name, _)) in animations.iter().enumerate() {
                    ui.selectable_value(&mut chosen, Some(number), *name);
                }
            },
        );
        if let Some(number) = chosen {
            let slider = Slider::new(&mut time, 0.0..=animations[number].1).suffix(" s");
            ui.add(slider.clamping(SliderClamping::Edits).fixed_decimals(2));
        }
    });
    chosen.map(|number| (number, time))
}
