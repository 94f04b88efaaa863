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

/// Divides a tag into the name of its animation and its direction, if it starts or ends with one.
pub(super) fn split(tag: &str) -> Option<(&str, Direction)> {
    let is_separator = |letter: char| !letter.is_alphanumeric();
    let direction_of = |words: &str| {
        let word = words.replace(is_separator, "").to_lowercase();
        WORDS.iter().position(|known| known.contains(&word.as_str()))
    };
    // A word starts after a separator, or at a capital that follows a small letter.
    let pairs = tag.chars().zip(tag.char_indices().skip(1));
    let starts = pairs.filter(|&(before, (_, letter))| {
        is_separator(before) || before.is_lowercase() && letter.is_uppercase()
    });
    let cuts: Vec<_> = [0].into_iter().chain(starts.map(|(_, (at, _))| at)).collect();
    let at_end = cuts.iter().map(|&at| tag.split_at(at));
    let at_start = cuts.iter().rev().map(|&at| tag.split_at(at)).map(|(start, end)| (end, start));
    at_end
        .chain(at_start)
        .find_map(|(name, words)| Some((name.trim_matches(is_separator), direction_of(words)?)))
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
            ("setup", None),
            ("gérer", None),
        ] {
            assert_eq!(split(tag), expected, "{tag}");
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
