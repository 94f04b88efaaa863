//! An upright prism that a hero collides with, and the ones that a tile or an object has.

use bevy::{
    math::{Affine2, CompassQuadrant},
    prelude::*,
};

use crate::{
    cells::Cell,
    fit,
    placement::Placement,
    plan::{Plan, objects::PlacedObject},
    shape::TileShape,
    tile::{Flips, Outline},
    view::MapView,
};

/// The height of what blocks and has no shape, in units. A bridge that is this high leads over it.
pub(crate) const BARRIER_HEIGHT: f32 = 1.0;
const WALL_THICKNESS: f32 = 0.1;
/// A side of a fitted solid that is this near the edge of its cell is moved there, so that neighbours meet.
const SNAP: f32 = 0.13;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SolidKind {
    /// It only blocks, and is not drawn.
    Barrier,
    /// It is drawn, and is too thin to stand on.
    Wall,
    /// It is drawn, and a hero can stand on it.
    Platform,
}

#[derive(Clone, Debug)]
pub(crate) struct Solid {
    pub kind: SolidKind,
    /// In x and z. Only that of a barrier may be open or concave.
    pub outline: Outline,
    pub bounds: Rect,
    pub bottom: f32,
    /// The height of its top is `x × point.x + y × point.y + z`.
    pub top: Vec3,
    /// Whether its outline is exactly that of the cell whose middle it is measured from.
    pub fills_cell: bool,
    pub is_roof: bool,
}

impl Solid {
    /// One that stands on the ground.
    pub fn new(kind: SolidKind, outline: Outline, height: f32) -> Self {
        let (bounds, top) = (fit::bounds(outline.corners.iter().copied()), Vec3::Z * height);
        Self { kind, outline, bounds, bottom: 0.0, top, fills_cell: false, is_roof: false }
    }

    pub fn top_at(&self, point: Vec2) -> f32 {
        self.top.dot(point.extend(1.0))
    }

    pub fn highest(&self) -> f32 {
        self.outline.corners.iter().map(|&at| self.top_at(at)).fold(self.bottom, f32::max)
    }

    pub fn edges(&self) -> impl Iterator<Item = (Vec2, Vec2)> {
        let Outline { corners, is_closed } = &self.outline;
        let ends = corners.iter().skip(1).chain(corners.first().filter(|_| *is_closed));
        corners.iter().copied().zip(ends.copied())
    }

    pub fn contains(&self, point: Vec2) -> bool {
        self.outline.is_closed && fit::is_inside(point, self.edges())
    }

    /// Its point that is nearest to another. That is the other itself if it is inside.
    pub fn nearest(&self, point: Vec2) -> Vec2 {
        if self.contains(point) {
            return point;
        }
        let on_edge = |(a, b): (Vec2, Vec2)| {
            a.lerp(b, ((point - a).dot(b - a) / a.distance_squared(b).max(1e-12)).clamp(0.0, 1.0))
        };
        let distance = |at: &Vec2| at.distance_squared(point);
        self.edges()
            .map(on_edge)
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))
            .unwrap_or(point)
    }
}

pub(crate) fn polygon(corners: impl IntoIterator<Item = Vec2>) -> Outline {
    Outline { corners: corners.into_iter().collect(), is_closed: true }
}

/// The solids of a tile in a layer, from the middle of its cell.
pub(super) fn of_tile(plan: &Plan, number: usize, cell: Cell) -> Vec<Solid> {
    let (contents, placement) = (&plan.contents, plan.placement(number, cell));
    let (view, layer, tile) =
        (&contents.view, &contents.layers[number], &contents.tiles[cell.tile]);
    let raised = view.lift() * placement.elevation;
    let middle = view.step(layer.offset().as_vec2()).xz() + raised.xz();
    // These are all measured from the middle of the cell, once the layer's offset and elevation have moved that.
    let anchor = layer.layout.anchor(IVec2::ZERO).as_vec2() - layer.layout.center(IVec2::ZERO);
    let ground_from_anchor =
        Affine2::from_mat2(view.ground_from_pixel.matrix2) * Affine2::from_translation(anchor);
    let own_cell = || polygon(contents.layout.cell_corners().iter().copied());

    let shape = placement.shape_or(TileShape::Floor);
    let is_shaped =
        !placement.is_ground() && !plan.layers[number].is_markers && !tile.kept.is_empty();
    let mut solids = match shape {
        _ if !is_shaped => Vec::new(),
        _ if cell.height > 0 => {
            vec![Solid::new(
                SolidKind::Platform,
                own_cell(),
                view.height(placement.height.unwrap_or_default()),
            )]
        }
        TileShape::Ramp => {
            let slope = ramp_slope(placement, cell.flips, view);
            let ramp = Solid::new(SolidKind::Platform, own_cell(), 0.0);
            vec![Solid { top: slope.extend(slope.length() / 2.0), ..ramp }]
        }
        _ => {
            let fitted = fitted((shape, placement.height), &tile.outline(cell.flips), view);
            let snapped = fitted.map(|(kind, outline, height)| {
                let outline =
                    outline.transformed(Affine2::from_translation(ground_from_anchor.translation));
                let outline =
                    if kind == SolidKind::Wall { outline } else { snapped(outline, own_cell()) };
                Solid::new(kind, outline, height)
            });
            snapped.into_iter().collect()
        }
    };
    let height = solids.iter().map(Solid::highest).fold(BARRIER_HEIGHT, f32::max);
    let place = ground_from_anchor * tile.pixel_from_picture(cell.flips);
    let barriers = match plan.is_solid(number, cell.tile) {
        Some(false) => Vec::new(),
        Some(true) if tile.collision.is_empty() && !layer.is_image => vec![own_cell()],
        _ => tile.collision.iter().map(|outline| outline.transformed(place)).collect(),
    };
    solids.extend(barriers.into_iter().map(|it| Solid::new(SolidKind::Barrier, it, height)));
    let finish = |solid: Solid| Solid {
        fills_cell: middle.length() < 1e-3
            && solid.outline.corners == contents.layout.cell_corners(),
        is_roof: placement.is_roof(),
        ..moved(solid, vec3(middle.x, raised.y, middle.y))
    };
    solids.into_iter().map(finish).collect()
}

/// The solids of an object, where the file has it.
pub(super) fn of_object(plan: &Plan, placed: &PlacedObject) -> Vec<Solid> {
    let (view, PlacedObject { object, placement, .. }) = (&plan.contents.view, placed);
    let height = placement.height.map(|pixels| view.height(pixels));
    let barrier =
        |outline| Solid::new(SolidKind::Barrier, outline, height.unwrap_or(BARRIER_HEIGHT));
    let mut solids = Vec::new();
    if let Some(picture) = placed.picture {
        let (tile, flips) = (&plan.contents.tiles[picture.cell.tile], picture.cell.flips);
        let from_foot = Affine2::from_translation(-picture.foot) * picture.pixel_from_tile;
        let shape = placement.shape_or(TileShape::Upright);
        if !(shape == TileShape::Upright || shape == TileShape::Floor && placement.elevation == 0.0)
        {
            let outline = Vec::from_iter(
                tile.outline(flips).into_iter().map(|at| from_foot.transform_point2(at)),
            );
            let fitted = fitted((shape, placement.height), &outline, view);
            solids.extend(fitted.map(|(kind, outline, height)| Solid::new(kind, outline, height)));
        }
        let ground = Affine2::from_mat2(view.ground_from_pixel.matrix2);
        let place = ground * from_foot * tile.pixel_from_picture(flips);
        match placement.is_solid {
            Some(false) => {}
            Some(true) if tile.collision.is_empty() => match solids.first() {
                Some(Solid { outline, .. }) => solids.push(barrier(outline.clone())),
                None => {
                    // It covers the lowest part of its picture, to the depth of a cell at most.
                    let Rect { min, max } = picture.area;
                    let top = min.y.max(max.y - plan.contents.layout.cell_size.y as f32);
                    let corners = fit::corners(Rect { min: min.with_y(top), max });
                    solids.push(barrier(polygon(
                        corners.map(|at| view.step(at - picture.foot).xz()),
                    )));
                }
            },
            _ => solids.extend(tile.collision.iter().map(|it| barrier(it.transformed(place)))),
        }
    } else if placement.is_solid == Some(true) && object.outline.len() > 1 {
        let corners = object.outline.iter().map(|corner| corner.xz()).collect();
        solids.push(barrier(Outline { corners, is_closed: object.is_closed }));
    }
    let finish = |solid| Solid { is_roof: placement.is_roof(), ..moved(solid, object.foot) };
    solids.into_iter().map(finish).filter(|it| it.bounds.size().is_finite()).collect()
}

/// The way that a ramp rises in x and z. Its length is the ramp's height.
pub(crate) fn ramp_slope(placement: Placement, flips: Flips, view: &MapView) -> Vec2 {
    let way = match placement.rises.unwrap_or(CompassQuadrant::North) {
        CompassQuadrant::North => Vec2::NEG_Y,
        CompassQuadrant::East => Vec2::X,
        CompassQuadrant::South => Vec2::Y,
        CompassQuadrant::West => Vec2::NEG_X,
    };
    let drawn = view.pixel_from_ground.transform_vector2(way);
    let drawn = if flips.diagonal { drawn.yx() } else { drawn };
    let way = view.step(Vec2::select(BVec2::new(flips.x, flips.y), -drawn, drawn)).xz();
    let axis = if way.x.abs() > way.y.abs() { Vec2::X } else { Vec2::Y };
    axis * way.signum() * placement.height.map_or(1.0, |pixels| view.height(pixels))
}

/// The kind, the outline on the ground and the height of the solid that a picture shows, as [`fit::solid`] draws it.
fn fitted(
    (shape, height): (TileShape, Option<f32>),
    picture: &[Vec2],
    view: &MapView,
) -> Option<(SolidKind, Outline, f32)> {
    let wall = |along: Vec3| {
        let foot = fit::foot(along, picture, view)?;
        let drawn =
            Mat2::from_cols(view.pixel_from_ground.transform_vector2(along.xz()), view.rise);
        let Rect { min, max } =
            fit::bounds(picture.iter().map(|&at| drawn.inverse() * (at - foot)));
        let (foot, along) = (view.step(foot).xz(), along.xz());
        let half = along.perp().normalize() * WALL_THICKNESS / 2.0;
        let ends = [(min.x, -half), (max.x, -half), (max.x, half), (min.x, half)];
        Some((SolidKind::Wall, polygon(ends.map(|(at, aside)| foot + along * at + aside)), max.y))
    };
    let (area, height) = match shape {
        TileShape::Upright => return None,
        TileShape::WallX => return wall(Vec3::X),
        TileShape::WallZ => return wall(Vec3::Z).or_else(|| wall(view.step(Vec2::X))),
        TileShape::Box => {
            let (size, base) =
                fit::cuboid(&fit::middles(picture), view, height.map(|it| view.height(it)));
            (
                Rect::from_center_size(
                    view.step(base).xz(),
                    size.xz().max(Vec2::splat(WALL_THICKNESS)),
                ),
                size.y,
            )
        }
        TileShape::Floor | TileShape::Ramp => {
            (fit::bounds(fit::middles(picture).into_iter().map(|at| view.step(at).xz())), 0.0)
        }
    };
    Some((SolidKind::Platform, polygon(fit::corners(area)), height))
}

/// A rectangle with its sides moved to the edges of cells, where they are near those.
fn snapped(rectangle: Outline, cell: Outline) -> Outline {
    let [area, own] = [&rectangle, &cell].map(|it| fit::bounds(it.corners.iter().copied()));
    if area.min.abs_diff_eq(own.min, SNAP) && area.max.abs_diff_eq(own.max, SNAP) {
        return cell;
    }
    let snap = |at: Vec2| {
        let edge = at.floor() + 0.5;
        Vec2::select((edge - at).abs().cmplt(Vec2::splat(SNAP)), edge, at)
    };
    let (min, max) = (snap(area.min), snap(area.max));
    // A thin wall on the edge of a cell keeps its thickness.
    let is_kept = min.cmplt(max);
    let [min, max] =
        [(min, area.min), (max, area.max)].map(|(new, old)| Vec2::select(is_kept, new, old));
    polygon(fit::corners(Rect { min, max }))
}

fn moved(solid: Solid, by: Vec3) -> Solid {
    Solid {
        outline: solid.outline.transformed(Affine2::from_translation(by.xz())),
        bounds: Rect { min: solid.bounds.min + by.xz(), max: solid.bounds.max + by.xz() },
        bottom: solid.bottom + by.y,
        top: solid.top + Vec3::Z * (by.y - solid.top.xy().dot(by.xz())),
        ..solid
    }
}
