//! The animations of a sheet that Aseprite or TexturePacker has written.

use bevy::{
    platform::collections::{HashMap, HashSet},
    prelude::*,
};

use super::{
    directions::{self, DOWN, Direction, Split},
    error::SheetError,
    json::{Entry, Page, Slice, SliceKey, key_at},
    sequences::{Sequence, Step, UNNAMED},
    tables::{Animation, Tables},
};
use crate::sprites::sheet::frame::Frame;

/// How long a frame lasts if the file does not say, in milliseconds.
const USUAL_DURATION: f32 = 100.0;

/// A frame of the file, with all that the file says of it.
struct Picture {
    page: usize,
    frame: Frame,
    /// Its rectangle before it was trimmed, in texels from its bottom left.
    untrimmed: Rect,
    seconds: f32,
    /// Its frame on the timeline, and its pivot on the canvas.
    place: (usize, Vec2),
}

/// Whether the file says where the pivots are.
pub(super) fn has_pivots(pages: &[Page]) -> bool {
    let mut keys = pages[0].meta.slices.iter().flat_map(|slice| &slice.keys);
    pages.iter().flat_map(|page| &page.frames).any(|entry| entry.pivot().is_some())
        || keys.any(|key| key.pivot.is_some())
}

pub(super) fn animations(
    pages: &[Page],
    sequences: &[Sequence],
) -> Result<(Vec<Animation>, Tables), SheetError> {
    let slices = &pages[0].meta.slices;
    let mut with_pivots: Vec<_> =
        slices.iter().filter(|it| it.keys.iter().any(|key| key.pivot.is_some())).collect();
    with_pivots.sort_by_key(|slice| !slice.name.eq_ignore_ascii_case("pivot"));
    let pictures = |sequence: &Sequence| {
        Vec::from_iter(sequence.steps.iter().map(|&step| picture(step, pages, &with_pivots)))
    };
    let pictures: Vec<_> = sequences.iter().map(pictures).collect();

    let splits: Vec<_> =
        sequences.iter().map(|sequence| directions::split(&sequence.name)).collect();
    let (mut sets, mut plain) = (HashMap::<_, Vec<_>>::new(), HashMap::new());
    for ((Sequence { prefix, name, .. }, split), pictures) in
        sequences.iter().zip(&splits).zip(&pictures)
    {
        plain.entry((prefix, name)).or_insert(&pictures[..]);
        if let Some(Split { name, direction, .. }) = split {
            sets.entry((prefix, name.to_ascii_lowercase()))
                .or_default()
                .push((*direction, &pictures[..]));
        }
    }
    let (mut tables, mut animations, mut names) = (Tables::default(), Vec::new(), HashSet::new());
    for ((Sequence { prefix, name: tag, .. }, split), pictures) in
        sequences.iter().zip(&splits).zip(&pictures)
    {
        let (name, is_inside) = split.as_ref().map_or((tag, false), |it| (&it.name, it.is_inside));
        let set = sets.get(&(prefix, name.to_ascii_lowercase())).map_or(&[][..], Vec::as_slice);
        let shown = format!("{prefix}{}", if name.is_empty() { UNNAMED } else { name });
        if !names.contains(&shown)
            && let Some(drawn) = directions_of(set, plain.get(&(prefix, name)).copied(), is_inside)
        {
            names.insert(shown.clone());
            animations.push(animation(shown, &drawn, &mut tables)?);
        }
        if names.insert(format!("{prefix}{tag}")) {
            animations.push(animation(format!("{prefix}{tag}"), &[(DOWN, pictures)], &mut tables)?);
        }
    }
    // The slices of a single picture are the things in it.
    if let ([Page { frames, meta, .. }], [only]) = (pages, sequences)
        && let (true, [step]) = (meta.frame_tags.is_empty(), &only.steps[..])
    {
        for Slice { name, keys } in slices {
            let part = keys.first().and_then(|key| cut_out(&frames[step.entry], key));
            if let Some(part) = part.filter(|_| names.insert(name.clone())) {
                animations.push(animation(name.clone(), &[(DOWN, &[part])], &mut tables)?);
            }
        }
    }
    Ok((animations, tables))
}

/// The pictures of each direction of an animation, or `None` if the tags in its `set` are no directions.
///
/// A tag with the `bare` name stands for down. If no tag is for a side, as with `sit` and `sit_down`, they are
/// different animations. Nor is one tag with a direction inside it a set, as `fall_down_stairs` is not.
fn directions_of<'a>(
    set: &[(Direction, &'a [Picture])],
    bare: Option<&'a [Picture]>,
    is_inside: bool,
) -> Option<Vec<(Direction, &'a [Picture])>> {
    let has_side = set.iter().any(|(direction, _)| directions::is_sideways(*direction));
    if set.len() < 1 + usize::from(is_inside) || bare.is_some() && !has_side {
        return None;
    }
    let mut found: Vec<_> = set.iter().copied().chain(bare.map(|bare| (DOWN, bare))).collect();
    found.sort_by_key(|(direction, _)| *direction);
    found.dedup_by_key(|(direction, _)| *direction);
    Some(found)
}

/// Every camera shares the animation's clock, so the direction with the most frames sets the pace. The
/// others are spread over its steps.
fn animation(
    name: String,
    drawn: &[(Direction, &[Picture])],
    tables: &mut Tables,
) -> Result<Animation, SheetError> {
    let all = directions::with_mirrors(&Vec::from_iter(drawn.iter().map(|it| it.0)));
    let offsets = directions::sectors(&Vec::from_iter(all.iter().map(|it| it.0)));
    let longest = drawn.iter().rev().map(|it| it.1).max_by_key(|it| it.len()).unwrap_or_default();
    let mut animation = Animation { name, ..default() };
    for (step, leading) in longest.iter().enumerate() {
        let pictures = all.iter().map(|&(_, i, is_mirrored)| {
            (&drawn[i].1[step * drawn[i].1.len() / longest.len()], is_mirrored)
        });
        if pictures.clone().any(|(picture, _)| picture.page != leading.page) {
            let name = animation.name;
            return Err(SheetError::DirectionsApart(name));
        }
        let frames = pictures.clone().map(|(it, is_mirrored)| Frame { is_mirrored, ..it.frame });
        let place = tables.push(leading.page, &offsets, &Vec::from_iter(frames));
        tables.all[place.0].1.untrimmed.extend(pictures.map(|(picture, _)| picture.untrimmed));
        animation.steps.push(place);
        animation.seconds.push(leading.seconds);
        animation.places.push(leading.place);
    }
    Ok(animation)
}

/// A rectangle of the canvas, which has y down, in texels right of and above a point of it.
pub(super) fn seen_from(origin: Vec2, Rect { min, max }: Rect) -> Rect {
    Rect::from_corners((min - origin) * vec2(1.0, -1.0), (max - origin) * vec2(1.0, -1.0))
}

/// `slices` are those that may give the pivot, with the one that counts most first.
fn picture(Step { page, entry, time }: Step, pages: &[Page], slices: &[&Slice]) -> Picture {
    let entry = &pages[page].frames[entry];
    let of_slice = || slices.iter().find_map(|slice| pivot_of(key_at(&slice.keys, time)?));
    let (canvas, kept) = (entry.canvas_size(), entry.kept());
    let pivot = entry.pivot().or_else(of_slice).unwrap_or(canvas * vec2(0.5, 1.0));
    Picture {
        page,
        frame: entry.frame(pivot),
        untrimmed: seen_from(vec2(kept.min.x, kept.max.y), Rect { min: Vec2::ZERO, max: canvas }),
        seconds: entry.duration.unwrap_or(USUAL_DURATION) / 1000.0,
        place: (time, pivot),
    }
}

/// A slice's pivot, on the canvas.
fn pivot_of(key: &SliceKey) -> Option<Vec2> {
    key.pivot.map(|pivot| key.bounds.rect().min + vec2(pivot.x, pivot.y))
}

/// The part of a frame that is in a slice, as a picture of its own.
fn cut_out(entry: &Entry, key: &SliceKey) -> Option<Picture> {
    let (bounds, whole) = (key.bounds.rect(), entry.frame(Vec2::ZERO));
    let kept =
        Some(bounds.intersect(entry.kept())).filter(|it| !it.is_empty() && !whole.is_rotated)?;
    let place = |point: Vec2| vec2(point.x - kept.min.x, kept.max.y - point.y);
    let pivot = pivot_of(key).unwrap_or(vec2(bounds.center().x, bounds.max.y));
    let corner = entry.area().min + kept.min - entry.kept().min;
    let area = Rect { min: corner, max: corner + kept.size() }.as_urect();
    Some(Picture {
        page: 0,
        frame: Frame { area, pivot: place(pivot) / kept.size(), ..whole },
        untrimmed: Rect::from_corners(place(bounds.min), place(bounds.max)),
        seconds: USUAL_DURATION / 1000.0,
        place: (0, pivot),
    })
}
