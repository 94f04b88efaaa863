//! The studio: tune a view beside an outside look at its volume, then save or export it.

mod framing;
#[cfg(any(test, target_arch = "wasm32"))]
mod link;
mod model;
mod opening;
mod panels;
mod stages;
mod viewports;
#[cfg(target_arch = "wasm32")]
mod web;

use bevy::{camera::visibility::RenderLayers, prelude::*};
use bevy_phigs::{ViewGizmo, ViewGizmos, prelude::*};
use bevy_phigs_egui::{
    PhigsInspectorPlugin,
    bevy_egui::{EguiGlobalSettings, EguiPrimaryContextPass, PrimaryEguiContext},
};
use phigs_demo::{
    Flags, Parser, PoseFlags, StartingPose, Subject, ViewFromFlag, arguments, demo_app,
};

/// Only the outside camera sees this layer.
const GIZMOS: usize = 1;

const WELCOME: &str = if cfg!(target_arch = "wasm32") {
    "The page's address holds the view, so you can send it as a link."
} else {
    "Drop a glTF or .view.ron file on this window to open it."
};

/// Tune a view, see its volume from outside, and save it.
#[derive(Parser)]
struct Arguments {
    #[command(flatten)]
    flags: Flags,
    /// house, tables, surface, torus, or a glTF file
    #[arg(long, default_value = "house")]
    scene: Subject,
    #[command(flatten)]
    model: PoseFlags,
    /// How many steps of the normalisation to start at
    #[arg(long, default_value_t = 0.0)]
    step: f32,
}

/// The camera that is being tuned.
#[derive(Component)]
struct Inside;

/// The camera that looks at it.
#[derive(Component)]
struct Outside;

/// The last thing to tell the user.
#[derive(Resource)]
struct Status(Result<String, String>);

pub(crate) fn main() -> AppExit {
    let Arguments { flags, scene, model, step } = arguments();
    let start = framing::Start::from_flags(&flags);
    let mut app = demo_app("studio", "", &flags);
    app.add_plugins((
        PhigsInspectorPlugin::default().without_window(),
        opening::plugin(scene),
        stages::plugin(step),
    ))
    .insert_resource(start)
    .insert_resource(StartingPose(model))
    .insert_resource(viewports::Crop(matches!(start, framing::Start::Stages(_))))
    .insert_resource(Status(Ok(WELCOME.into())))
    .add_systems(Startup, setup)
    .add_systems(EguiPrimaryContextPass, panels::draw);
    #[cfg(target_arch = "wasm32")]
    app.add_plugins(web::plugin);
    #[cfg(not(target_arch = "wasm32"))]
    app.add_observer(report_export);
    app.world_mut().resource_mut::<EguiGlobalSettings>().auto_create_primary_context = false;
    app.run()
}

fn setup(
    mut commands: Commands,
    overlay: Single<Entity, With<IsDefaultUiCamera>>,
    mut gizmos: ResMut<GizmoConfigStore>,
) {
    commands.entity(*overlay).insert(PrimaryEguiContext);
    let orbit = Orbit::default().with_elevation_limits(-1.5, 1.5).with_zoom_limits(1e-3, 1e6);
    commands.spawn((
        Inside,
        Name::new("Camera"),
        orbit,
        RigBindings::default(),
        ViewGizmo::new(),
        ViewFromFlag,
    ));

    // Keys steer only the other camera.
    let mut mouse = RigBindings::default();
    for keys in [
        &mut mouse.forward,
        &mut mouse.back,
        &mut mouse.left,
        &mut mouse.right,
        &mut mouse.turn_left,
        &mut mouse.turn_right,
    ] {
        keys.clear();
    }
    let camera = Camera { order: 1, ..default() };
    commands.spawn((
        Outside,
        Name::new("Outside view"),
        camera,
        orbit,
        mouse,
        RenderLayers::layer(0).with(GIZMOS),
    ));
    gizmos.config_mut::<ViewGizmos>().0.render_layers = RenderLayers::layer(GIZMOS);
    gizmos.config_mut::<DefaultGizmoConfigGroup>().0.render_layers = RenderLayers::layer(GIZMOS);
}

#[cfg(not(target_arch = "wasm32"))]
fn report_export(done: On<bevy_phigs::SvgExported>, mut status: ResMut<Status>) {
    let outcome = done.result.as_ref().map_err(ToString::to_string);
    status.0 = outcome.map(|left_out| format!("Wrote {}, and {left_out}.", done.path.display()));
}
