use bevy_inspector_egui::quick::WorldInspectorPlugin;
use bevy_phigs_egui::PhigsInspectorPlugin;

fn plugin(app: &mut App) {
    app.add_plugins((PhigsInspectorPlugin::default(), WorldInspectorPlugin::new()));
}
