//! A sprite as triangles, for a drawing.

use bevy::{math::DVec4, prelude::*};
use phigs_drawing::Part;

use super::shape::SpriteShape;

impl SpriteShape<'_> {
    /// The triangles of the sprite's opaque texels, as offsets from its anchor.
    pub(crate) fn outline(&self) -> Part {
        let (size, pivot) = (self.frame.area.size(), self.frame.pivot * self.size());
        let tint = self.sprite.color.to_linear().to_vec4();
        let (mut positions, mut sum) = (Vec::new(), DVec4::ZERO);
        for y in (0..size.y).map(|y| y as f32) {
            let colors = (0..size.x).map(|x| self.texel(vec2(x as f32, y)).to_vec4() * tint);
            let colors: Vec<_> = colors.collect();
            let mut x = 0.0;
            for run in colors.chunk_by(|a, b| (a.w >= 0.5) == (b.w >= 0.5)) {
                let (left, right) = (x, x + run.len() as f32);
                x = right;
                if run[0].w < 0.5 {
                    continue;
                }
                sum += run.iter().map(|color| color.with_w(1.0)).sum::<Vec4>().as_dvec4();
                // The sprite stands upright above its pivot, and lies on the ground below it.
                let fold = pivot.y.clamp(y, y + 1.0);
                let fold = if (fold - fold.round()).abs() < 1e-3 { fold.round() } else { fold };
                for [low, high] in [[y, fold], [fold, y + 1.0]].into_iter().filter(|[a, b]| a < b) {
                    let corners = [(left, low), (right, low), (right, high), (left, high)];
                    positions.extend(corners.map(|corner| self.offset_of(corner.into())));
                }
            }
        }
        let firsts = (0..positions.len() as u32).step_by(4);
        let triangles: Vec<_> =
            firsts.flat_map(|i| [[i, i + 1, i + 2], [i, i + 2, i + 3]]).collect();
        let color = Srgba::from(LinearRgba::from_vec4((sum / sum.w.max(1.0)).as_vec4()));
        let part = Part::triangles(positions, triangles).with_creases(false);
        part.with_color(color.to_u8_array_no_alpha())
    }
}
