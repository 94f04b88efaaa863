//! A hierarchy over one mesh: four tables, each of five cubes.

use bevy::prelude::*;
use phigs_demo::{
    Flags, Parser, Tour, demo_app,
    scenery::{Props, tables},
    views,
};

const KEYS: &str = "Left, Right: view   Hold T: turn each table";

fn main() -> AppExit {
    let flags = Flags::parse();
    let views = views::presets(|view| views::framed(view, tables::BOUNDS));
    demo_app("tables", KEYS, &flags)
        .add_plugins(Tour::new(views, "cabinet", &flags))
        .add_systems(Startup, setup)
        .add_systems(Update, turn)
        .run()
}

fn setup(mut props: Props) {
    tables::spawn(&mut props);
    tables::spawn_floor(&mut props);
    props.sun();
}

/// Only each table's root turns. Its top and legs follow.
fn turn(
    keys: Res<ButtonInput<KeyCode>>,
    time: Res<Time>,
    mut tables: Query<&mut Transform, With<tables::Table>>,
) {
    if keys.pressed(KeyCode::KeyT) {
        for mut table in &mut tables {
            table.rotate_y(time.delta_secs());
        }
    }
}
