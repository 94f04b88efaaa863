//! Finding the nearest solid face at each sample, and the blended faces in front of that.

use std::{hint::select_unpredictable, ops::Range};

use phigs_view::glam::*;

use super::face::Face;
use crate::{
    model::material::{Material, OPAQUE},
    raster::Band,
};

/// A smooth pixel has the square of this many samples.
/// [`Samples::for_each_face`] gives each one a bit of a `u16`, so it must stay 4.
pub(crate) const ACROSS: i32 = 4;
/// What a sample has in place of a face, if it is clear or has only the shadow on the ground.
const NOTHING: u32 = u32::MAX;
pub(crate) const SHADED: u32 = u32::MAX - 1;

/// The faces of one frame.
#[derive(Default)]
pub(crate) struct Faces<'a> {
    pub drawn: Vec<Face<'a>>,
    /// These hide what is behind them, and are not drawn.
    pub masks: Vec<Face<'a>>,
    /// The shadows on the ground of `drawn`, and of `masks`.
    pub shadows: Vec<Face<'a>>,
    pub mask_shadows: Vec<Face<'a>>,
}

/// A blended face at a sample.
pub(crate) struct Blended {
    sample: usize,
    nearness: f32,
    pub face: u32,
}

/// What is known of a band's samples.
#[derive(Default)]
pub(crate) struct Samples {
    /// Each one's place in [`Faces::drawn`].
    pub faces: Vec<u32>,
    nearness: Vec<f32>,
    /// By sample, and then from back to front.
    pub blended: Vec<Blended>,
}

impl Samples {
    pub fn fill(&mut self, band: &Band, faces: &Faces) {
        self.faces.clear();
        self.faces.resize(band.samples(), NOTHING);
        self.nearness.clear();
        self.nearness.resize(band.samples(), f32::NEG_INFINITY);
        self.blended.clear();

        // The sheet under a layer has the mask's shadow already, and two would be darker than one.
        faces.shadows.iter().for_each(|face| self.mark_ground(band, face, SHADED));
        faces.mask_shadows.iter().for_each(|face| self.mark_ground(band, face, NOTHING));
        faces.masks.iter().for_each(|face| self.add(band, face, NOTHING));
        (0..).zip(&faces.drawn).for_each(|(number, face)| self.add(band, face, number));
        self.blended.retain(|one| one.nearness >= self.nearness[one.sample]);
        self.blended
            .sort_by(|a, b| a.sample.cmp(&b.sample).then(a.nearness.total_cmp(&b.nearness)));
    }

    fn mark_ground(&mut self, band: &Band, shadow: &Face, mark: u32) {
        let cutoff = shadow.material.shadow_cutoff();
        shadow.outline.cover(band, Vec3::ZERO, |span| {
            for (step, sample) in (0..).zip(&mut self.faces[span.numbers]) {
                if *sample != mark && shadow.is_solid(band, span.first + IVec2::X * step, cutoff) {
                    *sample = mark;
                }
            }
        });
    }

    fn add(&mut self, band: &Band, face: &Face, number: u32) {
        let Material { is_blended, cutoff, .. } = *face.material;
        let Self { faces, nearness, blended } = self;
        // Most faces are opaque, and without the other cases their loop has no branch.
        if !is_blended && cutoff.is_none() {
            return face.outline.cover(band, face.nearness, |span| {
                let samples =
                    faces[span.numbers.clone()].iter_mut().zip(&mut nearness[span.numbers.clone()]);
                for (step, (old, old_near)) in (0..).zip(samples) {
                    let near = span.value(step);
                    *old = select_unpredictable(near < *old_near, *old, number);
                    *old_near = select_unpredictable(near < *old_near, *old_near, near);
                }
            });
        }
        // Hard edges keep glass, but not the faint rim of a leaf.
        let faintest = if band.across == 1 { 0.05 } else { 0.0 };
        face.outline.cover(band, face.nearness, |span| {
            for (step, sample) in (0..).zip(span.numbers.clone()) {
                let near = span.value(step);
                if near < nearness[sample] {
                    continue;
                }
                let at = span.first + IVec2::X * step;
                let alpha = match is_blended {
                    true => face.alpha(band.place(at)),
                    false => f32::from(face.is_solid(band, at, cutoff)),
                };
                if alpha >= OPAQUE {
                    (faces[sample], nearness[sample]) = (number, near);
                } else if alpha > faintest && number != NOTHING {
                    blended.push(Blended { sample, nearness: near, face: number });
                }
            }
        });
    }

    /// Calls `each` with every face that shows in a pixel, the middle of its samples there, and their share.
    #[inline(always)]
    pub fn for_each_face(&self, band: &Band, pixel: IVec2, mut each: impl FnMut(u32, Vec2, f32)) {
        let (first, mut faces) =
            (pixel * band.across, [self.faces[band.number(pixel * band.across)]; 16]);
        if band.across == ACROSS {
            for (y, row) in (first.y..).zip(faces.as_chunks_mut::<4>().0) {
                row.copy_from_slice(&self.faces[band.number(first.with_y(y))..][..4]);
            }
        }
        let samples_with =
            |face: u32| (0..16).fold(0_u16, |set, at| set | u16::from(faces[at] == face) << at);
        let mut left = !samples_with(NOTHING);
        while left != 0 {
            let face = faces[left.trailing_zeros() as usize];
            let set = samples_with(face);
            left &= !set;
            // These are the samples whose column or row has the bit of value 1, and the bit of value 2.
            let sum = |ones: u16, twos: u16| {
                ((set & ones).count_ones() + 2 * (set & twos).count_ones()) as f32
            };
            let count = set.count_ones() as f32;
            let middle =
                (vec2(sum(0xaaaa, 0xcccc), sum(0xf0f0, 0xff00)) + 0.5 * count) / (4.0 * count);
            each(face, middle, count / 16.0);
        }
    }

    /// The nearness of a sample's nearest solid face, and whether that is drawn with nothing blended over it.
    pub fn nearest(&self, sample: usize) -> (f32, bool) {
        let shows = self.faces[sample] < SHADED && self.blended_at(sample..sample + 1).is_empty();
        (self.nearness[sample], shows)
    }

    pub fn blended_at(&self, samples: Range<usize>) -> &[Blended] {
        let first_from = |sample| self.blended.partition_point(|one| one.sample < sample);
        &self.blended[first_from(samples.start)..first_from(samples.end)]
    }
}
