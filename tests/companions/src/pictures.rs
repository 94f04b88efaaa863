//! A game that draws to an image, for the crates that have shaders.

use bevy::{
    app::PluginsState,
    camera::RenderTarget,
    core_pipeline::tonemapping::{DebandDither, Tonemapping},
    log::LogPlugin,
    prelude::*,
    render::{
        RenderPlugin,
        render_resource::TextureFormat,
        view::screenshot::{Screenshot, ScreenshotCaptured},
    },
    winit::WinitPlugin,
};
use bevy_phigs::prelude::*;

use crate::game::STARTING;

pub const SIDE: u32 = 200;

pub struct Studio {
    pub app: App,
    pub camera: Entity,
    target: Handle<Image>,
}

#[derive(Resource)]
struct Captured(Image);

impl Studio {
    pub fn new<M>(plugins: impl bevy::app::Plugins<M>) -> Self {
        let _alone = STARTING.lock();
        let render = RenderPlugin { synchronous_pipeline_compilation: true, ..default() };
        let mut app = App::new();
        app.add_plugins(DefaultPlugins.set(render).disable::<LogPlugin>().disable::<WinitPlugin>())
            .add_plugins((PhigsPlugin, plugins))
            .insert_resource(ClearColor(Color::BLACK));
        while app.plugins_state() == PluginsState::Adding {
            bevy::tasks::tick_global_task_pools_on_main_thread();
        }
        app.finish();
        app.cleanup();
        let world = app.world_mut();
        let target = world.add_asset(Image::new_target_texture(
            SIDE,
            SIDE,
            TextureFormat::Rgba8UnormSrgb,
            None,
        ));
        let plain = (Camera3d::default(), Msaa::Off, Tonemapping::None, DebandDither::Disabled);
        let camera = world.spawn((plain, RenderTarget::from(target.clone()))).id();
        (0..20).for_each(|_| app.update());
        Self { app, camera, target }
    }

    /// The green of each pixel, row by row, once the camera has these components.
    pub fn shoot(&mut self, camera: impl Bundle) -> Vec<u8> {
        self.app.world_mut().entity_mut(self.camera).insert(camera);
        (0..6).for_each(|_| self.app.update());
        self.app.world_mut().spawn(Screenshot::image(self.target.clone())).observe(
            |captured: On<ScreenshotCaptured>, mut commands: Commands| {
                commands.insert_resource(Captured(captured.image.clone()));
            },
        );
        let picture = (0..500).find_map(|_| {
            self.app.update();
            self.app.world_mut().remove_resource::<Captured>()
        });
        picture
            .expect("the device returns a picture")
            .0
            .data
            .unwrap()
            .chunks(4)
            .map(|it| it[1])
            .collect()
    }
}
