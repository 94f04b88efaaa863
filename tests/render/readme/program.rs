use bevy::prelude::*;
use bevy_phigs::prelude::*;

fn main() {
    App::new().add_plugins((DefaultPlugins, PhigsPlugin)).add_systems(Startup, setup).run();
}

fn setup(
    mut commands: Commands,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
) {
    let view = ViewSpec::cabinet().centered_on(Vec3::ZERO).with_height(6.0);
    commands.spawn((Camera3d::default(), PhigsCamera::new(view)));

    let mut block = |size: Vec3, y: f32, color: Color| {
        let (mesh, material) = (meshes.add(Cuboid::from_size(size)), materials.add(color));
        commands.spawn((Mesh3d(mesh), MeshMaterial3d(material), Transform::from_xyz(0.0, y, 0.0)));
    };
    block(vec3(2.0, 2.0, 2.0), 0.5, Color::srgb(0.8, 0.3, 0.2));
    block(vec3(6.0, 0.2, 6.0), -0.6, Color::srgb(0.4, 0.55, 0.3));
    commands.spawn((
        DirectionalLight { shadow_maps_enabled: true, ..default() },
        Transform::from_xyz(-2.0, 4.0, 3.0).looking_at(Vec3::ZERO, Vec3::Y),
    ));
}
