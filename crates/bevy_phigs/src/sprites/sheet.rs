//! The frames of a sprite's image.

use std::sync::Arc;

use bevy::prelude::*;

use super::WorldSprite;

/// The limits of `Sheet` in `sprite_vertex.wgsl`. WebGL2 promises a uniform buffer of only 16 KiB.
pub(super) const MAX_FRAMES: usize = 1000;
pub(super) const MAX_DIRECTIONS: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Frame {
    /// In texels.
    pub area: URect,
    /// From (0, 0) at its bottom left to (1, 1). Only a baked frame has a pivot of its own.
    pub pivot: Vec2,
}

impl Frame {
    /// In texels right of and above its pivot.
    pub fn extent(&self) -> Rect {
        let size = self.area.as_rect().size();
        Rect::from_corners(-self.pivot * size, (1.0 - self.pivot) * size)
    }
}

/// Frames that were baked from a model, with each one's directions side by side.
#[derive(Debug, PartialEq)]
pub(super) struct Baked {
    pub frames: Vec<Frame>,
    /// These are equal turns about Y, and not equal angles on screen.
    pub directions: usize,
    /// How far the baking view's right was turned from X, about Y.
    pub yaw: f32,
}

/// An image that has loaded, with the frames and directions that a sprite takes from it.
#[derive(Default)]
pub(super) struct Sheet {
    pub image: AssetId<Image>,
    pub layout: Option<AssetId<TextureAtlasLayout>>,
    pub directions: Vec<u16>,
    pub baked: Option<Arc<Baked>>,
    /// The sheet's frames. There are none if it has a `fault`.
    pub frames: Vec<Frame>,
    /// Why it cannot be drawn, and the cure.
    pub fault: Option<&'static str>,
    /// The last mip level in which each texel belongs to one frame.
    pub coarsest_mip: u32,
    /// The rectangle that holds every frame, in texels right of and above the pivots.
    extent: Rect,
}

impl Sheet {
    /// Returns `None` while the sprite's image or layout is loading.
    pub fn of(
        sprite: &WorldSprite,
        images: &Assets<Image>,
        layouts: &Assets<TextureAtlasLayout>,
    ) -> Option<Self> {
        let image = images.get(&sprite.image)?;
        let frame = |&area: &URect| Frame { area, pivot: Vec2::ZERO };
        let mut frames: Vec<_> = match (&sprite.baked, &sprite.layout) {
            (Some(baked), _) => baked.frames.clone(),
            (None, Some(layout)) => layouts.get(layout)?.textures.iter().map(frame).collect(),
            (None, None) => vec![frame(&URect::from_corners(UVec2::ZERO, image.size()))],
        };
        let fault = if frames.len() > MAX_FRAMES {
            Some("its atlas has over 1,000 frames; split the atlas")
        } else {
            (sprite.directions.len() > MAX_DIRECTIONS)
                .then_some("it has over 64 directions; use fewer")
        };
        if fault.is_some() {
            frames.clear();
        }
        // The image's own borders mix with nothing.
        let inner = |corner: UVec2| UVec2::select(corner.cmplt(image.size()), corner, UVec2::ZERO);
        let borders =
            frames.iter().fold(UVec2::ZERO, |all, it| all | it.area.min | inner(it.area.max));
        let levels = image.texture_descriptor.mip_level_count;
        Some(Self {
            image: sprite.image.id(),
            layout: sprite.layout.as_ref().map(Handle::id),
            directions: sprite.directions.clone(),
            baked: sprite.baked.clone(),
            coarsest_mip: (borders.x | borders.y).trailing_zeros().min(levels.saturating_sub(1)),
            extent: frames.iter().fold(Rect::default(), |all, frame| all.union(frame.extent())),
            frames,
            fault,
        })
    }

    pub fn is_of(&self, sprite: &WorldSprite) -> bool {
        self.image == sprite.image.id()
            && self.layout == sprite.layout.as_ref().map(Handle::id)
            && self.directions == sprite.directions
            && self.baked.as_ref().map(Arc::as_ptr) == sprite.baked.as_ref().map(Arc::as_ptr)
    }

    /// What each of its directions adds to the frame. There is at least one.
    pub fn offsets(&self) -> impl Iterator<Item = usize> {
        let count = self.baked.as_ref().map_or(self.directions.len(), |baked| baked.directions);
        let listed = self.baked.is_none().then_some(&self.directions);
        (0..count.max(1)).map(move |i| listed.and_then(|all| all.get(i)).map_or(i, |&by| by.into()))
    }

    /// A sprite's frame in one direction, with its pivot.
    pub fn frame(&self, sprite: &WorldSprite, direction: usize) -> Option<Frame> {
        let frame = self.frames.get(sprite.frame.saturating_add(self.offsets().nth(direction)?))?;
        Some(Frame {
            pivot: if self.baked.is_some() { frame.pivot } else { sprite.pivot },
            ..*frame
        })
    }

    /// How far any frame of a sprite reaches from its pivot in x and in y, in units, before it is rolled.
    pub fn reach(&self, sprite: &WorldSprite) -> Vec2 {
        let texels = match self.baked {
            Some(_) => self.extent.min.abs().max(self.extent.max.abs()),
            None => self.extent.max * sprite.pivot.abs().max((1.0 - sprite.pivot).abs()),
        };
        if sprite.fault().is_some() { Vec2::ZERO } else { texels / sprite.pixels_per_unit }
    }
}
