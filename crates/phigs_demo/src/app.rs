//! The app that every example starts from.

use std::{env, time::Duration};

use bevy::{
    app::{PluginGroupBuilder, ScheduleRunnerPlugin},
    asset::{AssetMetaCheck, UnapprovedPathMode},
    core_pipeline::prepass::DepthPrepass,
    log::{Level, LogPlugin},
    post_process::bloom::Bloom,
    prelude::*,
    render::{RenderPlugin, renderer::RenderAdapterInfo, settings::WgpuSettings},
    window::WindowResolution,
    winit::WinitPlugin,
};
use bevy_phigs::prelude::*;
use wgpu_types::DeviceType;

use crate::{Flags, fail, hud, reload, scenery};

/// The workspace's `assets` folder. A build for another computer names it in `PHIGS_ASSETS`.
pub const ASSETS: &str = match option_env!("PHIGS_ASSETS") {
    Some(folder) => folder,
    None => concat!(env!("CARGO_MANIFEST_DIR"), "/../../assets"),
};

/// An app with Bevy's plugins, [`PhigsPlugin`] and `keys` on screen. It opens a window, or with
/// `--screenshot` writes one picture.
pub fn demo_app(title: &str, keys: &str, flags: &Flags) -> App {
    let mut app = match flags.screenshot.clone() {
        #[cfg(not(target_arch = "wasm32"))]
        Some(path) => crate::screenshot::app(flags.size, path),
        _ => windowed(title, flags.size),
    };
    if let Some(path) = flags.view_file() {
        app.add_systems(PreUpdate, reload::watch(path));
    }
    if flags.plain {
        app.add_systems(Update, hud::hide_text);
    }
    app.add_plugins((PhigsPlugin, hud::plugin(keys)))
        .insert_resource(ClearColor(scenery::SKY))
        .insert_resource(GlobalAmbientLight {
            color: Color::srgb(0.85, 0.9, 1.0),
            brightness: 450.0,
            ..default()
        });
    app
}

/// An app with Bevy's plugins and [`PhigsPlugin`] that draws nothing. Its cameras are `size` large.
pub fn app_without_gpu(size: UVec2) -> App {
    let render_creation = WgpuSettings { backends: None, ..default() }.into();
    let plugins = default_plugins("", size)
        .set(RenderPlugin { render_creation, ..default() })
        // Several of Bevy's plugins complain that there is no renderer.
        .set(LogPlugin { level: Level::ERROR, filter: "bevy=off".into(), ..default() })
        .disable::<WinitPlugin>();
    let mut app = App::new();
    app.add_plugins((
        plugins,
        ScheduleRunnerPlugin::run_loop(Duration::from_millis(5)),
        PhigsPlugin,
    ));
    app
}

/// Bevy's plugins, with the workspace's `assets` folder wherever the program is started from.
pub(crate) fn default_plugins(title: &str, size: UVec2) -> PluginGroupBuilder {
    let window = Window {
        title: format!("bevy_phigs: {title}"),
        resolution: WindowResolution::new(size.x, size.y),
        // These two matter only in a browser.
        canvas: Some("#picture".into()),
        fit_canvas_to_parent: true,
        ..default()
    };
    let file_path = if cfg!(target_arch = "wasm32") { "assets" } else { ASSETS }.into();
    // A scene may be any file that the user names.
    let unapproved_path_mode = UnapprovedPathMode::Allow;
    // No asset has a `.meta` file, and a browser would ask for each in vain.
    let meta_check = if cfg!(target_arch = "wasm32") { AssetMetaCheck::Never } else { default() };
    DefaultPlugins
        .set(WindowPlugin { primary_window: Some(window), ..default() })
        .set(AssetPlugin { file_path, unapproved_path_mode, meta_check, ..default() })
}

fn windowed(title: &str, size: UVec2) -> App {
    if cfg!(target_os = "linux") && env::var_os("DISPLAY").is_none_or(|name| name.is_empty()) {
        fail("there is no display, as DISPLAY is not set. --screenshot FILE.png needs none");
    }
    let mut app = App::new();
    app.add_plugins(default_plugins(title, size)).add_systems(PostStartup, spare_the_cpu);
    app
}

/// Without a GPU, these make a window several times faster.
fn spare_the_cpu(
    mut commands: Commands,
    adapter: Res<RenderAdapterInfo>,
    cameras: Query<Entity, With<Camera3d>>,
) {
    // A page is left as it is, so that its tests see what its visitors do.
    if adapter.device_type == DeviceType::Cpu && !cfg!(target_arch = "wasm32") {
        info!("There is no GPU, so the window has no anti-aliasing and no bloom.");
        for camera in &cameras {
            commands.entity(camera).remove::<Bloom>().insert((Msaa::Off, DepthPrepass));
        }
    }
}
