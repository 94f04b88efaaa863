//! Handing a model that has been checked to Bevy's glTF loader.

use std::{
    panic,
    path::PathBuf,
    sync::{
        Once,
        atomic::{AtomicU32, Ordering},
    },
    thread,
};

use bevy::{
    asset::{AssetLoadError, AssetPath, io::embedded::EmbeddedAssetRegistry},
    gltf::GltfLoaderSettings,
    prelude::*,
};
use bevy_phigs::phigs_bake::Model;

/// Starts to load a model without its cameras and lights, from a file in memory.
pub(crate) fn load(
    assets: &AssetServer,
    memory: &EmbeddedAssetRegistry,
    model: &Model,
) -> Handle<Gltf> {
    // Under an old name, Bevy would take it for the model that it has loaded already.
    static COUNT: AtomicU32 = AtomicU32::new(0);
    let path = PathBuf::from(format!("models/{}.glb", COUNT.fetch_add(1, Ordering::Relaxed)));
    memory.insert_asset(path.clone(), &path, model.to_glb());
    hush_loader_panics();
    let plain = |settings: &mut GltfLoaderSettings| {
        (settings.load_cameras, settings.load_lights) = (false, false);
    };
    let path = AssetPath::from_path_buf(path).with_source("embedded");
    assets.load_builder().with_settings(plain).load(path)
}

/// Frees the file that [`load`] made.
pub(crate) fn forget(memory: &EmbeddedAssetRegistry, file: &Handle<Gltf>) {
    file.path().into_iter().for_each(|path| drop(memory.remove_asset(path.path())));
}

/// Bevy catches a loader's panic, and [`cause`] then explains it.
fn hush_loader_panics() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !thread::current().name().is_some_and(|name| name.starts_with("IO Task Pool")) {
                usual(panic);
            }
        }));
    });
}

/// The error and its cure, without the path and the loader's name.
pub(crate) fn cause(error: &AssetLoadError) -> String {
    let cause = match error {
        AssetLoadError::AssetLoaderError(error) => error.error().to_string(),
        AssetLoadError::AssetLoaderPanic { .. } => "its loader gave up".into(),
        _ => error.to_string(),
    };
    let cause = cause.lines().next().unwrap_or_default();
    format!("Bevy cannot load it ({cause}); export it again as glTF 2.0")
}
