//! Which of a drawn sheet's frames play under each name.

use bevy::platform::collections::HashMap;

use super::{error::SheetError, json::Page};

/// The name of an animation whose frames or tags give it none.
pub(super) const UNNAMED: &str = "default";

/// One frame of the file, as a sequence shows it.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub page: usize,
    /// Its place in the page's frames.
    pub entry: usize,
    /// Its number on Aseprite's timeline, which the keys of slices count by.
    pub time: usize,
}

/// Frames that are shown one after another. There is at least one.
pub(super) struct Sequence {
    /// What comes before its name, if it is of one layer or one file among several, such as `Hat/`.
    pub prefix: String,
    pub name: String,
    pub steps: Vec<Step>,
}

/// The items of each key, in the order in which the keys first come.
pub(super) fn grouped<K: Clone + Eq + std::hash::Hash, T>(
    items: impl IntoIterator<Item = (K, T)>,
) -> Vec<(K, Vec<T>)> {
    let (mut groups, mut places) = (Vec::<(K, Vec<T>)>::new(), HashMap::new());
    for (key, item) in items {
        let place = *places.entry(key.clone()).or_insert_with(|| {
            groups.push((key, Vec::new()));
            groups.len() - 1
        });
        groups[place].1.push(item);
    }
    groups
}

/// The animations that PixiJS's files list, and then each set of frames whose names differ only in a number.
pub(super) fn by_names(pages: &[Page]) -> Result<Vec<Sequence>, SheetError> {
    let frames = pages.iter().zip(0..).flat_map(|(own, page)| {
        let step = move |entry| Step { page, entry, time: entry };
        own.frames.iter().zip(0..).map(move |(frame, entry)| (frame.filename.as_str(), step(entry)))
    });
    let sequence = |name: &str, steps| Sequence { prefix: String::new(), name: name.into(), steps };
    let (mut sequences, steps) = (Vec::new(), HashMap::<_, _>::from_iter(frames.clone()));
    for (name, listed) in
        pages.iter().flat_map(|page| &page.animations).filter(|it| !it.1.is_empty())
    {
        let find = |frame: &String| {
            let lacks =
                || SheetError::UnknownFrame { animation: name.clone(), frame: frame.clone() };
            steps.get(frame.as_str()).copied().ok_or_else(lacks)
        };
        sequences.push(sequence(name, listed.iter().map(find).collect::<Result<_, _>>()?));
    }
    let numbered = frames.map(|(name, step)| {
        let (stem, number) = stem_and_number(without_extension(name).trim_end_matches(')'));
        (stem.trim_end_matches(|letter: char| !letter.is_alphanumeric()), (number, step))
    });
    for (stem, mut steps) in grouped(numbered) {
        steps.sort_by_key(|(number, _)| *number);
        let name = if stem.is_empty() { UNNAMED } else { stem };
        sequences.push(sequence(name, steps.into_iter().map(|(_, step)| step).collect()));
    }
    Ok(sequences)
}

pub(super) fn without_extension(name: &str) -> &str {
    let is_extension =
        |end: &str| end.chars().all(char::is_alphanumeric) && end.chars().any(char::is_alphabetic);
    name.rsplit_once('.').filter(|(_, end)| is_extension(end)).map_or(name, |(start, _)| start)
}

/// Divides a name such as `walk_02` into `walk_` and 2.
pub(super) fn stem_and_number(name: &str) -> (&str, Option<usize>) {
    let stem = name.trim_end_matches(|letter: char| letter.is_ascii_digit());
    name[stem.len()..].parse().map_or((name, None), |number| (stem, Some(number)))
}

#[cfg(test)]
mod tests {
    use super::{super::json, *};

    #[test]
    fn a_frames_name_loses_its_number_and_its_extension() {
        let names = [
            "walk_down_10.png",
            "hero/run/0010",
            "Idle (4).png",
            "tree.png",
            "7",
            "walk_down_02.png",
        ];
        let frames = names
            .map(|name| format!(r#""{name}": {{"frame": {{"x": 0, "y": 0, "w": 1, "h": 1}}}}"#));
        let text = format!(r#"{{"frames": {{{}}}, "meta": {{}}}}"#, frames.join(","));
        let found = by_names(&json::parse(text.as_bytes()).unwrap()).unwrap();
        let names: Vec<_> = found.iter().map(|it| it.name.as_str()).collect();
        assert_eq!(names, ["walk_down", "hero/run", "Idle", "tree", "default"]);
        assert_eq!(Vec::from_iter(found[0].steps.iter().map(|step| step.entry)), [5, 0]);
    }
}
