//! Warning of the components for openings, roofs and silhouettes when they can have no effect.

use bevy::prelude::*;

use super::{Occluder, Roof, SeeThrough, silhouette::Silhouette};
use crate::{
    misplaced::{add_check, is_scene_root, present, warn_without_meshes},
    rigs::{misplaced::check_camera_setting, steering::follow::Follow},
    version::OnAdd,
    warnings::warn_in,
};

/// A game may make its level a while after its camera, so the search for occluders waits this many frames.
const FRAMES_TO_WAIT: u32 = 120;

/// The search for anything that a [`SeeThrough`] could cut. It ends when it finds one or warns.
#[derive(Resource, Default)]
struct OccluderSearch {
    frames_waited: u32,
    is_over: bool,
}

pub(super) fn plugin(app: &mut App) {
    add_check::<(SeeThrough, Occluder, Roof, Silhouette)>(app, check);
    let is_searching = |search: Res<OccluderSearch>, cameras: Query<(), With<SeeThrough>>| {
        !(search.is_over || cameras.is_empty())
    };
    app.init_resource::<OccluderSearch>()
        .add_observer(|_: OnAdd<(Occluder, Roof)>, mut search: ResMut<OccluderSearch>| {
            search.is_over = true;
        })
        .add_systems(Last, warn_without_occluders.run_if(is_searching));
}

fn check(entity: EntityRef, world: &World) {
    let id = entity.id();
    if let Some(see_through) = entity.get::<SeeThrough>() {
        check_camera_setting("SeeThrough", entity, world);
        let has_no_follow =
            || world.try_query::<&Follow>().is_none_or(|mut all| all.iter(world).next().is_none());
        if entity.contains::<Camera>() && see_through.follows && has_no_follow() {
            let cure = "has no target; add a Follow, or name one in `SeeThrough::new`";
            warn_in(world, "SeeThrough", id, cure);
        }
    }
    warn_without_meshes(present!(entity, Occluder, Roof, Silhouette), entity, world);
    let is_target = || {
        let mut cameras = world.try_query::<(&SeeThrough, Option<&Follow>)>()?;
        let is_of =
            |(own, follow): (&SeeThrough, Option<&Follow>)| own.targets(follow).any(|it| it == id);
        cameras.iter(world).any(is_of).then_some(())
    };
    for name in present!(entity, Occluder, Roof).filter(|_| is_target().is_some()) {
        let cure = "does nothing on a target of SeeThrough; put it on what hides the target";
        warn_in(world, name, id, cure);
    }
}

fn warn_without_occluders(
    world: &mut World,
    cameras: &mut QueryState<Entity, With<SeeThrough>>,
    childless: &mut QueryState<EntityRef, (With<Transform>, Without<Children>, Without<Mesh3d>)>,
) {
    let mut search = world.resource_mut::<OccluderSearch>();
    search.frames_waited += 1;
    if !search.frames_waited.is_multiple_of(FRAMES_TO_WAIT) {
        return;
    }
    // A scene or a map that is still loading may bring occluders.
    if childless.iter(world).any(|entity| is_scene_root(entity, world)) {
        return;
    }
    world.resource_mut::<OccluderSearch>().is_over = true;
    if let Some(camera) = cameras.iter(world).next() {
        let cure = "has nothing to cut; put an Occluder on the level's root or on its walls, or a \
                    Roof on its roofs";
        warn_in(world, "SeeThrough", camera, cure);
    }
}
