//! The mean colour of each triangle, for a drawing whose faces are flat.

use std::{collections::HashMap, ptr, sync::Arc};

use phigs_view::glam::*;

use super::{
    Model, Placed, PosedMesh, TextureCache,
    material::{Material, Spot},
    shape::Shape,
    texture::to_srgb,
};

/// A triangle's colour is the mean of those at the square of this many points.
const ROWS: u8 = 4;

impl Model {
    /// Its [`meshes`](Self::meshes), with the colour of each triangle.
    #[must_use]
    pub fn colored_meshes(&self, moment: Option<(usize, f32)>) -> Vec<PosedMesh> {
        // The shapes that share a texture come together, so that only one texture is in memory at a time.
        let image_of = |shape: &&Shape| {
            self.materials[shape.material].color_map.as_ref().map(|map| Arc::as_ptr(&map.image))
        };
        let mut shapes: Vec<_> = self.instances().map(|(_, shape)| shape).collect();
        shapes.sort_by_key(|shape| (image_of(shape), ptr::from_ref(*shape)));
        shapes.dedup_by_key(|shape| ptr::from_ref(*shape));
        let mut colors = HashMap::new();
        for shapes in shapes.chunk_by(|a, b| image_of(a) == image_of(b)) {
            let used = shapes.iter().map(|shape| shape.material);
            let needs = |material: &mut Material| material.keep_maps(false, false);
            let (materials, _) = self.textured_materials(used, needs, &TextureCache::default());
            for &shape in shapes {
                let placed = shape.placed(Affine3A::IDENTITY, &[], &[], false);
                let color =
                    |&corners: &[u32; 3]| mean_color(&materials[shape.material], &placed, corners);
                colors.insert(
                    ptr::from_ref(shape),
                    Vec::from_iter(shape.triangles.iter().map(color)),
                );
            }
        }
        let colored = |(mesh, (_, shape)): (PosedMesh, (usize, &Shape))| PosedMesh {
            triangle_colors: colors[&ptr::from_ref(shape)].clone(),
            ..mesh
        };
        self.meshes(moment).into_iter().zip(self.instances()).map(colored).collect()
    }
}

fn mean_color(material: &Material, placed: &Placed, corners: [u32; 3]) -> [u8; 3] {
    let rows = if material.color_map.is_some() { ROWS } else { 1 };
    // These are the middles of equal triangles. Those beyond the diagonal of a square are turned back over it.
    let points = (0..rows * rows).map(|at| {
        let cell = u8vec2(at % rows, at / rows).as_vec2();
        let point = (cell + 1.0 / 3.0) / f32::from(rows);
        if point.element_sum() > 1.0 { 1.0 - point } else { point }
    });
    let weighted = points.map(|point| {
        let shares = point.extend(1.0 - point.element_sum());
        let spot = Spot { placed, corners, shares, twice_area: f32::INFINITY, is_back: false };
        let base = material.base(&spot);
        let weight = if material.shadow_cutoff().is_some() { base.w + 1e-4 } else { 1.0 };
        material.own_color(&spot, base.xyz()).min(Vec3::ONE).extend(1.0) * weight
    });
    let sum: Vec4 = weighted.sum();
    let [color @ .., _] = to_srgb(sum / sum.w);
    color
}
