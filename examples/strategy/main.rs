//! A strategy game's camera: hills, units to box-select and order about, and a minimap.
//!
//! `camera`, `orders` and `minimap` show the plugin at work. `scenery` is only what they look at.

mod camera;
mod minimap;
mod orders;
#[cfg(test)]
mod playthrough;
mod scenery;

use bevy::prelude::*;
use bevy_phigs::prelude::*;
use phigs_demo::{Flags, ViewFromFlag, arguments, demo_app, views};

const KEYS: &str = "Left drag, click: select   Right click: send there   F: show the selected   Tab: next view\n\
    WASD, edges, middle drag: pan   Wheel: zoom   Right drag, Q, E: turn   P: pause";

/// The land, in x and z.
const MAP: Rect = Rect { min: Vec2::splat(-48.0), max: Vec2::splat(48.0) };

pub(crate) fn main() -> AppExit {
    let flags: Flags = arguments();
    let mut views = views::presets(|view| view.with_height(26.0));
    let index = flags.pick(&mut views).unwrap_or(0);
    let mut app = demo_app("strategy", KEYS, &flags);
    app.world_mut().spawn((camera::strategy_camera(views[index].1), ViewFromFlag));
    app.add_plugins((camera::plugin, minimap::plugin, orders::plugin, scenery::plugin))
        .add_systems(Startup, scenery::spawn_props)
        .add_systems(PostUpdate, (orders::draw, minimap::draw).after(PhigsSystems::Pose))
        .run()
}

/// The camera that the player steers, as against the minimap's.
#[derive(Component)]
#[require(PhigsCamera)]
struct MainCamera;
