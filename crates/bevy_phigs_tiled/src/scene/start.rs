//! Starting a map's scene, when its file has loaded or its settings have changed.

use std::sync::{Arc, Weak};

use bevy::{platform::collections::HashMap, prelude::*, render::renderer::RenderDevice};

use super::{MapScene, Starting, ground::Ground, objects::Objects, size};
use crate::{
    error::{MapError, log_warnings},
    map::TiledMap,
    map_file::MapFile,
    plan::Plan,
    rules::MapRules,
};

/// Gives an empty scene to each map whose file has loaded or changed. A file that fails to load again leaves
/// its asset as it was, so the map keeps its scene.
pub(super) fn start_scenes(
    mut commands: Commands,
    maps: Query<(Entity, &mut TiledMap, Option<&MapScene>)>,
    (files, device): (Res<Assets<MapFile>>, Option<Res<RenderDevice>>),
    objects: Objects,
    mut refused: Local<HashMap<Entity, (Weak<Plan>, MapRules)>>,
) {
    refused.retain(|&entity, _| maps.contains(entity));
    for (entity, mut map, scene) in maps {
        let (file, Some(asset)) = (map.file().id(), files.get(map.file())) else { continue };
        let is_spawned = scene
            .zip(map.loaded.as_ref())
            .is_some_and(|(a, b)| Arc::ptr_eq(&a.plan, &b.terrain.plan));
        let is_refused = |(plan, rules): &(Weak<Plan>, MapRules)| {
            plan.as_ptr() == Arc::as_ptr(&asset.plan) && rules == map.rules()
        };
        if is_spawned && map.is_loaded_from(asset) || refused.get(&entity).is_some_and(is_refused) {
            continue;
        }
        let name = map.file().path().map_or(entity.to_string(), ToString::to_string);
        let limit = device.as_ref().map_or(u32::MAX, |it| it.limits().max_texture_dimension_2d);
        let plan = match plan_for(asset, map.rules(), limit, &name) {
            Ok(plan) => plan,
            Err(cause) => {
                error!("The map {name} is not shown, as {cause}");
                refused.insert(entity, (Arc::downgrade(&asset.plan), map.rules().clone()));
                continue;
            }
        };
        if let Some(error) = map.load(plan.clone()) {
            warn!("A tile that the game has set in the map {name} is left out, as {error}");
        }
        let earlier = scene.filter(|scene| scene.file == file);
        objects.clear(entity, earlier.is_some(), &mut commands);
        commands.entity(entity).try_insert((
            MapScene {
                file,
                is_unlit: map.is_unlit(),
                visible_layers: vec![false; plan.contents.layers.len()],
                shown_nodes: Vec::new(),
                clock: earlier.map_or(0.0, |scene| scene.clock),
                ground: Ground::new(&plan.contents),
                solids: default(),
                buildings: default(),
                solid_objects: Vec::new(),
                plan,
            },
            Starting { is_reload: earlier.is_some() },
        ));
    }
}

/// The plan of a file under a game's rules, if a device whose textures have this `limit` can draw it.
fn plan_for(
    file: &MapFile,
    rules: &MapRules,
    limit: u32,
    name: &str,
) -> Result<Arc<Plan>, MapError> {
    let Plan { contents, atlas, .. } = &*file.plan;
    if atlas.size.max_element() > limit {
        return Err(MapError::AtlasTooLargeForDevice(limit));
    } else if file.plan.rules == *rules {
        return Ok(file.plan.clone());
    }
    let mut warnings = Vec::new();
    let plan = Plan::new(contents.clone(), atlas.clone(), rules.clone(), &mut warnings);
    log_warnings(name, &warnings);
    size::check(&plan).map(|()| plan.into())
}
