//! What Bevy's glTF loader needs from us.

use std::{fs::File, io::Read, path::PathBuf};

use bevy::{
    asset::{AssetLoadError, AssetPath},
    gltf::GltfLoaderSettings,
    prelude::*,
};

/// Starts to load a file from the disk.
pub(crate) fn load(assets: &AssetServer, path: PathBuf) -> Result<Handle<Gltf>, &'static str> {
    let mut start = [0; 2];
    if File::open(&path).and_then(|mut file| file.read_exact(&mut start)).is_ok() {
        check_gltf_start(&start)?;
    }
    Ok(load_meshes(assets, AssetPath::from_path_buf(path)))
}

/// Refuses a byte-order mark, of which Bevy's loader would say only that it expected a value.
pub fn check_gltf_start(bytes: &[u8]) -> Result<(), &'static str> {
    match bytes {
        [0xEF, 0xBB, ..] | [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] => {
            Err("the format forbids a byte-order mark; save it as UTF-8 without one")
        }
        _ => Ok(()),
    }
}

/// Starts to load a file without its cameras, lights and animations.
pub(crate) fn load_meshes(assets: &AssetServer, path: AssetPath<'static>) -> Handle<Gltf> {
    let only_meshes = |settings: &mut GltfLoaderSettings| {
        (settings.load_cameras, settings.load_lights) = (false, false);
        settings.load_animations = false;
    };
    assets.load_builder().with_settings(only_meshes).load(path)
}

/// The error, without the path and the loader's name.
pub(crate) fn cause(error: &AssetLoadError) -> String {
    match error {
        AssetLoadError::AssetLoaderError(error) => error.error().to_string().trim_end().to_owned(),
        AssetLoadError::AssetLoaderPanic { .. } => {
            "Bevy cannot read its meshes; a buffer may be cut short, or an index out of range"
                .into()
        }
        _ => error.to_string(),
    }
}
