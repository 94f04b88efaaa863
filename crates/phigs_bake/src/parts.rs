//! Which of a model's nodes are drawn, and on which sheet.

use std::slice;

use crate::{
    Bake, Model,
    names::{Lookups, Named},
};

/// One of a model's sheets.
#[derive(Clone, Copy, PartialEq, Eq)]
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
    /// The layers that are not hidden. The game always draws these, so they hide the other layers.
    worn: Vec<Part>,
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
            worn: Vec::new(),
            warnings,
        };
        for (node, parent) in skeleton.hierarchy() {
            let is_shown = !is_hidden[node] || is_excepted[node];
            parts.of_node[node] =
                match parent.map(|parent| (parts.of_node[parent], is_hidden[parent])) {
                    // The children of a layer that would be hidden itself all come with it.
                    Some((Some(layer @ Part::Layer(_)), is_parent_hidden)) => {
                        (is_shown || is_parent_hidden).then_some(layer)
                    }
                    _ if is_layer[node] => Some(parts.layer_named(names[node], is_shown)),
                    _ => is_shown.then_some(Part::Body),
                };
        }
        parts
    }

    fn layer_named(&mut self, name: &str, is_worn: bool) -> Part {
        Part::Layer(self.layers.iter().position(|known| known == name).unwrap_or_else(|| {
            self.worn.extend(is_worn.then_some(Part::Layer(self.layers.len())));
            self.layers.push(name.into());
            self.layers.len() - 1
        }))
    }

    /// The parts that hide and shadow a part in its sheet, and are not drawn there.
    pub fn masks_of(&self, part: Part) -> impl Iterator<Item = Part> {
        let all = [Part::Body].into_iter().chain(self.worn.iter().copied());
        all.filter(move |&other| part != Part::Body && other != part)
    }

    /// The parts that have any triangles. The body is last.
    pub fn drawn(&self, model: &Model) -> Vec<Part> {
        let has_triangles = |part: &Part| {
            let mut own = model.instances().filter(|(node, _)| self.of_node[*node] == Some(*part));
            own.any(|(_, shape)| !shape.triangles.is_empty())
        };
        (0..self.layers.len()).map(Part::Layer).chain([Part::Body]).filter(has_triangles).collect()
    }
}
