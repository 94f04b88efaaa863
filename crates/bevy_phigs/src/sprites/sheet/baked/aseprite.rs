//! Finding the frames of Aseprite's tags, whatever was exported.
//!
//! Aseprite lists every tag with its numbers on the timeline. The frames in the file may be those of one tag, of each
//! tag in turn, of each layer in turn or of several files, and empty ones may be left out. Only their names say
//! which, so [`labels`] reads those.

mod labels;

use bevy::platform::collections::{HashMap, HashSet};

use self::labels::Label;
use super::{
    error::SheetError,
    json::{Entry, Page, Tag},
    sequences::{Sequence, Step, UNNAMED, grouped},
};
use crate::sprites::sheet::MAX_FRAMES;

/// The frames of one tag or of one whole timeline. Each has its number there, its layer and its place in the page.
type Cels<'a> = Vec<(usize, &'a str, usize)>;

/// One animation of one Aseprite file, before it is put in its order.
struct Clip<'a> {
    title: &'a str,
    name: &'a str,
    /// Its first frame on the timeline.
    start: usize,
    length: usize,
    direction: &'a str,
    /// They are counted from its start.
    cels: Cels<'a>,
}

/// The sequences of a page, and warnings about them. The page gets a new frame for each stack of layers, and for
/// each empty frame that was left out.
pub(super) fn sequences(page: &mut Page) -> Result<(Vec<Sequence>, Vec<String>), SheetError> {
    let mut is_grid = false;
    if page.meta.is_from_aseprite() {
        page.frames.iter_mut().for_each(Entry::remove_padding);
        is_grid =
            page.frames.iter_mut().filter_map(|it| it.remove_grid_offset().then_some(())).count()
                > 0;
    }
    if is_grid && !page.meta.frame_tags.is_empty() {
        return Err(SheetError::SplitGrid);
    }
    let mut labels = labels::of(page);
    let tags = &page.meta.frame_tags;
    if let Some(Tag { name, from, to, .. }) =
        tags.iter().find(|tag| tag.from > tag.to || tag.to >= MAX_FRAMES)
    {
        return Err(SheetError::TagRange { tag: name.clone(), from: *from, to: *to });
    }
    renumber(&mut labels, tags)?;
    let clips = clips(&labels, tags)?;

    let layers = HashSet::<_>::from_iter(labels.iter().map(|label| &label.layer)).len();
    let titles = HashSet::<_>::from_iter(clips.iter().map(|clip| clip.title)).len();
    let mut warnings = Vec::new();
    let is_plain = |mode: &Option<String>| mode.as_deref().is_none_or(|mode| mode == "normal");
    let mut listed = page.meta.layers.iter().filter(|_| layers > 1);
    if let Some(layer) =
        listed.find(|it| !is_plain(&it.blend_mode) || it.cels.iter().any(|cel| cel.z_index != 0))
    {
        let name = &layer.name;
        warnings.push(format!("its layer {name:?} loses its blend mode and its z-index; export it without Split Layers"));
    }
    if titles > 1
        && labels.iter().all(|label| label.is_default)
        && !std::mem::take(&mut page.meta.slices).is_empty()
    {
        warnings.push("its slices are left out, as it does not say which file each is from; export each file alone".into());
    }
    let mut builder = Builder {
        frames: &mut page.frames,
        stacks: HashMap::new(),
        sequences: Vec::new(),
        steps: 0,
    };
    let mut uses = HashMap::<_, usize>::new();
    clips.iter().for_each(|clip| *uses.entry(clip.name).or_default() += 1);
    for clip in &clips {
        let is_tag = clip.name != clip.title && !clip.title.is_empty();
        let own = (titles == 1 || !is_tag || uses[clip.name] == 1).then(String::new);
        for prefix in
            own.into_iter().chain((titles > 1 && is_tag).then(|| format!("{}/", clip.title)))
        {
            builder.add(clip, &clip.cels, prefix.clone())?;
            for (layer, cels) in
                &grouped(clip.cels.iter().filter(|_| layers > 1).map(|cel| (cel.1, *cel)))
            {
                builder.add(clip, cels, format!("{prefix}{layer}/"))?;
            }
        }
    }
    Ok((builder.sequences, warnings))
}

/// Gives each label a number that counts from the start of its tag, or of the timeline if it has no tag.
fn renumber(labels: &mut [Label], tags: &[Tag]) -> Result<(), SheetError> {
    let by_name: HashMap<_, _> = tags.iter().rev().map(|tag| (tag.name.as_str(), tag)).collect();
    let tag_of = |label: &Label| by_name.get(label.tag.as_deref()?).copied();
    let (count, end) = (labels.len(), tags.iter().map(|tag| tag.to + 1).max().unwrap_or(0));
    let mut seen = HashSet::new();
    let are_distinct =
        labels.iter().all(|it| seen.insert((&it.title, &it.layer, &it.tag, it.number)));
    drop(seen);
    let is_default = labels.iter().all(|label| label.is_default);
    let is_one_list = labels
        .iter()
        .all(|it| (&it.title, &it.layer, &it.tag) == (&labels[0].title, &labels[0].layer, &None));

    // Split Tags, with names that lack the tag, starts the numbers again for each tag.
    let in_turn =
        || tags.iter().flat_map(|tag| (0..=tag.to - tag.from).map(move |number| (tag, number)));
    let first = labels[0].number.unwrap_or(0);
    let restarts =
        |((_, number), label): ((&Tag, usize), &Label)| label.number == first.checked_add(number);
    if is_one_list
        && !are_distinct
        && in_turn().take(count + 1).count() == count
        && in_turn().zip(&*labels).all(restarts)
    {
        for ((tag, number), label) in in_turn().zip(labels) {
            (label.tag, label.number) = (Some(tag.name.clone()), Some(number));
        }
        return Ok(());
    }
    // Names in a user's own format may say too little. The frames are the whole timeline if the tags fit that.
    let is_in_its_tag = |(at, label): (usize, &Label)| {
        tag_of(label).is_none_or(|tag| (tag.from..=tag.to).contains(&at))
    };
    let has_no_numbers =
        labels.iter().all(|label| label.number.is_none() && label.layer.is_empty());
    let is_tagged = labels.iter().any(|label| label.tag.is_some())
        && labels.iter().all(|it| it.layer == labels[0].layer);
    let fits = end == count
        || end < count && (has_no_numbers || is_tagged && labels.iter().any(|it| it.tag.is_none()));
    if !is_default
        && end > 0
        && fits
        && !(is_one_list && are_distinct)
        && labels.iter().enumerate().all(is_in_its_tag)
    {
        labels
            .iter_mut()
            .zip(0..)
            .for_each(|(label, at)| *label = Label { number: Some(at), ..Label::default() });
        return Ok(());
    }
    if !are_distinct && !tags.is_empty() {
        return Err(SheetError::SharedNames);
    }

    // The layers of one list share their numbering.
    let lists = grouped(
        labels.iter().zip(0..).map(|(label, at)| ((label.title.clone(), label.tag.clone()), at)),
    );
    for (_, mut places) in lists {
        let label = labels[places[0]].clone();
        let numbers: HashSet<_> = places.iter().map(|&at| labels[at].number.unwrap_or(0)).collect();
        let (least, most) =
            numbers.iter().fold((usize::MAX, 0), |(a, b), &it| (a.min(it), b.max(it)));
        let has_gaps = most - least >= numbers.len();
        let base = match tag_of(&label) {
            // With nothing that counts by the timeline, the frames only have to keep their order.
            _ if !are_distinct
                || tags.is_empty() && !label.is_default && label.layer.is_empty() =>
            {
                places.sort_by_key(|&at| labels[at].number);
                places.iter().zip(0..).for_each(|(&at, number)| labels[at].number = Some(number));
                0
            }
            Some(tag) if !has_gaps && numbers.len() == tag.to - tag.from + 1 => least,
            Some(tag)
                if !label.is_default
                    && least >= tag.from
                    && most <= tag.to
                    && most > tag.to - tag.from =>
            {
                tag.from
            }
            Some(_) => 0,
            // A format such as `{frame001}` counts from 1.
            None if !has_gaps
                && (numbers.len() == end || !label.is_default && numbers.len() > end) =>
            {
                least
            }
            None => usize::from(!label.is_default && least > 0 && most == end),
        };
        places
            .iter()
            .for_each(|&at| labels[at].number = Some(labels[at].number.unwrap_or(0) - base));
    }
    Ok(())
}

/// The animations of each file. The labels have been renumbered.
fn clips<'a>(labels: &'a [Label], tags: &'a [Tag]) -> Result<Vec<Clip<'a>>, SheetError> {
    let cels = labels.iter().zip(0..).map(|(label, at)| {
        (
            (label.title.as_str(), label.tag.as_deref()),
            (label.number.unwrap_or(0), label.layer.as_str(), at),
        )
    });
    let lists = grouped(cels);
    let titles: Vec<_> =
        grouped(labels.iter().map(|it| (it.title.as_str(), ()))).iter().map(|it| it.0).collect();
    let is_split = lists.iter().any(|((_, tag), _)| tag.is_some());
    let owned = match tags_of_files(&titles, tags) {
        Some(owned) => owned,
        // The names of the frames then say which tags each file has.
        None if is_split => HashMap::new(),
        None => {
            return Err(SheetError::UnmatchedTags);
        }
    };
    let mut by_name = HashMap::new();
    for (title, tag) in
        owned.iter().flat_map(|(title, tags)| tags.iter().map(move |tag| (*title, *tag)))
    {
        by_name.entry((Some(title), own_name(tag, title, titles.len()))).or_insert(tag);
        by_name.entry((Some(title), own_name(tag, title, 2))).or_insert(tag);
    }
    tags.iter().for_each(|tag| _ = by_name.entry((None, tag.name.as_str())).or_insert(tag));

    let mut clips = Vec::new();
    for ((title, tag), mut cels) in lists {
        cels.sort_by_key(|cel| cel.0);
        let length = cels.iter().map(|cel| cel.0.saturating_add(1)).max().unwrap_or(0);
        let own = owned.get(title).map_or(&[][..], Vec::as_slice);
        if let Some(name) = tag {
            let found = by_name.get(&(Some(title), name)).or(by_name.get(&(None, name)));
            // `--play-subtags` exports more frames than the tag has, in the order in which they play.
            let found = found.filter(|tag| length <= tag.to - tag.from + 1);
            let (start, direction) =
                found.map_or((0, ""), |tag| (tag.from, tag.direction.as_str()));
            clips.push(Clip { title, name, start, length, direction, cels });
            continue;
        }
        if own.is_empty() || is_split && titles.len() == 1 {
            clips.push(Clip { title, name: title, start: 0, length, direction: "", cels });
            continue;
        }
        // A gap shows that empty frames were left out, and then the last ones may have been too.
        let has_gaps = cels.chunk_by(|a, b| a.0 == b.0).count() < length;
        let mut total = 0;
        for &tag in own {
            let Tag { name, from, to, direction } = tag;
            if *to >= length && !has_gaps {
                return Err(SheetError::TagPastEnd {
                    tag: name.clone(),
                    from: *from,
                    to: *to,
                    last: length - 1,
                });
            }
            let inside = &cels
                [cels.partition_point(|it| it.0 < *from)..cels.partition_point(|it| it.0 <= *to)];
            total = within_limit(total, inside.len())?;
            let cels =
                inside.iter().map(|&(number, layer, at)| (number - from, layer, at)).collect();
            let name = own_name(tag, title, titles.len());
            clips.push(Clip { title, name, start: *from, length: to - from + 1, direction, cels });
        }
    }
    Ok(clips)
}

/// A tag's name, without the title of its file if `--tagname-format` has put that before it.
fn own_name<'a>(tag: &'a Tag, title: &str, files: usize) -> &'a str {
    let rest = tag.name.strip_prefix(title).filter(|_| files > 1 && !title.is_empty());
    let rest = rest.and_then(|rest| rest.strip_prefix(|letter: char| !letter.is_alphanumeric()));
    rest.unwrap_or(&tag.name)
}

/// The tags of each file, if that can be told.
fn tags_of_files<'a>(
    titles: &[&'a str],
    tags: &'a [Tag],
) -> Option<HashMap<&'a str, Vec<&'a Tag>>> {
    if titles.len() == 1 || tags.is_empty() {
        return Some([(titles[0], tags.iter().collect())].into());
    }
    let known: HashSet<_> = titles.iter().copied().collect();
    let title_in = |tag: &'a Tag| {
        let title = labels::take(&mut tag.name.clone(), |words| known.contains(words))?;
        Some((*known.get(title.as_str())?, tag))
    };
    if let Some(named) = tags.iter().map(title_in).collect::<Option<Vec<_>>>() {
        return Some(grouped(named).into_iter().collect());
    }
    // Aseprite keeps a file's tags in the order of their first frames, and a tag before those that are inside it.
    let in_order = |a: &Tag, b: &Tag| {
        (a.from < b.from || a.from == b.from && a.to >= b.to) && a.name != b.name
    };
    let mut lists: Vec<_> = tags.chunk_by(in_order).collect();
    if lists.len() < titles.len() {
        lists = tags.chunk_by(|a, b| a.from < b.from && a.name != b.name).collect();
    }
    (lists.len() == titles.len()).then(|| {
        titles.iter().zip(lists).map(|(title, own)| (*title, own.iter().collect())).collect()
    })
}

fn within_limit(count: usize, more: usize) -> Result<usize, SheetError> {
    let fault = || SheetError::OverLimit("its animations together have".into(), "2,000,000 frames");
    count.checked_add(more).filter(|&sum| sum <= MAX_FRAMES).ok_or_else(fault)
}

struct Builder<'a> {
    frames: &'a mut Vec<Entry>,
    /// The frame that has been added for each stack of layers, with the frame whose duration it has.
    stacks: HashMap<(Vec<usize>, usize), usize>,
    sequences: Vec<Sequence>,
    /// How many steps the sequences have together.
    steps: usize,
}

impl Builder<'_> {
    /// Adds the sequence that shows some of a clip's cels.
    fn add(&mut self, clip: &Clip, cels: &Cels, prefix: String) -> Result<(), SheetError> {
        self.steps = within_limit(self.steps, clip.length)?;
        let mut stacks = vec![Vec::new(); clip.length];
        cels.iter().for_each(|&(number, _, at)| stacks[number].push(at));
        let mut like = clip.cels.first().map_or(0, |cel| cel.2);
        let mut steps = Vec::new();
        for (number, layers) in stacks.into_iter().enumerate() {
            // The file lacks the duration of an empty frame. Another layer has it, or else the frame before does.
            let other =
                || clip.cels.get(clip.cels.binary_search_by_key(&number, |cel| cel.0).ok()?);
            like = layers.first().copied().or_else(|| Some(other()?.2)).unwrap_or(like);
            let entry = match layers[..] {
                [only] => only,
                _ => *self.stacks.entry((layers, like)).or_insert_with_key(|(layers, _)| {
                    self.frames.push(Entry::of_layers(
                        layers.clone(),
                        self.frames,
                        &self.frames[like],
                    ));
                    self.frames.len() - 1
                }),
            };
            steps.push(Step { page: 0, entry, time: clip.start + number });
        }
        let name = if clip.name.is_empty() { UNNAMED } else { clip.name };
        self.sequences.push(Sequence {
            prefix,
            name: name.into(),
            steps: in_direction(steps, clip)?,
        });
        Ok(())
    }
}

/// A clip's steps in the order in which they play.
fn in_direction(
    mut steps: Vec<Step>,
    Clip { name, direction, .. }: &Clip,
) -> Result<Vec<Step>, SheetError> {
    match direction.to_lowercase().as_str() {
        "" | "forward" | "pingpong" => {}
        "reverse" | "pingpong_reverse" => steps.reverse(),
        _ => return Err(SheetError::TagDirection(name.to_string(), direction.to_string())),
    }
    if direction.to_lowercase().starts_with("pingpong") {
        let way_back = steps.iter().skip(1).rev().skip(1).copied().collect::<Vec<_>>();
        steps.extend(way_back);
    }
    Ok(steps)
}

#[cfg(test)]
mod tests;
