//! Running the steering rigs of each camera, and of the shots that it shows.

use bevy::{ecs::query::QueryData, prelude::*, transform::helper::TransformHelper};

use super::{
    AvoidObstacles, Blend, FirstPerson, Follow, LiveShot, Memory, Orbit, Overlay, PixelArt,
    PixelSnap, Rail, RealTime, RigIntent, Shake, Shot, Take,
    cue::{Clocks, Cue, Places},
    events::Pending,
    fence::Fence,
    geometry::edited,
    memory::Frames,
    take::Leap,
    trace::{Setup, Trace},
};
use crate::{PhigsCamera, PhigsView, camera::OnScreen, screen::Screen};

/// The rigs of a camera or of a shot.
#[derive(QueryData)]
#[query_data(mutable)]
pub(super) struct Rigs {
    first_person: Option<&'static mut FirstPerson>,
    orbit: Option<&'static mut Orbit>,
    rail: Option<&'static mut Rail>,
    follow: Option<&'static mut Follow>,
    blend: Option<&'static mut Blend>,
    avoids: Has<AvoidObstacles>,
    shakes: Has<Shake>,
    snaps: Has<PixelSnap>,
    real_time: Has<RealTime>,
    take: &'static mut Take,
}

#[derive(QueryData)]
#[query_data(mutable)]
pub(super) struct Cameras {
    entity: Entity,
    own: &'static mut PhigsCamera,
    memory: &'static mut Memory,
    live: &'static mut LiveShot,
    camera: &'static Camera,
    view: &'static PhigsView,
    on_screen: &'static OnScreen,
    intent: Option<&'static RigIntent>,
    parent: Option<&'static ChildOf>,
    art: Option<&'static PixelArt>,
    overlay: &'static Overlay,
}

/// What a camera's own rigs and those of its shots have in common in one frame.
struct Set<'a, 'w, 's> {
    camera: Entity,
    /// The live shot, or else the camera.
    live: Entity,
    screen: Option<Screen>,
    intent: RigIntent,
    frames: Frames,
    real_time: bool,
    /// Whether the game has asked the camera to cut.
    cut: bool,
    clocks: &'a Clocks<'w>,
    places: Places<'a, 'w, 's>,
}

pub(super) fn steer(
    clocks: Clocks,
    mut cameras: Query<Cameras>,
    mut shots: Query<&mut Shot>,
    mut rigs: Query<Rigs>,
    mut poses: ParamSet<(TransformHelper, Query<&mut Transform>)>,
    mut news: ResMut<Pending>,
    mut turns: Local<Vec<(Entity, Quat)>>,
) {
    let transforms = poses.p0();
    for mut camera in &mut cameras {
        let Ok(mut own) = rigs.get_mut(camera.entity) else { continue };
        if !(own.any()
            || camera.art.is_some()
            || camera.memory.is_busy()
            || camera.live.has_shots())
        {
            continue;
        }
        let memory = &mut *camera.memory;
        let copies = [
            own.follow.as_ref().and_then(|follow| follow.memory.as_ref()),
            own.blend.as_ref().and_then(|blend| blend.memory.as_ref()),
            camera.live.memory.as_ref(),
        ];
        let frames = memory.recall(&camera.own, copies);
        let starting = own.blend.as_ref().filter(|blend| !blend.has_started());
        let set = Set {
            camera: camera.entity,
            live: camera.live.shot().unwrap_or(camera.entity),
            // A minimised window keeps the picture that it had.
            screen: Screen::of(camera.camera, PixelArt::density(camera.art), camera.overlay.grid)
                .or(camera.view.screen),
            intent: camera.intent.copied().filter(RigIntent::is_finite).unwrap_or_default(),
            frames,
            real_time: own.real_time,
            cut: starting.is_some_and(|blend| !blend.has_time_left()),
            clocks: &clocks,
            places: Places::new(&transforms, camera.parent),
        };
        if starting.is_some() {
            // The blend starts from the picture, with whatever was easing or blending in it.
            memory.ease = None;
            if camera.live.has_shots() {
                camera.live.bypass_change_detection().settle(camera.entity, &mut news);
            }
        }
        let shown = memory.shown.or(camera.on_screen.0);
        let mut steered = *camera.own;
        own.steer(
            camera.entity,
            &mut steered,
            shown,
            &mut memory.trace,
            &set,
            &mut news,
            &mut turns,
        );
        camera.own.set_if_neq(steered);
        memory.frame = frames.next();
        camera.own.bypass_change_detection().stamp.frame = frames.next();

        for entity in camera.live.shots() {
            let (Ok(shot), Ok(mut rigs)) = (shots.get_mut(entity), rigs.get_mut(entity)) else {
                continue;
            };
            let shot = shot.into_inner();
            let mut steered = shot.as_camera(camera.own.aspect());
            let shown = shot.trace.views.map(|[_, shown]| shown);
            rigs.steer(entity, &mut steered, shown, &mut shot.trace, &set, &mut news, &mut turns);
            shot.keep(steered, camera.own.aspect());
        }
    }
    let mut transforms = poses.p1();
    for (mount, turn) in turns.drain(..) {
        if let Ok(mut transform) = transforms.get_mut(mount) {
            transform.rotation = (transform.rotation * turn).normalize();
        }
    }
}

impl RigsItem<'_, '_> {
    fn any(&self) -> bool {
        let steers = self.follow.is_some()
            || self.orbit.is_some()
            || self.first_person.is_some()
            || self.rail.is_some();
        steers || self.blend.is_some() || self.avoids || self.shakes || self.snaps
    }

    /// Steers `camera`, whose last picture was `shown`, and leaves the [`Take`].
    fn steer(
        &mut self,
        entity: Entity,
        camera: &mut PhigsCamera,
        shown: Option<PhigsCamera>,
        trace: &mut Trace,
        set: &Set,
        news: &mut Pending,
        turns: &mut Vec<(Entity, Quat)>,
    ) {
        let shot = Some(if entity == set.camera { set.live } else { entity });
        let shot = shot.filter(|&shot| shot != set.camera);
        let starting = self.blend.as_mut().filter(|blend| !blend.has_started());
        let (starts, mut cut) = (starting.is_some(), set.cut);
        let abandoned = trace.blending && (starts || self.blend.is_none());
        if abandoned {
            news.ended(set.camera, shot, true);
        }
        if let Some(blend) = self.blend.as_mut().filter(|_| starts) {
            blend.start(shown.unwrap_or(*camera), camera);
            cut |= !blend.has_time_left();
            news.started(set.camera, shot, shot);
        }
        trace.blending = starts || trace.blending && !abandoned;

        let (given, is_live) = (*camera, entity == set.live);
        let real_time = set.real_time || self.real_time;
        let mut cue = Cue {
            camera: given,
            screen: set.screen,
            intent: if is_live { set.intent } else { default() },
            is_live,
            dt: set.clocks.step(real_time),
            real_dt: set.clocks.step(true),
            frames: set.frames,
            edited: trace.views.is_some_and(|[left, _]| left != given),
            restart: cut || entity != set.camera && trace.views.is_none(),
            carry: Vec3::ZERO,
            subject: None,
            leapt: false,
            cut,
            fault: None,
        };
        let setup = self.run(&mut cue, &set.places, turns);
        *camera = cue.camera;

        let confined = setup.fence.map(|fence| fence.confine(cue.camera, cue.screen));
        let damping = self.follow.as_ref().map_or(0.0, |follow| follow.time_constant());
        // A player can look round a paused game, so a blend to an `Orbit` must not wait for it.
        let stalled = cue.dt == 0.0 && self.orbit.is_some();
        *self.take = Take {
            camera: confined.unwrap_or(cue.camera),
            screen: cue.screen,
            fence: setup.fence,
            subject: cue.subject,
            carry: cue.carry,
            leap: Leap::None,
            damping: damping.max(self.orbit.as_ref().map_or(0.0, |orbit| orbit.smoothing())),
            dt: cue.dt,
            real_dt: cue.real_dt,
            blends_in_real_time: real_time || stalled,
            blend_changed: starts || abandoned,
            is_fresh: true,
            fault: cue.fault,
        };
        trace.judge(given, &cue, setup, &mut self.take);
        if self.take.leap != Leap::Cut && (starts || abandoned) {
            // A new blend hides whatever came with it. One that is taken away leaves a gap.
            self.take.leap = if starts { Leap::None } else { self.take.leap.max(Leap::Rig) };
        }
    }

    fn run(&mut self, cue: &mut Cue, places: &Places, turns: &mut Vec<(Entity, Quat)>) -> Setup {
        let given = cue.camera;
        let follow_bounds = self.follow.as_ref().and_then(|follow| follow.limits());
        let orbit_bounds = self.orbit.as_ref().and_then(|orbit| orbit.limits());
        let strict = [follow_bounds, orbit_bounds].into_iter().flatten().find(|b| !b.soft);

        if let Some(rig) = &mut self.first_person {
            turns.extend(rig.bypass_change_detection().steer(cue, places));
        }
        if let Some(orbit) = &mut self.orbit {
            let mut next = **orbit;
            next.steer(cue, strict);
            orbit.set_if_neq(next);
        }
        if let Some(rail) = &mut self.rail {
            rail.bypass_change_detection().steer(cue, cue.camera != given);
        }
        let follows = self.follow.as_mut().is_some_and(|follow| follow.steer(cue, places));

        let fence = strict.and_then(|bounds| Fence::new(bounds, cue.camera, cue.screen));
        if !follows && let Some(bounds) = strict.or(orbit_bounds).or(follow_bounds) {
            // The view itself stops at the bounds, or it would have to come back before it showed.
            let shift = bounds.push_back(cue.camera, cue.screen);
            cue.steer_to(edited(cue.camera, |view| view.translated(shift)), "A rig with bounds");
            if let Some(orbit) = self.orbit.as_mut().filter(|_| shift != Vec3::ZERO) {
                orbit.stop_against(shift);
            }
        }
        Setup {
            follows,
            orbits: self.orbit.is_some(),
            on_rail: self.rail.is_some(),
            avoids: self.avoids,
            first_person: self.first_person.as_deref().map(FirstPerson::settings),
            fence,
            range: orbit_bounds.or(follow_bounds).map(|bounds| bounds.area()),
        }
    }
}
