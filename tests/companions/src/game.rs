//! A game with a window of 1280 by 720 that is never shown.

use std::{sync::Mutex, time::Duration};

use bevy::{
    app::PluginsState,
    log::LogPlugin,
    prelude::*,
    render::{RenderPlugin, settings::WgpuSettings},
    time::TimeUpdateStrategy,
    window::PrimaryWindow,
    winit::WinitPlugin,
};
use bevy_phigs::prelude::*;

/// Tests that start together would race to make Bevy's task pools.
pub static STARTING: Mutex<()> = Mutex::new(());

/// From the folder of either manifest.
const ASSETS: &str = "../../tests/companions/assets";

pub struct Game {
    pub app: App,
    pub camera: Entity,
    pub window: Entity,
}

/// One of each family of views, all looking down at the ground.
pub fn families() -> [ViewSpec; 5] {
    let off_axis = ViewSpec::one_point().with_prp(vec3(7.0, 12.0, 15.0));
    let parallel = [ViewSpec::isometric(), ViewSpec::cavalier(), ViewSpec::military()];
    [parallel[0], parallel[1], parallel[2], ViewSpec::three_point(), off_axis]
}

impl Game {
    pub fn new(view: ViewSpec, frames_a_second: u32, add: impl FnOnce(&mut App)) -> Self {
        let _alone = STARTING.lock();
        let render_creation = WgpuSettings { backends: None, ..default() }.into();
        let plugins = DefaultPlugins
            .set(RenderPlugin { render_creation, ..default() })
            .set(AssetPlugin { file_path: ASSETS.into(), ..default() })
            .disable::<LogPlugin>()
            .disable::<WinitPlugin>();
        let frame = Duration::from_secs(1) / frames_a_second;
        let mut app = App::new();
        app.add_plugins((plugins, PhigsPlugin))
            .insert_resource(TimeUpdateStrategy::ManualDuration(frame));
        // A game has these from `reflect_auto_register`, and the world inspector needs them.
        app.register_type::<(GizmoConfigStore, Name)>();
        add(&mut app);
        while app.plugins_state() == PluginsState::Adding {
            bevy::tasks::tick_global_task_pools_on_main_thread();
        }
        app.finish();
        app.cleanup();
        let world = app.world_mut();
        let camera = world.spawn(PhigsCamera::new(view)).id();
        let window = world.query_filtered::<Entity, With<PrimaryWindow>>().single(world).unwrap();
        Self { app, camera, window }
    }

    pub fn world(&mut self) -> &mut World {
        self.app.world_mut()
    }

    pub fn add_to_camera(&mut self, bundle: impl Bundle) {
        self.app.world_mut().entity_mut(self.camera).insert(bundle);
    }

    pub fn run(&mut self, frames: u32) {
        (0..frames).for_each(|_| self.app.update());
    }

    pub fn place_of(&self, entity: Entity) -> Vec3 {
        self.app.world().get::<GlobalTransform>(entity).unwrap().translation()
    }

    /// Where Bevy's camera draws the point.
    pub fn pixel(&self, point: Vec3) -> Vec2 {
        let camera = self.app.world().entity(self.camera);
        camera.get::<Camera>().unwrap().world_to_viewport(camera.get().unwrap(), point).unwrap()
    }

    /// Follows a hero who keeps going along x at 5 units a second. Returns how many pixels he, or a
    /// point that keeps that pace exactly, strays on screen once the camera has caught up.
    pub fn shakiness(&mut self, hero: Entity, damping: f32, frames_a_second: u32) -> f32 {
        self.add_to_camera(Follow::new(hero).with_damping(damping));
        self.run(frames_a_second * 3 / 2);
        let start = self.place_of(hero);
        let (mut of_hero, mut of_pacer) = (Rect::EMPTY, Rect::EMPTY);
        for frame in 1..=frames_a_second / 2 {
            self.run(1);
            let pacer = start + Vec3::X * 5.0 * frame as f32 / frames_a_second as f32;
            of_hero = of_hero.union_point(self.pixel(self.place_of(hero)));
            of_pacer = of_pacer.union_point(self.pixel(pacer));
        }
        assert!((self.place_of(hero).x - start.x - 2.5).abs() < 0.2, "the hero is off the pace");
        of_hero.size().length().max(of_pacer.size().length())
    }
}

/// The worst of `shakiness(view, frames a second, damping)`, which it also prints.
pub fn worst(name: &str, shakiness: impl Fn(ViewSpec, u32, f32) -> f32) -> f32 {
    let cases = families().into_iter().flat_map(|view| [50, 60, 144].map(|rate| (view, rate)));
    let all =
        cases.flat_map(|(view, rate)| [0.0, 0.15].map(|damping| shakiness(view, rate, damping)));
    let worst = all.fold(0.0, f32::max);
    println!("{name}: {worst:.3} pixels");
    worst
}
