//! A hidden-line drawing of a scene, as SVG.

use std::path::PathBuf;

use bevy::{input::common_conditions::input_just_pressed, prelude::*};
use bevy_phigs::{SvgExport, SvgExported, prelude::*};
use phigs_cli::draw::{self, StyleFlags};
use phigs_demo::{
    Caption, Flags, Parser, PoseFlags, Shown, StartingPose, Subject, SubjectFailed, ViewFromFlag,
    app_without_gpu, demo_app, fail, show_subjects,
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
    model: PoseFlags,
    #[command(flatten)]
    style: StyleFlags,
}

fn main() -> AppExit {
    let arguments = Arguments::parse();
    // A file that is only to be drawn needs no app, and goes the way that `phigs draw` takes.
    if let Arguments { svg: Some(svg), scene: Subject::File(path), flags, model, style } =
        &arguments
        && path.is_file()
    {
        let drawn =
            draw::run(path, None, Some(svg), flags.view.as_deref(), flags.size, model, style);
        return drawn.map_or_else(|error| fail(error), |()| AppExit::Success);
    }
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
        .insert_resource(StartingPose(arguments.model.clone()))
        .insert_resource(arguments)
        .add_systems(Update, (give_up, frame.run_if(ready), export.run_if(asked)))
        .add_observer(report)
        .run()
}

fn view(flags: &Flags, bounds: [Vec3; 2]) -> ViewSpec {
    draw::view(flags.view.as_deref(), bounds).unwrap_or_else(|error| fail(error))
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
    let flags = &arguments.style;
    let export = SvgExport::new(arguments.svg.clone().unwrap_or(draw::DEFAULT_FILE.into()))
        .with_overwrite(arguments.svg.is_some())
        .with_style(flags.style(arguments.scene.to_string()))
        .with_fill(flags.fill)
        .with_intersections(!flags.no_intersections);
    commands.entity(*camera).insert(flags.layout().into_iter().fold(export, SvgExport::with_sheet));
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
