//! Costs that can be counted, beside a renderer. `bevy_phigs`'s own tests count the rigs'.

use std::{
    any::TypeId,
    collections::HashSet,
    sync::atomic::{AtomicBool, Ordering},
};

use bevy::{
    app::{AppLabel, MainScheduleOrder, SubApp, SubApps},
    core_pipeline::Core3d,
    ecs::schedule::{ConditionWithAccess, ScheduleLabel, SingleThreadedExecutor},
    gizmos::{GizmoPlugin, clear_gizmo_context},
    pbr::ExtractedDirectionalLight,
    prelude::*,
    render::{MainWorld, Render, RenderApp, view::ExtractedView},
};
use bevy_phigs::{ViewGizmo, ViewGizmos, prelude::*};
use bevy_phigs_tiled::PhigsTiledPlugin;
use phigs_demo::Offscreen;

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

fn schedules(app: &mut App) -> impl Iterator<Item = &mut Schedule> {
    let apps = app.sub_apps_mut().iter_mut();
    let all = apps.map(|app| app.world_mut().resource_mut::<Schedules>().into_inner());
    all.flat_map(|schedules| schedules.iter_mut().map(|(_, schedule)| schedule))
}

/// Bevy's own systems allocate, so this stops every system that an app without the plugins has too.
#[test]
fn features_that_are_not_used_allocate_nothing() {
    static BEVY_RUNS: AtomicBool = AtomicBool::new(true);
    let new_app = || Offscreen::app(UVec2::splat(16), false);
    let systems_of = |schedule: &Schedule| -> Vec<_> {
        let systems = schedule.graph().systems.iter();
        systems.map(|(key, system, _)| (key, system.system_type())).collect()
    };
    let bevys: HashSet<TypeId> = schedules(&mut Offscreen::start(new_app()).app)
        .flat_map(|schedule| systems_of(schedule))
        .map(|(_, kind)| kind)
        .collect();
    let mut app = new_app();
    app.add_plugins((PhigsPlugin, PhigsTiledPlugin));
    let mut offscreen = Offscreen::start(app);
    for schedule in schedules(&mut offscreen.app) {
        // The counter sees one thread.
        schedule.set_executor(SingleThreadedExecutor::new());
        for (key, _) in systems_of(schedule).into_iter().filter(|(_, kind)| bevys.contains(kind)) {
            let condition = Box::new(IntoSystem::into_system(|| BEVY_RUNS.load(Ordering::Relaxed)));
            let conditions = schedule.graph_mut().systems.get_conditions_mut(key).unwrap();
            conditions.push(ConditionWithAccess::new(condition));
        }
    }
    let world = offscreen.app.world_mut();
    let cube = (
        Mesh3d(world.add_asset(Cuboid::default())),
        MeshMaterial3d(world.add_asset::<StandardMaterial>(unlit(Vec3::ONE))),
    );
    world.spawn(cube);
    world.spawn(PhigsCamera::new(ViewSpec::cabinet()));
    offscreen.settle();
    let whole_frame = allocation_counter::measure(|| offscreen.frame());
    assert!(whole_frame.count_total > 0, "the counter is not counting");

    BEVY_RUNS.store(false, Ordering::Relaxed);
    let SubApps { main, sub_apps } = offscreen.app.sub_apps_mut();
    let (main, render) = (main.world_mut(), sub_apps.get_mut(&RenderApp.intern()).unwrap());
    let mut counts = Vec::new();
    for label in main.resource::<MainScheduleOrder>().labels.clone() {
        counts.push((label, allocation_counter::measure(|| _ = main.try_run_schedule(label))));
    }
    counts.push((ExtractSchedule.intern(), allocation_counter::measure(|| render.extract(main))));
    for label in [Render.intern(), Core3d.intern()] {
        counts
            .push((label, allocation_counter::measure(|| render.world_mut().run_schedule(label))));
    }
    counts.retain(|(_, allocations)| allocations.count_total > 0);
    assert!(counts.is_empty(), "{counts:?}");
}
