//! A tile of a tileset, and the ways in which a cell can flip it.

pub(crate) mod opaque;

use std::ops::Range;

use bevy::{math::Affine2, prelude::*};

use self::opaque::Opaque;
use crate::{placement::Placement, properties::MapProperties};

/// A tile in a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Reflect)]
#[reflect(Debug, Clone, PartialEq)]
#[type_path = "bevy_phigs_tiled"]
pub struct MapTile {
    tileset: u32,
    id: u32,
    pub(crate) flips: Flips,
    #[reflect(default)]
    height: u8,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Reflect)]
#[type_path = "bevy_phigs_tiled"]
pub(crate) struct Flips {
    pub x: bool,
    pub y: bool,
    /// Swaps x and y, before the other two.
    pub diagonal: bool,
}

impl Flips {
    pub fn bits(self) -> u32 {
        u32::from(self.x) | u32::from(self.y) << 1 | u32::from(self.diagonal) << 2
    }
}

impl MapTile {
    /// The tile that Tiled shows with this ID, in the map's tileset of this number. The first is 0.
    #[must_use]
    pub const fn new(tileset: u32, id: u32) -> Self {
        Self { tileset, id, flips: Flips { x: false, y: false, diagonal: false }, height: 0 }
    }

    /// Flips it left to right, top to bottom, and about its diagonal, which is done first.
    #[must_use]
    pub const fn with_flips(mut self, x: bool, y: bool, diagonal: bool) -> Self {
        self.flips = Flips { x, y, diagonal };
        self
    }

    /// Makes it the top of a column that is so many blocks high, in a map that is [made in code](crate::TiledMap::from_image).
    /// The tile is then a picture of one block, and [`MapRules::with_fill`](crate::MapRules::with_fill) chooses the blocks
    /// under it. At the default of 0 it is an ordinary tile.
    #[must_use]
    pub const fn with_height(mut self, blocks: u8) -> Self {
        self.height = blocks;
        self
    }

    /// Returns how many blocks high its column is. See [`with_height`](Self::with_height).
    #[must_use]
    pub const fn height(self) -> u8 {
        self.height
    }

    /// The number of its tileset in the map.
    #[must_use]
    pub const fn tileset(self) -> u32 {
        self.tileset
    }

    /// Its ID in its tileset.
    #[must_use]
    pub const fn id(self) -> u32 {
        self.id
    }

    /// Returns how the tile is flipped. See [`with_flips`](Self::with_flips).
    #[must_use]
    pub const fn flips(self) -> [bool; 3] {
        [self.flips.x, self.flips.y, self.flips.diagonal]
    }

    /// The tile as its tileset has it, with no flips and no height.
    pub(crate) const fn plain(self) -> Self {
        Self::new(self.tileset, self.id)
    }
}

/// A polygon, or a line through some points.
#[derive(Clone, Debug, Default)]
pub(crate) struct Outline {
    pub corners: Vec<Vec2>,
    pub is_closed: bool,
}

impl Outline {
    pub fn transformed(&self, by: Affine2) -> Self {
        Self { corners: self.corners.iter().map(|&at| by.transform_point2(at)).collect(), ..*self }
    }
}

/// A tile's pictures in the atlas, and all else that is known of it.
#[derive(Debug, Default)]
pub(crate) struct Tile {
    /// It is `None` for the picture of an image layer.
    pub id: Option<MapTile>,
    pub properties: MapProperties,
    pub placement: Placement,
    /// Its column and its row in its tileset's image, if the tileset has one image.
    pub place_in_image: Option<IVec2>,
    /// Its collision shapes, in pixels from its top left.
    pub collision: Vec<Outline>,
    pub opaque: Opaque,
    /// Its size before it was trimmed.
    pub size: IVec2,
    /// How far it is drawn from its anchor.
    pub offset: IVec2,
    /// The part that is not clear in every frame, from its top left. Only that is in the atlas.
    pub kept: IRect,
    /// For each row of `kept`, its texels from the first that shows to the last.
    pub rows: Vec<Range<i32>>,
    /// Whether over a third of its texels show along the left, the top, the right and the bottom of `kept`. A
    /// diamond has no such side.
    pub straight_sides: [bool; 4],
    /// Each frame's corner in the atlas, and the time at which it ends, in milliseconds.
    pub frames: Vec<(IVec2, u64)>,
    /// Whether nothing shows through `kept`.
    pub is_opaque: bool,
    /// Whether it has texels that are partly clear.
    pub is_translucent: bool,
}

impl Tile {
    pub fn is_animated(&self) -> bool {
        self.frames.len() > 1
    }

    /// The corner in the atlas of the frame that shows after so many milliseconds.
    pub fn corner_at(&self, time: u64) -> IVec2 {
        let time = time % self.frames.last().map_or(1, |(_, end)| *end).max(1);
        let frame = self.frames.iter().find(|(_, end)| time < *end).or(self.frames.first());
        frame.map_or(IVec2::ZERO, |(corner, _)| *corner)
    }

    /// Takes texels from the corner of `kept` to pixels from the tile's anchor.
    pub fn pixel_from_texel(&self, flips: Flips) -> Affine2 {
        self.pixel_from_picture(flips) * Affine2::from_translation(self.kept.min.as_vec2())
    }

    /// Takes texels from the top left of the whole picture to pixels from the tile's anchor.
    pub fn pixel_from_picture(&self, flips: Flips) -> Affine2 {
        let swap = if flips.diagonal { Mat2::from_cols(Vec2::Y, Vec2::X) } else { Mat2::IDENTITY };
        let (size, is_flipped) = (swap * self.size.as_vec2(), BVec2::new(flips.x, flips.y));
        let signs = Mat2::from_diagonal(Vec2::select(is_flipped, Vec2::NEG_ONE, Vec2::ONE));
        let corner =
            self.offset.as_vec2() - Vec2::Y * size.y + Vec2::select(is_flipped, size, Vec2::ZERO);
        Affine2::from_mat2_translation(signs * swap, corner)
    }

    /// The pixels that its opaque texels cover, from the tile's anchor.
    pub fn opaque_area(&self, flips: Flips) -> IRect {
        let place = |at: IVec2| self.pixel_from_picture(flips).transform_point2(at.as_vec2());
        Rect::from_corners(place(self.opaque.bounds.min), place(self.opaque.bounds.max)).as_irect()
    }

    /// Whether a pixel from the tile's anchor is between the first and the last texel that shows in its row.
    pub fn covers(&self, pixel: Vec2, flips: Flips) -> bool {
        let texel = self.pixel_from_texel(flips).inverse().transform_point2(pixel).floor();
        texel.y >= 0.0
            && self.rows.get(texel.y as usize).is_some_and(|it| it.contains(&(texel.x as i32)))
    }

    /// The pixels that `kept` covers, from the tile's anchor.
    pub fn area(&self, flips: Flips) -> IRect {
        let place = self.pixel_from_texel(flips);
        Rect::from_corners(place.translation, place.transform_point2(self.kept.size().as_vec2()))
            .as_irect()
    }

    /// The four corners of the first and of the last texel that shows in each row, in pixels from the tile's
    /// anchor.
    pub fn outline(&self, flips: Flips) -> Vec<Vec2> {
        self.outline_with_margin(flips, 0.0)
    }

    /// The same, with each texel grown by `margin`, but not past a straight side.
    ///
    /// Under MSAA a texel is read at the middle of a pixel, and covers only the samples that its triangles reach. If
    /// those ended at its edge, the samples beyond would get neither it nor the next tile, which is clear there.
    pub fn outline_with_margin(&self, flips: Flips, margin: f32) -> Vec<Vec2> {
        let [left, top, right, bottom] =
            self.straight_sides.map(|it| if it { 0.0 } else { margin });
        let (min, max) = (-vec2(left, top), self.kept.size().as_vec2() + vec2(right, bottom));
        let rows = self.rows.iter().zip(0..).filter(|(row, _)| !row.is_empty());
        let texels = rows.flat_map(|(row, y)| [ivec2(row.start, y), ivec2(row.end - 1, y)]);
        let steps = [Vec2::ZERO, Vec2::X, Vec2::Y, Vec2::ONE]
            .map(|step| step + (2.0 * step - 1.0) * margin);
        let corners = texels.flat_map(|at| steps.map(|step| (at.as_vec2() + step).clamp(min, max)));
        let place = self.pixel_from_texel(flips);
        corners.map(|corner| place.transform_point2(corner)).collect()
    }
}
