//! A stereo pair: two eyes that share one window, so each looks through it off-axis.

mod camera;

use bevy::prelude::*;
use bevy_phigs::prelude::*;
use phigs_demo::{Caption, Flags, Parser, ViewFromFlag, demo_app, scenery::hamlet, views};

use self::camera::Stereo;

const KEYS: &str = "Up, Down: eye separation   X: parallel or cross-eyed viewing";

fn main() -> AppExit {
    let flags = Flags::parse();
    let mut views = views::presets(|view| views::framed(view, hamlet::BOUNDS));
    let usual = views::framed(ViewSpec::three_point(), hamlet::BOUNDS);
    let view = flags.pick(&mut views).map_or(usual, |index| views[index].1);

    let mut app = demo_app("stereo", KEYS, &flags);
    app.world_mut().spawn((camera::stereo_camera(view), ViewFromFlag));
    app.add_plugins(camera::plugin)
        .add_systems(Startup, hamlet::spawn)
        .add_systems(Update, adjust)
        .run()
}

fn adjust(
    keys: Res<ButtonInput<KeyCode>>,
    mut stereo: Single<&mut Stereo>,
    mut text: ResMut<Caption>,
) {
    let step = |key| if keys.just_pressed(key) { 0.1 } else { 0.0 };
    let separation = stereo.separation + step(KeyCode::ArrowUp) - step(KeyCode::ArrowDown);
    stereo.separation = separation.max(0.0);
    stereo.crossed ^= keys.just_pressed(KeyCode::KeyX);
    let order = if stereo.crossed { "right eye | left eye" } else { "left eye | right eye" };
    text.set_if_neq(Caption(format!("{order}, {:.1} apart", stereo.separation)));
}
