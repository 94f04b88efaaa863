//! From the takes of a camera and its shots to the picture that it shows.

use bevy::{ecs::query::QueryData, prelude::*};

use super::{
    AvoidObstacles, Blend, FirstPerson, Follow, LiveShot, Memory, Orbit, Overlay, PixelArt,
    PixelSnap, Rail, Shake, Shot, Take, ease::Ease, events::Pending, fence::Fence, snap::snap,
    take::Leap,
};
use crate::{PhigsCamera, camera::OnScreen};

/// Whether any camera has something to finish after its rigs and shots have gone.
#[derive(Resource, Default, PartialEq)]
pub(super) struct Busy(pub bool);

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

pub(super) fn needed(busy: Res<Busy>, rigs: Query<(), AnyRig>) -> bool {
    busy.0 || !rigs.is_empty()
}

#[derive(QueryData)]
#[query_data(mutable)]
pub(super) struct Cameras {
    entity: Entity,
    own: &'static PhigsCamera,
    camera: &'static Camera,
    on_screen: &'static OnScreen,
    memory: &'static mut Memory,
    live: &'static mut LiveShot,
    overlay: &'static mut Overlay,
    art: Option<&'static PixelArt>,
}

/// The rigs that work on top, on a camera or on a shot.
#[derive(QueryData)]
#[query_data(mutable)]
pub(super) struct Rigs {
    take: &'static mut Take,
    blend: Option<&'static mut Blend>,
    shake: Option<&'static mut Shake>,
    follow: Option<&'static mut Follow>,
    shot: Option<&'static mut Shot>,
    snaps: Has<PixelSnap>,
}

pub(super) fn compose(
    mut cameras: Query<Cameras>,
    mut rigs: Query<Rigs>,
    mut news: ResMut<Pending>,
    mut busy: ResMut<Busy>,
) {
    let mut any = false;
    for mut camera in &mut cameras {
        if rigs.get(camera.entity).is_ok_and(|own| own.take.is_fresh) {
            any = true;
            camera.compose(&mut rigs, &mut news);
        } else if camera.memory.shown.is_some() {
            camera.overlay.set_if_neq(Overlay::default());
            camera.memory.shown = None;
            camera.memory.trace.rest();
        }
    }
    busy.set_if_neq(Busy(any));
}

impl CamerasItem<'_, '_> {
    fn compose(&mut self, rigs: &mut Query<Rigs>, news: &mut Pending) {
        let (camera, live_shot) = (self.entity, self.live.shot());
        let memory = &mut *self.memory;
        // The length of the longest blend that is under way.
        let mut blend = 0f32;
        let (mut snaps, mut target) = (false, None);
        for entity in self.live.shots() {
            let Ok(mut rigs) = rigs.get_mut(entity) else { continue };
            let Some(shot) = &mut rigs.shot else { continue };
            if let Some(own) = &mut rigs.blend {
                blend = blend.max(own.step(&mut rigs.take));
                if !own.has_time_left() && std::mem::take(&mut shot.trace.blending) {
                    news.ended(camera, Some(entity), false);
                }
                // Another `Blend` on the shot starts from here.
                if let Some([_, shown]) = &mut shot.trace.views {
                    *shown = rigs.take.camera;
                }
            }
            if let Some(shake) = rigs.shake.as_mut().filter(|shake| shake.is_shaking()) {
                let dt = rigs.take.dt;
                shake.step(&mut rigs.take, dt);
            }
            if Some(entity) == live_shot {
                snaps = rigs.snaps;
                target = rigs.follow.and_then(|follow| follow.single_target());
            }
        }

        let take_of = |entity| rigs.get(entity).ok().map(|rigs| *rigs.take);
        let Some(own) = take_of(camera) else { return };
        let mut take = own;
        let was_mixing = memory.ease.is_some() || memory.was_blending;
        let fence = take_of(live_shot.unwrap_or(camera)).and_then(|live| live.fence);
        if self.live.has_shots() {
            let live = self.live.bypass_change_detection();
            blend = blend.max(live.mix(camera, &mut take, take_of, news));
        }
        let Ok(mut rigs) = rigs.get_mut(camera) else { return };
        rigs.take.is_fresh = false;
        // A fence also holds the blends that lead to a view, so another one can move the picture
        // even where it leaves the view alone.
        if !Fence::resembles(std::mem::replace(&mut memory.fence, fence), fence) && was_mixing {
            take.leap = take.leap.max(Leap::Rig);
        }
        if own.blend_changed {
            // The camera's `Blend` covers its shots too.
            take.leap = own.leap;
        }
        if let Some(own) = &mut rigs.blend {
            blend = blend.max(own.step(&mut take));
            if !own.has_time_left() && std::mem::take(&mut memory.trace.blending) {
                news.ended(camera, live_shot, false);
            }
        }

        memory.was_blending = blend > 0.0;

        // An invalid view is passed on, to be reported.
        let (mut snap_shift, mut lock, mut grid) =
            (Vec3::ZERO, None, self.overlay.grid.filter(|_| self.art.is_some()));
        if take.camera.view().matrices().is_ok() {
            let shown = memory.shown.or(self.on_screen.0);
            memory.ease = Ease::step(memory.ease, &mut take, shown, blend);
            memory.shown = Some(take.camera);
            if let Some(shake) = rigs.shake.as_mut().filter(|shake| shake.is_shaking()) {
                shake.step(&mut take, own.dt);
            }
            let scale_factor = self.camera.target_scaling_factor().unwrap_or(1.0);
            let own_follow = rigs.follow.as_ref().filter(|_| live_shot.is_none());
            let target = target.or_else(|| own_follow?.single_target());
            let locked = self
                .art
                .zip(target)
                .and_then(|(art, at)| art.lock_on(&mut take, at, self.overlay.lock));
            (lock, snap_shift) = (locked.map(|it| it.0), locked.map_or(Vec3::ZERO, |it| it.1));
            grid = self.art.and_then(|art| art.lay_grid(&mut take, scale_factor));
            if (snaps || rigs.snaps) && grid.is_none() {
                snap_shift = snap(&mut take, scale_factor);
            }
        } else {
            memory.shown = memory.shown.or(self.on_screen.0);
        }
        let laid_over = Some(take.camera).filter(|camera| camera != self.own);
        self.overlay.set_if_neq(Overlay { camera: laid_over, snap: snap_shift, grid, lock });
        rigs.take.fault = take.fault.or(own.fault);

        let matters = take.damping > 0.0 || blend > 0.0 || memory.ease.is_some();
        if let Some(follow) = rigs.follow.as_mut().filter(|f| matters || f.memory.is_some()) {
            follow.memory = matters.then_some(*memory);
        }
        if let Some(blend) = &mut rigs.blend {
            blend.memory = Some(*memory);
        }
        if matters || self.live.memory.is_some() {
            self.live.bypass_change_detection().memory = matters.then_some(*memory);
        }
    }
}
