//! Sharing the frames out among pages, and making each page's pictures.

use std::{io::Cursor, ops::Range};

use guillotiere::{SimpleAtlasAllocator, size2};
use image::{ImageFormat, RgbaImage};
use phigs_view::glam::*;

use super::signature::sign;
use crate::{
    Bake,
    draw::frame::{Frame, clear_mean},
    plan::job::Place,
    settings::MAX_PAGE,
};

/// Every device takes a texture of this size.
const USUAL_PAGE: i32 = 2048;

pub(crate) struct Page<'a> {
    pub size: IVec2,
    /// Each frame, and where its border starts.
    pub frames: Vec<(Place, &'a Frame, IVec2)>,
}

/// A page ends between two animations if it can, and otherwise between two steps of one. `frames` are
/// in the order of their animations and steps. `None` if one of them does not fit a page.
pub(crate) fn pages<'a>(frames: &'a [(Place, Frame)], bake: &Bake) -> Option<Vec<Page<'a>>> {
    let grown = |mut side, step| {
        while side < MAX_PAGE as i32 && Page::new(step, side).is_none() {
            side *= 2;
        }
        side
    };
    let enough = || frames.chunks(bake.directions as usize).fold(USUAL_PAGE, grown);
    let side = bake.page_size.map_or_else(enough, |side| side as i32);
    let (mut pages, mut rest) = (Vec::new(), frames);
    while !rest.is_empty() {
        let roomy = first_page(rest, side)?;
        let (own, later) = rest.split_at(roomy.frames.len());
        let narrow = last_where(0..side as usize, |side| Page::new(own, side as i32).is_none());
        pages.push(Page::new(own, narrow as i32 + 1).unwrap_or(roomy));
        rest = later;
    }
    Some(pages)
}

fn first_page(frames: &[(Place, Frame)], side: i32) -> Option<Page<'_>> {
    let fitted = |count: usize| Page::new(&frames[..count], side);
    let mut room = side * side;
    let has_room = |(_, frame): &&(Place, Frame)| {
        room -= (frame.size + 2).element_product();
        room >= 0
    };
    let most = frames.iter().take_while(has_room).count();
    let most = last_where(1..most + 1, |count| fitted(count).is_some());
    let starts: [fn(Place) -> bool; 3] =
        [|next| next.turn == 0 && next.step == 0, |next| next.turn == 0, |_| true];
    let ends = |is_start: fn(Place) -> bool| {
        (1..=most).rev().filter(move |&count| frames.get(count).is_none_or(|next| is_start(next.0)))
    };
    starts.into_iter().flat_map(ends).find_map(fitted)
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
    fn new(frames: &'a [(Place, Frame)], side: i32) -> Option<Self> {
        let mut frames: Vec<_> =
            frames.iter().map(|(place, one)| (*place, one, IVec2::ZERO)).collect();
        frames.sort_by_key(|(_, frame, _)| (-frame.size.y, -frame.size.x));
        let mut atlas = SimpleAtlasAllocator::new(size2(side, side));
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
        let mut png = file.into_inner();
        sign(&mut png);
        png
    }
}
