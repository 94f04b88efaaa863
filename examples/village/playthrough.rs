//! Plays the example with no GPU.

use std::{thread::sleep, time::Duration};

use bevy::{prelude::*, time::TimeUpdateStrategy};
use bevy_phigs::prelude::*;
use bevy_phigs_tiled::MapGrid;
use phigs_demo::{Offscreen, app_without_gpu};

use crate::{camera::ChosenView, village, walking::Hero};

/// Under this view, W leads towards −z and D towards +x.
fn started() -> App {
    let mut app = app_without_gpu(uvec2(400, 300));
    app.insert_resource(ChosenView(Some(ViewSpec::three_quarter())))
        .insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_secs(1) / 30))
        .add_plugins(village);
    let mut app = Offscreen::start(app).app;
    let has_loaded = (0..6000).any(|_| {
        app.update();
        sleep(Duration::from_millis(2));
        app.world_mut().query::<&MapGrid>().iter(app.world()).next().is_some()
    });
    assert!(has_loaded);
    app
}

/// Walks from a place for so many frames, and returns where he was in each.
fn walk(app: &mut App, from: Vec3, key: KeyCode, frames: u32) -> Vec<Vec3> {
    let mut hero = app.world_mut().query_filtered::<&mut Transform, With<Hero>>();
    hero.single_mut(app.world_mut()).unwrap().translation = from;
    app.world_mut().resource_mut::<ButtonInput<KeyCode>>().press(key);
    let places = (0..frames).map(|_| {
        app.update();
        hero.single(app.world()).unwrap().translation
    });
    let places = places.collect();
    app.world_mut().resource_mut::<ButtonInput<KeyCode>>().release(key);
    places
}

#[test]
fn the_hero_walks_under_the_bridge_and_over_it_and_the_wall_stops_him() {
    let mut app = started();
    let under = walk(&mut app, vec3(13.0, 0.0, 14.0), KeyCode::KeyS, 50);
    assert!(under[49].z > 19.0 && under.iter().all(|at| at.y == 0.0), "{under:?}");

    let over = walk(&mut app, vec3(6.0, 0.0, 17.0), KeyCode::KeyD, 130);
    let middle = over.iter().find(|at| at.x > 13.0).unwrap();
    // The deck is 36 pixels up, and this map draws a unit of height as 8 √6 pixels.
    assert!((middle.y - 36.0 / 19.596).abs() < 1e-3 && over[129].y == 0.0, "{over:?}");

    let stopped = walk(&mut app, vec3(10.0, 0.0, 6.0), KeyCode::KeyW, 50)[49];
    // The long wall is `solid`, so it blocks its whole cell, which ends at z = 4. His radius is 0.25.
    assert!((stopped.z - 4.25).abs() < 0.01, "{stopped}");
    assert_eq!(app.world_mut().query::<&PointLight>().iter(app.world()).count(), 6);
}
