//! A floor plan of the level round a target: for each cell of the ground, its walls and what is over it.

use bevy::prelude::*;

use crate::{
    geometry::detached::Triangle,
    see_through::clip::cells::{Cells, Grid, cells_between},
};

// These lengths are shares of the target's size.
/// The side of a cell, and the height of a band.
pub(super) const CELL: f32 = 0.2;
/// Only what is higher than this above the floor can be a ceiling. So on stairs the next storey appears when the
/// target's head comes through its floor.
pub(super) const HEADROOM: f32 = 0.75;
/// A surface is the top of a slab, and no ceiling, if another is less than this far under it.
const THICKEST_SLAB: f32 = 0.5;

/// Something upright that is shorter than this many cells is a trunk, a post or a statue, and no wall.
pub(super) const SHORTEST_WALL: i32 = 8;
/// A triangle is upright if its unit normal rises less than this.
const UPRIGHT: f32 = 0.35;
/// The bands that begin under [`HEADROOM`].
const LOW_BANDS: u16 = 0b1111;
/// The bands that the wall of any storey reaches through.
const WALL_BANDS: u16 = 0b1_1111_1111;

/// Where a target stands, and its size.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Stance {
    /// The point of the floor that is under it.
    pub feet: Vec3,
    pub size: f32,
}

impl Stance {
    /// The height that is this many sizes above the floor.
    pub fn up(self, sizes: f32) -> f32 {
        self.feet.y + sizes * self.size
    }
}

/// A surface over a cell.
#[derive(Clone, Copy)]
pub(super) struct Ceiling {
    pub height: f32,
    /// One that faces up may be a floor with no underside, or the top of a solid.
    pub faces_down: bool,
}

/// What is in and over one cell.
#[derive(Clone, Copy)]
pub(super) struct Column {
    /// A bit for each band of height that an upright triangle passes through, from the floor upwards.
    bands: u16,
    /// The height of the highest surface under [`HEADROOM`].
    pub below: f32,
    /// The lowest surface above [`HEADROOM`].
    pub first: Ceiling,
    /// The lowest surface that is too high to be the top of a slab round [`HEADROOM`].
    second: Ceiling,
    /// The height of the highest point.
    pub top: f32,
}

impl Column {
    const NO_CEILING: Ceiling = Ceiling { height: f32::INFINITY, faces_down: false };
    const EMPTY: Self = Self {
        bands: 0,
        below: f32::NEG_INFINITY,
        first: Self::NO_CEILING,
        second: Self::NO_CEILING,
        top: f32::NEG_INFINITY,
    };

    /// Whether something upright begins near the floor, and is too tall to be a slab's edge or a step.
    pub fn has_wall(&self) -> bool {
        self.bands & LOW_BANDS != 0 && (self.bands & WALL_BANDS).count_ones() >= 4
    }

    /// Whether something upright is above [`HEADROOM`], as a wall or the lintel of a door is.
    pub fn has_wall_or_lintel(&self) -> bool {
        self.bands & !LOW_BANDS != 0
    }

    /// Its height is infinite under the open sky.
    pub fn ceiling(&self, size: f32) -> Ceiling {
        if self.first.height - self.below < THICKEST_SLAB * size { self.second } else { self.first }
    }
}

/// A square grid of [`Column`]s with the target in its middle. Its rows run along the commonest walls.
pub(super) struct Plan {
    pub grid: Grid,
    pub size: IVec2,
    pub stance: Stance,
    columns: Vec<Column>,
}

impl Plan {
    /// Draws the triangles on a grid with `side` cells each way, as far up as the height `limit`.
    pub fn of(triangles: &[Triangle], stance: Stance, side: i32, limit: f32) -> Self {
        let size = IVec2::splat(side);
        let axis = wall_direction(triangles, stance) / (CELL * stance.size);
        let origin = Grid { origin: stance.feet.xz(), axis }.point_at(size.as_vec2() / -2.0, 0.0);
        let columns = vec![Column::EMPTY; (side * side) as usize];
        let mut plan = Self { grid: Grid { origin: origin.xz(), axis }, size, stance, columns };
        triangles.iter().for_each(|triangle| plan.draw(triangle, limit));
        plan
    }

    /// The cell that the target is in.
    pub fn middle(&self) -> IVec2 {
        self.size / 2
    }

    pub fn at(&self, IVec2 { x, y }: IVec2) -> &Column {
        let is_inside = x >= 0 && y >= 0 && x < self.size.x && y < self.size.y;
        if is_inside { &self.columns[(y * self.size.x + x) as usize] } else { &Column::EMPTY }
    }

    pub fn cells(&self, test: impl Fn(&Column) -> bool) -> Cells {
        Cells::with(self.size, |cell| test(self.at(cell)))
    }

    /// The height of the level's highest point over a point.
    pub fn top_at(&self, point: Vec3) -> f32 {
        self.at(self.grid.cell_of(point)).top
    }

    /// Records a triangle in every cell that it touches.
    fn draw(&mut self, triangle: &Triangle, limit: f32) {
        let (normal, [p, q, r]) = (triangle.normal().normalize_or_zero(), triangle.corners);
        let (low, high) = (p.y.min(q.y).min(r.y), p.y.max(q.y).max(r.y).min(limit));
        if low > limit || normal == Vec3::ZERO {
            return;
        }
        let (stance, is_upright) = (self.stance, normal.y.abs() < UPRIGHT);
        let band = |height: f32| (height - stance.up(0.02)) / (CELL * stance.size);
        let bands_under = |band: f32| ((1u32 << band.clamp(0.0, 16.0) as u32) - 1) as u16;
        let bands = bands_under(band(high).ceil()) & !bands_under(band(low).floor());
        // Where one block stands on another, the lower one's top has to come first.
        let (faces_down, headroom) = (normal.y < 0.0, stance.up(HEADROOM));
        let lift = if faces_down { 0.005 * stance.size } else { 0.0 };

        let [a, b, c] = triangle.corners.map(|corner| self.grid.place_of(corner));
        let turn = (b - a).perp_dot(c - a).signum();
        let sides = [(a, b), (b, c), (c, a)].map(|(from, to)| {
            let inward = (to - from).perp() * turn;
            (inward, 0.501 * inward.abs().element_sum() - inward.dot(from))
        });
        let min = a.min(b).min(c).floor().as_ivec2().max(IVec2::ZERO);
        let max = a.max(b).max(c).floor().as_ivec2().min(self.size - 1);
        for cell in cells_between(min, max) {
            let middle = cell.as_vec2() + 0.5;
            if sides.iter().any(|(inward, offset)| inward.dot(middle) + offset < 0.0) {
                continue;
            }
            let column = &mut self.columns[(cell.y * self.size.x + cell.x) as usize];
            if is_upright {
                (column.bands, column.top) = (column.bands | bands, column.top.max(high));
                continue;
            }
            let drop = normal.dot(self.grid.point_at(middle, p.y) - p) / normal.y;
            let height = (p.y - drop).max(low).min(high) + lift;
            column.top = column.top.max(height);
            if height <= headroom {
                column.below = column.below.max(height);
            } else if height < column.first.height {
                column.first = Ceiling { height, faces_down };
            }
            if height > headroom + THICKEST_SLAB * stance.size && height < column.second.height {
                column.second = Ceiling { height, faces_down };
            }
        }
    }
}

/// The level direction that most of the walls near a target run along or across.
fn wall_direction(triangles: &[Triangle], stance: Stance) -> Vec2 {
    let votes = triangles.iter().map(|triangle| {
        let (normal, away) = (triangle.normal().xz(), triangle.corners[0].distance(stance.feet));
        // Directions that differ by a right angle are the same once their angles are multiplied by four.
        let twice = normal.normalize_or_zero().rotate(normal.normalize_or_zero());
        twice.rotate(twice) * normal.length() / (1.0 + (away / (4.0 * stance.size)).powi(4))
    });
    // Whole degrees keep a few odd triangles from turning the grid off the walls.
    let degrees = (votes.sum::<Vec2>().to_angle() / 4.0).to_degrees().round();
    Vec2::from_angle(if degrees.is_finite() { degrees.to_radians() } else { 0.0 })
}
