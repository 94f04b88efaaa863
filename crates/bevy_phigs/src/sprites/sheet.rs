//! The frames of a sprite's image, with its shape and its other maps.

#[cfg(feature = "sprite_sheets")]
pub(crate) mod baked;
pub(super) mod bit_depth;
pub(super) mod depth_map;
pub(super) mod frame;

use std::sync::Arc;

use bevy::prelude::*;

use self::{
    depth_map::{DepthMap, Depths},
    frame::{Frame, FrameTable, to_texture},
};
use super::{
    WorldSprite,
    shape::{ShapeKind, SpriteShape, art_view::ArtView},
};

/// So many frames fit the largest texture that WebGL2 promises.
pub(super) const MAX_FRAMES: usize = 2_000_000;
/// The limit of `Sheet` in `sprite_data.wgsl`.
pub(super) const MAX_DIRECTIONS: usize = 64;

/// Images that have loaded, with the frames and directions that a sprite takes from them.
#[derive(Default)]
pub(crate) struct Sheet {
    pub image: AssetId<Image>,
    layout: Option<AssetId<TextureAtlasLayout>>,
    directions: Vec<u16>,
    pub table: Option<Arc<FrameTable>>,
    /// The sprite's pivot, if it takes the place of those in `table`.
    pivot: Option<Vec2>,
    pub shape: Option<SpriteShape>,
    /// The normal map that the game gave the sprite.
    given_normal_map: Option<AssetId<Image>>,

    /// The sheet's frames. There are none if it has a `fault`.
    pub frames: Vec<Frame>,
    /// The same frames, for the vertex shaders.
    pub frame_texture: Option<Handle<Image>>,
    pub depth_map: Option<DepthMap>,
    pub normal_map: Option<Handle<Image>>,
    /// Whether the GPU takes the normal map for colours, which the shader then has to undo.
    pub is_normal_map_srgb: bool,
    /// The view that its depth map or its shape was drawn for.
    pub view: Option<ArtView>,
    /// Why it cannot be drawn, and the cure.
    pub fault: Option<&'static str>,
    /// The last mip level in which each texel belongs to one frame.
    pub coarsest_mip: u32,
    /// The rectangle that holds every frame, in texels right of and above the pivots.
    extent: Rect,
}

impl Sheet {
    /// Returns `None` while one of the sprite's images or its layout is loading.
    pub fn of(
        sprite: &WorldSprite,
        images: &mut Assets<Image>,
        layouts: &Assets<TextureAtlasLayout>,
    ) -> Option<Self> {
        let image = images.get(sprite.image())?;
        let (size, levels) = (image.size(), image.texture_descriptor.mip_level_count);
        let frame = |&area: &URect| Frame { area, ..default() };
        let mut frames: Vec<_> = match (&sprite.table, &sprite.layout) {
            (Some(table), _) => match sprite.pivot_for_table() {
                Some(pivot) => table.with_pivot(pivot),
                None => table.frames.clone(),
            },
            (None, Some(layout)) => layouts.get(layout)?.textures.iter().map(frame).collect(),
            (None, None) => vec![frame(&URect::from_corners(UVec2::ZERO, size))],
        };
        let of_table = sprite.table.as_ref().and_then(|table| table.normal_map.clone());
        let normal_map = sprite.normal_map.clone().or(of_table);
        let is_normal_map_srgb = match &normal_map {
            Some(map) => images.get(map)?.texture_descriptor.format.is_srgb(),
            None => false,
        };
        let (depth_map, depth_fault) = match depth_map_of(sprite, size, images)? {
            Ok(map) => (map, None),
            Err(fault) => (None, Some(fault)),
        };

        let fault = if frames.len() > MAX_FRAMES {
            Some("its atlas has over 2,000,000 frames; split the atlas")
        } else if sprite.directions.len() > MAX_DIRECTIONS {
            Some("it has over 64 directions; use fewer")
        } else {
            sprite.shape.as_ref().and_then(SpriteShape::fault).or(depth_fault)
        };
        if fault.is_some() {
            frames.clear();
        }
        // The image's own borders mix with nothing.
        let inner = |corner: UVec2| UVec2::select(corner.cmplt(size), corner, UVec2::ZERO);
        let borders =
            frames.iter().fold(UVec2::ZERO, |all, it| all | it.area.min | inner(it.area.max));
        Some(Self {
            image: sprite.image().id(),
            layout: sprite.layout.as_ref().map(Handle::id),
            directions: sprite.directions.clone(),
            table: sprite.table.clone(),
            pivot: sprite.pivot_for_table(),
            shape: sprite.shape.clone(),
            given_normal_map: sprite.normal_map.as_ref().map(Handle::id),
            normal_map: normal_map.or(depth_map.as_ref().map(|map| map.normals.clone())),
            is_normal_map_srgb,
            view: depth_map.as_ref().map(|map| map.view).or_else(|| sprite.shape.as_ref()?.view()),
            depth_map,
            coarsest_mip: (borders.x | borders.y).trailing_zeros().min(levels.saturating_sub(1)),
            extent: frames.iter().fold(Rect::default(), |all, frame| all.union(frame.extent())),
            frame_texture: Some(images.add(to_texture(&frames))),
            frames,
            fault,
        })
    }

    pub fn is_of(&self, sprite: &WorldSprite) -> bool {
        // A shape or a pivot with a NaN is not equal to itself, and yet needs no new sheet.
        #[expect(clippy::eq_op)]
        let has_nan = |shape: &Option<SpriteShape>| shape != shape;
        let bits = |pivot: Option<Vec2>| pivot.map(|it| it.to_array().map(f32::to_bits));
        self.image == sprite.image().id()
            && self.layout == sprite.layout.as_ref().map(Handle::id)
            && self.directions == sprite.directions
            && self.table.as_ref().map(Arc::as_ptr) == sprite.table.as_ref().map(Arc::as_ptr)
            && bits(self.pivot) == bits(sprite.pivot_for_table())
            && (self.shape == sprite.shape || has_nan(&self.shape) && has_nan(&sprite.shape))
            && self.given_normal_map == sprite.normal_map.as_ref().map(Handle::id)
    }

    /// Whether one of the assets that it was made from has been changed.
    pub fn is_stale(
        &self,
        images: &[&AssetEvent<Image>],
        layouts: &[&AssetEvent<TextureAtlasLayout>],
    ) -> bool {
        let depths = match self.shape.as_ref().map(|shape| &shape.kind) {
            Some(ShapeKind::DepthMap { image, .. }) => Some(image.id()),
            _ => None,
        };
        let used = [Some(self.image), self.normal_map.as_ref().map(Handle::id), depths];
        images.iter().any(|event| used.iter().flatten().any(|&it| event.is_modified(it)))
            || layouts.iter().any(|event| self.layout.is_some_and(|it| event.is_modified(it)))
    }

    /// What each of its directions adds to the frame. There is at least one.
    pub fn offsets(&self) -> &[u16] {
        match &self.table {
            Some(table) => &table.offsets,
            None if self.directions.is_empty() => &[0],
            None => &self.directions,
        }
    }

    /// See [`FrameTable::yaw`].
    pub fn yaw(&self) -> Option<f32> {
        self.table.as_ref()?.yaw
    }

    /// A sprite's frame in one direction, with its pivot.
    pub fn frame(&self, sprite: &WorldSprite, direction: usize) -> Option<Frame> {
        let offset = usize::from(*self.offsets().get(direction)?);
        let frame = self.frames.get(sprite.frame.saturating_add(offset))?;
        let cropped =
            |URect { min, max }| URect { min: frame.area.min + min, max: frame.area.min + max };
        Some(Frame {
            area: sprite.crop.map_or(frame.area, cropped),
            pivot: if self.table.is_some() { frame.pivot } else { sprite.pivot },
            ..*frame
        })
    }

    /// How far any frame of a sprite reaches from its pivot in x and in y, in units, before it is rolled.
    pub fn reach(&self, sprite: &WorldSprite) -> Vec2 {
        let size =
            sprite.size.or(sprite.crop.map(|it| it.size().as_vec2())).unwrap_or(self.extent.max);
        let texels = match self.table {
            Some(_) => self.extent.min.abs().max(self.extent.max.abs()),
            None => size * sprite.pivot.abs().max((1.0 - sprite.pivot).abs()),
        };
        if sprite.fault().is_some() { Vec2::ZERO } else { texels / sprite.pixels_per_unit }
    }
}

/// The depth map of a sprite's shape or of its sheet's file, if it has one. Returns `None` while that
/// is loading.
fn depth_map_of(
    sprite: &WorldSprite,
    size: UVec2,
    images: &mut Assets<Image>,
) -> Option<Result<Option<DepthMap>, &'static str>> {
    let Some(shape) = &sprite.shape else {
        let map = sprite.table.as_ref().and_then(|table| table.depth_map.clone());
        return map.as_ref().is_none_or(|map| images.contains(&map.depths)).then_some(Ok(map));
    };
    let (ShapeKind::DepthMap { image, range }, Some(view)) = (&shape.kind, shape.view()) else {
        return Some(Ok(None));
    };
    let picture = images.get(image)?;
    if picture.size() != size {
        return Some(Err("its depth map is not the size of its image; save both at one size"));
    }
    let Some(depths) = Depths::read(picture, *range) else {
        return Some(Err(
            "its depth map cannot be read; load it from a PNG, for the main world too",
        ));
    };
    let normals = images.add(depths.to_normals(&view, sprite.pixels_per_unit));
    let step = depths.step;
    Some(Ok(Some(DepthMap { depths: images.add(depths.to_image()), normals, view, step })))
}
