//! Turning an image layer into a layer of tiles.

use bevy::prelude::*;
use image::{Rgba, RgbaImage};

use crate::{
    cells::Cell,
    contents::{Layer, LayerSettings},
    error::MapError,
    layout::{Layout, MAX_CELLS, points_in},
    tile_store::TileStore,
};

/// An image that lies on the ground is cut into pieces of about this size, which pack well, and one that repeats is
/// repeated within a piece.
const PIECE: i32 = 508;

/// The layer of an image, which repeats across the map's `pixels` along some axes. Returns `None` if the image has no size.
pub(super) fn of(
    (image, repeats): (&RgbaImage, BVec2),
    settings: LayerSettings,
    pixels: IRect,
    tiles: &mut TileStore,
) -> Result<Option<Layer>, MapError> {
    let size = UVec2::from(image.dimensions()).as_ivec2();
    if size.min_element() == 0 {
        return Ok(None);
    }
    // The pieces along an axis that repeats must divide the image, or be a whole number of images.
    let repeating = size.map(|length| match length {
        ..=PIECE => PIECE / length * length,
        _ => (PIECE / 2..=PIECE).rfind(|piece| length % piece == 0).unwrap_or(length),
    });
    let piece = match settings.placement.is_ground() {
        true => IVec2::select(repeats, repeating, size.min(IVec2::splat(PIECE))),
        // A shape is fitted to the whole picture.
        false => size,
    };
    let (count, mut pieces) = ((size + piece - 1) / piece, Vec::new());
    for corner in points_in(IRect { min: IVec2::ZERO, max: count - 1 }).map(|place| place * piece) {
        let picture = RgbaImage::from_fn(piece.x as u32, piece.y as u32, |x, y| {
            let at = corner + uvec2(x, y).as_ivec2();
            let at = IVec2::select(repeats, at % size, at).as_uvec2();
            image.get_pixel_checked(at.x, at.y).copied().unwrap_or(Rgba([0; 4]))
        });
        pieces.push(tiles.add_still(default(), picture)?);
    }

    let mut layer =
        Layer { settings, layout: Layout::orthogonal(piece), cells: default(), is_image: true };
    let [first, last] =
        [pixels.min, pixels.max - 1].map(|corner| (corner - layer.offset()).div_euclid(piece));
    let (min, max) =
        (IVec2::select(repeats, first, IVec2::ZERO), IVec2::select(repeats, last, count - 1));
    if (max - min + 1).as_u64vec2().element_product() > MAX_CELLS / 32 {
        return Err(MapError::TooManyRepeats(layer.settings.name.clone()));
    }
    for at in points_in(IRect { min, max }) {
        let place = at.rem_euclid(count);
        layer.cells.set(at, Some(Cell::new(pieces[(place.y * count.x + place.x) as usize])));
    }
    Ok(Some(layer))
}
