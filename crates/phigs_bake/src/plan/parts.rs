//! Which of a model's nodes are drawn, and on which sheet.

use std::{
    collections::{HashMap, HashSet},
    slice,
};

use super::names::{Lookups, Named};
use crate::{Bake, Model};

/// One of a model's sheets.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Part {
    Body,
    /// The number is the layer's place in [`Parts::layers`].
    Layer(usize),
}

pub(crate) struct Parts {
    /// Each node's part, or `None` if it is hidden.
    pub of_node: Vec<Option<Part>>,
    /// The name of each layer's topmost node.
    pub layers: Vec<String>,
    /// Whether each layer is one that is not hidden. The game always draws those, so they hide the others.
    is_worn: Vec<bool>,
    pub warnings: Vec<String>,
}

impl Parts {
    pub fn new(bake: &Bake, model: &Model, lookups: &mut Lookups) -> Self {
        let (skeleton, names) = (&model.skeleton, model.skeleton.names());
        let (mut is_hidden, mut warnings) = (vec![false; names.len()], Vec::new());
        for pattern in &bake.hidden {
            let own = skeleton.with_descendants(lookups.find_all(
                Named::Node,
                slice::from_ref(pattern),
                &names,
            ));
            if own.contains(&true) && !model.instances().any(|(node, _)| own[node]) {
                warnings.push(format!(
                    "{pattern:?} hides nothing, as no mesh is under it; name a mesh's own node"
                ));
            }
            is_hidden.iter_mut().zip(own).for_each(|(is_hidden, own)| *is_hidden |= own);
        }

        let (mut exceptions, mut only) = (vec![false; names.len()], vec![false; names.len()]);
        for pattern in &bake.kept {
            let found = lookups.find(Named::Node, pattern, &names);
            let is_exception = found.iter().all(|&node| is_hidden[node]);
            let marks = if is_exception { &mut exceptions } else { &mut only };
            found.into_iter().for_each(|node| marks[node] = true);
        }
        if only.contains(&true) {
            let is_kept = skeleton.with_descendants(only);
            is_hidden
                .iter_mut()
                .zip(is_kept)
                .for_each(|(is_hidden, is_kept)| *is_hidden |= !is_kept);
        }
        let is_excepted = skeleton.with_descendants(exceptions);

        let is_layer = lookups.find_all(Named::Node, &bake.layers, &names);
        let mut parts = Self {
            of_node: vec![None; names.len()],
            layers: Vec::new(),
            is_worn: Vec::new(),
            warnings,
        };
        let mut numbers = HashMap::new();
        for (node, parent) in skeleton.hierarchy() {
            let is_shown = !is_hidden[node] || is_excepted[node];
            parts.of_node[node] =
                match parent.map(|parent| (parts.of_node[parent], is_hidden[parent])) {
                    // The children of a layer that would be hidden itself all come with it.
                    Some((Some(layer @ Part::Layer(_)), is_parent_hidden)) => {
                        (is_shown || is_parent_hidden).then_some(layer)
                    }
                    _ if is_layer[node] => {
                        let add = || parts.add_layer(names[node], is_shown);
                        Some(*numbers.entry(names[node]).or_insert_with(add))
                    }
                    _ => is_shown.then_some(Part::Body),
                };
        }
        parts
    }

    fn add_layer(&mut self, name: &str, is_worn: bool) -> Part {
        self.is_worn.push(is_worn);
        self.layers.push(name.into());
        Part::Layer(self.layers.len() - 1)
    }

    /// Whether a part hides and shadows the other layers in their sheets.
    pub fn is_mask(&self, part: Part) -> bool {
        match part {
            Part::Body => !self.layers.is_empty(),
            Part::Layer(layer) => self.is_worn[layer],
        }
    }

    /// The parts that have any triangles. The body is last.
    pub fn drawn(&self, model: &Model) -> Vec<Part> {
        let solid = model.instances().filter(|(_, shape)| !shape.triangles.is_empty());
        let solid: HashSet<_> = solid.filter_map(|(node, _)| self.of_node[node]).collect();
        (0..self.layers.len())
            .map(Part::Layer)
            .chain([Part::Body])
            .filter(|part| solid.contains(part))
            .collect()
    }

    /// What each layer's files are called: its name in the characters that every system allows. If two would be
    /// called the same in some letter case, the one whose name was changed gets a number.
    pub fn file_names(&self) -> Vec<String> {
        let safe = |c: char| if c.is_alphanumeric() || c == '-' { c } else { '_' };
        let mut names: Vec<String> =
            self.layers.iter().map(|name| name.chars().map(safe).collect()).collect();
        let mut order: Vec<_> = (0..names.len()).collect();
        order.sort_by_key(|&layer| names[layer] != self.layers[layer]);
        // For each name that is taken, the last number that has been tried after it.
        let mut taken = HashMap::<String, usize>::new();
        for layer in order {
            let (plain, name) = (names[layer].clone(), &mut names[layer]);
            while taken.contains_key(&name.to_lowercase()) {
                let number = taken
                    .entry(plain.to_lowercase())
                    .and_modify(|number| *number += 1)
                    .or_default();
                *name = format!("{plain}-{number}");
            }
            taken.insert(name.to_lowercase(), 1);
        }
        names
    }
}
