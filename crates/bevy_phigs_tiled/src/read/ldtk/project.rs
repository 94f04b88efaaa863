//! Parsing a project and its levels.
//!
//! The `ldtk2` crate has the types of levels and of tilesets. Its other types demand every setting of the newest editor,
//! so the few members that are needed of those are named here, and projects of any version 1 load.

use std::borrow::Cow;

use bevy_phigs::phigs_view::text::decode;
use ldtk2::{LayerInstance, Level, TileRenderMode, TilesetDefinition, WorldLayout};
use serde::Deserialize;
use serde_json::{Value, value::RawValue};

use crate::{
    error::MapError,
    read::{Files, paths},
};

pub(super) struct Project<'a> {
    pub definitions: Definitions,
    pub worlds: Vec<World<'a>>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Root<'a> {
    defs: Definitions,
    #[serde(borrow)]
    levels: Vec<&'a RawValue>,
    world_layout: Option<WorldLayout>,
    #[serde(borrow, default)]
    worlds: Vec<World<'a>>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct World<'a> {
    pub identifier: String,
    /// They are parsed one at a time, as a level takes many times the memory of its text.
    #[serde(borrow)]
    pub levels: Vec<&'a RawValue>,
    pub world_layout: Option<WorldLayout>,
}

#[derive(Deserialize)]
pub(super) struct Definitions {
    pub layers: Vec<Layer>,
    pub entities: Vec<Entity>,
    pub tilesets: Vec<TilesetDefinition>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct Layer {
    pub uid: i64,
    #[serde(rename = "__type")]
    pub kind: String,
    pub grid_size: i64,
    pub int_grid_values: Vec<IntGridValue>,
    pub int_grid_values_groups: Vec<IntGridGroup>,
    pub parallax_factor_x: f64,
    pub parallax_factor_y: f64,
    pub tile_pivot_x: f32,
    pub tile_pivot_y: f32,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct IntGridValue {
    pub value: u32,
    pub identifier: Option<String>,
    pub color: String,
    pub group_uid: i64,
}

#[derive(Deserialize)]
pub(super) struct IntGridGroup {
    pub uid: i64,
    pub identifier: Option<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Entity {
    pub uid: i64,
    pub tile_render_mode: TileRenderMode,
    pub tile_opacity: f32,
    /// Those of the top, the right, the bottom and the left.
    pub nine_slice_borders: Vec<i32>,
}

fn damaged(cause: impl ToString) -> MapError {
    MapError::Ldtk(cause.to_string())
}

pub(super) fn text(bytes: &[u8]) -> Result<Cow<'_, str>, MapError> {
    decode(bytes).ok_or(MapError::NotText)
}

impl<'a> Project<'a> {
    pub fn parse(text: &'a str) -> Result<Self, MapError> {
        let Root { defs, levels, world_layout, mut worlds } =
            serde_json::from_str(text).map_err(damaged)?;
        if worlds.is_empty() {
            worlds.push(World { identifier: "World".into(), levels, world_layout });
        }
        Ok(Self { definitions: defs, worlds })
    }
}

impl Definitions {
    /// The size of the map's cells. It is that of the finest IntGrid, so that collisions are exact, or else that of the
    /// finest layer of tiles.
    pub fn grid_size(&self) -> i64 {
        let rank =
            |layer: &&Layer| (layer.kind != "IntGrid", layer.kind == "Entities", layer.grid_size);
        self.layers.iter().min_by_key(rank).map_or(16, |layer| layer.grid_size)
    }

    /// The definition of a layer, with its number.
    pub fn layer(&self, layer: &LayerInstance) -> Option<(usize, &Layer)> {
        self.layers.iter().enumerate().find(|(_, it)| it.uid == layer.layer_def_uid)
    }
}

pub(super) fn level(text: &str) -> Result<Level, MapError> {
    fn items<'a>(
        parent: &'a mut Value,
        name: &str,
    ) -> impl Iterator<Item = &'a mut Value> + use<'a> {
        parent.get_mut(name).and_then(Value::as_array_mut).into_iter().flatten()
    }

    let mut level: Value = serde_json::from_str(text).map_err(damaged)?;
    // Older projects have no alpha in their tiles.
    for layer in items(&mut level, "layerInstances") {
        for list in ["autoLayerTiles", "gridTiles"] {
            items(layer, list)
                .filter_map(Value::as_object_mut)
                .for_each(|it| _ = it.entry("a").or_insert(1.into()));
        }
    }
    serde_json::from_value(level).map_err(damaged)
}

/// A level whose layers are in a file of its own is read from there.
pub(super) async fn with_layers(own: Level, files: &mut Files<'_, '_>) -> Result<Level, MapError> {
    let Some(name) = own.external_rel_path.as_ref().filter(|_| own.layer_instances.is_none())
    else {
        return Ok(own);
    };
    let path = paths::beside("", name);
    let read = files.read(&path).await.and_then(|bytes| level(&text(&bytes)?));
    let Level { layer_instances, .. } =
        read.map_err(|cause| MapError::InPart(path, cause.into()))?;
    Ok(Level { layer_instances, ..own })
}
