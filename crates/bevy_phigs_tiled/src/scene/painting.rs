//! Listing the tiles that cover each part of the ground, for the shader to paint.
//!
//! A chunk of the map's picture is divided into *bins* that are about as large as a cell. Each bin has a linked
//! list of the tiles that cover some of it, from the front to the back. So the shader needs to know nothing of
//! layers or orientations, and a frame costs the same however large the map is.
//!
//! The tiles that inference has stood up are in the same lists. Each has the number of its *surface*, and the ground's
//! is 0. A surface shows where one of its own texels is opaque, and leaves out the opaque texels of nearer surfaces.

use bevy::{math::U8Vec4, prelude::*};

use super::{animation::AnimatedPlaces, parts::Source};
use crate::{
    cells::Cell,
    contents::Contents,
    faces::{Plane, Polygon},
    fit,
    layout::{Layout, points_in},
    standing::{Form, Place, Stand, WallFace},
};

// `ground.wgsl` has the same numbers.
/// The bins along each side of a chunk.
pub(super) const BINS: i32 = 64;
/// The entries in each row of a chunk's texture.
pub(super) const ROW: usize = 256;
/// This is added to a texel's coordinates, so that they are never negative.
const BIAS: i32 = 256;
/// The greatest number of a surface, and the first of its bits in an entry.
pub(super) const MOST_SURFACES: usize = 511;
const SURFACE_SHIFT: u32 = 23;
/// The bit of an entry that paints it on every surface but the ground.
const ALWAYS_PAINTED: u32 = 1 << 22;

/// A bin keeps this many tiles at most. A chunk's texture then has at most 2,048 rows, as WebGL2 promises.
const MAX_DEPTH: u8 = 96;

/// One tile in one bin:
///
/// 0. the atlas's texel that the bin's top left pixel would show, as two 16-bit numbers;
/// 1. the left, top, right and bottom of the tile in the bin, as four bytes;
/// 2. its tint, as four bytes of sRGB;
/// 3. from the high bits to the low: its surface, [`ALWAYS_PAINTED`], the number of the next entry or 0, and its three
///    flips.
pub(super) type Entry = [u32; 4];

/// The size of a map's bins. Each side fits a byte.
pub(super) fn bin_size(layout: &Layout) -> IVec2 {
    layout.pitch().map(|length| (length / (length.max(1) as u32).div_ceil(128) as i32).max(8))
}

/// A tile that stands in a chunk.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct StandingTile {
    pub place: Place,
    pub cell: Cell,
    pub stand: Stand,
    /// The number of its surface. Those that are nearer have greater ones.
    pub surface: u32,
}

impl StandingTile {
    /// The planes that the map's own view shows it on, for pixels that are counted from `origin`.
    pub fn planes(&self, origin: IVec2, contents: &Contents) -> Polygon<Plane> {
        let (Stand { foot, form, .. }, view) = (self.stand.measured_from(origin), &contents.view);
        let front = Plane::upright(foot as f32, view);
        match form {
            Form::Card { .. } | Form::Doorway { .. } | Form::On { .. } => [front][..].into(),
            Form::Box { height, .. } => [front, Plane::level(height)][..].into(),
            Form::Wall { face: WallFace::Top, .. } => {
                [Plane::level(contents.layout.cell_size.y as f32)][..].into()
            }
            Form::Wall { .. } => [front][..].into(),
            Form::Canopy { height } => [Plane::level(height)][..].into(),
            Form::Cell { height } => {
                let layer = &contents.layers[self.place.0];
                let middle = view
                    .step(layer.layout.center(self.place.1) + (layer.offset() - origin).as_vec2());
                let side = |normal: Vec3| Plane::through(middle + normal / 2.0, normal, view);
                let sides =
                    [Vec3::X, Vec3::NEG_X, Vec3::Z, Vec3::NEG_Z].into_iter().filter_map(side);
                sides.chain([Plane::level(height)]).collect()
            }
        }
    }
}

/// The lists of one chunk.
pub(super) struct Painting {
    /// The first of each bin's entries, row by row, and then all the others.
    pub entries: Vec<Entry>,
    pub animated: AnimatedPlaces,
    pub standing: Vec<StandingTile>,
    /// The pixels that the chunk covers.
    area: IRect,
    bin_size: IVec2,
    bins: Vec<Bin>,
    /// The entries of the tiles that stand.
    standing_entries: Vec<StandingEntry>,
}

#[derive(Clone, Copy)]
struct StandingEntry {
    /// Its place in `entries`, and that of its tile in `standing`.
    entry: usize,
    tile: usize,
    /// The place in `standing_entries` of the one before it in its bin.
    before: Option<u32>,
}

#[derive(Clone, Copy, Default)]
struct Bin {
    /// Its last entry, and how many it has.
    last: usize,
    depth: u8,
    /// Whether an opaque tile of the ground covers it, which hides the ground's other tiles.
    is_covered: bool,
    /// The place in `standing_entries` of its last one.
    last_standing: Option<u32>,
}

impl Painting {
    pub fn new(source: &Source, area: IRect) -> Self {
        let (Source { contents, terrain, .. }, count) = (source, (BINS * BINS) as usize);
        // Each tile with its layer, from the front to the back.
        let mut tiles = Vec::new();
        for (number, layer) in
            contents.layers.iter().enumerate().rev().filter(|(it, _)| terrain.is_shown(*it))
        {
            let first = tiles.len();
            tiles.extend(terrain.tiles_over(number, area).filter_map(|(at, cell)| {
                let stand = terrain.standing.get((number, at));
                let is_hung = stand.is_some_and(|it| matches!(it.form, Form::On { .. }));
                (source.plan.placement(number, cell).is_ground() && !is_hung).then_some((
                    (number, at),
                    cell,
                    stand,
                ))
            }));
            tiles[first..].sort_by_cached_key(|((_, at), ..)| {
                std::cmp::Reverse(layer.layout.draw_order(*at))
            });
        }
        let mut feet =
            Vec::from_iter(tiles.iter().filter_map(|(.., stand)| Some(stand.as_ref()?.foot)));
        feet.sort_unstable();
        feet.dedup();

        let (entries, bins, bin_size) =
            (vec![[0; 4]; count], vec![default(); count], area.size() / BINS);
        let mut painting = Self {
            entries,
            animated: default(),
            standing: Vec::new(),
            area,
            bin_size,
            bins,
            standing_entries: Vec::new(),
        };
        for (place @ (number, at), cell, stand) in tiles {
            let (layer, mut surface) = (&contents.layers[number], 0);
            if let Some(stand) = stand {
                surface = (1 + feet.partition_point(|&it| it < stand.foot) * MOST_SURFACES
                    / feet.len()) as u32;
                painting.standing.push(StandingTile { place, cell, stand, surface });
            }
            painting.add_behind(
                source,
                (cell, surface),
                layer.anchor(at),
                layer.settings.tint.to_u8_array(),
            );
            let is_hidden =
                layer.settings.tint.alpha == 1.0 && stand.is_some_and(|it| it.lacks_ground);
            if let Some(ground) = source.usual_ground.filter(|it| {
                is_hidden
                    && contents.tiles[it.tile].area(it.flips)
                        == contents.tiles[cell.tile].area(cell.flips)
            }) {
                painting.add_behind(
                    source,
                    (ground, 0),
                    layer.anchor(at),
                    layer.settings.tint.to_u8_array(),
                );
            }
        }
        painting
    }

    /// Adds a tile to each bin that it reaches, behind the tiles that are there.
    fn add_behind(
        &mut self,
        source: &Source,
        (cell, surface): (Cell, u32),
        anchor: IVec2,
        tint: [u8; 4],
    ) {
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
        for bin in points_in(IRect {
            min: covered.min / self.bin_size,
            max: (covered.max - 1) / self.bin_size,
        }) {
            let (origin, head) = (bin * self.bin_size, (bin.y * BINS + bin.x) as usize);
            let Bin { last, depth, is_covered, mut last_standing } = self.bins[head];
            if depth == MAX_DEPTH || is_covered && surface == 0 {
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
                surface << SURFACE_SHIFT | cell.flips.bits(),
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
            if surface > 0 {
                let own = StandingEntry {
                    entry: place,
                    tile: self.standing.len() - 1,
                    before: last_standing,
                };
                self.keep_order(
                    own,
                    IRect { min: origin + min, max: origin + max },
                    source.contents,
                );
                last_standing = Some(self.standing_entries.len() as u32);
                self.standing_entries.push(own);
            }
            let covers =
                surface == 0 && tile.is_opaque && tint[3] == u8::MAX && max - min == self.bin_size;
            self.bins[head] = Bin {
                last: place,
                depth: depth + 1,
                last_standing,
                is_covered: is_covered || covers,
            };
        }
    }

    /// A surface with a nearer foot may still be behind another in places, as a low roof is behind a tall card. Each
    /// tile that is so in the `area` of a new entry, and that Tiled draws over that entry, has to be painted on it.
    fn keep_order(&mut self, own: StandingEntry, area: IRect, contents: &Contents) {
        let elevations = |tile: &StandingTile| {
            let (planes, area) = (tile.planes(self.area.min, contents), area.as_rect());
            let at = |pixel: Vec2| {
                planes.iter().map(|it| it.elevation.dot(pixel.extend(1.0))).fold(f32::MAX, f32::min)
            };
            let [a, b, c, d] = fit::corners(area);
            [a, b, c, d, area.center()].map(|pixel| at(pixel).max(0.0))
        };
        let entry_at = |place: Option<u32>| place.map(|it| self.standing_entries[it as usize]);
        for other in std::iter::successors(entry_at(own.before), |it| entry_at(it.before)) {
            let [behind, over] = [own, other].map(|it| &self.standing[it.tile]);
            if over.surface > behind.surface
                && elevations(over).into_iter().zip(elevations(behind)).any(|(a, b)| a < b)
            {
                self.entries[other.entry][3] |= ALWAYS_PAINTED;
            }
        }
    }

    /// Rectangles that together cover the bins that have a tile, in pixels from the chunk's corner.
    pub fn covered(&self) -> Vec<IRect> {
        let mut found = Vec::<IRect>::new();
        for (row, y) in self.bins.chunks(BINS as usize).zip(0..) {
            let mut x = 0;
            for run in row.chunk_by(|a, b| (a.depth > 0) == (b.depth > 0)) {
                let own = IRect {
                    min: ivec2(x, y) * self.bin_size,
                    max: ivec2(x + run.len() as i32, y + 1) * self.bin_size,
                };
                x += run.len() as i32;
                let is_above = |it: &&mut IRect| {
                    (it.min.x, it.max.x, it.max.y) == (own.min.x, own.max.x, own.min.y)
                };
                match found.iter_mut().rev().take(BINS as usize).find(is_above) {
                    _ if run[0].depth == 0 => {}
                    Some(above) => above.max = own.max,
                    None => found.push(own),
                }
            }
        }
        found
    }
}
