//! An app that writes one picture and exits, for `--screenshot`.

use std::path::{Path, PathBuf};

use bevy::prelude::*;
use bevy_phigs::BakedSprite;

use crate::{Offscreen, StillLoading, fail, subject::Loading};

pub(crate) fn app(size: UVec2, path: PathBuf) -> App {
    let mut app = Offscreen::app(size, true);
    app.set_runner(move |app| screenshot(app, &path));
    app
}

fn is_loading(world: &mut World) -> bool {
    if world.query::<&StillLoading>().iter(world).next().is_some() {
        return true;
    }
    let mut sprites = world.query::<&BakedSprite>();
    let assets = world.resource::<AssetServer>();
    let is_due = |sprite: &BakedSprite| {
        let state = assets.recursive_dependency_load_state(sprite.sheet());
        !(state.is_loaded() || state.is_failed())
    };
    world.contains_resource::<Loading>() || sprites.iter(world).any(is_due)
}

fn screenshot(app: App, path: &Path) -> AppExit {
    let mut offscreen = Offscreen::start(app);
    offscreen.frame();
    while is_loading(offscreen.app.world_mut()) {
        offscreen.frame();
    }
    let picture = offscreen.capture();
    if let Some(exit) = offscreen.app.should_exit() {
        return exit;
    }
    let pixels = picture.try_into_dynamic().expect("the target is 8-bit RGBA").to_rgb8();
    if let Err(error) = pixels.save(path) {
        fail(format!("cannot write {}: {error}", path.display()));
    }
    println!("wrote {}", path.display());
    AppExit::Success
}
