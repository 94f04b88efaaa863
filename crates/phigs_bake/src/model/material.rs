//! glTF's metallic-roughness material, under one sun and an even sky.

use std::sync::Arc;

use phigs_view::glam::*;

use super::{
    EncodedImage, Placed,
    texture::{Kind, Sampling, Texture, coverage::Coverage},
};
use crate::raster::map3;

/// How bright a matt white surface is in the shade, and what the sun adds when it shines straight on it.
const SKY: f32 = 0.3;
const SUN: f32 = 0.8;
/// The share of light that a surface which is not a metal reflects.
const DIELECTRIC: f32 = 0.04;
/// A blended surface with this much alpha counts as opaque. Compressed textures often fall just short of 1.
pub(crate) const OPAQUE: f32 = 0.98;

#[derive(Clone)]
pub(crate) struct Map {
    pub image: Arc<EncodedImage>,
    /// It is `None` until the image has been decoded.
    pub texture: Option<Arc<Texture>>,
    pub kind: Kind,
    pub sampling: Sampling,
    /// Which of the mesh's sets of UVs it takes.
    pub set: usize,
    pub transform: Affine2,
}

#[derive(Clone, Default)]
pub(crate) struct Material {
    pub color: Vec4,
    pub metallic: f32,
    pub roughness: f32,
    /// The specular colour and the glossiness, if it has those in place of metal and roughness.
    pub specular: Option<Vec4>,
    pub emissive: Vec3,
    pub normal_scale: f32,
    pub occlusion_strength: f32,
    pub color_map: Option<Map>,
    pub metal_map: Option<Map>,
    pub specular_map: Option<Map>,
    pub emissive_map: Option<Map>,
    pub occlusion_map: Option<Map>,
    pub normal_map: Option<Map>,
    pub is_unlit: bool,
    pub is_double_sided: bool,
    pub is_blended: bool,
    /// The least alpha that is drawn, if it is a mask.
    pub cutoff: Option<f32>,
    /// Whether the texels that fall in one pixel are averaged.
    pub is_smooth: bool,
    /// How much of each part of the colour map reaches [`shadow_cutoff`](Self::shadow_cutoff).
    pub coverage: Option<Arc<Coverage>>,
}

/// A point on a triangle.
pub(crate) struct Spot<'a> {
    pub placed: &'a Placed<'a>,
    pub corners: [u32; 3],
    /// Each corner's share in it.
    pub shares: Vec3,
    /// The triangle's, in pixels.
    pub twice_area: f32,
    pub is_back: bool,
}

impl Spot<'_> {
    #[inline(always)]
    fn at_corners<T: Copy>(&self, values: &[T]) -> Option<[T; 3]> {
        (!values.is_empty()).then(|| map3(self.corners, |corner| values[corner as usize]))
    }

    #[inline(always)]
    pub fn position(&self) -> Vec3 {
        self.mean(&self.placed.positions).unwrap_or_default()
    }

    /// The normal of the mesh's front, before any normal map.
    #[inline(always)]
    pub fn normal(&self) -> Vec3 {
        self.mean(&self.placed.normals).and_then(Vec3::try_normalize).unwrap_or_else(|| {
            let [a, b, c] = self.at_corners(&self.placed.positions).unwrap_or_default();
            let sign = if self.placed.is_mirrored { -1.0 } else { 1.0 };
            (b - a).cross(c - a).normalize_or_zero() * sign
        })
    }

    /// The tangent and the bitangent that the mesh gives, if it gives any.
    fn tangents(&self, normal: Vec3) -> Option<[Vec3; 2]> {
        let [a, b, c] = self.at_corners(&self.placed.tangents)?;
        let tangent =
            (Mat3::from_cols(a.xyz(), b.xyz(), c.xyz()) * self.shares).reject_from(normal);
        tangent.try_normalize().map(|tangent| [tangent, normal.cross(tangent) * a.w.signum()])
    }

    /// Turns a normal of the front round if the back is seen.
    pub fn facing(&self, normal: Vec3) -> Vec3 {
        if self.is_back { -normal } else { normal }
    }

    #[inline(always)]
    fn mean(&self, values: &[Vec3]) -> Option<Vec3> {
        self.at_corners(values).map(|[a, b, c]| {
            (Mat3A::from_cols(a.into(), b.into(), c.into()) * Vec3A::from(self.shares)).into()
        })
    }
}

impl Map {
    #[inline(always)]
    fn uvs(&self, spot: &Spot) -> Option<[Vec2; 3]> {
        let uvs = spot.at_corners(spot.placed.shape.uvs.get(self.set)?)?;
        Some(map3(uvs, |uv| self.transform.transform_point2(uv)))
    }

    /// A spot's place in the texture, and how much of the whole texture one pixel covers there.
    #[inline(always)]
    fn place(&self, spot: &Spot) -> Option<(Vec2, f32)> {
        let [a, b, c] = self.uvs(spot)?;
        let uv = a * spot.shares.x + b * spot.shares.y + c * spot.shares.z;
        uv.is_finite().then(|| (uv, (b - a).perp_dot(c - a).abs() / spot.twice_area))
    }
}

impl Material {
    pub fn maps(&mut self) -> [&mut Option<Map>; 6] {
        let Self {
            color_map,
            metal_map,
            specular_map,
            emissive_map,
            occlusion_map,
            normal_map,
            ..
        } = self;
        [color_map, metal_map, specular_map, emissive_map, occlusion_map, normal_map]
    }

    /// Takes off the maps that only light needs, and the normal map, unless they are wanted.
    pub fn keep_maps(&mut self, for_light: bool, for_normals: bool) {
        if !for_light {
            (self.metal_map, self.occlusion_map) = (None, None);
        }
        self.normal_map.take_if(|_| !for_light && !for_normals);
    }

    /// Measures the coverage of its colour map, which must have been decoded.
    pub fn measure_coverage(&mut self) {
        let texture = self.color_map.as_ref().and_then(|map| map.texture.as_ref());
        let least = self.shadow_cutoff().map(|cutoff| cutoff / self.color.w);
        self.coverage = texture.zip(least).map(|(texture, least)| texture.coverage(least));
    }

    #[inline(always)]
    fn read(&self, map: &Option<Map>, spot: &Spot) -> Option<Vec4> {
        self.sample(map.as_ref()?, spot, self.is_smooth)
    }

    fn sample(&self, map: &Map, spot: &Spot, is_smooth: bool) -> Option<Vec4> {
        let (uv, area) = map.place(spot)?;
        Some(map.texture.as_ref()?.pyramid(map.kind, is_smooth).sample(uv, area, &map.sampling))
    }

    #[inline(always)]
    fn tint(&self, spot: &Spot) -> Vec4 {
        let of_vertices =
            spot.at_corners(&spot.placed.shape.colors).map_or(Vec4::ONE, |[a, b, c]| {
                a * spot.shares.x + b * spot.shares.y + c * spot.shares.z
            });
        self.color * of_vertices
    }

    /// The surface's base colour and alpha.
    #[inline(always)]
    pub fn base(&self, spot: &Spot) -> Vec4 {
        let base = self.tint(spot) * self.read(&self.color_map, spot).unwrap_or(Vec4::ONE);
        match self.specular_at(spot) {
            Some(specular) => to_metal(base.xyz(), specular.xyz()).0.extend(base.w),
            None => base,
        }
    }

    #[inline(always)]
    fn specular_at(&self, spot: &Spot) -> Option<Vec4> {
        Some(self.specular? * self.read(&self.specular_map, spot).unwrap_or(Vec4::ONE))
    }

    /// The colour that it has with no light: its base colour, or its glow where that is brighter.
    pub fn own_color(&self, spot: &Spot, base: Vec3) -> Vec3 {
        if self.is_unlit { base } else { base.max(self.glow(spot)) }
    }

    #[inline(always)]
    fn glow(&self, spot: &Spot) -> Vec3 {
        self.emissive * self.read(&self.emissive_map, spot).unwrap_or(Vec4::ONE).xyz()
    }

    /// The least alpha that casts a shadow, if some parts cast none.
    pub fn shadow_cutoff(&self) -> Option<f32> {
        self.cutoff.or(self.is_blended.then_some(0.5))
    }

    /// Whether its alpha reaches `cutoff`, which is [`shadow_cutoff`](Self::shadow_cutoff), at one of so many
    /// `samples` of a pixel. Where a sample has many texels, the share of them that do is compared with `dither`.
    /// Their mean alpha would lose a thin fence or grass altogether.
    pub fn passes(&self, cutoff: f32, spot: &Spot, samples: f32, dither: f32) -> bool {
        let (alpha, Some(map)) = (self.tint(spot).w, &self.color_map) else {
            return self.tint(spot).w >= cutoff;
        };
        let coverage = self.coverage.as_ref().zip(map.place(spot));
        match coverage
            .and_then(|(coverage, (uv, area))| coverage.sample(uv, area / samples, &map.sampling))
        {
            Some(share) => alpha >= cutoff && share > dither,
            None => alpha * self.sample(map, spot, false).map_or(1.0, |texel| texel.w) >= cutoff,
        }
    }

    /// The normal of the side that is seen, from [`Spot::normal`] and the normal map.
    #[inline(always)]
    pub fn bumped(&self, spot: &Spot, normal: Vec3) -> Vec3 {
        let bumped = self.normal_map.as_ref().and_then(|map| {
            let bump = self.sample(map, spot, self.is_smooth)?.xyz() * 2.0 - 1.0;
            let [right, up] = spot.tangents(normal).or_else(|| {
                let ([a, b, c], [p, q, r]) =
                    (spot.at_corners(&spot.placed.positions)?, map.uvs(spot)?);
                let (q, r) = (q - p, r - p);
                // The ways in which u grows and v falls.
                let ways = [(b - a) * r.y - (c - a) * q.y, (b - a) * r.x - (c - a) * q.x];
                Some(ways.map(|way| {
                    (way * q.perp_dot(r).signum()).reject_from(normal).normalize_or_zero()
                }))
            })?;
            (Mat3::from_cols(right * self.normal_scale, up * self.normal_scale, normal) * bump)
                .try_normalize()
        });
        spot.facing(bumped.unwrap_or(normal))
    }

    /// Lambert's law, and a highlight from the GGX distribution. The three directions lead to the sun, to the viewer
    /// and half-way between them. `sunlight` gives the share of the sun that is not shadowed.
    #[inline(always)]
    pub fn lit(
        &self,
        spot: &Spot,
        base: Vec3,
        normal: Vec3,
        [sun, viewer, halfway]: [Vec3; 3],
        sunlight: impl Fn() -> f32,
        in_bands: Option<impl Fn(f32) -> f32>,
    ) -> Vec3 {
        if self.is_unlit {
            return base;
        }
        let open = self
            .read(&self.occlusion_map, spot)
            .map_or(1.0, |it| 1.0.lerp(it.x, self.occlusion_strength));
        let shade = base * SKY * open + self.glow(spot);
        let facing = normal.dot(sun);
        let sunlight = if facing > 0.0 { sunlight() } else { 0.0 };
        if sunlight == 0.0 {
            return shade;
        }
        if let Some(in_bands) = in_bands {
            return shade + base * SUN * in_bands(facing * sunlight);
        }
        let (metallic, roughness) = match self.specular_at(spot) {
            Some(specular) => {
                let diffuse =
                    self.tint(spot) * self.read(&self.color_map, spot).unwrap_or(Vec4::ONE);
                (to_metal(diffuse.xyz(), specular.xyz()).1, 1.0 - specular.w)
            }
            None => {
                let metal = self.read(&self.metal_map, spot).unwrap_or(Vec4::ONE);
                ((self.metallic * metal.z).clamp(0.0, 1.0), self.roughness * metal.y)
            }
        };
        let spread = roughness.clamp(0.089, 1.0).powi(2);
        let (matt, sheen) = (base * (1.0 - metallic), Vec3::splat(DIELECTRIC).lerp(base, metallic));

        let (seen, halfway) = (normal.dot(viewer).max(1e-4), normal.dot(halfway));
        let facets = (spread / (halfway * halfway * (spread * spread - 1.0) + 1.0)).powi(2);
        let unmasked = 0.5 / (2.0 * facing * seen).lerp(facing + seen, spread);
        shade + (matt + sheen * facets * unmasked) * (facing * SUN * sunlight)
    }
}

/// The base colour and the share of metal that reflect as much as these diffuse and specular colours do. The
/// specular colour takes its share of the light from the diffuse one, and what is beyond a dielectric's is metal.
fn to_metal(diffuse: Vec3, specular: Vec3) -> (Vec3, f32) {
    let matt = diffuse * (1.0 - specular.max_element().max(DIELECTRIC)) / (1.0 - DIELECTRIC);
    let metal = ((specular - DIELECTRIC) / (1.0 - DIELECTRIC)).max(Vec3::ZERO);
    let base = matt + metal;
    (base, metal.max_element() / base.max_element().max(f32::MIN_POSITIVE))
}
