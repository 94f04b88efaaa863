//! An app that writes one picture and exits, for `--screenshot`.

use std::path::{Path, PathBuf};

use bevy::prelude::*;

use crate::{Offscreen, fail, subject::Loading};

pub(crate) fn app(size: UVec2, path: PathBuf) -> App {
    let mut app = Offscreen::app(size, true);
    app.set_runner(move |app| screenshot(app, &path));
    app
}

fn screenshot(app: App, path: &Path) -> AppExit {
    let mut offscreen = Offscreen::start(app);
    offscreen.frame();
    while offscreen.app.world().contains_resource::<Loading>() {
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
