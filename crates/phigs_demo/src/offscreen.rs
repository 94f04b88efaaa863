//! Rendering without a display.

use std::time::Duration;

use bevy::{
    app::{PluginGroupBuilder, PluginsState},
    camera::{ImageRenderTarget, RenderTarget},
    log::LogPlugin,
    prelude::*,
    render::{
        RenderApp, RenderPlugin,
        pipelined_rendering::PipelinedRenderingPlugin,
        render_resource::{CachedPipelineState, Extent3d, PipelineCache, PollType, TextureFormat},
        renderer::RenderDevice,
        view::screenshot::{Screenshot, ScreenshotCaptured, trigger_screenshots},
    },
    time::TimeUpdateStrategy,
    winit::WinitPlugin,
};

use crate::app::default_plugins;

/// Light clusters are sized from the frame before, and GPU clustering reports a frame late.
const QUIET_FRAMES: u32 = 3;
const PATIENCE: u32 = 2000;

/// An app that draws to an image where it would draw to a window. Each frame lasts 1/60 s.
pub struct Offscreen {
    /// The running app.
    pub app: App,
}

/// What stands in for the window.
#[derive(Resource)]
struct Canvas(ImageRenderTarget);

#[derive(Resource)]
struct Captured(Image);

impl Offscreen {
    /// An app with Bevy's plugins, to add to and then [`start`](Self::start). Only one app in a process can `log`.
    ///
    /// # Panics
    /// With Bevy's "Unable to find a GPU" if there is no device, not even a software one.
    pub fn app(size: UVec2, log: bool) -> App {
        Self::app_after(|_| {}, size, log)
    }

    /// The same, with the plugins that `first` adds before Bevy's.
    pub fn app_after(first: fn(&mut App), size: UVec2, log: bool) -> App {
        let plugins = default_plugins("offscreen", size)
            .set(RenderPlugin { synchronous_pipeline_compilation: true, ..default() })
            .disable::<PipelinedRenderingPlugin>();
        Self::with_plugins(first, size, if log { plugins } else { plugins.disable::<LogPlugin>() })
    }

    /// The same with no log, and with pipelined rendering, as a game has it. Its render world is on
    /// another thread, so it cannot [`settle`](Self::settle).
    pub fn pipelined_app(size: UVec2, render: RenderPlugin) -> App {
        Self::with_plugins(
            |_| {},
            size,
            default_plugins("offscreen", size).set(render).disable::<LogPlugin>(),
        )
    }

    fn with_plugins(first: fn(&mut App), size: UVec2, plugins: PluginGroupBuilder) -> App {
        let mut app = App::new();
        first(&mut app);
        app.add_plugins(plugins.disable::<WinitPlugin>())
            .insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_secs(1) / 60))
            .add_observer(redirect);
        let image = Image::new_target_texture(size.x, size.y, TextureFormat::Rgba8UnormSrgb, None);
        let handle = app.world_mut().resource_mut::<Assets<Image>>().add(image);
        app.insert_resource(Canvas(ImageRenderTarget { handle, scale_factor: 1.0 }));
        app
    }

    /// Finishes the app's plugins.
    pub fn start(mut app: App) -> Self {
        while app.plugins_state() == PluginsState::Adding {
            bevy::tasks::tick_global_task_pools_on_main_thread();
        }
        app.finish();
        app.cleanup();
        Self { app }
    }

    /// What the cameras draw to.
    pub fn target(&self) -> RenderTarget {
        RenderTarget::Image(self.app.world().resource::<Canvas>().0.clone())
    }

    /// Sets the picture's size in physical pixels, and the scale factor of cameras spawned later.
    pub fn resize(&mut self, size: UVec2, scale_factor: f32) {
        let world = self.app.world_mut();
        let mut canvas = world.resource_mut::<Canvas>();
        canvas.0.scale_factor = scale_factor;
        let id = canvas.0.handle.id();
        let mut images = world.resource_mut::<Assets<Image>>();
        let mut image = images.get_mut(id).expect("the canvas keeps its image");
        image.resize(Extent3d { width: size.x, height: size.y, depth_or_array_layers: 1 });
    }

    /// Runs one frame and waits until the device has drawn it.
    pub fn frame(&mut self) {
        self.app.update();
        self.wait_for_the_device();
    }

    fn wait_for_the_device(&self) {
        let device = self.app.world().resource::<RenderDevice>();
        device.poll(PollType::wait_indefinitely()).expect("the device is alive");
    }

    /// Runs frames until every shader is ready.
    ///
    /// # Panics
    /// If a shader does not compile.
    pub fn settle(&mut self) {
        let mut quiet = 0;
        for _ in 0..PATIENCE {
            let before = self.pipeline_count();
            self.frame();
            let waiting = self.pipelines().waiting_pipelines().next().is_some();
            quiet = if waiting || self.pipeline_count() != before { 0 } else { quiet + 1 };
            if quiet == QUIET_FRAMES {
                break;
            }
        }
        for pipeline in self.pipelines().pipelines() {
            if let CachedPipelineState::Err(error) = &pipeline.state {
                panic!("a shader did not compile: {error:?}");
            }
        }
    }

    /// [Settles](Self::settle), and returns the picture.
    pub fn capture(&mut self) -> Image {
        self.settle();
        self.capture_next()
    }

    /// The picture of the very next frame.
    pub fn capture_next(&mut self) -> Image {
        let screenshot = Screenshot(self.target());
        self.app.world_mut().spawn(screenshot).observe(
            |captured: On<ScreenshotCaptured>, mut commands: Commands| {
                commands.insert_resource(Captured(captured.image.clone()));
            },
        );
        self.frame();
        // The pixels are copied on another thread, which more frames would only compete with.
        for _ in 0..PATIENCE {
            self.wait_for_the_device();
            let world = self.app.world_mut();
            world.run_system_cached(trigger_screenshots).expect("the app takes screenshots");
            if let Some(Captured(image)) = world.remove_resource() {
                return image;
            }
            std::thread::sleep(Duration::from_millis(5));
        }
        panic!("the device returned no picture");
    }

    /// How many pipelines the renderer has made so far.
    pub fn pipeline_count(&self) -> usize {
        self.pipelines().pipelines().count()
    }

    fn pipelines(&self) -> &PipelineCache {
        self.app.sub_app(RenderApp).world().resource()
    }
}

#[cfg(not(bevy_0_20))]
type NewCamera<'w, 't> = On<'w, 't, Add, Camera>;
#[cfg(bevy_0_20)]
type NewCamera<'w, 't> = On<'w, 't, Add<Camera>>;

fn redirect(add: NewCamera, canvas: Res<Canvas>, mut targets: Query<&mut RenderTarget>) {
    if let Ok(mut target) = targets.get_mut(add.entity)
        && matches!(*target, RenderTarget::Window(_))
    {
        *target = RenderTarget::Image(canvas.0.clone());
    }
}
