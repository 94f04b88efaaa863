use bevy::prelude::*;
use bevy_phigs::prelude::*;

fn main() {
    App::new().add_plugins((DefaultPlugins, game)).run();
}

fn game(app: &mut App) {
    app.add_plugins(PhigsPlugin).add_systems(Startup, setup).add_systems(Update, walk);
}

#[derive(Component)]
struct Hero;

fn setup(
    mut commands: Commands,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
) {
    let mut block = |size: Vec3, place: Vec3, color: Color| {
        let (mesh, material) = (meshes.add(Cuboid::from_size(size)), materials.add(color));
        (Mesh3d(mesh), MeshMaterial3d(material), Transform::from_translation(place))
    };
    commands.spawn(block(vec3(30.0, 1.0, 30.0), vec3(0.0, -0.5, 0.0), Color::srgb(0.4, 0.55, 0.3)));
    for place in [vec3(-4.0, 1.0, -3.0), vec3(5.0, 1.0, -2.0), vec3(-3.0, 1.0, 5.0)] {
        commands.spawn(block(Vec3::splat(2.0), place, Color::srgb(0.75, 0.7, 0.6)));
    }
    commands.spawn((
        DirectionalLight { shadow_maps_enabled: true, ..default() },
        Transform::from_xyz(1.0, 5.0, 4.0).looking_at(Vec3::ZERO, Vec3::Y),
    ));

    let body = block(vec3(0.7, 1.6, 0.7), vec3(0.0, 0.8, 0.0), Color::srgb(0.85, 0.2, 0.15));
    let hero = commands.spawn((Hero, body)).id();
    commands.spawn((
        PhigsCamera::new(ViewSpec::military().with_height(14.0)),
        Follow::new(hero).with_damping(0.2),
        RigBindings::default(),
    ));
}

fn walk(
    time: Res<Time>,
    camera: Single<(&PhigsView, &RigIntent)>,
    mut hero: Single<&mut Transform, With<Hero>>,
) {
    let (view, intent) = *camera;
    let keys = vec2(intent.movement.x, -intent.movement.z).clamp_length_max(1.0);
    if let Some(way) = view.ground_direction(keys) {
        hero.translation += way * keys.length() * 5.0 * time.delta_secs();
    }
}
