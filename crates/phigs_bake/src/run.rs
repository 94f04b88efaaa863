//! A bake from start to end. Every model is measured before any is drawn, as they share a scale and a
//! pivot.

use std::{
    collections::HashSet,
    io,
    path::{Path, PathBuf},
};

use rayon::prelude::*;
use walkdir::WalkDir;

use crate::{
    Bake, BakeError, Model, ModelError,
    frame::Frame,
    job::{Extent, Job, Place},
    lens::Lens,
    material,
    metadata::{self, Names},
    output::{self, Files},
    pack,
    paint::{Painter, Samples},
};

/// What a bake did.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// The files that it wrote.
    pub written: Vec<PathBuf>,
    /// Why each of the other models in a folder has no new sheet.
    pub failed: Vec<BakeError>,
    /// What the sheets lack, in sentences that name their models.
    pub warnings: Vec<String>,
    /// The scale.
    pub pixels_per_unit: f32,
}

impl Report {
    /// Notes a model's failure, so that the others can go on.
    fn keep<T>(&mut self, result: Result<T, BakeError>) -> Result<Option<T>, BakeError> {
        match result {
            Err(BakeError::Cancelled) => Err(BakeError::Cancelled),
            other => Ok(other.map_err(|error| self.failed.push(error)).ok()),
        }
    }
}

impl Bake {
    /// Bakes a `.gltf` or `.glb` file, or every one in a folder and its subfolders, on every core. The
    /// sheet of `hero.glb` is `hero.json` and `hero.png` in `out`, or in the like subfolder of that.
    ///
    /// A sheet replaces an earlier one only when it is complete.
    ///
    /// # Errors
    /// If a setting is wrong, the bake is cancelled, or a single file cannot be baked. A folder's bad
    /// models are in [`Report::failed`].
    pub fn run(&self, scene: impl AsRef<Path>, out: impl AsRef<Path>) -> Result<Report, BakeError> {
        let (scene, out) = (scene.as_ref(), out.as_ref());
        self.check()?;
        if out.exists() && !out.is_dir() {
            return Err(output::failure(out)(io::Error::other("it is not a folder")));
        }
        let (lens, mut report) = (Lens::new(self)?, Report::default());
        let open = |path: &Path| {
            Model::open(path).map_err(|source| BakeError::Model { path: path.into(), source })
        };
        // A folder may not fit in memory, so all but its last model are read twice.
        let (mut measured, mut last) = (Vec::new(), None);
        for path in models(scene, &mut report)? {
            let job = open(&path).and_then(|model| Job::measure(self, lens, last.insert(model)));
            measured.extend(report.keep(job)?);
        }
        Job::fit(&mut measured, self);
        let mut jobs = Vec::new();
        for job in measured {
            jobs.extend(report.keep(job.check_size(self).map(|()| job))?);
        }
        let cell = jobs.iter().map(Job::extent).fold(Extent::EMPTY, Extent::union);
        self.progress.start(jobs.iter().map(Job::frames).sum());

        let mut taken = HashSet::new();
        for job in &jobs {
            let within = job.path.strip_prefix(scene).ok().and_then(Path::parent);
            let folder = out.join(within.unwrap_or("".as_ref()));
            let model =
                last.take_if(|last| last.path == job.path).map_or_else(|| open(&job.path), Ok);
            let written = model.and_then(|model| {
                let (files, warnings) = self.draw(&model, job, cell)?;
                claim(&mut taken, &folder, &files, job)?;
                let named = warnings.iter().map(|one| format!("{}: {one}", job.path.display()));
                report.warnings.extend(named);
                output::replace(&folder, &files, &self.progress)
            });
            let written = report.keep(written)?;
            report.written.extend(written.unwrap_or_default());
            report.pixels_per_unit = job.lens.pixels_per_unit;
        }
        match report.failed.pop_if(|_| !scene.is_dir()) {
            Some(error) => Err(error),
            None => Ok(report),
        }
    }

    /// Bakes one model, and returns each file's name and bytes. This works in a browser too.
    ///
    /// # Errors
    /// As for [`run`](Self::run).
    pub fn run_in_memory(&self, model: &Model) -> Result<Vec<(String, Vec<u8>)>, BakeError> {
        self.check()?;
        let mut job = Job::measure(self, Lens::new(self)?, model)?;
        Job::fit(std::slice::from_mut(&mut job), self);
        job.check_size(self)?;
        self.progress.start(job.frames());
        Ok(self.draw(model, &job, job.extent())?.0)
    }

    /// A sheet's files, and warnings about it.
    fn draw(
        &self,
        model: &Model,
        job: &Job,
        cell: Extent,
    ) -> Result<(Files, Vec<String>), BakeError> {
        let frames = self.frames(model, job, cell)?;
        let pages = pack::pages(&frames, self).ok_or_else(|| BakeError::Model {
            path: job.path.clone(),
            source: ModelError::new("a frame does not fit a page", "raise the page size"),
        })?;
        let stem = job.path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let names = Names { stem, pages: pages.len() };
        let endings = [(true, "png"), (self.normals, "normal.png"), (self.depth, "depth.png")];
        let endings: Vec<_> = endings.iter().filter(|(is_on, _)| *is_on).enumerate().collect();
        let pictures = pages.par_iter().enumerate().flat_map(|(number, page)| {
            let names = &names;
            endings
                .par_iter()
                .map(move |(layer, (_, end))| (names.of(number, end), page.png(*layer)))
        });
        let mut files: Files = pictures.collect();
        files.extend(
            pages.iter().enumerate().rev().map(|page| {
                (names.of(page.0, "json"), metadata::text(page, &names, self, job, cell))
            }),
        );

        let mut warnings = model.warnings().to_vec();
        if model.instances().any(|(_, shape)| shape.triangles.is_empty()) {
            warnings.push("its points and lines are left out".into());
        }
        if job.extent().size().max_element() < 2.0 {
            warnings.push(
                "it is under two pixels across; bake it by itself, or raise the scale".into(),
            );
        }
        if pages.iter().any(|page| !page.frames.len().is_multiple_of(self.directions as usize)) {
            let cause = "a page is too small for all the directions of a frame";
            warnings.push(format!("{cause}, so BakedSprite cannot load the sheet"));
        }
        Ok((files, warnings))
    }

    fn frames(
        &self,
        model: &Model,
        job: &Job,
        cell: Extent,
    ) -> Result<Vec<(Place, Frame)>, BakeError> {
        let (materials, lenses) = (material::of(model, self.is_smooth()), job.lenses(self));
        let steps = job.moments(self).into_par_iter().map(|(first, moment)| {
            let shapes: Vec<_> = model.posed(moment).collect();
            let frames = lenses.par_iter().enumerate().map_init(
                Samples::default,
                |samples, (turn, &lens)| {
                    self.progress.check()?;
                    let painter =
                        Painter { bake: self, materials: &materials, shapes: &shapes, lens, cell };
                    let frame = painter.paint(samples);
                    self.progress.advance(1);
                    Ok((Place { turn, ..first }, frame))
                },
            );
            frames.collect::<Result<Vec<_>, BakeError>>()
        });
        Ok(steps.collect::<Result<Vec<_>, _>>()?.into_iter().flatten().collect())
    }
}

/// The models that `scene` stands for, in the order of their names.
fn models(scene: &Path, report: &mut Report) -> Result<Vec<PathBuf>, BakeError> {
    if !scene.is_dir() {
        return Ok(vec![scene.into()]);
    }
    // Hidden files include the `._hero.glb` that macOS leaves beside `hero.glb`.
    let is_shown = |entry: &walkdir::DirEntry| {
        entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".")
    };
    let mut paths = Vec::new();
    for entry in WalkDir::new(scene).sort_by_file_name().into_iter().filter_entry(is_shown) {
        let entry = entry.map_err(|error| BakeError::Model {
            path: error.path().unwrap_or(scene).into(),
            source: ModelError::new(error, "let it be read, or move it"),
        });
        let files = report.keep(entry)?.filter(|entry| !entry.file_type().is_dir());
        paths.extend(files.map(walkdir::DirEntry::into_path).filter(|path| {
            let ending = path.extension().unwrap_or_default();
            ending.eq_ignore_ascii_case("gltf") || ending.eq_ignore_ascii_case("glb")
        }));
    }
    let fault =
        || BakeError::Setting(format!("there is no .gltf or .glb file in {}", scene.display()));
    Some(paths).filter(|paths| !paths.is_empty()).ok_or_else(fault)
}

/// `hero.glb` and `Hero.gltf` must not write over each other, on any file system.
fn claim(
    taken: &mut HashSet<String>,
    folder: &Path,
    files: &Files,
    job: &Job,
) -> Result<(), BakeError> {
    let key = |name: &String| folder.join(name).to_string_lossy().to_lowercase();
    if let Some((name, _)) = files.iter().find(|(name, _)| taken.contains(&key(name))) {
        let source =
            ModelError::new(format!("another model has written {name}"), "rename one of them");
        return Err(BakeError::Model { path: job.path.clone(), source });
    }
    taken.extend(files.iter().map(|(name, _)| key(name)));
    Ok(())
}
