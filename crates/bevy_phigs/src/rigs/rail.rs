use bevy::{math::cubic_splines::CubicCurve, prelude::*};
use phigs_view::{ViewKind, ViewSpec};

use super::{geometry::aimed, steer_to};
use crate::PhigsCamera;

/// Chords to a segment, in the table of lengths.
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
/// let rail = Rail::new(curve, 2.0).looping().looking_at(Vec3::ZERO);
/// # Ok::<(), BevyError>(())
/// ```
#[derive(Component, Clone, Debug, Reflect)]
#[reflect(Component, Debug, Clone)]
#[require(PhigsCamera)]
#[must_use]
pub struct Rail {
    curve: CubicCurve<Vec3>,
    /// The length of the curve up to the end of each chord, starting with 0.
    lengths: Vec<f64>,
    speed: f32,
    distance: f64,
    looping: bool,
    subject: Option<Vec3>,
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
        Self { curve, lengths, speed, distance: 0.0, looping: false, subject: None }
    }

    /// Starts again at the end. Suits a cyclic curve.
    pub fn looping(self) -> Self {
        Self { looping: true, ..self }
    }

    /// In perspective, looks at this point instead of ahead.
    pub fn looking_at(self, point: Vec3) -> Self {
        Self { subject: Some(point), ..self }
    }

    /// Changes the speed. Zero pauses, and a negative speed goes back.
    pub const fn set_speed(&mut self, speed: f32) {
        self.speed = speed;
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
        // Aimed about the origin, so that rounding far from it does not change the view's size.
        let offset = subject.map_or(ahead, |subject| subject - position);
        Some(aimed(view, Vec3::ZERO, offset).translated(position))
    }
}

pub(super) fn travel(time: Res<Time>, mut cameras: Query<(&mut Rail, &mut PhigsCamera)>) {
    for (mut rail, mut camera) in &mut cameras {
        // A new rail shows its starting point first.
        let before = rail.distance;
        if !rail.is_added() {
            let distance = before + f64::from(rail.speed) * time.delta_secs_f64();
            rail.bypass_change_detection().go_to(distance);
        }
        if (rail.is_changed() || camera.is_changed() || rail.distance != before)
            && let Some(view) = rail.place(camera.view())
        {
            steer_to(&mut camera, view, "Rail");
        }
    }
}
