//! The hamlet as pixel art, with outlines, bands of light and a palette. It scrolls smoothly and does not crawl.

mod camera;

use bevy::{input::common_conditions::input_just_pressed, prelude::*};
use bevy_phigs::prelude::*;
use phigs_demo::{
    Flags, Parser, ViewFromFlag, demo_app,
    scenery::{Props, TILES, hamlet, hamlet_details},
    views,
};

const KEYS: &str = "Drag or WASD: pan   Wheel: zoom   Q, E: turn\n\
                    P: pixel art   O: outlines   B: bands   C: palette   Space: select the ball";

fn main() -> AppExit {
    let flags = Flags::parse();
    let mut views = views::presets(|view| view.with_height(11.0));
    let usual = ViewSpec::pixel_dimetric().with_height(11.0).centered_on(Vec3::Y * 0.6);
    let view = flags.pick(&mut views).map_or(usual, |index| views[index].1);
    let mut app = demo_app("pixel art", KEYS, &flags);
    app.world_mut().spawn((camera::camera(view), ViewFromFlag));
    let ambient =
        GlobalAmbientLight { color: Color::srgb(0.8, 0.82, 1.0), brightness: 1000.0, ..default() };
    app.insert_resource(ambient)
        .add_systems(Startup, (hamlet::spawn, hamlet_details::spawn, spawn_ball, toggle_palette))
        .add_systems(PostStartup, aim_the_sun)
        .add_systems(Update, (camera::toggle, roll))
        .add_systems(Update, toggle_palette.run_if(input_just_pressed(KeyCode::KeyC)))
        .add_systems(Update, select.run_if(input_just_pressed(KeyCode::Space)))
        .run()
}

/// From here the light on each flat face is in the middle of a band, so only curves are dithered.
fn aim_the_sun(sun: Single<(&mut DirectionalLight, &mut Transform)>) {
    let (mut light, mut pose) = sun.into_inner();
    light.illuminance = 2700.0;
    pose.look_to(vec3(1.8, -6.0, -3.9), Vec3::Y);
}

fn toggle_palette(
    mut commands: Commands,
    assets: Res<AssetServer>,
    camera: Single<(Entity, Has<PixelPalette>), With<PhigsCamera>>,
) {
    let (camera, has_palette) = *camera;
    if has_palette {
        commands.entity(camera).remove::<PixelPalette>();
    } else {
        commands.entity(camera).insert(PixelPalette::new(assets.load("palettes/hamlet.hex")));
    }
}

fn select(mut commands: Commands, ball: Single<(Entity, Has<OutlineOverride>), With<OnPixelGrid>>) {
    match *ball {
        (ball, true) => commands.entity(ball).remove::<OutlineOverride>(),
        (ball, false) => commands.entity(ball).insert(OutlineOverride::new(Color::WHITE)),
    };
}

fn spawn_ball(mut props: Props) {
    props.shape(Sphere::new(0.4), vec3(0.0, 0.4, 0.9), TILES).insert(OnPixelGrid);
}

fn roll(time: Res<Time>, mut ball: Single<&mut Transform, With<OnPixelGrid>>) {
    ball.translation.x = 4.0 * (time.elapsed_secs() * 0.3).sin();
}
