//! Drawing one frame.
//!
//! Each sample first gets its nearest solid face. A pixel then has each of its faces shaded once. Only
//! covered samples count towards its colour, so an edge has no fringe.

use std::ops::Range;

use phigs_view::glam::*;

use crate::{
    Bake,
    frame::Frame,
    job::Extent,
    lens::Lens,
    material::{Material, Spot},
    model::Placed,
    raster::{Band, Outline},
    texture::{to_bytes, to_srgb},
};

/// A smooth pixel has the square of this many samples.
const ACROSS: i32 = 4;
/// The most samples that are held at once.
const BAND: i32 = 1 << 20;
/// How opaque the shadow is. A sprite that is cut out at one half loses it.
const SHADOW: f32 = 0.4;
/// What a sample has in place of a face.
const NOTHING: u32 = u32::MAX;
const SHADED: u32 = u32::MAX - 1;

struct Face<'a> {
    placed: &'a Placed<'a>,
    material: &'a Material<'a>,
    corners: [u32; 3],
    outline: Outline,
    nearness: Vec3,
    /// What corrects the corners' shares for perspective.
    weights: Vec3,
    is_back: bool,
}

impl Face<'_> {
    fn spot(&self, place: Vec2) -> Spot<'_> {
        let shares = self.outline.shares(place).max(Vec3::ZERO) * self.weights;
        let shares = shares / shares.element_sum().max(f32::MIN_POSITIVE);
        let Self { placed, corners, is_back, .. } = *self;
        Spot { placed, corners, shares, twice_area: self.outline.twice_area(), is_back }
    }

    #[inline(always)]
    fn is_solid(&self, band: &Band, sample: IVec2, cutoff: Option<f32>) -> bool {
        cutoff.is_none_or(|cutoff| self.material.base(&self.spot(band.place(sample))).w >= cutoff)
    }
}

/// Colour, normal and distance, each multiplied by the share of the pixel that it covers.
#[derive(Clone, Copy, Default)]
struct Ink {
    color: Vec4,
    surface: Vec4,
    /// That share, without the shadow.
    covered: f32,
}

impl Ink {
    fn plus(self, other: Self, share: f32) -> Self {
        Self {
            color: self.color + other.color * share,
            surface: self.surface + other.surface * share,
            covered: self.covered + other.covered * share,
        }
    }
}

/// What is known of a band's samples. It is kept from one frame to the next for its memory.
#[derive(Default)]
pub(crate) struct Samples {
    faces: Vec<u32>,
    nearness: Vec<f32>,
    /// The blended faces in front of those, by sample and from back to front.
    veils: Vec<(usize, f32, u32)>,
}

pub(crate) struct Painter<'a> {
    pub bake: &'a Bake,
    pub materials: &'a [Material<'a>],
    pub shapes: &'a [Placed<'a>],
    pub lens: Lens,
    /// The room that all frames share.
    pub cell: Extent,
}

impl<'a> Painter<'a> {
    pub fn paint(&self, samples: &mut Samples) -> Frame {
        let (lens, bake) = (&self.lens, self.bake);
        let (corner, size) = Extent::of(self.shapes, lens, bake.shadow).pixels();
        let faces = self.faces(|point| lens.project(point), true);
        let shadow = |point| lens.project(lens.shadow(point)).with_w(1.0);
        let shadows = if bake.shadow { self.faces(shadow, false) } else { Vec::new() };

        let across = if bake.is_smooth() { ACROSS } else { 1 };
        let rows = (BAND / (size.x * across * across)).max(1);
        let mut layers = [true, bake.normals, bake.depth].map(|is_on| is_on.then(Vec::new));
        for top in (0..size.y).step_by(rows as usize) {
            let size = size.with_y(rows.min(size.y - top));
            let band = Band { corner: corner + IVec2::Y * top, size, across };
            samples.fill(&band, &faces, &shadows);
            for pixel in (0..size.y).flat_map(|y| (0..size.x).map(move |x| ivec2(x, y))) {
                let ink = self.pixel(&band, pixel, &faces, samples);
                for (number, layer) in layers.iter_mut().enumerate() {
                    layer.iter_mut().for_each(|layer| layer.push(self.encode(ink, number)));
                }
            }
        }
        Frame::trimmed(corner, size, layers.into_iter().flatten().collect(), self.cell.pixels())
    }

    fn faces(&self, project: impl Fn(Vec3) -> Vec4, culls: bool) -> Vec<Face<'a>> {
        let mut faces = Vec::new();
        for placed in self.shapes {
            let material =
                &self.materials[placed.shape.material.unwrap_or(self.materials.len() - 1)];
            let drawn: Vec<_> = placed.positions.iter().map(|&point| project(point)).collect();
            faces.extend(placed.shape.triangles.iter().filter_map(|&corners| {
                let [a, b, c] = corners.map(|corner| drawn[corner as usize]);
                let outline = Outline::new([a.xy(), b.xy(), c.xy()])?;
                let is_back = outline.is_anticlockwise() == placed.is_mirrored;
                let (nearness, weights) = (vec3(a.z, b.z, c.z), vec3(a.w, b.w, c.w));
                let face = Face { placed, material, corners, outline, nearness, weights, is_back };
                (!(culls && is_back) || material.is_double_sided).then_some(face)
            }));
        }
        faces
    }

    fn pixel(&self, band: &Band, pixel: IVec2, faces: &[Face], samples: &Samples) -> Ink {
        let (across, first) = (band.across, pixel * band.across);
        let each = ((across * across) as f32).recip();
        let rows = (first.y..first.y + across).map(|y| (y, band.number(first.with_y(y))));
        let has_veil =
            |(_, start): (i32, usize)| !samples.veils_of(start..start + across as usize).is_empty();
        if !samples.veils.is_empty() && rows.clone().any(has_veil) {
            let all = rows.flat_map(|(y, start)| {
                (first.x..)
                    .zip(start..start + across as usize)
                    .map(move |(x, number)| (ivec2(x, y), number))
            });
            return all.fold(Ink::default(), |ink, (sample, number)| {
                let shade = |face| self.shade(faces, face, band.place(sample));
                let over = |under, veil: Ink| veil.plus(under, 1.0 - veil.color.w);
                let veils = samples.veils_of(number..number + 1).iter().map(|veil| shade(veil.2));
                ink.plus(veils.fold(shade(samples.faces[number]), over), each)
            });
        }

        // Each face that shows, with the sum of its samples' places in the pixel and their number, doubled.
        let (mut found, mut count) = ([(NOTHING, IVec3::ZERO); (ACROSS * ACROSS) as usize], 0);
        for (y, start) in (0..).zip(rows.map(|(_, start)| start)) {
            let mut x = 0;
            for run in samples.faces[start..start + across as usize].chunk_by(|a, b| a == b) {
                let length = run.len() as i32;
                if run[0] != NOTHING {
                    let at =
                        found[..count].iter().position(|known| known.0 == run[0]).unwrap_or(count);
                    found[at] =
                        (run[0], found[at].1 + ivec3(2 * x + length, 2 * y + 1, 2) * length);
                    count = count.max(at + 1);
                }
                x += length;
            }
        }
        found[..count].iter().fold(Ink::default(), |ink, &(face, sums)| {
            let middle = sums.xy().as_vec2() / (sums.z * across) as f32;
            let place = (band.corner + pixel).as_vec2() + middle;
            ink.plus(self.shade(faces, face, place), sums.z as f32 / 2.0 * each)
        })
    }

    fn shade(&self, faces: &[Face], number: u32, place: Vec2) -> Ink {
        let Some(face) = faces.get(number as usize) else {
            let alpha = if number == SHADED { SHADOW } else { 0.0 };
            return Ink { color: Vec4::W * alpha, ..Ink::default() };
        };
        let (material, spot) = (face.material, face.spot(place));
        let (base, normal) = (material.base(&spot), material.normal(&spot));
        let color = match self.bake.unlit {
            true => base.xyz(),
            false => material.lit(&spot, base.xyz(), normal, &self.lens),
        };
        let alpha = match material.is_blended {
            true if self.bake.is_smooth() => base.w.clamp(0.0, 1.0),
            // Hard edges keep glass, but not the faint rim of a leaf.
            true => base.w.min(1.0) * f32::from(base.w > 0.05),
            false => 1.0,
        };
        let distance = self.lens.axes.z_axis.dot(spot.position());
        let color = color.max(Vec3::ZERO).min(Vec3::ONE).extend(1.0);
        Ink::default().plus(Ink { color, surface: normal.extend(distance), covered: 1.0 }, alpha)
    }

    /// A pixel of the colour sheet, the normal sheet or the depth sheet.
    fn encode(&self, Ink { color, surface, covered }: Ink, layer: usize) -> [u8; 4] {
        match layer {
            0 if color.w > 0.0 => to_srgb((color / color.w).with_w(color.w)),
            1 if covered > 0.0 => {
                let normal = self.lens.axes.transpose() * surface.xyz();
                to_bytes((normal.normalize_or(Vec3::Z) * 0.5 + 0.5).extend(covered))
            }
            2 if covered > 0.0 => {
                let range = (self.cell.max.z - self.cell.min.z).max(f32::MIN_POSITIVE);
                to_bytes(
                    Vec3::splat((surface.w / covered - self.cell.min.z) / range).extend(covered),
                )
            }
            _ => [0; 4],
        }
    }
}

impl Samples {
    fn fill(&mut self, band: &Band, faces: &[Face], shadows: &[Face]) {
        let Self { faces: nearest, nearness, veils } = self;
        nearest.clear();
        nearest.resize(band.samples(), NOTHING);
        nearness.clear();
        nearness.resize(band.samples(), f32::NEG_INFINITY);
        veils.clear();
        for face in shadows {
            let cutoff = face.material.cutoff.or(face.material.is_blended.then_some(0.5));
            face.outline.cover(band, Vec3::ZERO, |span| {
                for (step, sample) in (0..).zip(&mut nearest[span.numbers]) {
                    if *sample == NOTHING
                        && face.is_solid(band, span.first + IVec2::X * step, cutoff)
                    {
                        *sample = SHADED;
                    }
                }
            });
        }
        for (number, face) in (0..).zip(faces) {
            let Material { is_blended, cutoff, .. } = *face.material;
            face.outline.cover(band, face.nearness, |span| {
                let samples = nearest[span.numbers.clone()]
                    .iter_mut()
                    .zip(&mut nearness[span.numbers.clone()]);
                for (step, (old, old_near)) in (0..).zip(samples) {
                    let near = span.value(step);
                    if near < *old_near {
                    } else if is_blended {
                        veils.push((span.numbers.start + step as usize, near, number));
                    } else if face.is_solid(band, span.first + IVec2::X * step, cutoff) {
                        (*old, *old_near) = (number, near);
                    }
                }
            });
        }
        veils.retain(|&(sample, near, _)| near >= nearness[sample]);
        veils.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    }

    fn veils_of(&self, numbers: Range<usize>) -> &[(usize, f32, u32)] {
        let [start, end] =
            [numbers.start, numbers.end].map(|at| self.veils.partition_point(|veil| veil.0 < at));
        &self.veils[start..end]
    }
}
