//! Hot reload for `--view FILE`. Bevy's own watcher covers whole folder trees, and the file may be
//! anywhere.

use std::{fs, path::PathBuf, time::SystemTime};

use bevy::prelude::*;
use bevy_phigs::{prelude::*, view_file};

/// This camera or shot takes the view in the `--view` file whenever the file is saved.
#[derive(Component)]
pub struct ViewFromFlag;

type Viewers<'a> = AnyOf<(&'a mut PhigsCamera, &'a mut Shot)>;

pub(crate) fn watch(path: PathBuf) -> impl FnMut(Query<Viewers, With<ViewFromFlag>>) {
    let stamp = |path: &PathBuf| -> Option<(SystemTime, u64)> {
        let file = fs::metadata(path).ok()?;
        Some((file.modified().ok()?, file.len()))
    };
    let mut seen = stamp(&path);
    move |viewers| {
        let now = stamp(&path);
        if std::mem::replace(&mut seen, now) != now {
            match view_file::load(&path) {
                Ok(view) => {
                    for (camera, shot) in viewers {
                        camera.into_iter().for_each(|mut camera| camera.set_view(view));
                        shot.into_iter().for_each(|mut shot| shot.set_view(view));
                    }
                }
                Err(error) => error!("{error}. The last good view stays"),
            }
        }
    }
}
