//! What a [`Follow`] remembers: the target's heading and velocity, and how far the camera trails.

use std::f32::consts::{PI, TAU};

use bevy::prelude::*;

use super::Follow;
use crate::rigs::damping::{decay, lag_after};

#[derive(Clone, Copy, Debug)]
pub(super) struct Motion {
    target: Vec3,
    /// Where the target was when its heading was last taken.
    mark: Vec3,
    /// The direction of its motion in x and z.
    course: Vec2,
    /// Radians from `course` to the camera's heading.
    heading_lag: f32,
    /// The negative of the target's smoothed velocity times the look-ahead.
    lead: Vec3,
    /// Where the camera would be centred without damping.
    anchor: Vec3,
    lag: Vec3,
    /// The wanted window height, and the lag behind it.
    zoom: Option<(f32, f32)>,
    fresh: bool,
}

impl Motion {
    pub fn new(target: Vec3, forward: Vec3) -> Self {
        Self {
            target,
            mark: target,
            course: forward.xz().normalize_or(Vec2::NEG_Y),
            heading_lag: 0.0,
            lead: Vec3::ZERO,
            anchor: target,
            lag: Vec3::ZERO,
            zoom: None,
            fresh: true,
        }
    }

    /// Takes in the target's new position, and returns the point to show.
    pub fn track(&mut self, follow: &Follow, target: Vec3, dt: f32) -> Vec3 {
        let mut moved = target - self.target;
        self.target = target;
        if moved.length_squared() > follow.teleport_distance.powi(2) {
            (self.mark, self.anchor, self.lag) = (target, self.anchor + moved, Vec3::ZERO);
            (self.fresh, moved) = (true, Vec3::ZERO);
        }
        // Shorter steps are rounding noise, or a body settling, and would spin the camera.
        let step = (target - self.mark).xz();
        if step.length() > 1e-4 + 1e-5 * target.abs().max_element() {
            let course = step.normalize();
            if follow.damping > 0.0 {
                let lag = self.heading_lag + course.angle_to(self.course);
                self.heading_lag = (lag + PI).rem_euclid(TAU) - PI;
            }
            (self.mark, self.course) = (target, course);
        }
        self.heading_lag *= decay(follow.damping, dt);
        self.lead = lag_after(self.lead, moved, follow.look_ahead, dt);
        target - self.lead
    }

    /// The damped window height, when `wanted` is the one that fits.
    pub fn zoom(&mut self, follow: &Follow, wanted: f32, dt: f32) -> f32 {
        let (before, lag) = self.zoom.filter(|_| !self.fresh).unwrap_or((wanted, 0.0));
        let lag = lag_after(lag, wanted - before, follow.damping, dt);
        self.zoom = lag.is_finite().then_some((wanted, lag));
        wanted + lag
    }

    /// Moves the undamped centre to `anchor`.
    pub fn trail(&mut self, follow: &Follow, anchor: Vec3, dt: f32) {
        if !std::mem::take(&mut self.fresh) {
            self.lag = lag_after(self.lag, anchor - self.anchor, follow.damping, dt);
        }
        self.anchor = anchor;
    }

    pub fn heading(&self) -> Vec3 {
        let heading = Vec2::from_angle(self.heading_lag).rotate(self.course);
        vec3(heading.x, 0.0, heading.y)
    }

    pub fn anchor(&self) -> Vec3 {
        self.anchor
    }

    pub fn focus(&self) -> Vec3 {
        self.anchor + self.lag
    }
}
