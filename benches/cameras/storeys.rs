//! A town of 2,500 walls whose houses have two storeys, with see-through beside without.

use std::time::Instant;

use bevy::prelude::*;
use bevy_phigs::prelude::*;
use phigs_demo::Offscreen;

use crate::{app, compare, is_wanted};

/// Where the hero paces in a house, and in the street before its door.
const INDOORS: Vec3 = vec3(-1.0, 0.9, -1.5);
const OUTDOORS: Vec3 = vec3(0.0, 0.9, 6.0);

#[derive(Component)]
struct Pacing(Vec3);

pub fn run() {
    for (level, is_joined) in [("a kit", false), ("one mesh joined", true)] {
        let names =
            ["outdoors", "entering", "indoors"].map(|case| format!("storeys of {level}, {case}"));
        if !names.iter().any(|name| is_wanted(name)) {
            continue;
        }
        let apps = [false, true].map(|sees_through| town(sees_through, is_joined));
        let mut apps = compare(&names[0], 1.02, 80, apps, Offscreen::frame);
        let [stock, phigs] = apps.each_mut().map(longest_frame_entering);
        let verdict = if phigs <= 1.5 { "" } else { ", missed" };
        println!(
            "| {}: the longest frame, in median frames | ({stock:.2}) | | {phigs:.3} | | 1.5{verdict} |",
            names[1]
        );
        compare(&names[2], 1.1, 80, apps, Offscreen::frame);
    }
}

/// Walks the hero in through the door. Returns the ratio of the longest frame to the median.
fn longest_frame_entering(offscreen: &mut Offscreen) -> f64 {
    let mut times = Vec::from_iter((1..=60).map(|frame| {
        let world = offscreen.app.world_mut();
        let mut pacing = world.query::<&mut Pacing>().single_mut(world).expect("there is one hero");
        pacing.0 = OUTDOORS.lerp(INDOORS, frame as f32 / 60.0);
        let start = Instant::now();
        offscreen.frame();
        start.elapsed().as_secs_f64()
    }));
    times.sort_by(f64::total_cmp);
    times[times.len() - 1] / times[times.len() / 2]
}

/// The boxes of a house with 25 walls, an upper floor and a roof, as their sizes and their centres.
fn house() -> impl Iterator<Item = (Vec3, Vec3)> {
    let sides = [1.5, 4.5].into_iter().flat_map(|y| {
        [-3.0, 0.0, 3.0].into_iter().flat_map(move |along| {
            [-4.3, 4.3].into_iter().flat_map(move |out| {
                [
                    (vec3(3.0, 3.0, 0.4), vec3(along, y, out)),
                    (vec3(0.4, 3.0, 3.0), vec3(out, y, along)),
                ]
            })
        })
    });
    let inner = [1.5, 4.5].map(|y| (vec3(0.4, 3.0, 3.0), vec3(1.5, y, -3.0)));
    let slabs = [(vec3(8.2, 0.2, 8.2), Vec3::Y * 2.9), (vec3(9.6, 0.3, 9.6), Vec3::Y * 6.15)];
    sides.filter(|(_, at)| *at != vec3(0.0, 1.5, 4.3)).chain(inner).chain(slabs)
}

/// A hundred houses under a sun with shadows.
fn town(sees_through: bool, is_joined: bool) -> Offscreen {
    let mut offscreen = app(uvec2(640, 360), true);
    let world = offscreen.app.world_mut();
    let material = MeshMaterial3d::<StandardMaterial>(world.add_asset(Color::WHITE));
    let plots = (0..100).map(|i| vec3((i % 10 - 5) as f32 * 16.0, 0.0, (i / 10 - 5) as f32 * 22.0));
    let boxes = plots.flat_map(|plot| house().map(move |(size, at)| (size, at + plot)));
    let boxes = boxes.chain([(vec3(240.0, 1.0, 240.0), Vec3::Y * -0.5)]);
    let poses = boxes.map(|(size, at)| Transform::from_translation(at).with_scale(size));
    let level = world.spawn((Transform::default(), Visibility::default())).id();
    let cube = Mesh::from(Cuboid::default());
    if is_joined {
        let join = |mut all: Mesh, next: Mesh| {
            all.merge(&next).map(|()| all).expect("the meshes are alike")
        };
        let all =
            poses.map(|pose| cube.clone().transformed_by(pose)).reduce(join).expect("it has boxes");
        let all = Mesh3d(world.add_asset(all));
        world.spawn((all, material.clone(), ChildOf(level)));
    } else {
        let cube = Mesh3d(world.add_asset(cube));
        poses.for_each(|pose| {
            _ = world.spawn((cube.clone(), material.clone(), pose, ChildOf(level)))
        });
    }
    let sun = DirectionalLight { shadow_maps_enabled: true, ..default() };
    world.spawn((sun, Transform::from_xyz(-3.0, 6.0, 4.0).looking_at(Vec3::ZERO, Vec3::Y)));
    let body = Mesh3d(world.add_asset(Capsule3d::new(0.4, 1.0)));
    let hero = world.spawn((body, material, Pacing(OUTDOORS))).id();
    let view = PhigsCamera::new(ViewSpec::isometric().with_height(18.0));
    let camera = world.spawn((view, Follow::new(hero), Msaa::Off)).id();
    if sees_through {
        world.entity_mut(level).insert(Occluder);
        world.entity_mut(camera).insert(SeeThrough::default());
    }
    offscreen.app.add_systems(
        Update,
        |time: Res<Time>, hero: Single<(&Pacing, &mut Transform)>| {
            let (pacing, mut pose) = hero.into_inner();
            pose.translation = pacing.0 + Vec3::X * 0.4 * time.elapsed_secs().sin();
        },
    );
    offscreen.settle();
    offscreen
}
