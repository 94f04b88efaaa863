//! Finding the ground under each sprite and the walls beside it.
//!
//! A sprite is wider than the place where it stands, so its quad reaches into whatever is near. The shader
//! moves each texel along its projector, to the side of these surfaces that the feet are on.

use bevy::prelude::*;

use super::{batch::SpriteSheet, layers::Layer, material::Depth};
use crate::{
    geometry::{
        Geometry, Placed,
        bounds::{Box3, distance},
        drawn::Materials,
        height_below,
    },
    sprites::WorldSprite,
};

const MAX_WALLS: usize = 3;
// These lengths are in half widths of the sprite.
/// Walls count within this distance of the feet.
const RADIUS: f32 = 2.0;
/// A wall moves a texel by at most this much.
const REACH: f32 = 3.5;
/// A sprite looks again once it has moved this far.
const STEP: f32 = 0.15;
/// Walls count between these shares of the sprite's height. Standing up, it is taller than it is drawn.
const HEIGHTS: [f32; 2] = [0.08, 1.15];
/// When meshes have moved, about this many sprites look again in each frame.
const REFRESHED_IN_A_FRAME: usize = 256;

/// The surfaces round the feet of a figure.
#[derive(Component, Clone, Copy, Default, PartialEq)]
pub(crate) struct Surfaces {
    /// The ground's rise for a unit in x and in z.
    pub slope: Vec2,
    /// Each is a line in x and z, as a normal that faces the sprite and an offset.
    walls: [Option<Vec3>; MAX_WALLS],
    /// How far a wall may move a texel.
    pub reach: f32,
}

/// Where a sprite was when it last looked for surfaces, and how large.
#[derive(Component, Default)]
pub(crate) struct LastSearch {
    feet: Vec3,
    size: Vec2,
    /// Whether a mesh near it has moved since.
    is_stale: bool,
}

impl Surfaces {
    /// From `feet` to the nearest point of each wall, in x and z. It is zero for no wall.
    pub fn ways_to_walls(&self, feet: Vec3) -> [Vec2; MAX_WALLS] {
        self.walls.map(|wall| {
            wall.map_or(Vec2::ZERO, |wall| -wall.xy() * wall.dot(feet.xz().extend(1.0)).max(0.0))
        })
    }

    /// `size` is half the sprite's width, and its height.
    fn among(meshes: &[Placed], feet: Vec3, size: Vec2) -> Self {
        let slope = slope(meshes, feet, size.x);
        let up = vec3(-slope.x, 1.0, -slope.y);
        let floor = up.extend(-up.dot(feet) - HEIGHTS[0] * size.y);
        let ceiling = (-up).extend(up.dot(feet) + HEIGHTS[1] * size.y);
        let [west, east, _, _, north, south] = searched(feet, size).planes();
        let mut edges = Vec::new();
        for mesh in meshes {
            mesh.triangles_in(&[floor, ceiling, west, east, north, south], |corners| {
                let found = edges_between(corners, floor, ceiling);
                edges.extend(found.map(|edge| edge.map(|end| (end - feet).xz())));
            });
        }
        let walls = nearest_walls(edges, RADIUS * size.x).map(|way| {
            let normal = -way?.normalize();
            Some(normal.extend(-normal.dot(feet.xz() + way?)))
        });
        Self { slope, walls, reach: REACH * size.x }
    }
}

/// The box in which surfaces matter.
fn searched(feet: Vec3, size: Vec2) -> Box3 {
    let half_size = vec3(RADIUS * size.x, size.x + 0.7 * size.y, RADIUS * size.x);
    Box3::new(feet + Vec3::Y * size.y / 2.0, half_size)
}

/// The slope of the ground that the feet are on. A slight one counts as none, as it may be a bump.
fn slope(meshes: &[Placed], feet: Vec3, half_width: f32) -> Vec2 {
    let stride = half_width / 2.0;
    let rise = |way: Vec3| {
        let from = feet + (way + Vec3::Y * 1.2) * stride;
        height_below(meshes, from, 2.4 * stride).map(|height| (height - feet.y) / stride)
    };
    // At a step or an edge the two sides disagree, and the gentler one counts.
    let along = |axis: Vec3| match rise(axis).zip(rise(-axis)) {
        Some((ahead, behind)) if ahead * behind < 0.0 => {
            ahead.abs().min(behind.abs()).copysign(ahead)
        }
        _ => 0.0,
    };
    Some(vec2(along(Vec3::X), along(Vec3::Z)))
        .filter(|slope| slope.length() > 0.03)
        .unwrap_or_default()
}

/// The part of an edge that is in front of a plane.
fn clipped([a, b]: [Vec3; 2], plane: Vec4) -> Option<[Vec3; 2]> {
    let (start, end) = (distance(plane, a), distance(plane, b));
    let inside =
        |point, height: f32| if height < 0.0 { a.lerp(b, start / (start - end)) } else { point };
    (start >= 0.0 || end >= 0.0).then(|| [inside(a, start), inside(b, end)])
}

/// The edges of what lies of a triangle between two level planes. Of a gentle slope only the foot counts.
fn edges_between(
    [a, b, c]: [Vec3; 3],
    floor: Vec4,
    ceiling: Vec4,
) -> impl Iterator<Item = [Vec3; 2]> {
    let sides = [[a, b], [b, c], [c, a]];
    let slice = |plane: Vec4| {
        let mut ends = sides.into_iter().filter_map(|[from, to]| {
            let (start, end) = (distance(plane, from), distance(plane, to));
            ((start < 0.0) != (end < 0.0)).then(|| from.lerp(to, start / (start - end)))
        });
        Some([ends.next()?, ends.next()?])
    };
    let is_steep = (b - a).cross(c - a).normalize_or_zero().y.abs() < 0.7;
    let (foot, top) = (slice(floor), slice(ceiling));
    let sides = sides.into_iter().filter_map(move |side| clipped(clipped(side, floor)?, ceiling));
    sides.chain(top).filter(move |_| is_steep).chain(foot)
}

/// The nearest points of up to three lines that separate the origin from these edges, within
/// `radius`.
///
/// Each line runs through the nearest point that is left, square to the way there. That is the wall itself
/// if it is flat, and does not depend on the normals of its bumps if it is not.
fn nearest_walls(mut edges: Vec<[Vec2; 2]>, radius: f32) -> [Option<Vec2>; MAX_WALLS] {
    let nearest = |&[a, b]: &[Vec2; 2]| {
        a.lerp(b, (a.dot(a - b) / a.distance_squared(b).max(1e-12)).clamp(0.0, 1.0))
    };
    // A sprite that is on a surface, as a poster is, is on neither side of it.
    edges.retain(|edge| (0.005 * radius..radius).contains(&nearest(edge).length()));
    let mut walls = std::array::from_fn(|_| {
        let way = edges
            .iter()
            .map(nearest)
            .min_by(|a, b| a.length_squared().total_cmp(&b.length_squared()))?;
        let (outward, limit) = (way.normalize(), way.length() - 0.005 * radius);
        edges.retain_mut(|[a, b]| {
            let (beyond_a, beyond_b) = (outward.dot(*a) - limit, outward.dot(*b) - limit);
            if (beyond_a < 0.0) != (beyond_b < 0.0) {
                let crossing = a.lerp(*b, beyond_a / (beyond_a - beyond_b));
                *if beyond_a < 0.0 { b } else { a } = crossing;
            }
            beyond_a < 0.0 || beyond_b < 0.0
        });
        (way.length() < radius).then_some(way)
    });
    // The bumps that are left bring the nearest line closer, by up to half of the way.
    let least = walls.map(|way| way.unwrap_or_default().length() / 2.0);
    for &end in edges.iter().flatten().filter(|end| end.length() < radius) {
        let shares = walls.iter_mut().zip(least).filter_map(|(way, least)| {
            let share = way.filter(|way| way.normalize().dot(end) > least)?;
            Some((share.dot(end) / share.length_squared(), way))
        });
        if let Some((share, Some(way))) = shares.max_by(|a, b| a.0.total_cmp(&b.0)) {
            *way *= share.min(1.0);
        }
    }
    walls
}

/// Looks for the ground and the walls again round each sprite that has moved, or near which a mesh
/// has.
pub(crate) fn find_surfaces(
    mut sprites: Query<(
        Entity,
        (&WorldSprite, &SpriteSheet, &Layer),
        (&GlobalTransform, &ViewVisibility),
        (&mut Surfaces, &mut LastSearch),
    )>,
    (geometry, materials): (Geometry, Materials),
    parents: Query<&ChildOf>,
    mut frame: Local<usize>,
) {
    *frame = frame.wrapping_add(1);
    let (frame, period) = (*frame, sprites.iter().len().div_ceil(REFRESHED_IN_A_FRAME));
    let index = &geometry.index;
    sprites.par_iter_mut().for_each(|(entity, (sprite, sheet, layer), (pose, visible), state)| {
        let (mut surfaces, mut last) = state;
        let can_sink = layer.base.is_none() && sprite.depth() != Depth::Mesh;
        let Some(sheet) = sheet.get().filter(|_| can_sink) else { return };
        if !last.is_stale && !index.changes.is_empty() {
            let searched = searched(last.feet, last.size);
            last.is_stale = index.changes.iter().any(|changed| changed.overlaps(searched));
        }
        if !visible.get() && last.size != Vec2::ZERO {
            return;
        }
        let (feet, axes, reach) = (pose.translation(), pose.affine().matrix3, sheet.reach(sprite));
        let size = reach * vec2(axes.x_axis.length(), axes.y_axis.length());
        // A rolled sprite may be as wide as it is long.
        let size = if sprite.roll == 0.0 { size } else { size.with_x(size.length()) };
        let is_its_turn = (entity.index_u32() as usize).wrapping_add(frame).is_multiple_of(period);
        let has_moved =
            feet.distance(last.feet) > STEP * size.x || !size.abs_diff_eq(last.size, STEP * size.x);
        if (has_moved || last.is_stale && is_its_turn) && size.min_element() > 0.0 {
            *last = LastSearch { feet, size, is_stale: false };
            let is_its_own =
                |mesh| mesh == entity || parents.iter_ancestors(mesh).any(|above| above == entity);
            let is_surface =
                |mesh| index.is_rigid(mesh) && materials.is_drawn(mesh) && !is_its_own(mesh);
            let meshes = geometry.meshes_in(&searched(feet, size).planes(), is_surface);
            surfaces.set_if_neq(Surfaces::among(&meshes, feet, size));
        }
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_corner_gives_its_two_walls_however_they_are_divided() {
        let along_x =
            (-4..4).map(|i| [vec2(i as f32 * 0.3, -0.2), vec2((i + 1) as f32 * 0.3, -0.2)]);
        let edges =
            along_x.chain([[vec2(0.4, -3.0), vec2(0.4, 3.0)], [vec2(-5.0, 0.0), vec2(-5.0, 1.0)]]);
        let [Some(a), Some(b), None] = nearest_walls(edges.collect(), 1.5) else { panic!() };
        assert!(a.abs_diff_eq(vec2(0.0, -0.2), 1e-5) && b.abs_diff_eq(vec2(0.4, 0.0), 1e-5));
    }
}
