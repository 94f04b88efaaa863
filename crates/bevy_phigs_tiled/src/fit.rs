//! Fitting a solid to the outline of a tile's picture.

use bevy::prelude::*;
use bevy_phigs::{SpriteShape, ViewSpec};

use crate::{shape::TileShape, view::MapView};

/// A side of a box counts as seen if the direction to the viewer has at least this much along its normal.
const SEEN: f32 = 0.1;

/// The solid of this shape that just holds a [tile's outline](crate::tile::Tile::outline), and the pixel that its base
/// is at. `height` is that of a box, in pixels. The solid is for art that was `drawn_for` a view.
pub(crate) fn solid(
    (shape, height): (TileShape, Option<f32>),
    outline: &[Vec2],
    view: &MapView,
    drawn_for: ViewSpec,
) -> (SpriteShape, Vec2) {
    let wall =
        |along: Vec3| Some((SpriteShape::wall(drawn_for, along), foot(along, outline, view)?));
    let fitted = match shape {
        // A sprite has no sloping shape, so a tile object that is a ramp lies flat.
        TileShape::Floor | TileShape::Ramp => None,
        TileShape::Box => {
            let (size, base) = cuboid(&middles(outline), view, height.map(|it| view.height(it)));
            Some((SpriteShape::cuboid(drawn_for, size), base))
        }
        TileShape::WallX => wall(Vec3::X),
        // In a three-quarter view such a wall is seen edge-on.
        TileShape::WallZ => wall(Vec3::Z).or_else(|| wall(view.step(Vec2::X))),
        TileShape::Upright => wall(view.step(Vec2::X)),
    };
    fitted.unwrap_or_else(|| (SpriteShape::floor(drawn_for), middle(outline)))
}

/// The middle of each texel of an outline. The corners of the texels stick out of a box, and would push it into the
/// one beside it.
pub(crate) fn middles(outline: &[Vec2]) -> Vec<Vec2> {
    outline.as_chunks::<4>().0.iter().map(|corners| corners.iter().sum::<Vec2>() / 4.0).collect()
}

/// The rectangle round some points.
pub(crate) fn bounds(points: impl IntoIterator<Item = Vec2>) -> Rect {
    points.into_iter().fold(Rect::EMPTY, |all, point| all.union_point(point))
}

/// Whether a point is inside the closed outline that has these edges.
pub(crate) fn is_inside(point: Vec2, edges: impl Iterator<Item = (Vec2, Vec2)>) -> bool {
    let is_crossed = |&(a, b): &(Vec2, Vec2)| {
        (a.y > point.y) != (b.y > point.y) && a.lerp(b, (point.y - a.y) / (b.y - a.y)).x > point.x
    };
    edges.filter(is_crossed).count() % 2 == 1
}

pub(crate) fn corners(Rect { min, max }: Rect) -> [Vec2; 4] {
    [min, vec2(max.x, min.y), max, vec2(min.x, max.y)]
}

/// The least and the greatest of a measure of some points.
fn range(points: &[Vec2], measure: impl Fn(Vec2) -> f32) -> (f32, f32) {
    let values = points.iter().map(|&point| measure(point));
    values.fold((f32::MAX, f32::MIN), |(least, most), value| (least.min(value), most.max(value)))
}

fn middle(points: &[Vec2]) -> Vec2 {
    let [(left, right), (top, bottom)] = [0, 1].map(|axis| range(points, |point| point[axis]));
    vec2(left + right, top + bottom) / 2.0
}

/// The pixel under the middle of a wall, on the line that its lowest texels stand on. Returns `None` for a
/// wall that is seen edge-on.
pub(crate) fn foot(along: Vec3, outline: &[Vec2], view: &MapView) -> Option<Vec2> {
    let across = view.pixel_from_ground.transform_vector2(along.xz()).perp().normalize();
    let rate = Some(across.dot(view.rise)).filter(|rate| rate.abs() > SEEN * view.rise.length())?;
    let (lowest, _) = range(outline, |point| across.dot(point) / rate);
    Some(middle(outline) + view.rise * (lowest - across.dot(middle(outline)) / rate))
}

/// The size of a box, and the pixel at the middle of its base.
///
/// The lower edges of the outline give the two near sides. Its left and right give the two far sides, and its
/// upper edges give the height.
pub(crate) fn cuboid(outline: &[Vec2], view: &MapView, height: Option<f32>) -> (Vec3, Vec2) {
    // In these coordinates on the ground, the viewer is on the positive side of both axes.
    let (toward, signs) = (view.toward(), view.toward().xz().signum());
    let ground = |pixel: Vec2| view.step(pixel).xz() * signs;
    // A point that is one unit higher is drawn where the ground this much further away is.
    let slide = toward.xz().abs() / toward.y;
    let [x, z] = [0, 1].map(|axis| range(outline, |pixel| ground(pixel)[axis]));
    let (furthest, near) = (vec2(x.0, z.0), vec2(x.1, z.1));

    let (far, fitted) = if toward.xz().abs().min_element() > SEEN {
        let (least, most) = range(outline, |pixel| ground(pixel).perp_dot(slide));
        let far = vec2((least + near.y * slide.x) / slide.y, (near.x * slide.y - most) / slide.x);
        let far = far.max(furthest).min(near);
        (far, ((far - furthest) / slide).max_element())
    } else {
        // With one side in view, depth and height are drawn alike. The box is then one cell deep, or half as
        // deep as its picture if that is no more than a cell.
        let axis = usize::from(slide.y > slide.x);
        let length = near[axis] - furthest[axis];
        let depth = match height {
            Some(height) => (length - height * slide[axis]).max(0.0),
            None if length > 1.1 => 1.0,
            None => length / 2.0,
        };
        let mut far = furthest;
        far[axis] = near[axis] - depth;
        (far, (length - depth) / slide[axis])
    };
    let base = view.pixel_from_ground.transform_vector2(far.midpoint(near) * signs);
    (vec3(near.x - far.x, height.unwrap_or(fitted), near.y - far.y), base)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::layout::{Kind, Layout};

    #[test]
    fn a_box_is_recovered_from_the_picture_of_its_corners() {
        let isometric = Layout { cell_size: ivec2(64, 32), kind: Kind::Isometric { rows: 1 } };
        let square = Layout::orthogonal(IVec2::splat(31));
        for (layout, lean) in [(isometric, 90f32), (square, 135.0), (square, 45.0), (square, 90.0)]
        {
            let view = MapView::new(&layout, lean.to_radians()).unwrap();
            let (size, base) = (vec3(0.4, 1.7, 1.0), vec2(5.0, -9.0));
            let drawn =
                |corner: Vec3| (0..3).map(|axis| view.axes()[axis] * corner[axis]).sum::<Vec2>();
            let corners =
                (0..8u32).map(|i| uvec3(i & 1, i >> 1 & 1, i >> 2).as_vec3() - vec3(0.5, 0.0, 0.5));
            let outline: Vec<_> = corners.map(|corner| base + drawn(corner * size)).collect();
            let found = cuboid(&outline, &view, None);
            assert!(
                found.0.abs_diff_eq(size, 1e-4) && found.1.abs_diff_eq(base, 1e-3),
                "{lean}: {found:?}"
            );
        }
    }
}
