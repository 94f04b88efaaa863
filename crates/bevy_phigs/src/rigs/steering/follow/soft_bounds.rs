//! Soft bounds: as little outside ground as keeps the targets on screen.
//!
//! Each side of the view volume gives a linear limit on the point that the camera frames, so the
//! places that show every target make a convex region. The camera takes the place in it with the
//! least cost: the area of ground that shows beyond each border, which is convex too.
//!
//! A *street* is an area that the camera can travel along one axis only, because along the other it is narrower than
//! the view, or has no ends. There the camera never slides sideways, so the target keeps its place in the picture.

use bevy::prelude::*;
use phigs_view::ViewKind;

use super::framing::aside;
use crate::{
    camera::view::PhigsView,
    rigs::common::bounds::{Bounds, box_round},
};

/// The cost of sliding along the border, relative to that of showing outside ground. With no cost,
/// a view that is a degree off square would slide by half a picture to hide a sliver.
const STIFFNESS: f32 = 0.05;
/// Ground that is further than this many window diagonals counts for less and less, and the horizon
/// counts for nothing.
const FADE_DISTANCE: f32 = 5.0;

/// The framed point `p`, measured from the targets' centre, must have `normal · p ≤ limit`.
#[derive(Clone, Copy, Default)]
struct HalfSpace {
    normal: Vec3,
    limit: f32,
    /// The move that lowers `normal · p` by 1. It is along one axis of the picture, so it leaves the other alone.
    inward: Vec3,
}

/// The limits from the view's four sides and from its front and back planes. A missing plane has a
/// zero normal.
type HalfSpaces = [HalfSpace; 6];

/// The part of the visible ground that is first to cross one border.
#[derive(Clone, Copy)]
struct Overhang {
    /// The direction of that border, in x and z.
    outward: Vec2,
    /// The visible ground widens from a corner to `width` over this `depth`. The depth is 0 if a
    /// whole side lies along the border.
    depth: f32,
    width: f32,
}

impl Overhang {
    fn of(corners: [Vec2; 4], outward: Vec2) -> Self {
        let mut depths = corners.map(|corner| -corner.dot(outward));
        depths.sort_unstable_by(f32::total_cmp);
        let seen = corners[2] - corners[0];
        let area = seen.perp_dot(corners[3] - corners[1]).abs() / 2.0;
        // This is exact for a parallelogram. A view that is edge-on has no area, but still has sides.
        let width = area / (depths[2] - depths[0]).max(f32::MIN_POSITIVE);
        Self { outward, depth: depths[1] - depths[0], width: width.max(seen.length() / 10.0) }
    }

    /// The area of outside ground that shows when the view is `overhang` beyond the places that
    /// show none, and the gradient of that area.
    fn cost(self, overhang: Vec2) -> (f32, Vec2) {
        let out = overhang.dot(self.outward).max(0.0);
        let point = out.min(self.depth);
        let chord = if out > self.depth {
            self.width
        } else {
            self.width * out / self.depth.max(f32::MIN_POSITIVE)
        };
        (chord * (out - point / 2.0), self.outward * chord)
    }
}

/// Soft bounds as they apply to one view and its targets in one frame.
pub(super) struct SoftBounds {
    center: Vec3,
    /// The places in x and z that show no outside ground, measured from `center`.
    room: Rect,
    tips: [Overhang; 4],
    /// The limits that keep the targets on screen: first with the whole margin, and then with the
    /// half of it that damping may not use up.
    walls: [HalfSpaces; 2],
    /// The distance beyond which no place is tried.
    reach: f32,
    /// In a street, the axis along which the camera travels: 0 for x and 1 for z.
    street: Option<usize>,
}

impl SoftBounds {
    /// `shown` is the view as it would be for a target at the origin, and `height` is the height
    /// that it will be moved to. The targets lie at `offsets` from `center`, and are framed at `framing`.
    pub fn new(
        bounds: Bounds,
        shown: &PhigsView,
        center: Vec3,
        height: f32,
        offsets: impl Iterator<Item = Vec3> + Clone,
        margin: f32,
        framing: Vec2,
    ) -> Self {
        let corners = footprint(shown, bounds.ground - height);
        let seen = box_round(corners);
        let street = street_axis(bounds, seen);
        let room = match street {
            Some(along) => {
                let (aside, (_, away)) =
                    (aside(shown.spec, framing), shown.matrices.projector(Vec2::splat(0.5)));
                let on_ground = (aside - away * (aside.y / away.y)).xz();
                let on_ground = if on_ground.is_finite() { on_ground } else { Vec2::ZERO };
                room_in_street(bounds, corners, along, on_ground)
            }
            None => bounds.room_for(seen),
        };
        let margin = if margin > 0.0 { margin.min(0.45) } else { 0.0 };
        Self {
            center,
            room: Rect { min: room.min - center.xz(), max: room.max - center.xz() },
            tips: [Vec2::X, Vec2::NEG_X, Vec2::Y, Vec2::NEG_Y]
                .map(|way| Overhang::of(corners.map(Vec3::xz), way)),
            walls: [margin, margin / 2.0].map(|margin| walls(shown, offsets.clone(), margin)),
            reach: seen.size().length() + shown.spec.window().size().length(),
            street,
        }
    }

    /// The best point to frame. `free` is the point that would be framed without bounds, and the
    /// result has its height.
    pub fn place(&self, free: Vec3) -> Vec3 {
        let free = free - self.center;
        let strict = free.xz().max(self.room.min).min(self.room.max);
        let raised = |p: Vec2| vec3(p.x, free.y, p.y);
        let walls = &self.walls[0];
        if walls.iter().all(|wall| wall.normal.dot(raised(strict)) <= wall.limit) {
            return self.center + raised(strict);
        }
        if let Some(along) = self.street {
            let way = (free - raised(strict)) * [Vec3::X, Vec3::Z][along];
            let shares = walls
                .iter()
                .map(|wall| (wall.normal.dot(raised(strict)) - wall.limit, -wall.normal.dot(way)));
            // The camera goes after the target only for an edge that doing so can clear.
            let helpful =
                shares.filter(|&(excess, gain)| excess > 0.0 && gain > 0.1 * way.length());
            let share = helpful.fold(0.0, |most, (excess, gain)| (excess / gain).max(most));
            return self.center + pushed_inside(walls, raised(strict) + way * share.min(1.0));
        }
        let on_walls = walls.iter().filter_map(|wall| self.best_on(wall, strict, free.y));
        let best =
            on_walls.min_by(|a, b| self.cost(*a, strict).0.total_cmp(&self.cost(*b, strict).0));
        self.center + pushed_inside(walls, raised(best.unwrap_or(strict)))
    }

    /// `focus`, moved as little as keeps the targets on screen.
    pub fn keep_in_sight(&self, focus: Vec3) -> Vec3 {
        let offset = focus - self.center;
        focus + (pushed_inside(&self.walls[1], offset) - offset)
    }

    /// The cost of the place `p`, and its gradient.
    fn cost(&self, p: Vec2, strict: Vec2) -> (f32, Vec2) {
        let overhang = p - p.max(self.room.min).min(self.room.max);
        let sliding = (STIFFNESS * p.distance_squared(strict), 2.0 * STIFFNESS * (p - strict));
        let costs = self.tips.iter().map(|tip| tip.cost(overhang));
        costs.fold(sliding, |sum, cost| (sum.0 + cost.0, sum.1 + cost.1))
    }

    /// The cheapest place at `height` on the stretch of `wall` that the other walls allow.
    fn best_on(&self, wall: &HalfSpace, strict: Vec2, height: f32) -> Option<Vec2> {
        let level = |wall: &HalfSpace| (wall.normal.xz(), wall.limit - wall.normal.y * height);
        let (normal, limit) = level(wall);
        if normal.length() < 1e-3 {
            return None;
        }
        let (start, along) = (normal * limit / normal.length_squared(), normal.perp().normalize());
        let reach = self.reach + strict.length();
        let (mut low, mut high) = (-reach, reach);
        for (normal, limit) in self.walls[0].iter().map(level) {
            let (rate, slack) = (normal.dot(along), limit - normal.dot(start));
            if rate > 1e-4 {
                high = high.min(slack / rate);
            } else if rate < -1e-4 {
                low = low.max(slack / rate);
            } else if slack < -1e-4 * self.reach && normal.length() >= 1e-3 {
                return None;
            }
        }
        if low > high {
            return None;
        }
        // The cost is convex, so its slope changes sign once.
        for _ in 0..24 {
            let middle = low.midpoint(high);
            let p = start + along * middle;
            let slope = self.cost(p, strict).1.dot(along);
            *(if slope > 0.0 { &mut high } else { &mut low }) = middle;
        }
        Some(start + along * low.midpoint(high))
    }
}

/// The axis along which the camera travels, if the area is a street for a view that shows `seen`.
fn street_axis(bounds: Bounds, seen: Rect) -> Option<usize> {
    let is_narrow = bounds.area().size().cmplt(seen.size());
    let is_endless = bounds.min.cmple(Vec2::MIN) & bounds.max.cmpge(Vec2::MAX);
    let across = if is_narrow.any() { is_narrow } else { is_endless };
    (across.x != across.y).then_some(usize::from(across.x))
}

/// The places for the framed point at which the picture's edges are within a street's ends, along the line that the
/// target is framed on. `corners` are those of the visible ground, and `aside` is how far the framing has moved them.
fn room_in_street(bounds: Bounds, corners: [Vec3; 4], along: usize, aside: Vec2) -> Rect {
    let (across, area, seen) = (1 - along, bounds.area(), box_round(corners));
    let mut room = bounds.room_for(seen);
    let (spare, mut line) = ((seen.size() - area.size())[across] / 2.0, 0.0);
    if spare > 0.0 {
        // The street's middle is drawn where the target would be, as long as all its width shows.
        let place = room.min[across] + aside[across].clamp(-spare, spare);
        (room.min[across], room.max[across]) = (place, place);
        line = area.center()[across] - place;
    }
    let crossings = (0..4).filter_map(|side| {
        let (a, b) = (corners[side].xz(), corners[(side + 1) % 4].xz());
        let share = (line - a[across]) / (b - a)[across];
        (0.0..=1.0).contains(&share).then(|| a.lerp(b, share))
    });
    let shown = crossings.fold(Rect::EMPTY, |rect, point| rect.union_point(point));
    if shown.min.is_finite() {
        let ends = bounds.room_for(shown);
        (room.min[along], room.max[along]) = (ends.min[along], ends.max[along]);
    }
    room
}

/// Moves `p` until it is inside every half-space.
fn pushed_inside(walls: &HalfSpaces, mut p: Vec3) -> Vec3 {
    // Planes that meet at a sharp angle push the point into each other, so this takes several
    // rounds.
    for _ in 0..32 {
        let before = p;
        for wall in walls {
            p += wall.inward * (wall.normal.dot(p) - wall.limit).max(0.0);
        }
        if p == before {
            break;
        }
    }
    p
}

/// The limits on the framed point that keep each target `margin` inside the picture and its
/// clipping planes.
fn walls(
    shown: &PhigsView,
    offsets: impl Iterator<Item = Vec3> + Clone,
    margin: f32,
) -> HalfSpaces {
    let (spec, matrices) = (shown.spec, &shown.matrices);
    let size = shown.screen.map_or(spec.window().size(), |screen| screen.picture.size());
    let (low, high) =
        (margin * size.min_element() / size, 1.0 - margin * size.min_element() / size);
    let corners = [low, vec2(high.x, low.y), high, vec2(low.x, high.y)];
    let projectors = corners.map(|corner| matrices.projector(corner));
    let wall = |point: Vec3, normal: Vec3, axis: Vec3| {
        let limits = offsets.clone().map(|offset| normal.dot(offset - point));
        // If the targets do not all fit, the limit still allows the camera to be centred on them.
        let limit = limits.fold(f32::INFINITY, f32::min).max(0.0);
        let inward = Some(-axis / normal.dot(axis)).filter(|way| way.is_finite());
        HalfSpace { normal, limit, inward: inward.unwrap_or_default() }
    };
    let axes = matrices.world_from_vrc();
    let mut walls = HalfSpaces::default();
    for side in 0..4 {
        let ((a, away), (b, _)) = (projectors[side], projectors[(side + 1) % 4]);
        let axis = [axes.y_axis, axes.x_axis][side % 2].xyz();
        walls[side] = wall(a, (b - a).cross(away).normalize_or_zero(), axis);
    }
    let gap = margin * spec.window().size().min_element();
    for (index, plane, sign) in [(4, spec.front(), -1.0), (5, spec.back(), 1.0)] {
        if let Some(n) = plane {
            let point = axes.transform_point3(Vec3::Z * (n + sign * gap));
            walls[index] =
                wall(point, axes.z_axis.xyz() * sign, matrices.projector(Vec2::splat(0.5)).1);
        }
    }
    walls
}

/// The corners of the ground in view. Where a corner of the picture shows sky, the window's own
/// corner is used, so the result moves smoothly as the horizon comes into view.
fn footprint(shown: &PhigsView, ground: f32) -> [Vec3; 4] {
    let haze = FADE_DISTANCE * shown.spec.window().size().length();
    [Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::Y].map(|corner| {
        let (point, away) = shown.matrices.projector(corner);
        let distance = (ground - point.y) / away.y;
        let is_sky = shown.spec.kind() == ViewKind::Perspective && away.y >= 0.0;
        let counted = if distance.abs() <= haze { distance } else { haze * haze / distance };
        point + away * if is_sky || counted.is_nan() { 0.0 } else { counted }
    })
}
