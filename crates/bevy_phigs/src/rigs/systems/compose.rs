//! Mixing the outputs of a camera and its shots into the picture that the camera shows.

use bevy::{ecs::query::QueryData, prelude::*};

use crate::{
    camera::{
        LastValidCamera, PhigsCamera,
        overlay::Overlay,
        pixel_grid::{
            PixelArt,
            target_lock::{PixelLock, PreviousPixelLock},
        },
    },
    rigs::{
        common::{
            bounds::StrictBounds,
            catch_up::CatchUp,
            events::PendingBlendEvents,
            output::{Discontinuity, RigOutput},
        },
        effects::{
            blend::Blend,
            obstacles::AvoidObstacles,
            shake::Shake,
            snap::{PixelSnap, lock_on, snap, snap_to_art},
        },
        shots::{Shot, live::LiveShot},
        steering::{
            first_person::FirstPerson, follow::Follow, history::RigHistory, orbit::Orbit,
            rail::Rail,
        },
    },
};

/// Whether the rigs ran for any camera in the last frame. They then run once more, to clear the
/// overlay of a camera that has lost its last rig.
#[derive(Resource, Default, PartialEq)]
pub(crate) struct HadActiveRigs(pub bool);

type AnyRig = Or<(
    With<Follow>,
    With<Orbit>,
    With<FirstPerson>,
    With<Rail>,
    With<Blend>,
    With<AvoidObstacles>,
    With<Shake>,
    With<PixelArt>,
    With<PixelSnap>,
    With<Shot>,
)>;

/// Whether any rig or shot exists, or did in the last frame.
pub(crate) fn needed(busy: Res<HadActiveRigs>, rigs: Query<(), AnyRig>) -> bool {
    busy.0 || !rigs.is_empty()
}

#[derive(QueryData)]
#[query_data(mutable)]
pub(crate) struct Cameras {
    entity: Entity,
    own: &'static PhigsCamera,
    camera: &'static Camera,
    on_screen: &'static LastValidCamera,
    history: &'static mut RigHistory,
    live: &'static mut LiveShot,
    overlay: &'static mut Overlay,
    art: Option<&'static PixelArt>,
    lock: Option<&'static mut PreviousPixelLock>,
}

/// The effects of a camera or of a shot, with the output that they are laid over.
#[derive(QueryData)]
#[query_data(mutable)]
pub(crate) struct Rigs {
    output: &'static mut RigOutput,
    blend: Option<&'static mut Blend>,
    shake: Option<&'static mut Shake>,
    follow: Option<&'static mut Follow>,
    shot: Option<&'static mut Shot>,
    snaps: Has<PixelSnap>,
    is_first_person: Has<FirstPerson>,
}

/// Mixes each camera's shots and blends, eases any jump, lays the effects on top, and writes the
/// `Overlay`.
pub(crate) fn compose(
    mut cameras: Query<Cameras>,
    mut rigs: Query<Rigs>,
    mut events: ResMut<PendingBlendEvents>,
    mut busy: ResMut<HadActiveRigs>,
) {
    let mut any = false;
    for mut camera in &mut cameras {
        let own = rigs.get(camera.entity).ok().map(|own| own.output);
        if let Some(own) = own.filter(|own| own.is_fresh) {
            any = true;
            camera.compose(*own, &mut rigs, &mut events);
        } else if camera.history.shown.is_some() {
            camera.overlay.set_if_neq(Overlay::default());
            camera.set_lock(None);
            camera.history.shown = None;
            camera.history.trace.rest();
        }
    }
    busy.set_if_neq(HadActiveRigs(any));
}

impl CamerasItem<'_, '_> {
    fn set_lock(&mut self, lock: Option<PixelLock>) {
        if let Some(previous) = &mut self.lock {
            previous.0 = lock;
        }
    }

    /// `output` starts as that of the camera's own rigs.
    fn compose(
        &mut self,
        mut output: RigOutput,
        rigs: &mut Query<Rigs>,
        events: &mut PendingBlendEvents,
    ) {
        let (camera, live_shot) = (self.entity, self.live.shot());
        let history = &mut *self.history;
        // The length of the longest blend that is under way.
        let mut blend = 0f32;
        let (mut snaps, mut target) = (false, None);
        for entity in self.live.shots() {
            let Ok(mut rigs) = rigs.get_mut(entity) else { continue };
            let Some(shot) = &mut rigs.shot else { continue };
            if let Some(own) = &mut rigs.blend {
                blend = blend.max(own.step(&mut rigs.output));
                if !own.has_time_left() && std::mem::take(&mut shot.trace.blending) {
                    events.ended(camera, Some(entity), false);
                }
                // A new `Blend` on the shot has to start from this mixed picture.
                if let Some([_, shown]) = &mut shot.trace.views {
                    *shown = rigs.output.camera;
                }
            }
            if let Some(shake) = rigs.shake.as_mut().filter(|shake| shake.is_shaking()) {
                let dt = rigs.output.dt;
                shake.step(&mut rigs.output, dt);
            }
            if Some(entity) == live_shot {
                snaps = rigs.snaps;
                target = rigs.follow.and_then(|follow| follow.single_target());
            }
        }

        let output_of = |entity| rigs.get(entity).ok().map(|rigs| *rigs.output);
        let RigOutput { blend_changed, discontinuity, dt, fault, .. } = output;
        let was_mixing = history.ease.is_some() || history.was_blending;
        let strict_bounds =
            live_shot.map_or(output.strict_bounds, |shot| output_of(shot)?.strict_bounds);
        if self.live.has_shots() {
            let live = self.live.bypass_change_detection();
            blend = blend.max(live.mix(camera, &mut output, output_of, events));
        }
        let is_first_person = !self.live.is_blending()
            && rigs.get(live_shot.unwrap_or(camera)).is_ok_and(|rigs| rigs.is_first_person);
        let Ok(mut rigs) = rigs.get_mut(camera) else { return };
        rigs.output.is_fresh = false;
        // Strict bounds also limit a blend that is under way, so a change of bounds can make the
        // picture jump even if it leaves the final view alone.
        if !StrictBounds::resembles(
            std::mem::replace(&mut history.fence, strict_bounds),
            strict_bounds,
        ) && was_mixing
        {
            output.discontinuity = output.discontinuity.max(Discontinuity::Rig);
        }
        if blend_changed {
            // The camera's `Blend` covers its shots too.
            output.discontinuity = discontinuity;
        }
        if let Some(own) = &mut rigs.blend {
            blend = blend.max(own.step(&mut output));
            if !own.has_time_left() && std::mem::take(&mut history.trace.blending) {
                events.ended(camera, live_shot, false);
            }
        }

        history.was_blending = blend > 0.0;

        // An invalid view skips the effects, and `resolve` then reports it.
        let (mut snap_shift, mut lock, mut grid) =
            (Vec3::ZERO, None, self.overlay.grid.filter(|_| self.art.is_some()));
        if output.camera.view().matrices().is_ok() {
            if history.ease.is_some() || output.discontinuity != Discontinuity::None {
                let shown = history.shown.or(self.on_screen.0);
                history.ease = CatchUp::step(history.ease, &mut output, shown, blend);
            }
            history.shown = Some(output.camera);
            if let Some(shake) = rigs.shake.as_mut().filter(|shake| shake.is_shaking()) {
                shake.step(&mut output, dt);
            }
            let scale_factor = self.camera.target_scaling_factor().unwrap_or(1.0);
            let own_follow = rigs.follow.as_ref().filter(|_| live_shot.is_none());
            let target = target.or_else(|| self.art.and(own_follow)?.single_target());
            let last_lock = self.lock.as_ref().and_then(|previous| previous.0);
            let locked =
                self.art.zip(target).and_then(|(art, at)| lock_on(&mut output, art, at, last_lock));
            (lock, snap_shift) = (locked.and_then(|it| it.0), locked.map_or(Vec3::ZERO, |it| it.1));
            grid = self.art.and_then(|art| snap_to_art(&mut output, art, scale_factor));
            if (snaps || rigs.snaps) && grid.is_none() {
                snap_shift = snap(&mut output, scale_factor);
            }
        } else {
            history.shown = history.shown.or(self.on_screen.0);
        }
        let laid_over = (output.camera != *self.own).then_some(output.camera);
        self.overlay.set_if_neq(Overlay {
            camera: laid_over,
            snap: snap_shift,
            grid,
            is_first_person,
            parallel_share: output.parallel_share,
        });
        rigs.output.fault = output.fault.or(fault);

        let matters = output.damping > 0.0 || blend > 0.0 || history.ease.is_some();
        if let Some(follow) = rigs.follow.as_mut().filter(|f| matters || f.memory.is_some()) {
            follow.memory = matters.then_some(*history);
        }
        if let Some(blend) = &mut rigs.blend {
            blend.memory = Some(*history);
        }
        if matters || self.live.memory.is_some() {
            self.live.bypass_change_detection().memory = matters.then_some(*history);
        }
        self.set_lock(lock);
    }
}
