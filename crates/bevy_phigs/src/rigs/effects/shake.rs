//! Screen shake.

use std::f64::consts::TAU;

use bevy::prelude::*;
use phigs_view::ViewKind;

use crate::{camera::PhigsCamera, rigs::common::output::RigOutput, settings::settings};

/// Shakes the picture after each [`kick`](Self::kick). The camera's own view is never touched, so
/// it comes to rest exactly where it was.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::prelude::*;
/// fn spawn_camera(mut commands: Commands) {
///     commands.spawn((PhigsCamera::new(ViewSpec::cabinet()), Shake::default()));
/// }
///
/// fn explode(mut shake: Single<&mut Shake>) {
///     shake.kick(1.0);
/// }
/// ```
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Component, Default, Debug, Clone, PartialEq)]
#[require(PhigsCamera)]
#[must_use]
#[type_path = "bevy_phigs::rigs::shake"]
pub struct Shake {
    strength: f32,
    frequency: f32,
    seconds: f32,
    trauma: f32,
    /// How many cycles the shake has run since it was last at rest.
    state: f64,
}

impl Default for Shake {
    fn default() -> Self {
        Self { strength: 0.03, frequency: 12.0, seconds: 0.8, trauma: 0.0, state: 0.0 }
    }
}

impl Shake {
    settings! {
        /// The hardest shake moves the picture by this share of the window's height. The default is
        /// 0.03.
        with_strength, set_strength, strength => strength: f32;
        /// Shakes about this many times a second. The default is 12.
        with_frequency, set_frequency, frequency => frequency: f32;
        /// The hardest shake dies away in this time. The default is 0.8 seconds.
        with_seconds, set_seconds, seconds => seconds: f32;
    }

    /// Adds to the shake. Kicks add up to at most 1, and the picture moves by the square of that.
    pub const fn kick(&mut self, amount: f32) {
        self.trauma = (self.trauma + amount.max(0.0)).min(1.0);
    }

    /// How far the picture is moved, in window heights.
    fn offset(&self) -> Vec2 {
        let phase = self.state * TAU;
        let wave =
            |a: f64, b: f64| (0.6 * (phase * a).sin() + 0.4 * (phase * b + 1.0).sin()) as f32;
        vec2(wave(1.0, 0.437), wave(0.831, 1.291)) * self.strength * self.trauma.powi(2)
    }

    pub(crate) fn is_shaking(&self) -> bool {
        self.trauma > 0.0
    }

    /// Shakes the view in `output`, and lets the shake die down for `dt` seconds.
    pub(crate) fn step(&mut self, output: &mut RigOutput, dt: f32) {
        let view = output.camera.view();
        self.state += f64::from(self.frequency * dt);
        if let Ok(matrices) = view.matrices() {
            let offset = self.offset() * view.window().size().y;
            let offset = matrices.world_from_vrc().transform_vector3(offset.extend(0.0));
            // Moving a perspective eye could put it in a wall, so it turns instead.
            let (eye, gaze) = (matrices.prp(), matrices.center() - matrices.prp());
            let turn = Quat::from_scaled_axis(gaze.cross(offset) / gaze.length_squared());
            let shaken = match view.kind() {
                ViewKind::Parallel => view.translated(offset),
                ViewKind::Perspective => view.rotated_around(eye, turn),
            };
            output.lay_over(shaken, "Shake");
        }
        self.trauma = (self.trauma - dt / self.seconds.max(1e-6)).max(0.0);
        if !self.is_shaking() {
            self.state = 0.0;
        }
    }
}
