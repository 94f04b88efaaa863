//! What the name of one of Aseprite's frames says of it.
//!
//! By default a name is `title (layer) #tag number.extension`. It has the layer only under Split Layers or if one
//! layer was exported, the tag likewise, and the number only if there are several frames. A user may set any other
//! format, and then the tags and the layers that the file lists are looked for in it.

use bevy::platform::collections::{HashMap, HashSet};

use crate::sprites::sheet::baked::{
    directions::word_starts,
    json::Page,
    sequences::{stem_and_number, without_extension},
};

/// A tag or a layer in a user's own format is found if it has up to this many words.
const MAX_WORDS: usize = 8;

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Label {
    /// The name of the Aseprite file, or else whatever the other parts leave of the name.
    pub title: String,
    pub layer: String,
    pub tag: Option<String>,
    pub number: Option<usize>,
    /// Whether the name has the default format, in which numbers start from 0.
    pub is_default: bool,
}

pub(super) fn of(page: &Page) -> Vec<Label> {
    let tags = &page.meta.frame_tags;
    let lengths: HashMap<_, _> =
        tags.iter().map(|tag| (tag.name.as_str(), tag.to.abs_diff(tag.from))).collect();
    let layers: HashSet<_> = page.meta.layers.iter().map(|layer| layer.name.as_str()).collect();
    let mut labels = Vec::<Label>::new();
    for name in page.frames.iter().map(|entry| entry.filename.as_str()) {
        let bare = without_extension(name);
        let is_default =
            [".ase", ".aseprite"].iter().any(|end| name[bare.len()..].eq_ignore_ascii_case(end));
        let (stem, number) = stem_and_number(bare);
        let label = match stem.strip_suffix(' ') {
            Some(stem) if is_default || stem.contains(" #") || stem.ends_with(')') => {
                let (numbered, whole) = (default_label(stem, number), default_label(bare, None));
                // `hero #hit 2` is the one frame of the tag `hit 2`, unless it goes on from `hero #hit 1` in a longer tag.
                let fits =
                    number <= numbered.tag.as_deref().and_then(|tag| lengths.get(tag)).copied();
                let follows = fits
                    && labels.last().is_some_and(|it| it.tag == numbered.tag && it.number < number);
                let is_one_frame =
                    whole.tag.as_deref().and_then(|tag| lengths.get(tag)) == Some(&0);
                if is_one_frame && !follows { whole } else { numbered }
            }
            _ if bare.contains(" #") || is_default && number.is_none() => default_label(bare, None),
            _ => {
                let mut title = stem.to_owned();
                let tag = take(&mut title, |words| lengths.contains_key(words));
                let layer = take(&mut title, |words| layers.contains(words)).unwrap_or_default();
                let title = title.trim_matches(|letter: char| !letter.is_alphanumeric()).into();
                Label { title, layer, tag, number, is_default: false }
            }
        };
        labels.push(label);
    }
    labels
}

fn default_label(stem: &str, number: Option<usize>) -> Label {
    let (rest, tag) =
        stem.rsplit_once(" #").map_or((stem, None), |(rest, tag)| (rest, Some(tag.into())));
    // The title and the layer may both have brackets of their own.
    let mut depth = 0;
    let opening = rest.char_indices().rev().find(|&(_, letter)| {
        depth += i32::from(letter == ')') - i32::from(letter == '(');
        depth == 0
    });
    let (title, layer) = match opening.map(|(at, _)| rest.split_at(at)) {
        Some((title, layer)) if title.ends_with(' ') && layer.ends_with(')') => {
            (title.trim_end(), &layer[1..layer.len() - 1])
        }
        _ => (rest, ""),
    };
    Label { title: title.into(), layer: layer.into(), tag, number, is_default: true }
}

/// Takes the longest run of whole words that `is_known` out of a text.
pub(super) fn take(text: &mut String, is_known: impl Fn(&str) -> bool) -> Option<String> {
    let starts: Vec<_> = word_starts(text).chain([text.len()]).collect();
    let spans = (0..starts.len()).flat_map(|first| {
        let ends = starts[first + 1..].iter().take(MAX_WORDS);
        let start = starts[first];
        ends.map(move |&end| (start, end))
    });
    let words = |(start, end): (usize, usize)| {
        text[start..end].trim_end_matches(|it: char| !it.is_alphanumeric())
    };
    let (start, end) =
        spans.filter(|&span| is_known(words(span))).max_by_key(|&span| words(span).len())?;
    let found = words((start, end)).to_owned();
    text.replace_range(start..end, "");
    Some(found)
}
