//! A bake from start to end. Every model is measured before any is drawn, as they share a scale and a
//! pivot.

use std::{
    borrow::Cow,
    path::{Path, PathBuf},
    slice,
};

use phigs_view::files;
use rayon::prelude::*;

use crate::{
    Bake, BakeError, Model,
    model::{Purpose, TextureCache},
    output::{self, Output, Reserved},
    plan::{
        animation_files::AnimationFiles,
        folder,
        job::Job,
        names::{Lookups, Named},
        subject::Subject,
    },
    sheet::source::Source,
};

/// What a bake did.
#[derive(Debug, Default)]
#[non_exhaustive]
#[must_use = "`failed` has the models that were not baked"]
pub struct Report {
    /// The files that it wrote.
    pub written: Vec<PathBuf>,
    /// The pages and pictures of earlier bakes that the new sheets no longer have.
    pub removed: Vec<PathBuf>,
    /// Why each of the other models in a folder has no new sheet.
    pub failed: Vec<BakeError>,
    /// What the sheets lack, in sentences that name their models.
    pub warnings: Vec<String>,
    /// The scale, which is that of the last model if they have settings of their own.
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
    /// A sheet replaces an earlier one only when it is complete. Pages of the earlier one that are left
    /// over are removed. An input, a file of the user's own, an edited sheet and another model's sheet are never
    /// replaced.
    ///
    /// # Errors
    /// If a setting is wrong, the bake is cancelled, or a single file cannot be baked. A folder's bad
    /// models are in [`Report::failed`].
    pub fn run(&self, scene: impl AsRef<Path>, out: impl AsRef<Path>) -> Result<Report, BakeError> {
        let (scene, out) = (scene.as_ref(), out.as_ref());
        self.check()?;
        files::check_folder(out).map_err(output::failure(out))?;
        let (mut report, mut paths) = (Report::default(), Vec::new());
        for entry in folder::entries(scene) {
            paths.extend(report.keep(entry)?);
        }
        let animations = AnimationFiles::read(paths.iter().map(|path| self.for_model(path)))?;
        paths.retain(|path| !(scene.is_dir() && animations.has_only_animations(path)));
        if paths.is_empty() {
            let fault = format!("there is no .gltf or .glb file to bake in {}", scene.display());
            return Err(BakeError::Setting(fault));
        }

        let batch = Batch { bake: self, scene, out, animations, textures: TextureCache::default() };
        let (jobs, model) = batch.measure(&paths, &mut report)?;
        batch.write(jobs, model, &mut report)?;
        match report.failed.pop_if(|_| !scene.is_dir()) {
            Some(error) => Err(error),
            None => Ok(report),
        }
    }

    /// Bakes one model, and returns each file's name and bytes. This works in a browser too.
    /// [`Model::bake_warnings`] says what they lack.
    ///
    /// # Errors
    /// As for [`run`](Self::run).
    pub fn run_in_memory(&self, model: &Model) -> Result<Vec<(String, Vec<u8>)>, BakeError> {
        self.check()?;
        let (bake, mut lookups) = (self.for_model(&model.path), Lookups::default());
        let mut model = Cow::Borrowed(model);
        if bake.assembles() {
            bake.assemble(model.to_mut(), Purpose::Drawing, &mut lookups)?;
        }
        let subject =
            Subject::new(bake, &model, &AnimationFiles::read([bake].into_iter())?, &mut lookups);
        let mut job = Job::measure(bake, &subject, &mut lookups, &self.progress)?;
        self.check_names(&lookups)?;
        Job::share_cells(slice::from_mut(&mut job));
        job.fit();
        job.check_size()?;
        self.progress.start(job.frames());
        Ok(job
            .draw(&subject, Source::in_memory(&model), &TextureCache::default(), &self.progress)?
            .0)
    }

    /// Refuses the names that matched nothing, and returns warnings for those that are let pass.
    fn check_names(&self, lookups: &Lookups) -> Result<Vec<String>, BakeError> {
        let judge = |(named, sentence)| match named == Named::ChosenAnimation && !self.is_strict {
            true => Ok(sentence),
            false => Err(BakeError::Setting(sentence)),
        };
        lookups.missing().map(judge).collect()
    }
}

/// What the models of one bake share.
struct Batch<'a> {
    bake: &'a Bake,
    scene: &'a Path,
    out: &'a Path,
    animations: AnimationFiles,
    textures: TextureCache,
}

impl<'a> Batch<'a> {
    /// The jobs that can be done. A folder may not fit in memory, so only a single model is kept.
    fn measure(
        &self,
        paths: &[PathBuf],
        report: &mut Report,
    ) -> Result<(Vec<Job<'a>>, Option<Model>), BakeError> {
        let is_single = paths.len() == 1;
        let purpose = if is_single { Purpose::Drawing } else { Purpose::Measuring };
        let results = for_each_model(paths, |path| {
            let (bake, mut lookups) = (self.bake.for_model(path), Lookups::default());
            let job = self.open(path, purpose, &mut lookups).and_then(|model| {
                let subject = Subject::new(bake, &model, &self.animations, &mut lookups);
                let job = Job::measure(bake, &subject, &mut lookups, &self.bake.progress)?;
                Ok((job, is_single.then(|| Box::new(model))))
            });
            (job, lookups)
        });
        let (mut lookups, mut measured, mut kept) = (Lookups::default(), Vec::new(), None);
        for (result, own) in results {
            lookups.merge(own);
            if let Some((job, model)) = report.keep(result)? {
                measured.push(job);
                kept = model.map(|model| *model);
            }
        }
        if !measured.is_empty() {
            report.warnings = self.bake.check_names(&lookups)?;
        }

        Job::share_cells(&mut measured);
        let mut jobs = Vec::new();
        for mut job in measured {
            job.fit();
            jobs.extend(report.keep(job.check_size().map(|()| job))?);
        }
        // A job that was refused takes no room.
        Job::share_cells(&mut jobs);
        Ok((jobs, kept))
    }

    fn write(
        &self,
        measured: Vec<Job>,
        kept: Option<Model>,
        report: &mut Report,
    ) -> Result<(), BakeError> {
        let (mut reserved, mut jobs, progress) =
            (Reserved::default(), Vec::new(), &self.bake.progress);
        for job in measured {
            jobs.extend(report.keep(reserved.add(&self.folder(&job), &job).map(|()| job))?);
        }
        let mut inputs: Vec<_> = jobs.iter().flat_map(|job| job.inputs.iter().cloned()).collect();
        // Only a picture can have the name of a file that a bake writes, and a kit has very many files.
        inputs.retain(|input| input.extension().is_some_and(|it| it.eq_ignore_ascii_case("png")));
        inputs.sort_unstable();
        inputs.dedup();
        progress.start(jobs.iter().map(Job::frames).sum());
        let results = for_each_model(&jobs, |job| {
            let model = match &kept {
                Some(model) => model,
                None => &self.open(&job.path, Purpose::Drawing, &mut Lookups::default())?,
            };
            let subject = Subject::new(job.bake, model, &self.animations, &mut Lookups::default());
            let (folder, animations) = (self.folder(job), subject.animation_names());
            let source = Source::new(model, &folder);
            let output =
                Output { folder, job, source, animations, reserved: &reserved, inputs: &inputs };
            output.check_first_pages()?;
            let (files, warnings) = job.draw(&subject, source, &self.textures, progress)?;
            Ok((output.replace(&files, progress)?, warnings))
        });
        for (job, result) in jobs.iter().zip(results) {
            if let Some((changes, warnings)) = report.keep(result)? {
                report.written.extend(changes.written);
                report.removed.extend(changes.removed);
                let warnings = warnings.iter().chain(&changes.warnings);
                report
                    .warnings
                    .extend(warnings.map(|one| format!("{}: {one}", job.path.display())));
                report.pixels_per_unit = job.lens.pixels_per_unit;
            }
        }
        Ok(())
    }

    fn open(
        &self,
        path: &Path,
        purpose: Purpose,
        lookups: &mut Lookups,
    ) -> Result<Model, BakeError> {
        self.bake.progress.check()?;
        let mut model = Model::open_for(path, purpose)
            .map_err(|source| BakeError::Model { path: path.into(), source })?;
        self.bake.for_model(path).assemble(&mut model, purpose, lookups)?;
        Ok(model)
    }

    /// Where a job's files go.
    fn folder(&self, job: &Job) -> PathBuf {
        let within = job.path.strip_prefix(self.scene).ok().and_then(Path::parent);
        self.out.join(within.unwrap_or("".as_ref()))
    }
}

/// Maps on every core, and keeps the order. `par_bridge` gives a thread no second model while it waits
/// for frames of its first, so no more models are in memory than there are threads.
fn for_each_model<T: Sync, R: Send>(items: &[T], each: impl Fn(&T) -> R + Sync) -> Vec<R> {
    let results = items.iter().enumerate().par_bridge().map(|(at, item)| (at, each(item)));
    let mut results: Vec<_> = results.collect();
    results.sort_by_key(|(at, _)| *at);
    results.into_iter().map(|(_, result)| result).collect()
}
