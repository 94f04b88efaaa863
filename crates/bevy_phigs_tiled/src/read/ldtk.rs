//! Reading a project of LDtk.
//!
//! All its layers are put on one grid. [`art`] cuts the tiles to fit that, and [`int_grid`] samples the values.

mod art;
mod background;
mod entities;
mod fields;
mod int_grid;
mod project;
mod tilesets;

use std::f32::consts::FRAC_PI_2;

use bevy::{
    math::I64Vec2,
    platform::collections::{HashMap, HashSet},
    prelude::*,
};
use ldtk2::{LayerInstance, Level, WorldLayout};

use self::{
    art::Stack,
    entities::EntityPicture,
    fields::EntityIds,
    project::{Definitions, Project, World},
    tilesets::Tilesets,
};
use super::{
    Description, Files,
    levels::{self, PlacedLevel},
};
use crate::{
    contents::{Contents, LayerSettings},
    error::MapError,
    layout::{Layout, MAX_CELL_SIZE, MAX_CELLS, MAX_COORDINATE},
    level::MapLevel,
    placement::PropertyReader,
    view::MapView,
};

/// Nothing in a level is further from its corner than this many pixels.
const MAX_PIXELS: i64 = 1 << 28;

/// A level, and what its world needs to place it.
struct ReadLevel {
    name: String,
    contents: Contents,
    place: I64Vec2,
    size: IVec2,
    depth: i64,
}

struct LevelReader<'a> {
    definitions: &'a Definitions,
    layout: Layout,
    tilesets: Tilesets<'a>,
    /// The number of each tile that has been made for a stack, for an entity, or for a colour and a size.
    stacks: HashMap<Stack, usize>,
    entity_pictures: HashMap<EntityPicture, usize>,
    colors: HashMap<([u8; 4], IVec2), usize>,
    ids: EntityIds,
    properties: &'a mut PropertyReader,
    /// How many cells the layers so far have together.
    cells: u64,
}

/// The whole map is the project's first world. Each level has its name as a label, and so has each of several worlds.
pub(super) async fn read(
    bytes: Vec<u8>,
    files: &mut Files<'_, '_>,
    properties: &mut PropertyReader,
) -> Result<Description, MapError> {
    let text = project::text(&bytes)?;
    let Project { definitions, worlds } = Project::parse(&text)?;
    let side = u32::try_from(definitions.grid_size())
        .ok()
        .filter(|&it| it > 0)
        .ok_or(MapError::CellsWithoutArea)?;
    if side > MAX_CELL_SIZE {
        return Err(MapError::CellsTooLarge);
    }
    properties.storey_height = side as f32;
    let mut reader = LevelReader {
        definitions: &definitions,
        layout: Layout::orthogonal(IVec2::splat(side as i32)),
        tilesets: Tilesets::read(&definitions, files, &mut properties.warnings).await?,
        stacks: default(),
        entity_pictures: default(),
        colors: default(),
        ids: default(),
        properties,
        cells: 0,
    };

    let (mut whole, mut labeled, mut labels) = (None, Vec::new(), HashSet::new());
    for world in &worlds {
        let mut levels = Vec::new();
        for level in &world.levels {
            let level = project::with_layers(project::level(level.get())?, files).await?;
            if let Some(path) = &level.bg_rel_path {
                reader.tilesets.read_image(path, files, &mut reader.properties.warnings).await;
            }
            levels.push(
                reader.level(&level).map_err(|it| MapError::InPart(level.identifier, it.into()))?,
            );
        }
        if levels.is_empty() {
            continue;
        }
        if whole.is_none() {
            whole = Some(join(world, &levels)?);
        }
        if worlds.len() > 1 && labels.insert(world.identifier.clone()) {
            labeled.push((world.identifier.clone(), join(world, &levels)?));
        }
        for ReadLevel { name, contents, .. } in levels {
            let label = if labels.insert(name.clone()) {
                name
            } else {
                format!("{}/{name}", world.identifier)
            };
            labeled.push((label, contents));
        }
    }
    let tiles = reader.tilesets.finish(reader.properties);
    Ok(Description { whole: whole.ok_or(MapError::NoLevels)?, labeled, tiles })
}

/// Levels at different depths lie over one another, so a world has those of the depth that is nearest to 0.
fn join(world: &World, levels: &[ReadLevel]) -> Result<Contents, MapError> {
    let depth = levels.iter().map(|level| level.depth).min_by_key(|depth| depth.unsigned_abs());
    let along = match world.world_layout {
        Some(WorldLayout::LinearHorizontal) => Some(I64Vec2::X),
        Some(WorldLayout::LinearVertical) => Some(I64Vec2::Y),
        _ => None,
    };
    let mut end = I64Vec2::ZERO;
    let placed = levels.iter().filter(|level| Some(level.depth) == depth).map(|level| {
        let place = along.map_or(level.place, |_| end);
        end += along.unwrap_or_default() * level.size.as_i64vec2();
        PlacedLevel { name: &level.name, place, contents: &level.contents }
    });
    levels::join(&Vec::from_iter(placed))
}

/// Two numbers of a file as pixels, within the limit.
fn pixels(x: i64, y: i64) -> IVec2 {
    I64Vec2::new(x, y).clamp(I64Vec2::splat(-MAX_PIXELS), I64Vec2::splat(MAX_PIXELS)).as_ivec2()
}

/// The same for a list of two.
fn point(list: &[i64]) -> Result<IVec2, MapError> {
    match *list {
        [x, y] => Ok(pixels(x, y)),
        _ => Err(MapError::Ldtk("a place does not have two numbers".into())),
    }
}

fn offset_of(layer: &LayerInstance) -> IVec2 {
    pixels(layer.px_total_offset_x, layer.px_total_offset_y)
}

/// Adds a layer to a level's tree, and returns its settings.
fn add_node(level: &mut Contents, name: &str, is_visible: bool, opacity: f64) -> LayerSettings {
    let node = level.tree.add(name, None, is_visible);
    LayerSettings {
        node,
        tint: Srgba::WHITE.with_alpha(opacity.clamp(0.0, 1.0) as f32),
        ..default()
    }
}

impl LevelReader<'_> {
    fn level(&mut self, level: &Level) -> Result<ReadLevel, MapError> {
        let size = pixels(level.px_wid, level.px_hei).max(IVec2::ONE);
        let extent = IRect { min: IVec2::ZERO, max: (size - 1) / self.layout.cell_size };
        if extent.max.max_element() > MAX_COORDINATE {
            return Err(MapError::TooWide);
        }
        let layers = level.layer_instances.as_deref().unwrap_or_default();
        let count = layers.iter().filter(|it| it.layer_instance_type != "Entities").count().max(1);
        self.cells += (extent.size() + 1).as_u64vec2().element_product() * count as u64;
        if self.cells > MAX_CELLS {
            return Err(MapError::TooManyCells);
        }
        let view = MapView::new(&self.layout, FRAC_PI_2).ok_or(MapError::CellsWithoutArea)?;
        let mut contents = Contents::new(self.layout, view, extent);
        contents.properties = fields::properties("", &level.field_instances, &mut self.ids);
        let name = level.identifier.clone();
        contents.levels = vec![MapLevel {
            name: name.clone(),
            cells: extent,
            properties: contents.properties.clone(),
        }];

        self.add_background(level, size, &mut contents)?;
        // The file lists the layers from the front to the back.
        for layer in layers.iter().rev() {
            self.warn_of_parallax(layer);
            if layer.layer_instance_type == "Entities" {
                self.add_entities(layer, &mut contents)?;
                continue;
            } else if layer.layer_instance_type == "IntGrid" {
                self.add_values(layer, &mut contents)?;
            }
            self.add_art(layer, size, &mut contents)?;
        }
        contents.name_layers();
        let place = I64Vec2::new(level.world_x, level.world_y);
        Ok(ReadLevel { name, contents, place, size, depth: level.world_depth })
    }

    fn warn_of_parallax(&mut self, layer: &LayerInstance) {
        let has_parallax =
            |it: &project::Layer| (it.parallax_factor_x, it.parallax_factor_y) != (0.0, 0.0);
        if self.definitions.layer(layer).is_some_and(|(_, it)| has_parallax(it)) {
            let warning = format!(
                "the layer {:?} is drawn without its parallax, so it stays in place as the camera moves; set that to 0",
                layer.identifier
            );
            if !self.properties.warnings.contains(&warning) {
                self.properties.warnings.push(warning);
            }
        }
    }
}
