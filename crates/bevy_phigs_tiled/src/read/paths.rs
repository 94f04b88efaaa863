//! The paths of the files that a map names. Each starts from the map's folder, unless it is absolute.

use std::path::PathBuf;

use bevy::asset::{AssetPath, LoadContext};

/// The path of what the file at `path` calls `name`. Two spellings of one path give the same text.
pub(super) fn beside(path: &str, name: &str) -> String {
    let name = name.replace('\\', "/");
    let is_absolute = name.starts_with('/') || name.get(1..3) == Some(":/");
    let mut parts: Vec<_> = if is_absolute { Vec::new() } else { path.split('/').collect() };
    parts.pop();
    for part in name.split('/') {
        match part {
            "." => {}
            "" if !parts.is_empty() => {}
            ".." if parts.last().is_some_and(|last| !["..", ""].contains(last)) => _ = parts.pop(),
            _ => parts.push(part),
        }
    }
    parts.join("/")
}

/// The name under which the `tiled` crate asks for a file. It has no folder, so the crate adds none to the paths in
/// that file.
pub(super) fn key(path: &str) -> String {
    format!("file {}", path.replace('/', "|"))
}

pub(super) fn of_asset(path: &str, context: &LoadContext) -> AssetPath<'static> {
    let path = PathBuf::from(path);
    match path.is_absolute() {
        true => AssetPath::from_path_buf(path),
        false => context.path().resolve_embed(&AssetPath::from_path(&path)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_has_one_spelling() {
        for (file, name, expected) in [
            ("map", r"sets\t.tsx", "sets/t.tsx"),
            ("templates/a.tx", "../objs.tsx", "objs.tsx"),
            ("../sets/t.tsx", "../.././art//a.png", "../../art/a.png"),
            ("sets/t.tsx", "/art/a.png", "/art/a.png"),
        ] {
            assert_eq!(beside(file, name), expected);
        }
    }
}
