//! Openings, roofs, silhouettes, sprites and pixel art with Bevy's defaults: MSAA, shaders that compile in
//! the background, and pipelined rendering. Also on lesser devices, and after a lost one.

use std::{env, process::Command, thread, time::Duration};

use bevy::{
    prelude::*,
    render::{
        RenderPlugin,
        error_handler::{RenderErrorHandler, RenderErrorPolicy},
        render_resource::{BufferDescriptor, BufferUsages},
        renderer::RenderDevice,
        settings::{WgpuLimits, WgpuSettings, WgpuSettingsPriority},
        view::screenshot::{Screenshot, ScreenshotCaptured},
    },
};
use bevy_phigs::prelude::*;
use phigs_demo::Offscreen;

use crate::{
    picture::Picture,
    render_test::{RenderTest, SIZE, pixel},
    see_through::{BEHIND, FLOOR, MIDDLE, RED, WALL, hero, solid},
    sprite_looks::plain,
};

const WHITE: Vec3 = Vec3::splat(255.0);

#[derive(Resource, Default)]
struct Frames(Vec<Picture>);

/// A level with a sun, a lamp, a hero behind a wall, a roof and a sprite.
struct Game {
    test: RenderTest,
    camera: Entity,
    hero: Entity,
    wall: Entity,
    roof: Entity,
    sprite: Entity,
}

const ROOF: Vec3 = vec3(-4.0, 3.0, -4.0);
const SHADOW: Vec3 = vec3(-6.5, 0.0, 3.0);
const SPRITE: Vec3 = vec3(4.0, 0.0, 4.0);

fn view() -> ViewSpec {
    ViewSpec::three_quarter().with_height(16.0)
}

fn shows(picture: &Picture, point: Vec3, color: Vec3) -> bool {
    picture.at(pixel(view(), point, SIZE)).abs_diff_eq(color, 8.0)
}

impl Game {
    fn new(settings: WgpuSettings) -> Self {
        let render = RenderPlugin { render_creation: settings.into(), ..default() };
        let mut app = Offscreen::pipelined_app(SIZE, render);
        app.add_plugins(PhigsPlugin).init_resource::<Frames>();
        app.insert_resource(RenderErrorHandler(|error, _, _| panic!("{}", error.description)));
        let mut test = RenderTest { offscreen: Offscreen::start(app), warm_up: 0 };
        test.set_shadow_map(256);
        test.add(Cuboid::new(30.0, 1.0, 30.0), solid(FLOOR), Vec3::Y * -0.5);
        let wall = test.add(Cuboid::new(12.0, 4.0, 0.3), solid(WALL), vec3(0.0, 2.0, 1.0)).id();
        let roof = test.add(Cuboid::new(3.0, 0.2, 3.0), solid(BEHIND), ROOF).id();
        let (hero, sprite) = (hero(&mut test, Vec3::ZERO), plain(&mut test, uvec2(32, 32), WHITE));
        let sprite = test.world().spawn((sprite, Transform::from_translation(SPRITE))).id();
        let lit = plain(&mut test, uvec2(16, 16), WHITE).with_unlit(false);
        test.world().spawn((lit, Transform::from_xyz(-4.0, 0.0, 5.0)));
        let sun = DirectionalLight { shadow_maps_enabled: true, ..default() };
        test.world()
            .spawn((sun, Transform::from_xyz(-2.0, 4.0, 3.0).looking_at(Vec3::ZERO, Vec3::Y)));
        let camera =
            test.camera((PhigsCamera::new(view()), Msaa::default(), SeeThrough::new([hero])));
        let mut game = Self { test, camera, hero, wall, roof, sprite };
        game.run_until("the level shows", Self::is_whole, |_| true);
        game
    }

    /// Whether everything shows that must in every frame.
    fn is_whole(picture: &Picture) -> bool {
        let wall = [-3.0, 3.0].iter().all(|&x| shows(picture, vec3(x, 2.0, 1.2), WALL));
        let sprite = picture.at(pixel(view(), SPRITE, SIZE) - Vec2::Y * 16.0).x > 200.0;
        wall && sprite && shows(picture, vec3(0.0, 0.0, 6.0), FLOOR)
    }

    /// Runs until ten frames in a row are `done`. Every frame must `hold`.
    #[track_caller]
    fn run_until(
        &mut self,
        what: &str,
        done: impl Fn(&Picture) -> bool,
        holds: impl Fn(&Picture) -> bool,
    ) {
        let mut in_a_row = 0;
        for _ in 0..3000 {
            let screenshot = Screenshot(self.test.offscreen.target());
            self.test.world().spawn(screenshot).observe(
                |shot: On<ScreenshotCaptured>, mut frames: ResMut<Frames>| {
                    frames.0.push(Picture::new(&shot.image));
                },
            );
            self.test.offscreen.app.update();
            thread::sleep(Duration::from_millis(10));
            assert!(self.test.offscreen.app.should_exit().is_none(), "the game quit before {what}");
            for picture in std::mem::take(&mut self.test.world().resource_mut::<Frames>().0) {
                picture.keep(what);
                assert!(holds(&picture), "something blinked before {what}");
                in_a_row = if done(&picture) { in_a_row + 1 } else { 0 };
            }
            if in_a_row >= 10 {
                return;
            }
        }
        panic!("it never happened that {what}");
    }

    fn insert(&mut self, entity: Entity, bundle: impl Bundle) {
        self.test.world().entity_mut(entity).insert(bundle);
    }

    /// Turns each feature on in play.
    fn use_everything(&mut self) {
        self.test.world().spawn((BlobShadow::new(1.0), Transform::from_translation(SHADOW)));
        self.run_until("the blob shadow shows", |it| !shows(it, SHADOW, FLOOR), Self::is_whole);
        self.insert(self.hero, Silhouette::new(Color::WHITE));
        self.run_until("the silhouette shows", |it| shows(it, MIDDLE, WHITE), Self::is_whole);
        self.insert(self.hero, Silhouette::new(Color::BLACK));
        let has_silhouette = |it: &Picture| Self::is_whole(it) && !shows(it, MIDDLE, WALL);
        self.run_until("it is black", |it| shows(it, MIDDLE, Vec3::ZERO), has_silhouette);
        self.insert(self.wall, Occluder);
        self.run_until("the wall opens", |it| shows(it, MIDDLE, RED), has_silhouette);

        self.insert(self.sprite, Occluder);
        self.test
            .world()
            .get_mut::<WorldSprite>(self.sprite)
            .unwrap()
            .set_color(Color::srgba(1.0, 0.0, 1.0, 0.99));
        self.test.world().get_mut::<WorldSprite>(self.sprite).unwrap().set_blending(true);
        self.insert(self.roof, Roof::default());
        let has_roof = |it: &Picture| shows(it, ROOF + Vec3::X, BEHIND);
        self.run_until("the roof is marked", has_roof, |it| Self::is_whole(it) && has_roof(it));
        self.insert(self.hero, Transform::from_translation(ROOF.with_y(MIDDLE.y)));
        self.run_until("the roof fades", |it| it.extent_of(BEHIND).is_none(), Self::is_whole);
        self.insert(self.hero, Transform::from_translation(MIDDLE));
        let is_open = |it: &Picture| Self::is_whole(it) && shows(it, MIDDLE, RED);
        self.run_until("the wall opens again", is_open, Self::is_whole);
        self.insert(self.camera, PixelArt::new(8.0));
        let is_coarse =
            |it: &Picture| it.iter().all(|(at, color)| it.at((at / 2.0).floor() * 2.0) == color);
        self.run_until("it is pixel art", is_coarse, is_open);
        let look = (PixelOutlines::default(), LightBands::default());
        self.insert(self.camera, look);
        self.insert(self.hero, OutlineOverride::new(Color::srgb(0.0, 1.0, 1.0)));
        self.run_until(
            "it has outlines",
            |it| it.extent_of(vec3(0.0, 255.0, 255.0)).is_some(),
            is_open,
        );
        self.insert(self.sprite, OutlineOverride::new(Color::srgb(1.0, 1.0, 0.0)));
        self.run_until(
            "the blended sprite has an outline",
            |it| it.extent_of(vec3(255.0, 255.0, 0.0)).is_some(),
            is_open,
        );
        self.test.world().entity_mut(self.camera).remove::<PixelArt>();
        self.run_until("it is smooth again", |it| !is_coarse(it), is_open);
    }
}

#[test]
fn nothing_blinks_when_a_feature_is_turned_on_in_play() {
    Game::new(default()).use_everything();
}

#[test]
fn everything_fits_the_limits_of_metal() {
    // These are what wgpu reports for a Mac. The others are wgpu's defaults, which a Mac exceeds.
    let constrained_limits = Some(WgpuLimits {
        max_samplers_per_shader_stage: 16,
        max_sampled_textures_per_shader_stage: 128,
        max_storage_buffers_per_shader_stage: 31,
        max_uniform_buffers_per_shader_stage: 31,
        max_binding_array_elements_per_shader_stage: 1_000_000,
        max_binding_array_sampler_elements_per_shader_stage: 1024,
        ..default()
    });
    let mut game = Game::new(WgpuSettings { constrained_limits, ..default() });
    assert_eq!(
        game.test.world().resource::<RenderDevice>().limits().max_samplers_per_shader_stage,
        16
    );
    game.use_everything();
}

#[test]
fn everything_fits_the_limits_of_webgl2() {
    // Bevy asks once in a process whether skins use storage buffers, so this needs a process of its own.
    if env::var_os("PHIGS_OWN_PROCESS").is_none() {
        let mut alone = Command::new(env::current_exe().unwrap());
        alone.env("PHIGS_OWN_PROCESS", "1").args(["--exact", thread::current().name().unwrap()]);
        let report = String::from_utf8(alone.output().unwrap().stdout).unwrap();
        return assert!(report.contains("1 passed"), "{report}");
    }
    let (priority, limits) =
        (WgpuSettingsPriority::WebGL2, WgpuLimits::downlevel_webgl2_defaults());
    let mut game = Game::new(WgpuSettings { priority, limits, ..default() });
    assert_eq!(
        game.test.world().resource::<RenderDevice>().limits().max_storage_buffers_per_shader_stage,
        0
    );
    game.use_everything();
}

#[test]
fn everything_comes_back_after_a_lost_device() {
    let mut game = Game::new(default());
    game.test
        .world()
        .insert_resource(RenderErrorHandler(|_, _, _| RenderErrorPolicy::Recover(default())));
    game.insert(game.wall, Occluder);
    game.run_until("the wall opens", |it| shows(it, MIDDLE, RED), Game::is_whole);
    // Any error of the device leads to a new one. Bevy's own clustering panics if it is destroyed.
    let made = |game: &mut Game| game.test.world().resource_ref::<RenderDevice>().last_changed();
    let first = made(&mut game);
    let invalid = BufferDescriptor {
        label: None,
        size: 4,
        usage: BufferUsages::empty(),
        mapped_at_creation: false,
    };
    game.test.world().resource::<RenderDevice>().create_buffer(&invalid);
    let is_replaced = (0..3000).any(|_| {
        game.test.offscreen.app.update();
        thread::sleep(Duration::from_millis(5));
        made(&mut game) != first
    });
    assert!(is_replaced);
    game.run_until("it has recovered", |it| Game::is_whole(it) && shows(it, MIDDLE, RED), |_| true);
}
