//! The textbook house, in the book's views and in every preset.

use bevy::{input::common_conditions::input_just_pressed, prelude::*};
use bevy_phigs::prelude::*;
use phigs_demo::{
    Flags, Tour, arguments, demo_app,
    scenery::{GRASS, Props, SAND, house},
    views,
};

const KEYS: &str = "Left, Right: view   W: solid or wireframe   C: cut the back wall away";

pub(crate) fn main() -> AppExit {
    let flags: Flags = arguments();
    let mut views = views::book();
    views.extend(views::presets(|view| views::framed(view, house::BOUNDS)));
    demo_app("house", KEYS, &flags)
        .add_plugins(Tour::new(views, "house_two_point", &flags))
        .add_systems(Startup, setup)
        .add_systems(
            Update,
            (
                toggle_wireframe.run_if(input_just_pressed(KeyCode::KeyW)),
                toggle_cutaway.run_if(input_just_pressed(KeyCode::KeyC)),
                draw_wireframe,
            ),
        )
        .run()
}

fn setup(mut props: Props) {
    house::spawn(&mut props);
    props.sun();
    props.block(vec3(-14.0, -1.0, 20.0), vec3(30.0, -0.05, 64.0), GRASS);
    props.block(vec3(6.0, -0.05, 54.0), vec3(10.0, 0.0, 64.0), SAND);
    for (x, z, height) in [(-8.0, 28.0, 15.0), (-9.0, 42.0, 11.0), (24.0, 24.5, 12.0)] {
        props.tree(vec3(x, 0.0, z), height);
    }
}

fn toggle_wireframe(mut house: Single<&mut Visibility, With<house::House>>) {
    house.toggle_inherited_hidden();
}

fn draw_wireframe(house: Single<&Visibility, With<house::House>>, mut gizmos: Gizmos) {
    if **house == Visibility::Hidden {
        for [from, to] in house::edges() {
            gizmos.line(from, to, Color::BLACK);
        }
    }
}

fn toggle_cutaway(mut camera: Single<&mut PhigsCamera>) -> Result {
    let view = camera.view();
    camera.set_view(match view.back() {
        None => cut_away(view, house::edges().flatten())?,
        Some(_) => view.without_back(),
    });
    Ok(())
}

/// Puts the back plane one unit before the farthest of the corners, as the book does.
fn cut_away(view: ViewSpec, corners: impl Iterator<Item = Vec3>) -> Result<ViewSpec, ViewError> {
    let farthest = view.fit_points(corners)?.back();
    Ok(farthest.map_or(view, |n| view.with_back(n + 1.0)))
}
