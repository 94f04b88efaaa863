//! The main world's time for a frame with idle shots, beside the same frame without them.

use bevy::prelude::*;
use bevy_phigs::prelude::*;

use crate::{app, compare, many::main_world};

/// Both sides have the plugin, and one camera that follows a hero in a scene with nothing else.
pub fn run() {
    type Spawn = fn(&mut World, Entity, f32);
    let cases: [(&str, Spawn); 3] = [
        ("1,000 lowered shots", |world, hero, _| {
            world.spawn((Shot::default().lowered(), Follow::new(hero)));
        }),
        ("1,000 raised shots, of which one is live", |world, hero, _| {
            world.spawn((Shot::default(), Follow::new(hero)));
        }),
        ("1,000 shots with empty zones", |world, hero, x| {
            let zone = Zone::new(hero, Rect::new(x, 5.0, x + 1.0, 6.0));
            world.spawn((Shot::default(), Follow::new(hero), zone));
        }),
    ];
    for (name, spawn) in cases {
        let apps = [0, 1000].map(|count| {
            let mut offscreen = app(uvec2(320, 240), true);
            let world = offscreen.app.world_mut();
            let hero = world.spawn(Transform::default()).id();
            world.spawn((PhigsCamera::default(), Follow::new(hero)));
            (0..count).for_each(|index| spawn(world, hero, index as f32));
            offscreen.frame();
            offscreen
        });
        compare(name, 1.05, 4000, apps, main_world);
    }
}
