//! The hero, who walks as the player steers.

use bevy::prelude::*;
use bevy_phigs::prelude::*;

use super::level;

/// In units a second.
const SPEED: f32 = 5.0;
const RADIUS: f32 = 0.4;

#[derive(Component)]
pub struct Hero;

pub fn plugin(app: &mut App) {
    app.add_systems(Startup, spawn).add_systems(Update, walk);
}

fn spawn(
    mut commands: Commands,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
) {
    commands.spawn((
        Hero,
        Name::new("Hero"),
        Silhouette::default(),
        Mesh3d(meshes.add(Capsule3d::new(RADIUS, 0.8))),
        MeshMaterial3d(materials.add(Color::srgb(0.85, 0.2, 0.15))),
        Transform::from_xyz(0.0, 0.8, 0.0),
    ));
}

fn walk(
    time: Res<Time>,
    camera: Single<(&PhigsView, &RigIntent)>,
    mut hero: Single<&mut Transform, With<Hero>>,
) {
    let (view, intent) = *camera;
    let keys = vec2(intent.movement.x, -intent.movement.z).clamp_length_max(1.0);
    // Under any projection, "up" walks up the screen.
    let Some(way) = view.ground_direction(keys) else { return };
    let step = way * keys.length() * SPEED * time.delta_secs();
    // One axis at a time, so that the hero slides along a wall.
    for axis in [Vec3::X, Vec3::Z] {
        let next = hero.translation + step * axis;
        if level::has_room(next.xz(), RADIUS) {
            hero.translation = next;
        }
    }
}
