//! Finding directions in the names of tags, such as `walk_down`.

use crate::sprites::sheet::MAX_DIRECTIONS;

/// Eighths of a turn anticlockwise on screen, from the direction that faces down it.
pub(super) type Direction = usize;

pub(super) const DOWN: Direction = 0;
const RIGHT: Direction = 2;
const LEFT: Direction = 6;

/// The words for each direction. Those of two parts may also have a separator between them.
const WORDS: [&[&str]; 8] = [
    &["down", "south", "s", "front"],
    &["downright", "rightdown", "southeast", "se", "frontright"],
    &["right", "east", "e", "side"],
    &["upright", "rightup", "northeast", "ne", "backright"],
    &["up", "north", "n", "back"],
    &["upleft", "leftup", "northwest", "nw", "backleft"],
    &["left", "west", "w"],
    &["downleft", "leftdown", "southwest", "sw", "frontleft"],
];

fn is_separator(letter: char) -> bool {
    !letter.is_alphanumeric()
}

/// Where each word of a text starts: at its start, after a separator, or at a capital that follows a small letter.
pub(super) fn word_starts(text: &str) -> impl Iterator<Item = usize> {
    let pairs = text.chars().zip(text.char_indices().skip(1));
    let starts = pairs.filter(|&(before, (_, letter))| {
        is_separator(before) && !is_separator(letter)
            || before.is_lowercase() && letter.is_uppercase()
    });
    [0].into_iter().chain(starts.map(|(_, (at, _))| at))
}

/// A direction in the name of a tag.
#[derive(Debug, PartialEq)]
pub(super) struct Split {
    /// The tag without the direction.
    pub name: String,
    pub direction: Direction,
    /// Whether other words come both before the direction and after it.
    pub is_inside: bool,
}

/// Finds a direction of one or two words at the end of a tag, or else at its start, or else inside it.
pub(super) fn split(tag: &str) -> Option<Split> {
    let cuts: Vec<_> = word_starts(tag).chain([tag.len()]).collect();
    let spans =
        [3, 2].into_iter().flat_map(|size| cuts.windows(size).map(move |it| (it[0], it[size - 1])));
    let found = spans.filter_map(|(start, end)| {
        let word = tag[start..end].replace(is_separator, "").to_lowercase();
        Some((start, end, WORDS.iter().position(|known| known.contains(&word.as_str()))?))
    });
    let (start, end, direction) =
        found.min_by_key(|&(start, end, _)| (end < tag.len(), start > 0 && end < tag.len()))?;
    let name = [&tag[..start], &tag[end..]].concat().trim_matches(is_separator).into();
    Some(Split { name, direction, is_inside: start > 0 && end < tag.len() })
}

/// Whether a direction is neither straight down nor straight up.
pub(super) const fn is_sideways(direction: Direction) -> bool {
    !direction.is_multiple_of(4)
}

/// Each of the `drawn` directions by its place in that list, and then the mirror image of each whose
/// opposite side was not drawn.
pub(super) fn with_mirrors(drawn: &[Direction]) -> Vec<(Direction, usize, bool)> {
    let own = drawn.iter().zip(0..).map(|(&direction, i)| (direction, i, false));
    let mirrored = own.clone().map(|(direction, i, _)| ((8 - direction) % 8, i, true));
    own.chain(mirrored.filter(|(direction, ..)| !drawn.contains(direction))).collect()
}

/// For each of the equal sectors that the shader chooses between, the place in `directions` of the nearest.
/// Of two that are as near, the one that is more to the side is taken.
pub(super) fn sectors(directions: &[Direction]) -> Vec<u16> {
    let nearest = |sector: usize| {
        let distance = |&i: &usize| {
            let apart = sector.abs_diff(directions[i] * MAX_DIRECTIONS / 8);
            let from_side = directions[i].abs_diff(RIGHT).min(directions[i].abs_diff(LEFT));
            (apart.min(MAX_DIRECTIONS - apart), from_side, directions[i])
        };
        (0..directions.len()).min_by_key(distance).unwrap_or_default() as u16
    };
    (0..if directions.len() > 1 { MAX_DIRECTIONS } else { 1 }).map(nearest).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_direction_is_found_however_the_words_are_joined() {
        for (tag, expected) in [
            ("walk_down", Some(("walk", 0))),
            ("Walk Left", Some(("Walk", 6))),
            ("runUpRight", Some(("run", 3))),
            ("sword_attack-north-west", Some(("sword_attack", 5))),
            ("IDLE_SE", Some(("IDLE", 1))),
            ("up_left/jump", Some(("jump", 5))),
            ("right", Some(("", 2))),
            ("walk_down_fast", Some(("walk_fast", 0))),
            ("walkUpLeftFast", Some(("walkFast", 5))),
            ("side_kick_left", Some(("side_kick", 6))),
            ("setup", None),
            ("gérer", None),
        ] {
            let found = split(tag);
            assert_eq!(
                found.as_ref().map(|it| (it.name.as_str(), it.direction)),
                expected,
                "{tag}"
            );
        }
    }

    #[test]
    fn a_missing_side_is_mirrored_and_a_diagonal_shows_a_side() {
        let all = with_mirrors(&[0, 4, 2]);
        assert_eq!(all, [(0, 0, false), (4, 1, false), (2, 2, false), (6, 2, true)]);
        let sectors = sectors(&[0, 4, 2, 6]);
        assert_eq!(Vec::from_iter(sectors.into_iter().step_by(8)), [0, 2, 2, 2, 1, 3, 3, 3]);
    }
}
