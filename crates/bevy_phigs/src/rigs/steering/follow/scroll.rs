//! Limits on a [`Follow`](super::Follow) along each axis of the picture, and the lock that stops it.
//!
//! This stage comes after the rest of the rig. Along a limited axis it works out and damps a place of its own,
//! and along a free one it passes on the rig's.

use bevy::prelude::*;

use super::framing::Centred;
use crate::rigs::common::damping::{decay, lag_after};

/// The time constant with which a change of the limits is eased, in seconds, even without damping.
const EASING: f32 = 0.15;
/// An infinite coordinate of a limit counts as this one.
const FURTHEST: Vec3 = Vec3::splat(1e9);

/// How a [`Follow`](crate::Follow) may scroll along one axis of the picture. The default is freely.
///
/// Its points are in the world, so it means the same under every projection and at every zoom. It comes before
/// the target, who can walk out of the picture unless the game holds him to
/// [`PhigsView::nearest_on_screen`](crate::PhigsView::nearest_on_screen).
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::prelude::*;
/// fn belt_scroller(hero: Entity) -> Follow {
///     Follow::new(hero)
///         .with_lane(Vec3::ZERO, Dir3::X)
///         .with_scroll_x(ScrollLimit::between(Vec3::ZERO, Vec3::X * 60.0).forward_only())
///         .with_scroll_y(ScrollLimit::fixed(Vec3::ZERO))
/// }
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Reflect)]
#[reflect(Default, Debug, Clone, PartialEq)]
#[type_path = "bevy_phigs"]
pub struct ScrollLimit {
    ends: Option<[Vec3; 2]>,
    fixed: Option<Vec3>,
    /// The only direction that is allowed: 1 for right or up, −1 for left or down, and 0 for both.
    direction: i8,
}

impl ScrollLimit {
    /// Stops when an edge of the picture reaches one of these points. If both fit in the picture, it is centred
    /// between them. Give a point an infinite coordinate to leave that end open.
    #[must_use]
    pub const fn between(a: Vec3, b: Vec3) -> Self {
        Self { ends: Some([a, b]), fixed: None, direction: 0 }
    }

    /// Does not scroll: along this axis, the picture frames `point` in place of the target.
    #[must_use]
    pub const fn fixed(point: Vec3) -> Self {
        Self { ends: None, fixed: Some(point), direction: 0 }
    }

    /// Never scrolls back: it goes only right, or only up. It starts afresh after a cut, a teleport or a new target.
    #[must_use]
    pub const fn forward_only(self) -> Self {
        Self { direction: 1, ..self }
    }

    /// As [`forward_only`](Self::forward_only), but it goes only left, or only down.
    #[must_use]
    pub const fn backward_only(self) -> Self {
        Self { direction: -1, ..self }
    }
}

/// All of a rig's settings for scrolling.
#[derive(Clone, Copy, Debug, Default, PartialEq, Reflect)]
#[type_path = "bevy_phigs"]
pub(super) struct ScrollSettings {
    pub x: ScrollLimit,
    pub y: ScrollLimit,
    pub is_locked: bool,
}

/// What this stage remembers from one frame to the next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Reflect)]
#[type_path = "bevy_phigs"]
pub(super) struct ScrollState {
    settings: ScrollSettings,
    /// The point that the limits would frame without damping, and the damped point's offset from it.
    goal: Vec3,
    lag: Vec3,
    /// What is left of the jumps that changes of the settings have made, and how fast that is changing.
    offset: Vec3,
    velocity: Vec3,
    /// The point that was framed, and how far this stage had moved it.
    framed: Vec3,
    pub shift: Vec3,
    /// Whether the rig has been given another target, so that the view may scroll back to it.
    pub has_new_target: bool,
}

/// What the rest of the rig has worked out in this frame.
pub(super) struct ScrollInputs {
    /// The point to frame, before damping and after it.
    pub goal: Vec3,
    pub damped: Vec3,
    /// How far soft bounds have moved the damped point, to keep the targets in sight.
    pub push: Vec3,
    /// The offset from the framed point to the window's centre.
    pub aside: Vec3,
    pub damping: f32,
    pub dt: f32,
}

impl ScrollState {
    /// The state for a rig that has no limits, and has just framed `inputs`.
    pub fn free(inputs: &ScrollInputs) -> Self {
        let framed = inputs.damped + inputs.push;
        Self { goal: inputs.goal, lag: framed - inputs.goal, framed, ..default() }
    }

    /// Whether the stage had nothing to do in the last frame.
    pub fn is_idle(&self) -> bool {
        self.settings == ScrollSettings::default() && self.offset == Vec3::ZERO
    }

    /// The state for a shot that is shown again. It keeps its lock and how far it has scrolled, unless the
    /// target has gone further than `reach` from there.
    pub fn resumed(self, target: Vec3, reach: f32) -> Option<Self> {
        let is_kept = !self.has_new_target && self.goal.distance(target) < reach;
        is_kept.then_some(Self {
            settings: self.settings,
            goal: self.goal,
            framed: self.goal,
            ..default()
        })
    }

    /// Runs the stage for a frame, in a picture with these `axes`.
    pub fn next(
        last: Option<Self>,
        settings: ScrollSettings,
        axes: &Centred,
        inputs: &ScrollInputs,
    ) -> Self {
        let last = last.map(|last| {
            if !settings.is_locked || last.settings.is_locked {
                return last;
            }
            // A new lock takes over from the picture as it is, and lets damping bring that to rest.
            let (goal, framed) = (last.goal + last.offset, last.framed);
            Self { settings, goal, lag: framed - goal, framed, ..default() }
        });
        let kept = last.filter(|last| settings.is_locked || !last.has_new_target);
        let mut next = Self::limited(kept, settings, axes, inputs);
        let Some(last) = last else { return next };
        let mut offset = last.offset;
        if last.settings != settings || last.has_new_target {
            offset += Self::limited(Some(last), last.settings, axes, inputs).shift - next.shift;
        }
        // This is a critically damped spring, which starts gently and never overshoots.
        let (rate, left) = (last.velocity + offset / EASING, decay(EASING, inputs.dt));
        let offset = (offset + rate * inputs.dt) * left;
        if offset.length() > 1e-5 * axes.half.y {
            next.offset = offset;
            next.velocity = (last.velocity - rate * (inputs.dt / EASING)) * left;
            (next.framed, next.shift) = (next.framed + offset, next.shift + offset);
        }
        next
    }

    /// The state that `settings` give, without the easing of changes.
    fn limited(
        last: Option<Self>,
        settings: ScrollSettings,
        axes: &Centred,
        inputs: &ScrollInputs,
    ) -> Self {
        let scrolls = [settings.x, settings.y];
        let (to_world, from_world) = (axes.world_from_centred, axes.world_from_centred.inverse());
        let never_back = |point: Vec3| {
            let Some(last) = last else { return point };
            let directions = vec3(settings.x.direction.into(), settings.y.direction.into(), 0.0);
            let step = from_world * (point - last.goal - last.lag);
            point - to_world * ((step * directions).min(Vec3::ZERO) * directions)
        };
        let goal = match last.filter(|_| settings.is_locked) {
            Some(last) => last.goal,
            None => {
                let [x, y] = [0, 1].map(|axis| scrolls[axis].shift(axis, axes, inputs));
                inputs.goal + to_world * vec3(x, y, 0.0)
            }
        };
        let goal = never_back(goal);
        let lag = last.map_or(Vec3::ZERO, |last| {
            lag_after(last.lag, goal - last.goal, inputs.damping, inputs.dt)
        });
        let lag = never_back(goal + lag) - goal;
        let [x, y] = scrolls.map(|scroll| scroll != ScrollLimit::default());
        // In perspective, where a point is drawn depends on the depth too.
        let is_limited = BVec3::new(x, y, x || y) | BVec3::splat(settings.is_locked);
        let to_own = from_world * (goal + lag - inputs.damped - inputs.push);
        let shift = to_world * Vec3::select(is_limited, to_own, Vec3::ZERO);
        let framed = inputs.damped + inputs.push + shift;
        Self { settings, goal, lag, framed, shift, ..default() }
    }
}

impl ScrollLimit {
    /// How far the framed point must move along one axis of the picture, which is 0 for x and 1 for y.
    fn shift(self, axis: usize, axes: &Centred, inputs: &ScrollInputs) -> f32 {
        let from_world = axes.world_from_centred.inverse();
        let centred = |point: Vec3| {
            from_world * (point.clamp(-FURTHEST, FURTHEST) - inputs.goal - inputs.aside)
        };
        // In perspective, the picture's width depends on how far away a point is.
        let scale = |point: Vec3| 1.0 - point.z * axes.taper;
        if let Some(point) = self.fixed.map(centred) {
            return point[axis] + (from_world * inputs.aside)[axis] * scale(point);
        }
        let Some([a, b]) = self.ends.map(|ends| ends.map(centred)) else { return 0.0 };
        let [low, high] = if a[axis] <= b[axis] { [a, b] } else { [b, a] };
        let least = low[axis] + axes.half[axis] * scale(low);
        let most = high[axis] - axes.half[axis] * scale(high);
        if least <= most { 0f32.clamp(least, most) } else { least.midpoint(most) }
    }
}
