//! Finding the cell that a line of sight meets first. Everything here is in the map's own space.

use bevy::prelude::*;

use super::{
    Placed, Terrain,
    solid::{Solid, SolidKind, polygon},
};
use crate::{
    fit,
    standing::{Form, MAX_HEIGHT, Place, Stand},
};

/// A line is followed over this many units of ground at a time.
const STRETCH: f32 = 4.0;
/// Solids are looked for up to this many units outside the map's cells.
const MARGIN: f32 = 64.0;

/// A point on a map's ground, or on one of its raised tiles.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct CellHit {
    /// The cell that the point belongs to. It may be outside the map.
    pub cell: IVec2,
    /// The point, in the world.
    pub point: Vec3,
    /// The normal of the face, in the world.
    pub normal: Vec3,
    /// Which kind of face the point is on.
    pub face: CellFace,
}

/// The kind of face that a [`CellHit`] is on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CellFace {
    /// The ground, at the height of the map's entity.
    Ground,
    /// The top of a box, a raised floor, or the slope of a ramp.
    Top,
    /// The side of a box or a wall, or the underside of something raised.
    Side,
}

impl Terrain {
    /// The first point of `origin + t × away` that is on a solid or on the ground, for a t of `start` or more. Roofs do
    /// not count, as they fade.
    pub fn cast(&self, origin: Vec3, away: Vec3, start: f32) -> Option<CellHit> {
        let (contents, mut nearest) = (self.contents(), None::<(f32, CellHit)>);
        let corners = fit::corners(contents.layout.pixels_of(self.extent).as_rect());
        let area = fit::bounds(corners.map(|pixel| contents.view.ground(pixel))).inflate(MARGIN);
        let [low, high] = [self.heights[0] - 0.1, self.heights[1].max(MAX_HEIGHT) + 0.1];
        let [a, b] =
            [area.min.extend(low), area.max.extend(high)].map(|it| (it.xzy() - origin) / away);
        let (mut from, end) = (a.min(b).max_element().max(start), a.max(b).min_element());
        let length = STRETCH / away.xz().length().max(1e-3);
        // The count ends the search where `from` is too large for `length` to change it.
        for _ in 0..(area.size().length() / STRETCH) as u32 + 2 {
            if !(from..).contains(&end) || nearest.is_some_and(|(distance, _)| distance <= from) {
                break;
            }
            let near =
                fit::bounds([from, end.min(from + length)].map(|t| (origin + away * t).xz()));
            let mut offer = |placed: Placed| {
                let Some((distance, normal)) = entry(placed.solid, origin - placed.offset, away)
                else {
                    return;
                };
                if distance >= start && nearest.is_none_or(|(other, _)| distance < other) {
                    let hit = self.hit_at(origin + away * distance, normal);
                    let is_small = placed.solid.bounds.size().max_element() < 1.2;
                    let cell = placed.cell.filter(|_| is_small).unwrap_or(hit.cell);
                    nearest = Some((distance, CellHit { cell, ..hit }));
                }
            };
            self.solids_in(near, |placed| {
                if placed.solid.kind != SolidKind::Barrier && !placed.solid.is_roof {
                    offer(placed);
                }
            });
            for (place, stand) in self.standing.within(self.cells_over(near.inflate(1.0))) {
                if let Some(solid) = &self.inferred_box(place, stand) {
                    offer(Placed { solid, offset: Vec3::ZERO, cell: None, object: None });
                }
            }
            from += length;
        }

        let distance = -origin.y / away.y;
        let ground = (distance.is_finite() && distance >= start)
            .then(|| self.hit_at((origin + away * distance).with_y(0.0), Vec3::Y));
        // A floor that is sunk shows where there is no ground.
        let is_first = |ground: &CellHit| {
            nearest.is_none_or(|(other, _)| distance < other - 1e-4 && self.has_ground(ground.cell))
        };
        ground.filter(is_first).or(nearest.map(|(_, hit)| hit))
    }

    /// The cell and the face of a point on a surface.
    pub fn hit_at(&self, point: Vec3, normal: Vec3) -> CellHit {
        let face = match normal.y > 0.1 {
            true if point.y.abs() < 0.04 && normal.y > 0.999 => CellFace::Ground,
            true => CellFace::Top,
            false => CellFace::Side,
        };
        let inward = if face == CellFace::Side { -0.05 * normal.xz() } else { Vec2::ZERO };
        CellHit { cell: self.cell_at(point.xz() + inward), point, normal, face }
    }

    /// The part of an inferred box that is in one tile's column.
    fn inferred_box(&self, (layer, at): Place, stand: Stand) -> Option<Solid> {
        let (contents, middle) = (self.contents(), self.center(at));
        let (outline, height) = match stand.form {
            Form::Cell { height } => {
                (polygon(contents.layout.cell_corners().iter().map(|it| middle + *it)), height)
            }
            Form::Wall { depth, .. } => {
                let (size, anchor) = (contents.layout.cell_size, contents.layers[layer].anchor(at));
                let base =
                    IRect::from_corners(anchor, anchor + ivec2(size.x, -depth.max(1))).as_rect();
                (
                    polygon(fit::corners(base).map(|pixel| contents.view.ground(pixel))),
                    size.y as f32,
                )
            }
            Form::Box { height, back, .. } if back < stand.foot as f32 => {
                let cell = self.cells[layer].get(at)?;
                let area = contents.tiles[cell.tile].opaque_area(cell.flips).as_rect();
                let left = contents.layers[layer].anchor(at).x as f32;
                let base = Rect::new(left + area.min.x, back, left + area.max.x, stand.foot as f32);
                (polygon(fit::corners(base).map(|pixel| contents.view.ground(pixel))), height)
            }
            _ => return None,
        };
        Some(Solid::new(SolidKind::Platform, outline, contents.view.height(height)))
    }
}

/// The t at which `origin + t × away` enters a convex solid, and the normal there.
fn entry(solid: &Solid, origin: Vec3, away: Vec3) -> Option<(f32, Vec3)> {
    let middle = solid.bounds.center();
    let sides = solid.edges().map(|(a, b)| {
        let normal = (b - a).perp() * (b - a).perp().dot(a - middle).signum();
        (vec3(normal.x, 0.0, normal.y), normal.dot(a))
    });
    let top = (vec3(-solid.top.x, 1.0, -solid.top.y), solid.top.z);
    let (mut enters, mut leaves) = (None::<(f32, Vec3)>, f32::INFINITY);
    // The inside is where `normal · point` is at most `limit`, for every face.
    for (normal, limit) in [top, (Vec3::NEG_Y, -solid.bottom)].into_iter().chain(sides) {
        let (rate, room) = (normal.dot(away), limit - normal.dot(origin));
        if rate.abs() < 1e-7 {
            (room >= 0.0).then_some(())?;
        } else if rate > 0.0 {
            leaves = leaves.min(room / rate);
        } else if enters.is_none_or(|(other, _)| room / rate > other) {
            enters = Some((room / rate, normal.normalize()));
        }
    }
    enters.filter(|(distance, _)| *distance <= leaves + 1e-4)
}
