//! A level clipping plane that is limited to an outline on the ground. `see_through.wgsl` has the same rules.
//!
//! One takes the upper storeys off a building, and another cuts walls down to knee height. Its [`caps`] close the
//! solids that it cuts through.

pub(crate) mod caps;
pub(crate) mod cells;

use bevy::prelude::*;

use self::{
    caps::Cap,
    cells::{Cells, Grid, cells_between},
};
use crate::geometry::bounds::Box3;

/// An outline with more cells than this gets larger ones, to leave room in the shader's buffer.
const MAX_CELLS: i32 = 16_384;
/// Further than this from the origin, a clip with no outline ends.
const ENDLESS: f32 = 1e9;

/// The part of the ground over which a [`Clip`] removes things.
pub(crate) struct Outline {
    pub grid: Grid,
    pub cells: Cells,
}

impl Outline {
    /// The outline that covers these cells of `grid`. Returns `None` if there are none.
    pub fn covering(grid: Grid, cells: &Cells) -> Option<Self> {
        let (min, max) = (cells.iter().reduce(IVec2::min)?, cells.iter().reduce(IVec2::max)?);
        let size = |merged: i32| (max - min) / merged + 1;
        let merged = (1..).find(|&merged| size(merged).element_product() <= MAX_CELLS)?;
        let origin = grid.point_at(min.as_vec2(), 0.0).xz();
        Some(Self {
            grid: Grid { origin, axis: grid.axis / merged as f32 },
            cells: Cells::new(size(merged), cells.iter().map(|cell| (cell - min) / merged)),
        })
    }

    pub fn contains(&self, point: Vec3) -> bool {
        self.cells.has(self.grid.cell_of(point))
    }
}

/// Removes what is above a height, within an outline.
pub(crate) struct Clip {
    pub height: f32,
    /// It is `None` if the clip goes on in all directions.
    pub outline: Option<Outline>,
    /// Holds all that it removes of the level.
    pub bounds: Box3,
    pub caps: Vec<Cap>,
    /// The size of the target that it was made for.
    pub size: f32,
    /// Its rows in the shader's buffer, with no progress.
    rows: Vec<[u32; 4]>,
}

/// Each search gives a clip of its own.
impl PartialEq for Clip {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Clip {
    /// A clip with no caps yet. `top` is the height of the highest thing that it removes.
    pub fn new(height: f32, top: f32, outline: Option<Outline>, size: f32) -> Self {
        let Box3 { min, max } = match &outline {
            Some(Outline { grid, cells }) => {
                let corners = [Vec2::ZERO, Vec2::X, Vec2::Y, Vec2::ONE];
                Box3::enclosing(corners.map(|it| grid.point_at(it * cells.size().as_vec2(), 0.0)))
            }
            None => Box3::new(Vec3::ZERO, Vec3::splat(ENDLESS)),
        };
        let bounds = Box3 { min: min.with_y(height), max: max.with_y(top.max(height)) };
        Self {
            rows: rows_of(height, outline.as_ref()),
            height,
            outline,
            bounds,
            caps: Vec::new(),
            size,
        }
    }

    /// Whether the two cover much the same ground.
    pub fn is_much_like(&self, other: &Self) -> bool {
        let (a, b) = (self.bounds, other.bounds);
        (a.min - b.min).abs().max((a.max - b.max).abs()).xz().max_element() <= self.size
    }

    pub fn removes(&self, point: Vec3) -> bool {
        point.y > self.height && self.outline.as_ref().is_none_or(|it| it.contains(point))
    }

    /// Whether it removes everything in a box.
    pub fn removes_all(&self, Box3 { min, max }: Box3) -> bool {
        let covers = |Outline { grid, cells }: &Outline| {
            let [a, b, c, d] =
                [min, max, min.with_x(max.x), min.with_z(max.z)].map(|it| grid.cell_of(it));
            cells_between(a.min(b).min(c).min(d), a.max(b).max(c).max(d)).all(|it| cells.has(it))
        };
        min.y > self.height && self.outline.as_ref().is_none_or(covers)
    }

    /// Each cap that a ray meets from the front, as its mesh, the distance and its normal.
    pub fn cap_hits(&self, ray: Ray3d) -> impl Iterator<Item = (Entity, f32, Vec3)> {
        let faces = self.caps.iter().flat_map(|cap| cap.faces.iter().map(|face| (cap.mesh, face)));
        faces.filter_map(move |(mesh, face)| Some((mesh, face.hit(ray)?, face.normal)))
    }

    /// How many rows it takes in the shader's buffer.
    pub fn row_count(&self) -> usize {
        self.rows.len()
    }

    /// Its rows in the shader's buffer, when it has eased in by `progress`.
    pub fn rows(&self, progress: f32) -> Vec<[u32; 4]> {
        let mut rows = self.rows.clone();
        rows[0][1] = progress.to_bits();
        rows
    }
}

fn rows_of(height: f32, outline: Option<&Outline>) -> Vec<[u32; 4]> {
    let counts = outline.map_or(IVec2::ZERO, |outline| outline.cells.size());
    let mut rows = vec![[0; 4]; 2 + (counts.element_product() as usize).div_ceil(128)];
    rows[0] = [height.to_bits(), 0, counts.x as u32, counts.y as u32];
    if let Some(Outline { grid: Grid { origin, axis }, cells }) = outline {
        rows[1] = [origin.x, origin.y, axis.x, axis.y].map(f32::to_bits);
        for bit in cells.iter().map(|cell| (cell.y * counts.x + cell.x) as usize) {
            rows[2..].as_flattened_mut()[bit / 32] |= 1 << (bit % 32);
        }
    }
    rows
}
