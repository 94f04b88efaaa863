//! One model's frames: which there are, and how much room they take.

use std::{f32::consts::TAU, path::PathBuf};

use phigs_view::glam::*;
use rayon::prelude::*;

use crate::{
    Bake, BakeError, Model, ModelError, Scale,
    bake::MAX_PAGE,
    lens::Lens,
    model::{Moment, Placed},
};

/// The limits for one model. The last two keep a bake within minutes and a few gigabytes.
const MAX_FRAMES: f64 = 65_536.0;
const MAX_PAGES: f64 = 256.0;
const MAX_TRIANGLES: f64 = 4e9;
const MAX_PIXELS: f64 = 268_435_456.0;
/// Games keep a frame's distance from its pivot in 16 bits.
const MAX_REACH: f32 = 30_000.0;

/// A box in x and y, which are pixels, and in the distance towards the viewer.
#[derive(Clone, Copy)]
pub(crate) struct Extent {
    pub min: Vec3,
    pub max: Vec3,
}

impl Extent {
    pub const EMPTY: Self = Self { min: Vec3::INFINITY, max: Vec3::NEG_INFINITY };

    /// That of the shapes' faces, with their shadow if there is one.
    pub fn of(shapes: &[Placed], lens: &Lens, has_shadow: bool) -> Self {
        let mut extent = Self::EMPTY;
        for &point in vertices(shapes) {
            let at = lens.project(point).with_z(lens.axes.z_axis.dot(point)).xyz();
            let shadow = if has_shadow { lens.project(lens.shadow(point)).xy() } else { at.xy() };
            let shadow = shadow.extend(at.z);
            extent = extent.union(Self { min: at.min(shadow), max: at.max(shadow) });
        }
        extent
    }

    pub fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    pub fn size(self) -> Vec2 {
        (self.max - self.min).xy().max(Vec2::ZERO)
    }

    /// The top left corner and the size of the pixels that it covers, which are at least one.
    pub fn pixels(self) -> (IVec2, IVec2) {
        if self.min.x > self.max.x {
            return (IVec2::ZERO, IVec2::ONE);
        }
        // An edge that is meant to lie between two pixels may miss by a little.
        let (min, max) = ((self.min.xy() + 0.01).floor(), (self.max.xy() - 0.01).ceil());
        (min.as_ivec2(), (max - min).as_ivec2().max(IVec2::ONE))
    }
}

fn vertices<'a>(shapes: &'a [Placed]) -> impl Iterator<Item = &'a Vec3> {
    let solid = shapes.iter().filter(|placed| !placed.shape.triangles.is_empty());
    solid.flat_map(|placed| &placed.positions).filter(|point| point.is_finite())
}

/// An animation, as it is baked.
pub(crate) struct Run {
    pub name: String,
    clip: Option<usize>,
    pub steps: usize,
}

/// Which frame one is.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Place {
    pub run: usize,
    pub turn: usize,
    pub step: usize,
}

pub(crate) struct Job {
    pub path: PathBuf,
    pub runs: Vec<Run>,
    pub lens: Lens,
    /// Each frame's.
    extents: Vec<Extent>,
}

impl Job {
    pub fn measure(bake: &Bake, lens: Lens, model: &Model) -> Result<Self, BakeError> {
        let path = model.path.clone();
        let fail = |source| BakeError::Model { path: model.path.clone(), source };
        let mut job =
            Self { path, runs: runs(bake, model).map_err(fail)?, lens, extents: Vec::new() };
        let moments = job.moments(bake);
        if !lens.is_parallel() {
            let radius = |(_, moment): &(_, Moment)| {
                let shapes: Vec<_> = model.posed(*moment).collect();
                let stretch = if bake.shadow { 1.0 + lens.sun.y.recip() } else { 1.0 };
                vertices(&shapes).map(|point| point.length() * stretch).fold(0.0, f32::max)
            };
            job.lens = lens.clear_of(moments.par_iter().map(radius).reduce(|| 0.0, f32::max));
        }
        let extents = moments.par_iter().map(|(_, moment)| {
            bake.progress.check()?;
            let shapes: Vec<_> = model.posed(*moment).collect();
            Ok(job.lenses(bake).iter().map(|lens| Extent::of(&shapes, lens, bake.shadow)).collect())
        });
        job.extents = extents.collect::<Result<Vec<Vec<_>>, BakeError>>()?.concat();
        let size = job.extent().size().max_element();
        if size.is_normal() {
            return Ok(job);
        }
        let cause = "it has no triangles with a usable size";
        Err(fail(ModelError::new(cause, "export it with its meshes")))
    }

    /// Each step of each animation, with its first frame.
    pub fn moments(&self, bake: &Bake) -> Vec<(Place, Moment)> {
        let steps = self.runs.iter().enumerate().flat_map(|(run, Run { clip, steps, .. })| {
            let moment = move |step| clip.map(|clip| (clip, step as f32 / bake.rate));
            (0..*steps).map(move |step| (Place { run, turn: 0, step }, moment(step)))
        });
        steps.collect()
    }

    /// One for each direction.
    pub fn lenses(&self, bake: &Bake) -> Vec<Lens> {
        let turned = |turn| self.lens.turned(TAU * turn as f32 / bake.directions as f32);
        (0..bake.directions).map(turned).collect()
    }

    pub fn frames(&self) -> usize {
        self.extents.len()
    }

    pub fn extent(&self) -> Extent {
        self.extents.iter().copied().fold(Extent::EMPTY, Extent::union)
    }

    /// Under [`Scale::Fit`], gives every job the scale at which all of them fit.
    pub fn fit(jobs: &mut [Self], bake: &Bake) {
        let Scale::Fit(side) = bake.scale else { return };
        let all = jobs.iter().map(Self::extent).fold(Extent::EMPTY, Extent::union);
        // The pivot is on a corner of a pixel, which can cost one more.
        let factor = (side - 1) as f32 / all.size().max_element();
        for job in jobs {
            job.lens = job.lens.scaled(factor);
            for extent in &mut job.extents {
                let scale = vec3(factor, factor, 1.0);
                *extent = Extent { min: extent.min * scale, max: extent.max * scale };
            }
        }
    }

    pub fn check_size(&self, bake: &Bake) -> Result<(), BakeError> {
        let sizes = || self.extents.iter().map(|extent| extent.pixels().1.as_dvec2());
        let side = sizes().map(DVec2::max_element).fold(0.0, f64::max);
        let room = f64::from(bake.page_size.unwrap_or(MAX_PAGE) - 2);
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

fn runs(bake: &Bake, model: &Model) -> Result<Vec<Run>, ModelError> {
    let is_wanted = |name: &str| {
        let is_it = |wanted: &String| wanted.to_lowercase() == name.to_lowercase();
        bake.animations.is_empty() || bake.animations.iter().any(is_it)
    };
    let wanted = model.animations().enumerate().filter(|(_, (name, _))| is_wanted(name));
    // The last frame of a loop would repeat the first, so a length's own end is left out.
    let run = |(clip, (name, seconds)): (usize, (&str, f32))| {
        let steps = (seconds * bake.rate).round().max(1.0) as usize;
        Run { name: name.into(), clip: Some(clip), steps }
    };
    let mut runs: Vec<_> = wanted.map(run).collect();
    if model.animations().len() == 0 {
        runs.push(Run { name: "rest".into(), clip: None, steps: 1 });
    } else if runs.is_empty() {
        let names: Vec<_> = model.animations().map(|(name, _)| name).collect();
        let cause = format!("it has none of the animations {:?}", bake.animations);
        return Err(ModelError::new(cause, format!("choose from {names:?}")));
    }
    let frames = runs.iter().map(|run| run.steps as f64).sum::<f64>() * f64::from(bake.directions);
    let triangles: f64 = model.instances().map(|(_, shape)| shape.size() as f64).sum();
    let fewer = "bake fewer directions or animations, or lower the rate";
    limit("frames", frames, MAX_FRAMES, fewer)?;
    limit("triangles over all its frames", frames * triangles, MAX_TRIANGLES, fewer)?;
    Ok(runs)
}
