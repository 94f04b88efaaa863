//! Listing the tiles that cover each part of the ground, for the shader to paint.
//!
//! A chunk of the map's picture is divided into *bins* that are about as large as a cell. Each bin has a linked
//! list of the tiles that cover some of it, from the front to the back. So the shader needs to know nothing of
//! layers or orientations, and a frame costs the same however large the map is.

use bevy::{math::U8Vec4, prelude::*};

use super::{animation::AnimatedPlaces, parts::Source};
use crate::{
    cells::Cell,
    layout::{Layout, points_in},
};

// `ground.wgsl` has the same numbers.
/// The bins along each side of a chunk.
pub(super) const BINS: i32 = 64;
/// The entries in each row of a chunk's texture.
pub(super) const ROW: usize = 256;
/// This is added to a texel's coordinates, so that they are never negative.
const BIAS: i32 = 256;

/// A bin keeps this many tiles at most. A chunk's texture then has at most 2,048 rows, as WebGL2 promises.
const MAX_DEPTH: u8 = 96;

/// One tile in one bin:
///
/// 0. the atlas's texel that the bin's top left pixel would show, as two 16-bit numbers;
/// 1. the left, top, right and bottom of the tile in the bin, as four bytes;
/// 2. its tint, as four bytes of sRGB;
/// 3. the number of the next entry or 0, shifted left by 3, and its flips in x, in y and about the diagonal.
pub(super) type Entry = [u32; 4];

/// The size of a map's bins. Each side fits a byte.
pub(super) fn bin_size(layout: &Layout) -> IVec2 {
    layout.pitch().map(|length| (length / (length.max(1) as u32).div_ceil(128) as i32).max(8))
}

/// The lists of one chunk.
pub(super) struct Painting {
    /// The first of each bin's entries, row by row, and then all the others.
    pub entries: Vec<Entry>,
    pub animated: AnimatedPlaces,
    /// The pixels that the chunk covers.
    area: IRect,
    bin_size: IVec2,
    /// Each bin's last entry, and how many it has.
    ends: Vec<(usize, u8)>,
}

impl Painting {
    /// `reaches` has, for each layer, the rectangle round its ground tiles, from their anchors.
    pub fn new(source: &Source, area: IRect, reaches: &[Option<IRect>]) -> Self {
        let count = (BINS * BINS) as usize;
        let (entries, ends) = (vec![[0; 4]; count], vec![(0, 0); count]);
        let mut painting =
            Self { entries, animated: default(), area, bin_size: area.size() / BINS, ends };
        for (number, layer) in source.contents.layers.iter().enumerate().rev() {
            let Some(reach) = reaches[number].filter(|_| source.visible_layers[number]) else {
                continue;
            };
            let anchors = IRect {
                min: area.min - reach.max - layer.offset(),
                max: area.max - reach.min - layer.offset(),
            };
            let is_in_reach = |(at, _): &(IVec2, Cell)| anchors.contains(layer.layout.anchor(*at));
            let cells = source.cells[number].within(layer.layout.cells_anchored_in(anchors));
            let mut cells: Vec<_> = cells.filter(is_in_reach).collect();
            cells.sort_by_cached_key(|(at, _)| layer.layout.draw_order(*at));
            let tint = layer.settings.tint.to_u8_array();
            for (at, cell) in cells.into_iter().rev() {
                if source.contents.tiles[cell.tile]
                    .placement
                    .within(layer.settings.placement)
                    .is_ground()
                {
                    painting.add_behind(source, cell, layer.anchor(at), tint);
                }
            }
        }
        painting
    }

    /// Adds a tile to each bin that it reaches, behind the tiles that are there.
    fn add_behind(&mut self, source: &Source, cell: Cell, anchor: IVec2, tint: [u8; 4]) {
        let (tile, anchor) = (&source.contents.tiles[cell.tile], anchor - self.area.min);
        let own = tile.area(cell.flips);
        let covered = IRect {
            min: (own.min + anchor).max(IVec2::ZERO),
            max: (own.max + anchor).min(self.area.size()),
        };
        if covered.is_empty() || tint[3] == 0 {
            return;
        }
        let (corner, texel_from_pixel) =
            (tile.corner_at(source.time), tile.pixel_from_texel(cell.flips).inverse());
        let flips = u32::from(cell.flips.x)
            | u32::from(cell.flips.y) << 1
            | u32::from(cell.flips.diagonal) << 2;
        for bin in points_in(IRect {
            min: covered.min / self.bin_size,
            max: (covered.max - 1) / self.bin_size,
        }) {
            let (origin, head) = (bin * self.bin_size, (bin.y * BINS + bin.x) as usize);
            let (last, depth) = self.ends[head];
            if depth == MAX_DEPTH {
                continue;
            }
            let first_pixel = (origin - anchor).as_vec2() + 0.5;
            let texel =
                (corner + texel_from_pixel.transform_point2(first_pixel).floor().as_ivec2() + BIAS)
                    .as_uvec2();
            let (min, max) = (
                (covered.min - origin).max(IVec2::ZERO),
                (covered.max - origin).min(self.bin_size),
            );
            let bounds = U8Vec4::from((min.as_u8vec2(), max.as_u8vec2()));
            let entry = [
                texel.x | texel.y << 16,
                u32::from_le_bytes(bounds.into()),
                u32::from_le_bytes(tint),
                flips,
            ];
            let place = if depth == 0 { head } else { self.entries.len() };
            match depth {
                0 => self.entries[head] = entry,
                _ => {
                    self.entries[last][3] |= (place as u32) << 3;
                    self.entries.push(entry);
                }
            }
            if tile.is_animated() {
                self.animated.add(cell.tile, corner, [place]);
            }
            let hides_the_rest = tile.is_opaque && tint[3] == u8::MAX && max - min == self.bin_size;
            self.ends[head] = (place, if hides_the_rest { MAX_DEPTH } else { depth + 1 });
        }
    }

    /// Rectangles that together cover the bins that have a tile, in pixels from the chunk's corner.
    pub fn covered(&self) -> Vec<IRect> {
        let mut found = Vec::<IRect>::new();
        for (row, y) in self.ends.chunks(BINS as usize).zip(0..) {
            let mut x = 0;
            for run in row.chunk_by(|a, b| (a.1 > 0) == (b.1 > 0)) {
                let own = IRect {
                    min: ivec2(x, y) * self.bin_size,
                    max: ivec2(x + run.len() as i32, y + 1) * self.bin_size,
                };
                x += run.len() as i32;
                let is_above = |it: &&mut IRect| {
                    (it.min.x, it.max.x, it.max.y) == (own.min.x, own.max.x, own.min.y)
                };
                match found.iter_mut().rev().take(BINS as usize).find(is_above) {
                    _ if run[0].1 == 0 => {}
                    Some(above) => above.max = own.max,
                    None => found.push(own),
                }
            }
        }
        found
    }
}
