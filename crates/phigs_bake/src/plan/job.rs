//! One model's sheets: which frames they have, and how much room those take.

use std::{f32::consts::TAU, path::PathBuf};

use phigs_view::glam::*;
use rayon::prelude::*;

use super::{
    extent::{Extent, vertices},
    lens::Lens,
    names::Lookups,
    parts::Part,
    subject::{Run, Subject},
};
use crate::{Bake, BakeError, Model, ModelError, Progress, Scale, settings::MAX_PAGE};

/// The limits for one model. The last two keep a bake within minutes and a few gigabytes.
const MAX_FRAMES: f64 = 65_536.0;
const MAX_PAGES: f64 = 256.0;
const MAX_TRIANGLES: f64 = 4e9;
const MAX_PIXELS: f64 = 268_435_456.0;
/// Games keep a frame's distance from its pivot in 16 bits.
const MAX_REACH: f32 = 30_000.0;

/// Which frame one is.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Place {
    pub run: usize,
    pub turn: usize,
    pub step: usize,
}

pub(crate) struct Job<'a> {
    pub bake: &'a Bake,
    pub path: PathBuf,
    /// The files that the model and the settings were read from.
    pub inputs: Vec<PathBuf>,
    pub runs: Vec<Run>,
    pub lens: Lens,
    pub sheets: Vec<Sheet>,
    /// The room that the frames of this job share with those of the others that have its view and scale.
    pub cell: Extent,
}

/// The frames of one part.
pub(crate) struct Sheet {
    pub part: Part,
    /// The start of its files' names.
    pub stem: String,
    /// Each frame's, in the order of [`Job::steps`] and then of the directions.
    pub extents: Vec<Extent>,
}

impl<'a> Job<'a> {
    pub fn measure(
        bake: &'a Bake,
        subject: &Subject,
        lookups: &mut Lookups,
        progress: &Progress,
    ) -> Result<Self, BakeError> {
        let path = &subject.model.path;
        let fail = |source| BakeError::Model { path: path.clone(), source };
        let (size, most) = (subject.model.size() as f64, Model::MAX_SIZE as f64);
        limit("triangles in a frame", size, most, "export less of it").map_err(fail)?;
        let runs = subject.runs(bake, lookups).map_err(fail)?;
        check_work(bake, subject, &runs).map_err(fail)?;
        let (lens, sheets) = (Lens::new(bake)?, Vec::new());
        let inputs = [subject.model.files(), &bake.inputs, &bake.animation_files].concat();
        let mut job =
            Self { bake, path: path.clone(), inputs, runs, lens, sheets, cell: Extent::EMPTY };

        let (steps, parts) = (job.steps(), subject.parts.drawn(subject.model));
        let pose = |first: &Place| subject.pose(&job.runs[first.run], first.step, bake.rate);
        let each_step = || steps.par_iter().with_min_len(subject.frames_per_thread(steps.len()));
        if !lens.is_parallel() {
            let radius = |first| {
                let shapes = subject.shapes(&pose(first), false).into_values().flatten();
                let stretch = if bake.shadow { 1.0 + lens.sun.y.recip() } else { 1.0 };
                vertices(&Vec::from_iter(shapes))
                    .map(|point| point.length() * stretch)
                    .fold(0.0, f32::max)
            };
            job.lens = lens.clear_of(each_step().map(radius).reduce(|| 0.0, f32::max));
        }
        let lenses = job.lenses();
        let extents = each_step().map(|first| {
            progress.check()?;
            let shapes = subject.shapes(&pose(first), false);
            let of_part = |part| {
                lenses.iter().map(|lens| Extent::of(&shapes[part], lens, bake.shadow)).collect()
            };
            Ok(parts.iter().map(of_part).collect())
        });
        let extents: Vec<Vec<Vec<Extent>>> = extents.collect::<Result<_, BakeError>>()?;
        let (model, layers) =
            (path.file_stem().unwrap_or_default().to_string_lossy(), subject.parts.file_names());
        for (number, &part) in parts.iter().enumerate() {
            let stem = match part {
                Part::Body => model.to_string(),
                Part::Layer(layer) => format!("{model}-{}", layers[layer]),
            };
            let extents = extents.iter().flat_map(|step| &step[number]).copied().collect();
            job.sheets.push(Sheet { part, stem, extents });
        }
        if job.extent().size().max_element().is_normal() {
            return Ok(job);
        }
        let is_hidden = |(node, _): (usize, _)| subject.parts.of_node[node].is_none();
        Err(fail(match job.sheets.is_empty() && subject.model.instances().any(is_hidden) {
            true => ModelError::new("all its meshes are hidden", "hide fewer nodes"),
            false => ModelError::new(
                "it has no triangles with a usable size",
                "export it with its meshes",
            ),
        }))
    }

    /// The first direction of each step of each animation.
    pub fn steps(&self) -> Vec<Place> {
        let runs = self.runs.iter().enumerate();
        runs.flat_map(|(run, one)| (0..one.steps).map(move |step| Place { run, turn: 0, step }))
            .collect()
    }

    /// One for each direction.
    pub fn lenses(&self) -> Vec<Lens> {
        let turned = |turn| self.lens.turned(TAU * turn as f32 / self.bake.directions as f32);
        (0..self.bake.directions).map(turned).collect()
    }

    pub fn frames(&self) -> usize {
        self.extents().count()
    }

    fn extents(&self) -> impl Iterator<Item = Extent> {
        self.sheets.iter().flat_map(|sheet| sheet.extents.iter().copied())
    }

    pub fn extent(&self) -> Extent {
        self.extents().fold(Extent::EMPTY, Extent::union)
    }

    /// Gives each job the room that all the jobs with its view and its scale need.
    pub fn share_cells(jobs: &mut [Self]) {
        let key = |job: &Self| (job.bake.scale, job.bake.view);
        let mut cells = Vec::new();
        for job in &*jobs {
            match cells.iter_mut().find(|(known, _)| *known == key(job)) {
                Some((_, cell)) => *cell = job.extent().union(*cell),
                None => cells.push((key(job), job.extent())),
            }
        }
        for job in jobs {
            let shared = cells.iter().find(|(known, _)| *known == key(job));
            job.cell = shared.map_or_else(|| job.extent(), |(_, cell)| *cell);
        }
    }

    /// Under [`Scale::Fit`], scales the job so that its cell fits.
    pub fn fit(&mut self) {
        let Scale::Fit(side) = self.bake.scale else { return };
        // The pivot is on a corner of a pixel, which can cost one more.
        let factor = (side - 1) as f32 / self.cell.size().max_element();
        self.lens = self.lens.scaled(factor);
        let extents = self.sheets.iter_mut().flat_map(|sheet| &mut sheet.extents);
        for extent in extents.chain([&mut self.cell]) {
            let scale = vec3(factor, factor, 1.0);
            *extent = Extent { min: extent.min * scale, max: extent.max * scale };
        }
    }

    pub fn check_size(&self) -> Result<(), BakeError> {
        let sizes = || self.extents().map(|extent| extent.pixels().1.as_dvec2());
        let side = sizes().map(DVec2::max_element).fold(0.0, f64::max);
        let room = f64::from(self.bake.page_size.unwrap_or(MAX_PAGE) - 2);
        let pixels: f64 = sizes().map(DVec2::element_product).sum();
        let reach = self.extent().min.xy().abs().max(self.extent().max.xy().abs()).max_element();
        let pages = (pixels / (room * room)).ceil();
        let smaller = "lower the scale, or bake fewer frames";
        limit("pixels across a frame", side, room, "lower the scale, or raise the page size")
            .and(limit("pixels", pixels, MAX_PIXELS, smaller))
            .and(limit("pages or more", pages, MAX_PAGES, "raise the page size"))
            .and(limit(
                "pixels from its pivot",
                reach.into(),
                MAX_REACH.into(),
                "move it to the origin",
            ))
            .map_err(|source| BakeError::Model { path: self.path.clone(), source })
    }
}

fn limit(what: &str, count: f64, most: f64, cure: &str) -> Result<(), ModelError> {
    let cause = format!("it would take {count:.0} {what}, and the limit is {most:.0}");
    if count <= most { Ok(()) } else { Err(ModelError::new(cause, cure)) }
}

fn check_work(bake: &Bake, subject: &Subject, runs: &[Run]) -> Result<(), ModelError> {
    let frames = runs.iter().map(|run| run.steps as f64).sum::<f64>() * f64::from(bake.directions);
    // Each layer may draw the body again, as a mask.
    let times_drawn = |node: usize| match subject.parts.of_node[node] {
        Some(Part::Body) => 1 + subject.parts.layers.len(),
        part => usize::from(part.is_some()),
    };
    let sizes =
        subject.model.instances().map(|(node, shape)| (shape.size() * times_drawn(node)) as f64);
    let fewer = "bake fewer directions or animations, or lower the rate";
    limit("frames", frames, MAX_FRAMES, fewer)?;
    limit("triangles over all its frames", frames * sizes.sum::<f64>(), MAX_TRIANGLES, fewer)
}
