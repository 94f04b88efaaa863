//! The rig that moves a camera along a curve.

use bevy::prelude::*;
use phigs_view::{ViewKind, ViewSpec};

use super::context::SteeringContext;
use crate::{
    camera::PhigsCamera,
    rigs::common::view_edits::{aimed, edited},
    settings::settings,
};

/// Each segment of the curve is measured as this many chords.
const CHORDS: usize = 256;

/// Moves the camera along a curve at constant speed.
///
/// In perspective the eye rides the curve and looks ahead. A parallel view keeps its angles, and
/// its centre rides the curve.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::prelude::*;
/// let points = [vec3(9.0, 3.0, 0.0), vec3(0.0, 5.0, 9.0), vec3(-9.0, 3.0, 0.0)];
/// // Through the points. `CubicBSpline` gives a smoother curve that passes near them.
/// let curve = CubicCardinalSpline::new_catmull_rom(points).to_curve_cyclic()?;
/// let rail = Rail::new(curve, 2.0).with_looping(true).looking_at(Vec3::ZERO);
/// # Ok::<(), BevyError>(())
/// ```
#[derive(Component, Clone, Debug, Reflect)]
#[reflect(Component, Default, Debug, Clone)]
#[require(PhigsCamera)]
#[must_use]
#[type_path = "bevy_phigs::rigs::rail"]
pub struct Rail {
    curve: CubicCurve<Vec3>,
    /// The length of the curve up to the end of each chord, starting with 0.
    lengths: Vec<f64>,
    speed: f32,
    distance: f64,
    looping: bool,
    subject: Option<Vec3>,
    state: Option<RailState>,
}

/// Where the rail last put the camera, and in which frame.
#[derive(Clone, Copy, Debug, PartialEq, Reflect)]
#[type_path = "bevy_phigs::rigs::rail"]
#[type_name = "Placed"]
struct RailState {
    distance: f64,
    subject: Option<Vec3>,
    frame: u64,
}

impl Default for Rail {
    /// A rail with no curve, which leaves the camera alone.
    fn default() -> Self {
        let point = CubicSegment { coeff: [Vec3::ZERO; 4] };
        let curve = CubicCurve::from_segments([point]).expect("there is a segment");
        Self { lengths: Vec::new(), ..Self::new(curve, 0.0) }
    }
}

impl Rail {
    /// Starts at the curve's beginning, goes `speed` units a second, and stops at its end.
    pub fn new(curve: CubicCurve<Vec3>, speed: f32) -> Self {
        // Velocities do not depend on where the curve is, so they stay exact far from the origin.
        let chords = (0..curve.segments().len() * CHORDS).scan(0.0, |length, i| {
            let velocity = curve.velocity((i as f32 + 0.5) / CHORDS as f32);
            *length += f64::from(velocity.length()) / CHORDS as f64;
            Some(*length)
        });
        let lengths = std::iter::once(0.0).chain(chords).collect();
        Self { curve, lengths, speed, distance: 0.0, looping: false, subject: None, state: None }
    }

    /// In perspective, looks at this point instead of ahead.
    pub fn looking_at(self, point: Vec3) -> Self {
        Self { subject: Some(point), ..self }
    }

    settings! {
        /// Goes this many units a second. Zero pauses, and a negative speed goes back.
        with_speed, set_speed, speed => speed: f32;
        /// Starts again at the end of the curve, which suits a cyclic curve. The default is false.
        with_looping, set_looping, is_looping => looping: bool;
    }

    /// In perspective, looks at this point from now on, as [`looking_at`](Self::looking_at) does.
    pub const fn set_target(&mut self, point: Vec3) {
        self.subject = Some(point);
    }

    /// Looks ahead along the curve again.
    pub const fn clear_target(&mut self) {
        self.subject = None;
    }

    /// The point that it [looks at](Self::looking_at).
    #[must_use]
    pub const fn target(&self) -> Option<Vec3> {
        self.subject
    }

    /// Travels along another curve from now on, from its beginning.
    pub fn set_curve(&mut self, curve: CubicCurve<Vec3>) {
        *self =
            Self { looping: self.looping, subject: self.subject, ..Self::new(curve, self.speed) };
    }

    /// The curve that it travels along.
    #[must_use]
    pub const fn curve(&self) -> &CubicCurve<Vec3> {
        &self.curve
    }

    /// The curve's length.
    #[must_use]
    pub fn length(&self) -> f32 {
        self.end() as f32
    }

    /// How far along the curve the camera is.
    #[must_use]
    pub const fn distance(&self) -> f32 {
        self.distance as f32
    }

    /// Jumps to this far along the curve.
    pub fn set_distance(&mut self, distance: f32) {
        self.go_to(distance.into());
    }

    fn end(&self) -> f64 {
        self.lengths.last().copied().unwrap_or(0.0)
    }

    fn go_to(&mut self, distance: f64) {
        let end = self.end();
        let distance = if self.looping { distance.rem_euclid(end) } else { distance };
        if !distance.is_nan() {
            self.distance = distance.min(end).max(0.0);
        }
    }

    /// The curve's parameter at the current distance.
    fn parameter(&self) -> f32 {
        let next = self.lengths.partition_point(|&length| length <= self.distance).max(1);
        let share = match self.lengths.get(next - 1..=next) {
            Some(&[from, to]) => (self.distance - from) / (to - from),
            _ => 0.0,
        };
        (((next - 1) as f64 + share) / CHORDS as f64) as f32
    }

    fn place(&self, view: ViewSpec) -> Option<ViewSpec> {
        let (t, matrices) = (self.parameter(), view.matrices().ok()?);
        let position = self.curve.position(t);
        if view.kind() == ViewKind::Parallel {
            return Some(view.centered_on(position));
        }
        let gaze = matrices.center() - matrices.prp();
        let ahead = self.curve.velocity(t).try_normalize().map_or(gaze, |way| way * gaze.length());
        let subject = self.subject.filter(|&subject| subject != position);
        // The view is aimed at the origin and then moved, so that rounding far from the origin does
        // not change its size.
        let offset = subject.map_or(ahead, |subject| subject - position);
        Some(aimed(view, Vec3::ZERO, offset).translated(position))
    }

    /// Runs the rig for a frame. `steered` says whether an earlier rig has moved the view in this
    /// frame.
    pub(crate) fn steer(&mut self, context: &mut SteeringContext, steered: bool) {
        if self.lengths.is_empty() {
            return;
        }
        let (before, subject) = (self.distance, self.subject);
        let mut may_have_jumped = self.state.is_none_or(|last| {
            (last.distance, last.subject) != (before, subject)
                || !context.frames.is_current(last.frame)
        });
        // A new rail shows its starting point first.
        if self.state.is_some() {
            let distance = before + f64::from(self.speed * context.dt);
            self.go_to(distance);
            // An open curve that loops starts again somewhere else.
            may_have_jumped |= self.looping && self.distance != distance;
        }
        self.state =
            Some(RailState { distance: self.distance, subject, frame: context.frames.next() });
        context.may_have_jumped |= may_have_jumped;
        if (may_have_jumped || context.edited || steered || self.distance != before)
            && let Some(view) = self.place(context.camera.view())
        {
            context.steer_to(edited(context.camera, |_| view), "Rail");
        }
    }
}
