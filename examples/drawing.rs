//! A hidden-line drawing of a scene, as SVG.

use std::path::PathBuf;

use bevy::{input::common_conditions::input_just_pressed, prelude::*};
use bevy_phigs::{
    SvgExport, SvgExported,
    phigs_drawing::{Layout, Style},
    prelude::*,
};
use phigs_demo::{
    Caption, Flags, ModelFlags, Parser, Shown, Subject, SubjectFailed, ViewFromFlag,
    app_without_gpu, demo_app, fail, show_subjects, views,
};

const KEYS: &str = "Drag: pan   Right drag: orbit   Wheel: zoom   Enter: write drawing.svg";

/// Draws a scene with its hidden lines removed.
#[derive(Parser, Resource)]
struct Arguments {
    #[command(flatten)]
    flags: Flags,
    /// Write this file and exit. It needs no display and no GPU
    #[arg(long, value_name = "FILE.svg", conflicts_with = "screenshot")]
    svg: Option<PathBuf>,
    /// tables, house, surface, torus, or a glTF file
    #[arg(long, default_value = "tables")]
    scene: Subject,
    #[command(flatten)]
    model: ModelFlags,
    /// Draw hidden lines dashed
    #[arg(long)]
    hidden: bool,
    /// Leave out the lines where faces pass through each other
    #[arg(long)]
    no_intersections: bool,
    /// Shade the faces
    #[arg(long)]
    fill: bool,
    /// Draw to true scale, with this many millimetres to a unit
    #[arg(long, value_name = "MM")]
    scale: Option<f32>,
    /// Draw front, top and side views too, in first- or third-angle layout
    #[arg(long, value_parser = ["first", "third"])]
    sheet: Option<String>,
}

fn main() -> AppExit {
    let arguments = Arguments::parse();
    // A wrong view is reported before a large scene is loaded.
    let _ = view(&arguments.flags, [Vec3::ZERO, Vec3::ONE]);
    let mut app = match arguments.svg {
        Some(_) => app_without_gpu(arguments.flags.size),
        None => demo_app("drawing", KEYS, &arguments.flags),
    };
    app.world_mut().spawn((Orbit::default(), RigBindings::default(), ViewFromFlag));
    let ready = resource_added::<Shown>;
    let at_once = move |arguments: Res<Arguments>| arguments.svg.is_some();
    let asked = ready.and_then(at_once).or_else(input_just_pressed(KeyCode::Enter));
    app.add_plugins(show_subjects(arguments.scene.clone()))
        .insert_resource(arguments.model.clone())
        .insert_resource(arguments)
        .add_systems(Update, (give_up, frame.run_if(ready), export.run_if(asked)))
        .add_observer(report)
        .run()
}

fn view(flags: &Flags, bounds: [Vec3; 2]) -> ViewSpec {
    let mut views = views::presets(|view| views::framed(view, bounds));
    views.extend(views::book());
    let index = flags.pick(&mut views).unwrap_or(0);
    views[index].1
}

fn give_up(mut failures: MessageReader<SubjectFailed>) {
    if let Some(SubjectFailed(cause)) = failures.read().next() {
        fail(cause);
    }
}

fn frame(arguments: Res<Arguments>, shown: Res<Shown>, mut camera: Single<&mut PhigsCamera>) {
    for warning in shown.model.iter().flat_map(|model| model.warnings()) {
        eprintln!("warning: {warning}");
    }
    camera.set_view(shown.camera.unwrap_or_else(|| view(&arguments.flags, shown.bounds)));
}

fn export(
    mut commands: Commands,
    arguments: Res<Arguments>,
    camera: Single<Entity, With<PhigsCamera>>,
) {
    let mut style = Style::default()
        .with_title(arguments.scene.to_string())
        .with_hidden_lines(arguments.hidden);
    if let Some(scale) = arguments.scale {
        style = style.with_scale(scale);
    }
    let path = arguments.svg.clone().unwrap_or("drawing.svg".into());
    let export = SvgExport::new(path)
        .with_style(style)
        .with_fill(arguments.fill)
        .with_intersections(!arguments.no_intersections);
    commands.entity(*camera).insert(match arguments.sheet.as_deref() {
        Some("first") => export.with_sheet(Layout::FirstAngle),
        Some(_) => export.with_sheet(Layout::ThirdAngle),
        None => export,
    });
}

fn report(
    done: On<SvgExported>,
    caption: Option<ResMut<Caption>>,
    mut exit: MessageWriter<AppExit>,
) {
    let outcome = done
        .result
        .as_ref()
        .map(|left_out| format!("wrote {}, and {left_out}", done.path.display()));
    match (caption, outcome) {
        (Some(mut caption), outcome) => caption.0 = outcome.unwrap_or_else(ToString::to_string),
        (None, Err(error)) => fail(error),
        (None, Ok(message)) => {
            println!("{message}");
            exit.write(AppExit::Success);
        }
    }
}
