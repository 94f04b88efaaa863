//! Replacing a sheet's files, all or none.

use std::{
    fs::{self, File},
    io::{self, Write},
    path::{Path, PathBuf},
};

use crate::{BakeError, Progress, ownership::EarlierSheet};

/// Each file's name and bytes. The sheet's first JSON file is last.
pub(crate) type Files = Vec<(String, Vec<u8>)>;

pub(crate) fn failure(path: &Path) -> impl Fn(io::Error) -> BakeError {
    move |source| BakeError::Io { path: path.into(), source }
}

/// Writes every file under another name first, and then renames them. Returns their paths.
pub(crate) fn replace(
    folder: &Path,
    files: &Files,
    progress: &Progress,
) -> Result<Vec<PathBuf>, BakeError> {
    let paths: Vec<_> = files.iter().map(|(name, _)| folder.join(name)).collect();
    let earlier = paths.last().and_then(|json| EarlierSheet::read(json));
    for path in &paths {
        let fault = match path.symlink_metadata() {
            Err(_) => continue,
            Ok(old) if !old.is_file() => "it is not an ordinary file",
            Ok(old) if old.permissions().readonly() => "the file is read-only",
            // A model's own texture may well have its name.
            Ok(_) if !earlier.as_ref().is_some_and(|sheet| sheet.owns(path)) => {
                "a file that is not from a bake has that name; move it, or use another folder"
            }
            Ok(_) => continue,
        };
        return Err(failure(path)(io::Error::other(fault)));
    }

    fs::create_dir_all(folder).map_err(failure(folder))?;
    let stage =
        tempfile::Builder::new().prefix(".baking").tempdir_in(folder).map_err(failure(folder))?;
    let staged = |kind: &str, number: usize| stage.path().join(format!("{kind}{number}"));
    for (number, ((_, bytes), path)) in files.iter().zip(&paths).enumerate() {
        let mut file = File::create_new(staged("new", number)).map_err(failure(path))?;
        file.write_all(bytes).and_then(|()| file.sync_all()).map_err(failure(path))?;
        if path.exists() {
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
    Ok(paths)
}
