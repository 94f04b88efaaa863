//! A wall that opens, a roof that fades, and trees that show a silhouette. The `lanterns` example has storeys.

mod camera;

use bevy::prelude::*;
use bevy_phigs::prelude::*;
use phigs_demo::{
    Flags, Parser, ViewFromFlag, Walker, demo_app,
    scenery::{GRASS, Props, STONE, TILES, TIMBER},
    views,
};

fn main() -> AppExit {
    let flags = Flags::parse();
    let mut views = views::presets(|view| view.with_height(11.0));
    let view = flags
        .pick(&mut views)
        .map_or(ViewSpec::isometric().with_height(11.0), |index| views[index].1);
    let setup = move |mut props: Props| {
        props.sun();
        props.block(vec3(-40.0, -1.0, -40.0), vec3(40.0, 0.0, 40.0), GRASS);
        let walls = [
            props.block(vec3(-2.5, 0.0, 1.2), vec3(4.0, 3.2, 1.6), STONE).id(),
            props.block(vec3(-2.5, 0.0, -2.0), vec3(1.0, 3.2, -1.6), STONE).id(),
        ];
        let walls = props
            .commands
            .spawn((Transform::default(), Visibility::default()))
            .add_children(&walls)
            .id();
        let (min, max) = (vec3(3.0, 0.0, -6.0), vec3(7.0, 2.2, -2.5));
        let roof = props.gabled_roof(min, max, TILES);
        for (x, z) in [(min.x, min.z), (min.x, max.z), (max.x, min.z), (max.x, max.z)] {
            props.shape(Cylinder::new(0.1, max.y), vec3(x, max.y / 2.0, z), TIMBER);
        }
        for (x, z) in [(-4.5, 2.0), (-5.5, 4.0), (-3.0, 4.5)] {
            props.tree(vec3(x, 0.0, z), 4.0);
        }
        let body = Capsule3d::new(0.35, 0.9);
        let hero =
            props.shape(body, Vec3::Y * 0.8, Color::srgb(0.85, 0.2, 0.15)).insert(Walker).id();
        camera::mark(&mut props.commands, walls, roof, hero);
        props.commands.spawn((camera::camera(view, hero), ViewFromFlag));
    };
    demo_app(
        "see through",
        "WASD: walk behind the wall, under the roof and among the trees",
        &flags,
    )
    .add_systems(Startup, setup)
    .add_systems(Update, Walker::walk)
    .run()
}
