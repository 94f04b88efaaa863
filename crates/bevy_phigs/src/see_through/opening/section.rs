//! Where the ends of an opening lie inside a wall, so that the cut there is drawn as a solid face.
//!
//! A closed mesh could show its back faces there. But the walls of real model kits have no bottoms, and the floor
//! continues beneath them. So horizontal rays find the wall just above the ground, in columns across the screen.

use bevy::prelude::*;

use super::Opening;
use crate::{
    geometry::{Crossing, Placed, bounds::distance, crossings},
    see_through::body::Body,
};

pub(crate) const COLUMNS: usize = 15;
/// How far the rays start behind the target and end before it, in sizes of the target.
const REACH: f32 = 6.0;
/// Solids that are nearer to each other than this share of the target's size count as one.
const GAP: f32 = 0.05;
/// A column that has no wall.
const EMPTY: Vec3 = vec3(1.0, -1.0, -1e6);

/// The walls that one opening cuts through, sampled in [`COLUMNS`] columns. All places are offsets from the opening's centre.
#[derive(Clone, Default)]
pub(crate) struct Section {
    /// The level direction towards the viewer, in x and z.
    ahead: Vec2,
    /// Where the first column is, to the right, and how many there are in a unit.
    first: f32,
    density: f32,
    /// In each column: how far ahead the wall starts and ends, and the height of its top.
    columns: [Vec3; COLUMNS],
}

impl Section {
    /// Finds the walls among `meshes` that an opening cuts through. `toward` leads to the viewer.
    pub fn of(opening: &Opening, body: &Body, toward: Vec3, meshes: &[Placed]) -> Self {
        let (origin, ground) = (opening.space.origin, opening.planes[0]);
        let ahead = toward.xz().try_normalize().unwrap_or(Vec2::Y);
        let side = -ahead.perp();
        // An oblique view draws level lines aslant, so the columns cover more than the ellipse's width.
        let per_unit = opening.space.of(origin + vec3(side.x, 0.0, side.y)) / opening.radii;
        let half_width = (1.1 / per_unit.length()).min(3.0 * opening.radii.max_element());
        let density = (COLUMNS - 1) as f32 / (2.0 * half_width);
        let mut section = Self { ahead, first: -half_width, density, columns: [EMPTY; COLUMNS] };
        if ground.y < 0.5 {
            return section;
        }

        let (reach, gap) = (REACH * body.size, GAP * body.size);
        let on_ground = |level: Vec2| {
            let point = origin + vec3(level.x, 0.0, level.y);
            point + Vec3::Y * (0.2 * gap - distance(ground, point) / ground.y)
        };
        let is_spared =
            |point| opening.spared.iter().any(|it| it.progress < 0.5 && it.bounds.contains(point));
        let solids_along = |across: f32| {
            let start = on_ground(side * across - ahead * reach);
            let way = (on_ground(side * across) - start) / reach;
            let mut found = crossings(meshes, start, way, 2.0 * reach);
            found.retain(|crossing| !is_spared(start + way * crossing.distance));
            solids(&found, reach, gap).into_iter().map(|solid| solid - reach)
        };
        // Walls without thickness make a room look like one solid.
        let center = (body.center - origin).xz();
        let holds_target = |solid: Vec2| (solid.x..solid.y).contains(&center.dot(ahead));
        if solids_along(center.dot(side)).any(holds_target) {
            return section;
        }

        let foremost = section.foremost(body, opening);
        for (i, column) in section.columns.iter_mut().enumerate() {
            let across = i as f32 / density - half_width;
            let place = |along: f32| on_ground(side * across + ahead * along);
            // Only what is before the planes, and near enough to show in the opening, matters.
            let back = opening.planes[1..].iter().map(|&plane| {
                let rate = distance(plane, place(1.0)) - distance(plane, place(0.0));
                if rate > 0.05 { -distance(plane, place(0.0)) / rate } else { f32::MIN }
            });
            let back = back.fold(-1.5 * body.size, f32::max).max(foremost[i]);
            let shown =
                |solid: &Vec2| vec2(solid.x.max(back), solid.y.min(back.max(0.0) + body.size));
            let length = |solid: &Vec2| shown(solid).y - shown(solid).x;
            let longest = solids_along(across).max_by(|a, b| length(a).total_cmp(&length(b)));
            let Some(solid) = longest.filter(|solid| length(solid) > -body.size) else { continue };

            let inset = (gap.min(solid.y - solid.x) * 0.49).max(0.0);
            let middle = shown(&solid).element_sum() / 2.0;
            let inside = place(middle.max(solid.x + inset).min(solid.y - inset));
            let mut above = vec![Crossing { distance: 0.0, enters: true }];
            above.extend(crossings(meshes, inside, Vec3::Y, reach));
            let height =
                solids(&above, -1.0, gap).first().map_or(reach, |solid| solid.y.min(reach));
            *column = vec3(solid.x.max(foremost[i]), solid.y, inside.y - origin.y + height);
        }
        section
    }

    /// For each column, how far ahead the target reaches there. No cut face may start behind that, or
    /// it would cover the target.
    fn foremost(&self, body: &Body, opening: &Opening) -> [f32; COLUMNS] {
        let mut foremost = [f32::MIN; COLUMNS];
        for point in body.points.iter().filter(|&&point| opening.is_before_planes(point)) {
            let (column, along) = self.place_of(*point - opening.space.origin);
            for reach in &mut foremost[column as usize..][..2] {
                *reach = reach.max(along);
            }
        }
        foremost
    }

    /// A point's column, with a fraction, and how far ahead it is.
    fn place_of(&self, offset: Vec3) -> (f32, f32) {
        let column = (offset.xz().dot(-self.ahead.perp()) - self.first) * self.density;
        (column.clamp(0.0, COLUMNS as f32 - 1.001), offset.xz().dot(self.ahead))
    }

    /// Whether a point is inside a wall.
    pub fn contains(&self, offset: Vec3) -> bool {
        let (column, along) = self.place_of(offset);
        let [a, b] = [0, 1].map(|next| self.columns[column as usize + next]);
        let is_one_wall =
            a.x.max(b.x) < a.y.min(b.y) + 3.0 / self.density && a.z.min(b.z) > EMPTY.z;
        let wall = a.lerp(b, if is_one_wall { column.fract() } else { column.fract().round() });
        along > wall.x && along < wall.y && offset.y < wall.z
    }

    /// The section as rows of the buffer that `see_through.wgsl` reads.
    pub fn rows(&self) -> impl Iterator<Item = Vec4> {
        let head = vec4(self.ahead.x, self.ahead.y, self.first, self.density);
        [head].into_iter().chain(self.columns.map(|column| column.extend(0.0)))
    }
}

/// The stretches of a ray that are inside meshes, as their starts and ends.
///
/// Meshes may overlap or be open. A solid that is never left goes on for ever if it starts beyond
/// `open_after`, and otherwise is a single face.
fn solids(crossings: &[Crossing], open_after: f32, gap: f32) -> Vec<Vec2> {
    let (mut found, mut depth) = (Vec::<Vec2>::new(), 0);
    let mut last: Option<Crossing> = None;
    for &crossing in crossings {
        let Crossing { distance, enters } = crossing;
        // A ray through an edge crosses both of its triangles.
        if last
            .replace(crossing)
            .is_some_and(|it| it.enters == enters && distance - it.distance < 1e-4 * gap)
        {
            continue;
        }
        match found.last_mut().filter(|solid| depth > 0 || distance < solid.y + gap) {
            Some(solid) if !enters => solid.y = distance,
            None if enters => found.push(Vec2::splat(distance)),
            _ => {}
        }
        depth = if enters { depth + 1 } else { (depth - 1).max(0) };
    }
    if let Some(solid) = found.last_mut().filter(|solid| solid.x == solid.y && solid.x > open_after)
    {
        solid.y = 1e6;
    }
    found.retain(|solid| solid.x < solid.y);
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A positive number is a way in, and a negative one a way out.
    fn solids_of(marks: &[f32]) -> Vec<Vec2> {
        let crossing = |mark: &f32| Crossing { distance: mark.abs(), enters: *mark > 0.0 };
        solids(&marks.iter().map(crossing).collect::<Vec<_>>(), 10.0, 0.1)
    }

    #[test]
    fn pieces_that_overlap_or_touch_are_one_solid_and_a_single_face_is_none() {
        assert_eq!(solids_of(&[1.0, 2.0, -3.0, 4.0, -5.0, -6.0, 6.05, -7.0]), [vec2(1.0, 7.0)]);
        assert_eq!(solids_of(&[1.0, 1.0, -2.0, 4.0, -5.0]), [vec2(1.0, 2.0), vec2(4.0, 5.0)]);
        assert_eq!(solids_of(&[-1.0, 3.0]), []);
        assert_eq!(solids_of(&[12.0]), [vec2(12.0, 1e6)]);
    }
}
