//! A stereo pair: two eyes that share one window, so each looks through it off-axis.

use bevy::{camera::Viewport, prelude::*};
use bevy_phigs::prelude::*;
use phigs_demo::{Caption, Flags, Parser, ViewFromFlag, demo_app, scenery::hamlet, views};

const KEYS: &str = "Up, Down: eye separation   X: parallel or cross-eyed viewing";

#[derive(Resource)]
struct Stereo {
    separation: f32,
    crossed: bool,
}

/// 0 for the left half of the screen, 1 for the right.
#[derive(Component)]
struct Half(u32);

fn main() -> AppExit {
    let flags = Flags::parse();
    let mut views = views::presets(|view| views::framed(view, hamlet::BOUNDS));
    let usual = views::framed(ViewSpec::three_point(), hamlet::BOUNDS);
    let view = flags.pick(&mut views).map_or(usual, |index| views[index].1);

    let mut app = demo_app("stereo", KEYS, &flags);
    // The view between the eyes draws nothing.
    let idle = Camera { is_active: false, ..default() };
    app.world_mut().spawn((PhigsCamera::new(view), idle, ViewFromFlag));
    for half in 0..2 {
        let camera = Camera { order: half as isize, ..default() };
        app.world_mut().spawn((PhigsCamera::new(view), camera, Half(half)));
    }
    app.insert_resource(Stereo { separation: 0.8, crossed: false })
        .add_systems(Startup, hamlet::spawn)
        .add_systems(Update, (adjust, place_eyes).chain())
        .run()
}

fn adjust(keys: Res<ButtonInput<KeyCode>>, mut stereo: ResMut<Stereo>, mut text: ResMut<Caption>) {
    let step = |key| if keys.just_pressed(key) { 0.1 } else { 0.0 };
    let separation = stereo.separation + step(KeyCode::ArrowUp) - step(KeyCode::ArrowDown);
    stereo.separation = separation.max(0.0);
    stereo.crossed ^= keys.just_pressed(KeyCode::KeyX);
    let order = if stereo.crossed { "right eye | left eye" } else { "left eye | right eye" };
    text.set_if_neq(Caption(format!("{order}, {:.1} apart", stereo.separation)));
}

fn place_eyes(
    stereo: Res<Stereo>,
    window: Single<&Window>,
    middle: Single<&PhigsCamera, Without<Half>>,
    mut cameras: Query<(&mut PhigsCamera, &mut Camera, &Half)>,
) {
    let eyes = middle.view().stereo_pair(stereo.separation);
    let size = window.physical_size() / uvec2(2, 1);
    for (mut phigs, mut camera, &Half(half)) in &mut cameras {
        phigs.set_view(eyes[half as usize ^ usize::from(stereo.crossed)]);
        let physical_position = uvec2(half * size.x, 0);
        camera.viewport = Some(Viewport { physical_position, physical_size: size, ..default() });
    }
}
