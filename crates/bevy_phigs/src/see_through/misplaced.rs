//! Warning of the components for openings, roofs and silhouettes when they can have no effect.

use bevy::prelude::*;

use super::{Occluder, Roof, SeeThrough, Storey, groups::Targets, silhouette::Silhouette};
use crate::{
    camera::view::PhigsView,
    misplaced::{add_check, is_scene_root, present, warn_without_meshes},
    rigs::{
        misplaced::check_camera_setting,
        shots::Shot,
        steering::{first_person::FirstPerson, follow::Follow, rail::Rail},
    },
    version::OnAdd,
    warnings::{Warnings, warn_in},
};

/// A game may make its level or its hero a while after its camera, so each search waits this many frames.
const FRAMES_TO_WAIT: u32 = 120;

/// The search for anything that a [`SeeThrough`] could cut. It ends when it finds one or warns.
#[derive(Resource, Default)]
struct OccluderSearch {
    frames_waited: u32,
    is_over: bool,
}

pub(super) fn plugin(app: &mut App) {
    add_check::<(SeeThrough, Occluder, Roof, Silhouette)>(app, check);
    // A title screen has neither a hero nor a level, and that is no mistake.
    let is_searching = |search: Res<OccluderSearch>,
                        cameras: Query<Entity, With<SeeThrough>>,
                        targets: Targets| {
        !search.is_over && cameras.iter().any(|camera| targets.of(camera).next().is_some())
    };
    app.init_resource::<OccluderSearch>()
        .add_observer(|_: OnAdd<(Occluder, Roof)>, mut search: ResMut<OccluderSearch>| {
            search.is_over = true;
        })
        .add_systems(Last, warn_without_occluders.run_if(is_searching))
        .add_systems(Last, warn_without_targets.run_if(any_with_component::<SeeThrough>));
}

/// Warns if the game itself has moved a camera about a level for a while, and no `Follow` has ever given that
/// camera a target. The backdrop of a title screen is still, or is moved by a rig.
fn warn_without_targets(
    cameras: Query<
        (Entity, &SeeThrough),
        (Changed<PhigsView>, Without<Rail>, Without<FirstPerson>),
    >,
    others: Query<(), Or<(With<Follow>, With<Shot>)>>,
    level: Query<(), Or<(With<Occluder>, With<Roof>)>>,
    warnings: Warnings,
    (mut frames_moved, mut has_followed): (Local<u32>, Local<bool>),
) {
    *has_followed |= !others.is_empty();
    let moved = cameras.iter().find(|(_, it)| it.follows && it.storey == Storey::OfTarget);
    if let Some((camera, _)) = moved.filter(|_| !(*has_followed || level.is_empty())) {
        *frames_moved = frames_moved.saturating_add(1);
        if *frames_moved == FRAMES_TO_WAIT {
            let cure = "has no target; add a Follow, or name one in `SeeThrough::new`";
            warnings.warn("SeeThrough", camera, cure);
        }
    }
}

fn check(entity: EntityRef, world: &World) {
    let id = entity.id();
    if entity.contains::<SeeThrough>() {
        check_camera_setting("SeeThrough", entity, world);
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
