//! Costs that can be counted, beside a renderer. `bevy_phigs`'s own tests count the rigs'.

use std::any::TypeId;

use bevy::{
    app::SubApp,
    ecs::schedule::{ScheduleLabel, SingleThreadedExecutor},
    gizmos::{GizmoPlugin, clear_gizmo_context},
    pbr::ExtractedDirectionalLight,
    prelude::*,
    render::{MainWorld, Render, RenderApp, view::ExtractedView},
};
use bevy_phigs::{ViewGizmo, ViewGizmos, prelude::*};
use bevy_phigs_tiled::PhigsTiledPlugin;

use crate::{
    lighting_scene::LightingScene,
    render_test::{RenderTest, unlit},
};

/// Bevy's systems allocate, so these schedules come from an app that has few of them.
fn plugins_own(label: impl ScheduleLabel + Clone) -> Schedule {
    let mut app = App::new();
    app.insert_sub_app(RenderApp, SubApp::new());
    app.add_plugins((AssetPlugin::default(), GizmoPlugin, PhigsPlugin))
        .add_systems(PostUpdate, clear_gizmo_context::<ViewGizmos, ()>)
        .finish();
    let take = |world: &mut World| world.resource_mut::<Schedules>().remove(label.clone());
    let found = take(app.world_mut()).or_else(|| take(app.sub_app_mut(RenderApp).world_mut()));
    let mut schedule = found.unwrap();
    // The counter sees one thread.
    schedule.set_executor(SingleThreadedExecutor::new());
    schedule
}

#[test]
fn no_system_allocates_beside_the_renderer() {
    let mut scene = LightingScene::new();
    let views = [ViewSpec::cavalier(), ViewSpec::cabinet().with_front(4.0), ViewSpec::one_point()];
    for (order, view) in (0..).zip(views) {
        let camera = Camera { order, ..default() };
        let file = ViewFile::new(Handle::default());
        let extras = (file, ViewGizmo::new());
        scene.test.camera((PhigsCamera::new(view), camera, extras));
    }
    scene.test.offscreen.settle();
    let mut main = std::mem::take(scene.test.world());
    let render = scene.test.offscreen.app.sub_app_mut(RenderApp).world_mut();

    let allocations = |mut schedule: Schedule, world: &mut World| {
        let mut run = || allocation_counter::measure(|| (0..3).for_each(|_| schedule.run(world)));
        assert!(run().count_total > 0, "the counter is not counting");
        run().count_total
    };
    assert_eq!(allocations(plugins_own(PostUpdate), &mut main), 0);
    **render.get_resource_or_init::<MainWorld>() = main;
    assert_eq!(allocations(plugins_own(ExtractSchedule), render), 0);

    // As Bevy extracts them. The systems have work to do if they change both.
    let mut suns = render.query::<&mut ExtractedDirectionalLight>();
    suns.single_mut(render).unwrap().cascade_shadow_config = default();
    let mut cameras = render.query_filtered::<&mut ExtractedView, With<Camera3d>>();
    cameras.iter_mut(render).for_each(|mut view| view.clip_from_view.y_axis.w = 0.0);
    assert_eq!(allocations(plugins_own(Render), render), 0);
    assert_ne!(suns.single(render).unwrap().cascade_shadow_config.bounds[3], 150.0);
    let marked = cameras.iter(render).filter(|view| view.clip_from_view.y_axis.w != 0.0);
    assert_eq!(marked.count(), views.len());
}

/// Each stops every thread, in every frame of every game.
#[test]
fn the_plugin_adds_no_sync_point() {
    let [without, with] = [RenderTest::with(()), RenderTest::new()].map(|test| {
        let systems = test.offscreen.app.get_schedule(PostUpdate).unwrap().systems().unwrap();
        systems.filter(|(_, system)| system.system_type() == TypeId::of::<ApplyDeferred>()).count()
    });
    assert!(without > 0);
    assert_eq!(with, without);
}

#[test]
fn features_that_are_not_used_allocate_nothing() {
    let all = (PhigsPlugin, PhigsTiledPlugin);
    let [without, with] = [RenderTest::with(()), RenderTest::with(all)].map(|mut test| {
        test.offscreen.resize(UVec2::splat(16), 1.0);
        test.add(Cuboid::default(), unlit(Vec3::ONE), Vec3::NEG_Z * 3.0);
        test.camera(());
        test.offscreen.settle();
        // The counter sees one thread.
        for app in test.offscreen.app.sub_apps_mut().iter_mut() {
            for (_, schedule) in app.world_mut().resource_mut::<Schedules>().iter_mut() {
                schedule.set_executor(SingleThreadedExecutor::new());
            }
        }
        // Bevy's task pools allocate more in some frames, so the count is that of the quietest.
        let frame = |_| allocation_counter::measure(|| test.offscreen.frame()).count_total;
        (0..100).map(frame).min().unwrap()
    });
    assert!(without > 0, "the counter is not counting");
    assert!(with <= without, "{with} allocations in a frame, and {without} without the plugins");
}
