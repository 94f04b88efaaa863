//! The colour and the image behind a level. Both are image layers called `Background`.

use std::path::Path;

use bevy::prelude::*;
use image::{Rgba, RgbaImage};
use ldtk2::{BgPos, Level};

use super::{LevelReader, add_node, point};
use crate::{
    cells::Cell,
    contents::{Contents, Layer},
    error::MapError,
    layout::points_in,
    read::{image_layers, paths},
    tile_store::MAX_TEXELS,
};

const NAME: &str = "Background";

impl LevelReader<'_> {
    /// `size` is that of the level, in pixels.
    pub(super) fn add_background(
        &mut self,
        level: &Level,
        size: IVec2,
        contents: &mut Contents,
    ) -> Result<(), MapError> {
        let color = Srgba::hex(&level.bg_color).unwrap_or(Srgba::BLACK).to_u8_array();
        let settings = add_node(contents, NAME, true, 1.0);
        let mut layer = Layer { settings, layout: self.layout, cells: default(), is_image: true };
        let (cell_size, mut last) = (self.layout.cell_size, None);
        for at in points_in(contents.extent) {
            let inside = (size - at * cell_size).min(cell_size);
            let tile = match last {
                Some((known, tile)) if known == inside => tile,
                _ => self.tile_of_color(color, inside)?,
            };
            last = Some((inside, tile));
            layer.cells.set(at, Some(Cell::new(tile)));
        }
        contents.layers.push(layer);

        if let Some(picture) = self.picture(level, size)? {
            let (settings, pixels) =
                (add_node(contents, NAME, true, 1.0), IRect { min: IVec2::ZERO, max: size });
            let tiles = &mut self.tilesets.store;
            contents.layers.extend(image_layers::of(
                (&picture, BVec2::FALSE),
                settings,
                pixels,
                tiles,
            )?);
        }
        Ok(())
    }

    /// A tile that has a colour in so many of its pixels from its top left.
    fn tile_of_color(&mut self, color: [u8; 4], inside: IVec2) -> Result<usize, MapError> {
        if let Some(&known) = self.colors.get(&(color, inside)) {
            return Ok(known);
        }
        let size = self.layout.cell_size.as_uvec2();
        let texel =
            |x, y| Rgba(if uvec2(x, y).as_ivec2().cmplt(inside).all() { color } else { [0; 4] });
        let number =
            self.tilesets.store.add_still(default(), RgbaImage::from_fn(size.x, size.y, texel))?;
        self.colors.insert((color, inside), number);
        Ok(number)
    }

    /// The image as the level shows it: cropped, scaled, moved and perhaps repeated.
    fn picture(&mut self, level: &Level, size: IVec2) -> Result<Option<RgbaImage>, MapError> {
        let Some((path, place)) = level.bg_rel_path.as_ref().zip(level.bg_pos.as_ref()) else {
            return Ok(None);
        };
        let (&[x, y, width, height], &[scale_x, scale_y]) =
            (&place.crop_rect[..], &place.scale[..])
        else {
            return Err(MapError::Ldtk("its background has no size".into()));
        };
        let path = paths::beside("", path);
        let image =
            self.tilesets.images.cut(Path::new(&path), default(), &mut self.properties.warnings)?;
        let image_size = UVec2::from(image.dimensions()).as_vec2();
        if image_size.min_element() == 0.0 {
            return Ok(None);
        } else if size.as_u64vec2().element_product() > MAX_TEXELS {
            return Err(MapError::AtlasTooLarge);
        }
        let [corner, cropped, scale] = [[x, y], [width, height], [scale_x, scale_y]]
            .map(|it| Vec2::from(it.map(|it| it as f32)));
        let (top_left, repeats) = (
            point(&place.top_left_px)?.as_vec2(),
            matches!(level.level_bg_pos, Some(BgPos::Repeat)),
        );
        Ok(Some(RgbaImage::from_fn(size.x as u32, size.y as u32, |x, y| {
            let at = (uvec2(x, y).as_vec2() + 0.5 - top_left) / scale;
            let shows = repeats || (at.cmpge(Vec2::ZERO) & at.cmplt(cropped)).all();
            let texel = (corner + at).rem_euclid(image_size).as_uvec2();
            image
                .get_pixel_checked(texel.x, texel.y)
                .copied()
                .filter(|_| shows)
                .unwrap_or(Rgba([0; 4]))
        })))
    }
}
