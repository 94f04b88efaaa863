//! A map's file with the game's rules and changes, and with what has been inferred from both.

use std::sync::Arc;

use bevy::{platform::collections::HashSet, prelude::*};

use crate::{
    cells::{Cell, cells_of},
    infer::{Inference, blocks_near},
    plan::Plan,
    standing::Place,
    terrain::Terrain,
};

#[derive(Clone, Debug)]
pub(crate) struct Loaded {
    pub terrain: Terrain,
    /// It is `None` if the game has turned inference off.
    pub inference: Option<Inference>,
    /// The revision of the cells of a map that is made in code, as they are here.
    pub revision: u64,
    /// The blocks in which what stands has to be decided again.
    undecided: HashSet<IVec2>,
    /// Each cell that has changed since the map was last drawn, with the tile that was there before.
    pub undrawn: Vec<(Place, Option<Cell>)>,
}

/// Whether each layer and group shows, after the game's `choices`. Inference hides the layers of collision markers.
fn shown_nodes(plan: &Plan, infers: bool, choices: &[(String, bool)]) -> Vec<bool> {
    let markers =
        plan.layers.iter().zip(&plan.contents.layers).filter(|(it, _)| infers && it.is_markers);
    plan.contents.tree.shown(markers.map(|(_, layer)| layer.settings.node), choices)
}

impl Loaded {
    pub fn new(plan: Arc<Plan>, infers: bool, choices: &[(String, bool)]) -> Self {
        let shown = shown_nodes(&plan, infers, choices);
        let mut terrain = Terrain::new(plan, shown);
        let inference = infers.then(|| Inference::new(&mut terrain));
        Self { terrain, inference, revision: 0, undecided: default(), undrawn: default() }
    }

    /// The number of the tile layer that has this path, or else this name.
    pub fn layer(&self, name: &str) -> Option<usize> {
        let (tree, layers) = (&self.terrain.contents().tree, &self.terrain.contents().layers);
        let find =
            |node: &usize| layers.binary_search_by_key(node, |layer| layer.settings.node).ok();
        tree.named(name).iter().filter_map(find).find(|&number| !layers[number].is_image)
    }

    pub fn set(&mut self, (layer, at): Place, new: Option<Cell>) {
        let old = self.terrain.cells[layer].get(at);
        if old == new {
            return;
        }
        self.terrain.set(layer, at, new);
        self.undrawn.push(((layer, at), old));
        if self.inference.as_ref().is_some_and(|it| it.depends_on(&self.terrain, layer, [old, new]))
        {
            self.undecided.extend(blocks_near(IRect { min: at, max: at }));
        }
    }

    /// Shows and hides the layers as the game has chosen.
    pub fn show(&mut self, choices: &[(String, bool)]) {
        let shown = shown_nodes(&self.terrain.plan, self.inference.is_some(), choices);
        let old = std::mem::replace(&mut self.terrain.shown, shown);
        for (layer, cells) in self.terrain.contents().layers.iter().zip(&self.terrain.cells) {
            if old[layer.settings.node] != self.terrain.shown[layer.settings.node]
                && !layer.is_image
            {
                self.undecided.extend(cells.blocks().map(cells_of).flat_map(blocks_near));
            }
        }
    }

    /// Decides again what stands near the changes since the last call.
    pub fn infer(&mut self) {
        let blocks = Vec::from_iter(self.undecided.drain());
        if let Some(inference) = self.inference.as_mut().filter(|_| !blocks.is_empty()) {
            let changed = inference.update(&mut self.terrain, blocks);
            self.undrawn.extend(changed.into_iter().map(|place| (place, None)));
        }
    }
}
