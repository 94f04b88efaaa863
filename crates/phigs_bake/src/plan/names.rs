//! Looking up the nodes and animations that a bake's settings name.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use wildmatch::WildMatch;

/// The most names that a message lists.
const MAX_LISTED: usize = 200;

/// What a setting names.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Named {
    Node,
    Scene,
    /// An animation that is to be baked.
    ChosenAnimation,
    /// An animation that is said to loop, or not to.
    Animation,
    /// A file of animations, which is found if it moves any node of the model.
    AnimationFile,
}

/// The names that were looked for. A name is missing only if no model of a folder has it.
#[derive(Default)]
pub(crate) struct Lookups {
    /// For each name that has not been found, the names that there are.
    wanted: BTreeMap<(Named, String), Option<BTreeSet<String>>>,
}

impl Lookups {
    /// The places in `names` of those that are `pattern` in any letter case. If there are none, `*` in
    /// the pattern stands for any text and `?` for any character.
    pub fn find(&mut self, named: Named, pattern: &str, names: &[&str]) -> Vec<usize> {
        let (lower, wildcards) = (pattern.to_lowercase(), WildMatch::new_case_insensitive(pattern));
        let places = || (0..names.len()).filter(|&at| !names[at].is_empty());
        let mut found: Vec<_> = places().filter(|&at| names[at].to_lowercase() == lower).collect();
        if found.is_empty() {
            found.extend(places().filter(|&at| wildcards.matches(names[at])));
        }
        self.note(named, pattern, !found.is_empty(), names);
        found
    }

    /// The same for several patterns: whether any of them matches each name.
    pub fn find_all(&mut self, named: Named, patterns: &[String], names: &[&str]) -> Vec<bool> {
        let mut is_matched = vec![false; names.len()];
        let mut places = HashMap::<_, Vec<_>>::new();
        for (at, name) in
            names.iter().enumerate().filter(|(_, name)| !patterns.is_empty() && !name.is_empty())
        {
            places.entry(name.to_lowercase()).or_default().push(at);
        }
        for pattern in patterns {
            let whole = places.get(&pattern.to_lowercase()).cloned();
            let whole = whole.inspect(|_| self.note(named, pattern, true, names));
            let found = whole.unwrap_or_else(|| self.find(named, pattern, names));
            found.into_iter().for_each(|at| is_matched[at] = true);
        }
        is_matched
    }

    pub fn note(&mut self, named: Named, wanted: &str, is_found: bool, names: &[&str]) {
        let names = names.iter().filter(|name| !name.is_empty()).map(|&name| name.to_owned());
        self.add((named, wanted.into()), (!is_found).then(|| names.collect()));
    }

    /// Adds what was looked for in another model.
    pub fn merge(&mut self, other: Self) {
        other.wanted.into_iter().for_each(|(key, names)| self.add(key, names));
    }

    fn add(&mut self, key: (Named, String), names: Option<BTreeSet<String>>) {
        match (self.wanted.entry(key).or_insert(Some(BTreeSet::new())), names) {
            (Some(known), Some(names)) => known.extend(names),
            (known, _) => *known = None,
        }
    }

    /// A sentence for each name that matched nothing.
    pub fn missing(&self) -> impl Iterator<Item = (Named, String)> {
        self.wanted.iter().filter_map(|((named, wanted), names)| {
            let names = names.as_ref()?;
            let mut list = format!("{:?}", Vec::from_iter(names.iter().take(MAX_LISTED)));
            if names.len() > MAX_LISTED {
                list += &format!(" and {} more", names.len() - MAX_LISTED);
            }
            let sentence = match named {
                Named::Node => format!("no node matches {wanted:?}; choose from {list}"),
                Named::Scene => format!("no scene matches {wanted:?}; choose from {list}"),
                Named::AnimationFile => format!(
                    "the animations in {wanted} move no node of a model; name their joints as in {list}"
                ),
                _ if names.is_empty() => format!("no animation matches {wanted:?}, as there are none"),
                _ => format!("no animation matches {wanted:?}; choose from {list}"),
            };
            Some((*named, sentence))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_whole_name_comes_before_a_pattern() {
        let (mut lookups, names) = (Lookups::default(), ["Why?", "whys", "Épée", ""]);
        let mut find = |pattern| lookups.find(Named::Node, pattern, &names);
        assert_eq!([find("why?"), find("wh??"), find("é*E")], [vec![0], vec![0, 1], vec![2]]);
        assert_eq!(find("*"), [0, 1, 2]);
    }
}
