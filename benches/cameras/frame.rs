//! Whole frames of 10,000 meshes and 100 lights, or of the meshes alone.

use std::any::TypeId;

use bevy::{
    camera::{ScalingMode, visibility::VisibleEntities},
    light::{CascadeShadowConfigBuilder, cluster::GlobalClusterSettings},
    prelude::*,
};
use bevy_phigs::prelude::*;
use phigs_demo::{FixedProjection, Offscreen};

use crate::{app, compare, is_wanted};

const SIZE: UVec2 = uvec2(640, 360);
/// How far the stock camera stands from the ground's centre: just clear of what it shows.
const DISTANCE: f32 = 60.0;

#[derive(Clone, Copy, PartialEq)]
enum Lighting {
    Lamps,
    Shadows,
    CpuClusters,
    NoLamps,
    /// The stock side draws the very same picture, which it can do only without lamps.
    NoLampsSheared,
}

pub fn run() {
    let mut apps = [false, true].map(|with_plugin| {
        let mut offscreen = app(SIZE, with_plugin);
        populate(offscreen.app.world_mut());
        offscreen
    });
    apps.iter_mut().for_each(Offscreen::frame);
    let gpu = apps[0].app.world().resource::<GlobalClusterSettings>().gpu_clustering;
    // The cases with no point lights come last, as they remove them.
    for (name, view, lighting) in [
        ("isometric", ViewSpec::isometric(), Lighting::Lamps),
        ("three-quarter", ViewSpec::three_quarter(), Lighting::Lamps),
        ("cabinet", ViewSpec::cabinet(), Lighting::Lamps),
        ("cavalier", ViewSpec::cavalier(), Lighting::Lamps),
        ("cavalier with sun shadows", ViewSpec::cavalier(), Lighting::Shadows),
        ("cavalier with CPU clusters", ViewSpec::cavalier(), Lighting::CpuClusters),
        ("isometric with no point lights", ViewSpec::isometric(), Lighting::NoLamps),
        ("three-quarter with no point lights", ViewSpec::three_quarter(), Lighting::NoLamps),
        ("cavalier with no point lights", ViewSpec::cavalier(), Lighting::NoLamps),
        ("the same, beside a sheared matrix", ViewSpec::cavalier(), Lighting::NoLampsSheared),
    ] {
        if !is_wanted(name) {
            continue;
        }
        let view = view.with_size(vec2(64.0, 36.0));
        let sun = (
            DirectionalLight { shadow_maps_enabled: lighting == Lighting::Shadows, ..default() },
            Transform::from_xyz(-3.0, 6.0, 4.0).looking_at(Vec3::ZERO, Vec3::Y),
        );
        let reach = CascadeShadowConfigBuilder { first_cascade_far_bound: 30.0, ..default() };
        let [stock, phigs] = apps.each_mut().map(|offscreen| offscreen.app.world_mut());
        for world in [&mut *stock, phigs] {
            let clusters = gpu.filter(|_| lighting != Lighting::CpuClusters);
            world.resource_mut::<GlobalClusterSettings>().gpu_clustering = clusters;
            if matches!(lighting, Lighting::NoLamps | Lighting::NoLampsSheared) {
                let mut lamps = world.query_filtered::<Entity, With<PointLight>>();
                for lamp in lamps.iter(world).collect::<Vec<_>>() {
                    world.despawn(lamp);
                }
            }
        }
        let camera = match lighting {
            Lighting::NoLampsSheared => sheared(view),
            _ => on_the_same_ground(view),
        };
        let spawned = [
            [
                stock.spawn((Camera3d::default(), camera, Msaa::Off)).id(),
                stock.spawn((sun, reach.build())).id(),
            ],
            [phigs.spawn((PhigsCamera::new(view), Msaa::Off)).id(), phigs.spawn(sun).id()],
        ];
        apps.iter_mut().for_each(Offscreen::settle);
        apps = compare(name, 1.02, 120, apps, Offscreen::frame);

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
fn on_the_same_ground(view: ViewSpec) -> (Projection, Transform) {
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
        Projection::Orthographic(OrthographicProjection {
            scaling_mode,
            ..OrthographicProjection::default_3d()
        }),
        Transform::from_translation(back * DISTANCE).looking_to(-back, up),
    )
}

/// A camera with the shear in its matrix, for a view that faces −Z and is centred on the origin.
fn sheared(view: ViewSpec) -> (Projection, Transform) {
    let (half, towards) = (view.window().size() / 2.0, view.prp() / view.prp().z);
    let upright = Mat4::orthographic_rh(-half.x, half.x, -half.y, half.y, 200.0, 0.0);
    let shear = Mat4 { z_axis: vec4(-towards.x, -towards.y, 1.0, 0.0), ..Mat4::IDENTITY };
    (
        Projection::custom(FixedProjection(upright * shear)),
        Transform::from_translation(towards * DISTANCE),
    )
}
