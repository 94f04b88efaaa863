//! Trimming the pictures of tiles, and packing them into one image.

use std::sync::Arc;

use bevy::{
    asset::RenderAssetUsages,
    image::ImageSampler,
    platform::collections::HashMap,
    prelude::*,
    render::render_resource::{Extent3d, TextureDimension, TextureFormat},
};
use guillotiere::{SimpleAtlasAllocator, size2};
use image::RgbaImage;

use crate::{
    contents::Contents,
    error::MapError,
    layout::points_in,
    tile::{Tile, opaque::Opaque},
    tile_store::{TileStore, USUAL_SIDE},
};

/// Each picture has a border this wide, because MSAA samples a little outside a triangle. It repeats the edge of a
/// [straight side](Tile::straight_sides), and is clear beside any other.
const PADDING: i32 = 2;

/// The pictures of all a map's tiles.
#[derive(Debug)]
pub(crate) struct Atlas {
    pub image: Handle<Image>,
    pub size: UVec2,
    /// The frames of each tile that an object shows, by the tile's number.
    pub layouts: HashMap<usize, Handle<TextureAtlasLayout>>,
}

/// Packs the tiles into one image, and gives them to each of some maps, measured and with the places of their frames. If
/// not all of them fit, it leaves out those that no map uses.
pub(crate) fn pack_for(
    maps: &mut [&mut Contents],
    store: TileStore,
    warnings: &mut Vec<String>,
) -> Result<Image, MapError> {
    let TileStore { mut tiles, frames, mut numbers, first_spare, is_partial, .. } = store;
    let is_smooth = maps.iter().any(|map| map.is_smooth);
    // A filter mixes in the colour of a clear texel, and the face of a block shows it.
    let colors_clear = is_smooth || maps.iter().any(|map| map.blocks.is_some());
    let used = first_spare.unwrap_or(tiles.len());
    let count = if is_partial { used } else { tiles.len() };
    tiles.iter_mut().zip(&frames).take(count).for_each(|(tile, own)| measure(tile, own));
    let all = (!is_partial).then(|| pack(&mut tiles, &frames, colors_clear, true)).flatten();
    let image = all.or_else(|| {
        if tiles.len() > used || is_partial {
            let cause = "the tiles that it does not use cannot be set, as they do not fit 8,192 by 8,192 pixels";
            warnings.push(format!("{cause}; remove the tilesets that it does not need"));
        }
        tiles.truncate(used);
        numbers.retain(|_, number| *number < used);
        pack(&mut tiles, &frames[..used], colors_clear, false)
    });
    let shared = (Arc::new(tiles), Arc::new(numbers));
    maps.iter_mut().for_each(|map| (map.tiles, map.tile_numbers) = shared.clone());
    let sampler = if is_smooth { ImageSampler::linear() } else { ImageSampler::nearest() };
    Ok(Image { sampler, ..image.ok_or(MapError::AtlasTooLarge)? })
}

impl Atlas {
    /// Adds the frames of each tile that an object of a map shows. `add` makes an asset of those, given the tile's number.
    pub fn add_layouts(
        &mut self,
        map: &Contents,
        mut add: impl FnMut(usize, TextureAtlasLayout) -> Handle<TextureAtlasLayout>,
    ) {
        let objects = map.object_layers.iter().flat_map(|layer| &layer.objects);
        for number in objects.filter_map(|object| Some(object.tile?.cell.tile)) {
            self.layouts.entry(number).or_insert_with(|| {
                let Tile { frames, kept, .. } = &map.tiles[number];
                let areas = frames.iter().map(|&(min, _)| IRect { min, max: min + kept.size() });
                let textures = areas.map(|area| area.as_urect()).collect();
                add(number, TextureAtlasLayout { size: self.size, textures })
            });
        }
    }
}

/// Sets what a tile's frames say of it: the part to keep, its rows, and whether it is clear anywhere.
fn measure(tile: &mut Tile, frames: &[RgbaImage]) {
    let alphas = |at: IVec2| frames.iter().map(move |frame| frame[(at.x as u32, at.y as u32)][3]);
    let row = |y| {
        let shows = |&x: &i32| alphas(ivec2(x, y)).any(|alpha| alpha > 0);
        let found = (0..tile.size.x).find(shows).zip((0..tile.size.x).rfind(shows));
        found.map(|(first, last)| IRect::new(first, y, last + 1, y + 1))
    };
    let rows: Vec<_> = (0..tile.size.y).map(row).collect();
    let kept = rows.iter().flatten().copied().reduce(|a, b| a.union(b)).unwrap_or_default();
    let own = rows[kept.min.y as usize..kept.max.y as usize].iter();
    tile.rows = own
        .map(|row| row.map_or(0..0, |it| it.min.x - kept.min.x..it.max.x - kept.min.x))
        .collect();
    let all = || points_in(IRect { max: kept.max - 1, ..kept }).flat_map(alphas);
    tile.is_opaque = all().all(|alpha| alpha == u8::MAX);
    tile.is_translucent = all().any(|alpha| (1..u8::MAX).contains(&alpha));
    let is_straight = |side: IRect| {
        let shown =
            points_in(side).filter(|&at| !kept.is_empty() && alphas(at).any(|alpha| alpha > 0));
        3 * shown.count() > points_in(side).count()
    };
    let (first, last) = (kept.min, kept.max - 1);
    let sides = [
        (first, last.with_x(first.x)),
        (first, last.with_y(first.y)),
        (first.with_x(last.x), last),
        (first.with_y(last.y), last),
    ];
    tile.straight_sides = sides.map(|(min, max)| is_straight(IRect { min, max }));
    tile.kept = kept;
    tile.opaque = if kept.is_empty() { default() } else { Opaque::of(&frames[0]) };
}

/// Packs the kept part of each frame of each tile, and tells the tiles where their frames are. Returns `None` if they do
/// not fit, which with `is_usual` is in a texture that most devices take. With `colors_clear`, a clear texel has
/// the colour of a neighbour.
fn pack(
    tiles: &mut [Tile],
    frames: &[Vec<RgbaImage>],
    colors_clear: bool,
    is_usual: bool,
) -> Option<Image> {
    let all = frames
        .iter()
        .enumerate()
        .flat_map(|(tile, own)| (0..own.len()).map(move |frame| (tile, frame)));
    let mut all: Vec<_> = all.filter(|&(tile, _)| !tiles[tile].kept.is_empty()).collect();
    all.sort_by_key(|&(tile, _)| <[i32; 2]>::from(-tiles[tile].kept.size().yx()));
    let sizes: Vec<_> =
        all.iter().map(|&(tile, _)| tiles[tile].kept.size() + 2 * PADDING).collect();
    let corners = arrange(&sizes, is_usual)?;

    let size =
        corners.iter().zip(&sizes).fold(IVec2::ONE, |all, (corner, size)| all.max(corner + size));
    let mut texels = vec![[0; 4]; size.element_product() as usize];
    for ((tile, frame), corner) in all.into_iter().zip(corners) {
        let (kept, picture) = (tiles[tile].kept, &frames[tile][frame]);
        let texel = |at: IVec2| picture[at.clamp(kept.min, kept.max - 1).as_uvec2().into()].0;
        for at in points_in(IRect { min: kept.min - PADDING, max: kept.max + PADDING - 1 }) {
            let mut color = texel(at);
            if colors_clear && color[3] == 0 {
                let near =
                    points_in(IRect { min: at - 1, max: at + 1 }).map(texel).max_by_key(|it| it[3]);
                color[..3].copy_from_slice(&near.unwrap_or_default()[..3]);
            }
            let beyond =
                [at.x < kept.min.x, at.y < kept.min.y, at.x >= kept.max.x, at.y >= kept.max.y];
            if beyond
                .into_iter()
                .zip(tiles[tile].straight_sides)
                .any(|(is_beyond, is_straight)| is_beyond && !is_straight)
            {
                color[3] = 0;
            }
            let place = corner + PADDING + at - kept.min;
            texels[(place.y * size.x + place.x) as usize] = color;
        }
        tiles[tile].frames[frame].0 = corner + PADDING;
    }
    let size = Extent3d { width: size.x as u32, height: size.y as u32, ..default() };
    let (format, usage) = (TextureFormat::Rgba8UnormSrgb, RenderAssetUsages::default());
    Some(Image::new(size, TextureDimension::D2, texels.into_flattened(), format, usage))
}

/// Corners for rectangles of these sizes in the smallest area that has room, whose sides are powers of two.
fn arrange(sizes: &[IVec2], is_usual: bool) -> Option<Vec<IVec2>> {
    let area: i64 = sizes.iter().map(|size| size.as_i64vec2().element_product()).sum();
    let squares = (6..=USUAL_SIDE.ilog2()).map(|power| IVec2::splat(1 << power));
    let larger = [ivec2(2, 1), ivec2(1, 2)]
        .map(|sides| sides * USUAL_SIDE)
        .into_iter()
        .filter(|_| !is_usual);
    squares.chain(larger).filter(|room| room.as_i64vec2().element_product() >= area).find_map(
        |room| {
            let mut allocator = SimpleAtlasAllocator::new(size2(room.x, room.y));
            let found = sizes.iter().map(|size| allocator.allocate(size2(size.x, size.y)));
            found.map(|area| Some(area?.min.to_array().into())).collect()
        },
    )
}
