//! Drawing one frame.
//!
//! Each sample first gets its nearest solid face. A pixel then has each of its faces shaded once. Only
//! covered samples count towards its colour, so an edge has no fringe.

use phigs_view::glam::*;

use super::{
    face::{Face, for_each_face},
    frame::Frame,
    outlines::{self, Depth},
    samples::{ACROSS, Faces, SHADED, Samples},
    shadow_map::ShadowMap,
};
use crate::{
    Bake,
    model::{
        Placed,
        material::Material,
        texture::{to_bytes, to_srgb},
    },
    plan::{extent::Extent, lens::Lens},
    raster::{Band, floor},
};

/// The most samples that are held at once.
const BAND: i32 = 1 << 20;
/// How opaque the shadow is. A sprite that is cut out at one half loses it.
const SHADOW: f32 = 0.4;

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

/// These are kept from one frame to the next, for their memory.
#[derive(Default)]
pub(crate) struct Buffers {
    samples: Samples,
    shadow_map: ShadowMap,
}

pub(crate) struct Painter<'a> {
    pub bake: &'a Bake,
    pub materials: &'a [Material],
    pub shapes: &'a [Placed<'a>],
    /// These hide and shadow `shapes`, and are not drawn.
    pub masks: &'a [&'a Placed<'a>],
    pub lens: Lens,
    /// The room that all frames share.
    pub cell: Extent,
}

impl<'a> Painter<'a> {
    /// `extent` is that of this frame.
    pub fn paint(&self, extent: Extent, buffers: &mut Buffers) -> Frame {
        let (bake, faces, (corner, size)) = (self.bake, self.faces(), extent.pixels());
        if self.has_self_shadows() {
            buffers.shadow_map.draw(self.shapes, self.masks, self.materials, &self.lens);
        }
        let across = if bake.is_smooth() { ACROSS } else { 1 };
        let rows = (BAND / (size.x * across * across)).max(1);
        let pixels = || Vec::with_capacity(size.element_product() as usize);
        let mut layers = [true, bake.normals, bake.depth].map(|is_on| is_on.then(pixels));
        let mut depths = Vec::new();
        for top in (0..size.y).step_by(rows as usize) {
            let size = size.with_y(rows.min(size.y - top));
            let band = Band { corner: corner + IVec2::Y * top, size, across };
            buffers.samples.fill(&band, &faces);
            for pixel in (0..size.y).flat_map(|y| (0..size.x).map(move |x| ivec2(x, y))) {
                let ink = self.pixel(&band, pixel, &faces.drawn, buffers);
                if bake.outlines.is_some() {
                    let (nearness, shows) = buffers.samples.nearest(band.number(pixel));
                    depths.push(Depth { distance: -nearness * self.lens.pixels_per_unit, shows });
                }
                for (number, layer) in layers.iter_mut().enumerate() {
                    if let Some(layer) = layer {
                        layer.push(self.encode(ink, number));
                    }
                }
            }
        }
        let mut layers: Vec<_> = layers.into_iter().flatten().collect();
        if let Some(lines) = &bake.outlines {
            outlines::draw(lines, size, &depths, &mut layers[0]);
        }
        if let Some(palette) = &bake.palette {
            for [color @ .., _] in layers[0].iter_mut().filter(|pixel| pixel[3] > 0) {
                *color = palette.nearest(*color);
            }
        }
        Frame::trimmed(corner, size, layers, self.cell.pixels())
    }

    fn has_self_shadows(&self) -> bool {
        self.bake.self_shadows && !self.bake.unlit
    }

    fn faces(&self) -> Faces<'a> {
        let (lens, mut faces) = (&self.lens, Faces::default());
        for (shapes, seen, shadows) in [
            (&Vec::from_iter(self.shapes)[..], &mut faces.drawn, &mut faces.shadows),
            (self.masks, &mut faces.masks, &mut faces.mask_shadows),
        ] {
            seen.reserve(shapes.iter().map(|placed| placed.shape.triangles.len()).sum());
            for_each_face(
                shapes.iter().copied(),
                self.materials,
                |point| lens.project(point),
                true,
                |face| seen.push(face),
            );
            if self.bake.shadow {
                let on_ground = |point| lens.project(lens.shadow(point)).with_w(1.0);
                for_each_face(shapes.iter().copied(), self.materials, on_ground, false, |face| {
                    shadows.push(face)
                });
            }
        }
        faces
    }

    fn pixel(&self, band: &Band, pixel: IVec2, faces: &[Face], buffers: &Buffers) -> Ink {
        let Buffers { samples, shadow_map } = buffers;
        let (across, first) = (band.across, pixel * band.across);
        let each = ((across * across) as f32).recip();
        let rows = (first.y..first.y + across).map(|y| (y, band.number(first.with_y(y))));
        let has_blended = |(_, start): (i32, usize)| {
            !samples.blended_at(start..start + across as usize).is_empty()
        };
        if !samples.blended.is_empty() && rows.clone().any(has_blended) {
            let all = rows.flat_map(|(y, start)| {
                (first.x..)
                    .zip(start..start + across as usize)
                    .map(move |(x, number)| (ivec2(x, y), number))
            });
            return all.fold(Ink::default(), |ink, (sample, number)| {
                let shade = |face, is_solid| {
                    self.shade(faces, face, band.place(sample), is_solid, shadow_map)
                };
                let over = |under, top: Ink| top.plus(under, 1.0 - top.color.w);
                let blended =
                    samples.blended_at(number..number + 1).iter().map(|one| shade(one.face, false));
                ink.plus(blended.fold(shade(samples.faces[number], true), over), each)
            });
        }

        let mut ink = Ink::default();
        samples.for_each_face(band, pixel, |face, middle, share| {
            let place = (band.corner + pixel).as_vec2() + middle;
            ink = ink.plus(self.shade(faces, face, place, true, shadow_map), share);
        });
        ink
    }

    fn shade(
        &self,
        faces: &[Face],
        number: u32,
        place: Vec2,
        is_solid: bool,
        shadow_map: &ShadowMap,
    ) -> Ink {
        let Some(face) = faces.get(number as usize) else {
            let alpha = if number == SHADED { SHADOW } else { 0.0 };
            return Ink { color: Vec4::W * alpha, ..Ink::default() };
        };
        let (material, spot) = (face.material, face.spot(place));
        let (base, position, surface) = (material.base(&spot), spot.position(), spot.normal());
        let normal = material.bumped(&spot, surface);
        let sunlight = || match self.has_self_shadows() {
            true if self.bake.is_smooth() => shadow_map.light(position, spot.facing(surface)),
            true => f32::from(shadow_map.light(position, spot.facing(surface)) >= 0.5),
            false => 1.0,
        };
        let in_bands = self.bake.bands.map(|bands| move |light| bands.round(light, floor(place)));
        let color = match self.bake.unlit {
            true => material.own_color(&spot, base.xyz()),
            false => {
                let directions = [self.lens.sun, self.lens.axes.z_axis, self.lens.halfway];
                material.lit(&spot, base.xyz(), normal, directions, sunlight, in_bands)
            }
        };
        let alpha = if is_solid { 1.0 } else { base.w.clamp(0.0, 1.0) };
        let distance = self.lens.axes.z_axis.dot(position);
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
                let grey = (surface.w / covered - self.cell.min.z) / range;
                let [red, green, blue, alpha] = to_bytes(Vec3::splat(grey).extend(covered));
                // Where a step of grey is longer than a pixel, blue may differ from it by one. The mean of
                // the three colours is then the depth to a third of a step.
                let is_coarse = range * self.lens.pixels_per_unit > 255.0;
                let thirds = (3.0 * (255.0 * grey - f32::from(red))).round().clamp(-1.0, 1.0);
                [
                    red,
                    green,
                    blue.saturating_add_signed(if is_coarse { thirds as i8 } else { 0 }),
                    alpha,
                ]
            }
            _ => [0; 4],
        }
    }
}
