//! A sprite as triangles, for a drawing. The rules are those of `sprite.wgsl`.

use std::f32::consts::TAU;

use bevy::{math::DVec4, prelude::*};
use phigs_drawing::Part;

use super::{Drawn, WorldSprite};
use crate::PhigsView;

const MAX_RISE: f32 = 8.0;

fn level(direction: Vec3, otherwise: Vec3) -> Vec3 {
    direction.with_y(0.0).try_normalize().unwrap_or(otherwise)
}

/// Takes `way` into a plane, along a projector.
fn slide(way: Vec3, toward: Vec3, normal: Vec3) -> Vec3 {
    let (off, rate) = (way.dot(normal), toward.dot(normal));
    let along = if rate.abs() > 1e-6 { -off / rate } else { MAX_RISE };
    way + toward * if off.abs() < 1e-6 { 0.0 } else { along.clamp(-MAX_RISE, MAX_RISE) }
}

impl WorldSprite {
    /// Which of its directions `view` shows.
    fn direction(&self, pose: &GlobalTransform, view: &PhigsView) -> usize {
        let (anchor, [u, v, n]) = (pose.translation(), view.axes());
        let (toward, facing) = (view.toward_viewer(anchor), level(pose.forward().into(), -Vec3::Z));
        let near = level(toward, Vec3::Z);
        let yaw = |right: Vec3| (-right.z).atan2(right.x);
        let angle = if let Some(baked) = &self.baked {
            yaw(facing.cross(Vec3::Y)) - yaw(u) + baked.yaw
        } else if toward.y.abs() > 0.2 {
            let drawn = facing - toward * facing.dot(n) / toward.dot(n);
            drawn.dot(u).atan2(-drawn.dot(v))
        } else {
            facing.dot(Vec3::Y.cross(near)).atan2(facing.dot(near))
        };
        let count = self.offsets().count();
        ((angle / TAU + 2.0) * count as f32 + 0.505) as usize % count
    }

    /// What is left of it when its clear texels are cut out. `None` if it has not loaded.
    pub(crate) fn outline(
        &self,
        drawn: &Drawn,
        pose: &GlobalTransform,
        view: &PhigsView,
        images: &Assets<Image>,
    ) -> Option<Part> {
        let offset = self.offsets().nth(self.direction(pose, view))?;
        let (image, frames) = (images.get(&self.image)?, drawn.frames()?);
        let Some(frame) = frames.get(self.frame.saturating_add(offset)) else {
            return Some(Part::polyline([]));
        };
        let size = frame.area.size();
        let (anchor, [u, v, _]) = (pose.translation(), view.axes());
        let axes = pose.affine().matrix3;
        let mirror = if self.flip_x != (axes.determinant() < 0.0) { -1.0 } else { 1.0 };
        let texel =
            vec2(axes.x_axis.length() * mirror, axes.y_axis.length()) / self.pixels_per_unit;
        let pivot = frame.pivot * size.as_vec2();

        // It stands above its pivot, and lies on the ground below that.
        let toward = view.toward_viewer(anchor);
        let across = slide(u, toward, Vec3::Y);
        let mut rise = slide(v, toward, level(across.cross(Vec3::Y), Vec3::ZERO));
        if toward.y > 0.1 && rise.y < 0.0 {
            rise = v + toward * MAX_RISE;
        }
        let fall = if toward.y > 0.1 { slide(v, toward, Vec3::Y) } else { rise };
        let foot = toward * (0.5 / self.pixels_per_unit).min(0.02);
        let place = |at: Vec2| {
            let offset = (at - pivot) * texel;
            let flat = u * offset.x + v * offset.y;
            let normal = across.cross(if offset.y < 0.0 { fall } else { rise });
            let [flat, normal, foot, way] =
                [flat, normal, foot, view.toward_viewer(anchor + flat)].map(Vec3::as_dvec3);
            (flat + way * (foot - flat).dot(normal) / way.dot(normal)).as_vec3()
        };

        let (mut positions, mut sum) = (Vec::new(), DVec4::ZERO);
        for y in 0..size.y {
            let row = frame.area.min.y + if self.flip_y { y } else { size.y - 1 - y };
            // A compressed image cannot be read, and counts as solid.
            let color = |x| image.get_color_at(frame.area.min.x + x, row).unwrap_or(Color::WHITE);
            let colors = (0..size.x)
                .map(|x| color(x).to_linear().to_vec4() * self.color.to_linear().to_vec4());
            let colors: Vec<_> = colors.collect();
            let mut x = 0.0;
            for run in colors.chunk_by(|a, b| (a.w >= 0.5) == (b.w >= 0.5)) {
                let (left, right, y) = (x, x + run.len() as f32, y as f32);
                x = right;
                if run[0].w < 0.5 {
                    continue;
                }
                sum += run.iter().map(|color| color.with_w(1.0)).sum::<Vec4>().as_dvec4();
                let fold = pivot.y.clamp(y, y + 1.0);
                let fold = if (fold - fold.round()).abs() < 1e-3 { fold.round() } else { fold };
                for [low, high] in [[y, fold], [fold, y + 1.0]].into_iter().filter(|[a, b]| a < b) {
                    let corners = [(left, low), (right, low), (right, high), (left, high)];
                    positions.extend(corners.map(|corner| place(corner.into())));
                }
            }
        }
        let firsts = (0..positions.len() as u32).step_by(4);
        let triangles: Vec<_> =
            firsts.flat_map(|i| [[i, i + 1, i + 2], [i, i + 2, i + 3]]).collect();
        let color = Srgba::from(LinearRgba::from_vec4((sum / sum.w.max(1.0)).as_vec4()));
        let part = Part::triangles(positions, triangles).with_creases(false);
        Some(part.with_color(color.to_u8_array_no_alpha()))
    }
}
