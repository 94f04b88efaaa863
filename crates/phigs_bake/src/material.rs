//! glTF's metallic-roughness material, under one sun and an even sky.

use gltf::material::AlphaMode;
use phigs_view::glam::*;

use crate::{
    Model,
    lens::Lens,
    model::Placed,
    raster::map3,
    texture::{Kind, Pyramid, Sampling},
};

/// How bright a matt white surface is in the shade, and what the sun adds when it shines straight on it.
const SKY: f32 = 0.3;
const SUN: f32 = 0.8;

struct Map<'a> {
    pyramid: Pyramid<'a>,
    sampling: Sampling,
    /// Which of the mesh's two sets of UVs it takes.
    set: usize,
}

#[derive(Default)]
pub(crate) struct Material<'a> {
    color: Vec4,
    metallic: f32,
    roughness: f32,
    emissive: Vec3,
    color_map: Option<Map<'a>>,
    metal_map: Option<Map<'a>>,
    emissive_map: Option<Map<'a>>,
    occlusion_map: Option<Map<'a>>,
    normal_map: Option<Map<'a>>,
    /// As in Bevy, that of the base colour holds for every map.
    uv_transform: Affine2,
    is_unlit: bool,
    pub is_double_sided: bool,
    pub is_blended: bool,
    /// The least alpha that is drawn, if it is a mask.
    pub cutoff: Option<f32>,
}

/// The model's materials, and last the one for a mesh that has none. `is_smooth` averages the texels
/// that fall in one pixel.
pub(crate) fn of(model: &Model, is_smooth: bool) -> Vec<Material<'_>> {
    let map = |texture: gltf::Texture, set: u32, kind: Kind| {
        let pyramid = model.textures[texture.source().index()].pyramid(kind, is_smooth);
        Map { pyramid, sampling: Sampling::new(&texture.sampler()), set: usize::from(set == 1) }
    };
    let read = |material: gltf::Material| {
        let (pbr, mode) = (material.pbr_metallic_roughness(), material.alpha_mode());
        let moved = pbr.base_color_texture().and_then(|info| info.texture_transform());
        let normal_map =
            material.normal_texture().map(|m| map(m.texture(), m.tex_coord(), Kind::Data));
        let occlusion_map =
            material.occlusion_texture().map(|m| map(m.texture(), m.tex_coord(), Kind::Data));
        let plain = |info: Option<gltf::texture::Info>, kind| {
            info.map(|info| map(info.texture(), info.tex_coord(), kind))
        };
        let colors = if mode == AlphaMode::Opaque { Kind::Color } else { Kind::Cutout };
        Material {
            color: pbr.base_color_factor().into(),
            metallic: pbr.metallic_factor(),
            roughness: pbr.roughness_factor(),
            emissive: Vec3::from(material.emissive_factor())
                * material.emissive_strength().unwrap_or(1.0),
            color_map: plain(pbr.base_color_texture(), colors),
            metal_map: plain(pbr.metallic_roughness_texture(), Kind::Data),
            emissive_map: plain(material.emissive_texture(), Kind::Color),
            occlusion_map,
            normal_map,
            uv_transform: moved.map_or(Affine2::IDENTITY, |by| {
                Affine2::from_scale_angle_translation(
                    by.scale().into(),
                    -by.rotation(),
                    by.offset().into(),
                )
            }),
            is_unlit: material.unlit(),
            is_double_sided: material.double_sided(),
            is_blended: mode == AlphaMode::Blend,
            cutoff: (mode == AlphaMode::Mask).then(|| material.alpha_cutoff().unwrap_or(0.5)),
        }
    };
    let matt = Material { color: Vec4::ONE, roughness: 1.0, ..Material::default() };
    model.document.materials().map(read).chain([matt]).collect()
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

impl Material<'_> {
    #[inline(always)]
    fn uvs(&self, map: &Map, spot: &Spot) -> Option<[Vec2; 3]> {
        let uvs = spot.at_corners(&spot.placed.shape.uvs[map.set])?;
        Some(map3(uvs, |uv| self.uv_transform.transform_point2(uv)))
    }

    fn read(&self, map: &Map, spot: &Spot) -> Option<Vec4> {
        let [a, b, c] = self.uvs(map, spot)?;
        let uv = a * spot.shares.x + b * spot.shares.y + c * spot.shares.z;
        let area = (b - a).perp_dot(c - a).abs() / spot.twice_area;
        uv.is_finite().then(|| map.pyramid.sample(uv, area, &map.sampling))
    }

    /// The surface's own colour and alpha.
    #[inline(always)]
    pub fn base(&self, spot: &Spot) -> Vec4 {
        let tint = spot.at_corners(&spot.placed.shape.colors).map_or(Vec4::ONE, |[a, b, c]| {
            a * spot.shares.x + b * spot.shares.y + c * spot.shares.z
        });
        let texel = self.color_map.as_ref().and_then(|map| self.read(map, spot));
        self.color * tint * texel.unwrap_or(Vec4::ONE)
    }

    /// The least alpha that casts a shadow, if some parts cast none.
    pub fn shadow_cutoff(&self) -> Option<f32> {
        self.cutoff.or(self.is_blended.then_some(0.5))
    }

    /// The normal of the side that is seen, from [`Spot::normal`] and the normal map.
    #[inline(always)]
    pub fn bumped(&self, spot: &Spot, normal: Vec3) -> Vec3 {
        let bumped = self.normal_map.as_ref().and_then(|map| {
            let bump = self.read(map, spot)?;
            let [a, b, c] = spot.at_corners(&spot.placed.positions)?;
            let [p, q, r] = self.uvs(map, spot)?;
            let (q, r, bump) = (q - p, r - p, bump.xyz() * 2.0 - 1.0);
            // The ways in which u grows and v falls.
            let [right, up] = [(b - a) * r.y - (c - a) * q.y, (b - a) * r.x - (c - a) * q.x]
                .map(|way| (way * q.perp_dot(r).signum()).reject_from(normal).normalize_or_zero());
            (Mat3::from_cols(right, up, normal) * bump).try_normalize()
        });
        spot.facing(bumped.unwrap_or(normal))
    }

    /// Lambert's law, and a highlight from the GGX distribution. `sunlight` gives the share of the sun
    /// that is not shadowed.
    #[inline(always)]
    pub fn lit(
        &self,
        spot: &Spot,
        base: Vec3,
        normal: Vec3,
        lens: &Lens,
        sunlight: impl Fn() -> f32,
        in_bands: Option<impl Fn(f32) -> f32>,
    ) -> Vec3 {
        if self.is_unlit {
            return base;
        }
        let read = |map: &Option<Map>| {
            map.as_ref().and_then(|map| self.read(map, spot)).unwrap_or(Vec4::ONE)
        };
        let shade = base * SKY * read(&self.occlusion_map).x
            + self.emissive * read(&self.emissive_map).xyz();
        let facing = normal.dot(lens.sun);
        let sunlight = if facing > 0.0 { sunlight() } else { 0.0 };
        if sunlight == 0.0 {
            return shade;
        }
        if let Some(in_bands) = in_bands {
            return shade + base * SUN * in_bands(facing * sunlight);
        }
        let metal = read(&self.metal_map);
        let metallic = (self.metallic * metal.z).clamp(0.0, 1.0);
        let spread = (self.roughness * metal.y).clamp(0.089, 1.0).powi(2);
        let (matt, sheen) = (base * (1.0 - metallic), Vec3::splat(0.04).lerp(base, metallic));

        let (seen, halfway) = (normal.dot(lens.axes.z_axis).max(1e-4), normal.dot(lens.halfway));
        let facets = (spread / (halfway * halfway * (spread * spread - 1.0) + 1.0)).powi(2);
        let unmasked = 0.5 / (2.0 * facing * seen).lerp(facing + seen, spread);
        shade + (matt + sheen * facets * unmasked) * (facing * SUN * sunlight)
    }
}
