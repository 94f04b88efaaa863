//! Putting the frames of a sheet's animations into tables that fit the shader.

use bevy::prelude::*;

use crate::sprites::{
    frame::{Frame, FrameTable},
    sheet::MAX_FRAMES,
};

#[derive(Clone, Debug, Default)]
pub(super) struct Animation {
    pub name: String,
    /// Each step's table, and the place there of its first direction.
    pub steps: Vec<(usize, usize)>,
    /// How long each step lasts. It is empty for a baked sheet, which has a rate.
    pub seconds: Vec<f32>,
    /// The named rectangles at each step, in texels right of and above the pivot.
    pub slices: Vec<Vec<(String, Rect)>>,
}

/// Each table, with the number of the page that its frames are on.
#[derive(Default)]
pub(super) struct Tables(pub Vec<(usize, FrameTable)>);

impl Tables {
    /// Adds the directions of one step, and returns its table and its place there. Each of `offsets` is a
    /// place in `frames`. Steps share a table where they can, so that their sprites are one batch.
    pub fn push(&mut self, page: usize, offsets: &[u16], frames: &[Frame]) -> (usize, usize) {
        let has_room = |(on, table): &(usize, FrameTable)| {
            (*on, table.offsets.as_slice()) == (page, offsets)
                && table.frames.len() + frames.len() <= MAX_FRAMES
        };
        let number = self.0.iter().rposition(has_room).unwrap_or_else(|| {
            self.0.push((page, FrameTable { offsets: offsets.into(), ..default() }));
            self.0.len() - 1
        });
        let all = &mut self.0[number].1.frames;
        all.extend(frames);
        (number, all.len() - frames.len())
    }
}
