//! Replacing a model's files, all or none.

mod ownership;

use std::{
    collections::{BTreeSet, HashMap},
    fs, io,
    path::{Path, PathBuf},
};

use phigs_view::files::{self, FolderLock, Staged};

use self::ownership::EarlierSheet;
use crate::{
    BakeError, ModelError, Progress,
    plan::job::Job,
    sheet::{
        file_names::{FileNames, Files},
        signature::is_signed_picture,
        source::Source,
    },
};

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

/// Where one job's files go, and what they must not replace.
pub(crate) struct Output<'a> {
    pub folder: PathBuf,
    pub job: &'a Job<'a>,
    pub source: Source,
    /// The names of all the model's animations, whether or not they are baked.
    pub animations: Vec<&'a str>,
    pub reserved: &'a Reserved,
    /// Every file that the bake reads.
    pub inputs: &'a [PathBuf],
}

impl Output<'_> {
    /// Refuses the job if the first page of one of its sheets cannot be written. How many more pages there are is
    /// known only when the frames have been drawn.
    pub fn check_first_pages(&self) -> Result<(), BakeError> {
        files::check_folder(&self.folder).map_err(failure(&self.folder))?;
        // Another bake could otherwise replace or remove a file while it is being looked at.
        let lock = self.folder.is_dir().then(|| FolderLock::wait_for(&self.folder));
        let _lock = lock.transpose().map_err(failure(&self.folder))?;
        let endings = || ["json"].into_iter().chain(self.job.picture_endings());
        let names = self.job.sheets.iter().flat_map(|sheet| {
            endings().map(|ending| self.folder.join(FileNames(&sheet.stem).of(0, ending)))
        });
        self.check(&Vec::from_iter(names)).map(drop)
    }

    /// Refuses paths that must not be written, and returns the unchanged files of the job's earlier sheets.
    fn check(&self, paths: &[PathBuf]) -> Result<BTreeSet<PathBuf>, BakeError> {
        let mut earlier = BTreeSet::new();
        for sheet in &self.job.sheets {
            let names = FileNames(&sheet.stem);
            let old = EarlierSheet::find(&self.folder, names);
            if old.is_of_another_model(self.source, &self.animations) {
                let fault = "it is the sheet of another model with the same name; bake into another folder, \
                             rename this model, or delete that sheet";
                return Err(failure(&self.folder.join(names.of(0, "json")))(io::Error::other(
                    fault,
                )));
            }
            earlier.extend(old.files);
        }
        let fault = "it is not from a bake of this model, or it has been edited; move it, or bake into another \
                     folder";
        for path in paths {
            if self.reserved.is_for_another(path, self.job) {
                return Err(clash(path, self.job));
            }
            let is_ours = || earlier.contains(path) || is_signed_picture(path);
            files::check_writable(path, self.inputs, || is_ours().then_some(()).ok_or(fault))
                .map_err(failure(path))?;
        }
        Ok(earlier)
    }

    /// Writes the job's files, and then removes those of its earlier sheets that are left over.
    pub fn replace(&self, files: &Files, progress: &Progress) -> Result<Changes, BakeError> {
        let folder = &self.folder;
        fs::create_dir_all(folder).map_err(failure(folder))?;
        // Another bake could otherwise remove a file that this one has just written.
        let _lock = FolderLock::wait_for(folder).map_err(failure(folder))?;
        let paths: Vec<_> = files.iter().map(|(name, _)| folder.join(name)).collect();
        let stage = |(path, (_, bytes)): (&PathBuf, &(String, Vec<u8>))| {
            Staged::new(path, bytes).map_err(failure(path))
        };
        let staged = paths.iter().zip(files).map(stage).collect::<Result<_, _>>()?;
        let mut earlier = self.check(&paths)?;
        paths.iter().for_each(|path| _ = earlier.remove(path));
        progress.check()?;
        Staged::commit(staged).map_err(|(path, source)| BakeError::Io { path, source })?;

        let mut changes = Changes { written: paths, ..Changes::default() };
        for path in earlier {
            let is_left_over = !self.reserved.is_for_another(&path, self.job);
            if is_left_over && files::check_writable(&path, self.inputs, || Ok(())).is_ok() {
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
}
