//! The animations of a sheet that Aseprite or TexturePacker has written.

use std::collections::{BTreeMap, BTreeSet};

use bevy::prelude::*;

use super::{
    directions::{self, DOWN, Direction},
    json::{Entry, Page, Slice, SliceKey, Tag},
    tables::{Animation, Tables},
};
use crate::sprites::frame::Frame;

/// How long a frame lasts if the file does not say, in milliseconds.
const USUAL_DURATION: f32 = 100.0;
/// The name of an animation whose frames or tags give it none.
const UNNAMED: &str = "default";

/// A frame of the file, with all that the file says of it.
#[derive(Clone)]
struct Picture {
    page: usize,
    frame: Frame,
    /// Its rectangle before it was trimmed, in texels from its bottom left.
    untrimmed: Rect,
    seconds: f32,
    slices: Vec<(String, Rect)>,
}

/// A name, and the pictures that are shown one after another under it. There is at least one.
type Sequence = (String, Vec<Picture>);

/// Whether the file says where the pivots are.
pub(super) fn has_pivots(pages: &[Page]) -> bool {
    let mut keys = pages[0].meta.slices.iter().flat_map(|slice| &slice.keys);
    pages.iter().flat_map(|page| &page.frames).any(|entry| entry.pivot().is_some())
        || keys.any(|key| key.pivot.is_some())
}

pub(super) fn animations(pages: &[Page]) -> Result<(Vec<Animation>, Tables), String> {
    let sequences = sequences(pages)?;
    let (mut tables, mut animations) = (Tables::default(), Vec::<Animation>::new());
    for (tag, pictures) in &sequences {
        let name = directions::split(tag).map_or(tag.as_str(), |(name, _)| name);
        let drawn = directions_of(name, &sequences);
        let name = if name.is_empty() { UNNAMED } else { name };
        for (name, drawn) in [(name, drawn), (tag, vec![(DOWN, pictures.as_slice())])] {
            if animations.iter().all(|known| known.name != name) {
                animations.push(animation(name, &drawn, &mut tables)?);
            }
        }
    }
    Ok((animations, tables))
}

/// The pictures of each direction of an animation. A tag with its bare name stands for down.
fn directions_of<'a>(name: &str, sequences: &'a [Sequence]) -> Vec<(Direction, &'a [Picture])> {
    let named = sequences.iter().filter_map(|(tag, pictures)| {
        let (_, direction) = directions::split(tag).filter(|it| it.0.eq_ignore_ascii_case(name))?;
        Some((direction, pictures.as_slice()))
    });
    let bare = sequences.iter().filter(|(tag, _)| tag == name);
    let mut found: Vec<_> = named.chain(bare.map(|(_, all)| (DOWN, all.as_slice()))).collect();
    found.sort_by_key(|(direction, _)| *direction);
    found.dedup_by_key(|(direction, _)| *direction);
    found
}

/// Every camera shares the animation's clock, so the direction with the most frames sets the pace. The
/// others are spread over its steps.
fn animation(
    name: &str,
    drawn: &[(Direction, &[Picture])],
    tables: &mut Tables,
) -> Result<Animation, String> {
    let all = directions::with_mirrors(&Vec::from_iter(drawn.iter().map(|it| it.0)));
    let offsets = directions::sectors(&Vec::from_iter(all.iter().map(|it| it.0)));
    let longest = drawn.iter().rev().map(|it| it.1).max_by_key(|it| it.len()).unwrap_or_default();
    let mut animation = Animation { name: name.into(), ..default() };
    for (step, leading) in longest.iter().enumerate() {
        let pictures = all.iter().map(|&(_, i, is_mirrored)| {
            (&drawn[i].1[step * drawn[i].1.len() / longest.len()], is_mirrored)
        });
        if pictures.clone().any(|(picture, _)| picture.page != leading.page) {
            return Err(format!(
                "the directions of {name:?} are on two pages; pack it on larger ones"
            ));
        }
        let frames = pictures.clone().map(|(it, is_mirrored)| Frame { is_mirrored, ..it.frame });
        let place = tables.push(leading.page, &offsets, &Vec::from_iter(frames));
        tables.0[place.0].1.untrimmed.extend(pictures.map(|(picture, _)| picture.untrimmed));
        animation.steps.push(place);
        animation.seconds.push(leading.seconds);
        animation.slices.push(leading.slices.clone());
    }
    Ok(animation)
}

/// The file's tags. Without any, frames whose names differ only in a number are one sequence.
fn sequences<'a>(pages: &'a [Page]) -> Result<Vec<Sequence>, String> {
    let meta = &pages[0].meta;
    let entries = pages.iter().enumerate();
    let entries = entries.flat_map(|(number, page)| page.frames.iter().map(move |it| (number, it)));
    let mut entries: Vec<_> = entries.collect();
    // Tags count frames in the file's order. A program that sorts the keys of a hash spoils that, and the
    // numbers in Aseprite's usual names restore it.
    let name_of = |(_, entry): &(usize, &'a Entry)| stem_and_number(&entry.filename);
    let names = BTreeSet::from_iter(entries.iter().map(name_of));
    if names.len() == entries.len() && names.first().map(|it| it.0) == names.last().map(|it| it.0) {
        entries.sort_by_key(name_of);
    }
    let picture = |number: usize| picture(entries[number], number, &meta.slices);
    if entries.is_empty() {
        return Err("it has no frames; export it with at least one".into());
    }

    if !meta.frame_tags.is_empty() {
        let sequence = |tag: &Tag| {
            Ok((tag.name.clone(), order(tag, entries.len())?.into_iter().map(picture).collect()))
        };
        return meta.frame_tags.iter().map(sequence).collect();
    }

    let mut sequences = Vec::new();
    let names = || entries.iter().map(|(_, entry)| entry.filename.as_str()).zip(0..);
    let numbers: BTreeMap<_, _> = names().collect();
    let listed = pages.iter().flat_map(|page| &page.animations).filter(|it| !it.1.is_empty());
    for (name, frames) in listed {
        let find = |frame: &String| {
            let lacks = || format!("{name:?} has a frame {frame:?} that it lacks; export it again");
            numbers.get(frame.as_str()).map(|&number| picture(number)).ok_or_else(lacks)
        };
        sequences.push((name.clone(), frames.iter().map(find).collect::<Result<_, _>>()?));
    }

    let mut numbered: Vec<_> = names().map(|(name, i)| (stem_and_number(name), i)).collect();
    numbered.sort_unstable();
    let mut groups: Vec<_> = numbered.chunk_by(|a, b| a.0.0 == b.0.0).collect();
    groups.sort_by_key(|group| group[0].1);
    for group in groups {
        let name = Some(group[0].0.0).filter(|stem| !stem.is_empty()).unwrap_or(UNNAMED);
        sequences.push((name.into(), group.iter().map(|&(_, i)| picture(i)).collect()));
    }
    // The slices of a single picture are the things in it.
    if let [(page, entry)] = entries[..] {
        sequences.extend(meta.slices.iter().filter_map(|slice| {
            Some((slice.name.clone(), vec![cut_out(page, entry, slice.keys.first()?)?]))
        }));
    }
    Ok(sequences)
}

/// The numbers of a tag's frames, in the order in which they play.
fn order(Tag { name, from, to, direction }: &Tag, count: usize) -> Result<Vec<usize>, String> {
    if from > to || *to >= count {
        return Err(format!(
            "its tag {name:?} runs from frame {from} to {to}, and its last frame is {}; \
             export it with all its frames, the empty ones too",
            count - 1
        ));
    }
    let mut numbers: Vec<_> = (*from..=*to).collect();
    match direction.to_lowercase().as_str() {
        "" | "forward" | "pingpong" => {}
        "reverse" | "pingpong_reverse" => numbers.reverse(),
        _ => {
            let cure = "use forward, reverse, pingpong or pingpong_reverse";
            return Err(format!("its tag {name:?} has the direction {direction:?}; {cure}"));
        }
    }
    if direction.to_lowercase().starts_with("pingpong") {
        let way_back = numbers.iter().skip(1).rev().skip(1).copied().collect::<Vec<_>>();
        numbers.extend(way_back);
    }
    Ok(numbers)
}

/// Divides a frame's name, such as `walk_down_02.png`, into `walk_down` and 2.
fn stem_and_number(name: &str) -> (&str, u64) {
    let is_extension = |end: &str| end.chars().any(char::is_alphabetic) && !end.contains(' ');
    let name = name.rsplit_once('.').filter(|(_, end)| is_extension(end)).map_or(name, |it| it.0);
    let name = name.trim_end_matches(')');
    let stem = name.trim_end_matches(|letter: char| letter.is_ascii_digit());
    let number = name[stem.len()..].parse().unwrap_or_default();
    (stem.trim_end_matches(|letter: char| !letter.is_alphanumeric()), number)
}

fn picture((page, entry): (usize, &Entry), number: usize, slices: &[Slice]) -> Picture {
    let keys = slices.iter().filter_map(|slice| {
        let earlier = slice.keys.iter().filter(|key| key.frame <= number);
        Some((&slice.name, earlier.max_by_key(|key| key.frame)?))
    });
    let pivots = keys.clone().filter_map(|(name, key)| Some((name, pivot_of(key)?)));
    let of_slice = pivots.min_by_key(|(name, _)| !name.eq_ignore_ascii_case("pivot"));
    let (canvas, kept) = (entry.canvas_size(), entry.kept());
    let pivot = entry.pivot().or(of_slice.map(|it| it.1)).unwrap_or(canvas * vec2(0.5, 1.0));
    // The canvas has y down, and a picture has it up.
    let seen_from = |origin: Vec2, Rect { min, max }| {
        Rect::from_corners((min - origin) * vec2(1.0, -1.0), (max - origin) * vec2(1.0, -1.0))
    };
    let bounds = keys.map(|(name, key)| (name.clone(), seen_from(pivot, key.bounds.rect())));
    Picture {
        page,
        frame: entry.frame(pivot),
        untrimmed: seen_from(vec2(kept.min.x, kept.max.y), Rect { min: Vec2::ZERO, max: canvas }),
        seconds: entry.duration.unwrap_or(USUAL_DURATION) / 1000.0,
        slices: bounds.filter(|(_, bounds)| !bounds.is_empty()).collect(),
    }
}

/// A slice's pivot, on the canvas.
fn pivot_of(key: &SliceKey) -> Option<Vec2> {
    key.pivot.map(|pivot| key.bounds.rect().min + vec2(pivot.x, pivot.y))
}

/// The part of a frame that is in a slice, as a picture of its own.
fn cut_out(page: usize, entry: &Entry, key: &SliceKey) -> Option<Picture> {
    let (bounds, whole) = (key.bounds.rect(), entry.frame(Vec2::ZERO));
    let kept =
        Some(bounds.intersect(entry.kept())).filter(|it| !it.is_empty() && !whole.is_rotated)?;
    let place = |point: Vec2| vec2(point.x - kept.min.x, kept.max.y - point.y);
    let pivot = pivot_of(key).unwrap_or(vec2(bounds.center().x, bounds.max.y));
    let corner = entry.area().min + kept.min - entry.kept().min;
    let area = Rect { min: corner, max: corner + kept.size() }.as_urect();
    Some(Picture {
        page,
        frame: Frame { area, pivot: place(pivot) / kept.size(), ..whole },
        untrimmed: Rect::from_corners(place(bounds.min), place(bounds.max)),
        seconds: USUAL_DURATION / 1000.0,
        slices: Vec::new(),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_frames_name_loses_its_number_and_its_extension() {
        for (name, expected) in [
            ("walk_down_02.png", ("walk_down", 2)),
            ("hero/run/0010", ("hero/run", 10)),
            ("16x16Deliveryman 3.aseprite", ("16x16Deliveryman", 3)),
            ("Idle (4).png", ("Idle", 4)),
            ("tree.png", ("tree", 0)),
            ("7", ("", 7)),
        ] {
            assert_eq!(stem_and_number(name), expected);
        }
    }

    #[test]
    fn a_tag_plays_in_each_of_aseprites_four_directions() {
        let played = |direction: &str, to| {
            order(&Tag { name: "a".into(), from: 1, to, direction: direction.into() }, 5).unwrap()
        };
        assert_eq!(played("forward", 3), [1, 2, 3]);
        assert_eq!(played("reverse", 3), [3, 2, 1]);
        assert_eq!(played("pingpong", 4), [1, 2, 3, 4, 3, 2]);
        assert_eq!(played("pingpong_reverse", 3), [3, 2, 1, 2]);
        assert_eq!(played("pingpong", 1), [1]);
    }
}
