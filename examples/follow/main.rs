//! A car on a track: a chase camera under any view, with blends, shake and a rail.

mod camera;

use bevy::prelude::*;
use bevy_phigs::prelude::*;
use phigs_demo::{
    Caption, Flags, Parser, ViewFromFlag, demo_app,
    scenery::{Props, track},
    views,
};

use self::camera::Chase;

const KEYS: &str =
    "Left, Right: blend to another view   D: damping   R: ride the rail   Space: shake";

fn main() -> AppExit {
    let flags = Flags::parse();
    let chase = ViewSpec::look_at(Vec3::ONE, Vec3::ZERO, Vec3::Y, Fov::Vertical(1.2), 1.0);
    let mut views = vec![("chase".to_owned(), chase)];
    views.extend(views::presets(|view| view.with_height(14.0)));
    let view = flags.pick(&mut views).unwrap_or(0);
    let (names, views): (Vec<_>, Vec<_>) = views.into_iter().unzip();

    let setup = move |mut props: Props| {
        let target = track::spawn(&mut props);
        let rail =
            Rail::new(track::centre_line(7.0), 4.0).with_looping(true).looking_at(Vec3::ZERO);
        let chase =
            Chase { target, rail, views: views.clone(), view, damped: false, on_rail: false };
        props.commands.spawn((camera::chase_camera(chase), ViewFromFlag));
    };
    let describe = move |chase: Single<&Chase>, mut caption: ResMut<Caption>| {
        let rig = match (chase.on_rail, chase.damped) {
            (true, _) => "on the rail",
            (_, true) => "following, damped",
            _ => "following",
        };
        caption.set_if_neq(Caption(format!("{}, {rig}", names[chase.view])));
    };
    let mut app = demo_app("follow", KEYS, &flags);
    app.register_required_components::<track::Solid, Terrain>();
    app.add_systems(Startup, setup)
        .add_systems(Update, (track::drive, (camera::read_keys, describe).chain()))
        .run()
}
