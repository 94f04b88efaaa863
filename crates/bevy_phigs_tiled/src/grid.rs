//! Converting between a map's cells and the world, and asking about its ground and its solids.

use std::sync::Arc;

use bevy::{math::Affine3A, prelude::*};
use bevy_phigs::{CursorHit, PhigsView, ViewSpec, phigs_view::ViewKind};

use crate::{
    fit,
    layout::{Layout, MAX_COORDINATE},
    standing::{Form, StandReason},
    terrain::{Terrain, merging::MapSolid, rays::CellHit, walking::Walker},
    view::MapView,
};

/// The view of a map shows this many of its pixels from top to bottom.
const VIEW_HEIGHT: f32 = 360.0;

/// Where a [`TiledMap`](crate::TiledMap)'s cells and solids are in the world. The map's entity gets this once it
/// has loaded. It takes the game's changes to the map in `PostUpdate`, and needs no renderer.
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
    world_from_map: Affine3A,
    pub(crate) terrain: Arc<Terrain>,
}

/// A tile that was stood up by inference. See [`MapGrid::inferred`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct InferredTile<'a> {
    /// The name of its layer.
    pub layer: &'a str,
    /// Its cell in that layer.
    pub cell: IVec2,
    /// Why it stands.
    pub reason: StandReason,
    /// The corners of its picture in the world, as it stands.
    pub corners: [Vec3; 4],
}

impl MapGrid {
    pub(crate) fn new(terrain: &Terrain, world_from_map: Affine3A) -> Self {
        let contents = terrain.contents();
        Self {
            layout: contents.layout,
            view: contents.view,
            world_from_map,
            terrain: Arc::new(terrain.clone()),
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

    /// The map's first cell and its last. An infinite map has the range that its tiles were saved in, and one
    /// that is made in code has the range round its tiles.
    #[must_use]
    pub fn cells(&self) -> IRect {
        self.terrain.extent
    }

    /// The size in pixels of the rectangle round the map's cells.
    #[must_use]
    pub fn size_in_pixels(&self) -> UVec2 {
        self.layout.pixels_of(self.terrain.extent).size().as_uvec2()
    }

    /// The point on the ground that is drawn in the middle of that rectangle.
    #[must_use]
    pub fn center(&self) -> Vec3 {
        self.ground_at(self.layout.pixels_of(self.terrain.extent).as_rect().center())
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

    /// The rectangle of x and z round the map's cells, as a rig's bounds take it. The ground is at the height of
    /// [`center`](Self::center).
    #[must_use]
    pub fn bounds(&self) -> Rect {
        let IRect { min, max } = self.terrain.extent;
        // A staggered map reaches furthest in its second row or column.
        let near = |low: i32, high: i32| [low, (low + 1).min(high), (high - 1).max(low), high];
        let cells =
            near(min.x, max.x).into_iter().flat_map(|x| near(min.y, max.y).map(|y| ivec2(x, y)));
        let corners = cells.flat_map(|cell| {
            self.layout.cell_corners().iter().map(move |&it| self.terrain.center(cell) + it)
        });
        fit::bounds(
            corners.map(|at| self.world_from_map.transform_point3(at.extend(0.0).xzy()).xz()),
        )
    }

    /// The cell whose ground, raised top or side is under `cursor`. See [`hit_under`](Self::hit_under).
    #[must_use]
    pub fn cell_under(&self, view: &PhigsView, cursor: Vec2) -> Option<IVec2> {
        self.hit_under(view, cursor).map(|hit| hit.cell)
    }

    /// The cell, the point and the face under `cursor`, which is as `Window::cursor_position` gives it. The cell may be
    /// outside the map. Returns `None` if the cursor is on the sky.
    ///
    /// It looks at the map alone, and through roofs and upright pictures such as trees. To find what the player sees
    /// among actors and openings, give the hit of a `CursorQuery` to [`cell_of`](Self::cell_of).
    #[must_use]
    pub fn hit_under(&self, view: &PhigsView, cursor: Vec2) -> Option<CellHit> {
        let start = if view.spec().kind() == ViewKind::Parallel { f32::NEG_INFINITY } else { 0.0 };
        self.cast(view.line_of_sight(cursor)?, start)
    }

    /// The first point of the ground or of a raised tile that a ray meets, as [`hit_under`](Self::hit_under) finds it.
    #[must_use]
    pub fn cast_ray(&self, ray: Ray3d) -> Option<CellHit> {
        self.cast(ray, 0.0)
    }

    /// The cell and the face of what a `CursorQuery` has found.
    #[must_use]
    pub fn cell_of(&self, CursorHit { point, normal, .. }: CursorHit) -> CellHit {
        let own_normal = (self.world_from_map.matrix3.transpose() * normal).normalize_or_zero();
        CellHit {
            point,
            normal,
            ..self.terrain.hit_at(self.world_from_map.inverse().transform_point3(point), own_normal)
        }
    }

    /// Where a hero's feet are after a level `step` from `feet`. He slides along walls, climbs steps and ramps, and
    /// passes under what is high enough. However long the step is, he passes through nothing, and he stays on the map.
    ///
    /// The result is on the floor. So a game in which he jumps or falls keeps its own height for him, and takes this
    /// as the least. It allocates nothing.
    ///
    /// ```
    /// # use bevy::prelude::*;
    /// # use bevy_phigs_tiled::{MapGrid, Walker};
    /// # #[derive(Component)]
    /// # struct Hero;
    /// fn walk(time: Res<Time>, grid: Single<&MapGrid>, mut hero: Single<&mut Transform, With<Hero>>) {
    ///     hero.translation = grid.walk(Walker::default(), hero.translation, Vec3::X * 3.0 * time.delta_secs());
    /// }
    /// ```
    #[must_use]
    pub fn walk(&self, walker: Walker, feet: Vec3, step: Vec3) -> Vec3 {
        let map_from_world = self.world_from_map.inverse();
        let [wide, high] =
            [self.world_from_map.x_axis, self.world_from_map.y_axis].map(|it| it.length());
        let Walker { radius, height, step_height, object } = walker;
        let walker = Walker {
            radius: radius / wide,
            height: height / high,
            object,
            step_height: step_height / high,
        };
        let start = map_from_world.transform_point3(feet);
        let end = self.terrain.walk(walker, start, map_from_world.transform_vector3(step).xz());
        // Adding the difference keeps a hero who has not moved exactly where he is.
        Some(feet + self.world_from_map.transform_vector3(end - start))
            .filter(|it| it.is_finite())
            .unwrap_or(feet)
    }

    /// The height of the floor under a point: the ground, a box, a ramp or a bridge. For a point inside a box, it is
    /// that of the box's top. Returns `None` where the map has nothing to stand on.
    #[must_use]
    pub fn ground_height(&self, point: Vec3) -> Option<f32> {
        let own = self.world_from_map.inverse().transform_point3(point);
        Some(self.world_from_map.transform_point3(own.with_y(self.terrain.ground_height(own)?)).y)
    }

    /// All that [`walk`](Self::walk) collides with, for a physics crate, with neighbouring boxes merged. They are in the
    /// space of the map's entity, so spawn their colliders as its children. The ground itself is not among them.
    ///
    /// It reads the whole map. Call it at `MapLoaded`, and again after you have changed what blocks.
    #[must_use]
    pub fn solids(&self) -> Vec<MapSolid> {
        self.terrain.merged_solids()
    }

    /// The tiles that inference has stood up in a range of cells, in no order. Both corners count.
    pub fn inferred(&self, cells: IRect) -> impl Iterator<Item = InferredTile<'_>> {
        let (contents, limit) = (self.terrain.contents(), IVec2::splat(MAX_COORDINATE));
        let all = self
            .terrain
            .standing
            .within(IRect { min: cells.min.max(-limit), max: cells.max.min(limit) });
        all.filter_map(move |((number, at), stand)| {
            let (layer, cell) = (&contents.layers[number], self.terrain.cells[number].get(at)?);
            let (least, most) = match stand.form {
                Form::Box { height, .. } | Form::Cell { height } => (0.0, height),
                Form::Wall { .. } => (0.0, contents.layout.cell_size.y as f32),
                Form::Canopy { height } => (height, height),
                Form::Card { .. } | Form::Doorway { .. } | Form::On { .. } => (0.0, f32::MAX),
            };
            let corners =
                fit::corners(contents.tiles[cell.tile].area(cell.flips).as_rect()).map(|corner| {
                    let pixel = corner + layer.anchor(at).as_vec2();
                    let point =
                        self.view.point(pixel, (stand.foot as f32 - pixel.y).clamp(least, most));
                    self.world_from_map.transform_point3(point)
                });
            Some(InferredTile {
                layer: &layer.settings.name,
                cell: at,
                reason: stand.reason,
                corners,
            })
        })
    }

    /// Only the points of the ray's line that are at least `start` along it count.
    fn cast(&self, ray: Ray3d, start: f32) -> Option<CellHit> {
        let map_from_world = self.world_from_map.inverse();
        let away = map_from_world.transform_vector3(*ray.direction).try_normalize()?;
        let hit = self.terrain.cast(map_from_world.transform_point3(ray.origin), away, start)?;
        let normal = (map_from_world.matrix3.transpose() * hit.normal).normalize_or_zero();
        Some(CellHit { point: self.world_from_map.transform_point3(hit.point), normal, ..hit })
            .filter(|it| it.point.is_finite())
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
