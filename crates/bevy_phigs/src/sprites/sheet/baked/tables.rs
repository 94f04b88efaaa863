//! Putting the frames of a sheet's animations into tables that fit the shader.

use bevy::{platform::collections::HashMap, prelude::*};

use crate::sprites::sheet::{
    MAX_FRAMES,
    frame::{Frame, FrameTable},
};

#[derive(Clone, Debug, Default)]
pub(super) struct Animation {
    pub name: String,
    /// Each step's table, and the place there of its first direction.
    pub steps: Vec<(usize, usize)>,
    /// How long each step lasts. It is empty for a baked sheet, which has a rate.
    pub seconds: Vec<f32>,
    /// Each step's frame on Aseprite's timeline, and its pivot on the canvas, by which its slices are found.
    pub places: Vec<(usize, Vec2)>,
}

#[derive(Default)]
pub(super) struct Tables {
    /// Each table, with the number of the page that its frames are on.
    pub all: Vec<(usize, FrameTable)>,
    /// The place in `all` of the last table for each page and list of offsets.
    last: HashMap<usize, HashMap<Vec<u16>, usize>>,
}

impl Tables {
    /// Adds the directions of one step, and returns its table and its place there. Each of `offsets` is a
    /// place in `frames`. Steps share a table where they can, so that their sprites are one batch.
    pub fn push(&mut self, page: usize, offsets: &[u16], frames: &[Frame]) -> (usize, usize) {
        let last = self.last.entry(page).or_default();
        let has_room =
            |&number: &usize| self.all[number].1.frames.len() + frames.len() <= MAX_FRAMES;
        let number = last.get(offsets).copied().filter(has_room).unwrap_or_else(|| {
            last.insert(offsets.into(), self.all.len());
            self.all.push((page, FrameTable { offsets: offsets.into(), ..default() }));
            self.all.len() - 1
        });
        let all = &mut self.all[number].1.frames;
        all.extend(frames);
        (number, all.len() - frames.len())
    }
}
