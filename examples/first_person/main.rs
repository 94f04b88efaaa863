//! A walk round the house and between the tables.

mod camera;

use bevy::prelude::*;
use bevy_phigs::prelude::*;
use phigs_demo::{
    Caption, Flags, Parser, ViewFromFlag, demo_app,
    scenery::{GRASS, Props, SAND, house, tables},
    views,
};

const KEYS: &str = "Mouse: look   WASD: move   Shift: sprint   Esc: free the cursor, click to grab it\n\
    F: fly, with Space, C: up, down and Q, E: roll   V: keep verticals vertical";

fn main() -> AppExit {
    let flags = Flags::parse();
    let mut views = vec![("eye_level".to_owned(), camera::eye_level())];
    views.extend(views::presets(|view| view.with_height(18.0)));
    let index = flags.pick(&mut views).unwrap_or(0);

    let mut app = demo_app("first person", KEYS, &flags);
    app.world_mut().spawn((camera::walker(views[index].1), ViewFromFlag));
    app.add_systems(Startup, setup).add_systems(Update, (camera::toggle, describe).chain()).run()
}

fn setup(mut props: Props) {
    props.sun();
    props.block(vec3(-400.0, -1.0, -400.0), vec3(400.0, -0.03, 400.0), GRASS);
    props.block(vec3(-4.0, -0.03, 0.0), vec3(6.0, -0.01, 8.0), SAND);
    for (x, z, height) in [(-7.0, -2.0, 6.0), (-8.0, 4.0, 4.5), (7.0, -7.0, 7.0), (11.0, -1.0, 5.0)]
    {
        props.tree(vec3(x, 0.0, z), height);
    }
    // Both are scaled to metres.
    let (house, tables) = (house::spawn(&mut props), tables::spawn(&mut props));
    props
        .commands
        .entity(house)
        .insert(Transform::from_xyz(-2.8, 0.0, -18.9).with_scale(Vec3::splat(0.35)));
    props
        .commands
        .entity(tables)
        .insert(Transform::from_xyz(2.0, 0.0, 4.5).with_scale(Vec3::splat(0.55)));
}

fn describe(rig: Single<&FirstPerson>, mut caption: ResMut<Caption>) {
    let mode = if rig.is_flying() { "flying" } else { "walking" };
    let verticals = if rig.has_upright_verticals() { ", verticals vertical" } else { "" };
    caption.set_if_neq(Caption(format!("{mode}{verticals}")));
}
