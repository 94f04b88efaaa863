//! One picture in a sprite's image, and the lists of them that a sheet's file gives.

use bevy::{
    math::Affine2,
    prelude::*,
    render::render_resource::{Extent3d, TextureDimension, TextureFormat},
};

use super::depth_map::DepthMap;
use crate::renderer::uniforms::bytes_of;

/// The most frames in a row of their texture. `sprite_data.wgsl` has the same number.
const FRAMES_IN_A_ROW: usize = 1024;

/// A *place* in a frame is in texels from its bottom left, as the artist drew it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Frame {
    /// What it takes up of the image, in texels.
    pub area: URect,
    /// From (0, 0) at its bottom left to (1, 1). Only a frame from a sheet's file has a pivot of its own.
    pub pivot: Vec2,
    /// Whether it was turned a quarter clockwise to pack it.
    pub is_rotated: bool,
    /// Whether it is drawn mirrored, to stand in for a direction that the sheet lacks.
    pub is_mirrored: bool,
}

impl Frame {
    pub fn size(&self) -> Vec2 {
        let size = self.area.as_rect().size();
        if self.is_rotated { size.yx() } else { size }
    }

    /// In texels right of and above its pivot.
    pub fn extent(&self) -> Rect {
        Rect::from_corners(-self.pivot * self.size(), (1.0 - self.pivot) * self.size())
    }

    /// Takes a place to the image's texels. `flip_y` turns the frame upside down first.
    pub fn image_from_place(&self, flip_y: bool) -> Affine2 {
        let height = self.size().y;
        let (y_axis, top) = if flip_y { (Vec2::Y, 0.0) } else { (Vec2::NEG_Y, height) };
        let from_top_left = Affine2::from_cols(Vec2::X, y_axis, Vec2::Y * top);
        let packed = match self.is_rotated {
            true => Affine2::from_cols(Vec2::Y, Vec2::NEG_X, Vec2::X * height),
            false => Affine2::IDENTITY,
        };
        Affine2::from_translation(self.area.min.as_vec2()) * packed * from_top_left
    }

    /// The image's texel at a place, or the nearest one in the frame.
    pub fn texel_at(&self, place: Vec2, flip_y: bool) -> UVec2 {
        let middle = place.min(self.size() - 0.5).max(Vec2::ZERO).floor() + 0.5;
        self.image_from_place(flip_y).transform_point2(middle).as_uvec2()
    }
}

/// A texture with two texels for each frame. The first has its corner and its size. The second has its pivot,
/// whether it is rotated, and whether it is mirrored. An empty frame follows the last.
pub(crate) fn to_texture(frames: &[Frame]) -> Image {
    let count = frames.len() + 1;
    let (columns, rows) = (count.min(FRAMES_IN_A_ROW), count.div_ceil(FRAMES_IN_A_ROW));
    let texels = frames.iter().flat_map(|&Frame { area, pivot, is_rotated, is_mirrored }| {
        let size = area.max.saturating_sub(area.min).as_vec2();
        let flags = vec2(is_rotated.into(), is_mirrored.into());
        [(area.min.as_vec2(), size).into(), (pivot, flags).into()]
    });
    let mut texels: Vec<Vec4> = texels.collect();
    texels.resize(2 * columns * rows, Vec4::ZERO);
    let size = Extent3d { width: 2 * columns as u32, height: rows as u32, ..default() };
    Image::new(size, TextureDimension::D2, bytes_of(&texels), TextureFormat::Rgba32Float, default())
}

/// The colour of a texel. An image that cannot be read on the CPU counts as solid.
pub(crate) fn color_at(image: &Image, texel: UVec2) -> LinearRgba {
    image.get_color_at(texel.x, texel.y).map_or(LinearRgba::WHITE, |color| color.to_linear())
}

/// Frames from a sheet's file that are all in one image, with each one's directions side by side.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct FrameTable {
    pub image: Handle<Image>,
    pub frames: Vec<Frame>,
    /// What each direction adds to the frame. There is at least one.
    pub offsets: Vec<u16>,
    /// For a sheet that was baked from a model, how far the view's right was turned from X, about Y. Its
    /// directions are then equal turns about Y, and not equal angles on screen.
    pub yaw: Option<f32>,
    /// For a sheet that was drawn, each frame's rectangle before it was trimmed, as places.
    pub untrimmed: Vec<Rect>,
    pub depth_map: Option<DepthMap>,
    pub normal_map: Option<Handle<Image>>,
    /// Whether each of the sheet's animations has only one step, as those of scenery have.
    pub is_still: bool,
}

impl FrameTable {
    /// The frames, with `pivot` as a share of each one's untrimmed size.
    pub fn with_pivot(&self, pivot: Vec2) -> Vec<Frame> {
        let moved = |(frame, whole): (&Frame, &Rect)| Frame {
            pivot: (whole.min + whole.size() * pivot) / frame.size().max(Vec2::ONE),
            ..*frame
        };
        self.frames.iter().zip(&self.untrimmed).map(moved).collect()
    }
}
