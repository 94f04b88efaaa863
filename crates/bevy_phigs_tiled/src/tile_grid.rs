//! The grid of a map that is made in code, and how its image is cut into tiles.

use bevy::prelude::*;

use crate::{
    error::MapError,
    layout::{Kind, Layout, MAX_CELL_SIZE},
};

/// The shape and the size of the cells of a [map that is made in code](crate::TiledMap::from_image), and those of the
/// tiles in its image. All sizes are in the image's pixels.
///
/// As in Tiled, a tile is drawn with its bottom left corner on that of its cell.
#[derive(Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Debug, Clone, PartialEq)]
#[must_use]
#[type_path = "bevy_phigs_tiled"]
pub struct TileGrid {
    shape: CellShape,
    cell_size: UVec2,
    pub(crate) tile_size: UVec2,
    pub(crate) margin: u32,
    pub(crate) spacing: u32,
    side_height: Option<u32>,
    pub(crate) is_smooth: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Reflect)]
#[type_path = "bevy_phigs_tiled"]
enum CellShape {
    Rectangle,
    Diamond,
    Hexagon { has_flat_top: bool, side: u32 },
}

impl TileGrid {
    const fn new(shape: CellShape, cell_size: UVec2) -> Self {
        Self {
            shape,
            cell_size,
            tile_size: cell_size,
            margin: 0,
            spacing: 0,
            side_height: None,
            is_smooth: false,
        }
    }

    /// Rectangular cells. Columns run to the right, and rows down the screen.
    pub const fn orthogonal(cell_size: UVec2) -> Self {
        Self::new(CellShape::Rectangle, cell_size)
    }

    /// Cells that are diamonds. Columns run down to the right, and rows down to the left.
    pub const fn isometric(cell_size: UVec2) -> Self {
        Self::new(CellShape::Diamond, cell_size)
    }

    /// Hexagons with a point at the top, whose upright sides are `side` long. Odd rows are shifted right.
    pub const fn hexagonal_rows(cell_size: UVec2, side: u32) -> Self {
        Self::new(CellShape::Hexagon { has_flat_top: false, side }, cell_size)
    }

    /// Hexagons with a flat top that is `side` long. Odd columns are shifted down.
    pub const fn hexagonal_columns(cell_size: UVec2, side: u32) -> Self {
        Self::new(CellShape::Hexagon { has_flat_top: true, side }, cell_size)
    }

    /// The size of each tile in the image. The default is that of a cell.
    pub const fn with_tile_size(mut self, size: UVec2) -> Self {
        self.tile_size = size;
        self
    }

    /// The pixels round the tiles of the image, and those between them. The default is none.
    pub const fn with_gaps(mut self, margin: u32, spacing: u32) -> Self {
        (self.margin, self.spacing) = (margin, spacing);
        self
    }

    /// How high the sides of a block are drawn in its tile, for [columns](crate::MapTile::with_height). The default is
    /// as much as a tile is higher than a cell.
    ///
    /// Where that is 0, a block is half as high as a cell is wide, and its sides have the picture of its top.
    pub const fn with_side_height(mut self, pixels: u32) -> Self {
        self.side_height = Some(pixels);
        self
    }

    /// Filters the tiles when they are scaled, for art that is not pixel art.
    pub const fn with_smoothing(mut self, is_smooth: bool) -> Self {
        self.is_smooth = is_smooth;
        self
    }

    pub(crate) fn side_height(&self) -> u32 {
        self.side_height.unwrap_or(self.tile_size.y.saturating_sub(self.cell_size.y))
    }

    pub(crate) fn layout(&self) -> Result<Layout, MapError> {
        let side = if let CellShape::Hexagon { side, .. } = self.shape { side } else { 0 };
        let lengths = [
            self.cell_size.max(self.tile_size).max_element(),
            side,
            self.margin,
            self.spacing,
            self.side_height(),
        ];
        if lengths.into_iter().any(|it| it > MAX_CELL_SIZE) {
            return Err(MapError::CellsTooLarge);
        } else if self.cell_size.min(self.tile_size).min_element() == 0 {
            return Err(MapError::CellsWithoutArea);
        }
        let cell_size = self.cell_size.as_ivec2();
        Ok(match self.shape {
            CellShape::Rectangle => Layout::orthogonal(cell_size),
            CellShape::Diamond => Layout { cell_size, kind: Kind::Isometric { rows: 1 } },
            CellShape::Hexagon { has_flat_top, .. } => {
                Layout::staggered(cell_size, (has_flat_top, false), side as i32)
            }
        })
    }
}
