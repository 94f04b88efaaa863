//! Choosing the shot that each camera shows.

use bevy::{camera::RenderTarget, prelude::*, transform::helper::TransformHelper};

use super::{Shot, live::LiveShot, zone::Zone};
use crate::{
    camera::LastValidCamera,
    rigs::{
        common::{clocks::Clocks, events::PendingBlendEvents, intent::RigIntent},
        steering::previous::PreviousSteering,
    },
};

/// A camera, and the priority, rank and entity of the best shot that has been found for it so far.
type Candidate = (Entity, (i32, u64), Entity);

/// Whether there are shots, or a camera is still blending back from one that is gone.
pub(crate) fn needed(
    shots: Query<(), With<Shot>>,
    cameras: Query<&LiveShot>,
    mut had_shots: Local<bool>,
) -> bool {
    let is_needed = !shots.is_empty() || *had_shots && cameras.iter().any(LiveShot::has_shots);
    *had_shots = is_needed;
    is_needed
}

/// Updates each zone, and makes the eligible shot with the highest priority live on each camera.
pub(crate) fn select_shots(
    clocks: Clocks,
    mut cameras: Query<(Entity, &mut LiveShot, &Camera, &RenderTarget, &LastValidCamera)>,
    mut shots: Query<(Entity, &mut Shot, Option<&mut Zone>, Option<&Transform>, Has<ChildOf>)>,
    transforms: TransformHelper,
    mut events: ResMut<PendingBlendEvents>,
    mut best: Local<Vec<Candidate>>,
    mut newly_eligible: Local<Vec<Entity>>,
) {
    let main = cameras.iter().min_by_key(|&(entity, _, camera, target, _)| {
        let offscreen = !matches!(target, RenderTarget::Window(_));
        (!camera.is_active, offscreen, camera.order, entity.index())
    });
    let Some(main) = main.map(|(entity, ..)| entity) else { return };
    let pose_of = |entity| transforms.compute_global_transform(entity).ok();
    // Most zones watch the same hero, so the last position that was computed is kept.
    let mut last_asked = (Entity::PLACEHOLDER, None);
    let mut place_of = |target| {
        if last_asked.0 != target {
            last_asked = (target, pose_of(target).map(|pose| pose.translation()));
        }
        last_asked.1
    };

    best.clear();
    let mut consider = |entity, shot: &Shot| {
        let candidate = (shot.camera.unwrap_or(main), (shot.priority, shot.rank), entity);
        match best.iter_mut().find(|best| best.0 == candidate.0) {
            Some(best) if candidate.1 > best.1 => *best = candidate,
            Some(_) => {}
            None => best.push(candidate),
        }
    };
    let mut last_rank = 0;
    for (entity, mut shot, zone, transform, has_parent) in &mut shots {
        let mut is_eligible = shot.raised;
        if let Some(mut zone) = zone {
            let is_placed = has_parent || transform.is_some_and(|at| *at != Transform::IDENTITY);
            let pose = if is_placed { pose_of(entity).map(|pose| pose.affine()) } else { None };
            let occupied = zone.holds_any(pose, &mut place_of);
            if occupied != zone.is_occupied() {
                zone.set_occupied(occupied);
            }
            is_eligible &= occupied;
        }
        last_rank = last_rank.max(shot.rank);
        match (is_eligible, shot.rank) {
            (true, 0) => newly_eligible.push(entity),
            (true, _) => consider(entity, &shot),
            (false, 0) => {}
            (false, _) => shot.rank = 0,
        }
    }
    newly_eligible.sort_unstable_by_key(|entity| entity.index());
    for (entity, rank) in newly_eligible.drain(..).zip(last_rank + 1..) {
        if let Ok((_, mut shot, ..)) = shots.get_mut(entity) {
            shot.rank = rank;
            consider(entity, &shot);
        }
    }

    for (camera, mut live, _, _, on_screen) in &mut cameras {
        let wanted = best.iter().find(|best| best.0 == camera).map(|best| best.2);
        if wanted.is_none() && !live.has_shots() {
            continue;
        }
        let is_ours =
            |shot| shots.get(shot).is_ok_and(|(_, shot, ..)| shot.camera.unwrap_or(main) == camera);
        live.bypass_change_detection().freeze_all_but(is_ours);
        let settings_of =
            |shot| shots.get(shot).ok().map(|(_, shot, ..)| (shot.blend_seconds, shot.ease));
        if live.shot() == wanted {
            if let Some(settings) = wanted.and_then(settings_of) {
                live.bypass_change_detection().way_back = Some(settings);
            }
            continue;
        }
        let settings = wanted.and_then(settings_of).or(live.way_back);
        if let Some(entity) = wanted.filter(|&wanted| live.shots().all(|shown| shown != wanted))
            && let Ok((_, mut shot, ..)) = shots.get_mut(entity)
        {
            shot.trace = PreviousSteering::of_new_shot();
        }
        // A camera that has shown nothing yet has nothing to blend from.
        let is_new = clocks.is_first_frame() || on_screen.0.is_none();
        live.switch(camera, wanted, settings.filter(|_| !is_new), &mut events);
        live.way_back = settings;
    }
}

/// Gives a `RigIntent` to each camera with a live shot. The shot's rigs and bindings use it, and a
/// camera with no rigs of its own has none.
pub(crate) fn give_intents(
    mut commands: Commands,
    cameras: Query<(Entity, &LiveShot), Without<RigIntent>>,
) {
    for (camera, live) in &cameras {
        if live.shot().is_some() {
            commands.entity(camera).try_insert(RigIntent::default());
        }
    }
}
