//! A lit cube, with the plugin, with only its camera, or without it. `scripts/check web-size` compares the downloads.

use bevy::prelude::*;

fn main() -> AppExit {
    App::new().add_plugins((DefaultPlugins, camera)).add_systems(Startup, cube).run()
}

#[cfg(not(any(feature = "stock_camera", feature = "camera_only")))]
fn camera(app: &mut App) {
    use bevy_phigs::prelude::*;

    let camera = PhigsCamera::new(ViewSpec::cabinet().with_height(6.0));
    app.add_plugins(PhigsPlugin).world_mut().spawn((
        camera,
        Orbit::default(),
        RigBindings::default(),
    ));
}

#[cfg(all(feature = "camera_only", not(feature = "stock_camera")))]
fn camera(app: &mut App) {
    use phigs_camera_only::prelude::*;

    let camera = PhigsCamera::new(ViewSpec::cabinet().with_height(6.0));
    app.add_plugins(PhigsPlugin).world_mut().spawn(camera);
}

#[cfg(feature = "stock_camera")]
fn camera(app: &mut App) {
    let pose = Transform::from_xyz(4.0, 4.0, 4.0).looking_at(Vec3::ZERO, Vec3::Y);
    app.world_mut().spawn((Camera3d::default(), pose));
}

fn cube(
    mut commands: Commands,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
) {
    let paint = materials.add(Color::srgb(0.8, 0.3, 0.2));
    commands.spawn((Mesh3d(meshes.add(Cuboid::default())), MeshMaterial3d(paint)));
    commands.spawn((
        DirectionalLight { shadow_maps_enabled: true, ..default() },
        Transform::from_xyz(-2.0, 4.0, 3.0).looking_at(Vec3::ZERO, Vec3::Y),
    ));
}
