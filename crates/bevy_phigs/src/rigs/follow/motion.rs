//! One frame of a [`Follow`], and what it remembers for the next.

use bevy::prelude::*;
use phigs_view::ViewKind;

use super::{Eye, Follow, ZoomToFit, framing, heading::Heading, soft::Soft, targets::Group};
use crate::{
    AspectPolicy, PhigsCamera,
    rigs::{
        cue::{Cue, Places},
        damping::lag_after,
        fence::{Bounds, Fence},
        geometry::{aimed, edited, exact_scale, fitted, rezoomed},
    },
    screen::Screen,
};

#[derive(Clone, Copy, Debug, Reflect)]
pub(super) struct Motion {
    heading: Heading,
    /// The negative of the target's smoothed velocity times the look-ahead.
    lead: Vec3,
    /// The point that the camera would frame without bounds or damping.
    anchor: Vec3,
    /// The point that it would frame without damping, and how far it trails that.
    goal: Vec3,
    lag: Vec3,
    /// The wanted window height, and the lag behind it.
    zoom: Option<(f32, f32)>,
    settings: Settings,
    /// The frame that this is from.
    frame: u64,
}

/// The settings that can move the picture at a stroke when they change.
#[derive(Clone, Copy, Debug, PartialEq, Reflect)]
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
}

impl Follow {
    /// Returns whether it has a target.
    pub(in crate::rigs) fn steer(&mut self, cue: &mut Cue, places: &Places) -> bool {
        let kept = self.state.filter(|_| !cue.restart);
        let mut last = kept.filter(|last| cue.frames.is_current(last.frame));
        if last.is_none() {
            self.sightings.clear();
        }
        let Some(mut group) = self.sight(places) else { return false };
        if group.moved.length_squared() > self.teleport_distance.powi(2) {
            cue.carry = std::mem::take(&mut group.moved);
            (cue.cut, last) = (true, None);
        }
        let settings = self.settings();
        let changed = group.changed || last.is_none_or(|last| last.settings != settings);
        let mut motion = last.unwrap_or(Motion {
            heading: kept.map_or(Heading::new(group.forward), |kept| kept.heading.settled()),
            lead: Vec3::ZERO,
            anchor: group.center,
            goal: group.center,
            lag: Vec3::ZERO,
            zoom: None,
            settings,
            frame: 0,
        });
        (motion.settings, motion.frame) = (settings, cue.frames.next());
        cue.leapt |= changed;

        let camera = self.lens(&mut motion, &group, cue);
        let focus = self.trail(&mut motion, last.is_some(), &group, camera, cue);
        if let Some(last) = last {
            // Damping spreads a change over many frames. Without it, the step has the change in it.
            let changed = changed || cue.edited;
            let step = focus.damped - (last.goal + last.lag);
            let [level, height] = settings.damping.cmpgt(Vec2::ZERO).into();
            let smooth = BVec3::new(level, height, level) | BVec3::splat(!changed);
            let carry = Vec3::select(smooth, step, group.moved);
            cue.carry = if changed { carry } else { carry + focus.shown - focus.damped };
        }
        // A bad setting must not stay in the state once it is mended.
        let is_sound = (focus.shown + motion.lead + motion.heading.direction()).is_finite();
        self.state = is_sound.then_some(motion);
        if is_sound {
            cue.subject = Some(focus.shown);
            cue.steer_to(edited(camera, |view| view.translated(focus.shown)), "Follow");
        } else {
            cue.carry = Vec3::ZERO;
        }
        true
    }

    fn settings(&self) -> Settings {
        let Self { eye, aim, dead_zone, look_ahead, zoom_to_fit, bounds, .. } = *self;
        let Self { framing, facing, soft_margin, .. } = *self;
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
        }
    }

    /// The camera with its eye and its zoom set, framing the origin.
    fn lens(&self, motion: &mut Motion, group: &Group, cue: &mut Cue) -> PhigsCamera {
        let mut camera = cue.camera;
        let eye = match self.eye {
            Eye::Slide => None,
            Eye::Offset { offset } => Some(offset),
            Eye::Behind { distance, height } => {
                let heading = &mut motion.heading;
                let moving = heading.course_after(group.moved.xz(), group.center, distance, cue.dt);
                let course = if self.facing { group.forward } else { moving };
                let damping = if cue.cut { 0.0 } else { self.damping };
                cue.leapt |= heading.turn(course, damping, cue.dt);
                Some(Vec3::Y * height - heading.direction() * distance)
            }
        };
        if let (Some(eye), ViewKind::Perspective) = (eye, camera.view().kind()) {
            camera.edit(|view| aimed(view, eye, Vec3::ZERO));
        }

        let last_zoom = motion.zoom.take();
        if let Some(fit) = self.zoom_to_fit {
            let shown = fitted(camera, cue.screen.map(Screen::smooth));
            let offsets = self.offsets(group.center);
            let scale = framing::scale_to_fit(shown, self.framing, offsets, fit.margin);
            let by_pixels = matches!(camera.aspect(), AspectPolicy::PixelsPerUnit(_));
            let height = if by_pixels { shown } else { camera.view() }.window().size().y;
            let wanted = (height * scale).max(fit.least_height);
            let wanted = exact_scale(camera, cue.screen).map_or(wanted, |exact| {
                framing::whole_height(wanted, exact * height, last_zoom.map(|(last, _)| last))
            });
            let (before, lag) = last_zoom.unwrap_or((wanted, 0.0));
            let lag = lag_after(lag, wanted - before, self.damping, cue.dt);
            motion.zoom = lag.is_finite().then_some((wanted, lag));
            camera = rezoomed(camera, Vec3::ZERO, (wanted + lag) / height);
        }
        let aside = match self.framing {
            Vec2::ZERO => Vec3::ZERO,
            framing => framing::aside(fitted(camera, cue.screen), framing),
        };
        edited(camera, |view| view.centered_on(aside))
    }

    /// Moves the point that `camera` frames. It lags only if it `was_running`.
    fn trail(
        &self,
        motion: &mut Motion,
        was_running: bool,
        group: &Group,
        camera: PhigsCamera,
        cue: &Cue,
    ) -> Focus {
        let level =
            if self.height_damping.is_some() { group.moved.with_y(0.0) } else { group.moved };
        motion.lead = lag_after(motion.lead, level, self.look_ahead, cue.dt);
        let ahead = group.center - motion.lead;
        motion.anchor = match self.dead_zone {
            Vec2::ZERO => ahead,
            zone => framing::dragged(fitted(camera, cue.screen), motion.anchor, ahead, zone),
        };

        // Bounds come before damping, so that the camera slows down as it meets them. How much
        // ground it sees depends on its height, so that is damped first.
        let damping = if was_running { motion.settings.damping } else { Vec2::ZERO };
        let rise = lag_after(motion.lag.y, motion.anchor.y - motion.goal.y, damping.y, cue.dt);
        let free = motion.anchor + Vec3::Y * rise;
        let soft = self.bounds.filter(|bounds| bounds.soft).and_then(|bounds| {
            let (shown, offsets) = (cue.preview(camera)?, self.offsets(group.center));
            Some(Soft::new(bounds, &shown, group.center, free.y, offsets, self.soft_margin))
        });
        let bounded = match (&soft, self.bounds) {
            (Some(soft), _) => soft.place(free),
            (None, Some(bounds)) => {
                let placed = edited(camera, |view| view.translated(free));
                let fence = Fence::new(bounds, placed, cue.screen);
                free + fence.map_or(Vec3::ZERO, |fence| fence.shift(placed, cue.screen))
            }
            (None, None) => free,
        };
        let goal = bounded.with_y(motion.anchor.y);
        let lag = lag_after(motion.lag, goal - motion.goal, damping.x, cue.dt).with_y(rise);
        let damped = goal + lag;
        let shown = soft.map_or(damped, |soft| soft.keep_in_sight(damped));
        (motion.goal, motion.lag) = (goal, lag + (shown - damped));
        Focus { damped, shown }
    }
}

/// The point that the camera frames, before and after soft bounds have kept the targets in sight.
struct Focus {
    damped: Vec3,
    shown: Vec3,
}
