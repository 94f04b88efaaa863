//! Which model a sheet was baked from. Two models often have the same file name, such as `scene.glb`.

use std::{
    fs,
    path::{self, Component, Path, PathBuf},
};

use serde_json::{Value, json};

use crate::Model;

/// It holds only checksums, because sheets are published and a path may have a user's name in it.
#[derive(Clone, Copy)]
pub(crate) struct Source {
    /// Of the path from the sheet's folder to the model, which is the same in every copy of a project.
    path: u32,
    /// Of the model's files, which are the same after the model or the sheet has been moved.
    contents: u32,
}

impl Source {
    pub fn new(model: &Model, sheet_folder: &Path) -> Self {
        let from = resolved(sheet_folder);
        let to = resolved(model.path.parent().unwrap_or("".as_ref()));
        let shared = from.iter().zip(&to).take_while(|(a, b)| a == b).count();
        let up = from.iter().skip(shared).map(|_| "..".into());
        let down = to.iter().skip(shared).chain(model.path.file_name());
        let steps: Vec<_> = up.chain(down.map(|step| step.to_string_lossy())).collect();
        Self::with_path(model, &steps.join("/"))
    }

    /// A sheet that is baked in memory is taken to go in a subfolder beside its model, as `phigs bake` puts it.
    pub fn in_memory(model: &Model) -> Self {
        let name = model.path.file_name().unwrap_or_default().to_string_lossy();
        Self::with_path(model, &format!("../{name}"))
    }

    fn with_path(model: &Model, path: &str) -> Self {
        Self { path: crc32fast::hash(path.as_bytes()), contents: model.checksum }
    }

    pub fn to_json(self) -> Value {
        json!({ "path": self.path, "contents": self.contents })
    }

    /// Whether a sheet that has this value from [`to_json`](Self::to_json) is of the same model.
    pub fn matches(self, stored: &Value) -> bool {
        stored["path"] == self.path || stored["contents"] == self.contents
    }
}

/// A folder's absolute path with no links in it, whether or not the folder exists yet.
fn resolved(folder: &Path) -> PathBuf {
    let absolute = path::absolute(Path::new(".").join(folder)).unwrap_or_else(|_| folder.into());
    let mut path = PathBuf::new();
    for component in absolute.components() {
        match component {
            Component::ParentDir => _ = path.pop(),
            _ => path.push(component),
        }
        if let (Component::Normal(_), Ok(real)) = (component, fs::canonicalize(&path)) {
            path = real;
        }
    }
    path
}
