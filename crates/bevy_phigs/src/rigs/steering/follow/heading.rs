//! The direction that a chase camera looks in.

use bevy::prelude::*;

use crate::rigs::common::{damping::decay, view_edits::wrapped};

/// To set a new course, a target must move this share of the eye's distance, but at most
/// [`FURTHEST`], within about [`TIME_WINDOW`]. A smaller move counts as noise.
const SHARE: f32 = 0.05;
const FURTHEST: f32 = 0.15;
/// The time constant with which a target's past steps are forgotten, in seconds.
const TIME_WINDOW: f32 = 1.0;
/// A target that is already moving sets a course with any step, unless that makes a tighter curve
/// than one whose radius is this many times the distance above.
const TIGHTEST: f32 = 6.0;
/// If the course changes by more than this many radians in a frame, the turn counts as a jump.
const SNAP: f32 = 0.2;

/// The direction in which a target is going, and how far the camera trails that direction.
#[derive(Clone, Copy, Debug, Reflect)]
#[type_path = "bevy_phigs::rigs::follow::heading"]
pub(super) struct Heading {
    /// The target's direction in x and z.
    course: Vec2,
    /// Radians from `course` to the camera's heading.
    lag: f32,
    /// The sum of the target's recent steps, which fades with time. `travel` has all of them, and
    /// `drift` has those since the course was last set.
    travel: Vec2,
    drift: Vec2,
}

impl Heading {
    pub fn new(forward: Option<Vec2>) -> Self {
        let course = forward.unwrap_or(Vec2::NEG_Y);
        Self { course, lag: 0.0, travel: Vec2::ZERO, drift: Vec2::ZERO }
    }

    /// The new course, if the target's `step` to `place` sets one. The eye is `distance` behind the
    /// target.
    pub fn course_after(
        &mut self,
        step: Vec2,
        place: Vec3,
        distance: f32,
        dt: f32,
    ) -> Option<Vec2> {
        let fade = decay(TIME_WINDOW, dt);
        (self.travel, self.drift) = (self.travel * fade + step, self.drift * fade + step);
        let rounding = 1e-4 + 1e-5 * place.abs().max_element();
        let enough = (distance.abs() * SHARE).min(FURTHEST).max(rounding);
        let bends = self.travel.length() > enough
            && step.length() > enough / TIME_WINDOW * dt
            && self.drift.length() > rounding
            && self.drift.angle_to(self.course).abs() * TIGHTEST * enough < self.drift.length();
        (bends || self.drift.length() > enough).then(|| std::mem::take(&mut self.drift).normalize())
    }

    /// Turns towards `course` with damping. Returns whether the camera's heading has jumped.
    pub fn turn(&mut self, course: Option<Vec2>, damping: f32, dt: f32) -> bool {
        let angle = course.map_or(0.0, |course| course.angle_to(self.course));
        self.course = course.unwrap_or(self.course);
        self.lag = wrapped(self.lag + angle) * decay(damping, dt);
        damping <= 0.0 && angle.abs() > SNAP
    }

    /// The same course, with no lag.
    pub fn settled(self) -> Self {
        Self::new(Some(self.course))
    }

    pub fn direction(&self) -> Vec3 {
        let heading = Vec2::from_angle(self.lag).rotate(self.course);
        vec3(heading.x, 0.0, heading.y)
    }
}
