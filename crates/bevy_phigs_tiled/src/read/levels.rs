//! Joining the levels of a world into one map, so that a hero walks from one into the next.

use std::sync::Arc;

use bevy::{math::I64Vec2, platform::collections::HashMap, prelude::*};

use crate::{
    cells::Cells,
    contents::{Contents, Layer, LayerSettings, Object, ObjectLayer},
    error::MapError,
    layer_tree::LayerTree,
    layout::{Kind, Layout, MAX_COORDINATE},
    level::MapLevel,
};

/// One level of a world.
pub(super) struct PlacedLevel<'a> {
    pub name: &'a str,
    /// The pixel of the world that its top left is at.
    pub place: I64Vec2,
    pub contents: &'a Contents,
}

enum AnyLayer {
    Tiles(Layer),
    Objects(ObjectLayer),
}

/// A layer of the world, which has the tiles or the objects of each level's layer that is like it.
struct Joined {
    /// Its name and then those of its groups, each with whether the file shows it.
    lineage: Vec<(String, bool)>,
    layer: AnyLayer,
}

/// Whether two maps have cells of one shape and size, and so can be levels of one world.
pub(super) fn have_one_grid(a: &Layout, b: &Layout) -> bool {
    a.cell_size == b.cell_size
        && (a.kind == b.kind
            || matches!((a.kind, b.kind), (Kind::Isometric { .. }, Kind::Isometric { .. })))
}

/// The world has the grid, the view and the properties of its first level.
pub(super) fn join(levels: &[PlacedLevel]) -> Result<Contents, MapError> {
    let first = levels.first().ok_or(MapError::NoLevels)?.contents;
    let mut world = Contents::new(first.layout, first.view, IRect::EMPTY);
    (world.properties, world.background, world.is_smooth) =
        (first.properties.clone(), first.background, first.is_smooth);
    let mut joined = Vec::new();
    for level in levels {
        let (place, shift) = place_of(level, &world.layout)?;
        let IRect { min, max } = level.contents.extent;
        let cells = IRect { min: min + shift, max: max + shift };
        if cells.min.min_element() < -MAX_COORDINATE || cells.max.max_element() > MAX_COORDINATE {
            return Err(MapError::TooWide);
        }
        world.extent = world.extent.union(cells);
        let properties = level.contents.properties.clone();
        world.levels.push(MapLevel { name: level.name.into(), cells, properties });
        add_layers(&mut joined, moved_layers(level, (place, shift), world.layout));
    }

    let mut groups = HashMap::new();
    for Joined { lineage, mut layer } in joined {
        let mut group = None;
        for (name, is_visible) in lineage[1..].iter().rev() {
            let known = groups.entry((group, name.clone(), *is_visible));
            group = Some(*known.or_insert_with(|| world.tree.add(name, group, *is_visible)));
        }
        let node = world.tree.add(&lineage[0].0, group, lineage[0].1);
        layer.settings().node = node;
        match layer {
            AnyLayer::Tiles(layer) => world.layers.push(layer),
            AnyLayer::Objects(mut layer) => {
                layer.objects.iter_mut().for_each(|it| it.public.node = node);
                world.object_layers.push(layer);
            }
        }
    }
    world.name_layers();
    Ok(world)
}

/// A level's place in pixels, and the world's cell that its first cell is nearest to.
fn place_of(level: &PlacedLevel, world: &Layout) -> Result<(IVec2, IVec2), MapError> {
    let limit = world.cell_size.as_i64vec2() * 2 * i64::from(MAX_COORDINATE);
    if !(level.place.cmpge(-limit) & level.place.cmple(limit)).all() {
        return Err(MapError::TooWide);
    }
    let place = level.place.as_ivec2();
    let cell = world.cell_at(place.as_vec2() + level.contents.layout.center(IVec2::ZERO));
    Ok(match world.kind {
        // The rows or the columns that are shifted have to stay so.
        Kind::Staggered { shifts_columns: true, .. } => (place, cell.with_x(cell.x & !1)),
        Kind::Staggered { .. } => (place, cell.with_y(cell.y & !1)),
        _ => (place, cell),
    })
}

/// A level's layers as they are in the world, from the back to the front.
fn moved_layers(level: &PlacedLevel, (place, shift): (IVec2, IVec2), world: Layout) -> Vec<Joined> {
    let Contents { layout, tree, layers, object_layers, .. } = level.contents;
    let tiles = layers.iter().map(|layer| {
        let (own_layout, shift) =
            if layer.layout == *layout { (world, shift) } else { (layer.layout, IVec2::ZERO) };
        let mut moved = Layer {
            layout: own_layout,
            cells: Cells::default(),
            settings: layer.settings.clone(),
            ..*layer
        };
        // A level that is not on the world's grid keeps what is left over as an offset.
        let left_over = place + layer.layout.anchor(IVec2::ZERO) - own_layout.anchor(shift);
        moved.settings.offset += left_over.as_vec2();
        add_cells(&mut moved.cells, &layer.cells, shift);
        AnyLayer::Tiles(moved)
    });
    let name = Arc::<str>::from(level.name);
    let objects = object_layers.iter().map(|layer| {
        let mut moved = layer.clone();
        for Object { position, public, .. } in &mut moved.objects {
            *position += place.as_vec2();
            public.level = name.clone();
        }
        AnyLayer::Objects(moved)
    });
    let mut all = Vec::from_iter(tiles.chain(objects).map(|mut it| (it.settings().node, it)));
    all.sort_by_key(|(node, _)| *node);
    all.into_iter().map(|(node, layer)| Joined { lineage: lineage(tree, node), layer }).collect()
}

fn lineage(tree: &LayerTree, node: usize) -> Vec<(String, bool)> {
    let own = tree.lineage(node).map(|it| tree.is_visible(it));
    tree.names(node).map(String::from).zip(own).collect()
}

fn add_cells(to: &mut Cells, from: &Cells, shift: IVec2) {
    from.all().for_each(|(at, cell)| to.set(at + shift, Some(cell)));
}

/// Adds a level's layers to the world's, so that each level keeps its own order.
fn add_layers(world: &mut Vec<Joined>, level: Vec<Joined>) {
    let mut next = 0;
    for new in level {
        let namesakes = || (next..world.len()).filter(|&it| world[it].lineage == new.lineage);
        match (namesakes().find(|&it| world[it].layer.is_like(&new.layer)), namesakes().next()) {
            (Some(like), _) => {
                world[like].layer.append(new.layer);
                next = like + 1;
            }
            (None, namesake) => {
                let place = namesake.map_or(next, |it| it + 1);
                world.insert(place, new);
                next = place + 1;
            }
        }
    }
}

impl AnyLayer {
    fn settings(&mut self) -> &mut LayerSettings {
        match self {
            Self::Tiles(Layer { settings, .. }) | Self::Objects(ObjectLayer { settings, .. }) => {
                settings
            }
        }
    }

    /// Whether one layer can stand for both.
    fn is_like(&self, other: &Self) -> bool {
        let have_one_look = |a: &LayerSettings, b: &LayerSettings| {
            (a.tint, a.placement, a.int_grid, &a.properties)
                == (b.tint, b.placement, b.int_grid, &b.properties)
        };
        match (self, other) {
            (Self::Tiles(a), Self::Tiles(b)) => {
                have_one_look(&a.settings, &b.settings)
                    && (a.offset(), a.layout, a.is_image) == (b.offset(), b.layout, b.is_image)
            }
            (Self::Objects(a), Self::Objects(b)) => {
                have_one_look(&a.settings, &b.settings) && a.is_top_down == b.is_top_down
            }
            _ => false,
        }
    }

    fn append(&mut self, other: Self) {
        match (self, other) {
            (Self::Tiles(own), Self::Tiles(other)) => {
                add_cells(&mut own.cells, &other.cells, IVec2::ZERO)
            }
            (Self::Objects(own), Self::Objects(other)) => own.objects.extend(other.objects),
            _ => {}
        }
    }
}
