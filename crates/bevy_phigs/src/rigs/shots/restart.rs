//! Telling a restart, which cuts, from a change of shot or of target, which blends.
//!
//! A camera's *subject* is the entity that its live rig follows or rides. A game has restarted if that entity is
//! despawned and a newly spawned one takes its place, either far away or with new shots.

use bevy::{
    ecs::{change_detection::Tick, query::SpawnDetails, system::SystemChangeTick},
    prelude::*,
    transform::helper::TransformHelper,
};

use super::{Shot, live::LiveShot};
use crate::{
    camera::{PhigsCamera, view::PhigsView},
    rigs::{
        common::parent_space::ParentSpace,
        steering::{first_person::FirstPerson, follow::Follow},
    },
};

/// What a camera showed when its rigs last ran.
#[derive(Component, Default)]
pub(crate) struct ShownSubject {
    /// Whether the camera has to cut in this frame.
    pub is_replaced: bool,
    last: Option<Subject>,
    shot: Option<Entity>,
    /// Whether a live shot has been despawned since the subject was last seen.
    has_lost_shot: bool,
}

#[derive(Clone, Copy)]
struct Subject {
    entity: Entity,
    position: Vec3,
    /// When the entity was last known to exist.
    seen: Tick,
}

/// Finds the cameras whose game has restarted in this frame.
pub(crate) fn detect(
    cameras: Query<(
        Entity,
        &mut ShownSubject,
        &LiveShot,
        (&PhigsCamera, &PhigsView),
        Option<&ChildOf>,
    )>,
    rigs: Query<(Option<&Follow>, Option<&FirstPerson>, Option<&Shot>)>,
    (entities, shots): (Query<SpawnDetails>, Query<(), With<Shot>>),
    transforms: TransformHelper,
    ticks: SystemChangeTick,
) {
    for (camera, mut shown, live, (own, on_screen), parent) in cameras {
        let (follow, rider, shot) = rigs.get(live.shot().unwrap_or(camera)).unwrap_or_default();
        let (places, seen) = (ParentSpace::new(&transforms, parent), ticks.this_run());
        let subject = |entity| {
            Some(Subject { entity, position: places.of(entity)?.translation.into(), seen })
        };
        let targets = follow.into_iter().flat_map(Follow::targets).map(|(target, _)| target);
        let now = targets.chain(rider.and_then(FirstPerson::mount)).find_map(subject);

        let view = shot.map_or(own.view(), Shot::view);
        let height = view.window().size().y.max(on_screen.spec.window().size().y);
        let far = follow.map_or(height, |follow| follow.own_teleport_distance().unwrap_or(height));
        let last_shot = std::mem::replace(&mut shown.shot, live.shot());
        let loses_shot = last_shot.is_some_and(|shot| !entities.contains(shot));
        shown.has_lost_shot |= loses_shot;
        let survivor = shown.last.and_then(|last| subject(last.entity));
        shown.is_replaced = shown.last.is_some_and(|last| match (survivor, now) {
            // The subject lives on, and is taken to the start as the shot changes.
            (Some(same), _) => {
                last_shot != live.shot() && same.position.distance(last.position) > far
            }
            (None, Some(new)) => {
                let spawned = entities.get(new.entity).map(|details| details.spawn_tick());
                spawned.is_ok_and(|tick| tick.is_newer_than(last.seen, seen))
                    && (shown.has_lost_shot || new.position.distance(last.position) > far)
            }
            // The game has gone back to its title, and has taken every shot with it.
            (None, None) => {
                let center = view.matrices().map(|matrices| matrices.center());
                loses_shot
                    && shots.is_empty()
                    && center.is_ok_and(|center| center.distance(last.position) > far)
            }
        });
        if let Some(subject) = now.or(survivor) {
            (shown.last, shown.has_lost_shot) = (Some(subject), false);
        }
    }
}
