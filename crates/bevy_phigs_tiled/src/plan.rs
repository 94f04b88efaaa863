//! A map's description with a game's rules applied: the role of each layer, and the shape of each tile and object.

mod markers;
pub(crate) mod objects;
pub(crate) mod words;

use std::sync::Arc;

use bevy::{
    platform::collections::{HashMap, HashSet},
    prelude::*,
};

use self::objects::PlacedObject;
use crate::{
    atlas::Atlas,
    cells::Cell,
    contents::{Contents, IntGridPart, LayerSettings},
    placement::{Placement, word},
    properties::MapProperties,
    rules::{LayerRole, MapRules},
};

#[derive(Debug)]
pub(crate) struct Plan {
    pub contents: Arc<Contents>,
    pub atlas: Arc<Atlas>,
    pub rules: MapRules,
    /// One for each tile layer and image layer.
    pub layers: Vec<LayerPlan>,
    tiles: Vec<Placement>,
    pub objects: Vec<PlacedObject>,
}

#[derive(Debug)]
pub(crate) struct LayerPlan {
    pub role: LayerRole,
    pub placement: Placement,
    /// Whether its tiles only mark the cells that block, and are no part of the game's picture.
    pub is_markers: bool,
    /// How many layers behind it have its elevation.
    pub rank: usize,
    /// The different tiles that the file has in it.
    pub used: Vec<Cell>,
}

impl Plan {
    pub fn new(
        contents: Arc<Contents>,
        atlas: Arc<Atlas>,
        rules: MapRules,
        warnings: &mut Vec<String>,
    ) -> Self {
        let mut plan = Self {
            contents,
            atlas,
            rules,
            layers: default(),
            tiles: default(),
            objects: default(),
        };
        let tiles = plan.contents.tiles.iter();
        plan.tiles = tiles.map(|tile| plan.with_class(tile.placement, &tile.properties)).collect();
        for (tile, settings) in &plan.rules.tiles {
            let all = plan.contents.tiles.iter().zip(&mut plan.tiles);
            all.filter(|(it, _)| it.id == Some(*tile)).for_each(|(_, it)| it.apply(settings));
        }
        plan.layers = plan.plan_layers();
        plan.objects = objects::place(&plan, warnings);
        plan.warn_of_idle_rules(warnings);
        plan
    }

    /// The placement of a tile in a layer.
    pub fn placement(&self, layer: usize, cell: Cell) -> Placement {
        let own = self.tiles[cell.tile].within(self.layers[layer].placement);
        match self.contents.blocks.filter(|_| cell.height > 0) {
            Some(blocks) => own.as_box(blocks.height * f32::from(cell.height)),
            None => own,
        }
    }

    /// The tile of the blocks that are under the top of a column.
    pub fn fill_of(&self, top: usize) -> usize {
        let rule =
            self.rules.fills.iter().rfind(|(it, _)| self.contents.tiles[top].id == Some(*it));
        rule.and_then(|(_, below)| self.contents.tile_numbers.get(below)).copied().unwrap_or(top)
    }

    /// Whether a tile in a layer blocks the hero, if anything says so.
    pub fn is_solid(&self, layer: usize, tile: usize) -> Option<bool> {
        let LayerPlan { role, placement, .. } = self.layers[layer];
        is_solid(self.tiles[tile].is_solid, role, placement.is_solid)
    }

    /// A placement with the rules for its owner's class, and with what the owner's properties say of blocking.
    fn with_class(&self, mut placement: Placement, properties: &MapProperties) -> Placement {
        placement.is_solid = self.rules.words.solid_in(properties);
        let rules = self.rules.classes.iter().filter(|(class, _)| class == properties.class());
        rules.for_each(|(_, settings)| placement.apply(settings));
        placement
    }

    /// The role and the placement of a layer of any kind.
    fn layer(&self, layer: &LayerSettings) -> (LayerRole, Placement) {
        let (tree, rules) = (&self.contents.tree, &self.rules);
        let is_in = |name: &str| tree.lineage(layer.node).any(|it| tree.named(name).contains(&it));
        let names = || [layer.properties.class()].into_iter().chain(tree.names(layer.node));
        let mut placement = self.with_class(layer.placement, &layer.properties);
        // It is the values of an IntGrid that block, and not the walls and the shadows that are drawn for them.
        let is_only_drawn = layer.int_grid == Some(IntGridPart::Tiles);
        if !is_only_drawn && names().any(|name| rules.words.is_solid_name(name)) {
            placement.is_solid.get_or_insert(true);
        }
        let stated = rules.roles.iter().rfind(|(name, _)| is_in(name)).map(|(_, role)| *role);
        let stated = stated.or_else(|| role_in(&layer.properties));
        // A layer that is named for collision does not block once it is given another role.
        if stated.is_some()
            && names().any(|it| rules.words.role_in(it) == Some(LayerRole::Collision))
        {
            placement.is_solid = rules.words.solid_in(&layer.properties);
        }
        let own = rules.layers.iter().filter(|(name, _)| is_in(name));
        own.for_each(|(_, settings)| placement.apply(settings));
        let role = stated.or_else(|| names().find_map(|name| rules.words.role_in(name)));
        match layer.int_grid {
            None => (role.unwrap_or_default(), placement),
            // A rule for one of its values counts over the layer, which it would not in a collision layer.
            Some(IntGridPart::Values { .. }) => {
                let blocks = (role == Some(LayerRole::Collision)).then_some(true);
                placement.is_solid = placement.is_solid.or(blocks);
                (LayerRole::Plain, placement)
            }
            Some(IntGridPart::Tiles) => {
                placement.is_solid = None;
                (role.filter(|&it| it != LayerRole::Collision).unwrap_or_default(), placement)
            }
        }
    }

    fn plan_layers(&self) -> Vec<LayerPlan> {
        let (contents, mut layers) = (&self.contents, Vec::new());
        let mut ranks = HashMap::new();
        // The last layer in which each tile was seen, with each of its eight flips.
        let mut seen = vec![[u32::MAX; 8]; contents.tiles.len()];
        for (layer, number) in contents.layers.iter().zip(0..) {
            let (role, placement) = self.layer(&layer.settings);
            let mut columns = HashSet::new();
            let is_new = |cell: &Cell| match cell.height {
                0 => {
                    std::mem::replace(&mut seen[cell.tile][cell.flips.bits() as usize], number)
                        != number
                }
                _ => columns.insert(*cell),
            };
            let used = layer.cells.all().map(|(_, cell)| cell).filter(is_new).collect();
            let count = ranks.entry((placement.elevation + 0.0).to_bits()).or_insert(0);
            layers.push(LayerPlan { role, placement, is_markers: false, rank: *count, used });
            *count += 1;
        }

        for number in 0..layers.len() {
            layers[number].is_markers = markers::are_in(number, contents, &layers);
        }
        layers
    }

    fn warn_of_idle_rules(&self, warnings: &mut Vec<String>) {
        let (contents, rules) = (&self.contents, &self.rules);
        let layers = rules.roles.iter().map(|it| &it.0).chain(rules.layers.iter().map(|it| &it.0));
        for name in layers.filter(|name| contents.tree.named(name).is_empty()) {
            warnings.push(format!(
                "a rule is for the layer {name:?}, which it lacks; use one of the names that `TiledMap::layers` gives"
            ));
        }
        for (class, _) in &rules.classes {
            let layers = contents.layers.iter().map(|it| &it.settings);
            let layers = layers.chain(contents.object_layers.iter().map(|it| &it.settings));
            let mut all = (contents.tiles.iter().map(|tile| &tile.properties))
                .chain(self.objects.iter().map(|it| it.object.properties()))
                .chain(layers.map(|layer| &layer.properties));
            if !all.any(|properties| properties.class() == class) {
                warnings.push(format!(
                    "a rule is for the class {class:?}, which nothing has; spell it as in the editor"
                ));
            }
        }
        let tiles =
            rules.tiles.iter().map(|it| it.0).chain(rules.fills.iter().flat_map(|it| [it.0, it.1]));
        for tile in tiles.filter(|it| !contents.tile_numbers.contains_key(it)) {
            let (id, tileset) = (tile.id(), tile.tileset());
            warnings.push(format!("a rule is for the tile {id} of tileset {tileset}, which it lacks; count both from 0"));
        }
    }
}

/// Whether a tile or an object blocks, from what is said of it and of its layer.
fn is_solid(own: Option<bool>, role: LayerRole, layer: Option<bool>) -> Option<bool> {
    match (role, layer) {
        (_, Some(false)) | (LayerRole::Overhead, None) => Some(false),
        (LayerRole::Collision, _) => Some(true),
        _ => own.or(layer),
    }
}

/// The role that a layer's `role` property gives it. Any other value is taken to be the game's own.
fn role_in(properties: &MapProperties) -> Option<LayerRole> {
    let (key, _) = properties.iter().find(|(key, _)| key.eq_ignore_ascii_case("role"))?;
    match word(properties.text(key)?).as_str() {
        "plain" => Some(LayerRole::Plain),
        "collision" => Some(LayerRole::Collision),
        "overhead" => Some(LayerRole::Overhead),
        "sorted" => Some(LayerRole::Sorted),
        _ => None,
    }
}
