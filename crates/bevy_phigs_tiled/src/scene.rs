//! Keeping each map's entities in step with its file and with the game's changes.
//!
//! Tiles that lie on the [`ground`] are put together in a shader, as Tiled would paint them, and so are
//! those that inference has found [`standing`]. Tiles that have a shape are [`solids`] in meshes. Those that fade
//! belong to [`buildings`], as some [`objects`] do.

mod animation;
mod buildings;
mod ground;
pub(crate) mod material;
mod objects;
mod painting;
mod parts;
pub(crate) mod size;
mod solids;
mod standing;
mod start;
mod tints;
mod vertices;

use std::sync::Arc;

use bevy::{
    asset::{AssetEventSystems, UntypedAssetId},
    camera::visibility::VisibilitySystems,
    prelude::*,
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
    cells::{Cell, block_of},
    grid::{self, MapGrid},
    layout::points_in,
    loaded::Loaded,
    map::{MapLoaded, TiledMap},
    plan::Plan,
};

/// What has been spawned for a map, and from what.
#[derive(Component)]
struct MapScene {
    /// Its file, or the image of a map that is made in code.
    asset: UntypedAssetId,
    plan: Arc<Plan>,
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
    /// The number, the entity and the first place of each object that has solids.
    solid_objects: Vec<(usize, Entity, Vec3)>,
}

pub(crate) fn plugin(app: &mut App) {
    let update = (clear_removed, start::start_scenes, update_scenes, tints::draw)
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

/// Marks a map whose scene is not whole yet.
#[derive(Component)]
struct Starting {
    is_reload: bool,
}

/// Spawns the tiles that are new or have changed.
fn update_scenes(
    mut spawner: Spawner,
    maps: Query<(Entity, &mut TiledMap, &mut MapScene, Option<&mut MapGrid>, Option<&Starting>)>,
    mut objects: Objects,
    poses: TransformHelper,
    (time, clear_color): (Res<Time>, Option<Res<ClearColor>>),
    has_lights: Option<Res<HasLights>>,
) {
    for (entity, mut map, scene, grid, starting) in maps {
        let scene = scene.into_inner();
        scene.clock += time.delta_secs_f64();
        let (is_unlit, map) = (map.is_unlit(), map.bypass_change_detection());
        // A scene that is applied to the component changes its choices without calling a method.
        map.update_shown();
        let Some(loaded) =
            map.loaded.as_mut().filter(|it| Arc::ptr_eq(&it.terrain.plan, &scene.plan))
        else {
            continue;
        };
        loaded.infer();
        let is_toggled = loaded.terrain.shown != scene.shown_nodes;
        let have_solids_moved = objects.move_solids(&scene.solid_objects, &mut loaded.terrain);
        if let Some(mut grid) =
            grid.filter(|_| is_toggled || have_solids_moved || !loaded.undrawn.is_empty())
        {
            grid.terrain = Arc::new(loaded.terrain.clone());
        }
        scene.mark_changes(loaded);
        let (terrain, shown) = (&loaded.terrain, &loaded.terrain.shown);
        let source = Source {
            map: entity,
            contents: terrain.contents(),
            plan: &terrain.plan,
            terrain,
            usual_ground: loaded.inference.as_ref().and_then(|it| it.usual_ground()),
            is_unlit: is_unlit || has_lights.is_none(),
            backdrop: terrain
                .contents()
                .background
                .or(clear_color.as_ref().map(|it| it.0.into()))
                .unwrap_or(Srgba::BLACK),
            time: (scene.clock * 1000.0) as u64,
        };
        if is_toggled {
            let objects = source.plan.objects.iter().filter(|it| shown[it.object.node]);
            let point = |at: Vec3| Rect { min: at.xz(), max: at.xz() };
            let fading =
                objects.filter_map(|it| Some((point(it.object.pose.translation), it.level?)));
            scene.buildings.set_parts(Owner::Objects, fading.collect());
        }
        scene.ground.update(&source, &mut spawner);
        let have_objects_moved = scene.solids.update(&source, &mut scene.buildings, &mut spawner);
        if (is_toggled || have_objects_moved) && starting.is_none() {
            objects.update(entity, shown, &scene.buildings, &mut spawner.commands);
        }
        scene.buildings.despawn_unused(&mut spawner);
        if std::mem::replace(&mut scene.is_unlit, is_unlit) != is_unlit {
            objects.set_unlit(entity, is_unlit);
        }
        if let Some(&Starting { is_reload }) = starting
            && scene.solids.is_built()
            && scene.ground.is_built()
        {
            let pose = poses.compute_global_transform(entity).unwrap_or_default();
            // A sprite finds out by itself whether the game has lights.
            scene.solid_objects = objects.spawn(
                &Source { is_unlit, ..source },
                (pose, loaded.inference.as_ref()),
                &scene.buildings,
                &mut spawner.commands,
            );
            let grid = MapGrid::new(terrain, pose.affine());
            let event = MapLoaded { entity, view: grid.view(), is_reload };
            spawner.commands.entity(entity).try_remove::<Starting>().try_insert(grid);
            spawner.commands.write_message(event).trigger(event);
        }
        scene.shown_nodes.clone_from(shown);
    }
}

/// Plays the animations of the tiles that are seen.
fn animate(scenes: Query<&mut MapScene>, mut assets: AnimatedAssets) {
    for scene in scenes {
        let MapScene { plan, clock, ground, solids, .. } = scene.into_inner();
        let time = (*clock * 1000.0) as u64;
        ground.animate(&plan.contents, time, &mut assets);
        solids.animate(plan, time, &mut assets);
    }
}

impl MapScene {
    /// Marks what has to be built again for the cells that have changed, and for the layers that have been
    /// shown or hidden.
    fn mark_changes(&mut self, Loaded { terrain, undrawn, .. }: &mut Loaded) {
        let (Self { ground, solids, visible_layers, plan, .. }, cells) = (self, &terrain.cells);
        let mut mark = |number: usize, at: IVec2, cell: Cell| {
            if plan.placement(number, cell).is_ground() {
                ground.mark(
                    plan.contents.layers[number].anchor(at),
                    plan.contents.tiles[cell.tile].area(cell.flips),
                );
            }
        };
        // Any tile may hang on one that has a shape, or may just have stopped hanging there.
        for ((number, at), before) in std::mem::take(undrawn) {
            before.into_iter().chain(cells[number].get(at)).for_each(|cell| mark(number, at, cell));
            // The columns beside one have faces where it does not cover them.
            let has_column =
                before.into_iter().chain(cells[number].get(at)).any(|it| it.height > 0);
            let reach = i32::from(has_column);
            points_in(IRect { min: block_of(at - reach), max: block_of(at + reach) })
                .for_each(|it| solids.mark(number, it));
        }
        let mut has_shapes = false;
        for (number, was_visible) in visible_layers.iter_mut().enumerate() {
            has_shapes |= terrain.has_shaped_tiles(number);
            if std::mem::replace(was_visible, terrain.is_shown(number)) == terrain.is_shown(number)
            {
                continue;
            }
            for block in cells[number].blocks() {
                cells[number].in_block(block).for_each(|(at, cell)| mark(number, at, cell));
                if has_shapes {
                    solids.mark(number, block);
                }
            }
        }
    }
}
