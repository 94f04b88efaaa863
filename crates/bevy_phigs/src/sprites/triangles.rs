//! A sprite as triangles, for a drawing.

use bevy::{math::DVec4, prelude::*};
use phigs_drawing::Part;

use super::{
    WorldSprite,
    render::{
        drawn::{DrawnSprite, DrawnSprites},
        meshes::Vertices,
    },
    sheet::frame::color_at,
};
use crate::camera::view::PhigsView;

impl DrawnSprites<'_, '_> {
    /// The triangles of a sprite's opaque texels, as offsets from its anchor.
    pub(crate) fn outline(&self, entity: Entity, view: &PhigsView) -> Option<Part> {
        let Some((sprite, frame, image, pose)) = self.mesh(entity) else {
            let drawn = self.get(entity, view)?;
            let texel = |place| drawn.texel(place);
            return Some(part(drawn.sprite, drawn.size(), texel, |run| drawn.triangles(run)));
        };
        let (axes, toward) = (pose.affine().matrix3, view.toward_viewer(pose.translation()));
        let shape = sprite.shape.as_ref()?;
        let triangles = |run| {
            let Vertices { positions, normals, indices, .. } =
                Vertices::of_shape(shape, sprite, &frame, &corners(run), 0.0).unwrap_or_default();
            let seen = indices.as_chunks::<3>().0.iter();
            let seen = seen.filter(|it| (axes * normals[it[0] as usize]).dot(toward) > 0.0);
            seen.map(|triangle| triangle.map(|i| axes * positions[i as usize])).collect()
        };
        let texel = |place| color_at(image, frame.texel_at(place, sprite.flip_y));
        Some(part(sprite, frame.size(), texel, triangles))
    }
}

impl DrawnSprite<'_> {
    /// The triangles of a run of texels. A sprite stands upright above its pivot, and lies on the ground
    /// below it.
    fn triangles(&self, run: Rect) -> Vec<[Vec3; 3]> {
        let fold = (self.frame.pivot.y * self.size().y).clamp(run.min.y, run.max.y);
        let fold = if (fold - fold.round()).abs() < 1e-3 { fold.round() } else { fold };
        let halves =
            [Rect { max: run.max.with_y(fold), ..run }, Rect { min: run.min.with_y(fold), ..run }];
        let quads = halves.into_iter().filter(|half| !half.is_empty()).map(corners);
        let quads = quads.map(|quad| quad.map(|corner| self.offset_of(corner)));
        quads.flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]).collect()
    }
}

fn corners(Rect { min, max }: Rect) -> [Vec2; 4] {
    [min, vec2(max.x, min.y), max, vec2(min.x, max.y)]
}

/// A part with the `triangles` of each run of opaque texels in a frame, and with their mean colour.
fn part(
    sprite: &WorldSprite,
    size: Vec2,
    texel: impl Fn(Vec2) -> LinearRgba,
    triangles: impl Fn(Rect) -> Vec<[Vec3; 3]>,
) -> Part {
    let tint = sprite.color.to_linear().to_vec4();
    let (mut positions, mut sum) = (Vec::new(), DVec4::ZERO);
    for y in (0..size.y as u32).map(|y| y as f32) {
        let colors = (0..size.x as u32).map(|x| texel(vec2(x as f32, y)).to_vec4() * tint);
        let colors: Vec<_> = colors.collect();
        let mut x = 0.0;
        for run in colors.chunk_by(|a, b| (a.w >= 0.5) == (b.w >= 0.5)) {
            let area = Rect::new(x, y, x + run.len() as f32, y + 1.0);
            x = area.max.x;
            if run[0].w >= 0.5 {
                sum += run.iter().map(|color| color.with_w(1.0)).sum::<Vec4>().as_dvec4();
                positions.extend(triangles(area).into_iter().flatten());
            }
        }
    }
    let indices: Vec<_> =
        (0..positions.len() as u32).step_by(3).map(|i| [i, i + 1, i + 2]).collect();
    let color = Srgba::from(LinearRgba::from_vec4((sum / sum.w.max(1.0)).as_vec4()));
    Part::triangles(positions, indices).with_creases(false).with_color(color.to_u8_array_no_alpha())
}
