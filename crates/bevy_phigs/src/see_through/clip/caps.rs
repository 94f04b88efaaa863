//! The faces that close the solids which a clip cuts through.
//!
//! The clip's plane cuts each mesh in loops, and those are filled. Back faces could not stand in for caps, because the
//! walls of model kits have no bottoms, and often no ends.

use bevy::{platform::collections::HashMap, prelude::*};

use super::{
    Clip, Outline,
    cells::{SIDES, cells_between},
};
use crate::geometry::detached::Triangle;

// These lengths are shares of the target's size.
/// The open end of a wall is closed if the wall is no thicker than this.
const THICKEST: f32 = 1.5;
/// Caps lie up to [`LAYERS`] times this far under the plane, so that those which overlap do not flicker.
const LAYER: f32 = 2e-4;
const LAYERS: usize = 16;

/// The faces that close one solid.
pub(crate) struct Cap {
    pub mesh: Entity,
    /// The vertices of one of the solid's triangles. The cap takes its colour from that.
    pub vertices: [u32; 3],
    pub faces: Vec<Face>,
}

/// A flat, convex face. Its corners run anticlockwise, seen from the front.
#[derive(Clone, Copy)]
pub(crate) struct Face {
    pub corners: [Vec3; 4],
    pub normal: Vec3,
}

impl Face {
    /// The distance at which a ray meets its front.
    pub fn hit(&self, ray: Ray3d) -> Option<f32> {
        let approach = self.normal.dot(*ray.direction);
        let distance = self.normal.dot(self.corners[0] - ray.origin) / approach;
        let point = ray.get_point(distance);
        let is_inside = |(a, b): (Vec3, Vec3)| (b - a).cross(point - a).dot(self.normal) >= 0.0;
        (approach < 0.0 && distance >= 0.0 && edges(&self.corners).all(is_inside))
            .then_some(distance)
    }
}

/// Each corner of a polygon, with the next.
fn edges<T: Copy>(corners: &[T]) -> impl Iterator<Item = (T, T)> {
    corners.iter().copied().zip(corners.iter().copied().cycle().skip(1))
}

/// A line along which the plane cuts a mesh, in x and z. The solid is on the side of `Vec2::perp`.
struct Chain {
    points: Vec<Vec2>,
    /// The length of its longest segment, and the triangle of that.
    longest: (f32, [u32; 3]),
}

impl Chain {
    fn of(triangle: &Triangle, height: f32) -> Option<Self> {
        // Two triangles get the very same point on the edge that they share, as both start from its lower end.
        let crossing = |low: Vec3, high: Vec3| {
            let share = (height - low.y) / (high.y - low.y);
            (low.y <= height && high.y > height).then(|| low.xz() + (high - low).xz() * share)
        };
        let start = edges(&triangle.corners).find_map(|(a, b)| crossing(a, b))?;
        let end = edges(&triangle.corners).find_map(|(a, b)| crossing(b, a))?;
        let longest = (start.distance(end), triangle.vertices);
        (start != end).then(|| Self { points: vec![start, end], longest })
    }

    fn end(&self) -> Vec2 {
        self.points[self.points.len() - 1]
    }

    fn append(&mut self, next: Self) {
        let shared = usize::from(self.end() == next.points[0]);
        self.points.extend(&next.points[shared..]);
        if next.longest.0 > 1.001 * self.longest.0 {
            self.longest = next.longest;
        }
    }

    /// It is negative for a hole.
    fn area(&self) -> f32 {
        let first = self.points[0];
        edges(&self.points).map(|(a, b)| (a - first).perp_dot(b - first) / 2.0).sum()
    }

    fn surrounds(&self, point: Vec2) -> bool {
        let is_beyond = |&(a, b): &(Vec2, Vec2)| {
            (a.y > point.y) != (b.y > point.y) && x_at((a, b), point.y) > point.x
        };
        edges(&self.points).filter(is_beyond).count() % 2 == 1
    }
}

fn x_at((a, b): (Vec2, Vec2), y: f32) -> f32 {
    a.x.lerp(b.x, (y - a.y) / (b.y - a.y))
}

/// Joins segments into loops. A gap of up to `widest` is bridged, and a chain that stays open is dropped.
fn loops(segments: Vec<Chain>, widest: f32) -> Vec<Chain> {
    // Adding zero turns a negative zero into a positive one.
    let key = |point: Vec2| (point + 0.0).to_array().map(f32::to_bits);
    let mut starting_at = HashMap::<_, Vec<usize>>::new();
    for (index, segment) in segments.iter().enumerate() {
        starting_at.entry(key(segment.points[0])).or_default().push(index);
    }
    let mut left: Vec<_> = segments.into_iter().map(Some).collect();
    let (mut closed, mut open) = (Vec::new(), Vec::new());
    for index in 0..left.len() {
        let Some(mut chain) = left[index].take() else { continue };
        while chain.end() != chain.points[0]
            && let Some(followers) = starting_at.get(&key(chain.end()))
            && let Some(next) = followers.iter().find_map(|&next| left[next].take())
        {
            chain.append(next);
        }
        if chain.end() == chain.points[0] { &mut closed } else { &mut open }.push(chain);
    }
    while let Some(mut chain) = open.pop() {
        let gap_to = |next: &Chain| chain.end().distance(next.points[0]);
        let gaps = open.iter().map(gap_to).enumerate();
        let (nearest, own) = (gaps.min_by(|a, b| a.1.total_cmp(&b.1)), gap_to(&chain));
        match nearest.filter(|&(_, gap)| gap < own && gap <= widest) {
            Some((next, _)) => {
                chain.append(open.swap_remove(next));
                open.push(chain);
            }
            None => closed.extend((own <= widest).then_some(chain)),
        }
    }
    closed
}

/// Fills a loop, apart from its holes, with trapezoids at a height.
fn fill<'a>(loops: impl Iterator<Item = &'a Chain>, height: f32) -> Vec<Face> {
    let sides: Vec<_> = loops.flat_map(|it| edges(&it.points)).collect();
    let mut stops: Vec<_> = sides.iter().map(|(start, _)| start.y).collect();
    stops.sort_unstable_by(f32::total_cmp);
    stops.dedup();
    let mut faces = Vec::new();
    for &[near, far] in stops.array_windows() {
        let crossing = sides.iter().filter(|(a, b)| a.y.min(b.y) <= near && a.y.max(b.y) >= far);
        let mut crossing: Vec<_> =
            crossing.map(|&it| (x_at(it, near), x_at(it, far), it.0.y > it.1.y)).collect();
        crossing.sort_unstable_by(|a, b| (a.0 + a.1).total_cmp(&(b.0 + b.1)));
        let mut depth = 0;
        for &[left, right] in crossing.array_windows() {
            depth += if left.2 { 1 } else { -1 };
            if depth > 0 && left.0 + left.1 < right.0 + right.1 {
                let corners = [(left.0, near), (left.1, far), (right.1, far), (right.0, near)];
                let corners = corners.map(|(x, z)| vec3(x, height, z));
                faces.push(Face { corners, normal: Vec3::Y });
            }
        }
    }
    faces
}

/// The upright faces that close a solid where the outline ends over one of its level faces. `top_at` gives the height
/// of the solid over a point.
fn ends(level: &Face, outline: &Outline, top_at: &impl Fn(Vec3) -> f32) -> Vec<Face> {
    let (Outline { grid, cells }, height) = (outline, level.corners[0].y);
    let [a, b, c, d] = level.corners.map(|corner| grid.place_of(corner));
    let min = (a.min(b).min(c).min(d).floor().as_ivec2() - 1).max(IVec2::ZERO);
    let max = (a.max(b).max(c).max(d).floor().as_ivec2() + 1).min(cells.size());
    let mut faces = Vec::new();
    for cell in cells_between(min, max).filter(|&cell| cells.has(cell)) {
        for side in SIDES.into_iter().filter(|&side| !cells.has(cell + side)) {
            // The face is just outside the outline, so that the clip leaves it.
            let (out, middle) = (side.as_vec2(), cell.as_vec2() + 0.5 + side.as_vec2() * 0.51);
            let (mut from, mut to) = (-0.51f32, 0.51f32);
            for (start, end) in edges(&[a, b, c, d]) {
                let inward = (start - end).perp();
                let (depth, rate) = (inward.dot(middle - start), inward.dot(out.perp()));
                match rate {
                    0.0 if depth < 0.0 => to = from,
                    0.0 => {}
                    ..0.0 => to = to.min(-depth / rate),
                    _ => from = from.max(-depth / rate),
                }
            }
            let point = |along: f32| grid.point_at(middle + out.perp() * along, height);
            let top = if from < to { top_at(point(from.midpoint(to))) } else { height };
            if top > height {
                let (left, right) = (point(from), point(to));
                let corners = [left, right, right.with_y(top), left.with_y(top)];
                let inward = -grid.axis.normalize().rotate(out);
                faces.push(Face { corners, normal: vec3(inward.x, 0.0, inward.y) });
            }
        }
    }
    faces
}

/// The caps of a clip. The `triangles` of each mesh are together. A loop round `free` is a room whose walls have no
/// thickness, and is not filled. `top_at` gives the height of the level over a point.
pub(crate) fn of(
    clip: &Clip,
    triangles: &[Triangle],
    free: Vec3,
    top_at: impl Fn(Vec3) -> f32,
) -> Vec<Cap> {
    let is_cut = |chain: &Chain| {
        let Some(Outline { grid, cells }) = &clip.outline else { return true };
        edges(&chain.points).any(|(a, b)| {
            let [a, b] = [a, b].map(|it| grid.steps_of(it - grid.origin));
            let count = (a.distance(b) as u32).min(4096) + 1;
            (0..count).any(|i| cells.has(a.lerp(b, i as f32 / count as f32).floor().as_ivec2()))
        })
    };
    let (mut caps, mut layers) = (Vec::new(), HashMap::new());
    for of_mesh in triangles.chunk_by(|a, b| a.mesh == b.mesh) {
        let segments = of_mesh.iter().filter_map(|it| Chain::of(it, clip.height)).collect();
        let (solids, holes): (Vec<_>, Vec<_>) =
            loops(segments, THICKEST * clip.size).into_iter().partition(|it| it.area() > 0.0);
        for solid in solids.iter().filter(|solid| is_cut(solid)) {
            let is_own = |it: &&Chain| -it.area() < solid.area() && solid.surrounds(it.points[0]);
            let own: Vec<_> = holes.iter().filter(is_own).chain([solid]).collect();
            if own.iter().filter(|it| it.surrounds(free.xz())).count() == 1 {
                continue;
            }
            // The pieces of a kit that are alike share a layer, so that no seam shows between them.
            let next = 1 + layers.len() % LAYERS;
            let layer = *layers.entry(solid.longest.1).or_insert(next);
            let height = clip.height - layer as f32 * LAYER * clip.size;
            let mut faces = fill(own.into_iter(), height);
            if let Some(outline) = &clip.outline {
                faces
                    .extend(Vec::from_iter(faces.iter().flat_map(|it| ends(it, outline, &top_at))));
            }
            caps.push(Cap { mesh: of_mesh[0].mesh, vertices: solid.longest.1, faces });
        }
    }
    caps
}

#[cfg(test)]
mod tests {
    use super::{super::cells::*, *};
    use crate::geometry::detached::tests::cuboid;

    /// The area of the caps at a height of 1 that face each of up and +X.
    fn areas(triangles: &[Triangle], outline: Option<Outline>) -> [f32; 2] {
        let caps = of(&Clip::new(1.0, 3.0, outline, 1.0), triangles, vec3(5.0, 0.0, 5.0), |_| 3.0);
        [Vec3::Y, Vec3::X].map(|normal| {
            let faces = caps.iter().flat_map(|cap| &cap.faces).filter(|it| it.normal == normal);
            let area = |&Face { corners: [a, b, c, d], .. }| (c - a).cross(d - b).dot(normal) / 2.0;
            (faces.map(area).sum::<f32>() * 10.0).round() / 10.0
        })
    }

    #[test]
    fn a_wall_is_capped_even_with_no_ends_and_a_single_face_is_not() {
        let mut wall = cuboid(Vec3::ZERO, vec3(4.0, 3.0, 0.5));
        assert_eq!(areas(&wall, None), [2.0, 0.0]);
        wall.retain(|it| it.normal().z != 0.0);
        assert_eq!(areas(&wall, None), [2.0, 0.0]);
        wall.retain(|it| it.normal().z > 0.0);
        assert_eq!(areas(&wall, None), [0.0, 0.0]);
    }

    #[test]
    fn a_ring_of_wall_is_capped_and_its_room_is_not_even_if_the_wall_has_no_thickness() {
        let outside = cuboid(Vec3::ZERO, vec3(10.0, 3.0, 10.0));
        let mut inside = cuboid(vec3(1.0, 0.0, 1.0), vec3(9.0, 3.0, 9.0));
        inside.iter_mut().for_each(|it| it.corners.reverse());
        assert_eq!(areas(&[&outside[..], &inside].concat(), None)[0], 100.0 - 64.0);
        assert_eq!([areas(&outside, None), areas(&inside, None)], [[0.0; 2]; 2]);
    }

    #[test]
    fn a_wall_that_leaves_the_outline_gets_an_upright_end() {
        let grid = Grid { origin: vec2(2.0, -1.0), axis: Vec2::X * 5.0 };
        let outline = Outline { grid, cells: Cells::with(ivec2(20, 20), |_| true) };
        assert_eq!(areas(&cuboid(Vec3::ZERO, vec3(4.0, 3.0, 0.5)), Some(outline))[1], 0.5 * 2.0);
    }
}
