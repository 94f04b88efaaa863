//! Finding a game's [`MapWords`] in names, classes and properties.

use crate::{
    placement::word,
    properties::MapProperties,
    rules::{LayerRole, MapWords},
};

/// The words of a name in small letters. A word ends before anything but a letter, and before a capital that
/// follows a small letter.
fn words_of(name: &str) -> Vec<String> {
    let (mut words, mut last) = (Vec::<String>::new(), ' ');
    for letter in name.chars() {
        let is_first = !last.is_alphabetic() || last.is_lowercase() && letter.is_uppercase();
        match words.last_mut() {
            _ if !letter.is_alphabetic() => {}
            Some(word) if !is_first => word.extend(letter.to_lowercase()),
            _ => words.push(letter.to_lowercase().collect()),
        }
        last = letter;
    }
    words
}

fn is_listed(found: &str, list: &[String]) -> bool {
    let forms = [Some(found), found.strip_suffix('s')];
    list.iter().any(|known| forms.contains(&Some(&word(known))))
}

/// Whether a name has one of the listed words in it, or is one of them as a whole, as `Y-sort` is.
pub(crate) fn has_any(name: &str, list: &[String]) -> bool {
    let words = words_of(name);
    !words.iter().any(|it| matches!(it.as_str(), "no" | "non" | "not"))
        && words.iter().chain([&word(name)]).any(|it| !it.is_empty() && is_listed(it, list))
}

impl MapWords {
    /// The role that a layer's name or class gives it.
    pub(super) fn role_in(&self, name: &str) -> Option<LayerRole> {
        let lists = [
            (&self.collision, LayerRole::Collision),
            (&self.overhead, LayerRole::Overhead),
            (&self.sorted, LayerRole::Sorted),
        ];
        lists.into_iter().find(|(list, _)| has_any(name, list)).map(|(_, role)| role)
    }

    /// Whether a name or a class says that something blocks.
    pub(super) fn is_solid_name(&self, name: &str) -> bool {
        !name.is_empty() && (has_any(name, &self.collision) || has_any(name, &self.solid))
    }

    /// Whether something blocks, if its properties or its class say. Of two properties that differ, the one that
    /// blocks counts.
    pub(super) fn solid_in(&self, properties: &MapProperties) -> Option<bool> {
        let says = |(key, _)| {
            let flag = properties.flag(key).or(properties.number(key).map(|it| it != 0.0))?;
            let key = word(key);
            let is = |list| is_listed(&key, list) || is_listed(key.trim_start_matches("is"), list);
            match is(&self.walkable) {
                // A class often gives every tile `walkable`, so that does not clear a tile's collision shapes.
                true => (!flag).then_some(true),
                false => (is(&self.collision) || is(&self.solid)).then_some(flag),
            }
        };
        let by_class = || self.is_solid_name(properties.class()).then_some(true);
        properties.iter().filter_map(says).max().or_else(by_class)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn whole_words_match_in_any_case_and_spelling() {
        let role = |name| MapWords::default().role_in(name);
        for name in ["Above Player", "Over1", "drawOver", "ROOFS", "tree_tops"] {
            assert_eq!(role(name), Some(LayerRole::Overhead), "{name}");
        }
        assert_eq!(role("Object collisions"), Some(LayerRole::Collision));
        assert_eq!(role("Y-Sort"), Some(LayerRole::Sorted));
        for name in ["", "Overworld", "Below Player", "no collision", "Stop"] {
            assert_eq!(role(name), None, "{name}");
        }
    }
}
