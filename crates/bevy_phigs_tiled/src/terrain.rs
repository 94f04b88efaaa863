//! One map as it is now: its tiles with the game's changes, and the solids that they and its objects have.
//!
//! The solids are not stored for each cell. A query looks at the few cells round its place, so it costs the same on a
//! map of any size, and a changed tile counts at once.

mod ground;
pub(crate) mod merging;
mod object_solids;
pub(crate) mod rays;
pub(crate) mod solid;
pub(crate) mod walking;

use std::sync::Arc;

use bevy::{platform::collections::HashMap, prelude::*};

use self::{
    object_solids::ObjectSolids,
    solid::{BARRIER_HEIGHT, Solid, SolidKind, polygon},
};
use crate::{
    cells::{Cell, Cells},
    contents::Contents,
    fit,
    layout::MAX_COORDINATE,
    plan::Plan,
    standing::Standing,
};

/// A copy shares nearly all its memory with the original.
#[derive(Clone, Debug)]
pub(crate) struct Terrain {
    pub plan: Arc<Plan>,
    /// The tiles of each layer.
    pub cells: Vec<Cells>,
    /// The range of cells that the map covers. That of a map that is made in code follows its changes.
    pub extent: IRect,
    /// Whether each layer and group shows.
    pub shown: Vec<bool>,
    pub standing: Standing,
    layers: Vec<Arc<LayerTiles>>,
    objects: Arc<ObjectSolids>,
    /// How far the game has moved each object that has solids, by its number. It is `None` for one that is gone.
    pub moved: HashMap<usize, Option<Vec3>>,
    /// Whether each layer blocks even while it is hidden.
    blocks_hidden: Vec<bool>,
    /// Whether a cell with no tile in it is ground, because the map shows something else there or draws no ground.
    has_backdrop: bool,
    /// What blocks a cell that has no ground.
    gap: Solid,
    /// No solid is lower or higher than these.
    heights: [f32; 2],
}

/// What is known of the different tiles that a layer has, or has had.
#[derive(Clone, Debug, Default)]
struct LayerTiles {
    solids: HashMap<Cell, Vec<Solid>>,
    /// The rectangle round those solids, from the middles of their cells.
    solid_reach: Option<Rect>,
    /// The rectangle round the tiles' pictures, from their anchors.
    picture_reach: Option<IRect>,
    has_shaped: bool,
    has_unstated: bool,
}

/// A solid in its place.
#[derive(Clone, Copy)]
pub(crate) struct Placed<'a> {
    pub solid: &'a Solid,
    pub offset: Vec3,
    /// The cell of its tile.
    pub cell: Option<IVec2>,
    /// The ID of its object.
    pub object: Option<u32>,
}

impl Terrain {
    pub fn new(plan: Arc<Plan>, shown: Vec<bool>) -> Self {
        let contents = &plan.contents;
        let layers = || contents.layers.iter().zip(&plan.layers);
        let objects = ObjectSolids::new(&plan);
        let own_cell = polygon(contents.layout.cell_corners().iter().copied());
        let mut terrain = Self {
            cells: contents.layers.iter().map(|layer| layer.cells.clone()).collect(),
            extent: contents.extent,
            shown,
            standing: default(),
            layers: plan.layers.iter().map(|_| default()).collect(),
            heights: objects.heights(),
            objects: objects.into(),
            moved: default(),
            blocks_hidden: Vec::from_iter(layers().map(|(layer, own)| {
                own.is_markers
                    || own.placement.is_solid == Some(true)
                        && contents.tree.is_hidden(layer.settings.node)
            })),
            has_backdrop: !ground::is_drawn(&plan)
                || contents.background.is_some()
                || contents.layers.iter().any(|layer| layer.is_image),
            gap: Solid {
                fills_cell: true,
                ..Solid::new(SolidKind::Barrier, own_cell, BARRIER_HEIGHT)
            },
            plan: plan.clone(),
        };
        for (number, layer) in plan.layers.iter().enumerate() {
            layer.used.iter().for_each(|&cell| terrain.add_tile(number, cell));
        }
        terrain
    }

    pub fn contents(&self) -> &Contents {
        &self.plan.contents
    }

    pub fn set(&mut self, layer: usize, at: IVec2, cell: Option<Cell>) {
        self.cells[layer].set(at, cell);
        if let Some(cell) = cell.filter(|cell| !self.layers[layer].solids.contains_key(cell)) {
            self.add_tile(layer, cell);
        }
    }

    fn add_tile(&mut self, number: usize, cell: Cell) {
        let (layer, plan) = (Arc::make_mut(&mut self.layers[number]), &self.plan);
        let (solids, placement) =
            (solid::of_tile(plan, number, cell), plan.placement(number, cell));
        for solid in &solids {
            layer.solid_reach =
                Some(layer.solid_reach.map_or(solid.bounds, |it| it.union(solid.bounds)));
            self.heights =
                [self.heights[0].min(solid.bottom), self.heights[1].max(solid.highest())];
        }
        let area = plan.contents.tiles[cell.tile].area(cell.flips);
        layer.picture_reach = Some(layer.picture_reach.map_or(area, |it| it.union(area)));
        layer.has_shaped |= !placement.is_ground();
        layer.has_unstated |= placement.is_unstated();
        layer.solids.insert(cell, solids);
    }

    pub fn is_shown(&self, layer: usize) -> bool {
        self.shown[self.contents().layers[layer].settings.node]
    }

    /// Whether a layer may have a tile that its properties raise or shape.
    pub fn has_shaped_tiles(&self, layer: usize) -> bool {
        self.layers[layer].has_shaped
    }

    /// Whether a layer may have a tile whose properties say nothing of its shape.
    pub fn has_unstated_tiles(&self, layer: usize) -> bool {
        self.layers[layer].has_unstated
    }

    /// Whether any tile or object may have a solid.
    pub fn has_solids(&self) -> bool {
        !self.objects.is_empty() || self.layers.iter().any(|layer| layer.solid_reach.is_some())
    }

    /// Whether a tile that a layer has, or has had, has solids there.
    pub fn has_solid_tile(&self, layer: usize, cell: Cell) -> bool {
        self.layers[layer].solids.get(&cell).is_some_and(|solids| !solids.is_empty())
    }

    /// Whether an object has solids, by its number.
    pub fn is_solid_object(&self, number: usize) -> bool {
        self.objects.has(number)
    }

    /// The x and z of the middle of a cell.
    pub fn center(&self, cell: IVec2) -> Vec2 {
        self.contents().view.ground(self.contents().layout.center(cell))
    }

    pub fn cell_at(&self, point: Vec2) -> IVec2 {
        let Contents { layout, view, .. } = self.contents();
        let limit = IVec2::splat(2 * MAX_COORDINATE);
        layout.cell_at(view.pixel_from_ground.transform_point2(point)).clamp(-limit, limit)
    }

    /// A range of cells that has every one whose middle is in a rectangle of x and z.
    pub fn cells_over(&self, area: Rect) -> IRect {
        let Contents { layout, view, .. } = self.contents();
        layout.cells_among(fit::corners(area).map(|at| view.pixel_from_ground.transform_point2(at)))
    }

    /// The tiles of a layer whose pictures reach into a rectangle of pixels.
    pub fn tiles_over(&self, number: usize, area: IRect) -> impl Iterator<Item = (IVec2, Cell)> {
        let (contents, layer) = (self.contents(), &self.contents().layers[number]);
        let anchors = self.layers[number].picture_reach.map(|reach| IRect {
            min: area.min - reach.max - layer.offset(),
            max: area.max - reach.min - layer.offset(),
        });
        let range = anchors.map(|anchors| layer.layout.cells_anchored_in(anchors));
        range.into_iter().flat_map(move |it| self.cells[number].within(it)).filter(
            move |(at, cell)| {
                let (own, anchor) = (contents.tiles[cell.tile].area(cell.flips), layer.anchor(*at));
                !IRect { min: own.min + anchor, max: own.max + anchor }.intersect(area).is_empty()
            },
        )
    }

    /// Visits the solids of the tiles and the objects that reach into a rectangle of x and z, and some near it. It may
    /// visit one more than once.
    pub fn solids_in<'a>(&'a self, area: Rect, mut visit: impl FnMut(Placed<'a>)) {
        let view = &self.contents().view;
        for (number, layer) in self.contents().layers.iter().enumerate() {
            let Some(reach) = self.layers[number].solid_reach else { continue };
            let middles =
                fit::corners(Rect { min: area.min - reach.max, max: area.max - reach.min });
            let range = layer
                .layout
                .cells_among(middles.map(|at| view.pixel_from_ground.transform_point2(at)));
            self.solids_of_tiles(number, range, &mut visit);
        }
        self.objects.solids_in(area, self, visit);
    }

    fn solids_of_tiles<'a>(
        &'a self,
        number: usize,
        range: IRect,
        visit: &mut impl FnMut(Placed<'a>),
    ) {
        let (view, layer) = (&self.contents().view, &self.contents().layers[number]);
        if self.is_shown(number) || self.blocks_hidden[number] {
            for (at, cell) in self.cells[number].within(range) {
                for solid in self.layers[number].solids.get(&cell).into_iter().flatten() {
                    let offset = view.point(layer.layout.center(at), 0.0);
                    visit(Placed {
                        solid,
                        offset,
                        cell: (!layer.is_image).then_some(at),
                        object: None,
                    });
                }
            }
        }
    }
}
