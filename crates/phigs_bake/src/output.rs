//! Naming a model's files, and replacing them all or none.

use std::{
    collections::HashMap,
    fs::{self, File},
    io::{self, Write},
    path::{Path, PathBuf},
};

use crate::{BakeError, ModelError, Progress, job::Job, ownership};

/// The key in the JSON, and the end of the file's name, for the colours, the normals and the depths.
pub(crate) const PICTURES: [(&str, &str); 3] =
    [("image", "png"), ("normalMap", "normal.png"), ("depthMap", "depth.png")];

/// Each file's name and bytes. The first JSON file of the model's main sheet is last.
pub(crate) type Files = Vec<(String, Vec<u8>)>;

/// The names of a sheet's files, which all start with this stem.
#[derive(Clone, Copy)]
pub(crate) struct FileNames<'a>(pub &'a str);

impl FileNames<'_> {
    /// `ending` is `json`, or one from [`PICTURES`].
    pub fn of(self, page: usize, ending: &str) -> String {
        match page {
            0 => format!("{}.{ending}", self.0),
            _ => format!("{}.{}.{ending}", self.0, page + 1),
        }
    }
}

/// The model that each first page belongs to. `hero.glb` and `Hero.gltf` must not write over each other,
/// on any file system, so the keys are in lower case.
#[derive(Default)]
pub(crate) struct Reserved(HashMap<String, PathBuf>);

impl Reserved {
    pub fn add(&mut self, folder: &Path, job: &Job) -> Result<(), BakeError> {
        for sheet in &job.sheets {
            for path in
                ["png", "json"].map(|ending| folder.join(FileNames(&sheet.stem).of(0, ending)))
            {
                if self.0.contains_key(&key(&path)) {
                    return Err(clash(&path, job));
                }
                self.0.insert(key(&path), job.path.clone());
            }
        }
        Ok(())
    }

    fn is_for_another(&self, path: &Path, job: &Job) -> bool {
        self.0.get(&key(path)).is_some_and(|model| *model != job.path)
    }
}

fn key(path: &Path) -> String {
    path.to_string_lossy().to_lowercase()
}

fn clash(path: &Path, job: &Job) -> BakeError {
    let cause = format!("another model or layer also writes {}", path.display());
    BakeError::Model {
        path: job.path.clone(),
        source: ModelError::new(cause, "rename one of them"),
    }
}

pub(crate) fn failure(path: &Path) -> impl Fn(io::Error) -> BakeError {
    move |source| BakeError::Io { path: path.into(), source }
}

/// What was done to the files of one model.
#[derive(Default)]
pub(crate) struct Changes {
    pub written: Vec<PathBuf>,
    pub removed: Vec<PathBuf>,
    pub warnings: Vec<String>,
}

/// Writes a job's files, and then removes those of its earlier sheets that are left over.
pub(crate) fn replace(
    folder: &Path,
    job: &Job,
    files: &Files,
    reserved: &Reserved,
    progress: &Progress,
) -> Result<Changes, BakeError> {
    let paths: Vec<_> = files.iter().map(|(name, _)| folder.join(name)).collect();
    let earlier =
        job.sheets.iter().map(|sheet| ownership::files_of(folder, FileNames(&sheet.stem)));
    let earlier: Vec<_> = earlier.flatten().collect();
    for path in &paths {
        let fault = match path.symlink_metadata() {
            _ if reserved.is_for_another(path, job) => return Err(clash(path, job)),
            Err(_) => continue,
            Ok(old) if !old.is_file() => "it is not an ordinary file",
            Ok(old) if old.permissions().readonly() => "the file is read-only",
            // A model's own texture may well have its name.
            Ok(_) if !earlier.contains(path) && !ownership::is_signed(path) => {
                "a file that is not from a bake of this model has that name; move it, or use another folder"
            }
            Ok(_) => continue,
        };
        return Err(failure(path)(io::Error::other(fault)));
    }
    write_all_or_none(folder, files, &paths, progress)?;

    let mut changes = Changes { written: paths, ..Changes::default() };
    for path in earlier {
        let is_writable =
            path.symlink_metadata().is_ok_and(|old| old.is_file() && !old.permissions().readonly());
        if is_writable && !changes.written.contains(&path) && !reserved.is_for_another(&path, job) {
            match fs::remove_file(&path) {
                Ok(()) => changes.removed.push(path),
                Err(error) => changes
                    .warnings
                    .push(format!("cannot remove the old {}: {error}", path.display())),
            }
        }
    }
    Ok(changes)
}

/// Writes every file under another name first, and then renames them.
fn write_all_or_none(
    folder: &Path,
    files: &Files,
    paths: &[PathBuf],
    progress: &Progress,
) -> Result<(), BakeError> {
    fs::create_dir_all(folder).map_err(failure(folder))?;
    let stage =
        tempfile::Builder::new().prefix(".baking").tempdir_in(folder).map_err(failure(folder))?;
    let staged = |kind: &str, number: usize| stage.path().join(format!("{kind}{number}"));
    for (number, ((_, bytes), path)) in files.iter().zip(paths).enumerate() {
        let mut file = File::create_new(staged("new", number)).map_err(failure(path))?;
        file.write_all(bytes).map_err(failure(path))?;
        if path.exists() {
            // Without this, a power cut after the rename could leave neither the old file nor the new.
            file.sync_all().map_err(failure(path))?;
            let old = staged("old", number);
            fs::hard_link(path, &old)
                .or_else(|_| fs::copy(path, &old).map(drop))
                .map_err(failure(path))?;
        }
    }
    progress.check()?;
    for (number, path) in paths.iter().enumerate() {
        if let Err(error) = fs::rename(staged("new", number), path) {
            for (number, path) in paths[..number].iter().enumerate() {
                let old = staged("old", number);
                // Nothing more can be done if this fails too.
                let _ = if old.exists() { fs::rename(old, path) } else { fs::remove_file(path) };
            }
            return Err(failure(path)(error));
        }
    }
    Ok(())
}
