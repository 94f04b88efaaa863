//! Running the steering rigs of each camera, and of the shots that it shows.

use bevy::{ecs::query::QueryData, prelude::*, transform::helper::TransformHelper};

use crate::{
    camera::{
        LastValidCamera, PhigsCamera, overlay::Overlay, pixel_grid::PixelArt, screen::Screen,
        view::PhigsView,
    },
    rigs::{
        common::{
            bounds::StrictBounds,
            clocks::{Clocks, RealTime},
            events::PendingBlendEvents,
            intent::RigIntent,
            output::{Discontinuity, RigOutput},
            parent_space::ParentSpace,
            view_edits::edited,
        },
        effects::{blend::Blend, obstacles::AvoidObstacles, shake::Shake, snap::PixelSnap},
        shots::{Shot, live::LiveShot, restart::ShownSubject},
        steering::{
            context::SteeringContext,
            first_person::FirstPerson,
            follow::Follow,
            frame_counts::FrameCounts,
            history::RigHistory,
            orbit::Orbit,
            previous::{PreviousSteering, RigSetup},
            rail::Rail,
        },
    },
};

/// The rigs of a camera or of a shot.
#[derive(QueryData)]
#[query_data(mutable)]
pub(crate) struct Rigs {
    first_person: Option<&'static mut FirstPerson>,
    orbit: Option<&'static mut Orbit>,
    rail: Option<&'static mut Rail>,
    follow: Option<&'static mut Follow>,
    blend: Option<&'static mut Blend>,
    avoids: Has<AvoidObstacles>,
    shakes: Has<Shake>,
    snaps: Has<PixelSnap>,
    real_time: Has<RealTime>,
    output: &'static mut RigOutput,
}

#[derive(QueryData)]
#[query_data(mutable)]
pub(crate) struct Cameras {
    entity: Entity,
    own: &'static mut PhigsCamera,
    history: &'static mut RigHistory,
    live: &'static mut LiveShot,
    camera: &'static Camera,
    view: &'static PhigsView,
    on_screen: &'static LastValidCamera,
    intent: Option<&'static RigIntent>,
    parent: Option<&'static ChildOf>,
    art: Option<&'static PixelArt>,
    overlay: &'static Overlay,
    subject: &'static ShownSubject,
}

/// What a camera's own rigs and those of its shots have in common in one frame.
struct SharedFrameInputs<'a, 'w, 's> {
    camera: Entity,
    /// The live shot, or else the camera.
    live: Entity,
    screen: Option<Screen>,
    intent: RigIntent,
    frames: FrameCounts,
    real_time: bool,
    /// Whether the game has inserted `Blend::cut()` on the camera in this frame, or has restarted.
    cut: bool,
    /// How much of the last frame's picture came from parallel views, if it was a blend.
    last_parallel_share: Option<f32>,
    clocks: &'a Clocks<'w>,
    places: ParentSpace<'a, 'w, 's>,
}

/// Runs the steering rigs of each camera and of the shots that it shows, and then turns any first-
/// person mounts.
pub(crate) fn steer(
    clocks: Clocks,
    mut cameras: Query<Cameras>,
    mut shots: Query<&mut Shot>,
    mut rigs: Query<Rigs>,
    mut poses: ParamSet<(TransformHelper, Query<&mut Transform>)>,
    mut events: ResMut<PendingBlendEvents>,
    mut turns: Local<Vec<(Entity, Quat)>>,
) {
    let transforms = poses.p0();
    for mut camera in &mut cameras {
        let Ok(mut own) = rigs.get_mut(camera.entity) else { continue };
        if !(own.any()
            || camera.art.is_some()
            || camera.history.is_busy()
            || camera.live.has_shots())
        {
            continue;
        }
        let history = &mut *camera.history;
        let copies = [
            own.follow.as_ref().and_then(|follow| follow.memory.as_ref()),
            own.blend.as_ref().and_then(|blend| blend.memory.as_ref()),
            camera.live.memory.as_ref(),
        ];
        let frames = history.restore(&camera.own, copies);
        let starting = own.blend.as_ref().filter(|blend| !blend.has_started());
        // A game that inserts a `Blend` as it restarts wants that blend.
        let restarts = camera.subject.is_replaced && starting.is_none();
        let shared = SharedFrameInputs {
            camera: camera.entity,
            live: camera.live.shot().unwrap_or(camera.entity),
            // A minimised window keeps the picture that it had.
            screen: Screen::of(camera.camera, PixelArt::density(camera.art), camera.overlay.grid)
                .or(camera.view.screen),
            intent: camera.intent.copied().filter(RigIntent::is_finite).unwrap_or_default(),
            frames,
            real_time: own.real_time,
            cut: restarts || starting.is_some_and(|blend| !blend.has_time_left()),
            last_parallel_share: camera.overlay.parallel_share,
            clocks: &clocks,
            places: ParentSpace::new(&transforms, camera.parent),
        };
        let mut shown = None;
        if starting.is_some() || restarts {
            shown = history.shown.or(camera.on_screen.0);
            // The new blend starts from the picture on screen, which already includes any catch-up
            // or blend between shots.
            history.ease = None;
            if camera.live.has_shots() {
                camera.live.bypass_change_detection().settle(camera.entity, &mut events);
            }
        }
        let mut steered = *camera.own;
        own.steer(
            camera.entity,
            &mut steered,
            shown.as_ref(),
            &mut history.trace,
            &shared,
            &mut events,
            &mut turns,
        );
        camera.own.set_if_neq(steered);
        history.frame = frames.next();
        camera.own.bypass_change_detection().stamp.frame = frames.next();

        for entity in camera.live.shots() {
            let (Ok(shot), Ok(mut rigs)) = (shots.get_mut(entity), rigs.get_mut(entity)) else {
                continue;
            };
            let shot = shot.into_inner();
            let mut steered = shot.as_camera(camera.own.aspect());
            let shown = shot.trace.views.map(|[_, shown]| shown);
            rigs.steer(
                entity,
                &mut steered,
                shown.as_ref(),
                &mut shot.trace,
                &shared,
                &mut events,
                &mut turns,
            );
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

    /// Runs the rigs on `camera`, and stores their [`RigOutput`]. `shown` is the picture that a new
    /// `Blend` starts from.
    fn steer(
        &mut self,
        entity: Entity,
        camera: &mut PhigsCamera,
        shown: Option<&PhigsCamera>,
        previous: &mut PreviousSteering,
        shared: &SharedFrameInputs,
        events: &mut PendingBlendEvents,
        turns: &mut Vec<(Entity, Quat)>,
    ) {
        let shot = Some(if entity == shared.camera { shared.live } else { entity });
        let shot = shot.filter(|&shot| shot != shared.camera);
        let starting = self.blend.as_mut().filter(|blend| !blend.has_started());
        let (starts, mut cut) = (starting.is_some(), shared.cut);
        let abandoned = previous.blending && (starts || self.blend.is_none());
        if abandoned {
            events.ended(shared.camera, shot, true);
        }
        if let Some(blend) = self.blend.as_mut().filter(|_| starts) {
            blend.start(*shown.unwrap_or(camera), camera);
            cut |= !blend.has_time_left();
            events.started(shared.camera, shot, shot);
        }
        previous.blending = starts || previous.blending && !abandoned;

        let is_live = entity == shared.live;
        let real_time = shared.real_time || self.real_time;
        // Looking round takes no time, so a clock that stands still would not stop it.
        let is_waiting = self.first_person.is_some() && !real_time && shared.clocks.is_paused();
        let mut context = SteeringContext {
            camera: *camera,
            screen: shared.screen,
            intent: if is_live && !is_waiting { shared.intent } else { default() },
            is_live,
            dt: shared.clocks.step(real_time),
            real_dt: shared.clocks.step(true),
            frames: shared.frames,
            edited: previous.views.as_ref().is_some_and(|[left, _]| left != camera),
            restart: cut || entity != shared.camera && previous.views.is_none(),
            carry: Vec3::ZERO,
            subject: None,
            may_have_jumped: false,
            cut,
            fault: None,
        };
        let setup = self.run(camera, &mut context, &shared.places, turns);

        let damping = self.follow.as_ref().map_or(0.0, |follow| follow.time_constant());
        // A player can look round a paused game, so a blend to an `Orbit` must not wait for it.
        let stalled = context.dt == 0.0 && self.orbit.is_some();
        *self.output = RigOutput {
            camera: setup
                .fence
                .map_or(context.camera, |bounds| bounds.confine(context.camera, context.screen)),
            screen: context.screen,
            strict_bounds: setup.fence,
            subject: context.subject,
            carry: context.carry,
            discontinuity: Discontinuity::None,
            damping: damping.max(self.orbit.as_ref().map_or(0.0, |orbit| orbit.smoothing())),
            dt: context.dt,
            real_dt: context.real_dt,
            blends_in_real_time: real_time || stalled,
            blend_changed: starts || abandoned,
            parallel_share: None,
            last_parallel_share: shared.last_parallel_share,
            is_fresh: true,
            fault: context.fault,
        };
        previous.update(camera, &context, &setup, &mut self.output);
        *camera = context.camera;
        if self.output.discontinuity != Discontinuity::Cut && (starts || abandoned) {
            // A new blend hides any jump in the frame in which it starts. Removing a blend part-way
            // makes a jump.
            self.output.discontinuity = if starts {
                Discontinuity::None
            } else {
                self.output.discontinuity.max(Discontinuity::Rig)
            };
        }
    }

    /// Runs each steering rig in turn. `given` is the camera as the game left it.
    fn run(
        &mut self,
        given: &PhigsCamera,
        context: &mut SteeringContext,
        places: &ParentSpace,
        turns: &mut Vec<(Entity, Quat)>,
    ) -> RigSetup {
        let follow_bounds = self.follow.as_ref().and_then(|follow| follow.own_bounds());
        let orbit_bounds = self.orbit.as_ref().and_then(|orbit| orbit.own_bounds());
        let strict = [follow_bounds, orbit_bounds].into_iter().flatten().find(|b| !b.soft);

        if let Some(rig) = &mut self.first_person {
            turns.extend(rig.bypass_change_detection().steer(context, places));
        }
        if let Some(orbit) = &mut self.orbit {
            let mut next = **orbit;
            next.steer(context, strict);
            orbit.set_if_neq(next);
        }
        if let Some(rail) = &mut self.rail {
            rail.bypass_change_detection().steer(context, context.camera != *given);
        }
        let follows = self.follow.as_mut().is_some_and(|follow| follow.steer(context, places));

        let strict_bounds =
            strict.and_then(|bounds| StrictBounds::new(bounds, context.camera, context.screen));
        if !follows && let Some(bounds) = strict.or(orbit_bounds).or(follow_bounds) {
            // The view itself is moved, and not only the picture. Otherwise a player who had panned
            // past the bounds would have to pan back before anything moved.
            let shift = bounds.push_back(context.camera, context.screen);
            context.steer_to(
                edited(context.camera, |view| view.translated(shift)),
                "A rig with bounds",
            );
            if let Some(orbit) = self.orbit.as_mut().filter(|_| shift != Vec3::ZERO) {
                orbit.stop_against(shift);
            }
        }
        RigSetup {
            follows,
            orbits: self.orbit.is_some(),
            on_rail: self.rail.is_some(),
            avoids: self.avoids,
            first_person: self.first_person.as_deref().map(FirstPerson::settings),
            fence: strict_bounds,
            range: orbit_bounds.or(follow_bounds).map(|bounds| bounds.area()),
        }
    }
}
