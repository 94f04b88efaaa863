//! Starting a map's scene, when its file or its image has loaded, or its settings have changed.

use std::sync::{Arc, Weak};

use bevy::{platform::collections::HashMap, prelude::*, render::renderer::RenderDevice};

use super::{MapScene, Starting, ground::Ground, objects::Objects, size};
use crate::{
    contents::Contents,
    error::{MapError, log_warnings},
    map::TiledMap,
    map_file::MapFile,
    plan::Plan,
    rules::MapRules,
};

/// What a map's scene is made from. A map that could not be shown is not tried again until that has changed.
#[derive(Clone, Debug)]
pub(super) enum Origin {
    File(Weak<Contents>),
    /// An image, and the revision of the cells.
    Code(AssetId<Image>, u64),
}

impl PartialEq for Origin {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::File(a), Self::File(b)) => a.ptr_eq(b),
            (Self::Code(a, a_revision), Self::Code(b, b_revision)) => {
                (a, a_revision) == (b, b_revision)
            }
            _ => false,
        }
    }
}

/// Gives an empty scene to each map whose file or image has loaded or changed. A file that fails to load again leaves
/// its asset as it was, so the map keeps its scene.
pub(super) fn start_scenes(
    mut commands: Commands,
    maps: Query<(Entity, &mut TiledMap, Option<&MapScene>)>,
    (files, mut images): (Res<Assets<MapFile>>, ResMut<Assets<Image>>),
    mut image_events: MessageReader<AssetEvent<Image>>,
    device: Option<Res<RenderDevice>>,
    objects: Objects,
    mut refused: Local<HashMap<Entity, (Origin, MapRules)>>,
) {
    refused.retain(|&entity, _| maps.contains(entity));
    let image_events = Vec::from_iter(image_events.read());
    for (entity, mut map, scene) in maps {
        let (asset, origin, is_edited) = match (&map.code, files.get(map.file())) {
            (Some(code), _) if images.contains(&code.image) => {
                let is_edited = image_events.iter().any(|event| event.is_modified(&code.image));
                (code.image.id().untyped(), Origin::Code(code.image.id(), code.revision), is_edited)
            }
            (None, Some(file)) => (
                map.file().id().untyped(),
                Origin::File(Arc::downgrade(&file.plan.contents)),
                false,
            ),
            _ => continue,
        };
        let is_spawned = scene.zip(map.loaded.as_ref()).is_some_and(|(scene, loaded)| {
            let is_from_origin = match &origin {
                Origin::File(contents) => contents.as_ptr() == Arc::as_ptr(&scene.plan.contents),
                Origin::Code(_, revision) => scene.asset == asset && loaded.revision == *revision,
            };
            is_from_origin
                && Arc::ptr_eq(&scene.plan, &loaded.terrain.plan)
                && map.is_loaded_with_its_settings()
        });
        let is_refused =
            refused.get(&entity).is_some_and(|it| (&it.0, &it.1) == (&origin, map.rules()));
        if (is_spawned || is_refused) && !is_edited {
            continue;
        }

        let path = map.code.as_ref().map_or(map.file().path(), |code| code.image.path());
        let name = path.map_or(entity.to_string(), ToString::to_string);
        let limit = device.as_ref().map_or(u32::MAX, |it| it.limits().max_texture_dimension_2d);
        let plan = plan_for(&map, (&files, &mut images), &name).and_then(|plan| {
            match plan.atlas.size.max_element() {
                side if side > limit => Err(MapError::AtlasTooLargeForDevice(limit)),
                _ => Ok(plan),
            }
        });
        let plan = match plan {
            Ok(plan) => plan,
            Err(cause) => {
                error!("The map {name} is not shown, as {cause}");
                refused.insert(entity, (origin, map.rules().clone()));
                continue;
            }
        };
        if let Some(error) = map.load(plan.clone()) {
            warn!("A tile that the game has set in the map {name} is left out, as {error}");
        }
        let earlier = scene.filter(|scene| scene.asset == asset);
        objects.clear(entity, earlier.is_some(), &mut commands);
        commands.entity(entity).try_insert((
            MapScene {
                asset,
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

/// The plan of a map under the game's rules. Its file or its image has loaded.
fn plan_for(
    map: &TiledMap,
    (files, images): (&Assets<MapFile>, &mut Assets<Image>),
    name: &str,
) -> Result<Arc<Plan>, MapError> {
    let mut warnings = Vec::new();
    let (contents, atlas) = match (&map.code, files.get(map.file())) {
        (Some(code), _) => code
            .describe(images, &mut warnings)
            .map(|(contents, atlas)| (contents.into(), atlas.into()))?,
        (None, Some(MapFile { plan })) if plan.rules == *map.rules() => return Ok(plan.clone()),
        (None, Some(MapFile { plan })) => (plan.contents.clone(), plan.atlas.clone()),
        (None, None) => return Err(MapError::NoLevels),
    };
    let plan = Plan::new(contents, atlas, map.rules().clone(), &mut warnings);
    log_warnings(name, &warnings);
    size::check(&plan).map(|()| plan.into())
}
