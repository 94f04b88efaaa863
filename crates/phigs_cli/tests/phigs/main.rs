//! The `phigs` program, run as a user runs it.

mod commands;
mod options;
mod saved_files;

use std::{
    collections::BTreeMap,
    fs,
    path::{Path, PathBuf},
    process::Command,
};

use serde_json::Value;

/// A file of the tests. The manifest for Bevy 0.20 is not beside it, unless it has been packaged.
fn data(name: &str) -> Vec<u8> {
    let manifest = PathBuf::from(env!("CARGO_MANIFEST_DIR"));
    let folders = ["tests/data", "../../crates/phigs_cli/tests/data"];
    folders.iter().find_map(|folder| fs::read(manifest.join(folder).join(name)).ok()).unwrap()
}

/// An empty folder to run the program in.
struct Folder(tempfile::TempDir);

impl Folder {
    /// It has a copy of the figure under each of these names. That is a unit cube named `Body`, with a
    /// smaller one named `Sword`. `Hop` carries it 2 units along z, and `Sink` lowers it.
    fn with_figures(names: &[&str]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        names.iter().for_each(|name| folder.write(name, data("figure.gltf")));
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    fn json(&self, name: &str) -> Value {
        serde_json::from_slice(&fs::read(self.path(name)).unwrap()).unwrap()
    }

    /// The files under a subfolder, by their paths from there.
    fn files(&self, name: &str) -> BTreeMap<String, Vec<u8>> {
        let mut files = BTreeMap::new();
        for entry in fs::read_dir(self.path(name)).unwrap().flatten() {
            let own = entry.file_name().into_string().unwrap();
            if let Ok(bytes) = fs::read(entry.path()) {
                files.insert(own, bytes);
            } else {
                let inner = self.files(&format!("{name}/{own}"));
                files.extend(
                    inner.into_iter().map(|(path, bytes)| (format!("{own}/{path}"), bytes)),
                );
            }
        }
        files
    }

    /// Runs the program in a subfolder, checks its exit status, and returns all that it printed.
    #[track_caller]
    fn run_in(&self, folder: impl AsRef<Path>, arguments: &str, status: i32) -> String {
        let mut command = Command::new(env!("CARGO_BIN_EXE_phigs"));
        let output = command
            .current_dir(self.0.path().join(folder))
            .args(arguments.split(' '))
            .output()
            .unwrap();
        let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert_eq!(output.status.code(), Some(status), "{arguments}: {text}");
        text
    }

    #[track_caller]
    fn run(&self, arguments: &str, status: i32) -> String {
        self.run_in("", arguments, status)
    }
}
