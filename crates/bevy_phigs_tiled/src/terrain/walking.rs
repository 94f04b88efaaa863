//! Moving a round hero among a map's solids. Everything here is in the map's own space.

use bevy::prelude::*;

use super::{Placed, Terrain, solid::SolidKind};
use crate::{fit, layout::points_in};

/// Lengths that differ by less than this count as equal.
const SLACK: f32 = 2e-3;
/// The least radius. A smaller hero would need very many strides.
const THINNEST: f32 = 0.02;
/// The greatest radius, which bounds the cells that one stride looks at.
const WIDEST: f32 = 32.0;
/// A step is cut short after this many strides, each of half the hero's radius.
const MOST_STRIDES: f32 = 20_000.0;
/// How many times a hero is pushed out of a solid in one stride. Two pushes get him out of a square corner.
const PUSHES: usize = 4;

/// The size of a hero, as an upright cylinder, for [`MapGrid::walk`](crate::MapGrid::walk). The lengths are in the
/// world's units.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Walker {
    /// The default is 0.3, which fits through a gap of one cell.
    pub radius: f32,
    /// He passes under what is at least this far above his feet. The default is 1.
    pub height: f32,
    /// The highest step that he climbs. The default is 0.5.
    pub step_height: f32,
    /// The ID of the [`MapObject`](crate::MapObject) that he is, if he is one, so that he does not collide with himself.
    pub object: Option<u32>,
}

impl Default for Walker {
    fn default() -> Self {
        Self { radius: 0.3, height: 1.0, step_height: 0.5, object: None }
    }
}

impl Walker {
    /// The shortest way from a solid to the middle of a hero, if the solid is in his way.
    fn contact(self, feet: Vec3, Placed { solid, offset, object, .. }: Placed) -> Option<Vec2> {
        let feet = feet - offset;
        if self.is(object)
            || solid.bottom >= feet.y + self.height - SLACK
            || !solid.bounds.inflate(self.radius).contains(feet.xz())
        {
            return None;
        }
        let nearest = solid.nearest(feet.xz());
        let climbed = if solid.kind == SolidKind::Platform { self.step_height } else { 0.0 };
        let away = feet.xz() - nearest;
        (solid.top_at(nearest) > feet.y + climbed + SLACK && away.length() < self.radius)
            .then_some(away)
    }

    fn is(self, object: Option<u32>) -> bool {
        object.is_some() && object == self.object
    }

    fn reach(self, feet: Vec3) -> Rect {
        Rect::from_center_half_size(feet.xz(), Vec2::splat(self.radius))
    }
}

/// Whether a point is near enough to a map for the arithmetic on its cell to hold.
fn is_near_map(point: Vec3) -> bool {
    point.length() < 1e6
}

impl Terrain {
    /// Where a hero's feet are after a step along x and z.
    pub fn walk(&self, walker: Walker, mut feet: Vec3, step: Vec2) -> Vec3 {
        let walker = Walker { radius: walker.radius.clamp(THINNEST, WIDEST), ..walker };
        if !(is_near_map(feet) && step.length().is_finite() && walker.radius.is_finite()) {
            return feet;
        }
        // No stride takes his middle as far as a wall, so he cannot pass through one.
        let strides = (2.0 * step.length() / walker.radius).ceil().max(1.0);
        // He keeps the height that he has come with until the step ends, so that a jump clears what is under it.
        let (level, mut floor) = (feet.y, self.floor(walker, feet));
        let is_in_air = floor.is_none_or(|floor| level > floor + SLACK);
        let mut overlap = self.push(walker, feet).length();
        for _ in 0..strides.min(MOST_STRIDES) as u32 {
            let Some((next, depth)) = self.stride(walker, feet, step / strides, overlap) else {
                break;
            };
            floor = Some(next.y);
            (feet, overlap) =
                (next.with_y(if is_in_air { next.y.max(level) } else { next.y }), depth);
        }
        feet.with_y(floor.unwrap_or(level))
    }

    /// The place on a floor that a short move leads to, and how far the hero overlaps a solid there. That is never
    /// more than `overlap`, which he has if a game has put him too near a wall.
    fn stride(&self, walker: Walker, from: Vec3, step: Vec2, overlap: f32) -> Option<(Vec3, f32)> {
        let mut to = from + vec3(step.x, 0.0, step.y);
        for _ in 0..PUSHES {
            let push = self.push(walker, to);
            if push == Vec2::ZERO {
                break;
            }
            to += vec3(push.x, 0.0, push.y);
        }
        let floor = self.floor(walker, to)?;
        let depth = self.push(walker, to.with_y(floor.max(from.y))).length();
        let is_near = to.xz().distance(from.xz()) <= 1.5 * step.length() + overlap + SLACK;
        (is_near && depth <= overlap.max(10.0 * SLACK)).then_some((to.with_y(floor), depth))
    }

    /// The move that takes a hero out of the solid that he overlaps most. Taking that one first keeps him from
    /// catching on the joints of a straight wall. A solid that has his middle in it lets him leave.
    fn push(&self, walker: Walker, feet: Vec3) -> Vec2 {
        let mut nearest = None::<Vec2>;
        let mut offer = |placed| {
            let contact = walker.contact(feet, placed).filter(|away| *away != Vec2::ZERO);
            let is_nearer = |new: &Vec2| nearest.is_none_or(|old| new.length() < old.length());
            nearest = contact.filter(is_nearer).or(nearest);
        };
        self.solids_in(walker.reach(feet), &mut offer);
        self.gaps_in(walker.reach(feet))
            .for_each(|gap| offer(Placed { offset: gap.offset.with_y(feet.y), ..gap }));
        nearest.map_or(Vec2::ZERO, |away| away.normalize_or_zero() * walker.radius - away)
    }

    /// The highest floor that a hero can step onto. He stays on a ledge until all of him has left it.
    fn floor(&self, walker: Walker, feet: Vec3) -> Option<f32> {
        let limit = feet.y + walker.step_height + SLACK;
        let ground = (limit >= 0.0 && self.has_ground(self.cell_at(feet.xz()))).then_some(0.0);
        // The highest floor under his middle, with whether it slopes, and the highest under any of him.
        let (mut under_middle, mut highest) = (ground.map(|it| (it, false)), ground);
        self.solids_in(walker.reach(feet), |Placed { solid, offset, object, .. }| {
            let middle = (feet - offset).xz();
            if walker.is(object)
                || solid.kind != SolidKind::Platform
                || !solid.bounds.inflate(walker.radius).contains(middle)
            {
                return;
            }
            let nearest = solid.nearest(middle);
            let (edge, distance) = (solid.top_at(nearest) + offset.y, nearest.distance(middle));
            if edge > limit || distance > (walker.radius - SLACK).max(SLACK) {
                return;
            }
            let top = edge.min(solid.top_at(middle) + offset.y);
            highest = Some(highest.map_or(top, |it| it.max(top)));
            if distance < SLACK && under_middle.is_none_or(|(other, _)| top >= other) {
                under_middle = Some((top, solid.top.xy() != Vec2::ZERO));
            }
        });
        // On a ramp he keeps to the slope, and does not step early onto what it leads to.
        under_middle.filter(|(_, slopes)| *slopes).map(|(top, _)| top).or(highest)
    }

    /// The height of the floor under a point. For a point that is inside a solid or under every floor, it is that of the
    /// next floor up.
    pub fn ground_height(&self, point: Vec3) -> Option<f32> {
        let floors = |visit: &mut dyn FnMut(f32, f32)| {
            self.solids_in(
                Rect { min: point.xz(), max: point.xz() },
                |Placed { solid, offset, .. }| {
                    let at = (point - offset).xz();
                    if solid.kind == SolidKind::Platform && solid.nearest(at).distance(at) < SLACK {
                        visit(solid.bottom + offset.y, solid.top_at(at) + offset.y);
                    }
                },
            );
            if self.has_ground(self.cell_at(point.xz())) {
                visit(0.0, 0.0);
            }
        };
        let (mut level, mut below, mut above) = (point.y, None::<f32>, None::<f32>);
        while is_near_map(point) {
            let before = level;
            floors(&mut |bottom, top| match top <= level + SLACK {
                true => below = Some(below.map_or(top, |it| it.max(top))),
                false if bottom <= level + SLACK => level = top,
                false => above = Some(above.map_or(top, |it| it.min(top))),
            });
            if level == before {
                break;
            }
        }
        below.or(above)
    }

    /// Whether the default hero cannot stand in the middle of a cell, on the ground or a step above it.
    pub fn is_blocked(&self, cell: IVec2) -> bool {
        let (walker, middle) = (Walker::default(), self.center(cell).extend(0.0).xzy());
        // A step in the next cell is no floor of this one.
        let Some(floor) = self.floor(Walker { radius: 0.0, ..walker }, middle) else { return true };
        let mut is_blocked = false;
        self.solids_in(walker.reach(middle), |placed| {
            is_blocked |= walker.contact(middle.with_y(floor), placed).is_some();
        });
        is_blocked
    }

    /// Visits each cell in which a solid is in the default hero's way, for a range of cells and some near it. That is
    /// far quicker than asking about each cell.
    pub fn blocked_by_solids(&self, range: IRect, mut visit: impl FnMut(IVec2)) {
        let (walker, corners) = (Walker::default(), fit::corners(range.as_rect()));
        let area = fit::bounds(corners.map(|cell| self.center(cell.as_ivec2()))).inflate(2.0);
        self.solids_in(area, |placed| {
            let (Rect { min, max }, offset) =
                (placed.solid.bounds.inflate(walker.radius), placed.offset.xz());
            let cells = match placed.cell.filter(|_| placed.solid.fills_cell) {
                Some(cell) => IRect { min: cell, max: cell },
                None => self.cells_over(Rect { min: min + offset, max: max + offset }),
            };
            let cells = IRect { min: cells.min.max(range.min), max: cells.max.min(range.max) };
            let is_blocked = |&cell: &IVec2| {
                walker.contact(self.center(cell).extend(0.0).xzy(), placed).is_some()
            };
            points_in(cells).filter(is_blocked).for_each(&mut visit);
        });
    }
}
