//! Where Tiled draws each cell of a map. A *pixel* is a place in Tiled's own picture, with y down.

use bevy::{math::Affine2, prelude::*};

/// No cell's column or row is further from zero than this.
pub(crate) const MAX_COORDINATE: i32 = 32_768;
/// The most cells in all the layers of a file together.
pub(crate) const MAX_CELLS: u64 = 32_000_000;
/// No cell is wider or higher than this many pixels, and none is skewed by more.
pub(crate) const MAX_CELL_SIZE: u32 = 4096;
/// The distance between rows of regular hexagons that are one unit across.
const HEXAGON_ROWS: f32 = 0.866_025_4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Layout {
    /// The size of a cell's bounding box.
    pub cell_size: IVec2,
    pub kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    /// Orthogonal, or oblique if it has a skew.
    Rows {
        /// How far each row is shifted right, and each column down.
        skew: IVec2,
        /// The signs of the directions in which columns and rows are drawn.
        order: IVec2,
    },
    /// The map's height in cells decides where its top corner is.
    Isometric { rows: i32 },
    /// Every other row or column is shifted by half a cell. The cells are hexagons, or diamonds if
    /// `side` is 0.
    Staggered { shifts_columns: bool, shifts_even: bool, side: i32 },
}

impl Layout {
    pub fn orthogonal(cell_size: IVec2) -> Self {
        Self { cell_size, kind: Kind::Rows { skew: IVec2::ZERO, order: IVec2::ONE } }
    }

    /// The pair says whether columns are shifted, and not rows, and whether those are the even ones.
    pub fn staggered(
        cell_size: IVec2,
        (shifts_columns, shifts_even): (bool, bool),
        side: i32,
    ) -> Self {
        // Tiled rounds a cell down so that its two points are equally long.
        let sides = if shifts_columns { IVec2::X } else { IVec2::Y } * side;
        Self {
            cell_size: (cell_size - sides) / 2 * 2 + sides,
            kind: Kind::Staggered { shifts_columns, shifts_even, side },
        }
    }

    /// The distances between the columns and between the rows in which cells' corners lie.
    pub fn pitch(&self) -> IVec2 {
        match self.kind {
            Kind::Rows { .. } => self.cell_size,
            Kind::Isometric { .. } => self.cell_size / 2,
            Kind::Staggered { shifts_columns, side, .. } => {
                let side = if shifts_columns { IVec2::X } else { IVec2::Y } * side;
                (self.cell_size - side) / 2 + side
            }
        }
    }

    /// The pixel at which the bottom left corner of a cell's tile is drawn.
    pub fn anchor(&self, cell: IVec2) -> IVec2 {
        let size = self.cell_size;
        let top_left = match self.kind {
            Kind::Rows { skew, .. } => cell * size + ivec2(cell.y + 1, cell.x) * skew,
            // Tiled rounds cells of an odd size in this way.
            Kind::Isometric { rows } => {
                let first = ivec2(((rows - 1) * size.x + 1) / 2, size.y % 2);
                first + (ivec2(cell.x - cell.y, cell.x + cell.y) * size).div_euclid(IVec2::splat(2))
            }
            Kind::Staggered { shifts_columns, shifts_even, .. } => {
                let (pitch, line) = (self.pitch(), if shifts_columns { cell.x } else { cell.y });
                let shift = i32::from((line & 1 == 0) == shifts_even);
                match shifts_columns {
                    true => ivec2(cell.x * pitch.x, cell.y * size.y + shift * pitch.y),
                    false => ivec2(cell.x * size.x + shift * pitch.x, cell.y * pitch.y),
                }
            }
        };
        top_left + IVec2::Y * size.y
    }

    /// The pixel in the middle of a cell.
    pub fn center(&self, cell: IVec2) -> Vec2 {
        let skew = match self.kind {
            Kind::Rows { skew, .. } => skew * ivec2(-1, 1),
            _ => IVec2::ZERO,
        };
        self.anchor(cell).as_vec2() + (self.cell_size * ivec2(1, -1) + skew).as_vec2() / 2.0
    }

    /// Tiled draws the cells of a layer in the order of these keys.
    pub fn draw_order(&self, cell: IVec2) -> [i32; 2] {
        match self.kind {
            Kind::Rows { order, .. } => (cell * order).yx().into(),
            _ => self.anchor(cell).yx().into(),
        }
    }

    /// Takes x and z on the ground to pixels. Neighbouring cells are one unit apart, and the middle of the
    /// first is at (0.5, 0.5).
    pub fn pixel_from_ground(&self) -> Affine2 {
        let (size, pitch) = (self.cell_size.as_vec2(), self.pitch().as_vec2());
        let axes = match self.kind {
            Kind::Rows { skew, .. } => {
                Mat2::from_cols(vec2(size.x, skew.y as f32), vec2(skew.x as f32, size.y))
            }
            Kind::Isometric { .. } | Kind::Staggered { side: 0, .. } => {
                Mat2::from_cols(size / 2.0, size * vec2(-0.5, 0.5))
            }
            Kind::Staggered { shifts_columns: true, .. } => {
                Mat2::from_diagonal(size.with_x(pitch.x / HEXAGON_ROWS))
            }
            Kind::Staggered { .. } => Mat2::from_diagonal(size.with_y(pitch.y / HEXAGON_ROWS)),
        };
        Affine2::from_mat2_translation(axes, self.center(IVec2::ZERO) - axes * Vec2::splat(0.5))
    }

    /// Takes the coordinates that objects have in the file to pixels.
    pub fn pixel_from_object(&self) -> Affine2 {
        let unit = match self.kind {
            Kind::Rows { .. } => self.cell_size,
            Kind::Isometric { .. } => self.cell_size.yy(),
            Kind::Staggered { .. } => return Affine2::IDENTITY,
        };
        self.pixel_from_ground() * Affine2::from_scale(unit.as_vec2().recip())
    }

    /// The cell that has a pixel in it.
    pub fn cell_at(&self, pixel: Vec2) -> IVec2 {
        let ground_from_pixel = self.pixel_from_ground().inverse();
        let Kind::Staggered { shifts_columns, .. } = self.kind else {
            return ground_from_pixel.transform_point2(pixel).floor().as_ivec2();
        };
        let (size, pitch) = (self.cell_size, self.pitch());
        let steps = if shifts_columns { size.with_x(pitch.x) } else { size.with_y(pitch.y) };
        // The limit keeps the arithmetic on a far cell from overflowing.
        let near =
            (pixel.clamp(Vec2::splat(-1e8), Vec2::splat(1e8)) / steps.as_vec2()).floor().as_ivec2();
        let distance =
            |cell| ground_from_pixel.transform_vector2(self.center(cell) - pixel).length();
        let candidates = [near, near - IVec2::X, near - IVec2::Y, near - IVec2::ONE];
        candidates.into_iter().min_by(|&a, &b| distance(a).total_cmp(&distance(b))).unwrap_or(near)
    }

    /// A range of cells that has every one whose anchor is in a rectangle of pixels. Both corners count.
    pub fn cells_anchored_in(&self, area: IRect) -> IRect {
        let to_center = self.center(IVec2::ZERO) - self.anchor(IVec2::ZERO).as_vec2();
        let cells = corners(area).map(|corner| self.cell_at(corner.as_vec2() + to_center));
        cells.into_iter().fold(IRect::EMPTY, |all, cell| all.union_point(cell)).inflate(1)
    }

    /// Whether its cells are rectangles in straight rows and columns.
    pub fn is_orthogonal(&self) -> bool {
        matches!(self.kind, Kind::Rows { skew: IVec2::ZERO, .. })
    }

    pub fn is_hexagonal(&self) -> bool {
        matches!(self.kind, Kind::Staggered { side: 1.., .. })
    }

    /// The corners of a cell in x and z on the ground, from its middle.
    pub fn cell_corners(&self) -> &'static [Vec2] {
        const FAR: f32 = 0.5 / HEXAGON_ROWS;
        const SQUARE: [Vec2; 4] =
            [vec2(-0.5, -0.5), vec2(0.5, -0.5), vec2(0.5, 0.5), vec2(-0.5, 0.5)];
        const POINTS_UP: [Vec2; 6] = [
            vec2(0.0, -FAR),
            vec2(0.5, -FAR / 2.0),
            vec2(0.5, FAR / 2.0),
            vec2(0.0, FAR),
            vec2(-0.5, FAR / 2.0),
            vec2(-0.5, -FAR / 2.0),
        ];
        const POINTS_SIDEWAYS: [Vec2; 6] = [
            vec2(FAR, 0.0),
            vec2(FAR / 2.0, 0.5),
            vec2(-FAR / 2.0, 0.5),
            vec2(-FAR, 0.0),
            vec2(-FAR / 2.0, -0.5),
            vec2(FAR / 2.0, -0.5),
        ];
        match self.kind {
            Kind::Staggered { side: 1.., shifts_columns: true, .. } => &POINTS_SIDEWAYS,
            Kind::Staggered { side: 1.., .. } => &POINTS_UP,
            _ => &SQUARE,
        }
    }

    /// A range of cells that has every one whose middle is among some pixels, which are the corners of a convex shape.
    pub fn cells_among(&self, pixels: [Vec2; 4]) -> IRect {
        let limit = IVec2::splat(2 * MAX_COORDINATE);
        let cells = pixels.map(|pixel| self.cell_at(pixel).clamp(-limit, limit));
        let range = cells.into_iter().fold(IRect::EMPTY, |all, cell| all.union_point(cell));
        range.inflate(i32::from(matches!(self.kind, Kind::Staggered { .. })))
    }

    /// The rectangle of pixels round the boxes of a range of cells. Both of its corners count.
    pub fn pixels_of(&self, cells: IRect) -> IRect {
        // A staggered map reaches furthest in its second row or column.
        let inner = corners(cells.inflate(-1)).map(|cell| cell.clamp(cells.min, cells.max));
        let edges = corners(cells).into_iter().zip(inner);
        let cells =
            edges.flat_map(|(outer, inner)| [outer, outer.with_x(inner.x), outer.with_y(inner.y)]);
        let boxes = cells.map(|cell| self.anchor(cell));
        let boxes = boxes.map(|at| IRect::from_corners(at, at + self.cell_size * ivec2(1, -1)));
        boxes.fold(IRect::EMPTY, |all, one| all.union(one))
    }
}

fn corners(IRect { min, max }: IRect) -> [IVec2; 4] {
    [min, ivec2(max.x, min.y), max, ivec2(min.x, max.y)]
}

/// Each point of a range, row by row. Both of its corners count.
pub(crate) fn points_in(IRect { min, max }: IRect) -> impl Iterator<Item = IVec2> + Clone {
    (min.y..=max.y).flat_map(move |y| (min.x..=max.x).map(move |x| ivec2(x, y)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn layouts() -> impl Iterator<Item = Layout> {
        let staggered = [(false, 0), (true, 0), (false, 8), (true, 12)].into_iter().flat_map(
            |(shifts_columns, side)| {
                [false, true].map(|shifts_even| Kind::Staggered {
                    shifts_columns,
                    shifts_even,
                    side,
                })
            },
        );
        let rows = [IVec2::ZERO, ivec2(-8, 3)].map(|skew| Kind::Rows { skew, order: IVec2::ONE });
        let kinds = staggered.chain(rows).chain([Kind::Isometric { rows: 7 }]);
        kinds.map(|kind| Layout { cell_size: ivec2(32, 20), kind })
    }

    #[test]
    fn a_point_within_half_a_unit_of_a_cells_middle_is_in_that_cell() {
        for (layout, cell) in
            layouts().flat_map(|it| points_in(IRect::new(-3, -3, 3, 3)).map(move |cell| (it, cell)))
        {
            for turn in 0..12 {
                let step = layout
                    .pixel_from_ground()
                    .transform_vector2(Vec2::from_angle(turn as f32 * 0.52) * 0.48);
                assert_eq!(layout.cell_at(layout.center(cell) + step), cell, "{layout:?}");
            }
        }
    }

    #[test]
    fn the_nearest_cells_are_one_unit_away() {
        for layout in layouts() {
            let ground =
                |cell| layout.pixel_from_ground().inverse().transform_point2(layout.center(cell));
            let distances = points_in(IRect::new(-2, -2, 2, 2))
                .map(|cell| ground(cell).distance(Vec2::splat(0.5)));
            let near: Vec<_> =
                distances.filter(|distance| (0.01..1.3).contains(distance)).collect();
            let is_hexagonal = matches!(layout.kind, Kind::Staggered { side: 1.., .. });
            assert_eq!(near.len(), if is_hexagonal { 6 } else { 4 }, "{layout:?}");
            assert!(near.iter().all(|distance| (distance - 1.0).abs() < 1e-4), "{layout:?}");
        }
    }
}
