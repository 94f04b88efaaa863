//! Converting between a map's cells and the world.

use bevy::{math::Affine3A, prelude::*};
use bevy_phigs::{PhigsView, ViewSpec};

use crate::{contents::Contents, layout::Layout, view::MapView};

/// The view of a map shows this many of its pixels from top to bottom.
const VIEW_HEIGHT: f32 = 360.0;

/// Where a [`TiledMap`](crate::TiledMap)'s cells are in the world. The map's entity gets this once it has
/// loaded.
///
/// Neighbouring cells are one unit apart, and the ground is at the height of the map's entity. A cell has
/// the column and the row that Tiled shows for it.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::prelude::*;
/// # use bevy_phigs_tiled::MapGrid;
/// fn hovered(grid: Single<&MapGrid>, view: Single<&PhigsView>, window: Single<&Window>) -> Option<IVec2> {
///     grid.cell_under(&view, window.cursor_position()?).filter(|&cell| grid.cells().contains(cell))
/// }
/// ```
#[derive(Component, Clone, Debug)]
pub struct MapGrid {
    layout: Layout,
    view: MapView,
    extent: IRect,
    world_from_map: Affine3A,
}

impl MapGrid {
    pub(crate) fn new(contents: &Contents, world_from_map: Affine3A) -> Self {
        Self {
            layout: contents.layout,
            view: contents.view,
            extent: contents.extent,
            world_from_map,
        }
    }

    /// The view under which the map looks as it does in Tiled. It is centred on the map, and 360 of its
    /// pixels high.
    pub fn view(&self) -> ViewSpec {
        let (_, rotation, _) = self.world_from_map.to_scale_rotation_translation();
        let view = self.view.spec.rotated_around(Vec3::ZERO, rotation);
        view.centered_on(self.center()).with_height(VIEW_HEIGHT / self.pixels_per_unit())
    }

    /// How many of the map's pixels that view draws as one unit. Give the same to a `WorldSprite` or to
    /// `PixelArt`, so that their pixels are the map's.
    #[must_use]
    pub fn pixels_per_unit(&self) -> f32 {
        self.view.pixels_per_unit / self.world_from_map.y_axis.length()
    }

    /// The height in the world that is drawn as so many of the map's pixels, as the properties `height` and
    /// `elevation` give them.
    #[must_use]
    pub fn height(&self, pixels: f32) -> f32 {
        self.view.height(pixels) * self.world_from_map.y_axis.length()
    }

    /// The map's first cell and its last. An infinite map has the range that its tiles were saved in.
    #[must_use]
    pub const fn cells(&self) -> IRect {
        self.extent
    }

    /// The size in pixels of the rectangle round the map's cells.
    #[must_use]
    pub fn size_in_pixels(&self) -> UVec2 {
        self.layout.pixels_of(self.extent).size().as_uvec2()
    }

    /// The point on the ground that is drawn in the middle of that rectangle.
    #[must_use]
    pub fn center(&self) -> Vec3 {
        self.ground_at(self.layout.pixels_of(self.extent).as_rect().center())
    }

    /// The point on the ground in the middle of a cell.
    #[must_use]
    pub fn cell_center(&self, cell: IVec2) -> Vec3 {
        // The limit keeps the arithmetic on a far cell from overflowing.
        let limit = IVec2::splat(i32::MAX / 8 / self.layout.cell_size.max_element());
        self.ground_at(self.layout.center(cell.clamp(-limit, limit)))
    }

    /// The cell that a point is straight above or below. It may be outside the map.
    #[must_use]
    pub fn cell_at(&self, point: Vec3) -> IVec2 {
        let ground = self.world_from_map.inverse().transform_point3(point).xz();
        self.layout.cell_at(self.view.pixel_from_ground.transform_point2(ground))
    }

    /// The cell whose ground is under `cursor`, which is as `Window::cursor_position` gives it. It may be
    /// outside the map. Returns `None` if the cursor is on the sky.
    #[must_use]
    pub fn cell_under(&self, view: &PhigsView, cursor: Vec2) -> Option<IVec2> {
        let height = view.up().dot(self.world_from_map.translation.into());
        view.ground_point(cursor, height).map(|point| self.cell_at(point))
    }

    fn ground_at(&self, pixel: Vec2) -> Vec3 {
        self.world_from_map.transform_point3(self.view.point(pixel, 0.0))
    }
}

/// Keeps each grid where its map is.
pub(crate) fn follow_maps(maps: Query<(&GlobalTransform, &mut MapGrid), Changed<GlobalTransform>>) {
    for (pose, mut grid) in maps {
        grid.world_from_map = pose.affine();
    }
}
