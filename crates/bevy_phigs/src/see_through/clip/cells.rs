//! A grid that lies on the ground, and sets of its cells.

use bevy::prelude::*;

/// The four neighbours of a cell.
pub(crate) const SIDES: [IVec2; 4] = [IVec2::X, IVec2::Y, IVec2::NEG_X, IVec2::NEG_Y];

/// Where a grid lies in the world.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Grid {
    /// The x and z of the first cell's corner.
    pub origin: Vec2,
    /// The direction of a row, in x and z. Its length is the number of cells in a unit.
    pub axis: Vec2,
}

impl Grid {
    /// A level step in the world, in cells.
    pub fn steps_of(self, step: Vec2) -> Vec2 {
        vec2(self.axis.dot(step), self.axis.perp_dot(step))
    }

    /// Where a point is on the grid, in cells.
    pub fn place_of(self, point: Vec3) -> Vec2 {
        self.steps_of(point.xz() - self.origin)
    }

    pub fn cell_of(self, point: Vec3) -> IVec2 {
        self.place_of(point).floor().as_ivec2()
    }

    /// The point at a place on the grid, and at a height.
    pub fn point_at(self, place: Vec2, height: f32) -> Vec3 {
        let level = self.origin + self.axis.rotate(place) / self.axis.length_squared();
        vec3(level.x, height, level.y)
    }
}

/// Every cell from `min` to `max` inclusive, a row at a time.
pub(crate) fn cells_between(min: IVec2, max: IVec2) -> impl Iterator<Item = IVec2> + Clone {
    (min.y..=max.y).flat_map(move |y| (min.x..=max.x).map(move |x| IVec2 { x, y }))
}

/// A set of the cells of a grid. It has none beyond the grid's `size`.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Cells {
    size: IVec2,
    values: Vec<bool>,
}

impl Cells {
    pub fn new(size: IVec2, cells: impl IntoIterator<Item = IVec2>) -> Self {
        let mut new = Self { size, values: vec![false; size.element_product() as usize] };
        new.extend(cells);
        new
    }

    /// The cells for which `test` holds.
    pub fn with(size: IVec2, test: impl FnMut(IVec2) -> bool) -> Self {
        Self { size, values: cells_between(IVec2::ZERO, size - 1).map(test).collect() }
    }

    pub fn size(&self) -> IVec2 {
        self.size
    }

    fn index(&self, IVec2 { x, y }: IVec2) -> Option<usize> {
        let is_inside = x >= 0 && y >= 0 && x < self.size.x && y < self.size.y;
        if is_inside { Some((y * self.size.x + x) as usize) } else { None }
    }

    pub fn has(&self, cell: IVec2) -> bool {
        self.index(cell).is_some_and(|index| self.values[index])
    }

    /// Adds or removes a cell. Returns whether that changed the set.
    pub fn set(&mut self, cell: IVec2, value: bool) -> bool {
        self.index(cell).is_some_and(|at| std::mem::replace(&mut self.values[at], value) != value)
    }

    pub fn extend(&mut self, cells: impl IntoIterator<Item = IVec2>) {
        cells.into_iter().for_each(|cell| _ = self.set(cell, true));
    }

    pub fn iter(&self) -> impl Iterator<Item = IVec2> {
        let members = self.values.iter().zip(0..).filter(|(value, _)| **value);
        members.map(|(_, index)| ivec2(index % self.size.x, index / self.size.x))
    }

    /// Whether a cell is in the grid's first or last row or column.
    pub fn is_on_border(&self, cell: IVec2) -> bool {
        cell.min_element() == 0 || (self.size - cell).min_element() == 1
    }

    /// The member that is nearest to `cell`, if one is within `reach` along both axes.
    pub fn nearest(&self, cell: IVec2, reach: i32) -> Option<IVec2> {
        let near = cells_between(cell - reach, cell + reach).filter(|&it| self.has(it));
        near.min_by_key(|it| it.distance_squared(cell))
    }

    /// Removes and returns the members that at most `steps` steps lead to from the `seeds`, over other members.
    pub fn take_joined(&mut self, seeds: &[IVec2], steps: u32) -> Vec<IVec2> {
        let mut found: Vec<_> = seeds.iter().copied().filter(|&it| self.set(it, false)).collect();
        let mut first = 0;
        for _ in 0..steps {
            let frontier = first..found.len();
            if frontier.is_empty() {
                break;
            }
            first = found.len();
            for index in frontier {
                for side in SIDES {
                    let next = found[index] + side;
                    if self.set(next, false) {
                        found.push(next);
                    }
                }
            }
        }
        found
    }

    /// The sets of members that are joined by their sides.
    pub fn into_pieces(mut self) -> Vec<Vec<IVec2>> {
        let members: Vec<_> = self.iter().collect();
        let pieces = members.into_iter().map(|cell| self.take_joined(&[cell], u32::MAX));
        pieces.filter(|piece| !piece.is_empty()).collect()
    }

    /// The members of each piece that is at least `length` long on one of the axes.
    pub fn long_pieces(self, length: i32) -> Self {
        let is_long = |piece: &Vec<IVec2>| {
            let (min, max) =
                piece.iter().fold((IVec2::MAX, IVec2::MIN), |(a, b), &it| (a.min(it), b.max(it)));
            (max - min).max_element() + 1 >= length
        };
        Self::new(self.size, self.into_pieces().into_iter().filter(is_long).flatten())
    }

    /// The cells that a member passes over when it is moved by every offset from `least` to `most`.
    pub fn swept(&self, least: IVec2, most: IVec2) -> Self {
        [IVec2::X, IVec2::Y].into_iter().fold(self.clone(), |last, axis| {
            let mut next = Self::new(self.size, []);
            let (least, most) = (least.dot(axis), most.dot(axis));
            for cell in last.iter() {
                // The member before this one has covered all but the last of these cells.
                let from = if last.has(cell - axis) { most } else { least };
                next.extend((from..=most).map(|steps| cell + axis * steps));
            }
            next
        })
    }

    /// The cells that are within `reach` of a member, along both axes.
    pub fn widened(&self, reach: i32) -> Self {
        self.swept(IVec2::splat(-reach), IVec2::splat(reach))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sweep_covers_a_rectangle_for_each_member_and_stops_at_the_border() {
        let members = [ivec2(0, 1), ivec2(1, 1), ivec2(6, 6)];
        let (size, least, most) = (ivec2(8, 8), ivec2(-1, 0), ivec2(2, 3));
        let rectangles = members.iter().flat_map(|&it| cells_between(it + least, it + most));
        assert_eq!(Cells::new(size, members).swept(least, most), Cells::new(size, rectangles));
    }

    #[test]
    fn cells_that_touch_at_a_corner_are_separate_pieces() {
        let cells = Cells::new(ivec2(4, 4), [ivec2(0, 0), ivec2(1, 0), ivec2(2, 1)]);
        assert_eq!(cells.into_pieces(), [vec![ivec2(0, 0), ivec2(1, 0)], vec![ivec2(2, 1)]]);
    }
}
