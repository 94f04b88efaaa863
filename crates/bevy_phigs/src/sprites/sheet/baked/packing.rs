//! Drawing the frames of a drawn sheet into a new image. That is needed for frames that are stacks of layers, for
//! polygons whose rectangles overlap, and for a strip that is longer than some devices take.

use bevy::{platform::collections::HashMap, prelude::*, render::render_resource::Extent3d};

use super::{error::SheetError, json::Entry};

/// Every device takes a texture of this size.
const USUAL_SIDE: u32 = 2048;
/// No device that Bevy supports takes a texture with more texels.
pub(super) const MAX_TEXELS: u64 = 16384 * 16384;
/// The same limit, in words.
pub(super) const MAX_SIZE: &str = "16,384 by 16,384 pixels";

/// Where the frames of a page go in its new image.
pub(super) struct Packing {
    size: UVec2,
    /// The corner of each frame.
    corners: Vec<UVec2>,
    /// The frames that have to be drawn. Each other one has the same texels and the same corner as one of these.
    distinct: Vec<usize>,
}

impl Packing {
    /// Returns `None` if the frames can stay in their image, which has this `size`.
    pub fn of(frames: &[Entry], size: UVec2) -> Result<Option<Self>, SheetError> {
        let is_plain = |entry: &Entry| entry.layers.is_empty() && entry.polygon().next().is_none();
        let is_needed = !frames.iter().all(is_plain);
        if !is_needed && size.max_element() <= USUAL_SIDE {
            return Ok(None);
        }
        let mut firsts = HashMap::new();
        let first_like = |(at, entry): (usize, &Entry)| match is_plain(entry) {
            true => *firsts.entry(entry.area().as_urect()).or_insert(at),
            false => at,
        };
        let firsts: Vec<_> = frames.iter().enumerate().map(first_like).collect();
        let mut distinct: Vec<_> = (0..frames.len()).filter(|&at| firsts[at] == at).collect();
        let room = |at: usize| frames[at].area().size().as_uvec2();
        distinct.sort_by_key(|&at| std::cmp::Reverse(room(at).y));
        let texels: u64 = distinct.iter().map(|&at| room(at).as_u64vec2().element_product()).sum();
        if texels > MAX_TEXELS {
            let fault = SheetError::OverLimit("its frames together are".into(), MAX_SIZE);
            return if is_needed { Err(fault) } else { Ok(None) };
        }

        // The frames go in rows, from the highest to the lowest.
        let width = distinct.iter().map(|&at| room(at).x).fold(texels.isqrt() as u32 + 1, u32::max);
        let (mut corners, mut next, mut packed) =
            (vec![UVec2::ZERO; frames.len()], UVec2::ZERO, UVec2::ONE);
        for &at in &distinct {
            if next.x + room(at).x > width {
                next = uvec2(0, packed.y);
            }
            corners[at] = next;
            packed = packed.max(next + room(at));
            next.x += room(at).x;
        }
        let corners = firsts.iter().map(|&first| corners[first]).collect();
        let is_better = packed.max_element() < size.max_element() / 4 * 3;
        Ok((is_needed || is_better).then_some(Self { size: packed, corners, distinct }))
    }

    /// The new form of the page's image or of its normal map, which has four bytes to a texel.
    pub fn draw(&self, frames: &[Entry], old: Image) -> Image {
        let source: &[[u8; 4]] = old.data.as_deref().unwrap_or_default().as_chunks().0;
        let mut texels = vec![[0; 4]; self.size.as_u64vec2().element_product() as usize];
        for &at in &self.distinct {
            let (entry, own) = (&frames[at], [at]);
            for layer in if entry.layers.is_empty() { &own[..] } else { &entry.layers } {
                let layer = &frames[*layer];
                let (area, offset) =
                    (layer.area().as_urect(), (layer.kept().min - entry.kept().min).as_uvec2());
                let (inside, shown) = (
                    mask(layer),
                    area.size().min(entry.area().size().as_uvec2().saturating_sub(offset)),
                );
                for place in (0..shown.y).flat_map(|y| (0..shown.x).map(move |x| uvec2(x, y))) {
                    let number =
                        |at: UVec2, width: u32| at.y as usize * width as usize + at.x as usize;
                    if inside.get(number(place, area.width())) != Some(&false) {
                        let under =
                            &mut texels[number(self.corners[at] + offset + place, self.size.x)];
                        *under = over(source[number(area.min + place, old.width())], *under);
                    }
                }
            }
        }
        let mut image = Image { data: Some(texels.into_flattened()), ..old };
        image.texture_descriptor.size =
            Extent3d { width: self.size.x, height: self.size.y, ..default() };
        image
    }

    /// Gives the frames their places in the new image.
    pub fn move_frames(&self, frames: &mut [Entry]) {
        frames.iter_mut().zip(&self.corners).for_each(|(entry, corner)| entry.move_to(*corner));
    }
}

/// Whether each texel of a frame's rectangle is in its polygon. It is empty if the frame has none.
fn mask(entry: &Entry) -> Vec<bool> {
    let (area, mut inside) = (entry.area(), Vec::new());
    for corners @ [a, b, c] in entry.polygon() {
        inside.resize(area.size().as_u64vec2().element_product() as usize, false);
        let bounds = corners
            .iter()
            .fold(Rect::EMPTY, |all, &corner| all.union_point(corner))
            .intersect(area);
        let (min, max) =
            (bounds.min.max(area.min).as_uvec2(), bounds.max.min(area.max).ceil().as_uvec2());
        for texel in (min.y..max.y).flat_map(|y| (min.x..max.x).map(move |x| uvec2(x, y))) {
            let middle = texel.as_vec2() + 0.5;
            let sides = Vec3::from(
                [(a, b), (b, c), (c, a)].map(|(from, to)| (to - from).perp_dot(middle - from)),
            );
            let place = (texel - area.min.as_uvec2()).as_usizevec2();
            inside[place.y * area.width() as usize + place.x] |=
                sides.min_element() >= 0.0 || sides.max_element() <= 0.0;
        }
    }
    inside
}

/// One texel over another. Aseprite blends the stored values, and not linear light.
fn over(top: [u8; 4], under: [u8; 4]) -> [u8; 4] {
    if top[3] == u8::MAX || under[3] == 0 {
        return top;
    }
    let [top, under] = [top, under].map(|texel| Vec4::from(texel.map(f32::from)));
    let left = under.w * (1.0 - top.w / 255.0);
    let color = (top.xyz() * top.w + under.xyz() * left) / (top.w + left);
    color.extend(top.w + left).round().as_u8vec4().into()
}
