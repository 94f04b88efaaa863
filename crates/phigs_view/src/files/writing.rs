//! The one way in which the baker, the drawings, the studio and the inspector write a file.
//!
//! A writer calls [`check_writable`] before it starts its work. The bytes are then [`Staged`] beside their
//! files and renamed, so a failure leaves the old files whole.

use std::{
    fs::{self, File},
    io::{self, Write},
    path::{Path, PathBuf},
};

use same_file::{Handle, is_same_file};
use tempfile::{Builder, NamedTempFile, TempPath};

/// The start of the name of each temporary file.
const TEMPORARY: &str = ".bevy_phigs.tmp";

/// Reads a file, and refuses a device or a pipe, which might never end.
pub fn read_ordinary(path: &Path) -> io::Result<Vec<u8>> {
    match fs::metadata(path)?.is_file() {
        true => fs::read(path),
        false => Err(io::Error::other("it is not an ordinary file")),
    }
}

/// Whether `path` is one of `inputs`, under any name or link.
#[must_use]
fn is_input(path: &Path, inputs: &[PathBuf]) -> bool {
    let is_same = |input: &PathBuf| input.is_file() && is_same_file(input, path).unwrap_or(false);
    path.is_file() && inputs.iter().any(is_same)
}

/// Says why `path` must not be written, with the cure.
///
/// `inputs` are the files that the work reads. If another file is at `path`, `may_replace` returns the reason
/// to keep it, or `Ok` if the user has named it or it is ours and unchanged.
pub fn check_writable(
    path: &Path,
    inputs: &[PathBuf],
    may_replace: impl FnOnce() -> Result<(), &'static str>,
) -> io::Result<()> {
    if cfg!(all(target_arch = "wasm32", target_os = "unknown")) {
        return Err(io::Error::new(io::ErrorKind::Unsupported, "a browser has no file system"));
    }
    let Ok(old) = fs::metadata(path) else { return Ok(()) };
    if !old.is_file() {
        Err(io::Error::other("it is not an ordinary file; move it, or write somewhere else"))
    } else if is_input(path, inputs) {
        Err(io::Error::other("it is an input; write under another name, or to another folder"))
    } else if old.permissions().readonly() {
        let fault = "the file is read-only; make it writable, or write somewhere else";
        Err(io::Error::new(io::ErrorKind::PermissionDenied, fault))
    } else {
        may_replace().map_err(io::Error::other)
    }
}

/// Says why no file can be written into a folder, which need not exist yet. It leaves nothing behind.
pub fn check_folder(folder: &Path) -> io::Result<()> {
    let nearest = folder.ancestors().find(|folder| folder.exists()).unwrap_or(".".as_ref());
    match nearest.is_dir() {
        true => temporary_file(nearest).map(drop),
        false if nearest == folder => Err(io::Error::other("it is not a folder")),
        false => Err(io::Error::other(format!("{} is not a folder", nearest.display()))),
    }
}

fn temporary_file(folder: &Path) -> io::Result<NamedTempFile> {
    // By default a temporary file is private to its owner.
    Builder::new().prefix(TEMPORARY).make_in(folder, |name| File::create_new(name))
}

/// Writes one file. A link is followed, and the file keeps its permissions.
pub fn write(path: &Path, bytes: &[u8]) -> io::Result<()> {
    check_writable(path, &[], || Ok(()))?;
    Staged::commit(vec![Staged::new(path, bytes)?]).map_err(|(_, error)| error)
}

/// New bytes for a file, which wait in a temporary file beside it. Dropping this discards them.
#[derive(Debug)]
pub struct Staged {
    path: PathBuf,
    temporary: TempPath,
}

impl Staged {
    /// Writes the temporary file.
    pub fn new(path: &Path, bytes: &[u8]) -> io::Result<Self> {
        let path = fs::canonicalize(path).unwrap_or_else(|_| path.into());
        let mut file = temporary_file(folder_of(&path))?;
        file.write_all(bytes)?;
        if let Ok(old) = fs::metadata(&path) {
            file.as_file().set_permissions(old.permissions())?;
            // Without this, a power cut after the rename could leave neither the old file nor the new.
            file.as_file().sync_all()?;
        }
        Ok(Self { path, temporary: file.into_temp_path() })
    }

    /// Replaces all the files, or none. The error names the file that failed.
    pub fn commit(files: Vec<Self>) -> Result<(), (PathBuf, io::Error)> {
        let mut replaced = Vec::new();
        for Self { path, temporary } in files {
            let result = backup_of(&path).and_then(|backup| {
                temporary.persist(&path).map_err(|failure| failure.error)?;
                Ok(backup)
            });
            match result {
                Ok(backup) => replaced.push((path, backup)),
                Err(error) => {
                    // Nothing more can be done if putting a file back fails too.
                    for (path, backup) in replaced {
                        match backup {
                            Some(backup) => _ = backup.persist(path),
                            None => _ = fs::remove_file(path),
                        }
                    }
                    return Err((path, error));
                }
            }
        }
        Ok(())
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(".".as_ref())
}

/// A temporary second name or copy of a file, if the file exists.
fn backup_of(path: &Path) -> io::Result<Option<TempPath>> {
    let link = |name: &Path| match fs::hard_link(path, name) {
        Err(error) if error.kind() != io::ErrorKind::AlreadyExists => {
            fs::copy(path, name).map(drop)
        }
        linked => linked,
    };
    let make =
        || Ok(Builder::new().prefix(TEMPORARY).make_in(folder_of(path), link)?.into_temp_path());
    path.exists().then(make).transpose()
}

/// Keeps other threads and programs from changing our files in a folder, until it is dropped.
#[derive(Debug)]
pub struct FolderLock {
    path: PathBuf,
    _file: Handle,
}

impl FolderLock {
    /// Waits until no one else has the folder's lock. The system frees the lock of a program that has been killed,
    /// and this then removes the temporary files that the program left.
    pub fn wait_for(folder: &Path) -> io::Result<Self> {
        let path = folder.join(".bevy_phigs.lock");
        loop {
            let file = File::options().create(true).write(true).truncate(false).open(&path)?;
            match file.lock() {
                // Some network drives have no locks, and must still be writable.
                Err(error) if error.kind() != io::ErrorKind::Unsupported => return Err(error),
                _ => {}
            }
            // The last holder removes the file, so the one that was opened may no longer be at the path.
            let file = Handle::from_file(file)?;
            if Handle::from_path(&path).is_ok_and(|current| current == file) {
                // A holder writes a byte, so only the file of one that never removed it has any.
                if file.as_file().metadata()?.len() > 0 {
                    let names = fs::read_dir(folder)?.flatten();
                    let left = names
                        .filter(|entry| entry.file_name().to_string_lossy().starts_with(TEMPORARY));
                    left.for_each(|entry| _ = fs::remove_file(entry.path()));
                }
                file.as_file().write_all(b"\n")?;
                return Ok(Self { path, _file: file });
            }
        }
    }
}

impl Drop for FolderLock {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.path);
    }
}
