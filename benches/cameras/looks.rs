//! Billboards beside a hand-written system, and a frame with openings beside one without.

use bevy::{camera::primitives::Aabb, prelude::*};
use bevy_phigs::prelude::*;
use phigs_demo::Offscreen;

use crate::{app, compare, is_wanted, many::main_world};

#[derive(Component)]
struct ByHand;

pub fn run() {
    for (name, target, turn, has_renderer) in [
        ("100,000 billboards, panning", 1.5, 0.0, true),
        ("100,000 billboards, turning", 1.0, 0.01, true),
        ("100,000 billboards, panning, under MinimalPlugins", 1.5, 0.0, false),
    ] {
        if is_wanted(name) {
            let apps = [false, true].map(|with_plugin| billboards(with_plugin, turn, has_renderer));
            compare(name, target, 200, apps, main_world);
        }
    }
    for (name, every, is_joined) in [
        ("openings, with every wall an occluder", 1, false),
        ("openings, with a tenth of them", 10, false),
        ("openings, with the walls joined into one mesh", 1, true),
    ] {
        if is_wanted(name) {
            let apps = [None, Some(every)].map(|every| town(every, is_joined));
            compare(name, 1.1, 80, apps, Offscreen::frame);
        }
    }
}

/// An app with no renderer, whose other systems would hide the billboards' own cost.
fn minimal_app(with_plugin: bool) -> Offscreen {
    let mut app = App::new();
    app.add_plugins((MinimalPlugins, TransformPlugin, AssetPlugin::default()));
    app.init_asset::<Mesh>().init_asset::<StandardMaterial>();
    if with_plugin {
        app.add_plugins(PhigsPlugin);
    }
    app.finish();
    Offscreen { app }
}

fn billboards(with_plugin: bool, turn: f32, has_renderer: bool) -> Offscreen {
    let mut offscreen =
        if has_renderer { app(uvec2(320, 240), with_plugin) } else { minimal_app(with_plugin) };
    if has_renderer {
        offscreen.frame();
    }
    let steer = move |mut camera: Single<&mut Transform, With<Camera>>| {
        camera.translation.x += 0.01;
        if turn != 0.0 {
            camera.rotate_y(turn);
        }
    };
    offscreen.app.add_systems(Update, steer);
    let world = offscreen.app.world_mut();
    let quad = Mesh3d(world.add_asset(Rectangle::new(1.0, 2.0)));
    let material = MeshMaterial3d::<StandardMaterial>(world.add_asset(Color::WHITE));
    let bounds = Aabb::from_min_max(vec3(-0.5, -1.0, 0.0), vec3(0.5, 1.0, 0.0));
    for i in 0..100_000 {
        let at = Transform::from_xyz((i % 316 - 158) as f32, 0.0, (i / 316 - 158) as f32);
        let mut sprite = world.spawn((quad.clone(), material.clone(), at, bounds));
        if with_plugin {
            sprite.insert(Billboard::default())
        } else {
            sprite.insert(ByHand)
        };
    }
    if with_plugin {
        world.spawn(PhigsCamera::new(ViewSpec::isometric().with_height(20.0)));
    } else {
        let scaling_mode = bevy::camera::ScalingMode::FixedVertical { viewport_height: 20.0 };
        let projection =
            OrthographicProjection { scaling_mode, ..OrthographicProjection::default_3d() };
        let pose = Transform::from_translation(Vec3::splat(60.0)).looking_at(Vec3::ZERO, Vec3::Y);
        world.spawn((Camera3d::default(), Projection::Orthographic(projection), pose));
        offscreen.app.add_systems(PostUpdate, copy_rotation.before(TransformSystems::Propagate));
    }
    offscreen
}

fn copy_rotation(
    camera: Single<&Transform, With<Camera>>,
    sprites: Query<&mut Transform, (With<ByHand>, Without<Camera>)>,
    mut last: Local<Quat>,
) {
    if std::mem::replace(&mut *last, camera.rotation) != camera.rotation {
        for mut sprite in sprites {
            sprite.rotation = camera.rotation;
        }
    }
}

/// 2,500 walls under a sun with shadows, and a hero who paces behind one. Every so many are occluders.
fn town(every: Option<i32>, is_joined: bool) -> Offscreen {
    let mut app = Offscreen::app(uvec2(640, 360), false);
    app.add_plugins(PhigsPlugin);
    let mut offscreen = Offscreen::start(app);
    let world = offscreen.app.world_mut();
    let material = MeshMaterial3d::<StandardMaterial>(world.add_asset(Color::WHITE));
    let mut places: Vec<_> = (0..2500).map(|i| ivec2(i % 50, i / 50) - 25).collect();
    let offset = |at: IVec2| vec3(at.x as f32 * 4.0, 0.0, at.y as f32 * 4.0);
    let one = Mesh::from(Cuboid::new(2.5, 3.0, 0.4)).translated_by(Vec3::Y * 1.5);
    let mut wall = one.clone();
    if is_joined {
        for at in places.extract_if(.., |at| *at != IVec2::ZERO) {
            wall.merge(&one.clone().translated_by(offset(at))).expect("the meshes are alike");
        }
    }
    let wall = Mesh3d(world.add_asset(wall));
    let ground = Mesh3d(world.add_asset(Plane3d::new(Vec3::Y, Vec2::splat(120.0))));
    world.spawn((ground, material.clone()));
    for at in places {
        let mut wall =
            world.spawn((wall.clone(), material.clone(), Transform::from_translation(offset(at))));
        if every.is_some_and(|every| (at.x + 3 * at.y) % every == 0) {
            wall.insert(Occluder);
        }
    }
    let sun = DirectionalLight { shadow_maps_enabled: true, ..default() };
    world.spawn((sun, Transform::from_xyz(-3.0, 6.0, 4.0).looking_at(Vec3::ZERO, Vec3::Y)));
    let body = Mesh3d(world.add_asset(Capsule3d::new(0.4, 1.0)));
    let hero = world.spawn((body, material, Transform::from_xyz(-0.8, 0.9, -1.0))).id();
    let view = ViewSpec::isometric().with_height(18.0);
    let mut camera = world.spawn((PhigsCamera::new(view), Follow::new(hero), Msaa::Off));
    if every.is_some() {
        camera.insert(SeeThrough::default());
    }
    offscreen.app.add_systems(
        Update,
        move |time: Res<Time>, mut poses: Query<&mut Transform>| -> Result {
            poses.get_mut(hero)?.translation.x = 0.4 * time.elapsed_secs().sin() - 0.8;
            Ok(())
        },
    );
    offscreen.settle();
    offscreen
}
