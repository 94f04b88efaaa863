//! Whole frames of 10,000 meshes and 100 lights.

use std::any::TypeId;

use bevy::{
    camera::{ScalingMode, visibility::VisibleEntities},
    light::{CascadeShadowConfigBuilder, cluster::GlobalClusterSettings},
    prelude::*,
};
use bevy_phigs::prelude::*;
use phigs_demo::Offscreen;

use crate::{app, compare};

const SIZE: UVec2 = uvec2(640, 360);
/// How far the stock camera stands from the ground's centre: just clear of what it shows.
const DISTANCE: f32 = 60.0;

pub fn run() {
    let mut apps = [false, true].map(|with_plugin| {
        let mut offscreen = app(SIZE, with_plugin);
        populate(offscreen.app.world_mut());
        offscreen
    });
    for (name, view, shadows, cpu_clusters) in [
        ("isometric", ViewSpec::isometric(), false, false),
        ("three-quarter", ViewSpec::three_quarter(), false, false),
        ("cabinet", ViewSpec::cabinet(), false, false),
        ("cavalier", ViewSpec::cavalier(), false, false),
        ("cavalier with sun shadows", ViewSpec::cavalier(), true, false),
        // Last, as there is no way back.
        ("cavalier with CPU clusters", ViewSpec::cavalier(), false, true),
    ] {
        let view = view.with_size(vec2(64.0, 36.0));
        let sun = (
            DirectionalLight { shadow_maps_enabled: shadows, ..default() },
            Transform::from_xyz(-3.0, 6.0, 4.0).looking_at(Vec3::ZERO, Vec3::Y),
        );
        let reach = CascadeShadowConfigBuilder { first_cascade_far_bound: 30.0, ..default() };
        let [stock, phigs] = apps.each_mut().map(|offscreen| offscreen.app.world_mut());
        if cpu_clusters {
            for world in [&mut *stock, phigs] {
                world.resource_mut::<GlobalClusterSettings>().gpu_clustering = None;
            }
        }
        let spawned = [
            [
                stock.spawn((on_the_same_ground(view), Msaa::Off)).id(),
                stock.spawn((sun, reach.build())).id(),
            ],
            [phigs.spawn((PhigsCamera::new(view), Msaa::Off)).id(), phigs.spawn(sun).id()],
        ];
        apps.iter_mut().for_each(Offscreen::settle);
        apps = compare(&format!("frame, {name}"), 1.02, 120, apps, Offscreen::frame);

        let [stock, phigs] = [0, 1].map(|side| {
            let world = apps[side].app.world_mut();
            let count =
                world.get::<VisibleEntities>(spawned[side][0]).unwrap().len(TypeId::of::<Mesh3d>());
            for entity in spawned[side] {
                world.despawn(entity);
            }
            count as f64
        });
        println!(
            "| meshes that pass culling | ({stock}) | ({phigs}) | {:.3} | | 1.05 |",
            phigs / stock
        );
    }
}

fn populate(world: &mut World) {
    let material = MeshMaterial3d::<StandardMaterial>(world.add_asset(Color::WHITE));
    let cube = Mesh3d(world.add_asset(Cuboid::from_length(0.6)));
    let ground = Mesh3d(world.add_asset(Plane3d::new(Vec3::Y, Vec2::splat(80.0))));
    world.spawn((ground, material.clone()));
    let grid = |side: i32, height: f32| {
        (0..side * side).map(move |i| {
            let at = (ivec2(i % side, i / side).as_vec2() + 0.5) / side as f32 * 120.0 - 60.0;
            Transform::from_xyz(at.x, height, at.y)
        })
    };
    for at in grid(100, 0.3) {
        world.spawn((cube.clone(), material.clone(), at));
    }
    for at in grid(10, 2.0) {
        world.spawn((PointLight { range: 8.0, ..default() }, at));
    }
}

/// The stock camera whose picture has exactly the same corners on the ground.
fn on_the_same_ground(view: ViewSpec) -> impl Bundle {
    let matrices = view.matrices().unwrap();
    let ground = |npc: Vec2| {
        let (point, away) = matrices.projector(npc);
        point - away * point.y / away.y
    };
    let (a, b) = (ground(Vec2::X) - ground(Vec2::ZERO), ground(Vec2::Y) - ground(Vec2::ZERO));
    // The ground's sides must be drawn at a right angle: (a·d)(b·d) = a·b. That holds along the
    // view's own projectors unless it has skew, and otherwise somewhere over their bisector.
    let cos = a.normalize().dot(b.normalize());
    let back = if cos.abs() < 1e-4 {
        -matrices.projector(Vec2::ZERO).1
    } else {
        let level = 2.0 * cos.abs() / (1.0 + cos.abs());
        let bisector = (a.normalize() * cos.signum() + b.normalize()).normalize();
        -bisector * level.sqrt() + Vec3::Y * (1.0 - level).sqrt()
    };
    let [right, up] = [a, b].map(|side| side.reject_from(back));
    assert!(right.normalize().dot(up.normalize()).abs() < 1e-3);
    let scaling_mode = ScalingMode::Fixed { width: right.length(), height: up.length() };
    (
        Camera3d::default(),
        Projection::Orthographic(OrthographicProjection {
            scaling_mode,
            ..OrthographicProjection::default_3d()
        }),
        Transform::from_translation(back * DISTANCE).looking_to(-back, up),
    )
}
