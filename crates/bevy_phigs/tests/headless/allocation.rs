use std::time::Duration;

use bevy::{
    camera::RenderTargetInfo,
    ecs::schedule::SingleThreadedExecutor,
    input::InputPlugin,
    light::{Cascades, DirectionalLightShadowMap, cluster::GlobalClusterSettings},
    prelude::*,
    time::{TimePlugin, TimeUpdateStrategy},
    window::PrimaryWindow,
};
use bevy_phigs::prelude::*;

use crate::support::*;

/// Bevy's transform and light systems allocate, so the app has only their data.
#[test]
fn no_system_allocates_in_steady_state() {
    let mut app = App::new();
    app.add_plugins((TimePlugin, InputPlugin, PhigsPlugin))
        .insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_secs(1) / 60))
        .init_resource::<DirectionalLightShadowMap>()
        .insert_resource(GlobalClusterSettings {
            supports_storage_buffers: true,
            clustered_decals_are_usable: true,
            gpu_clustering: None,
            max_uniform_buffer_clusterable_objects: 256,
            view_cluster_bindings_max_indices: 16384,
        });
    let world = app.world_mut();
    world.spawn((Window::default(), PrimaryWindow));
    world.spawn((PointLight::default(), Billboard::default(), children![SpotLight::default()]));
    let target = world.spawn((Transform::default(), children![Transform::default()])).id();
    let wall = world.register_system(|_: In<Sightline>| Some(3.0));
    let curve =
        CubicBSpline::new([Vec3::X, Vec3::Y, Vec3::Z, Vec3::ONE]).to_curve_cyclic().unwrap();
    let mut cascades = Cascades::default();
    for view in families().into_iter().chain([ViewSpec::cabinet().with_front(4.0)]) {
        for rig in 0..4 {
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
                0 => camera.insert((follow, AvoidObstacles::new(wall), PixelSnap::default())),
                1 => camera.insert((Orbit::default(), Shake::default())),
                2 => camera.insert(FirstPerson::default()),
                _ => camera.insert((Rail::new(curve.clone(), 1.0).looping(), Blend::new(1e6))),
            };
            cascades.cascades.insert(camera.id(), vec![default(); 4]);
        }
    }
    let sun =
        world.spawn((DirectionalLight { shadow_maps_enabled: true, ..default() }, cascades)).id();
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
    let built = &app.world().get::<Cascades>(sun).unwrap().cascades;
    assert!(built.values().all(|cascades| cascades[0].texel_size > 0.0));
}
