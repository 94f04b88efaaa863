//! One frame of a [`Follow`], and what it remembers for the next.

use bevy::prelude::*;
use phigs_view::ViewKind;

use super::{
    Eye, Follow, ZoomToFit,
    framing::{self, Centred},
    heading::Heading,
    scroll::{ScrollInputs, ScrollSettings, ScrollState},
    soft_bounds::SoftBounds,
    targets::TargetGroup,
};
use crate::{
    camera::{PhigsCamera, aspect::AspectPolicy, screen::Screen},
    rigs::{
        common::{
            bounds::{Bounds, StrictBounds},
            damping::lag_after,
            parent_space::ParentSpace,
            view_edits::{aimed, edited, exact_scale, fitted, rezoomed},
        },
        steering::context::SteeringContext,
    },
};

/// What a [`Follow`] remembers from one frame to the next.
#[derive(Clone, Copy, Debug, Reflect)]
#[type_path = "bevy_phigs::rigs::follow::motion"]
#[type_name = "Motion"]
pub(super) struct FollowState {
    heading: Heading,
    /// The target's smoothed velocity times the look-ahead, negated.
    lead: Vec3,
    /// The point that the camera would frame without bounds or damping.
    anchor: Vec3,
    /// The point that the camera would frame without damping, and the camera's offset from that
    /// point.
    goal: Vec3,
    lag: Vec3,
    /// The window height that fits the targets, and the difference of the damped height from it.
    zoom: Option<(f32, f32)>,
    settings: Settings,
    /// The number of the frame in which this state was made.
    frame: u64,
    #[reflect(default)]
    pub scroll: ScrollState,
}

/// The settings that can make the picture jump when they change.
#[derive(Clone, Copy, Debug, PartialEq, Reflect)]
#[type_path = "bevy_phigs::rigs::follow::motion"]
struct Settings {
    eye: Eye,
    aim: Vec3,
    damping: Vec2,
    dead_zone: Vec2,
    look_ahead: f32,
    zoom_to_fit: Option<ZoomToFit>,
    bounds: Option<Bounds>,
    framing: Vec2,
    facing: bool,
    soft_margin: f32,
    #[reflect(default)]
    lane: Option<[Vec3; 2]>,
}

impl Follow {
    /// Runs the rig for a frame. Returns whether it found a target.
    pub(crate) fn steer(&mut self, context: &mut SteeringContext, places: &ParentSpace) -> bool {
        let kept = self.state.filter(|_| !context.restart);
        let mut last = kept.filter(|last| context.frames.is_current(last.frame));
        if last.is_none() {
            self.sightings.clear();
        }
        let Some(mut group) = self.sample_targets(places) else { return false };
        if self.teleport_distance_from_view {
            self.teleport_distance = self.default_teleport_distance(context);
        }
        if group.moved.length_squared() > self.teleport_distance.powi(2) {
            context.carry = std::mem::take(&mut group.moved);
            (context.cut, last, self.state) = (true, None, None);
        }
        let settings = self.settings();
        let changed = group.changed || last.is_none_or(|last| last.settings != settings);
        let mut motion = last.unwrap_or(FollowState {
            heading: kept.map_or(Heading::new(group.forward), |kept| kept.heading.settled()),
            lead: Vec3::ZERO,
            anchor: group.center,
            goal: group.center,
            lag: Vec3::ZERO,
            zoom: None,
            settings,
            frame: 0,
            scroll: default(),
        });
        (motion.settings, motion.frame) = (settings, context.frames.next());
        context.may_have_jumped |= changed;

        let camera = self.placed_at_origin(&mut motion, &group, context);
        let mut focus = self.trail(&mut motion, last.is_some(), &group, camera, context);
        motion.scroll = self.scroll(last.map(|last| last.scroll), &focus, camera, context);
        focus.shown += motion.scroll.shift;
        if let Some(last) = last {
            // A blend must be carried along by the target's motion, but not by a jump. On a damped
            // axis the camera's own step is smooth. On an undamped one it includes the jump, so the
            // target's step is used.
            let changed = changed || context.edited;
            let step = focus.damped - (last.goal + last.lag);
            let [level, height] = settings.damping.cmpgt(Vec2::ZERO).into();
            let smooth = BVec3::new(level, height, level) | BVec3::splat(!changed);
            let carry = Vec3::select(smooth, step, group.moved);
            let is_limited = !(last.scroll.is_idle() && motion.scroll.is_idle());
            context.carry = match (changed, is_limited) {
                (false, _) => carry + focus.shown - focus.damped - last.scroll.shift,
                (true, false) => carry,
                // Limits may have held the view still, or moved it at a stroke.
                (true, true) => Vec3::ZERO,
            };
        }
        // A NaN from a bad setting must not stay in the state after the game has corrected the
        // setting.
        let is_finite = (focus.shown + motion.lead + motion.heading.direction()).is_finite();
        self.state = is_finite.then_some(motion);
        if is_finite {
            context.subject = Some(focus.shown);
            context.steer_to(edited(camera, |view| view.translated(focus.shown)), "Follow");
        } else {
            context.carry = Vec3::ZERO;
        }
        true
    }

    /// Applies the limits on scrolling to `focus`. `last` is their state, if the rig ran in the last frame.
    fn scroll(
        &self,
        last: Option<ScrollState>,
        focus: &Focus,
        camera: PhigsCamera,
        context: &SteeringContext,
    ) -> ScrollState {
        let settings =
            ScrollSettings { x: self.scroll_x, y: self.scroll_y, is_locked: self.locked };
        let mut inputs = ScrollInputs {
            goal: focus.goal,
            damped: focus.damped,
            push: focus.shown - focus.damped,
            aside: Vec3::ZERO,
            damping: self.damping,
            dt: context.dt,
        };
        if settings == ScrollSettings::default() && last.is_none_or(|last| last.is_idle()) {
            return ScrollState::free(&inputs);
        }
        let view = fitted(camera, context.screen);
        let (Some(axes), Ok(matrices)) = (Centred::of(view), view.matrices()) else {
            return ScrollState::free(&inputs);
        };
        inputs.aside = matrices.center();
        // The rig may have been on a hidden shot. A lock outlasts a cut too, unless the target has teleported.
        let hidden = self.state.filter(|_| self.locked || !context.cut);
        let last =
            last.or_else(|| hidden?.scroll.resumed(focus.goal, view.window().size().length()));
        ScrollState::next(last, settings, &axes, &inputs)
    }

    fn default_teleport_distance(&self, context: &SteeringContext) -> f32 {
        let eye_distance = match self.eye {
            Eye::Slide => 0.0,
            Eye::Behind { distance, height } => distance.hypot(height),
            Eye::Offset { offset } => offset.length(),
        };
        fitted(context.camera, context.screen).window().size().y.max(3.0 * eye_distance)
    }

    fn settings(&self) -> Settings {
        let Self { eye, aim, dead_zone, look_ahead, zoom_to_fit, bounds, .. } = *self;
        let Self { framing, facing, soft_margin, lane, .. } = *self;
        let damping = vec2(self.damping, self.height_damping.unwrap_or(self.damping));
        Settings {
            eye,
            aim,
            damping,
            dead_zone,
            look_ahead,
            zoom_to_fit,
            bounds,
            framing,
            facing,
            soft_margin,
            lane,
        }
    }

    /// The camera with its eye and its zoom set, as it would be for a target at the origin.
    fn placed_at_origin(
        &self,
        motion: &mut FollowState,
        group: &TargetGroup,
        context: &mut SteeringContext,
    ) -> PhigsCamera {
        let mut camera = context.camera;
        let eye = match self.eye {
            Eye::Slide => None,
            Eye::Offset { offset } => Some(offset),
            Eye::Behind { distance, height } => {
                let heading = &mut motion.heading;
                let moving =
                    heading.course_after(group.moved.xz(), group.center, distance, context.dt);
                let course = if self.facing { group.forward } else { moving };
                let course = course.filter(|_| !self.locked);
                let damping = if context.cut { 0.0 } else { self.damping };
                context.may_have_jumped |= heading.turn(course, damping, context.dt);
                Some(Vec3::Y * height - heading.direction() * distance)
            }
        };
        if let (Some(eye), ViewKind::Perspective) = (eye, camera.view().kind()) {
            camera.edit(|view| aimed(view, eye, Vec3::ZERO));
        }

        let last_zoom = motion.zoom.take();
        if let Some(fit) = self.zoom_to_fit {
            let shown = fitted(camera, context.screen.map(Screen::smooth));
            let offsets = self.offsets(group.center);
            let scale = framing::scale_to_fit(shown, self.framing, offsets, fit.margin);
            let by_pixels = matches!(camera.aspect(), AspectPolicy::PixelsPerUnit(_));
            let height = if by_pixels { shown } else { camera.view() }.window().size().y;
            let wanted = (height * scale).max(fit.least_height);
            let wanted = exact_scale(camera, context.screen).map_or(wanted, |exact| {
                framing::whole_height(wanted, exact * height, last_zoom.map(|(last, _)| last))
            });
            let wanted = last_zoom.filter(|_| self.locked).map_or(wanted, |(held, _)| held);
            let (before, lag) = last_zoom.unwrap_or((wanted, 0.0));
            let lag = lag_after(lag, wanted - before, self.damping, context.dt);
            motion.zoom = lag.is_finite().then_some((wanted, lag));
            camera = rezoomed(camera, Vec3::ZERO, (wanted + lag) / height);
        }
        let aside = match self.framing {
            Vec2::ZERO => Vec3::ZERO,
            framing => framing::aside(fitted(camera, context.screen), framing),
        };
        edited(camera, |view| view.centered_on(aside))
    }

    /// Finds the point that `camera` frames, after look-ahead, the dead zone, bounds and damping.
    /// There is no damping unless the rig `was_running` in the last frame.
    fn trail(
        &self,
        motion: &mut FollowState,
        was_running: bool,
        group: &TargetGroup,
        camera: PhigsCamera,
        context: &SteeringContext,
    ) -> Focus {
        let level =
            if self.height_damping.is_some() { group.moved.with_y(0.0) } else { group.moved };
        motion.lead = lag_after(motion.lead, level, self.look_ahead, context.dt);
        let ahead = self.in_lane(group.center - motion.lead);
        motion.anchor = self.in_lane(motion.anchor);
        motion.anchor = match self.dead_zone {
            Vec2::ZERO => ahead,
            zone => framing::dragged(fitted(camera, context.screen), motion.anchor, ahead, zone),
        };

        // Bounds come before damping, so that the camera slows down as it meets them. How much
        // ground it sees depends on its height, so that is damped first.
        let damping = if was_running { motion.settings.damping } else { Vec2::ZERO };
        let rise = lag_after(motion.lag.y, motion.anchor.y - motion.goal.y, damping.y, context.dt);
        let free = motion.anchor + Vec3::Y * rise;
        let soft = self.bounds.filter(|bounds| bounds.soft).and_then(|bounds| {
            let (shown, offsets) = (context.preview(camera)?, self.offsets(group.center));
            let (margin, framing) = (self.soft_margin, self.framing);
            Some(SoftBounds::new(bounds, &shown, group.center, free.y, offsets, margin, framing))
        });
        let bounded = match (&soft, self.bounds) {
            (Some(soft), _) => soft.place(free),
            (None, Some(bounds)) => {
                let placed = edited(camera, |view| view.translated(free));
                let strict_bounds = StrictBounds::new(bounds, placed, context.screen);
                free + strict_bounds
                    .map_or(Vec3::ZERO, |strict_bounds| strict_bounds.shift(placed, context.screen))
            }
            (None, None) => free,
        };
        let goal = bounded.with_y(motion.anchor.y);
        let lag = lag_after(motion.lag, goal - motion.goal, damping.x, context.dt).with_y(rise);
        let damped = goal + lag;
        let shown = soft.map_or(damped, |soft| soft.keep_in_sight(damped));
        (motion.goal, motion.lag) = (goal, lag + (shown - damped));
        Focus { goal: bounded, damped, shown }
    }

    /// The nearest point to `point` that is straight above or below the lane, if there is one.
    fn in_lane(&self, point: Vec3) -> Vec3 {
        let Some([origin, direction]) = self.lane else { return point };
        let across = direction.cross(Vec3::Y).normalize_or_zero();
        point - across * across.dot(point - origin)
    }
}

/// The point that the camera frames, at three stages.
struct Focus {
    /// With only its height damped.
    goal: Vec3,
    damped: Vec3,
    /// After soft bounds have kept the targets in sight.
    shown: Vec3,
}
