//! The hamlet as pixel art, which scrolls smoothly and does not crawl.

mod camera;

use bevy::prelude::*;
use bevy_phigs::prelude::*;
use phigs_demo::{
    Flags, Parser, ViewFromFlag, demo_app,
    scenery::{Props, TILES, hamlet},
    views,
};

const KEYS: &str = "Drag or WASD: pan   Wheel: zoom   Q, E: turn   P: pixel art";

fn main() -> AppExit {
    let flags = Flags::parse();
    let mut views = views::presets(|view| view.with_height(11.0));
    let usual = ViewSpec::pixel_dimetric().with_height(11.0);
    let view = flags.pick(&mut views).map_or(usual, |index| views[index].1);
    let mut app = demo_app("pixel art", KEYS, &flags);
    app.world_mut().spawn((camera::camera(view), ViewFromFlag));
    app.add_systems(Startup, (hamlet::spawn, spawn_ball))
        .add_systems(Update, (camera::toggle, roll))
        .run()
}

fn spawn_ball(mut props: Props) {
    props.shape(Sphere::new(0.4), vec3(0.0, 0.4, 0.9), TILES).insert(OnPixelGrid::default());
}

fn roll(time: Res<Time>, mut ball: Single<&mut Transform, With<OnPixelGrid>>) {
    ball.translation.x = 4.0 * (time.elapsed_secs() * 0.3).sin();
}
