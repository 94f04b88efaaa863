//! Putting the tiles of a layer into the map's cells.
//!
//! LDtk draws any number of tiles of any size at any pixel, in order. Each is cut along the map's grid, and the first
//! piece in each cell goes into one layer, the second into the next, and so on. That keeps the order exactly, and lets a
//! tree stand up from the grass that the same layer has under it.

use bevy::{platform::collections::HashMap, prelude::*};
use image::{Pixel, RgbaImage};
use ldtk2::LayerInstance;

use super::{LevelReader, add_node, offset_of, point};
use crate::{
    cells::Cell,
    contents::{Contents, IntGridPart, Layer},
    error::MapError,
    layout::{MAX_CELLS, points_in},
    tile::{Flips, MapTile},
};

/// One layer of LDtk becomes at most so many. The last has all the remaining pieces of each cell as one tile.
const MAX_LAYERS: usize = 4;

/// The part of a tile that is in one cell.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Piece {
    tile: MapTile,
    /// The tile's top left, from that of the cell.
    corner: IVec2,
    alpha: u8,
}

/// Some pieces from the back to the front, and the pixels of their cell that are inside the level.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Stack {
    pieces: Vec<Piece>,
    inside: IRect,
}

impl LevelReader<'_> {
    /// `size` is that of the level, in pixels.
    pub(super) fn add_art(
        &mut self,
        layer: &LayerInstance,
        size: IVec2,
        level: &mut Contents,
    ) -> Result<(), MapError> {
        let is_int_grid = layer.layer_instance_type == "IntGrid";
        if is_int_grid && layer.auto_layer_tiles.is_empty() {
            return Ok(());
        }
        let cell_size = self.layout.cell_size;
        // The tiles of a layer that is shifted by part of a cell stay whole.
        let offset = offset_of(layer).rem_euclid(cell_size);
        let bounds = IRect { min: -offset, max: size - offset };
        let mut cells = self.pieces(layer, offset, bounds)?;
        let depth = cells.iter().map(|(_, pieces)| pieces.len()).max().unwrap_or(1).min(MAX_LAYERS);
        // LDtk gives the layer's opacity to each tile, and so do these layers, unless they have several tiles in one.
        let is_baked =
            layer.opacity < 1.0 && cells.iter().any(|(_, pieces)| pieces.len() > MAX_LAYERS);
        for piece in cells.iter_mut().flat_map(|(_, pieces)| pieces).filter(|_| is_baked) {
            piece.alpha = (f64::from(piece.alpha) * layer.opacity).round() as u8;
        }
        for number in 0..depth {
            let opacity = if is_baked { 1.0 } else { layer.opacity };
            let mut settings = add_node(level, &layer.identifier, layer.visible, opacity);
            (settings.offset, settings.int_grid) =
                (offset.as_vec2(), is_int_grid.then_some(IntGridPart::Tiles));
            let mut own =
                Layer { settings, layout: self.layout, cells: default(), is_image: false };
            for (at, pieces) in cells.iter().filter(|(_, pieces)| pieces.len() > number) {
                let end = if number + 1 == MAX_LAYERS { pieces.len() } else { number + 1 };
                let [min, max] = [bounds.min, bounds.max]
                    .map(|it| (it - at * cell_size).clamp(IVec2::ZERO, cell_size));
                let stack =
                    Stack { pieces: pieces[number..end].into(), inside: IRect { min, max } };
                own.cells.set(*at, Some(self.cell_of(stack)?));
            }
            level.layers.push(own);
        }
        Ok(())
    }

    /// The pieces in each cell that is within `bounds`, row by row. The cells start at `origin`, and so do the bounds.
    fn pieces(
        &mut self,
        layer: &LayerInstance,
        origin: IVec2,
        bounds: IRect,
    ) -> Result<Vec<(IVec2, Vec<Piece>)>, MapError> {
        let Some(tileset) = layer.tileset_def_uid.and_then(|uid| self.tilesets.find(uid)) else {
            return Ok(Vec::new());
        };
        let (cell_size, size) =
            (self.layout.cell_size, self.tilesets.all[tileset as usize].tile_size);
        let pivot = self
            .definitions
            .layer(layer)
            .map_or(Vec2::ZERO, |(_, it)| vec2(it.tile_pivot_x, it.tile_pivot_y));
        let to_pivot = (pivot.clamp(Vec2::ZERO, Vec2::ONE)
            * (layer.grid_size.clamp(0, 1 << 16) as f32 - size.as_vec2()))
        .as_ivec2();
        let by_rules = layer.auto_layer_tiles.iter().map(|it| (it, IVec2::ZERO));
        let (mut cells, mut count) = (HashMap::<_, Vec<_>>::new(), 0);
        for (own, shift) in by_rules.chain(layer.grid_tiles.iter().map(|it| (it, to_pivot))) {
            let min = point(&own.px)? + shift + offset_of(layer) - origin;
            let area = IRect { min, max: min + size }.intersect(bounds);
            let id = self.tilesets.all[tileset as usize].id_at(point(&own.src)?);
            let tile = MapTile::new(tileset, id).with_flips(own.f & 1 != 0, own.f & 2 != 0, false);
            let range = IRect {
                min: area.min.div_euclid(cell_size),
                max: (area.max - 1).div_euclid(cell_size),
            };
            if area.is_empty() {
                continue;
            }
            count += (range.size() + 1).as_u64vec2().element_product();
            if count > MAX_CELLS {
                return Err(MapError::TooManyCells);
            }
            for at in points_in(range) {
                let alpha = (own.a * 255.0).round() as u8;
                cells.entry(at).or_default().push(Piece {
                    tile,
                    corner: min - at * cell_size,
                    alpha,
                });
            }
        }
        let mut cells = Vec::from_iter(cells);
        cells.sort_unstable_by_key(|(at, _)| (at.y, at.x));
        Ok(cells)
    }

    /// The cell that shows a stack. It has the ID and the properties of the tile in front.
    fn cell_of(&mut self, mut stack: Stack) -> Result<Cell, MapError> {
        let (cell_size, mut flips) = (self.layout.cell_size, Flips::default());
        let size_of = |piece: &Piece| self.tilesets.all[piece.tile.tileset() as usize].tile_size;
        if let [piece] = &mut stack.pieces[..] {
            // A piece that is alone is flipped by its cell, so that it shares its tile with its mirror images.
            (flips, piece.tile) = (piece.tile.flips, piece.tile.plain());
            let (is_flipped, IRect { min, max }) = (BVec2::new(flips.x, flips.y), stack.inside);
            piece.corner =
                IVec2::select(is_flipped, cell_size - size_of(piece) - piece.corner, piece.corner);
            stack.inside = IRect {
                min: IVec2::select(is_flipped, cell_size - max, min),
                max: IVec2::select(is_flipped, cell_size - min, max),
            };
            let is_whole = size_of(piece) == cell_size && stack.inside.size() == cell_size;
            if is_whole && piece.corner == IVec2::ZERO && piece.alpha == u8::MAX {
                return Ok(Cell {
                    flips,
                    ..Cell::new(self.tilesets.number(piece.tile, self.properties)?)
                });
            }
        }
        if let Some(&known) = self.stacks.get(&stack) {
            return Ok(Cell { flips, ..Cell::new(known) });
        }
        let front = stack.pieces[stack.pieces.len() - 1];
        let mut tile = self.tilesets.describe(front.tile.plain(), self.properties);
        tile.place_in_image = tile
            .place_in_image
            .map(|it| (it * size_of(&front) - front.corner).div_euclid(cell_size));
        let picture = self.paint(&stack)?;
        let number = self.tilesets.store.add_still(tile, picture)?;
        self.stacks.insert(stack, number);
        Ok(Cell { flips, ..Cell::new(number) })
    }

    fn paint(&mut self, stack: &Stack) -> Result<RgbaImage, MapError> {
        let mut picture =
            RgbaImage::new(self.layout.cell_size.x as u32, self.layout.cell_size.y as u32);
        for &Piece { tile, corner, alpha } in &stack.pieces {
            let number = self.tilesets.number(tile.plain(), self.properties)?;
            let source = &self.tilesets.store.frames[number][0];
            let size = UVec2::from(source.dimensions()).as_ivec2();
            let area = IRect { min: corner, max: corner + size }.intersect(stack.inside);
            for at in points_in(IRect { max: area.max - 1, ..area }) {
                let texel = IVec2::select(
                    BVec2::new(tile.flips.x, tile.flips.y),
                    size - 1 - (at - corner),
                    at - corner,
                );
                let mut color = source[texel.as_uvec2().into()];
                color[3] = ((u16::from(color[3]) * u16::from(alpha) + 127) / 255) as u8;
                match &mut picture[at.as_uvec2().into()] {
                    behind if behind[3] == 0 => *behind = color,
                    behind => {
                        let was_opaque = behind[3] == u8::MAX;
                        behind.blend(&color);
                        // The blend rounds down, which would let a little light through.
                        behind[3] = if was_opaque { u8::MAX } else { behind[3] };
                    }
                }
            }
        }
        Ok(picture)
    }
}
