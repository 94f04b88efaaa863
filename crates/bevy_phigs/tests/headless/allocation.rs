//! The plugin's systems allocate nothing in steady state.

use std::time::Duration;

use bevy::{
    camera::{RenderTargetInfo, primitives::Aabb},
    ecs::schedule::SingleThreadedExecutor,
    input::InputPlugin,
    prelude::*,
    time::{TimePlugin, TimeUpdateStrategy},
    window::PrimaryWindow,
};
use bevy_phigs::prelude::*;

use crate::support::*;

/// Bevy's transform systems allocate, so the app has none. The render tests count the renderer's part.
#[test]
fn no_system_allocates_in_steady_state() {
    let mut app = App::new();
    app.add_plugins((TimePlugin, InputPlugin, PhigsPlugin))
        .insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_secs(1) / 60));
    let world = app.world_mut();
    world.spawn((Window::default(), PrimaryWindow));
    world.spawn(Billboard::default());
    let head = (
        Mesh3d::default(),
        Aabb::from_min_max(Vec3::splat(-9.0), Vec3::splat(9.0)),
        InheritedVisibility::VISIBLE,
    );
    let target = world.spawn((Transform::default(), children![head])).id();
    let wall = world.register_system(|_: In<Sightline>| Some(3.0));
    let curve =
        CubicBSpline::new([Vec3::X, Vec3::Y, Vec3::Z, Vec3::ONE]).to_curve_cyclic().unwrap();
    for view in families().into_iter().chain([ViewSpec::cabinet().with_front(4.0)]) {
        for rig in 0..9 {
            let mut camera = Camera::default();
            camera.computed.target_info =
                Some(RenderTargetInfo { physical_size: SIZE, scale_factor: 1.0 });
            let mut camera = world.spawn((camera, PhigsCamera::new(view), RigBindings::default()));
            let follow = Follow::behind(target, 3.0, 2.0)
                .with_damping(0.2)
                .with_dead_zone(Vec2::splat(0.1))
                .with_zoom_to_fit(1.0, 4.0)
                .with_bounds(Rect::new(-30.0, -30.0, 30.0, 30.0), 0.0);
            match rig {
                0 => camera.insert((follow, AvoidObstacles::new(wall), PixelSnap)),
                1 => camera.insert((Orbit::default(), Shake::default())),
                2 => camera.insert(FirstPerson::default()),
                3 => camera.insert(follow.with_soft_bounds(Rect::new(0.0, -5.0, 20.0, 5.0), 0.0)),
                4 => camera
                    .insert(Orbit::default().with_soft_bounds(Rect::new(0.0, -5.0, 20.0, 5.0))),
                5 => &mut camera,
                6 => camera.insert(FirstPerson::riding(target, Vec3::ZERO).with_turning(true)),
                7 => camera.insert(
                    Follow::new(target)
                        .with_lane(Vec3::ZERO, Dir3::X)
                        .with_soft_bounds(Rect::new(0.0, -1.0, 90.0, 1.0), 0.0)
                        .with_scroll_x(
                            ScrollLimit::between(Vec3::ZERO, Vec3::X * 90.0).forward_only(),
                        ),
                ),
                _ => camera
                    .insert((Rail::new(curve.clone(), 1.0).with_looping(true), Blend::new(1e6))),
            };
            if rig == 5 {
                let camera = camera.id();
                let shot = || (Shot::new(view).with_camera(camera), Follow::new(target));
                world.spawn((shot(), Zone::new(target, Rect::new(-9.0, -9.0, 9.0, 9.0))));
                world.spawn((shot(), Zone::new(target, Rect::new(50.0, 0.0, 60.0, 9.0))));
            }
        }
    }
    app.add_systems(
        Update,
        move |mut poses: Query<&mut Transform>,
              mut rigs: Query<(&mut RigIntent, Option<&mut Shake>)>| {
            poses.get_mut(target).unwrap().translation.x += 0.013;
            for (mut intent, shake) in &mut rigs {
                (intent.look, intent.drag) = (Vec2::splat(0.001), Vec2::ONE);
                shake.into_iter().for_each(|mut shake| shake.kick(0.1));
            }
        },
    );
    // The counter sees one thread.
    for (_, schedule) in app.world_mut().resource_mut::<Schedules>().iter_mut() {
        schedule.set_executor(SingleThreadedExecutor::new());
    }
    let mut run = || allocation_counter::measure(|| (0..20).for_each(|_| app.update())).count_total;
    assert!(run() > 0, "the counter is not counting");
    assert_eq!(run(), 0);
}
