//! Blob shadows and labels beside ones that a game places itself, and the cursor's query beside Bevy's ray cast.

use std::hint::black_box;

use bevy::{ecs::schedule::ScheduleLabel, prelude::*, ui::UiSystems};
use bevy_phigs::prelude::*;
use phigs_demo::Offscreen;

use crate::{compare, is_wanted};

const ACTORS: u32 = 200;
const WALLS: u32 = 2500;
const RAYS: u32 = 100;

pub fn run() {
    let smallest = uvec2(320, 180);
    for (name, size) in [
        ("200 actors with shadows and labels, at 640×360", uvec2(640, 360)),
        ("200 actors with shadows and labels, at 320×180", smallest),
    ] {
        if is_wanted(name) {
            compare(
                name,
                1.1,
                60,
                [false, true].map(|is_ours| crowd(size, is_ours)),
                Offscreen::frame,
            );
        }
    }
    for (name, is_joined) in [
        ("100 cursor queries among 2,500 walls", false),
        ("100 cursor queries, with the walls in one mesh", true),
    ] {
        if is_wanted(name) {
            let apps = [false, true].map(|is_ours| town(smallest, is_joined, is_ours));
            compare(name, 1.0, 60, apps, |offscreen| offscreen.app.world_mut().run_schedule(Cast));
        }
    }
}

#[derive(Component)]
struct Actor(u32);

/// A disc or a node that the game keeps at this actor.
#[derive(Component)]
struct PlacedAt(Entity);

/// Both sides have the plugin's camera, with Bevy's default settings, and actors who walk and jump on a floor of tiles.
fn crowd(size: UVec2, is_ours: bool) -> Offscreen {
    let mut app = Offscreen::app(size, false);
    app.add_plugins(PhigsPlugin).add_systems(Update, walk);
    if !is_ours {
        app.add_systems(
            PostUpdate,
            place_by_hand.before(UiSystems::Prepare).before(TransformSystems::Propagate),
        );
    }
    let mut offscreen = Offscreen::start(app);
    let world = offscreen.app.world_mut();
    world.spawn((PhigsCamera::new(ViewSpec::three_quarter().with_height(22.0)), IsDefaultUiCamera));
    world.spawn((
        DirectionalLight::default(),
        Transform::default().looking_to(Vec3::NEG_ONE, Vec3::Y),
    ));
    let white = MeshMaterial3d::<StandardMaterial>(world.add_asset(Color::WHITE));
    let tile = Mesh3d(world.add_asset(Cuboid::new(2.0, 0.2, 2.0)));
    for i in 0..20 * 12 {
        let at = uvec2(i % 20, i / 20).as_vec2() * 2.0 - vec2(19.0, 11.0);
        world.spawn((tile.clone(), white.clone(), Transform::from_xyz(at.x, -0.1, at.y)));
    }
    let body = Mesh3d(
        world.add_asset(Mesh::from(Cuboid::new(0.6, 1.4, 0.6)).translated_by(Vec3::Y * 0.7)),
    );
    let disc = Mesh3d(world.add_asset(
        Mesh::from(Circle::new(0.5)).rotated_by(Quat::from_rotation_arc(Vec3::Z, Vec3::Y)),
    ));
    let shade = StandardMaterial { unlit: true, ..Color::BLACK.with_alpha(0.5).into() };
    let shade = MeshMaterial3d::<StandardMaterial>(world.add_asset(shade));
    for number in 0..ACTORS {
        let actor = world.spawn((Actor(number), body.clone(), white.clone())).id();
        let node = Node {
            position_type: PositionType::Absolute,
            width: px(24),
            height: px(4),
            ..default()
        };
        let bar = (node, BackgroundColor(Color::BLACK));
        if is_ours {
            world.entity_mut(actor).insert(BlobShadow::new(0.5));
            world.spawn((bar, PinnedTo::new(actor).with_offset(Vec3::Y * 1.6)));
        } else {
            world.spawn((disc.clone(), shade.clone(), PlacedAt(actor)));
            world.spawn((bar, PlacedAt(actor)));
        }
    }
    offscreen.settle();
    offscreen
}

fn walk(time: Res<Time>, actors: Query<(&Actor, &mut Transform)>) {
    for (&Actor(number), mut pose) in actors {
        let phase = time.elapsed_secs() + number as f32;
        let at = uvec2(number % 20, number / 20).as_vec2() * 1.7 - vec2(16.0, 7.5)
            + 0.4 * Vec2::from_angle(phase);
        pose.translation = vec3(at.x, (3.0 * phase).sin().max(0.0), at.y);
    }
}

fn place_by_hand(
    camera: Single<(&Camera, &GlobalTransform)>,
    actors: Query<&Transform, With<Actor>>,
    discs: Query<(&PlacedAt, &mut Transform), Without<Actor>>,
    nodes: Query<(&PlacedAt, &mut Node)>,
) -> Result {
    for (actor, mut pose) in discs {
        pose.translation = actors.get(actor.0)?.translation.with_y(0.01);
    }
    for (actor, mut node) in nodes {
        let head = actors.get(actor.0)?.translation + Vec3::Y * 1.6;
        if let Ok(pixel) = camera.0.world_to_viewport(camera.1, head) {
            (node.left, node.top) = (px(pixel.x - 12.0), px(pixel.y - 4.0));
        }
    }
    Ok(())
}

#[derive(ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
struct Cast;

/// Places that are spread over the picture.
fn pixels(camera: &Camera) -> impl Iterator<Item = Vec2> {
    let size = camera.logical_viewport_size().unwrap();
    (0..RAYS).map(move |i| (uvec2(i % 10, i / 10).as_vec2() + 0.37) / 10.0 * size)
}

fn query_cursor(cursor: CursorQuery, camera: Single<(Entity, &Camera)>) {
    for pixel in pixels(camera.1) {
        black_box(cursor.hit_at(camera.0, pixel, |_| true).unwrap());
    }
}

fn cast_rays(mut rays: MeshRayCast, camera: Single<(&Camera, &GlobalTransform)>) {
    for pixel in pixels(camera.0) {
        let ray = camera.0.viewport_to_world(camera.1, pixel).unwrap();
        black_box(rays.cast_ray(ray, &default()).first().unwrap());
    }
}

/// Walls on a floor, all in view.
fn town(size: UVec2, is_joined: bool, is_ours: bool) -> Offscreen {
    let mut app = Offscreen::app(size, false);
    app.add_plugins(PhigsPlugin);
    if is_ours {
        app.add_systems(Cast, query_cursor);
    } else {
        app.add_systems(Cast, cast_rays);
    }
    let mut offscreen = Offscreen::start(app);
    let world = offscreen.app.world_mut();
    world.spawn(PhigsCamera::new(ViewSpec::isometric().with_height(70.0)));
    let white = MeshMaterial3d::<StandardMaterial>(world.add_asset(Color::WHITE));
    let mut all = Mesh::from(Plane3d::new(Vec3::Y, Vec2::splat(200.0)));
    let wall = Mesh::from(Cuboid::new(2.0, 3.0, 0.3));
    let shared = Mesh3d(world.add_asset(wall.clone()));
    for i in 0..WALLS {
        let at = (uvec2(i % 50, i / 50).as_vec2() - 24.5) * 2.5;
        let at = vec3(at.x, 1.5, at.y);
        if is_joined {
            all.merge(&wall.clone().translated_by(at)).unwrap();
        } else {
            world.spawn((shared.clone(), white.clone(), Transform::from_translation(at)));
        }
    }
    let all = Mesh3d(world.add_asset(all));
    world.spawn((all, white));
    offscreen.settle();
    offscreen.app.world_mut().run_schedule(Cast);
    offscreen.settle();
    offscreen
}
