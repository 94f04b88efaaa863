//! Sharing the frames out among pages, and making each page's pictures.

use std::{io::Cursor, ops::Range};

use guillotiere::{SimpleAtlasAllocator, size2};
use image::{ImageFormat, RgbaImage};
use phigs_view::glam::*;

use crate::{
    Bake,
    bake::MAX_PAGE,
    frame::{Frame, clear_mean},
    job::Place,
};

/// Every device takes a texture of this size.
const USUAL_PAGE: i32 = 2048;

pub(crate) struct Page<'a> {
    pub size: IVec2,
    /// Each frame, and where its border starts.
    pub frames: Vec<(Place, &'a Frame, IVec2)>,
}

/// A page ends between two animations if it can, and otherwise between two steps of one. `frames` are
/// in the order of their animations and steps, and each fits a page.
pub(crate) fn pages<'a>(frames: &'a [(Place, Frame)], bake: &Bake) -> Vec<Page<'a>> {
    let side = bake.page_size.map(|side| side as i32).unwrap_or_else(|| {
        let mut steps = frames.chunks(bake.directions as usize);
        steps.by_ref().fold(USUAL_PAGE, |mut side, step| {
            while side < MAX_PAGE as i32 && Page::new(step, IVec2::splat(side)).is_none() {
                side *= 2;
            }
            side
        })
    });
    let (mut pages, mut rest) = (Vec::new(), frames);
    while !rest.is_empty() {
        let fitted = |count: usize| Page::new(&rest[..count], IVec2::splat(side));
        let most = fitted(rest.len()).map_or_else(
            || last_where(1..rest.len(), |count| fitted(count).is_some()),
            |_| rest.len(),
        );
        let ends = || (1..=most).rev().map(|count| (count, rest.get(count).map(|next| next.0)));
        let between = |is_start: fn(Place) -> bool| {
            let ends = ends().filter(move |(_, next)| next.is_none_or(is_start));
            ends.map(|(count, _)| count)
        };
        let counts = between(|next| next.turn == 0 && next.step == 0)
            .chain(between(|next| next.turn == 0))
            .chain(between(|_| true));
        let Some(roomy) = counts.into_iter().find_map(fitted) else { break };
        let (own, later) = rest.split_at(roomy.frames.len());
        let narrow = last_where(0..side as usize, |width| {
            Page::new(own, IVec2::splat(width as i32)).is_none()
        });
        pages.push(Page::new(own, IVec2::splat(narrow as i32 + 1)).unwrap_or(roomy));
        rest = later;
    }
    pages
}

/// The last number for which `holds` does, by halving. It is taken to hold for the first.
fn last_where(mut range: Range<usize>, holds: impl Fn(usize) -> bool) -> usize {
    while range.len() > 1 {
        let middle = range.start.midpoint(range.end);
        *if holds(middle) { &mut range.start } else { &mut range.end } = middle;
    }
    range.start
}

impl<'a> Page<'a> {
    fn new(frames: &'a [(Place, Frame)], room: IVec2) -> Option<Self> {
        let mut frames: Vec<_> =
            frames.iter().map(|(place, one)| (*place, one, IVec2::ZERO)).collect();
        frames.sort_by_key(|(_, frame, _)| (-frame.size.y, -frame.size.x));
        let mut atlas = SimpleAtlasAllocator::new(size2(room.x, room.y));
        let mut size = IVec2::ONE;
        for (_, frame, at) in &mut frames {
            let found = atlas.allocate(size2(frame.size.x + 2, frame.size.y + 2))?;
            *at = ivec2(found.min.x, found.min.y);
            size = size.max(*at + frame.size + 2);
        }
        frames.sort_by_key(|(place, ..)| *place);
        Some(Self { size, frames })
    }

    pub fn png(&self, layer: usize) -> Vec<u8> {
        let first = self.frames.iter().take(1).flat_map(|(_, frame, _)| &frame.layers[layer]);
        let clear = clear_mean(first.copied()).unwrap_or_default();
        let mut image = RgbaImage::from_pixel(self.size.x as u32, self.size.y as u32, clear.into());
        let pixels = image.as_chunks_mut::<4>().0;
        for (_, frame, at) in &self.frames {
            for (y, row) in (at.y..).zip(frame.layers[layer].chunks(frame.size.x as usize + 2)) {
                pixels[(y * self.size.x + at.x) as usize..][..row.len()].copy_from_slice(row);
            }
        }
        let mut file = Cursor::new(Vec::new());
        // Writing to memory cannot fail.
        let _ = image.write_to(&mut file, ImageFormat::Png);
        file.into_inner()
    }
}
