//! A garden with walls and lamps. Y is up, so its plan is in x and z.

use bevy::prelude::*;
use bevy_phigs::prelude::*;

/// The ground.
const AREA: Rect = plan(-12.0, -12.0, 12.0, 12.0);

/// Each wall's plan and height.
const WALLS: [(Rect, f32); 7] = [
    (plan(-12.0, -12.0, 12.0, -11.0), 2.0),
    (plan(-12.0, -11.0, -11.0, 12.0), 2.0),
    (plan(-7.0, -7.0, -3.0, -3.0), 3.0),
    (plan(2.0, -5.0, 8.0, -4.0), 1.2),
    (plan(-5.0, 2.0, -4.0, 8.0), 1.2),
    (plan(1.0, 5.0, 6.0, 6.0), 2.5),
    (plan(5.0, 1.0, 6.0, 5.0), 1.4),
];

const LAMPS: [Vec3; 3] = [vec3(1.0, 1.5, -3.0), vec3(-3.0, 1.5, 1.0), vec3(8.0, 1.5, 4.0)];

const fn plan(west: f32, north: f32, east: f32, south: f32) -> Rect {
    Rect { min: vec2(west, north), max: vec2(east, south) }
}

/// Whether something of this radius can stand at `place`.
pub fn has_room(place: Vec2, radius: f32) -> bool {
    AREA.inflate(-radius).contains(place)
        && WALLS.iter().all(|(wall, _)| !wall.inflate(radius).contains(place))
}

pub fn plugin(app: &mut App) {
    app.insert_resource(ClearColor(Color::srgb(0.11, 0.14, 0.2))).add_systems(Startup, spawn);
}

fn spawn(
    mut commands: Commands,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
) {
    let mut block = |plan: Rect, bottom: f32, top: f32, color: Color| {
        let mut block = commands.spawn((
            Mesh3d(meshes.add(Cuboid::new(plan.width(), top - bottom, plan.height()))),
            MeshMaterial3d(materials.add(color)),
            Transform::from_xyz(plan.center().x, bottom.midpoint(top), plan.center().y),
        ));
        // A high wall opens for the hero, and a low one shows his silhouette.
        block.insert_if(Occluder, || top > 1.5);
    };
    block(AREA, -0.5, 0.0, Color::srgb(0.35, 0.5, 0.3));
    for (plan, height) in WALLS {
        block(plan, 0.0, height, Color::srgb(0.75, 0.7, 0.6));
    }

    let color = Color::srgb(1.0, 0.8, 0.45);
    for place in LAMPS {
        commands.spawn((
            PointLight { color, intensity: 120_000.0, range: 8.0, ..default() },
            Mesh3d(meshes.add(Sphere::new(0.18))),
            MeshMaterial3d(materials.add(StandardMaterial { unlit: true, ..color.into() })),
            Transform::from_translation(place),
        ));
    }
    commands.spawn((
        DirectionalLight { illuminance: 2500.0, shadow_maps_enabled: true, ..default() },
        Transform::from_xyz(1.0, 5.0, 4.0).looking_at(Vec3::ZERO, Vec3::Y),
    ));
}
