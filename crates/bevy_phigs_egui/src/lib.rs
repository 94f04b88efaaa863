//! An egui inspector for [`bevy_phigs`] cameras: drag until the view looks right, then copy it as
//! Rust or save it as a file.
//!
//! Add [`PhigsInspectorPlugin`] for a window with every camera. For a panel of your own, call
//! [`inspector_ui`] for the same contents or [`view_ui`] for one view.
//!
//! ```no_run
//! use bevy::prelude::*;
//! use bevy_phigs::prelude::*;
//! use bevy_phigs_egui::PhigsInspectorPlugin;
//!
//! App::new().add_plugins((DefaultPlugins, PhigsPlugin, PhigsInspectorPlugin::default())).run();
//! ```

#![forbid(unsafe_code)]

#[cfg(target_arch = "wasm32")]
pub mod browser;
#[cfg(any(windows, target_os = "linux", target_os = "macos", target_arch = "wasm32"))]
mod clipboard;
mod code;
mod context;
mod editor;
mod files;
mod history;
mod inspector;
mod parameters;
mod pause;
mod readouts;
mod rigs;
mod shots;
mod simple;

use bevy::{input::common_conditions::input_just_pressed, prelude::*, window::WindowPlugin};
pub use bevy_egui;
use bevy_egui::{EguiContext, EguiPlugin, EguiPrimaryContextPass, PrimaryEguiContext, egui};
use bevy_phigs::{PhigsPlugin, PhigsSystems, install_when};
pub use code::rust_code;
pub use editor::view_ui;
pub use inspector::inspector_ui;
pub use readouts::matrix_ui;

/// Shows the inspector in a window, and pauses the cameras' `RigBindings` while any egui widget has
/// the pointer or the keyboard.
///
/// It adds [`PhigsPlugin`], and may come before or after that and Bevy's plugins. It adds `EguiPlugin` unless
/// the app has it. Bevy refuses a second one, so add your own first.
///
/// It keeps egui's primary context on the last camera that draws the whole window, as cameras come and go with a
/// game's states. To place the context yourself, turn off `EguiGlobalSettings::auto_create_primary_context`.
#[derive(Debug)]
#[must_use]
pub struct PhigsInspectorPlugin {
    window: bool,
    key: Option<KeyCode>,
}

impl Default for PhigsInspectorPlugin {
    fn default() -> Self {
        Self { window: true, key: None }
    }
}

impl PhigsInspectorPlugin {
    /// Shows nothing, for a game that calls [`inspector_ui`] or [`view_ui`] itself.
    pub const fn without_window(self) -> Self {
        Self { window: false, ..self }
    }

    /// Hides the window until the player presses `key`, which then shows and hides it in turn.
    pub const fn with_toggle_key(self, key: KeyCode) -> Self {
        Self { key: Some(key), ..self }
    }
}

/// The inspector's settings, until it has been installed.
#[derive(Resource)]
struct Settings(PhigsInspectorPlugin);

/// Marks that `EguiPlugin` is added too late for Bevy to call its `finish`.
#[derive(Resource)]
struct EguiIsLate;

impl Plugin for PhigsInspectorPlugin {
    fn build(&self, app: &mut App) {
        app.add_plugins(PhigsPlugin).insert_resource(Settings(Self { ..*self }));
        install_when(app, App::is_plugin_added::<WindowPlugin>, install);
    }

    fn finish(&self, app: &mut App) {
        // This runs before the postponed `install`, which was registered after this plugin.
        if !app.is_plugin_added::<EguiPlugin>() && app.is_plugin_added::<WindowPlugin>() {
            app.insert_resource(EguiIsLate);
        }
    }

    fn cleanup(&self, app: &mut App) {
        if app.world_mut().remove_resource::<EguiIsLate>().is_some() {
            EguiPlugin::default().finish(app);
        }
    }
}

fn install(app: &mut App) {
    let Some(Settings(settings)) = app.world_mut().remove_resource() else { return };
    if !app.is_plugin_added::<EguiPlugin>() {
        app.add_plugins(EguiPlugin::default());
    }
    // Bevy knows a plugin by its name, which is the same in every version of a crate.
    if !app.world().contains_resource::<bevy_egui::EguiGlobalSettings>() {
        error!(
            "the camera inspector is off, as the game's EguiPlugin is from another version of \
             bevy_egui. Beside bevy_egui 0.40, as bevy-inspector-egui 0.37 brings, add \
             `package = \"bevy_phigs_egui_for_egui_0_40\"` to bevy_phigs_egui in Cargo.toml"
        );
        return;
    }
    app.add_plugins(context::plugin)
        .add_systems(PreUpdate, pause::pause_rigs.before(PhigsSystems::Input));
    #[cfg(any(windows, target_os = "linux", target_os = "macos", target_arch = "wasm32"))]
    app.add_systems(Last, clipboard::copy);
    if settings.window {
        let is_open = resource_equals(IsOpen(true));
        app.insert_resource(IsOpen(settings.key.is_none()))
            .add_systems(EguiPrimaryContextPass, window.run_if(is_open));
        if let Some(key) = settings.key {
            // egui may run its pass twice in a frame, so the key is not read there.
            app.add_systems(Update, toggle.run_if(input_just_pressed(key)));
        }
    }
}

#[derive(Resource, PartialEq)]
struct IsOpen(bool);

fn toggle(mut is_open: ResMut<IsOpen>) {
    is_open.0 = !is_open.0;
}

fn window(
    world: &mut World,
    contexts: &mut QueryState<&mut EguiContext, With<PrimaryEguiContext>>,
) {
    let Ok(mut context) = contexts.single_mut(world) else { return };
    let context = context.get_mut().clone();
    let window = egui::Window::new("Camera").default_size([290.0, 480.0]).vscroll(true);
    window.show(&context, |ui| inspector_ui(ui, world));
}
