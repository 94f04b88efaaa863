//! Reading a file's materials, and decoding the textures that a picture needs.

use std::{collections::HashMap, sync::Arc};

use phigs_view::glam::*;
use serde_json::Value;

use super::{
    EncodedImage, Model, TextureCache,
    container::{Json, index, items},
    material::{Map, Material},
    texture::{Kind, Sampling},
};

/// The textures of one model are shrunk until they have at most this many texels together, which is 1 GB.
const MAX_TEXELS: u64 = 1 << 28;

fn float(value: &Value, default: f32) -> f32 {
    value.as_f64().map_or(default, |number| number as f32)
}

fn floats<const N: usize>(list: &Value, default: f32) -> [f32; N] {
    std::array::from_fn(|at| float(&list[at], default))
}

/// The file's materials, and last the one for a mesh that has none. Their textures are not decoded.
pub(super) fn all(json: &Json, images: &[Option<Arc<EncodedImage>>]) -> Vec<Material> {
    let item = |list: &str, number: &Value| json.get(list)?.get(index(number)?);
    let map = |info: &Value, kind: Kind| {
        let (texture, moved) =
            (item("textures", &info["index"])?, &info["extensions"]["KHR_texture_transform"]);
        let transform = Affine2::from_scale_angle_translation(
            floats(&moved["scale"], 1.0).into(),
            -float(&moved["rotation"], 0.0),
            floats(&moved["offset"], 0.0).into(),
        );
        Some(Map {
            image: images.get(index(&texture["source"])?)?.clone()?,
            texture: None,
            kind,
            sampling: Sampling::new(item("samplers", &texture["sampler"]).unwrap_or(&Value::Null)),
            set: index(&moved["texCoord"]).or(index(&info["texCoord"])).unwrap_or(0),
            transform,
        })
    };
    let read = |material: &Value| {
        let (pbr, extensions) = (&material["pbrMetallicRoughness"], &material["extensions"]);
        let (mode, glossy) =
            (material["alphaMode"].as_str(), &extensions["KHR_materials_pbrSpecularGlossiness"]);
        let colors =
            if matches!(mode, Some("MASK" | "BLEND")) { Kind::Cutout } else { Kind::Color };
        let strength =
            float(&extensions["KHR_materials_emissive_strength"]["emissiveStrength"], 1.0);
        let specular = Vec3::from(floats(&glossy["specularFactor"], 1.0));
        Material {
            color: floats(&pbr["baseColorFactor"], 1.0).into(),
            metallic: float(&pbr["metallicFactor"], 1.0),
            roughness: float(&pbr["roughnessFactor"], 1.0),
            specular: glossy
                .is_object()
                .then(|| specular.extend(float(&glossy["glossinessFactor"], 1.0))),
            emissive: Vec3::from(floats(&material["emissiveFactor"], 0.0)) * strength,
            normal_scale: float(&material["normalTexture"]["scale"], 1.0),
            occlusion_strength: float(&material["occlusionTexture"]["strength"], 1.0),
            color_map: map(&pbr["baseColorTexture"], colors),
            metal_map: map(&pbr["metallicRoughnessTexture"], Kind::Data),
            specular_map: map(&glossy["specularGlossinessTexture"], Kind::Color),
            emissive_map: map(&material["emissiveTexture"], Kind::Color),
            occlusion_map: map(&material["occlusionTexture"], Kind::Data),
            normal_map: map(&material["normalTexture"], Kind::Data),
            is_unlit: extensions.get("KHR_materials_unlit").is_some(),
            is_double_sided: material["doubleSided"] == true,
            is_blended: mode == Some("BLEND"),
            cutoff: (mode == Some("MASK")).then(|| float(&material["alphaCutoff"], 0.5)),
            ..Material::default()
        }
    };
    let matt = Material { color: Vec4::ONE, roughness: 1.0, ..Material::default() };
    items(json.get("materials")).map(read).chain([matt]).collect()
}

impl Model {
    /// Its materials, with the textures decoded of those that are `used`, and warnings about them. `needs`
    /// takes the maps that the picture does not need off a material.
    pub(crate) fn textured_materials(
        &self,
        used: impl Iterator<Item = usize>,
        needs: impl Fn(&mut Material),
        cache: &TextureCache,
    ) -> (Vec<Material>, Vec<String>) {
        let mut materials = vec![None; self.materials.len()];
        used.for_each(|at| _ = materials[at].get_or_insert_with(|| self.materials[at].clone()));
        let mut materials: Vec<_> = materials.into_iter().map(Option::unwrap_or_default).collect();
        materials.iter_mut().for_each(needs);

        let maps = materials.iter_mut().flat_map(Material::maps).flatten();
        let sizes: HashMap<_, _> =
            maps.map(|map| (Arc::as_ptr(&map.image), map.image.size)).collect();
        let texels = |side: u32| {
            let shrunk =
                |size: &UVec2| *size * side.min(size.max_element()) / size.max_element().max(1);
            sizes.values().map(|size| shrunk(size).as_u64vec2().element_product()).sum::<u64>()
        };
        let sides = || (0..=14).rev().map(|power| 1 << power);
        let max_side = sides().find(|&side| texels(side) <= MAX_TEXELS).unwrap_or(1);
        let mut warnings = Vec::new();
        if sizes.values().any(|size| size.max_element() > max_side) {
            warnings
                .push(format!("its textures are read at {max_side} pixels across, to fit 1 GB"));
        }

        let mut decoded = HashMap::new();
        for material in &mut materials {
            let glowed = material.emissive_map.is_some();
            for slot in material.maps() {
                let Some(map) = slot else { continue };
                let decode =
                    || cache.decode(&map.image, max_side).map_err(|it| warnings.push(it)).ok();
                map.texture = decoded.entry(Arc::as_ptr(&map.image)).or_insert_with(decode).clone();
                slot.take_if(|map| map.texture.is_none());
            }
            // Without the texture that says where, it would glow all over.
            if glowed && material.emissive_map.is_none() {
                material.emissive = Vec3::ZERO;
            }
        }
        (materials, warnings)
    }
}
