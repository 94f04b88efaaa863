//! Keeping each map's entities in step with its file and with the game's changes.
//!
//! Tiles that lie on the [`ground`] are put together in a shader, as Tiled would paint them. All others are
//! [`solids`] in meshes. Those that fade belong to [`buildings`], as some [`objects`] do.

mod animation;
mod buildings;
mod ground;
pub(crate) mod material;
mod objects;
mod painting;
mod parts;
pub(crate) mod size;
mod solids;

use std::sync::Arc;

use bevy::{
    asset::AssetEventSystems, camera::visibility::VisibilitySystems,
    platform::collections::HashSet, prelude::*, render::renderer::RenderDevice,
};

use bevy_phigs::HasLights;

use self::{
    animation::AnimatedAssets,
    buildings::{Buildings, Owner},
    ground::Ground,
    objects::Objects,
    parts::{Source, Spawner},
    solids::Solids,
};
use crate::{
    cells::{Cell, block_of, cells_of},
    contents::{Contents, MapFile},
    grid::{self, MapGrid},
    map::{Loaded, MapLoaded, TiledMap},
};

/// What has been spawned for a map, and from what.
#[derive(Component)]
struct MapScene {
    file: AssetId<MapFile>,
    contents: Arc<Contents>,
    is_unlit: bool,
    /// Whether each layer has been spawned.
    visible_layers: Vec<bool>,
    /// Whether each layer and group showed in the last frame.
    shown_nodes: Vec<bool>,
    /// How long its tiles have been playing their animations, in seconds.
    clock: f64,
    ground: Ground,
    solids: Solids,
    buildings: Buildings,
}

pub(crate) fn plugin(app: &mut App) {
    let update = (clear_removed, start_scenes, update_scenes)
        .chain()
        .before(AssetEventSystems)
        .before(TransformSystems::Propagate)
        .before(VisibilitySystems::CalculateBounds)
        .before(VisibilitySystems::VisibilityPropagate);
    app.add_systems(PostUpdate, (update, grid::follow_maps.after(TransformSystems::Propagate)))
        .add_systems(Last, animate.run_if(any_with_component::<MapScene>));
}

/// Despawns what belongs to an entity that is no longer a map.
fn clear_removed(
    mut commands: Commands,
    maps: Query<Entity, (With<MapScene>, Without<TiledMap>)>,
    objects: Objects,
) {
    for map in &maps {
        objects.clear(map, false, &mut commands);
        commands.entity(map).try_remove::<(MapScene, MapGrid)>();
    }
}

/// Gives an empty scene to each map whose file has loaded or changed. A file that fails to load again leaves
/// its asset as it was, so the map keeps its scene.
fn start_scenes(
    mut commands: Commands,
    maps: Query<(Entity, &mut TiledMap, Option<&MapScene>)>,
    (files, device): (Res<Assets<MapFile>>, Option<Res<RenderDevice>>),
    objects: Objects,
    mut refused: Local<HashSet<(AssetId<MapFile>, UVec2)>>,
) {
    for (entity, mut map, scene) in maps {
        let (file, Some(MapFile { contents })) = (map.file().id(), files.get(map.file())) else {
            continue;
        };
        let is_loaded = map.loaded.as_ref().is_some_and(|it| Arc::ptr_eq(&it.contents, contents));
        if is_loaded && scene.is_some_and(|it| Arc::ptr_eq(&it.contents, contents)) {
            continue;
        }
        let name = map.file().path().map_or(entity.to_string(), ToString::to_string);
        let limit = device.as_ref().map_or(u32::MAX, |it| it.limits().max_texture_dimension_2d);
        if contents.atlas_size.max_element() > limit {
            if refused.insert((file, contents.atlas_size)) {
                error!(
                    "The map {name} is not shown, as its tiles and image layers do not fit this device's limit of \
                     {limit} by {limit} pixels; make them smaller, or remove the tilesets that it does not use"
                );
            }
            continue;
        }
        if let Some(error) = map.load(contents.clone()) {
            warn!("A tile that the game has set in the map {name} is left out, as {error}");
        }
        let earlier = scene.filter(|scene| scene.file == file);
        objects.clear(entity, earlier.is_some(), &mut commands);
        commands.entity(entity).try_insert((
            MapScene {
                file,
                contents: contents.clone(),
                is_unlit: map.is_unlit(),
                visible_layers: vec![false; contents.layers.len()],
                shown_nodes: Vec::new(),
                clock: earlier.map_or(0.0, |scene| scene.clock),
                ground: Ground::new(contents),
                solids: default(),
                buildings: default(),
            },
            Starting { is_reload: earlier.is_some() },
        ));
    }
}

/// Marks a map whose scene is not whole yet.
#[derive(Component)]
struct Starting {
    is_reload: bool,
}

/// Spawns the tiles that are new or have changed.
fn update_scenes(
    mut spawner: Spawner,
    maps: Query<(Entity, &mut TiledMap, &mut MapScene, Option<&Starting>)>,
    mut objects: Objects,
    poses: TransformHelper,
    (time, clear_color): (Res<Time>, Option<Res<ClearColor>>),
    has_lights: Option<Res<HasLights>>,
) {
    for (entity, mut map, scene, starting) in maps {
        let scene = scene.into_inner();
        scene.clock += time.delta_secs_f64();
        let (shown, is_unlit) = (map.shown_nodes(), map.is_unlit());
        let Some(loaded) = &mut map.bypass_change_detection().loaded else { continue };
        if !Arc::ptr_eq(&loaded.contents, &scene.contents) {
            continue;
        }
        let visible_layers =
            Vec::from_iter(loaded.contents.layers.iter().map(|it| shown[it.settings.node]));
        scene.mark_changes(loaded, &visible_layers);
        let source = Source {
            map: entity,
            contents: &loaded.contents,
            cells: &loaded.cells,
            visible_layers: &visible_layers,
            is_unlit: is_unlit || has_lights.is_none(),
            backdrop: loaded
                .contents
                .background
                .or(clear_color.as_ref().map(|it| it.0.into()))
                .unwrap_or(Srgba::BLACK),
            time: (scene.clock * 1000.0) as u64,
        };
        let is_toggled = shown != scene.shown_nodes;
        if is_toggled {
            let objects = source.contents.objects.iter().filter(|it| shown[it.object.node]);
            let point = |at: Vec3| Rect { min: at.xz(), max: at.xz() };
            let fading =
                objects.filter_map(|it| Some((point(it.object.pose.translation), it.level?)));
            scene.buildings.set_parts(Owner::Objects, fading.collect());
        }
        scene.ground.update(&source, &mut spawner);
        let have_objects_moved = scene.solids.update(&source, &mut scene.buildings, &mut spawner);
        if (is_toggled || have_objects_moved) && starting.is_none() {
            objects.update(entity, &shown, &scene.buildings, &mut spawner.commands);
        }
        scene.buildings.despawn_unused(&mut spawner);
        if std::mem::replace(&mut scene.is_unlit, is_unlit) != is_unlit {
            objects.set_unlit(entity, is_unlit);
        }
        if let Some(&Starting { is_reload }) = starting
            && scene.solids.is_built()
        {
            let pose = poses.compute_global_transform(entity).unwrap_or_default();
            // A sprite finds out by itself whether the game has lights.
            objects.spawn(
                &Source { is_unlit, ..source },
                (pose, &shown),
                &scene.buildings,
                &mut spawner.commands,
            );
            let grid = MapGrid::new(source.contents, pose.affine());
            let event = MapLoaded { entity, view: grid.view(), is_reload };
            spawner.commands.entity(entity).try_remove::<Starting>().try_insert(grid);
            spawner.commands.write_message(event).trigger(event);
        }
        (scene.visible_layers, scene.shown_nodes) = (visible_layers, shown);
    }
}

/// Plays the animations of the tiles that are seen.
fn animate(scenes: Query<&mut MapScene>, mut assets: AnimatedAssets) {
    for scene in scenes {
        let MapScene { contents, clock, ground, solids, .. } = scene.into_inner();
        let time = (*clock * 1000.0) as u64;
        ground.animate(contents, time, &mut assets);
        solids.animate(contents, time, &mut assets);
    }
}

impl MapScene {
    /// Marks what has to be built again for the cells that have changed, and for the layers that have been
    /// shown or hidden.
    fn mark_changes(&mut self, loaded: &mut Loaded, visible_layers: &[bool]) {
        let Loaded { contents, cells, undrawn, .. } = loaded;
        let mut mark = |number: usize, at: IVec2, cell: Cell| {
            let (layer, tile) = (&contents.layers[number], &contents.tiles[cell.tile]);
            match tile.placement.within(layer.settings.placement).is_ground() {
                true => self.ground.mark(number, layer.anchor(at), tile.area(cell.flips)),
                false => self.solids.mark(number, block_of(at)),
            }
        };
        for (number, at, before) in undrawn.drain(..) {
            before.into_iter().chain(cells[number].get(at)).for_each(|cell| mark(number, at, cell));
        }
        for number in (0..cells.len()).filter(|&it| self.visible_layers[it] != visible_layers[it]) {
            let all =
                cells[number].blocks().flat_map(|block| cells[number].within(cells_of(block)));
            all.for_each(|(at, cell)| mark(number, at, cell));
        }
    }
}
