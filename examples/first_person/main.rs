//! A walk round the house and between the tables.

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
    let (eye, target) = (vec3(7.0, 1.7, 11.0), vec3(0.5, 2.0, 0.0));
    let eye_level = ViewSpec::look_at(eye, target, Vec3::Y, Fov::Vertical(1.0), 1.0);
    let mut views = vec![("eye_level".to_owned(), eye_level)];
    views.extend(views::presets(|view| view.with_height(18.0)));
    let index = flags.pick(&mut views).unwrap_or(0);

    let mut app = demo_app("first person", KEYS, &flags);
    let camera = PhigsCamera::new(views[index].1);
    app.world_mut().spawn((camera, FirstPerson::default(), RigBindings::default(), ViewFromFlag));
    app.add_systems(Startup, setup).add_systems(Update, toggle).run()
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

fn toggle(
    keys: Res<ButtonInput<KeyCode>>,
    mut rig: Single<&mut FirstPerson>,
    mut caption: ResMut<Caption>,
) {
    let flying = rig.is_flying() ^ keys.just_pressed(KeyCode::KeyF);
    let upright = rig.has_upright_verticals() ^ keys.just_pressed(KeyCode::KeyV);
    **rig = rig.with_flying(flying).with_upright_verticals(upright);
    let mode = if flying { "flying" } else { "walking" };
    caption.set_if_neq(Caption(format!(
        "{mode}{}",
        if upright { ", verticals vertical" } else { "" }
    )));
}
